//! The data that a strategy needs, worked out from its rules alone.

use std::cell::LazyCell;

use serde::Serialize;

use crate::{
    calendar::{Calendar, Date, Moment, Schedule},
    diagnostic::Span,
    instrument::Settlement,
    language::Strategy,
    market::series::{DIVIDENDS, SOQ, SPLITS, TBILL_4W, TBILL_13W, TOTAL_RETURN, VIX},
    rules::{
        Asset, Closing, Conventions, ExpiryRule, Expression, Fill, Filter, Gauge, Leg, LegRules, Operation, PriceRule,
        Property, QuoteSide, Reading, Rules, Stated, StrikeTarget, Valuation, Window,
    },
};

/// The next monthly expiry is always kept, so that a day whose chain lacks a weekly does not seem to have no chain.
const MONTH_DAYS: i32 = 36;
/// An estimate looks back a few days, when the option had longer to run.
const LOOK_BACK_DAYS: u32 = 20;
/// How far past an option's own expiry a model may look.
const REACH_DAYS: u32 = 380;

/// The data that a strategy needs.
///
/// ```
/// use rollbook::{Availability, Market, Strategy};
/// let needs = Strategy::shipped("CLL")?.needs();
/// assert!(needs.iter().any(|need| need.name() == "dividends"));
/// let findings = needs.against(&Market::synthetic())?;
/// assert!(findings.iter().all(|finding| finding.availability() == Availability::Present));
/// # Ok::<(), rollbook::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Needs {
    pub(super) strategy: Strategy,
    items: Vec<Need>,
}

/// One kind of data that a strategy needs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Need {
    name: String,
    description: String,
    #[serde(skip)]
    pub(super) kind: Kind,
    /// The first rule that needs it.
    #[serde(skip)]
    pub(super) rule: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Closes,
    SpotDuringDay(Moment),
    /// Of any settlement, for a model or a choice of roots.
    Chain(Option<Settlement>),
    /// Of a term in days.
    ImpliedVolatility(u32),
    BidAndAsk,
    QuotesDuringDay(Moment),
    Trades,
    OpeningQuotation,
    Dividends,
    /// The one-month bill rate, for forwards and discounting.
    DiscountRate,
    /// Whatever else a run meets on its way.
    EveryDay,
    /// An index into the strategy's series.
    Series(usize),
}

impl Need {
    pub(super) fn new(name: &str, description: &str, kind: Kind, rule: Span) -> Need {
        Need { name: name.to_owned(), description: description.to_owned(), kind, rule }
    }

    pub(super) fn is_same(&self, other: &Need) -> bool {
        (&self.name, &self.description) == (&other.name, &other.description)
    }

    /// What holds it in a market folder: `underlying`, `options`, `trades` or a series' name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is needed of that, in a few words.
    pub fn description(&self) -> &str {
        &self.description
    }
}

impl Strategy {
    /// The data that the rules need, on any date.
    pub fn needs(&self) -> Needs {
        let mut items: Vec<Need> = Vec::new();
        for need in self.rules().with_parts().flat_map(|rules| Survey::of(rules, rule_changes(rules)).items) {
            if items.iter().all(|known| !known.is_same(&need)) {
                items.push(need);
            }
        }
        Needs { strategy: self.clone(), items }
    }
}

fn rule_changes(rules: &Rules) -> impl Iterator<Item = Date> {
    let changes = rules.legs.iter().flat_map(|leg| leg.rules.changes.iter().map(|period| period.from));
    changes.chain(rules.conventions.changes.iter().map(|period| period.from)).chain([Calendar::FIRST])
}

/// The most trading days that a rule looks back, here or in a strategy that is held.
pub(super) fn days_back(rules: &Rules) -> u32 {
    rules.with_parts().map(|rules| Survey::of(rules, rule_changes(rules)).days_back).max().unwrap_or(0)
}

