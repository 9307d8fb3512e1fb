//! Which of a table's columns holds what.

use std::collections::BTreeMap;

use super::{
    downloads::{column_beside_closes, recognise},
    matching::{TableKind, holds_symbols, is_close},
    role::Role,
    vendors::{Layout, Timing},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        names::{OPTIONS, TRADES, UNDERLYING, section},
        records::Head,
        spelling::{is_missing, key, looks_like_date, looks_like_number, shown},
    },
    market::series::{DIVIDENDS, SPLITS},
};

/// A table's columns by role.
#[derive(Clone)]
pub(crate) struct Columns {
    pub(crate) layout: &'static Layout,
    by_role: [Option<usize>; Role::ALL.len()],
    /// Other series in the table have their own dates, and may be longer.
    pub(crate) is_side_by_side: bool,
    /// The table's heading in `market.toml`.
    pub(crate) section: String,
}

impl Columns {
    /// The columns of a table that is read under this name. `market.toml` has `named` some.
    pub(crate) fn find(head: &Head, name: &str, named: &BTreeMap<Role, String>) -> Result<Columns, Diagnostic> {
        let kind = match name {
            OPTIONS => TableKind::Options,
            TRADES => TableKind::Trades,
            _ => TableKind::Series,
        };
        let (layout, section) = (Layout::of(head, kind), section(name));
        let mut columns = Columns { layout, by_role: [None; Role::ALL.len()], is_side_by_side: false, section };
        for (role, name) in named {
            columns.by_role[*role as usize] = Some(column_named(head, name)?);
        }
        for &role in Role::ALL {
            let wanted = match (kind, role) {
                (_, Role::Date | Role::Time | Role::MsOfDay) => true,
                (TableKind::Series, Role::UnderlyingSymbol) => [UNDERLYING, DIVIDENDS, SPLITS].contains(&name),
                (TableKind::Series, _) | (_, Role::Value) => false,
                (_, Role::Price | Role::Size | Role::Spread | Role::Condition | Role::Cancelled) => {
                    kind == TableKind::Trades
                }
                (_, Role::Bid | Role::Ask) => kind == TableKind::Options && columns.layout.timing != Timing::Title,
                (_, Role::Mid) => kind == TableKind::Options && !columns.has(Role::Bid) && !columns.has(Role::Ask),
                (_, Role::UnderlyingBid | Role::UnderlyingAsk) => {
                    kind == TableKind::Options && !columns.has(Role::Underlying)
                }
                (_, role) => kind == TableKind::Options || role < Role::Bid,
            };
            if (kind, role) == (TableKind::Series, Role::Date) && !columns.has(role) {
                // Twins are series side by side, which `choose_dates` tells apart.
                let column = columns.layout.find(head, role).map(|(column, _)| column);
                columns.by_role[role as usize] = column.filter(|column| !columns.by_role.contains(&Some(*column)));
            } else if wanted && !columns.has(role) {
                columns.take(head, role)?;
            }
        }
        let has_symbols =
            named.contains_key(&Role::Symbol) || columns.get(Role::Symbol).is_some_and(|at| holds_symbols(head, at));
        if kind != TableKind::Series && !has_symbols {
            let is_free = |at: &usize| !columns.by_role.contains(&Some(*at));
            columns.by_role[Role::Symbol as usize] =
                (0..head.keys.len()).filter(is_free).find(|at| holds_symbols(head, *at)).or(columns.get(Role::Symbol));
        }
        // A table of dividends has the days of payment and of record too.
        let is_ex_date = |at: &usize| head.keys[*at].starts_with("ex") && head.column(*at).any(looks_like_date);
        if let Some(column) =
            (0..head.keys.len()).find(is_ex_date).filter(|_| name == DIVIDENDS && !named.contains_key(&Role::Date))
        {
            columns.by_role[Role::Date as usize] = Some(column);
        }
        if kind == TableKind::Series && !columns.has(Role::Date) {
            let holds_dates = |at: &usize| {
                let mut cells = head.column(*at).peekable();
                cells.peek().is_some() && cells.all(looks_like_date)
            };
            let dates = (0..head.names.len()).find(holds_dates);
            columns.by_role[Role::Date as usize] = dates;
            columns.by_role[Role::Time as usize].take_if(|time| Some(*time) == dates);
        }
        match columns.lacking(kind) {
            Some(role) => Err(no_column(head, role, &columns.section)),
            None => Ok(columns),
        }
    }

