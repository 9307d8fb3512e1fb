//! The strategies built into the crate: every file in `strategies/`.

use crate::diagnostic::{Source, wording};

/// Each name with its text, in order.
const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

pub(super) fn names() -> impl ExactSizeIterator<Item = &'static str> + Clone {
    SHIPPED.iter().map(|(name, _)| *name)
}

pub(super) fn source(name: &str) -> Option<Source> {
    let (name, text) = SHIPPED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(Source::new(format!("{name}.roll (built in)"), text))
}

pub(super) fn has_text(text: &str) -> bool {
    SHIPPED.iter().any(|(_, own)| *own == text)
}

pub(super) fn nearest(name: &str) -> Option<&'static str> {
    wording::nearest(name.strip_suffix(".roll").unwrap_or(name), names())
}

pub(super) fn listing() -> String {
    format!("the shipped strategies are {}", wording::series(&names().map(str::to_owned).collect::<Vec<_>>(), "and"))
}
