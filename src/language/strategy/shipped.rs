//! The strategies built into the crate: every file in `strategies/`.

use super::Strategy;
use crate::diagnostic::{
    Code, Diagnostic, Error, ErrorKind, Source,
    wording::{self, excerpt},
};

/// Each name with its text, in order.
const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

pub(super) fn source(name: &str) -> Option<Source> {
    let (name, text) = SHIPPED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(Source::new(format!("{name}.roll (built in)"), text))
}

pub(super) fn nearest(name: &str) -> Option<&'static str> {
    wording::nearest(name.strip_suffix(".roll").unwrap_or(name), Strategy::shipped_names())
}

pub(super) fn listing() -> String {
    format!(
        "the shipped strategies are {}",
        wording::series(&Strategy::shipped_names().map(str::to_owned).collect::<Vec<_>>(), "and")
    )
}

impl Strategy {
    /// A strategy that is built in, by its name in any letter case.
    ///
    /// ```
    /// assert_eq!(rollbook::Strategy::shipped("cll")?.name(), "CLL");
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn shipped(name: &str) -> Result<Strategy, Error> {
        let missing = || Strategy::unknown(name, format!("there is no shipped strategy `{}`", excerpt(name)));
        Strategy::compile_with(source(name).ok_or_else(missing)?, |_, _| Ok(None))
    }

    /// The names of the strategies that are built in, in alphabetical order.
    ///
    /// ```
    /// assert!(rollbook::Strategy::shipped_names().any(|name| name == "PUT"));
    /// ```
    pub fn shipped_names() -> impl ExactSizeIterator<Item = &'static str> + Clone {
        SHIPPED.iter().map(|(name, _)| *name)
    }

    /// The error for a name that is no shipped strategy's.
    pub(crate) fn unknown(name: &str, message: String) -> Error {
        let help = nearest(name).map_or_else(listing, |name| format!("did you mean `{name}`?"));
        Error::new(ErrorKind::Strategy, Diagnostic::error(Code::UnknownStrategy, message).with_help(help))
    }
}