    /// Whether nothing in a chain says what day it is of.
    pub(crate) fn lack_date(head: &Head, named: &BTreeMap<Role, String>) -> bool {
        let layout = Layout::of(head, TableKind::Options);
        layout.timing != Timing::Title && !named.contains_key(&Role::Date) && layout.find(head, Role::Date).is_none()
    }

    fn take(&mut self, head: &Head, role: Role) -> Result<(), Diagnostic> {
        let Some((column, twin)) = self.layout.find(head, role) else { return Ok(()) };
        if twin.is_some_and(|twin| !head.column(twin).eq(head.column(column))) {
            return Err(twin_columns(head, column, &self.section));
        }
        if !self.by_role.contains(&Some(column)) {
            self.by_role[role as usize] = Some(column);
        }
        Ok(())
    }

    fn lacking(&self, kind: TableKind) -> Option<Role> {
        let mut needed = if self.layout.timing == Timing::Title { Vec::new() } else { vec![Role::Date] };
        if kind != TableKind::Series && !self.has(Role::Symbol) {
            needed.extend([Role::Expiry, Role::Strike]);
            needed.extend((!self.is_two_sided()).then_some(Role::Type));
        }
        match kind {
            TableKind::Options if self.is_two_sided() => {
                needed.extend([Role::CallBid, Role::CallAsk, Role::PutBid, Role::PutAsk]);
            }
            TableKind::Options if !self.has(Role::Mid) => needed.extend([Role::Bid, Role::Ask]),
            TableKind::Trades => needed.extend([Role::Price, Role::Size]),
            TableKind::Options | TableKind::Series => {}
        }
        needed.into_iter().find(|role| !self.has(*role))
    }

    /// Chooses the column of a series' values, unless it is named: the one called after the `series` of the
    /// `wanted` underlying, the one with a usual name, or the only one that holds numbers.
    pub(crate) fn choose_value(&mut self, head: &Head, series: &str, wanted: Option<&str>) -> Result<(), Diagnostic> {
        if self.has(Role::Value) {
            return Ok(());
        }
        let free = |at: &usize| !self.by_role.contains(&Some(*at));
        let mut downloads = recognise("", head);
        downloads.retain(|found| found.underlying.zip(wanted).is_none_or(|(own, wanted)| own == wanted));
        let mut published = downloads.iter().filter(|found| found.series == series).filter_map(|found| found.column);
        let own =
            (0..head.keys.len()).filter(free).find(|at| !head.keys[*at].is_empty() && head.keys[*at] == key(series));
        let own = own.or(column_beside_closes(head, series));
        match own.or(published.next().filter(|_| published.next().is_none())) {
            Some(column) => self.by_role[Role::Value as usize] = Some(column),
            None => self.take(head, Role::Value)?,
        }
        if self.has(Role::Value) {
            return Ok(());
        }
        let mut candidates = self.value_candidates(head);
        let is_plain_close = |at: &usize| {
            is_close(&head.keys[*at]) && !head.keys[*at].contains("adj") && !head.keys[*at].contains("prev")
        };
        if candidates.iter().filter(|at| is_plain_close(at)).count() == 1 && is_of_bars(head) {
            candidates.retain(is_plain_close);
        }
        match candidates[..] {
            [only] => self.by_role[Role::Value as usize] = Some(only),
            [] => return Err(no_column(head, Role::Value, &self.section)),
            _ if head.line == 0 => return Err(no_column(head, Role::Value, &self.section)),
            ref several => {
                let names = listed(several.iter().map(|at| &head.names[*at]));
                let message = format!("the column to read must be named, as several could hold the values: {names}");
                let (example, section) = (head.name(several[0]), &self.section);
                let help = format!("name it in market.toml, as in `column = \"{example}\"` under `[{section}]`");
                return Err(Diagnostic::error(Code::AmbiguousColumn, message).with_help(help));
            }
        }
        Ok(())
    }

