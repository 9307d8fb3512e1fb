//! Which days a market covers.

use crate::{
    calendar::Date,
    diagnostic::{Code, Diagnostic},
};

/// The days from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) first: Date,
    pub(crate) last: Date,
}

impl Span {
    pub(crate) fn day(date: Date) -> Span {
        Span { first: date, last: date }
    }

    /// The shortest span that holds both.
    pub(crate) fn join(one: Option<Span>, other: Option<Span>) -> Option<Span> {
        let both = one.zip(other).map(|(a, b)| Span { first: a.first.min(b.first), last: a.last.max(b.last) });
        both.or(one).or(other)
    }

    pub(crate) fn overlap(self, other: Span) -> Option<Span> {
        Some(Span { first: self.first.max(other.first), last: self.last.min(other.last) })
            .filter(|span| span.first <= span.last)
    }

    pub(crate) fn contains(self, date: Date) -> bool {
        (self.first..=self.last).contains(&date)
    }

    /// The days that have both the underlying and a chain, or without a chain both the underlying and `vix`.
    ///
    /// `asked` are the days that the user wants: only an edge trimmed within them is worth a warning.
    pub(crate) fn covered(
        underlying: Option<Span>,
        chain: Option<Span>,
        vix: Option<Span>,
        asked: Option<Span>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Span, Diagnostic> {
        let Some(underlying) = underlying else {
            let help = "save its closes as `underlying.csv`, or name their file with `path` under `[underlying]` in market.toml; \
                        a builder takes them with `spot`";
            let message = "the market has no price of the underlying on any trading day";
            return Err(Diagnostic::error(Code::NoUnderlying, message).with_help(help));
        };
        let (name, other) = match (chain, vix) {
            (Some(chain), _) => ("the chain", chain),
            (None, Some(vix)) => ("`vix`", vix),
            (None, None) => return Ok(underlying),
        };
        let spans = format!("{name} runs from {other} and the underlying from {underlying}");
        let Some(both) = underlying.overlap(other) else {
            return Err(Diagnostic::error(Code::NoCommonDays, format!("{spans}, so no day has both"))
                .with_help("supply both for the same days, and check that their dates are read in the right order"));
        };
        // A history that begins before the other is the usual thing, unless it is the chain's.
        let lost_start =
            chain.is_some() && other.first < both.first && asked.is_none_or(|days| days.first < both.first);
        let lost_end = other.last != underlying.last && asked.is_none_or(|days| days.last > both.last);
        if lost_start || lost_end {
            let warning = Diagnostic::warning(Code::TrimmedDays, format!("{spans}, so the market covers only {both}"));
            warnings.push(warning.with_help("extend the shorter one to use the other days"));
        }
        Ok(both)
    }
}

impl std::fmt::Display for Span {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} to {}", self.first, self.last)
    }
}
