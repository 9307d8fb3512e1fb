//! The prices at which a leg opens and closes.

use super::{checker::Checker, each::each, leg_head::LegHead, vocabulary::phrase};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Span, wording::excerpt},
    language::syntax::{
        Literal,
        tree::{Expression, Price},
    },
    rules::{Fill, PriceRule, QuoteSide, Side, Stated, Valuation},
};

/// The fill's prices on the other side of the market. Where the fill's time is the position's, they are at the close.
pub(super) fn usual_exit(fill: &Fill, leg: LegHead<'_>) -> Fill {
    let other = |side| match side {
        QuoteSide::Bid => QuoteSide::Ask,
        QuoteSide::Ask => QuoteSide::Bid,
        QuoteSide::Mid => QuoteSide::Mid,
    };
    let mut exit = fill.at(leg.entry.map(|_| Moment::Close)).into_owned();
    for price in &mut exit.prices {
        if let PriceRule::Quote(side, _) | PriceRule::Twap { side, .. } = &mut price.value {
            *side = other(*side);
        }
    }
    exit
}

impl<'a> Checker<'a> {
    pub(super) fn fill(&mut self, prices: &'a [Stated<Price>], span: Span, leg: LegHead<'a>) -> Option<Fill> {
        let is_timed = |price: &&Stated<Price>| !matches!(price.value, Price::Quote(_, None) | Price::Model(None));
        if let Some(price) = prices.iter().find(is_timed) {
            self.require_no_entry_time(leg, price.span, "give the price no time, as in `fill market`")?;
        }
        let usual = leg.position.map(|_| leg.entry.map_or(Moment::Close, |entry| entry.value));
        self.prices(prices, span, leg.kind.side == Side::Sell, usual)
    }

    pub(super) fn exit(&mut self, prices: &'a [Stated<Price>], span: Span, leg: LegHead<'a>) -> Option<Fill> {
        self.prices(prices, span, leg.kind.side == Side::Buy, leg.position.map(|_| Moment::Close))
    }

    /// For a setting that states a time of opening.
    pub(super) fn require_no_entry_time(&mut self, leg: LegHead<'a>, span: Span, help: &str) -> Option<()> {
        let Some(entry) = leg.entry else { return Some(()) };
        let fault = self.report.error(Code::TwoMoments, span, "the position already says when it opens");
        fault.label(entry.span, "here").help(help);
        None
    }

    /// `usual` is the moment of a price that states none, where that is allowed.
    fn prices(&mut self, prices: &'a [Stated<Price>], span: Span, sells: bool, usual: Option<Moment>) -> Option<Fill> {
        let prices = each(prices, |price| Some(Stated { value: self.price(price, sells, usual)?, span: price.span }))?;
        Some(Fill { prices, span })
    }

    fn price(&mut self, price: &'a Stated<Price>, sells: bool, usual: Option<Moment>) -> Option<PriceRule> {
        let mut moment = |at: &'a Option<Expression>| match at {
            Some(at) => self.moment(at),
            None => usual.or_else(|| {
                let timed = format!("{} at close", self.files.text(price.span));
                let fault = self.report.error(Code::Syntax, price.span, "this price needs its moment");
                fault.fix(price.span, &timed).help(format!("write `{timed}`, or give a time such as `11:00`"));
                None
            }),
        };
        let market = if sells { QuoteSide::Bid } else { QuoteSide::Ask };
        let (side, from, to) = match &price.value {
            Price::Quote(side, at) => return Some(PriceRule::Quote(side.unwrap_or(market), moment(at)?)),
            Price::Model(at) => return Some(PriceRule::Model(moment(at)?)),
            Price::Window(side, from, to) => (side, self.moment(from), self.moment(to)),
        };
        let bell = self.calendar.hours().close;
        let [from, to] = [from?, to?].map(|moment| if let Moment::At(time) = moment { time } else { bell });
        if from >= to {
            let message = format!("this window starts at {} and ends at {}", phrase(from.into()), phrase(to.into()));
            self.report
                .error(Code::EmptyWindow, price.span, message)
                .help("give the earlier time first, as in `from 11:30 to 12:00`");
            return None;
        }
        Some(side.map_or(PriceRule::Vwap { from, to }, |side| PriceRule::Twap { side, from, to }))
    }

    /// The leg's `choose at`.
    pub(super) fn choice_moment(&mut self, stated: Option<Stated<Moment>>, fill: &Fill) -> Moment {
        let Some(Stated { value, span }) = stated else { return fill.start() };
        if value > fill.start() {
            let start = phrase(fill.start());
            let message = format!("the option is chosen at {}, but its trade starts at {start}", phrase(value));
            let fault = self.report.error(Code::LookAhead, span, message);
            fault.label(fill.span, "the trade").help(format!("choose at {start} or before, or trade later"));
        }
        value.min(fill.start())
    }

    /// Checks that a leg's prices go with its valuation and its side. `exit` is none if unstated.
    pub(super) fn check_prices(
        &mut self,
        leg: LegHead<'a>,
        fill: &Fill,
        exit: Option<&Fill>,
        valuation: &Stated<Valuation>,
    ) {
        let has_model = !matches!(valuation.value, Valuation::Quotes);
        let models = "add `value by sabr`, `value by black on smile` or `value by black at vix` to the leg";
        if leg.kind.flex && !has_model {
            let message = format!("`{}` is a FLEX leg, which has no quotes to value it by", excerpt(leg.name));
            self.report.error(Code::NeedsModel, valuation.span, message).help(models);
        }
        let sells_to_open = leg.kind.side == Side::Sell;
        for (fill, sells) in [(Some(fill), sells_to_open), (exit, !sells_to_open)] {
            for Stated { value, span } in fill.iter().flat_map(|fill| &fill.prices) {
                match value {
                    PriceRule::Model(_) if has_model || leg.kind.flex => {}
                    PriceRule::Model(_) => {
                        self.report
                            .error(Code::NeedsModel, *span, "this price needs a model, and the leg has none")
                            .help(models);
                    }
                    _ if leg.kind.flex => {
                        let fault =
                            self.report.error(Code::FlexLeg, *span, "a FLEX leg has no quotes or trades to fill at");
                        let at = format!(" at {}", Literal::of_moment(value.window().1));
                        fault
                            .label(leg.span, "a FLEX leg")
                            .write(&format!("model{}", if leg.entry.is_some() { "" } else { &at }));
                    }
                    PriceRule::Quote(side, _) | PriceRule::Twap { side, .. } => {
                        let (verb, theirs, ours) = match (sells, side) {
                            (true, QuoteSide::Ask) => ("sells", "ask", "bid"),
                            (false, QuoteSide::Bid) => ("buys", "bid", "ask"),
                            _ => continue,
                        };
                        let message =
                            format!("`{}` {verb} at the {theirs}, which is better than the market", excerpt(leg.name));
                        let fault = self.report.warning(Code::FavourableFill, *span, message);
                        fault.help(format!("one who {verb} trades at the `{ours}`, or at best near the `mid`"));
                    }
                    PriceRule::Vwap { .. } => {}
                }
            }
        }
    }
}
