//! Matches a header with a kind of table, a layout and the columns of that layout.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{
    role::Role,
    vendors::{self, Habit, Layout, Unit},
};
use crate::files::{
    records::Head,
    spelling::{Field, is_missing, looks_like_date, looks_like_number, looks_like_symbol, settlement},
};

/// What a table's rows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Options,
    Trades,
    Series,
}

/// Whether some layout reads a column of this key.
pub(crate) fn is_known(key: &str) -> bool {
    static KNOWN: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let signatures = vendors::CHAINS.iter().chain(&vendors::SERIES).map(|layout| layout.signature);
        let own = vendors::CHAINS.iter().flat_map(|layout| layout.columns).map(|(_, keys)| *keys);
        let usual = Role::ALL.iter().map(|role| role.usual_keys());
        usual.chain(signatures).chain(own).flat_map(str::split_whitespace).collect()
    });
    KNOWN.contains(key)
}

/// What a header says that its table is.
pub(crate) fn kind_of(head: &Head) -> TableKind {
    let layout = Layout::of(head, TableKind::Options);
    let has = |role| layout.find(head, role).is_some();
    let has_symbols = || head.sample.iter().flatten().any(|cell| looks_like_symbol(cell));
    let has_strikes = || head.keys.iter().any(|key| key.contains("strike"));
    let names_contracts = || has_strikes() || (has(Role::Expiry) && has(Role::Type)) || has_symbols();
    if layout.signature.is_empty() && !names_contracts() {
        TableKind::Series
    } else if has(Role::Price) && has(Role::Size) && !has(Role::Bid) {
        TableKind::Trades
    } else {
        TableKind::Options
    }
}

impl Unit {
    /// The powers of ten by which the figures in these columns are too large.
    fn shift(self, head: &Head, columns: impl IntoIterator<Item = usize>) -> u32 {
        let has_decimals =
            || columns.into_iter().any(|column| head.column(column).any(|cell| cell.contains(['.', ','])));
        match self {
            Unit::Thousandths => 3,
            Unit::ScaledIfWhole(places) if !has_decimals() => places,
            Unit::Points | Unit::ScaledIfWhole(_) => 0,
        }
    }
}

impl Layout {
    /// The powers of ten by which its strikes are too large.
    pub(crate) fn strike_shift(&self, head: &Head, strikes: Option<usize>) -> u32 {
        self.strikes.shift(head, strikes)
    }

    /// The same of its prices, which show by their size whether they are scaled.
    pub(crate) fn price_shift(&self, head: &Head, prices: &[usize]) -> u32 {
        let is_long = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count() > 6;
        if prices.iter().any(|column| head.column(*column).any(is_long)) { self.prices.shift(head, None) } else { 0 }
    }

    pub(crate) fn has(&self, habit: Habit) -> bool {
        self.habits.contains(&habit)
    }

    pub(super) fn of(head: &Head, kind: TableKind) -> &'static Layout {
        let layouts = if kind == TableKind::Series { &vendors::SERIES[..] } else { &vendors::CHAINS };
        layouts.iter().find(|layout| head.has_all(layout.signature)).unwrap_or(&vendors::PLAIN)
    }

    /// The column for a role, and another of the same name that would do as well.
    pub(super) fn find(&self, head: &Head, role: Role) -> Option<(usize, Option<usize>)> {
        let own = self.columns.iter().find(|(own, _)| *own == role).map(|(_, keys)| *keys);
        own.unwrap_or(role.usual_keys()).split_whitespace().find_map(|name| {
            let (name, nth) = name.split_once('#').map_or((name, None), |(name, nth)| (name, nth.parse::<u8>().ok()));
            let mut columns = (0..head.keys.len()).filter(|at| head.keys[*at] == name && suits(head, *at, role));
            match nth {
                Some(nth) => Some((columns.zip(1..).find(|(_, place): &(_, u8)| *place == nth)?.0, None)),
                None => Some((columns.next()?, columns.next())),
            }
        })
    }
}

/// Whether a column is mostly of option symbols, whatever it is called.
pub(super) fn holds_symbols(head: &Head, column: usize) -> bool {
    let cells = || head.column(column).filter(|cell| !is_missing(cell.as_bytes()));
    2 * cells().filter(|cell| looks_like_symbol(cell)).count() > cells().count()
}

/// Whether a column's key says that it is of closes, in the languages that charting sites export in.
pub(crate) fn is_close(key: &str) -> bool {
    const WORDS: [&str; 8] = ["close", "zamkni", "schluss", "cloture", "clôture", "cierre", "chiusura", "fechamento"];
    WORDS.iter().any(|word| key.contains(word))
}

/// Whether a column's cells suit a role, for the names that vendors use for different things.
fn suits(head: &Head, column: usize, role: Role) -> bool {
    let mut cells = head.column(column).filter(|cell| !is_missing(cell.as_bytes()));
    let is_symbol = |cell: &str| cell.len() > 10 || cell.contains('.') && !cell.starts_with('.');
    match (head.keys[column].as_str(), role) {
        (_, Role::UnderlyingSymbol | Role::Root) if holds_symbols(head, column) => false,
        ("underlying", _) => cells.all(looks_like_number) == (role == Role::Underlying),
        ("symbol" | "ticker" | "optionroot" | "contract", _) => cells.any(is_symbol) == (role == Role::Symbol),
        ("settlement", _) => {
            cells.any(|cell| cell.ends_with(['m', 'M']) && settlement(Field::Text(cell.as_bytes())).is_some())
        }
        ("day" | "timestamp", Role::Date) => cells.any(looks_like_date),
        _ => true,
    }
}