    /// Where series stand side by side, each with its own dates as Bloomberg gives them, takes those of the values.
    pub(crate) fn choose_dates(&mut self, head: &Head) {
        let (Some(first), Some(value)) = (self.get(Role::Date), self.get(Role::Value)) else { return };
        // pandas numbers the columns of one name.
        let name = |at: usize| head.keys[at].trim_end_matches(|last: char| last.is_ascii_digit());
        let is_twin = |at: &usize| name(*at) == name(first) && head.column(*at).any(looks_like_date);
        self.is_side_by_side = (0..head.keys.len()).filter(is_twin).count() > 1;
        self.by_role[Role::Date as usize] = (first..value).rfind(is_twin).or(Some(first));
    }

    /// The columns that could hold a series' values, whatever their names.
    pub(crate) fn value_candidates(&self, head: &Head) -> Vec<usize> {
        // A column with no name, or pandas' name for one, only counts the rows.
        let is_index = |at: usize| head.line > 0 && (head.keys[at].is_empty() || head.keys[at].starts_with("unnamed"));
        let may_hold_values = |at: &usize| {
            let mut cells = head.column(*at).filter(|cell| !is_missing(cell.as_bytes())).peekable();
            !self.by_role.contains(&Some(*at))
                && !is_index(*at)
                && !matches!(head.keys[*at].as_str(), "return" | "volume")
                && (cells.peek().is_none() || cells.any(looks_like_number))
        };
        (0..head.keys.len()).filter(may_hold_values).collect()
    }

    #[inline(always)]
    pub(crate) fn get(&self, role: Role) -> Option<usize> {
        self.by_role[role as usize]
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    pub(crate) fn has_times(&self) -> bool {
        self.has(Role::Time) || self.has(Role::MsOfDay)
    }

    /// Whether each row has both a call and a put.
    pub(crate) fn is_two_sided(&self) -> bool {
        self.has(Role::CallBid) || self.has(Role::PutBid)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Role, usize)> + '_ {
        Role::ALL.iter().filter_map(|role| Some((*role, self.get(*role)?)))
    }
}

/// Whether a table has opening prices, and so is of bars.
pub(crate) fn is_of_bars(head: &Head) -> bool {
    const WORDS: [&str; 7] = ["open", "otwarcie", "eröffnung", "ouverture", "apertura", "abertura", "erster"];
    head.keys.iter().any(|key| key != "openinterest" && WORDS.iter().any(|word| key.contains(word)))
}

fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    const MOST: usize = 30;
    let mut names: Vec<String> = names.take(MOST + 1).map(|name| format!("`{}`", shown(name.as_bytes()))).collect();
    names.iter_mut().skip(MOST).for_each(|name| *name = "and more".to_owned());
    names.join(", ")
}

fn column_named(head: &Head, name: &str) -> Result<usize, Diagnostic> {
    let exact = head.names.iter().position(|own| own == name);
    exact.or_else(|| head.keys.iter().position(|own| *own == key(name))).ok_or_else(|| {
        Diagnostic::error(Code::MissingColumn, format!("there is no column `{}`", shown(name.as_bytes())))
            .with_help(format!("the columns are {}", listed(head.names.iter())))
    })
}

fn no_column(head: &Head, role: Role, section: &str) -> Diagnostic {
    let (name, found) = (role.name(), listed(head.names.iter()));
    if head.line == 0 {
        return Diagnostic::error(Code::MissingColumn, "the table has no header")
            .with_help("add a line naming the columns, such as `date,open,high,low,close`");
    }
    Diagnostic::error(Code::MissingColumn, format!("there is no `{name}` column among {found}")).with_help(format!(
        "add it or, if it has another name, put `columns = {{ {name} = \"NAME\" }}` under `[{section}]` in market.toml"
    ))
}

fn twin_columns(head: &Head, column: usize, section: &str) -> Diagnostic {
    let message = format!("two columns that differ are both called `{}`", head.name(column));
    Diagnostic::error(Code::AmbiguousColumn, message).with_help(format!(
        "rename one, and if need be name the other with `columns` under `[{section}]` in market.toml"
    ))
}
