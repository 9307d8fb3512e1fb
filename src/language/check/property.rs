//! A property of a leg, a group or a position, and which of their options it means.

use super::{
    checker::Checker,
    names::{Meaning, Namespace},
    typed::{Context, Typed},
    vocabulary::{COUNT, PROPERTIES},
};
use crate::{
    diagnostic::{
        Code, Span,
        wording::{self, excerpt},
    },
    language::syntax::tree::{Name, Prefix},
    rules::{Operation, Property, Unit, Version, Which},
    valuation::Greek,
};

/// What a property is of.
enum Owner {
    Leg(usize),
    Group(Vec<usize>),
    Position(usize),
}

/// A property as a rule writes it.
#[derive(Clone, Copy)]
struct Written<'a> {
    prefix: Option<Prefix>,
    owner: Option<&'a Name>,
    name: &'a Name,
    property: Property,
    context: Context,
    span: Span,
}

impl Written<'_> {
    /// With this word before it instead.
    fn after(self, word: &str) -> String {
        format!("{word} {}{}", self.owner.map(|owner| format!("{}.", owner.text)).unwrap_or_default(), self.name.text)
    }

    fn needs_a_past(self) -> bool {
        matches!(self.property, Property::Profit | Property::BestProfit | Property::DaysHeld)
    }
}

fn is_of_a_leg(property: Property) -> bool {
    !matches!(property, Property::BestProfit | Property::Count)
}

fn is_of_a_position(property: Property) -> bool {
    use Property as P;
    !matches!(property, P::Strike | P::Quantity | P::Price | P::Bid | P::Ask | P::Greek(Greek::ImpliedVolatility))
}

fn property_called(word: &str) -> Option<(Property, Unit)> {
    PROPERTIES.into_iter().chain([COUNT]).find(|(known, _)| *known == word).map(|(_, found)| found)
}

/// Whether a leg has the property of this name, and whether a position has.
pub(crate) fn owners_of(word: &str) -> (bool, bool) {
    property_called(word).map_or((false, false), |(property, _)| (is_of_a_leg(property), is_of_a_position(property)))
}

impl<'a> Checker<'a> {
    pub(super) fn property(
        &mut self,
        prefix: Option<Prefix>,
        owner: Option<&'a Name>,
        name: &'a Name,
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        if let (None, None, Some((Property::Greek(greek), unit))) = (prefix, owner, property_called(&name.key))
            && context.is_of_holding
            && greek != Greek::ImpliedVolatility
        {
            return Some(Typed::leaf(Operation::Options(greek), unit, span));
        }
        let found = self.owner(owner, name, context);
        let (property, unit) = self.property_named(name, matches!(found, Some(Owner::Position(_))))?;
        let written = Written { prefix, owner, name, property, context, span };
        let operation = match found? {
            Owner::Position(position) => self.of_position(position, written)?,
            Owner::Group(legs) if !matches!(property, Property::Premium | Property::Profit | Property::Margin) => {
                let first = &self.names.legs[*legs.first()?].name.text;
                let fault = self.report.error(Code::WrongKind, span, format!("a group has no `{}`", name.key));
                fault.help(format!(
                    "read its `premium`, `profit` or `margin`, or one leg's, as in `{first}.{}`",
                    name.key
                ));
                return None;
            }
            Owner::Group(legs) => self.of_legs(legs, written)?,
            Owner::Leg(leg) => self.of_legs(vec![leg], written)?,
        };
        Some(Typed::leaf(operation, unit, span))
    }

    fn owner(&mut self, owner: Option<&'a Name>, name: &Name, context: Context) -> Option<Owner> {
        if let Some(owner) = owner {
            let symbol = self.names.resolve(Namespace::Leg, owner, &[])?;
            return match self.names.meanings[symbol] {
                Meaning::Leg(leg) => Some(Owner::Leg(leg)),
                Meaning::Group(members) => self.names.members(members, &mut self.report).map(Owner::Group),
                Meaning::Position(position) => Some(Owner::Position(position)),
                _ => None,
            };
        }
        let own = context.leg.map(Owner::Leg).or(context.position.map(Owner::Position));
        if own.is_none() {
            let word = &name.text;
            let example = format!("{}.{word}", self.names.leg_names(None).next().unwrap_or("puts"));
            let fault =
                self.report.error(Code::UnknownName, name.span, format!("outside a leg, `{word}` needs its leg"));
            match self.names.legs.len() {
                1 => fault.write(&example),
                _ => fault.help(format!("say which, as in `{example}`")),
            };
        }
        own
    }

