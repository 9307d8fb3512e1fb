//! A leg's rules: when it trades, which option, at what price and how many.

use std::{borrow::Cow, collections::BTreeSet, sync::Arc};

use rust_decimal::Decimal;

use super::{dated::Dated, expression::Expression, stated::Stated};
use crate::{
    calendar::{Moment, Time},
    diagnostic::Span,
    instrument::{OptionType, Settlement},
};

#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub(crate) name: Arc<str>,
    pub(crate) side: Side,
    pub(crate) option_type: OptionType,
    pub(crate) flex: bool,
    /// The index of the `position` that it is part of. Such a leg has no rolls.
    pub(crate) position: Option<usize>,
    /// The leg's first line, up to the brace.
    pub(crate) span: Span,
    pub(crate) rules: Dated<LegRules>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Buy,
    Sell,
}

impl Side {
    /// A number of options as a lot's quantity: negative if short.
    pub(crate) fn signed(self, quantity: Decimal) -> Decimal {
        if self == Side::Sell { -quantity } else { quantity }
    }
}

/// The rules in force on a day, with every default filled in.
#[derive(Clone, Debug)]
pub(crate) struct LegRules {
    pub(crate) rolls: Vec<Roll>,
    /// `open when`: if it is false on a roll, the leg holds nothing until the next one.
    pub(crate) open_when: Option<Expression>,
    /// Any of these closes the leg's option.
    pub(crate) close_when: Vec<Closing>,
    /// The first that lists an expiry is taken. Never empty.
    pub(crate) roots: Vec<Root>,
    /// `choose at`: the moment of the roll, open, strike, quantity and solve rules. The start of the fill if unstated.
    pub(crate) choose_at: Moment,
    /// The first that has a strike to meet the strike rule is taken.
    pub(crate) expiries: Vec<Stated<ExpiryRule>>,
    /// The first that finds a strike is taken. Empty only if a solve without a condition sets the strike.
    pub(crate) strikes: Vec<StrikeRule>,
    /// The rule by which nothing opens where no expiry is listed, and the one where no strike meets the rules.
    pub(crate) skips_without_expiry: Option<Span>,
    pub(crate) skips_without_strike: Option<Span>,
    pub(crate) quantity: Stated<Quantity>,
    pub(crate) fill: Fill,
    /// The fill with bid and ask exchanged, if unstated. It never ends later than the fill of a roll that uses it.
    pub(crate) exit: Fill,
    pub(crate) valuation: Stated<Valuation>,
    /// `on monthly { ... }`: the rules instead on a day of all of some schedules, the most of them first.
    pub(crate) by_schedule: Vec<(Vec<usize>, LegRules)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Root {
    /// In upper case, if the leg or the header names one. A FLEX leg has none.
    pub(crate) name: Option<Stated<String>>,
    /// Always PM for a FLEX leg.
    pub(crate) settlement: Settlement,
}

/// `close when ..., checked every 5 minutes`
#[derive(Clone, Debug)]
pub(crate) struct Closing {
    pub(crate) when: Expression,
    /// In order. If there are none it is read as the exit starts: on each day after the opening one, and in a
    /// position on that day too if the exit starts later.
    pub(crate) times: Vec<Moment>,
    pub(crate) span: Span,
}

impl Closing {
    /// The first moment of a day at which it is read.
    pub(crate) fn start(&self, exit: &Fill) -> Moment {
        self.times.first().copied().unwrap_or_else(|| exit.start())
    }
}

impl LegRules {
    /// Whether the price of a fill or an exit that is written there is a bid or an ask.
    pub(crate) fn trades_at_a_side(&self, rule: Span) -> bool {
        self.fill.prices.iter().chain(&self.exit.prices).any(|price| match price.value {
            PriceRule::Quote(side, _) | PriceRule::Twap { side, .. } => price.span == rule && side != QuoteSide::Mid,
            PriceRule::Vwap { .. } | PriceRule::Model(_) => false,
        })
    }