/// The data that a strategy's own rules need on a date.
pub(super) fn needs_on(rules: &Rules, date: Date) -> Vec<Need> {
    Survey::of(rules, std::iter::once(date)).items
}

impl Needs {
    /// Each kind of data.
    pub fn iter(&self) -> impl Iterator<Item = &Need> {
        self.items.iter()
    }

    /// Every series that a run may read: those that the rules name, and those that estimates and models rest on.
    pub fn series(&self) -> Vec<&str> {
        let rules = self.strategy.rules();
        let named = rules.with_parts().flat_map(|rules| &rules.series).map(|series| &*series.name);
        let named = named.chain(rules.style.delivers_shares().then_some(SPLITS));
        let mut names: Vec<&str> = named.chain([SOQ, DIVIDENDS, TOTAL_RETURN, TBILL_4W, TBILL_13W, VIX]).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// No option that expires more calendar days ahead than this can change a run's levels.
    pub fn max_days_to_expiry(&self) -> u32 {
        self.strategy.rules().with_parts().map(Needs::reach).max().unwrap_or(0)
    }

    fn reach(rules: &Rules) -> u32 {
        let dates = LazyCell::new(|| Schedule::dates_of_all(&rules.schedules, &rules.calendar));
        let days = |rule: &Stated<ExpiryRule>| match rule.value {
            ExpiryRule::Scheduled { schedule, nth } => {
                let spans = dates[schedule].windows(nth as usize + 1);
                spans.filter_map(|span| Some(span.last()?.days_since(*span.first()?))).max().unwrap_or(i32::MAX)
            }
            // With none nearer listed, these take an expiry however far it is.
            ExpiryRule::NearestDays(_) | ExpiryRule::AtLeastDays(_) => Calendar::LAST.days_since(Calendar::FIRST),
            ExpiryRule::Between { most, .. } => most,
            ExpiryRule::SameAs(_) | ExpiryRule::Today => 0,
        };
        let (legs, terms) = (|| rules.all_leg_rules(), rules.implied_terms());
        let expiries = || legs().flat_map(|rules| &rules.expiries);
        let looks_further =
            !terms.is_empty() || legs().any(|rules| !matches!(rules.valuation.value, Valuation::Quotes));
        let reach = if looks_further { REACH_DAYS } else { 0 };
        let longest = expiries().map(days).fold(MONTH_DAYS, i32::max).unsigned_abs();
        terms.iter().map(|(term, _)| *term).fold(longest, u32::max) + LOOK_BACK_DAYS + reach
    }

    /// Whether a rule looks back over implied volatility, so that a run needs the options of days before it opens.
    ///
    /// ```
    /// assert!(!rollbook::Strategy::shipped("PUT")?.needs().reads_earlier_chains());
    /// # Ok::<(), rollbook::Error>(())
    /// ```
    pub fn reads_earlier_chains(&self) -> bool {
        self.strategy.rules().with_parts().any(|rules| !rules.implied_terms().is_empty())
    }
}

/// A walk over the rules, one date at a time.
struct Survey<'a> {
    rules: &'a Rules,
    conventions: &'a Conventions,
    items: Vec<Need>,
    days_back: u32,
}