    fn property_named(&mut self, name: &Name, of_position: bool) -> Option<(Property, Unit)> {
        let found = property_called(&name.key);
        if found.is_none() {
            let (owner, has): (_, fn(Property) -> bool) =
                if of_position { ("position", is_of_a_position) } else { ("leg", is_of_a_leg) };
            let words = || {
                PROPERTIES.into_iter().chain([COUNT]).filter(|(_, (property, _))| has(*property)).map(|(word, _)| word)
            };
            let meant = match &*name.key {
                "dte" | "days" => Some("days_left"),
                "age" => Some("days_held"),
                "pnl" | "gain" => Some("profit"),
                "credit" => Some("premium"),
                "expiration" => Some("expiry"),
                "exposure" => Some("delta"),
                "open" | "number" if of_position => Some("count"),
                "mid" if !of_position => Some("price"),
                "iv" if !of_position => Some("implied_volatility"),
                other => wording::nearest(other, words()),
            };
            let message = format!("a {owner} has no property `{}`", self.files.text(name.span));
            let fault = self.report.error(Code::UnknownName, name.span, message);
            match meant {
                Some(word) => fault.help(format!("did you mean `{word}`?")).fix(name.span, word),
                None => fault.help(format!("a {owner} has {}", wording::quoted(words(), "and"))),
            };
        }
        found
    }

    fn of_legs(&mut self, legs: Vec<usize>, written: Written<'a>) -> Option<Operation> {
        let Written { prefix, property, context, span, name, .. } = written;
        let version = if let Some(Prefix::Version(version)) = prefix { version } else { context.default_version() };
        let is_unplaced = context.is_anywhere && written.owner.is_none();
        if !is_unplaced && (prefix == Some(Prefix::Total) || !is_of_a_leg(property)) {
            let word = if prefix == Some(Prefix::Total) { "total" } else { &name.key };
            let fault = self.report.error(Code::NeedsPosition, span, format!("only a position has a `{word}`"));
            match self.names.position_of(self.names.legs[*legs.first()?]) {
                Some(position) => {
                    let position = &self.names.positions[position][0].name.text;
                    fault.help(format!("name the position, as in `{position}.{}`", name.key))
                }
                None => fault.help("put the leg in a `position NAME { ... }` block, and name that"),
            };
            return None;
        }
        for leg in legs.iter().filter(|_| !is_unplaced) {
            self.require_visible(*leg, version, context, span)?;
            let definition = self.names.legs[*leg];
            if matches!(property, Property::Bid | Property::Ask) && definition.kind.is_some_and(|kind| kind.flex) {
                let fault = self.report.error(Code::FlexLeg, span, format!("a FLEX leg has no `{}`", name.key));
                fault.label(definition.span, "a FLEX leg").help("read its `price`, which its model gives");
                return None;
            }
        }
        if written.needs_a_past() && version == Version::New && !context.is_of_holding {
            let message = format!("a new position has no {} yet", name.key);
            let fault = self.report.error(Code::WrongKind, span, message);
            match context.position {
                Some(_) => fault.help("read it in `close when`, or read the `total` of the positions that are open"),
                None => fault.write(&written.after("held")),
            };
            return None;
        }
        Some(Operation::Legs { legs, version, property })
    }

