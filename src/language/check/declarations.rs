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
        tree::{Dates, Declaration, Declared, Name},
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
            for leg in file.legs.iter().filter(|leg| leg.kind.is_some()) {
                self.declare_leg(&leg.name, report);
            }
            file.declarations.iter().for_each(|declaration| self.declare_statement(declaration, values, report));
        }
    }

    /// Refuses to give an inherited leg's name to a group, or the other way round.
    fn changes_kind(&self, name: &Name, kind: SymbolKind, report: &mut Report) -> bool {
        let other = self.lookup(Namespace::Leg, name).map(|index| &self.symbols[index]).filter(|it| it.kind != kind);
        let Some((other, first)) = other.and_then(|other| Some((other.kind.phrase(), other.definition?))) else {
            return false;
        };
        let fault = report.error(Code::Duplicate, name.span, format!("`{}` is already {other}", excerpt(&name.text)));
        fault.label(first, "defined here").help("choose another name");
        true
    }

    fn declare_leg(&mut self, name: &'a Name, report: &mut Report) {
        if self.changes_kind(name, SymbolKind::Leg, report) {
            return;
        }
        let meaning = match self.lookup(Namespace::Leg, name) {
            Some(inherited) => self.meanings[inherited].clone(),
            None if self.legs.len() < limits::LEGS => {
                self.legs.push(self.symbols.len());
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
        self.declare(Namespace::Leg, name, SymbolKind::Leg, meaning, report);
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
