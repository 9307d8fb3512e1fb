//! Setting a strategy's parameters from outside.

use std::sync::Arc;

use super::{compiled::Strategy, parameter::Parameter};
use crate::{
    diagnostic::{
        Code, Diagnostic, Error, ErrorKind,
        wording::{self, excerpt},
    },
    language::syntax::{Literal, tree::Declared},
};

impl Strategy {
    /// The same strategy with another value for a parameter, written as in a strategy file.
    ///
    /// ```
    /// let strategy = rollbook::Strategy::shipped("PUT")?;
    /// assert_eq!(strategy.with_parameter("moneyness", "97.5%")?.parameters()[0].value(), "97.5%");
    /// let error = strategy.with_parameter("moneyness", "0.9").unwrap_err();
    /// assert_eq!(error.diagnostic().help(), Some("write `90%`"));
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn with_parameter(&self, name: &str, value: &str) -> Result<Strategy, Error> {
        self.with_parameters(&[(name, value)])
    }

    /// The same strategy with other values for several parameters. It is checked again, with all of them at once.
    ///
    /// ```
    /// let collar = rollbook::Strategy::shipped("CLL")?.with_parameters(&[("floor_strike", "90%"), ("cap_strike", "105%")])?;
    /// assert_eq!(collar.parameters()[1].value(), "105%");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn with_parameters(&self, values: &[(&str, &str)]) -> Result<Strategy, Error> {
        let (mut set, mut faults): (Vec<(String, Literal)>, _) = (Vec::new(), Vec::new());
        for (name, text) in values {
            let key = name.trim().to_lowercase();
            let parameter = self.parameters().iter().find(|parameter| parameter.name().to_lowercase() == key);
            match parameter.ok_or_else(|| self.unknown_parameter(&key)).and_then(|parameter| parameter.parse(text)) {
                Ok(literal) if set.iter().any(|(other, value)| *other == key && *value != literal) => {
                    let fault = Diagnostic::error(Code::Duplicate, format!("`{key}` is given two values"));
                    faults.push(fault.with_help("give it one"));
                }
                Ok(literal) => set.push((key, literal)),
                Err(fault) => faults.push(fault),
            }
        }
        Error::from_diagnostics(ErrorKind::Strategy, faults)?;
        let kept = self.0.values.iter().filter(|(key, _)| set.iter().all(|(other, _)| other != key));
        let values = kept.chain(&set).cloned().collect();
        self.checked_alike(Arc::clone(&self.0.files), values)
    }

    fn unknown_parameter(&self, key: &str) -> Diagnostic {
        let names = || self.parameters().iter().map(Parameter::name);
        let mut declarations = self.0.files.trees.iter().flat_map(|tree| &tree.contents.declarations);
        let help =
            match (declarations.find(|it| *it.name.key == *key).map(|it| &it.value), wording::nearest(key, names())) {
                (Some(Declared::Parameter(_)), _) => {
                    "it is inherited, but the rules that read it have been replaced".to_owned()
                }
                (Some(Declared::Let(_)), _) => "it is a `let`: only a `param` can be set".to_owned(),
                (_, Some(name)) => format!("did you mean `{name}`?"),
                _ if self.parameters().is_empty() => {
                    "it has none: declare one, as in `param moneyness = 95%`".to_owned()
                }
                _ => format!("it has {}", wording::quoted(names(), "and")),
            };
        Diagnostic::error(Code::UnknownParameter, format!("{} has no parameter `{}`", self.name(), excerpt(key)))
            .with_help(help)
    }
}