    /// A position's leg may hold many options, so only that position's own rules can say which they mean.
    pub(super) fn require_visible(&mut self, leg: usize, version: Version, context: Context, span: Span) -> Option<()> {
        let definition = self.names.legs[leg];
        let Some(position) = self.names.position_of(definition).filter(|_| !context.is_anywhere) else {
            return Some(());
        };
        let (leg, name) = (excerpt(&definition.name.text), excerpt(&self.names.positions[position][0].name.text));
        if context.position != Some(position) {
            let message = format!("`{leg}` is a leg of `{name}`, of which many may be open");
            let fault = self.report.error(Code::NotInPosition, span, message);
            fault.help(format!("read the totals instead, as in `held {name}.count` or `held {name}.delta`"));
            return None;
        }
        if version != context.default_version() {
            let (message, which) = match version {
                Version::Held => (format!("many of `{name}` may be held, each with its own `{leg}`"), "about to open"),
                Version::New => ("a rule that closes a position has no new one to read".to_owned(), "that it closes"),
            };
            let help = format!(
                "without `held` or `new` it reads the one {which}; `total {name}.delta` is of all that are open"
            );
            self.report.error(Code::WhichPosition, span, message).help(help);
            return None;
        }
        Some(())
    }

    fn of_position(&mut self, position: usize, written: Written<'a>) -> Option<Operation> {
        let Written { property, span, name, .. } = written;
        if !is_of_a_position(property) {
            let leg = self.names.leg_names(Some(position)).next().unwrap_or("puts");
            let or_market =
                if matches!(property, Property::Greek(_)) { ", or `implied_volatility for 30 days`" } else { "" };
            let fault = self.report.error(Code::WrongKind, span, format!("a position has no `{}`", name.key));
            fault.help(format!("read one leg's, as in `{leg}.{}`{or_market}", name.key));
            return None;
        }
        let which = self.which(position, written)?;
        let (message, help) = match which {
            Which::This(Version::New) if written.needs_a_past() => {
                let position = &self.names.positions[position][0].name.text;
                let help = format!("for those that are open, write `total {position}.{}`", name.key);
                (format!("a new position has no `{}` yet", name.key), help)
            }
            Which::Standing | Which::Carried if property == Property::BestProfit && !written.context.is_anywhere => (
                "each position has its own `best_profit`".to_owned(),
                "read it in that position's `close when`".to_owned(),
            ),
            _ => return Some(Operation::Position { position, which, property }),
        };
        self.report.error(Code::WrongKind, span, message).help(help);
        None
    }

    fn which(&mut self, position: usize, written: Written<'a>) -> Option<Which> {
        let Written { prefix, owner, property, context, span, .. } = written;
        let is_one = context.position == Some(position) && property != Property::Count;
        let (held, new) = (Some(Prefix::Version(Version::Held)), Some(Prefix::Version(Version::New)));
        let text = self.files.text(span);
        let (message, help, fix) = match context.position {
            _ if context.is_anywhere => return Some(Which::Standing),
            // A leg outside any position may be decided ahead of its moment, when only yesterday's are known.
            None if prefix == held || (prefix.is_none() && context.reads_held) => return Some(Which::Carried),
            None if context.is_of_holding => return Some(Which::Standing),
            None => (
                "outside a position, a rule can only read those carried into the day".to_owned(),
                format!("write `{}`", written.after("held")),
                Some(written.after("held")),
            ),
            _ if prefix == Some(Prefix::Total) => return Some(Which::Standing),
            _ if is_one && context.reads_held && prefix != new => return Some(Which::This(Version::Held)),
            _ if prefix == held => return Some(Which::Carried),
            _ if is_one && !context.reads_held && (prefix == new || owner.is_none()) => {
                return Some(Which::This(Version::New));
            }
            _ if prefix == new => (
                "only the rules that open a position can read the `new` one".to_owned(),
                format!("for all that are open, write `{}`", written.after("total")),
                None,
            ),
            _ if is_one => (
                format!("`{text}` may be of the position about to open, or of those that are open"),
                format!("write `{}` or `{}`", written.after("new"), written.after("total")),
                None,
            ),
            _ => return Some(Which::Standing),
        };
        let fault = self.report.error(Code::WhichPosition, span, message);
        fault.help(help);
        fix.map(|fix| fault.fix(span, fix));
        None
    }
}
