//! What a name in an expression reads: a parameter, a `let` or the market.

use super::{
    checker::Checker,
    names::{Meaning, Namespace},
    typed::{Context, Typed, Written},
    vocabulary::{MARKET_WORDS, PROPERTIES, unit_of_series},
};
use crate::{
    diagnostic::{Code, Span},
    language::syntax::tree::{self, Name},
    rules::{Gauge, Operation, Reading, Unit},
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
        let has_properties = context.leg.is_some() || context.position.is_some();
        let leaf = |operation, unit| Some(Named::Value(Typed::leaf(operation, unit, span)));
        if self.names.lookup(Namespace::Value, name).is_none() {
            match &*name.key {
                "spot" => return leaf(Operation::Market(Gauge::Spot, Reading::Now), Unit::Points),
                "portfolio" => return leaf(Operation::Portfolio, Unit::Points),
                "shares" => return leaf(Operation::Shares, Unit::Number),
                "today" => return leaf(Operation::Today, Unit::Date),
                _ if is_property => return self.property(None, None, name, span, context).map(Named::Value),
                _ => {}
            }
            let own = PROPERTIES.iter().map(|(word, _)| *word).filter(|_| has_properties);
            let words: Vec<&str> =
                keywords.iter().copied().chain(MARKET_WORDS).chain(["shares", "true", "false"]).chain(own).collect();
            self.names.resolve(Namespace::Value, name, &words);
            return None;
        }
        let symbol = self.names.resolve(Namespace::Value, name, &[])?;
        if is_property && context.is_condition && has_properties {
            let (word, kind) = (&name.text, self.names.symbols[symbol].kind.phrase());
            let owner = if context.leg.is_some() { "leg" } else { "position" };
            let fault =
                self.report.warning(Code::ShadowedName, span, format!("`{word}` here is {kind}, not the {owner}'s"));
            let version = if context.reads_held { "held" } else { "new" };
            fault.label(self.names.symbols[symbol].definition.unwrap_or(span), "defined here");
            fault.help(format!(
                "for the {owner}'s, write `{version} {word}`; otherwise give the definition another name"
            ));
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
                leaf(Operation::Market(Gauge::Series(index), Reading::Now), unit)
            }
            _ => None,
        }
    }

    /// The part of the market that a value is, which it must be to do what is `wanted` of it.
    pub(super) fn gauge(&mut self, value: &Typed, wanted: &str, span: Span) -> Option<Gauge> {
        if let Operation::Market(gauge, Reading::Now) = value.expression.without_name().operation {
            return Some(gauge);
        }
        let message = format!("`{}` cannot {wanted}", self.files.text(value.span()));
        self.report.error(Code::WrongKind, span, message).help(
            "only `spot`, a series and `implied_volatility for 30 days` can; `choose at` sets the moment of a whole leg, and `, checked at 15:00` that of a `close when`",
        );
        None
    }
}
