//! A strategy that has been checked, and its constructors.

use std::sync::{Arc, OnceLock};

use super::{
    load::{first_check, given_the_doubt, load},
    parameter::Parameter,
    resolver::Resolver,
    shipped,
};
use crate::{
    calendar::Calendar,
    diagnostic::{Code, Diagnostic, Error, ErrorKind, Source, wording::excerpt},
    language::{
        check::{self, Checked, Files, ScheduleDates},
        syntax::{Literal, tree::HeaderSetting},
    },
    market::HostError,
    rules::Rules,
};

/// A strategy that has been checked and can be run. It is cheap to clone and to share between threads.
///
/// ```
/// let strategy = rollbook::Strategy::compile(
///     r#"strategy low_put "Puts 5% out of the money" extends PUT
///        param moneyness = 95%"#,
/// )?;
/// assert_eq!(strategy.underlying(), "SPX");
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone)]
pub struct Strategy(pub(super) Arc<Parts>);

/// A strategy's own file, and each that was found for it.
pub(super) struct Written {
    pub(super) own: Source,
    pub(super) found: Vec<Found>,
}

pub(super) struct Found {
    /// The name of the file that asked, and what it wrote.
    pub(super) request: (String, String),
    pub(super) source: Source,
}

pub(super) struct Parts {
    pub(super) files: Arc<Files>,
    pub(super) written: Arc<Written>,
    /// The parameters set from outside, named in lower case.
    pub(super) values: Vec<(String, Literal)>,
    rules: Arc<Rules>,
    parameters: Vec<Parameter>,
    warnings: Vec<Diagnostic>,
    schedule_dates: ScheduleDates,
    pub(super) fingerprint: OnceLock<String>,
}

impl Strategy {
    /// Compiles a strategy's text. It can extend the shipped strategies only.
    ///
    /// The error holds every fault found, not only the first.
    pub fn compile(text: &str) -> Result<Strategy, Error> {
        Strategy::compile_with(Source::new("strategy.roll", text), |_, _| Ok(None))
    }

    /// Compiles a strategy whose `extends`, `dates in` and `hold ... in` the host resolves.
    ///
    /// `resolve` is given the name or the path as written, and the file that asks. If it gives none, the shipped
    /// strategies are tried. Its error becomes the [`source`](std::error::Error::source) of the one returned.
    ///
    /// ```
    /// use rollbook::{Source, Strategy};
    /// let house = Source::new("house", "strategy house extends CLL\nparam cap_strike = 105%");
    /// let mine = Source::new("mine", "strategy mine extends house");
    /// let strategy = Strategy::compile_with(mine, |name, _| Ok((name == "house").then(|| house.clone())))?;
    /// assert_eq!(strategy.sources().len(), 3);
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn compile_with(
        source: Source,
        mut resolve: impl FnMut(&str, &Source) -> Result<Option<Source>, HostError>,
    ) -> Result<Strategy, Error> {
        Strategy::resolved(source, &mut |parent, asker| resolve(&parent.text, asker), ErrorKind::Host)
    }

