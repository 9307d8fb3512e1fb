//! Which underlying a row's option is on, and how it settles, from its root and the columns beside it.

use std::collections::BTreeMap;

use super::table::Table;
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic},
    files::{
        layout::{Habit, Role, underlying_coded},
        records::Record,
        spelling::{self, flag, is_american, is_missing, shown},
    },
    instrument::{
        Settlement,
        roots::{ROOTS, Root, Style},
    },
    market::store::Span,
};

/// Which of a chain's rows are wanted, and what is known to tell them by.
#[derive(Clone, Copy)]
pub(crate) struct Selection<'a> {
    pub(crate) underlying: Option<&'a str>,
    pub(crate) days: Span,
    pub(crate) max_days_to_expiry: i32,
    pub(crate) calendar: &'a Calendar,
    /// Roots beyond the embedded ones.
    pub(crate) roots: &'a BTreeMap<String, Root>,
    /// The underlying's closes are to come from the chain too.
    pub(crate) spots: bool,
}

/// What the rows that say the same about their option are on, and what to do with them.
pub(super) struct Identity {
    pub(super) underlying: Option<String>,
    pub(super) root: Option<String>,
    pub(super) row_use: RowUse,
    pub(super) first_line: u32,
    /// Not yet reported.
    pub(super) rows: u64,
}

pub(super) enum RowUse {
    /// With its settlement, unless the expiry has to decide.
    Used(Option<Settlement>),
    OtherUnderlying,
    /// It does not deliver a hundred shares. It has a name if a standard option can turn into it.
    Adjusted(Option<String>),
    /// It stops a run on its underlying.
    Refused(Diagnostic),
}

/// A ticker without the marks that vendors add: `^SPX`, `$SPX.X`, `.SPX` and `SPX Index` are all `SPX`.
pub(crate) fn ticker(text: &[u8]) -> Option<String> {
    let text = shown(text).to_uppercase();
    let bare = text.strip_prefix("I:").unwrap_or(&text).trim_start_matches(['^', '$', '.', '_']);
    let bare = [".X", ".XO", " INDEX", " US EQUITY"].iter().find_map(|end| bare.strip_suffix(end)).unwrap_or(bare);
    (!is_missing(text.as_bytes())).then(|| underlying_coded(bare).unwrap_or(bare).to_owned())
}