    /// The rules of a day, given whether it is one of each schedule's.
    #[inline]
    pub(crate) fn on_day(&self, is_on: impl Fn(usize) -> bool) -> &LegRules {
        let found = self.by_schedule.iter().find(|(schedules, _)| schedules.iter().copied().all(&is_on));
        found.map_or(self, |(_, rules)| rules)
    }

    /// The rules of every kind of day.
    pub(crate) fn on_any_day(&self) -> impl Iterator<Item = &LegRules> {
        std::iter::once(self).chain(self.by_schedule.iter().map(|(_, rules)| rules))
    }

    pub(crate) fn may_settle(&self, settlement: Settlement) -> bool {
        self.roots.iter().any(|root| root.settlement == settlement)
    }

    /// The rule by which its option may expire on the day that it opens.
    pub(crate) fn same_day_rule(&self) -> Option<Span> {
        let is_early = self.fill.end() < Moment::Close;
        let allows = |rule: &&Stated<ExpiryRule>| match rule.value {
            ExpiryRule::Today => true,
            ExpiryRule::Between { least, most, .. } => least == 0 && (is_early || most == 0),
            _ => false,
        };
        self.expiries.iter().find(allows).map(|rule| rule.span)
    }

    /// What is read at `choose at` once the leg rolls: `open when`, the quantity and the strike rules.
    pub(crate) fn opening_expressions(&self) -> impl Iterator<Item = &Expression> {
        let quantity = self.quantity.value.expression();
        self.open_when.iter().chain([quantity]).chain(self.strikes.iter().flat_map(StrikeRule::expressions))
    }

    /// Whether another leg rolls on the same schedules. Those with a condition count only where there is no other.
    pub(crate) fn rolls_with(&self, other: &LegRules) -> bool {
        let schedules = |rules: &LegRules| -> BTreeSet<usize> {
            let rolls = rules.rolls.iter().filter(|roll| roll.when.is_none() || !rules.has_plain_roll());
            rolls.map(|roll| roll.schedule).collect()
        };
        schedules(self) == schedules(other)
    }