impl<'a> Survey<'a> {
    fn of(rules: &'a Rules, dates: impl Iterator<Item = Date>) -> Survey<'a> {
        let mut survey = Survey { rules, conventions: &rules.conventions.initial, items: Vec::new(), days_back: 0 };
        for date in dates {
            survey.conventions = rules.conventions.on(date);
            survey.all(date);
        }
        survey
    }

    fn all(&mut self, date: Date) {
        let rules = self.rules;
        self.add(Kind::Closes, rules.underlying.span);
        let all = || rules.legs.iter().flat_map(|leg| leg.rules.on(date).on_any_day().map(move |rules| (leg, rules)));
        all().for_each(|(leg, rules)| self.leg(leg, rules, date));
        for (leg, own) in all() {
            let Some(position) = leg.position.map(|position| &rules.positions[position]) else { continue };
            position.opening_conditions().for_each(|condition| self.expression(condition, own.fill.start()));
            position.close_when.iter().for_each(|closing| self.closing(closing, &own.exit));
        }
        for solve in &rules.solves {
            let at = rules.legs[solve.leg].rules.on(date).choose_at;
            [&solve.left, &solve.right].into_iter().chain(&solve.when).for_each(|side| self.expression(side, at));
        }
        if let Some(holding) = &rules.holding {
            all().for_each(|(_, rules)| self.add(Kind::SpotDuringDay(rules.fill.end()), holding.span));
        }
        if let Some(rule) = rules
            .dividends()
            .filter(|_| rules.holding.is_some() || !rules.style.delivers_shares() || rules.keeps_shares())
        {
            self.add(Kind::Dividends, rule);
        }
        for holding in &rules.traded {
            for (expression, at) in holding.expressions() {
                self.expression(expression, at);
                self.add(Kind::SpotDuringDay(at), holding.span);
            }
            if let Asset::Series(index) = holding.asset {
                self.add(Kind::Series(index), holding.span);
            }
        }
        for account in &rules.collateral.accounts {
            account.interest.iter().for_each(|interest| self.add(Kind::Series(interest.series), account.span));
        }
        let first_fill = all().map(|(_, rules)| rules.fill.start()).min().unwrap_or(Moment::Close);
        rules.collateral.resets().for_each(|(_, to, _)| self.expression(to, first_fill));
    }

    fn leg(&mut self, leg: &Leg, rules: &LegRules, date: Date) {
        let (at, settlements) = (rules.choose_at, self.rules.settlements(leg, rules, date));
        if !leg.flex {
            self.add(Kind::Chain(if let [only] = settlements[..] { Some(only) } else { None }), leg.span);
        }
        match &rules.valuation.value {
            Valuation::Quotes => {}
            Valuation::BlackAt(volatility) => {
                self.expression(volatility, Moment::Close);
                self.add(Kind::DiscountRate, rules.valuation.span);
            }
            Valuation::BlackOnSmile | Valuation::Sabr { .. } => {
                self.add(Kind::Chain(None), rules.valuation.span);
                self.add(Kind::DiscountRate, rules.valuation.span);
            }
        }
        if settlements.contains(&Settlement::Am) && self.conventions.settle_at_close.is_none() {
            self.add(Kind::OpeningQuotation, leg.span);
        }
        for price in rules.fill.prices.iter().chain(&rules.exit.prices) {
            self.add(Kind::QuotesDuringDay(price.value.window().1), price.span);
        }
        // A fallback is needed only on the days that it applies, so the first choice alone says what the data must have.
        for price in rules.fill.prices.first().into_iter().chain(rules.exit.prices.first()) {
            match price.value {
                PriceRule::Vwap { .. } if self.conventions.trade_at_close.is_none() => {
                    self.add(Kind::Trades, price.span)
                }
                PriceRule::Quote(QuoteSide::Mid, _)
                | PriceRule::Twap { side: QuoteSide::Mid, .. }
                | PriceRule::Model(_) => {}
                _ => self.add(Kind::BidAndAsk, price.span),
            }
        }
        if let Some(slippage) = self.conventions.slippage.as_ref().filter(|_| !leg.flex) {
            self.add(Kind::BidAndAsk, slippage.span);
        }
        let conditions = rules.rolls.iter().flat_map(|roll| &roll.when);
        conditions.chain(rules.opening_expressions()).for_each(|expression| self.expression(expression, at));
        rules.close_when.iter().for_each(|closing| self.closing(closing, &rules.exit));
        for rule in &rules.strikes {
            match rule.target {
                StrikeTarget::Delta { at: stated, .. } => {
                    self.add(Kind::QuotesDuringDay(stated.unwrap_or(at)), rule.span);
                    self.add(Kind::DiscountRate, rule.span);
                }
                StrikeTarget::Price { side, .. } => {
                    self.add(Kind::QuotesDuringDay(at), rule.span);
                    if side != QuoteSide::Mid {
                        self.add(Kind::BidAndAsk, rule.span);
                    }
                }
                StrikeTarget::Level(..) => {}
            }
            for filter in rule.filters.iter().filter(|filter| matches!(filter.value, Filter::OutOfTheMoney)) {
                self.add(Kind::SpotDuringDay(at), filter.span);
            }
        }
    }

    fn closing(&mut self, closing: &Closing, exit: &Fill) {
        self.add(Kind::QuotesDuringDay(closing.start(exit)), closing.span);
        self.expression(&closing.when, closing.start(exit));
    }

    fn expression(&mut self, expression: &Expression, now: Moment) {
        expression.walk(&mut |part| {
            match part.operation {
                Operation::Market(Gauge::Spot, Reading::Now) => self.add(Kind::SpotDuringDay(now), part.span),
                Operation::Market(Gauge::Spot, Reading::At(at)) => self.add(Kind::SpotDuringDay(at), part.span),
                Operation::Market(gauge, _) | Operation::Window(Window { gauge, .. }) => match gauge {
                    Gauge::Spot => {}
                    Gauge::Series(index) => self.add(Kind::Series(index), part.span),
                    Gauge::ImpliedVolatility(term) => {
                        self.add(Kind::ImpliedVolatility(term), part.span);
                        self.add(Kind::DiscountRate, part.span);
                    }
                },
                Operation::Options(_) => {
                    self.add(Kind::QuotesDuringDay(now), part.span);
                    self.add(Kind::DiscountRate, part.span);
                }
                _ => match part.operation.property() {
                    Some(Property::Greek(_)) => self.add(Kind::DiscountRate, part.span),
                    Some(Property::Margin) => self.add(Kind::SpotDuringDay(now), part.span),
                    Some(Property::Bid | Property::Ask) => self.add(Kind::BidAndAsk, part.span),
                    _ => {}
                },
            }
            self.days_back = self.days_back.max(part.operation.look_back().map_or(0, |(_, days)| days));
        });
    }

    fn add(&mut self, kind: Kind, rule: Span) {
        let (name, description) = match kind {
            Kind::SpotDuringDay(at) | Kind::QuotesDuringDay(at)
                if at == Moment::Close || self.conventions.trade_at_close.is_some() =>
            {
                return;
            }
            Kind::Closes => ("underlying", "daily closes"),
            Kind::SpotDuringDay(_) => ("underlying", "levels during the day"),
            Kind::Chain(Some(Settlement::Am)) => ("options", "AM-settled quotes"),
            Kind::Chain(Some(Settlement::Pm)) => ("options", "PM-settled quotes"),
            Kind::Chain(None) if self.rules.legs.iter().any(|leg| leg.span == rule) => {
                ("options", "quotes of either root")
            }
            Kind::Chain(None) => ("options", "quotes to fit the model to"),
            Kind::ImpliedVolatility(_) => ("options", "quotes that give the implied volatility"),
            Kind::BidAndAsk => ("options", "bids and asks"),
            Kind::QuotesDuringDay(_) => ("options", "quotes during the day"),
            Kind::Trades => ("trades", "trades in the VWAP window"),
            Kind::OpeningQuotation => (SOQ, "special opening quotations"),
            Kind::Dividends => (DIVIDENDS, "dividends, or `total_return`"),
            Kind::DiscountRate => (TBILL_4W, "the rate for forwards and discounting"),
            Kind::EveryDay => return,
            Kind::Series(index) => (&*self.rules.series[index].name, "a series that the rules name"),
        };
        if !self.items.iter().any(|need| need.name == name && need.description == description) {
            self.items.push(Need::new(name, description, kind, rule));
        }
    }
}