impl Selection<'_> {
    fn root(&self, name: &str) -> Option<&Root> {
        self.roots.get(name).or_else(|| ROOTS.get(name))
    }

    /// The days around `date` on which no root retires or changes, so that the same fields lead to the same use.
    pub(super) fn era(&self, date: Date) -> (Option<Date>, Option<Date>) {
        let ends = || self.roots.values().chain(ROOTS.values()).flat_map(Root::last_days);
        (ends().filter(|end| *end < date).max(), ends().filter(|end| *end >= date).min())
    }

    /// For an option on a stock that is not a standard one: the stock, and the name of the adjustment.
    fn adjusted(&self, table: &Table, record: &Record, root: Option<&str>) -> Option<(String, Option<String>)> {
        let root = root.or(self.underlying)?;
        let stock = root.trim_matches(|letter: char| letter.is_ascii_digit());
        self.root(stock).filter(|it| it.style().delivers_shares() && (root == stock || self.root(root).is_none()))?;
        let number = |role| table.plain_number(record, role);
        let is_flagged = flag(table.field(record, Role::Nonstandard)) == Some(true)
            || number(Role::Nonstandard).is_some_and(|it| !it.is_zero());
        // Mini options end in 7, and FLEX options start with a digit.
        let is_apart = root.ends_with('7') || !root.starts_with(stock) || number(Role::ContractSize) == Some(10.into());
        let is_odd = root != stock
            || is_flagged
            || number(Role::ContractSize).is_some_and(|size| size > 0.into() && size != 100.into());
        let name = if root == stock { format!("nonstandard {root}") } else { root.to_owned() };
        is_odd.then(|| (stock.to_owned(), (!is_apart).then_some(name)))
    }

    /// The identity of a row of this date. The root in its symbol counts if it has no other.
    pub(super) fn identify(
        &self,
        table: &Table,
        record: &Record,
        symbol_root: &[u8],
        date: Date,
    ) -> Result<Identity, Diagnostic> {
        let (text, stated) = (|role| table.field(record, role).text(), table.field(record, Role::AmSettlement));
        let settlement = spelling::settlement(stated);
        if settlement.is_none() && !stated.is_missing() {
            return Err(table.bad_field(Code::BadSettlement, record, Role::AmSettlement, "`1`, `0`, `am` or `pm`"));
        }
        let written = text(Role::Root);
        let (written, in_symbol) = (ticker(&written), ticker(symbol_root));
        // Some vendors call the underlying the root.
        let says_more = |own: &String| {
            self.root(own).is_some_and(|it| it.until.is_none() && Some(&it.underlying) == written.as_ref())
        };
        let written = in_symbol.clone().filter(says_more).or(written).or(in_symbol);
        let is_unknown = |root: &String| self.root(root).is_none_or(|root| root.until.is_some_and(|end| date > end));
        let is_own_underlying = |root: &String| table.columns.layout.has(Habit::AllUnderlyings) && is_unknown(root);
        let named = ticker(&text(Role::UnderlyingSymbol)).or(written.clone().filter(is_own_underlying));
        if let Some((stock, name)) = self.adjusted(table, record, written.as_deref().or(named.as_deref())) {
            let row_use = if self.underlying.is_some_and(|wanted| wanted != stock) {
                RowUse::OtherUnderlying
            } else {
                RowUse::Adjusted(name)
            };
            return Ok(Identity { underlying: Some(stock), root: written, row_use, first_line: record.line, rows: 0 });
        }
        // Some vendors put the root in the underlying's column.
        let standard = named.as_deref().and_then(|name| self.root(name)).filter(|root| root.until.is_none());
        let root_name = written.clone().or(named.clone().filter(|name| standard.is_none_or(|r| r.underlying != *name)));
        let named = standard.map(|root| root.underlying.clone()).or(named);
        let is_current = |root: &&Root| {
            root.until.is_none_or(|end| date <= end && named.as_ref().is_none_or(|name| *name == root.underlying))
        };
        let root = root_name.as_deref().and_then(|name| self.root(name)).filter(is_current);
        let underlying = root.map(|root| root.underlying.clone()).or(named);
        let identity =
            |underlying, row_use| Identity { underlying, root: written, row_use, first_line: record.line, rows: 0 };
        if underlying.as_deref().zip(self.underlying).is_some_and(|(own, wanted)| own != wanted) {
            return Ok(identity(underlying, RowUse::OtherUnderlying));
        }

        let name = underlying.as_deref().or(self.underlying);
        let family = root.or_else(|| self.root(name?).filter(|root| root.until.is_none()));
        let style = name.and_then(|name| Style::of(name, self.roots)).unwrap_or_default();
        let is_american = is_american(&text(Role::Style)) && !style.is_american();
        let other = family.map(Root::style).filter(|own| *own != style).map(Style::phrase);
        let row_use = match (other.or(is_american.then_some("American-style")), root_name, root) {
            (Some(other), root_name, _) => RowUse::Refused(unsupported(root_name.as_deref().or(name), other, name)),
            (None, _, Some(root)) => RowUse::Used(settlement.or(Some(root.settlement_on(date)))),
            (None, Some(root_name), None) if settlement.is_none() || standard.is_none() => {
                RowUse::Refused(unknown_root(&root_name, name))
            }
            (None, _, None) => {
                let always_pm = family.map(|root| root.settlement_on(date)).filter(|usual| *usual == Settlement::Pm);
                RowUse::Used(settlement.or(always_pm))
            }
        };
        match (underlying, row_use) {
            (None, RowUse::Refused(fault)) => Err(fault),
            (underlying, row_use) => Ok(identity(underlying, row_use)),
        }
    }
}

fn unsupported(root: Option<&str>, style: &str, underlying: Option<&str>) -> Diagnostic {
    let options = root.map_or("these options".to_owned(), |name| format!("`{name}` options"));
    Diagnostic::error(
        Code::UnsupportedOptions,
        format!("{options} are {style}, and the underlying's are not known to be"),
    )
    .with_help(format!("{}; otherwise remove these rows", as_stock(underlying.unwrap_or("NAME"))))
}

fn unknown_root(root: &str, underlying: Option<&str>) -> Diagnostic {
    let stock = as_stock(underlying.unwrap_or(root));
    let underlying = underlying.unwrap_or("SPX");
    Diagnostic::error(Code::UnknownRoot, format!("the root `{root}` is not known")).with_help(format!(
        "say what it is under `[roots]` in market.toml, as in `\"{root}\" = {{ underlying = \"{underlying}\", \
         settlement = \"am\" }}`; {stock}"
    ))
}

fn as_stock(name: &str) -> String {
    format!("for a stock or a fund, put `stock = \"{name}\"` at the top of market.toml")
}
