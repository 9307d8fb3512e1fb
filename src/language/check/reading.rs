//! What a name in an expression reads: a parameter, a `let`, the market or a leg.

use super::{
    checker::Checker,
    names::{Meaning, Namespace},
    typed::{Context, Typed, Written},
    vocabulary::{MARKET_WORDS, PROPERTIES, unit_of_series},
};
use crate::{
    diagnostic::{Code, Span, wording},
    language::syntax::tree::{self, Name},
    rules::{Operation, Property, Reading, Unit, Version},
};

/// What a bare name stands for.
pub(super) enum Named<'a> {
    Value(Typed),
    /// Its symbol, and its expression, which is yet to be checked.
    Let(usize, &'a tree::Expression),
}

impl<'a> Checker<'a> {
    /// A bare name. The strategy's own names come first, so that a new word of the language never changes a file.
    pub(super) fn named(&mut self, name: &'a Name, context: Context, keywords: &[&'static str]) -> Option<Named<'a>> {
        let (span, is_property) = (name.span, PROPERTIES.iter().any(|(word, _)| **word == *name.key));
        let leaf = |operation, unit| Some(Named::Value(Typed::leaf(operation, unit, span)));
        if self.names.lookup(Namespace::Value, name).is_none() {
            match &*name.key {
                "spot" => return leaf(Operation::Spot(Reading::Now), Unit::Points),
                "portfolio" => return leaf(Operation::Portfolio, Unit::Points),
                "today" => return leaf(Operation::Today, Unit::Date),
                _ if is_property => return self.property(None, None, name, span, context).map(Named::Value),
                _ => {}
            }
            let own = PROPERTIES.iter().map(|(word, _)| *word).filter(|_| context.leg.is_some());
            let words: Vec<&str> =
                keywords.iter().copied().chain(MARKET_WORDS).chain(["true", "false"]).chain(own).collect();
            self.names.resolve(Namespace::Value, name, &words);
            return None;
        }
        let symbol = self.names.resolve(Namespace::Value, name, &[])?;
        if is_property && context.is_condition && context.leg.is_some() {
            let (word, kind) = (&name.text, self.names.symbols[symbol].kind.phrase());
            let fault =
                self.report.warning(Code::ShadowedName, span, format!("`{word}` here is {kind}, not the leg's"));
            let version = if context.reads_held { "held" } else { "new" };
            fault.label(self.names.symbols[symbol].definition.unwrap_or(span), "defined here");
            fault.help(format!("for the leg's, write `{version} {word}`; otherwise give the definition another name"));
        }
        match self.names.meanings[symbol].clone() {
            Meaning::Parameter(literal, at) => {
                let written = at.map(|span| Written { span, is_parameter: true });
                Some(Named::Value(Typed::literal(literal, span, written)))
            }
            Meaning::Let(body) => Some(Named::Let(symbol, body)),
            Meaning::Series(series) => {
                let unit = unit_of_series(&series);
                let index = self.series.iter().position(|known| *known == series).unwrap_or_else(|| {
                    self.series.push(series);
                    self.series.len() - 1
                });
                leaf(Operation::Series(index, Reading::Now), unit)
            }
            _ => None,
        }
    }

    /// What a name reads `now`, read at another moment instead. `reading` is none if that moment has a fault.
    pub(super) fn at_another_moment(
        &mut self,
        now: &Typed,
        name: &Name,
        reading: Option<Reading>,
        span: Span,
    ) -> Option<Typed> {
        let operation = match now.expression.operation {
            Operation::Spot(_) => Operation::Spot(reading?),
            Operation::Series(index, _) => Operation::Series(index, reading?),
            _ => {
                let message = format!("`{}` cannot be read at another moment", self.files.text(name.span));
                let fault = self.report.error(Code::WrongKind, span, message);
                fault.help("only `spot` and a series can; `choose at` sets the moment of a whole leg");
                return None;
            }
        };
        Some(Typed::leaf(operation, now.unit, span))
    }

    pub(super) fn property(
        &mut self,
        version: Option<Version>,
        leg: Option<&'a Name>,
        name: &Name,
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        let legs = match (leg, context.leg) {
            (Some(leg), _) => self.names.legs_named(leg, &mut self.report),
            (None, Some(own)) => Some(vec![own]),
            (None, None) => {
                let (word, first) = (&name.text, self.names.legs.first().map(|leg| &*self.names.symbols[*leg].name));
                let fault =
                    self.report.error(Code::UnknownName, name.span, format!("outside a leg, `{word}` needs its leg"));
                let example = format!("{}.{word}", first.unwrap_or("puts"));
                match self.names.legs.len() {
                    1 => fault.write(&example),
                    _ => fault.help(format!("say which, as in `{example}`")),
                };
                None
            }
        };
        let (property, unit) = self.property_named(name)?;
        let (legs, stated) = (legs?, version);
        let version = stated.unwrap_or(context.default_version());
        let group =
            leg.and_then(|leg| self.names.lookup(Namespace::Leg, leg)).map(|symbol| &self.names.meanings[symbol]);
        if let (Some(Meaning::Group([first, ..])), false) =
            (group, matches!(property, Property::Premium | Property::Profit))
        {
            let fault = self.report.error(Code::WrongKind, span, format!("a group has no `{}`", name.key));
            fault.help(format!("read its `premium` or `profit`, or one leg's, as in `{}.{}`", first.text, name.key));
            return None;
        }
        if property == Property::Profit && version == Version::New {
            let held = format!("held {}{}", leg.map(|leg| format!("{}.", leg.text)).unwrap_or_default(), name.text);
            self.report.error(Code::WrongKind, span, "a new position has no profit yet").write(&held);
            return None;
        }
        Some(Typed::leaf(Operation::Legs { legs, version, property }, unit, span))
    }

    fn property_named(&mut self, name: &Name) -> Option<(Property, Unit)> {
        let found = PROPERTIES.iter().find(|(word, _)| **word == *name.key).map(|(_, found)| *found);
        if found.is_none() {
            let words = || PROPERTIES.iter().map(|(word, _)| *word);
            let meant = match &*name.key {
                "dte" | "days" => Some("days_left"),
                "pnl" | "gain" => Some("profit"),
                "credit" => Some("premium"),
                "expiration" => Some("expiry"),
                "mid" => Some("price"),
                other => wording::nearest(other, words()),
            };
            let message = format!("a leg has no property `{}`", self.files.text(name.span));
            let fault = self.report.error(Code::UnknownName, name.span, message);
            match meant {
                Some(word) => fault.help(format!("did you mean `{word}`?")).fix(name.span, word),
                None => fault.help(format!("a leg has {}", wording::quoted(words(), "and"))),
            };
        }
        found
    }
}