    /// A strategy that is built in, by its name in any letter case.
    ///
    /// ```
    /// assert_eq!(rollbook::Strategy::shipped("cll")?.name(), "CLL");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn shipped(name: &str) -> Result<Strategy, Error> {
        let missing = || Strategy::unknown(name, format!("there is no shipped strategy `{}`", excerpt(name)));
        Strategy::compile_with(shipped::source(name).ok_or_else(missing)?, |_, _| Ok(None))
    }

    /// The names of the strategies that are built in, in alphabetical order.
    ///
    /// ```
    /// assert!(rollbook::Strategy::shipped_names().any(|name| name == "PUT"));
    /// ```
    pub fn shipped_names() -> impl ExactSizeIterator<Item = &'static str> + Clone {
        shipped::names()
    }

    /// The error for a name that is no shipped strategy's.
    pub(crate) fn unknown(name: &str, message: String) -> Error {
        let help = shipped::nearest(name).map_or_else(shipped::listing, |name| format!("did you mean `{name}`?"));
        Error::new(ErrorKind::Strategy, Diagnostic::error(Code::UnknownStrategy, message).with_help(help))
    }

    /// `kind` is that of a failure of `resolve`.
    pub(crate) fn resolved(source: Source, resolve: &mut Resolver<'_>, kind: ErrorKind) -> Result<Strategy, Error> {
        let mut written = Written { own: source.clone(), found: Vec::new() };
        let (files, cause) = load(source, &mut |parent, asker| {
            let (found, request) = (resolve(parent, asker)?, (asker.name().to_owned(), parent.text.to_string()));
            written.found.extend(found.clone().map(|source| Found { request, source }));
            Ok(found)
        });
        let (checked, kind) = (first_check(&files), if cause.is_some() { kind } else { ErrorKind::Strategy });
        let compiled = Strategy::new((Arc::new(files), Arc::new(written)), Vec::new(), checked, kind);
        match cause {
            Some(cause) => compiled.map_err(|error| error.caused_by(cause)),
            None => compiled,
        }
    }

    /// Checks these files and values against this strategy's calendar.
    pub(super) fn checked_alike(&self, files: Arc<Files>, values: Vec<(String, Literal)>) -> Result<Strategy, Error> {
        let checked = check::check(&files, &values, &self.rules().calendar, Some(&self.0.schedule_dates));
        let checked = given_the_doubt(checked, &files, &values);
        Strategy::new((files, Arc::clone(&self.0.written)), values, checked, ErrorKind::Strategy)
    }

    fn new(
        (files, written): (Arc<Files>, Arc<Written>),
        values: Vec<(String, Literal)>,
        checked: Checked,
        kind: ErrorKind,
    ) -> Result<Strategy, Error> {
        let Checked { rules, diagnostics, symbols, schedule_dates } = checked;
        let warnings = Error::from_diagnostics(kind, diagnostics)?;
        let Some(rules) = rules else {
            let fault = Diagnostic::error(Code::Internal, "the strategy was refused without a reason");
            return Err(Error::new(
                ErrorKind::Strategy,
                fault.with_help("this is a bug in rollbook: report it with the file"),
            ));
        };
        let parameters = symbols.iter().filter_map(Parameter::of).collect();
        Ok(Strategy(Arc::new(Parts {
            files,
            written,
            values,
            rules: Arc::new(rules),
            parameters,
            warnings,
            schedule_dates,
            fingerprint: OnceLock::new(),
        })))
    }

    /// The name in its header.
    pub fn name(&self) -> &str {
        &self.rules().name
    }

    /// The title in its header, or its name if it has none.
    pub fn title(&self) -> &str {
        &self.rules().title
    }

    /// The index, fund or stock that its options are on, in upper case.
    pub fn underlying(&self) -> &str {
        &self.rules().underlying.value
    }

    /// The currency that one point of one contract is worth.
    pub fn multiplier(&self) -> rust_decimal::Decimal {
        self.rules().multiplier
    }

    /// What its header says that it was `checked against`.
    pub fn checked_against(&self) -> Option<&str> {
        self.0.files.trees.first()?.contents.header_settings.iter().find_map(|setting| match &setting.value {
            HeaderSetting::CheckedAgainst(text) => Some(text.as_str()),
            _ => None,
        })
    }

    /// Its parameters with their values, the inherited ones first.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// Its own file, then each file that it extends.
    pub fn sources(&self) -> &[Source] {
        &self.rules().sources
    }

    /// What is doubtful in it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The manual's account of a diagnostic's code, in Markdown. One of a strategy file has a wrong and a right example.
    ///
    /// ```
    /// assert!(rollbook::Strategy::explain_code("look-ahead")?.contains("Wrong:"));
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn explain_code(code: &str) -> Result<&'static str, Error> {
        check::explanation(code.trim()).map_err(|nearest| {
            let usual = || "give the word above a message, such as `missing-price`".to_owned();
            let help = nearest.map_or_else(usual, |nearest| format!("did you mean `{nearest}`?"));
            let message = format!("`{}` is not the code of an error or a warning", excerpt(code));
            Error::new(ErrorKind::Strategy, Diagnostic::error(Code::UnknownCode, message).with_help(help))
        })
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.0.rules
    }

    /// Its rules as they come out on a market's exchange, whose hours their times must fit.
    pub(crate) fn rules_on(&self, calendar: &Calendar) -> Result<Arc<Rules>, Error> {
        if self.rules().calendar.is_same_exchange(calendar) {
            return Ok(Arc::clone(&self.0.rules));
        }
        let Parts { files, written, values, .. } = &*self.0;
        let checked = check::check(files, values, calendar, None);
        let files = (Arc::clone(files), Arc::clone(written));
        Ok(Arc::clone(&Strategy::new(files, values.clone(), checked, ErrorKind::Strategy)?.0.rules))
    }
}

impl std::fmt::Debug for Strategy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Strategy")
            .field("name", &self.name())
            .field("parameters", &self.parameters())
            .finish_non_exhaustive()
    }
}
