//! The calendar's rules, and each kind of schedule.

use super::{
    date::{Date, Weekday},
    exchange::Calendar,
    schedule::{Adjustment, Ordinal, Schedule},
    time::{Moment, Time},
};

const MONTHLY: Schedule = Schedule::WeekdayOfMonth(Ordinal::Nth(3), Weekday::Friday, Adjustment::Before);
const FRIDAYS: Schedule = Schedule::Weekly(Weekday::Friday, Adjustment::Before);

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// The last schedule's dates from `first` to `last`, as month and day.
fn dates(schedules: &[Schedule], first: &str, last: &str) -> String {
    let dates = Schedule::dates_of_all(schedules, &Calendar::default()).pop().unwrap();
    let chosen = dates.into_iter().filter(|day| (date(first)..=date(last)).contains(day));
    chosen.map(|day| day.to_string().split_off(5)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_holiday_on_the_third_friday_moves_the_roll_to_thursday() {
    let rolls = Schedule::dates_of_all(&[MONTHLY], &Calendar::default()).concat();
    for roll in ["2008-03-20", "2019-04-18", "2026-06-18"].map(date) {
        assert_eq!(Calendar::default().monthly_expiry(roll.first_of_month()), roll);
        assert!(rolls.contains(&roll) && !rolls.contains(&roll.add_days(1)), "{roll}");
    }
    assert_eq!(rolls.len(), 12 * (2099 - 1986 + 1));
}

#[test]
fn holidays_begin_in_their_year_and_move_off_weekends() {
    let calendar = Calendar::default();
    for closed in ["1998-01-19", "2022-06-20", "2021-12-24", "2020-07-03", "2023-01-02", "2001-09-14", "2038-04-23"] {
        assert!(!calendar.is_trading_day(date(closed)), "{closed}");
    }
    for open in ["1997-01-20", "2021-06-18", "2021-12-31", "2019-10-14"] {
        assert!(calendar.is_trading_day(date(open)), "{open}");
    }
}

#[test]
fn a_time_after_a_half_days_bell_is_the_close() {
    let (calendar, half_day) = (Calendar::default(), date("2019-11-29"));
    let at = |hour, minute| Moment::At(Time::known(hour, minute));
    assert_eq!(calendar.within_session(half_day, at(13, 0)), at(13, 0));
    assert_eq!(calendar.within_session(half_day, at(13, 1)), Moment::Close);
    assert_eq!(calendar.within_session(date("2019-11-27"), at(13, 1)), at(13, 1));
}

#[test]
fn an_extra_closure_moves_the_roll() {
    let calendar = Calendar::default().with_closures([date("2019-03-15")]);
    assert_eq!(calendar.monthly_expiry(date("2019-03-01")), date("2019-03-14"));
    assert_eq!(calendar.next(date("2019-03-14")), date("2019-03-18"));
}

#[test]
fn a_weekday_of_the_month_follows_its_adjustment() {
    let friday = |ordinal, adjustment| {
        dates(&[Schedule::WeekdayOfMonth(ordinal, Weekday::Friday, adjustment)], "2019-03-01", "2019-05-31")
    };
    assert_eq!(friday(Ordinal::Nth(3), Adjustment::Before), "03-15 04-18 05-17");
    assert_eq!(friday(Ordinal::Nth(3), Adjustment::After), "03-15 04-22 05-17");
    assert_eq!(friday(Ordinal::Nth(3), Adjustment::Skip), "03-15 05-17");
    assert_eq!(friday(Ordinal::Nth(5), Adjustment::Before), "03-29 05-31");
    assert_eq!(friday(Ordinal::Last, Adjustment::Before), "03-29 04-26 05-31");
}

#[test]
fn a_trading_day_of_the_month_counts_only_open_days() {
    let nth = |ordinal| dates(&[Schedule::TradingDayOfMonth(ordinal)], "2018-01-01", "2018-03-31");
    assert_eq!(nth(Ordinal::Nth(1)), "01-02 02-01 03-01");
    assert_eq!(nth(Ordinal::Nth(3)), "01-04 02-05 03-05");
    assert_eq!(nth(Ordinal::Last), "01-31 02-28 03-29");
}

#[test]
fn weekly_and_daily_schedules_avoid_holidays() {
    assert_eq!(dates(&[FRIDAYS], "2019-04-10", "2019-04-30"), "04-12 04-18 04-26");
    assert_eq!(dates(&[Schedule::Daily], "2019-04-17", "2019-04-23"), "04-17 04-18 04-22 04-23");
}

#[test]
fn a_schedule_can_be_narrowed_to_months_or_to_every_nth_date() {
    let quarterly = Schedule::InMonths(0, vec![3, 6, 9, 12]);
    assert_eq!(dates(&[MONTHLY, quarterly], "2008-01-01", "2008-12-31"), "03-20 06-20 09-19 12-19");
    let fortnightly = Schedule::EveryNth { of: 0, n: 2, anchor: date("2019-04-15") };
    assert_eq!(dates(&[FRIDAYS, fortnightly], "2019-03-20", "2019-05-10"), "03-22 04-05 04-18 05-03");
}

#[test]
fn schedules_can_be_shifted_and_joined() {
    let april = |schedules: &[Schedule]| dates(schedules, "2019-04-01", "2019-04-30");
    assert_eq!(april(&[MONTHLY, Schedule::Shifted { of: 0, trading_days: -5 }]), "04-11");
    assert_eq!(april(&[MONTHLY, Schedule::Shifted { of: 0, trading_days: 1 }]), "04-22");
    let month_end = Schedule::TradingDayOfMonth(Ordinal::Last);
    assert_eq!(april(&[MONTHLY, month_end, FRIDAYS, Schedule::Union(vec![0, 1, 2])]), "04-05 04-12 04-18 04-26 04-30");
}
