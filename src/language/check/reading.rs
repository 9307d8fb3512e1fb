//! What a name in an expression reads: a parameter, a `let`, the market or a leg.

use super::{
    Checker,
    expression::{Context, Typed, Written, default_version},
    names::{Meaning, Namespace},
};
use crate::{
    diagnostic::{Code, Span, wording},
    language::syntax::tree::{self, Name},
    market::series::{SeriesDefinition, SeriesUnit},
    rules::{Operation, Property, Reading, Unit, Version},
};

pub(super) const MARKET_WORDS: [&str; 3] = ["spot", "portfolio", "today"];
pub(super) const PROPERTIES: [(&str, (Property, Unit)); 8] = [
    ("strike", (Property::Strike, Unit::Points)),
    ("expiry", (Property::Expiry, Unit::Date)),
    ("days_left", (Property::DaysLeft, Unit::Days)),
    ("quantity", (Property::Quantity, Unit::Number)),
    ("price", (Property::Price, Unit::Points)),
    ("delta", (Property::Delta, Unit::Number)),
    ("premium", (Property::Premium, Unit::Points)),
    ("profit", (Property::Profit, Unit::Points)),
];
/// Ten years of trading days.
const MOST_DAYS_AGO: i32 = 2520;

pub(super) fn unit_of_series(series: &SeriesDefinition) -> Unit {
    match series.unit {
        SeriesUnit::Points => Unit::Points,
        SeriesUnit::Percent => Unit::Ratio,
        SeriesUnit::Number => Unit::Number,
    }
}

impl<'a> Checker<'a> {
    /// A bare name. The strategy's own names come first, so that a new word of the language never changes a file.
    pub(super) fn named_value(&mut self, name: &'a Name, context: Context, keywords: &[&'static str]) -> Option<Typed> {
        let (span, is_property) = (name.span, PROPERTIES.iter().any(|(word, _)| **word == *name.key));
        if self.lookup(Namespace::Value, name).is_none() {
            match &*name.key {
                "spot" => return Some(Typed::leaf(Operation::Spot(Reading::Now), Unit::Points, span)),
                "portfolio" => return Some(Typed::leaf(Operation::Portfolio, Unit::Points, span)),
                "today" => return Some(Typed::leaf(Operation::Today, Unit::Date, span)),
                _ if is_property => return self.property(None, None, name, span, context),
                _ => {}
            }
            let own = PROPERTIES.iter().map(|(word, _)| *word).filter(|_| context.leg.is_some());
            let words: Vec<&str> =
                keywords.iter().copied().chain(MARKET_WORDS).chain(["true", "false"]).chain(own).collect();
            self.resolve(Namespace::Value, name, &words);
            return None;
        }
        let symbol = self.resolve(Namespace::Value, name, &[])?;
        if is_property && context.is_condition && context.leg.is_some() {
            let (word, kind) = (&name.text, self.symbols[symbol].kind.phrase());
            let fault =
                self.report.warning(Code::ShadowedName, span, format!("`{word}` here is {kind}, not the leg's"));
            let version = if context.reads_held { "held" } else { "new" };
            fault.label(self.symbols[symbol].definition.unwrap_or(span), "defined here");
            fault.help(format!("for the leg's, write `{version} {word}`; otherwise give the definition another name"));
        }
        match self.meanings[symbol].clone() {
            Meaning::Parameter(literal, at) => {
                Some(Typed::literal(literal, span, at.map(|span| Written { span, is_parameter: true })))
            }
            Meaning::Let(body) => self.expand(symbol, body, span, context),
            Meaning::Series(series) => {
                let unit = unit_of_series(&series);
                let index = self.series.iter().position(|known| *known == series).unwrap_or_else(|| {
                    self.series.push(series);
                    self.series.len() - 1
                });
                Some(Typed::leaf(Operation::Series(index, Reading::Now), unit, span))
            }
            _ => None,
        }
    }

    pub(super) fn reading_at(&mut self, name: &'a Name, moment: &'a tree::Expression, span: Span) -> Option<Typed> {
        let reading = self.moment(moment).map(Reading::At);
        self.market_reading(name, reading, span)
    }

    pub(super) fn reading_ago(
        &mut self,
        name: &'a Name,
        count: Option<&'a tree::Expression>,
        span: Span,
    ) -> Option<Typed> {
        let days =
            count.map_or(Some(1), |count| self.count_of_days(count, "a count of trading days", 1..=MOST_DAYS_AGO));
        self.market_reading(name, days.map(|days| Reading::DaysAgo(days.unsigned_abs())), span)
    }

    fn market_reading(&mut self, name: &'a Name, reading: Option<Reading>, span: Span) -> Option<Typed> {
        let now = self.named_value(name, Context::ANYWHERE, &[])?;
        let operation = match now.expression.operation {
            Operation::Spot(_) => Operation::Spot(reading?),
            Operation::Series(index, _) => Operation::Series(index, reading?),
            _ => {
                let message = format!("`{}` cannot be read at another moment", self.text(name.span));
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
            (Some(leg), _) => self.legs_named(leg),
            (None, Some(own)) => Some(vec![own]),
            (None, None) => {
                let (word, first) = (&name.text, self.legs.first().map(|leg| &*self.symbols[*leg].name));
                let fault =
                    self.report.error(Code::UnknownName, name.span, format!("outside a leg, `{word}` needs its leg"));
                let example = format!("{}.{word}", first.unwrap_or("puts"));
                match self.legs.len() {
                    1 => fault.write(&example),
                    _ => fault.help(format!("say which, as in `{example}`")),
                };
                None
            }
        };
        let (property, unit) = self.property_named(name)?;
        let (legs, stated) = (legs?, version);
        let version = stated.unwrap_or(default_version(context));
        let group = leg.and_then(|leg| self.lookup(Namespace::Leg, leg)).map(|symbol| &self.meanings[symbol]);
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
            let message = format!("a leg has no property `{}`", self.text(name.span));
            let fault = self.report.error(Code::UnknownName, name.span, message);
            match meant {
                Some(word) => fault.help(format!("did you mean `{word}`?")).fix(name.span, word),
                None => fault.help(format!("a leg has {}", wording::quoted(words(), "and"))),
            };
        }
        found
    }
}
