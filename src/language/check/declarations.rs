//! Enters in the symbol table the standard names, then those that the files define.

use super::{
    names::{Meaning, Namespace, SymbolTable},
    symbol::SymbolKind,
    vocabulary::{MARKET_WORDS, unit_of_series},
};
use crate::{
    diagnostic::{Code, wording::excerpt},
    language::syntax::{
        Literal, Report, limits,
        tree::{self, Dates, Declaration, Declared, Name},
    },
    market::series::{STANDARD_SERIES, SeriesDefinition},
    rules::Stated,
};

/// These start a value of their own, so a name spelt like one could not be read.
const RESERVED: [&str; 5] = ["if", "not", "true", "false", "close"];

impl<'a> SymbolTable<'a> {
    /// `values` are the parameters set from outside, named in lower case.
    pub(super) fn declare_all(&mut self, values: &[(String, Literal)], report: &mut Report) {
        for series in &STANDARD_SERIES {
            let meaning = Meaning::Series(series.clone());
            self.add(Namespace::Value, &series.name, SymbolKind::Series, Some(unit_of_series(series)), meaning);
        }
        self.add(Namespace::Schedule, "daily", SymbolKind::Schedule, None, Meaning::Schedule(&Dates::Daily));
        for file in self.files.contents() {
            file.positions.iter().for_each(|position| self.declare_position(position, report));
            file.legs.iter().filter(|leg| leg.kind.is_some()).for_each(|leg| self.declare_leg(leg, report));
            file.declarations.iter().for_each(|declaration| self.declare_statement(declaration, values, report));
        }
    }

    /// Refuses one name for a leg, a group and a position, even if it is inherited.
    fn changes_kind(&self, name: &Name, kind: SymbolKind, report: &mut Report) -> bool {
        let other = self.lookup(Namespace::Leg, name).map(|index| &self.symbols[index]).filter(|it| it.kind != kind);
        let Some((other, first)) = other.and_then(|other| Some((other.kind.phrase(), other.definition?))) else {
            return false;
        };
        let fault = report.error(Code::Duplicate, name.span, format!("`{}` is already {other}", excerpt(&name.text)));
        fault.label(first, "defined here").help("choose another name");
        true
    }

    /// A block of an inherited position's name amends it.
    fn declare_position(&mut self, block: &'a tree::Position, report: &mut Report) {
        if self.changes_kind(&block.name, SymbolKind::Position, report) {
            return;
        }
        let index = match self.lookup(Namespace::Leg, &block.name).map(|symbol| &self.meanings[symbol]) {
            Some(Meaning::Position(inherited)) => *inherited,
            _ => self.positions.len(),
        };
        if self.declare(Namespace::Leg, &block.name, SymbolKind::Position, Meaning::Position(index), report).is_some() {
            self.positions.resize_with(self.positions.len().max(index + 1), Vec::new);
            self.positions[index].push(block);
        }
    }

    fn declare_leg(&mut self, leg: &'a tree::Leg, report: &mut Report) {
        let name = &leg.name;
        if self.changes_kind(name, SymbolKind::Leg, report) {
            return;
        }
        let meaning = match self.lookup(Namespace::Leg, name) {
            Some(inherited) => self.meanings[inherited].clone(),
            None if self.legs.len() < limits::LEGS => {
                self.legs.push(leg);
                Meaning::Leg(self.legs.len() - 1)
            }
            None => {
                if report.faults.iter().all(|fault| fault.code != Code::TooLarge) {
                    let message = format!("the strategy has more than {} legs", limits::LEGS);
                    report.error(Code::TooLarge, name.span, message).help("split it into several strategies");
                }
                Meaning::Faulty
            }
        };
        if let (Some(_), Meaning::Leg(index)) =
            (self.declare(Namespace::Leg, name, SymbolKind::Leg, meaning.clone(), report), meaning)
        {
            self.legs[index] = leg;
        }
    }

    fn declare_statement(
        &mut self,
        Declaration { name, value, span }: &'a Declaration,
        values: &[(String, Literal)],
        report: &mut Report,
    ) {
        let (space, kind, meaning) = match value {
            Declared::Parameter(Stated { value, span }) => {
                let set = values.iter().rfind(|(key, _)| **key == *name.key).map(|(_, value)| *value);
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
                    report.error(Code::Duplicate, *span, message).help("remove this line").fix(*span, "");
                    return;
                }
                (Namespace::Value, SymbolKind::Series, Meaning::Series(series))
            }
            Declared::Group(_) if self.changes_kind(name, SymbolKind::Group, report) => return,
            Declared::Group(legs) => (Namespace::Leg, SymbolKind::Group, Meaning::Group(legs)),
            Declared::Schedule(dates) => (Namespace::Schedule, SymbolKind::Schedule, Meaning::Schedule(dates)),
        };
        if space == Namespace::Value && RESERVED.contains(&&*name.key) {
            let fault = report.error(Code::ShadowedName, name.span, format!("`{}` cannot name a value", name.text));
            fault.help("choose another name: this word has a meaning of its own wherever a value can stand");
            return;
        }
        let hides_series = kind != SymbolKind::Series && STANDARD_SERIES.iter().any(|it| it.name == *name.key);
        if space == Namespace::Value && (hides_series || MARKET_WORDS.contains(&&*name.key)) {
            let message = format!("this hides the market's `{}` from every rule", name.key);
            report.warning(Code::ShadowedName, name.span, message).help("choose another name");
        }
        self.declare(space, name, kind, meaning, report);
    }
}
