//! Declares and resolves names. Values, legs, schedules and accounts are named apart, in any letter case.

use std::sync::Arc;

use super::{
    Checker,
    expression::Context,
    reading::{MARKET_WORDS, unit_of_series},
    symbol::{Symbol, SymbolKind},
    unknown::Unknown,
};
use crate::{
    diagnostic::{
        Code, Span,
        wording::{self, excerpt},
    },
    language::syntax::{
        Literal, limits,
        tree::{Dates, Declaration, Declared, Expression, Name},
    },
    market::series::{STANDARD_SERIES, SeriesDefinition},
    rules::{Stated, Unit},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Value,
    Leg,
    Schedule,
    Account,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning<'a> {
    /// With the place of the value, unless it is set from outside.
    Parameter(Literal, Option<Span>),
    Let(&'a Expression),
    Series(SeriesDefinition),
    Schedule(&'a Dates),
    Leg(usize),
    Group(&'a [Name]),
    Account(usize),
    /// Its fault is reported.
    Faulty,
}

/// These start a value of their own, so a name spelt like one could not be read.
const RESERVED: [&str; 5] = ["if", "not", "true", "false", "close"];
impl<'a> Checker<'a> {
    pub(super) fn declare_all(&mut self) {
        for series in &STANDARD_SERIES {
            let meaning = Meaning::Series(series.clone());
            self.add(Namespace::Value, &series.name, SymbolKind::Series, Some(unit_of_series(series)), meaning);
        }
        self.add(Namespace::Schedule, "daily", SymbolKind::Schedule, None, Meaning::Schedule(&Dates::Daily));
        for file in self.files() {
            for leg in file.legs.iter().filter(|leg| leg.kind.is_some()) {
                self.declare_leg(&leg.name);
            }
            file.declarations.iter().for_each(|declaration| self.declare_statement(declaration));
        }
    }

    fn add(
        &mut self,
        space: Namespace,
        key: &'a str,
        kind: SymbolKind,
        unit: Option<Unit>,
        meaning: Meaning<'a>,
    ) -> usize {
        self.scope.insert((space, key), self.symbols.len());
        self.symbols.push(Symbol { name: key.into(), kind, unit, definition: None, uses: Vec::new() });
        self.meanings.push(meaning);
        self.symbols.len() - 1
    }

    /// Defines a name, in place of one that is inherited. None if this file has defined it already.
    pub(super) fn declare(
        &mut self,
        space: Namespace,
        name: &'a Name,
        kind: SymbolKind,
        meaning: Meaning<'a>,
    ) -> Option<usize> {
        let index = match self.lookup(space, name) {
            None => self.add(space, &name.key, kind, None, Meaning::Faulty),
            Some(index) => index,
        };
        if let Some(first) = self.symbols[index].definition.filter(|first| first.file == name.span.file) {
            let (first, second) = (first.min(name.span), first.max(name.span));
            let fault =
                self.report.error(Code::Duplicate, second, format!("`{}` is defined twice", excerpt(&name.text)));
            fault.remark("again here").label(first, "first here").help("rename or remove one of them");
            return None;
        }
        let unit = match &meaning {
            Meaning::Parameter(literal, _) => Some(literal.unit),
            Meaning::Series(series) => Some(unit_of_series(series)),
            _ => None,
        };
        self.symbols[index] =
            Symbol { name: Arc::clone(&name.text), kind, unit, definition: Some(name.span), uses: Vec::new() };
        self.meanings[index] = meaning;
        Some(index)
    }

    /// Refuses to give an inherited leg's name to a group, or the other way round.
    fn changes_kind(&mut self, name: &Name, kind: SymbolKind) -> bool {
        let other = self.lookup(Namespace::Leg, name).map(|index| &self.symbols[index]).filter(|it| it.kind != kind);
        let Some((other, first)) = other.and_then(|other| Some((other.kind.phrase(), other.definition?))) else {
            return false;
        };
        let fault =
            self.report.error(Code::Duplicate, name.span, format!("`{}` is already {other}", excerpt(&name.text)));
        fault.label(first, "defined here").help("choose another name");
        true
    }

    fn declare_leg(&mut self, name: &'a Name) {
        if self.changes_kind(name, SymbolKind::Leg) {
            return;
        }
        let meaning = match self.lookup(Namespace::Leg, name) {
            Some(inherited) => self.meanings[inherited].clone(),
            None if self.legs.len() < limits::LEGS => {
                self.legs.push(self.symbols.len());
                Meaning::Leg(self.legs.len() - 1)
            }
            None => {
                if self.report.faults.iter().all(|fault| fault.code != Code::TooLarge) {
                    let message = format!("the strategy has more than {} legs", limits::LEGS);
                    self.report.error(Code::TooLarge, name.span, message).help("split it into several strategies");
                }
                Meaning::Faulty
            }
        };
        self.declare(Namespace::Leg, name, SymbolKind::Leg, meaning);
    }

    fn declare_statement(&mut self, Declaration { name, value, span }: &'a Declaration) {
        let (space, kind, meaning) = match value {
            Declared::Parameter(Stated { value, span }) => {
                let set = self.values.iter().rfind(|(key, _)| **key == *name.key).map(|(_, value)| *value);
                let value = set.unwrap_or(*value);
                (
                    Namespace::Value,
                    SymbolKind::Parameter(value),
                    Meaning::Parameter(value, set.is_none().then_some(*span)),
                )
            }
            Declared::Let(expression) => (Namespace::Value, SymbolKind::Let, Meaning::Let(expression)),
            Declared::Series(unit, timing) => {
                let series = SeriesDefinition { name: name.key.to_string().into(), unit: *unit, timing: *timing };
                if STANDARD_SERIES.iter().any(|standard| standard.name == series.name && *standard != series) {
                    let message = format!("`{}` is a standard series, with a unit and a timing of its own", name.text);
                    self.report.error(Code::Duplicate, *span, message).help("remove this line").fix(*span, "");
                    return;
                }
                (Namespace::Value, SymbolKind::Series, Meaning::Series(series))
            }
            Declared::Group(_) if self.changes_kind(name, SymbolKind::Group) => return,
            Declared::Group(legs) => (Namespace::Leg, SymbolKind::Group, Meaning::Group(legs)),
            Declared::Schedule(dates) => (Namespace::Schedule, SymbolKind::Schedule, Meaning::Schedule(dates)),
        };
        if space == Namespace::Value && RESERVED.contains(&&*name.key) {
            let fault =
                self.report.error(Code::ShadowedName, name.span, format!("`{}` cannot name a value", name.text));
            fault.help("choose another name: this word has a meaning of its own wherever a value can stand");
            return;
        }
        let hides_series = kind != SymbolKind::Series && STANDARD_SERIES.iter().any(|it| it.name == *name.key);
        if space == Namespace::Value && (hides_series || MARKET_WORDS.contains(&&*name.key)) {
            let message = format!("this hides the market's `{}` from every rule", name.key);
            self.report.warning(Code::ShadowedName, name.span, message).help("choose another name");
        }
        self.declare(space, name, kind, meaning);
    }

    pub(super) fn lookup(&self, space: Namespace, name: &'a Name) -> Option<usize> {
        self.scope.get(&(space, &*name.key)).copied()
    }

    /// The symbol that a name means, noted as used. `keywords` are the other words that could stand there.
    pub(super) fn resolve(&mut self, namespace: Namespace, name: &'a Name, keywords: &[&'static str]) -> Option<usize> {
        let found = self.lookup(namespace, name);
        match found {
            Some(index) => self.symbols[index].uses.push(name.span),
            None if self.unknown.iter().any(|known| known.name.span == name.span) => {}
            None if self.unknown.len() > limits::FAULTS => {}
            None => self.unknown.push(Unknown { namespace, name, keywords: keywords.to_vec() }),
        }
        found
    }

    /// The legs that a name means: one, or a group's.
    pub(super) fn legs_named(&mut self, name: &'a Name) -> Option<Vec<usize>> {
        let index = self.resolve(Namespace::Leg, name, &[])?;
        match self.meanings[index] {
            Meaning::Leg(leg) => Some(vec![leg]),
            Meaning::Group(members) => self.members(members),
            _ => None,
        }
    }

    fn members(&mut self, members: &'a [Name]) -> Option<Vec<usize>> {
        self.require_distinct(members);
        super::leg::each(members, |member| self.one_leg(member))
    }

    pub(super) fn require_distinct(&mut self, names: &[Name]) {
        let repeat = |(index, name): (usize, &Name)| {
            Some((names[..index].iter().find(|it| it.key == name.key)?.span, name.span))
        };
        if let Some((first, second)) = names.iter().enumerate().find_map(repeat) {
            self.duplicate(&format!("`{}`", self.text(second)), first, second);
        }
    }

    pub(super) fn one_leg(&mut self, name: &'a Name) -> Option<usize> {
        let index = self.resolve(Namespace::Leg, name, &[])?;
        match self.meanings[index] {
            Meaning::Leg(leg) => return Some(leg),
            Meaning::Group(members) => {
                let message = format!("`{}` is a group, and a leg is needed here", excerpt(&name.text));
                let help = format!("name {}", wording::quoted(members.iter().map(|member| &*member.text), "or"));
                self.report.error(Code::WrongKind, name.span, message).help(help);
            }
            _ => {}
        }
        None
    }

    /// Marks a definition as being worked out. None if it already is, which makes a cycle.
    pub(super) fn enter(&mut self, symbol: usize, named_at: Span) -> Option<()> {
        let Some(start) = self.in_progress.iter().position(|(other, _)| *other == symbol) else {
            self.in_progress.push((symbol, named_at));
            return Some(());
        };
        let message = format!("`{}` is defined in terms of itself", excerpt(&self.symbols[symbol].name));
        let fault = self.report.error(Code::Cycle, named_at, message);
        for (_, span) in &self.in_progress[start + 1..] {
            fault.label(*span, "through this");
        }
        fault.help("define it without itself; a definition replaces an inherited one, and cannot build on it");
        for (member, _) in &self.in_progress[start..] {
            self.meanings[*member] = Meaning::Faulty;
        }
        None
    }

    /// Checks the groups and the `let`s of the strategy's own file that no rule reads.
    pub(super) fn check_unread_definitions(&mut self) {
        for index in 0..self.symbols.len() {
            let symbol = &self.symbols[index];
            let Some(span) = symbol.definition.filter(|span| span.file == 0 && symbol.uses.is_empty()) else {
                continue;
            };
            match self.meanings[index] {
                Meaning::Group(members) => drop(self.members(members)),
                Meaning::Let(body) => drop(self.expand(index, body, span, Context::ANYWHERE)),
                _ => {}
            }
        }
    }

    pub(super) fn into_symbols(mut self) -> Vec<Symbol> {
        for symbol in &mut self.symbols {
            symbol.uses.sort_unstable();
            symbol.uses.dedup();
        }
        self.symbols
    }
}
