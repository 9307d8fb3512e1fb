//! Whether a market holds the underlying and the roots that the rules name. Its contracts are told apart by settlement
//! alone, so another root's would otherwise be traded in silence.

use crate::{
    calendar::Date,
    diagnostic::{
        Code, Diagnostic,
        wording::{excerpt, quoted},
    },
    instrument::roots::{ROOTS, USUAL_UNDERLYING},
    market::{Coverage, MarketKind},
    rules::{Root, Rules},
};

/// The refusal of a market of another underlying.
pub(super) fn other_underlying(rules: &Rules, coverage: &Coverage) -> Option<Diagnostic> {
    let (ours, theirs) = (&rules.underlying, coverage.underlying()?);
    let style = coverage.naming().and_then(|naming| naming.style).filter(|style| *style != rules.style);
    if let Some(style) = style.filter(|_| theirs.eq_ignore_ascii_case(&ours.value)) {
        let message =
            format!("the market's options are {}, and the strategy's {}", style.phrase(), rules.style.phrase());
        let help = format!(
            "for a stock or a fund, write `stock {theirs}` in the header; for an index, mend `[roots]` in market.toml"
        );
        return Some(rules.point_at(
            Diagnostic::error(Code::UnsupportedOptions, message).with_help(help),
            ours.span,
            "",
        ));
    }
    (!theirs.eq_ignore_ascii_case(&ours.value)).then(|| {
        let message = format!("the market is of `{theirs}`, and the strategy of `{}`", ours.value);
        let help = format!("use data of `{}`, or write `underlying {theirs}` in the header", ours.value);
        rules.point_at(Diagnostic::error(Code::WrongUnderlying, message).with_help(help), ours.span, "")
    })
}

/// A warning where only the strategy says whose prices these are.
pub(super) fn unnamed_underlying(rules: &Rules, coverage: &Coverage) -> Option<Diagnostic> {
    let is_unnamed = coverage.underlying().is_none() || coverage.naming().is_some_and(|it| it.is_underlying_assumed);
    let ours = &rules.underlying;
    (is_unnamed && ours.value != USUAL_UNDERLYING && coverage.kind() != MarketKind::Synthetic).then(|| {
        let name = excerpt(&ours.value);
        let message = format!("the data does not name its underlying, and is taken to be of `{name}`");
        let help = format!("if it is, say so with `symbol = \"{name}\"` in market.toml; if not, use data of `{name}`");
        rules.point_at(Diagnostic::warning(Code::UnnamedUnderlying, message).with_help(help), ours.span, "")
    })
}

/// For each leg whose root the data is not known to have: an error where it is known not to, else a warning.
pub(super) fn missing_roots<'a>(
    rules: &'a Rules,
    coverage: &'a Coverage,
    date: Date,
) -> impl Iterator<Item = Diagnostic> {
    rules.legs.iter().flat_map(move |leg| leg.rules.on(date).on_any_day()).filter_map(|leg| {
        let mut faults = leg.roots.iter().map(|root| missing_root(rules, root, coverage));
        // A second choice is there for when the first is missing.
        faults.next()?.filter(|_| faults.all(|fault| fault.is_some()))
    })
}

fn missing_root(rules: &Rules, choice: &Root, coverage: &Coverage) -> Option<Diagnostic> {
    let (root, naming) = (choice.name.as_ref()?, coverage.naming());
    if naming.is_some_and(|naming| naming.roots.contains(&root.value)) || coverage.kind() == MarketKind::Synthetic {
        return None;
    }
    let all = naming.filter(|naming| naming.has_all_roots).map(|naming| naming.roots.iter().map(String::as_str));
    let (name, underlying, settlement) = (&root.value, &rules.underlying.value, choice.settlement);
    let is_known = ROOTS.contains_key(name) || name == underlying;
    // A retired root is another name for the standard options.
    let is_rival = |other: &&str| ROOTS.get(*other).is_some_and(|it| it.settlement == settlement && it.until.is_none());
    let fault = match all {
        None if is_known => return None,
        Some(all) if is_known => {
            let rivals = Some(quoted(all.filter(is_rival), "and")).filter(|rivals| !rivals.is_empty())?;
            let message = format!("the data has no `{name}` options, so {rivals} options stand in for them");
            Diagnostic::warning(Code::MissingRoot, message).with_help("name that root, or add the missing rows")
        }
        Some(all) => {
            let message = format!("the data has no `{}` options, only {}", excerpt(name), quoted(all, "and"));
            let help = format!("name one of those: every leg is an option on `{}`", excerpt(underlying));
            Diagnostic::error(Code::MissingRoot, message).with_help(help)
        }
        None => {
            let (name, underlying) = (excerpt(name), excerpt(underlying));
            let message =
                format!("the data does not name `{name}`, so any {settlement}-settled `{underlying}` options stand in");
            let help = format!(
                "if `{name}` is a root of `{underlying}`, add it under `[roots]` in market.toml; if not, it cannot be traded here"
            );
            Diagnostic::warning(Code::MissingRoot, message).with_help(help)
        }
    };
    Some(rules.point_at(fault, root.span, ""))
}
