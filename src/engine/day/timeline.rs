//! A day's moments in order, and the stages of each.

use super::{
    delivery, entries, exits, exposure, holdings,
    outcome::{self, Outcome},
    position_exits, settlement,
    trading_day::{Carried, TradingDay},
};
use crate::{
    calendar::Moment,
    diagnostic::{Code, Diagnostic, Error, ErrorKind},
    engine::{
        accounts::cash_rules,
        market_view::MarketView,
        portfolio::{Lot, Portfolio},
        today::Today,
    },
};

/// The day up to its horizon.
pub(crate) fn run_day<'a>(market: &'a MarketView<'a>, carried: Carried<'a>, audit: bool) -> Result<Outcome, Error> {
    let today = market.today;
    // There is no price yet for a trade that is still to come, so a level during the day fails as for any such price.
    let too_early =
        || Error::new(ErrorKind::Run, Diagnostic::error(Code::NoIntradayPrice, "the day's trades are not yet done"));
    if today.horizon != Moment::Close && must_roll_later(today) {
        return Err(too_early());
    }
    let (value, mut day) = (carried.value, TradingDay::new(market, carried, audit)?);
    if today.horizon != Moment::Close && is_to_trade_later(&mut day)? {
        return Err(too_early());
    }

    day.start(value)?;
    let (mut now, mut planned) = (None, next_moment(today, &day.portfolio, None));
    while let Some(moment) =
        [planned, position_exits::next_moment(today, &day.portfolio, now)].into_iter().flatten().min()
        && moment <= today.horizon
    {
        // Most of a day's moments only read the positions' exits, and leave what is planned as it is.
        let is_check = planned != Some(moment) && moment != Moment::Close;
        if is_check { exits::close(&mut day, moment) } else { all_stages(&mut day, moment) }?;
        let has_traded = day.is_trading;
        day.end_trading(moment)?;
        if has_traded && day.has_opened && moment != Moment::Close {
            exposure::check_margin(&mut day, moment, None)?;
        }
        now = Some(moment);
        if has_traded || !is_check {
            planned = next_moment(today, &day.portfolio, now);
        }
    }
    outcome::finish(day)
}

fn all_stages(day: &mut TradingDay<'_>, moment: Moment) -> Result<(), Error> {
    let holds_first = day.today.rules.trades_holdings_first();
    settlement::settle(day, moment)?;
    exits::close(day, moment)?;
    if holds_first {
        holdings::rebalance(day, moment, false)?;
    }
    entries::open(day, moment)?;
    if holds_first { Ok(()) } else { holdings::rebalance(day, moment, true) }
}

/// The first moment after `now` at which something may happen to the portfolio as it stands, but for a position's exit.
fn next_moment(today: &Today<'_>, portfolio: &Portfolio, now: Option<Moment>) -> Option<Moment> {
    let mut next: Option<Moment> = None;
    let mut consider = |moment: Option<Moment>| {
        if moment > now && (next.is_none() || moment < next) {
            next = moment;
        }
    };
    for lot in portfolio.lots() {
        consider(settlement::moment_of(today, lot));
        consider(exits::moment_of(today, lot));
        consider(delivery::may_end_early(today, lot).then_some(Moment::Close));
    }
    (0..today.rules.legs.len()).for_each(|leg| consider(entries::moment_of(today, leg)));
    consider(entries::next_of_positions(today, now));
    consider(holdings::next_moment(today, now));
    let moves_cash = today.is_first_day() || cash_rules(today, &portfolio.cash, false).next().is_some();
    consider(moves_cash.then_some(Moment::Close));
    next
}

/// Whether a roll that is certain today has a trade after the horizon.
fn must_roll_later(today: &Today<'_>) -> bool {
    let mut legs = (0..today.rules.legs.len()).map(|leg| today.leg(leg));
    legs.any(|leg| today.must_roll(leg) && today.when(leg.fill.end()) > today.horizon)
}

/// Whether a trade after the horizon has been decided by then.
fn is_to_trade_later(day: &mut TradingDay<'_>) -> Result<bool, Error> {
    let today = day.today;
    let is_later = |lot: &&Lot| exits::moment_of(today, lot) > Some(today.horizon);
    for lot in day.portfolio.lots().iter().filter(is_later) {
        if day.plan.closes(lot, &mut day.recorder)? {
            return Ok(true);
        }
    }
    Ok(!day.plan.orders(|fill| today.when(fill.end()) > today.horizon, &mut day.recorder)?.is_empty())
}

#[cfg(test)]
mod tests {
    use rust_decimal::Decimal;

    use super::*;
    use crate::{
        calendar::{Calendar, Date, Time},
        engine::timetable::Timetable,
        instrument::{Contract, Expiry, Instrument, OptionType, Settlement},
        language::Strategy,
        valuation::margin::Margin,
    };

    #[test]
    fn the_moments_follow_the_lots_as_they_stand_and_the_hours_of_the_calendar() {
        let (strategy, date) = (Strategy::shipped("CNDR").unwrap(), Date::known(2019, 3, 6));
        let (rules, calendar) =
            (strategy.rules(), &Calendar::of_exchange(Time::known(9, 0), Time::known(17, 30)).unwrap());
        let (conventions, timetable) = (rules.conventions.on(date), &Timetable::new(rules, calendar, 0));
        let (previous, horizon) = (Some(date.add_days(-1)), Moment::Close);
        let (margin, (moved_to_close, capital, extra_spread)) = (Margin::of("SPX", rules.style), Default::default());
        let today = Today {
            rules,
            conventions,
            timetable,
            calendar,
            date,
            bell: calendar.bell(date).into(),
            previous,
            horizon,
            moved_to_close,
            margin,
            capital,
            extra_spread,
        };
        let expiring =
            |settlement| Instrument::Option(Contract::new(Expiry::new(date, settlement), OptionType::Put, 9.into()));

        let mut portfolio = Portfolio::empty(rules);
        assert_eq!(next_moment(&today, &portfolio, None), None);
        let lot = |position, instrument, opened| {
            let [quantity, fill, price] = [Decimal::ONE; 3];
            Lot { position, leg: Some(0), instrument, quantity, opened, fill, price }
        };
        let morning = lot(portfolio.next_position(), expiring(Settlement::Am), date.add_days(-1));
        portfolio.add(morning).unwrap();
        let bell = next_moment(&today, &portfolio, None);
        assert_eq!(bell, Some(Time::known(9, 0).into()));
        portfolio.remove(&morning, Decimal::ONE, rules).unwrap();
        assert_eq!(next_moment(&today, &portfolio, bell), None);
        let evening = lot(portfolio.next_position(), expiring(Settlement::Pm), date);
        portfolio.add(evening).unwrap();
        assert_eq!(next_moment(&today, &portfolio, bell), Some(Moment::Close));
        assert_eq!(next_moment(&today, &portfolio, Some(Moment::Close)), None);
    }
}
