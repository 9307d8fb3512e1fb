//! The symbol table. Values, legs, schedules and accounts are named apart, in any letter case. Groups and positions
//! are named among the legs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    each::each,
    files::Files,
    symbol::{Symbol, SymbolKind},
    vocabulary::unit_of_series,
};
use crate::{
    diagnostic::{
        Code, Span,
        wording::{self, excerpt},
    },
    language::syntax::{
        Literal, Report, limits,
        tree::{self, Dates, Expression, Name},
    },
    market::series::SeriesDefinition,
    rules::Unit,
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
    Position(usize),
    Account(usize),
    /// Its fault is reported.
    Faulty,
}

/// A name that resolved to nothing. These are reported last, when it is known which definitions go unused.
pub(super) struct Unknown<'a> {
    pub(super) namespace: Namespace,
    pub(super) name: &'a Name,
    /// The words of the language that could stand in its place.
    pub(super) keywords: Vec<&'static str>,
}

/// Every name of a strategy. A `usize` here is an index into `symbols`.
pub(super) struct SymbolTable<'a> {
    pub(super) files: &'a Files,
    pub(super) symbols: Vec<Symbol>,
    /// What each symbol stands for.
    pub(super) meanings: Vec<Meaning<'a>>,
    pub(super) scope: FxHashMap<(Namespace, &'a str), usize>,
    pub(super) unknown: Vec<Unknown<'a>>,
    /// Each leg's definition that is in force.
    pub(super) legs: Vec<&'a tree::Leg>,
    /// Each position's blocks, the most basic file's first.
    pub(super) positions: Vec<Vec<&'a tree::Position>>,
    /// The symbols being defined, the outermost first, and where each was named.
    in_progress: Vec<(usize, Span)>,
}

impl<'a> SymbolTable<'a> {
    pub(super) fn new(files: &'a Files) -> SymbolTable<'a> {
        let (symbols, meanings, unknown, legs, positions, in_progress) = Default::default();
        SymbolTable { files, symbols, meanings, scope: FxHashMap::default(), unknown, legs, positions, in_progress }
    }

    pub(super) fn add(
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
        report: &mut Report,
    ) -> Option<usize> {
        let index = match self.lookup(space, name) {
            None => self.add(space, &name.key, kind, None, Meaning::Faulty),
            Some(index) => index,
        };
        if let Some(first) = self.symbols[index].definition.filter(|first| first.file == name.span.file) {
            let (first, second) = (first.min(name.span), first.max(name.span));
            let fault = report.error(Code::Duplicate, second, format!("`{}` is defined twice", excerpt(&name.text)));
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

    /// The position whose block a leg stands in.
    pub(super) fn position_of(&self, leg: &'a tree::Leg) -> Option<usize> {
        let symbol = self.lookup(Namespace::Leg, leg.position.as_ref()?)?;
        if let Meaning::Position(index) = self.meanings[symbol] { Some(index) } else { None }
    }

    /// The names of the legs in a position, or with none in the whole strategy.
    pub(super) fn leg_names(&self, position: Option<usize>) -> impl Iterator<Item = &'a str> + Clone {
        let legs = self.legs.iter().filter(move |leg| position.is_none() || self.position_of(leg) == position);
        legs.map(|leg| &*leg.name.text)
    }

    pub(super) fn members(&mut self, members: &'a [Name], report: &mut Report) -> Option<Vec<usize>> {
        self.require_distinct(members, report);
        each(members, |member| self.one_leg(member, report))
    }

    pub(super) fn require_distinct(&self, names: &[Name], report: &mut Report) {
        let repeat = |(index, name): (usize, &Name)| {
            Some((names[..index].iter().find(|it| it.key == name.key)?.span, name.span))
        };
        if let Some((first, second)) = names.iter().enumerate().find_map(repeat) {
            report.duplicate(&format!("`{}`", self.files.text(second)), first, second);
        }
    }

    pub(super) fn one_leg(&mut self, name: &'a Name, report: &mut Report) -> Option<usize> {
        let index = self.resolve(Namespace::Leg, name, &[])?;
        let legs = match self.meanings[index] {
            Meaning::Leg(leg) => return Some(leg),
            Meaning::Group(members) => wording::quoted(members.iter().map(|member| &*member.text), "or"),
            Meaning::Position(position) => wording::quoted(self.leg_names(Some(position)), "or"),
            _ => return None,
        };
        let kind = if self.symbols[index].kind == SymbolKind::Group { "a group" } else { "a position" };
        let message = format!("`{}` is {kind}, and a leg is needed here", excerpt(&name.text));
        report.error(Code::WrongKind, name.span, message).help(format!("name {legs}"));
        None
    }

    /// Marks a definition as being worked out. None if it already is, which makes a cycle.
    pub(super) fn enter(&mut self, symbol: usize, named_at: Span, report: &mut Report) -> Option<()> {
        let Some(start) = self.in_progress.iter().position(|(other, _)| *other == symbol) else {
            self.in_progress.push((symbol, named_at));
            return Some(());
        };
        let message = format!("`{}` is defined in terms of itself", excerpt(&self.symbols[symbol].name));
        let fault = report.error(Code::Cycle, named_at, message);
        for (_, span) in &self.in_progress[start + 1..] {
            fault.label(*span, "through this");
        }
        fault.help("define it without itself; a definition replaces an inherited one, and cannot build on it");
        for (member, _) in &self.in_progress[start..] {
            self.meanings[*member] = Meaning::Faulty;
        }
        None
    }

    /// Ends the definition that was entered last.
    pub(super) fn leave(&mut self) {
        self.in_progress.pop();
    }

    pub(super) fn into_symbols(mut self) -> Vec<Symbol> {
        for symbol in &mut self.symbols {
            symbol.uses.sort_unstable();
            symbol.uses.dedup();
        }
        self.symbols
    }
}