    /// Whether it has a roll with no condition, and so rolls on a run's first day.
    pub(crate) fn has_plain_roll(&self) -> bool {
        self.rolls.iter().any(|roll| roll.when.is_none())
    }
}

/// `roll monthly when ...`
#[derive(Clone, Debug)]
pub(crate) struct Roll {
    pub(crate) schedule: usize,
    pub(crate) when: Option<Expression>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ExpiryRule {
    /// `next monthly` is 1 and `second monthly` is 2, counting the schedule's dates after today.
    Scheduled {
        schedule: usize,
        nth: u32,
    },
    /// `nearest 45 days`; a tie goes to the later.
    NearestDays(i32),
    /// `at least 30 days`
    AtLeastDays(i32),
    /// `same as short_put`
    SameAs(usize),
    Today,
    /// `nearest 45 days between 30 and 60 days`, both included.
    Between {
        least: i32,
        most: i32,
        nearest: i32,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct StrikeRule {
    pub(crate) target: StrikeTarget,
    pub(crate) filters: Vec<Stated<Filter>>,
    pub(crate) bounds: Vec<Stated<Bound>>,
    pub(crate) span: Span,
}

impl StrikeRule {
    /// The target, then the limits of its filters and bounds.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let (StrikeTarget::Level(_, target)
        | StrikeTarget::Delta { delta: target, .. }
        | StrikeTarget::Price { amount: target, .. }) = &self.target;
        let filters = self.filters.iter().filter_map(|filter| match &filter.value {
            Filter::Above(limit) | Filter::Below(limit) => Some(limit),
            Filter::OutOfTheMoney | Filter::WithBid | Filter::NotOutermost => None,
        });
        let bounds = self.bounds.iter().map(|Stated { value: Bound::AtLeast(limit) | Bound::AtMost(limit), .. }| limit);
        std::iter::once(target).chain(filters).chain(bounds)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum StrikeTarget {
    /// A FLEX leg takes the level itself, whatever the rounding.
    Level(Rounding, Expression),
    /// `nearest 0.20 delta at 11:00`, or with no moment at that of the choice.
    Delta { delta: Expression, at: Option<Moment> },
    /// `highest with bid at most 2 points`
    Price { side: QuoteSide, aim: Aim, amount: Expression },
}

/// Which option a rule takes, by its price and an amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The furthest into the money of those priced at or below it.
    AtMost,
    /// The furthest out of the money of those priced at or above it.
    AtLeast,
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    AtOrAbove,
    AtOrBelow,
    Above,
    Below,
    Nearest,
}

/// Narrows the listed strikes that a rule chooses from. Applied in the order written.
#[derive(Clone, Debug)]
pub(crate) enum Filter {
    /// `out of the money`, strictly, against spot.
    OutOfTheMoney,
    /// `with a bid`
    WithBid,
    /// `not outermost`: drops the remaining strike that is furthest out of the money.
    NotOutermost,
    /// `above EXPRESSION`
    Above(Expression),
    /// `below EXPRESSION`
    Below(Expression),
}

/// Holds a target level within a limit, with a warning when it does.
#[derive(Clone, Debug)]
pub(crate) enum Bound {
    AtLeast(Expression),
    AtMost(Expression),
}

#[derive(Clone, Debug)]
pub(crate) enum Quantity {
    /// Unsigned.
    Stated(Expression),
    /// `quantity so that cash covers EXPRESSION`: the accounts, premium included, grow to this much per option by expiry.
    CashCovers(Expression),
}

impl Quantity {
    pub(crate) fn expression(&self) -> &Expression {
        let (Quantity::Stated(amount) | Quantity::CashCovers(amount)) = self;
        amount
    }
}

/// The first price that the data has is taken.
#[derive(Clone, Debug)]
pub(crate) struct Fill {
    /// Never empty.
    pub(crate) prices: Vec<Stated<PriceRule>>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PriceRule {
    Quote(QuoteSide, Moment),
    Vwap {
        from: Time,
        to: Time,
    },
    Twap {
        side: QuoteSide,
        from: Time,
        to: Time,
    },
    /// The price by the leg's valuation.
    Model(Moment),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum QuoteSide {
    Bid,
    Ask,
    Mid,
}

impl PriceRule {
    /// The first and the last moment that the price reads.
    pub(crate) fn window(self) -> (Moment, Moment) {
        match self {
            PriceRule::Quote(_, at) | PriceRule::Model(at) => (at, at),
            PriceRule::Vwap { from, to } | PriceRule::Twap { from, to, .. } => (from.into(), to.into()),
        }
    }
}

impl Fill {
    /// The same prices at another moment, if one is given. A window becomes the quote that it is an average of.
    pub(crate) fn at(&self, moment: Option<Moment>) -> Cow<'_, Fill> {
        let Some(moment) = moment else { return Cow::Borrowed(self) };
        let mut moved = self.clone();
        for price in &mut moved.prices {
            price.value = match price.value {
                PriceRule::Quote(side, _) | PriceRule::Twap { side, .. } => PriceRule::Quote(side, moment),
                PriceRule::Vwap { .. } => PriceRule::Quote(QuoteSide::Mid, moment),
                PriceRule::Model(_) => PriceRule::Model(moment),
            };
        }
        Cow::Owned(moved)
    }

    /// When the trade begins, so the latest that its rules may read.
    pub(crate) fn start(&self) -> Moment {
        self.prices.iter().map(|price| price.value.window().0).min().unwrap_or(Moment::Close)
    }

    /// When the trade is done, which is the time of its step.
    pub(crate) fn end(&self) -> Moment {
        self.prices.iter().map(|price| price.value.window().1).max().unwrap_or(Moment::Close)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Valuation {
    Quotes,
    /// `value by black at EXPRESSION`, a ratio read at the moment of each valuation.
    BlackAt(Expression),
    BlackOnSmile,
    Sabr {
        beta: f64,
    },
}

/// `solve cap.strike so that LEFT = RIGHT when CONDITION`
#[derive(Clone, Debug)]
pub(crate) struct Solve {
    pub(crate) leg: usize,
    pub(crate) left: Expression,
    pub(crate) right: Expression,
    /// Read with every leg at its own strike rule, before any solve.
    pub(crate) when: Option<Expression>,
    pub(crate) span: Span,
}
