//! The definitions of the statistics, and their edges.

use rollbook::{BillRates, Calendar, Date, Levels, Statistics, Summary};

use crate::support::{assert_near, compounded, daily, date, levels};

const MONTHS: [f64; 12] = [0.02, -0.05, 0.01, 0.03, 0.0, -0.01, 0.04, -0.12, 0.015, 0.025, 0.005, -0.02];

/// The last trading day of each month from December 2018.
fn month_ends() -> impl Iterator<Item = Date> {
    let first = |month: u32| Date::from_ymd(2019 + month as i32 / 12, month % 12 + 1, 1).unwrap();
    (0..).map(move |month| Calendar::default().previous(first(month)))
}

fn statistics(levels: &Levels) -> Statistics {
    Statistics::of(levels, None).unwrap()
}

/// The expected figures are those of pandas.
#[test]
fn monthly_figures_are_the_sample_ones() {
    let rates = BillRates::new([(date("2018-12-01"), 2.4)]).unwrap();
    let monthly = Statistics::of(&compounded(month_ends(), &MONTHS), Some(&rates)).unwrap().monthly;
    assert_eq!((monthly.count, monthly.bill_count), (12, 12));
    for (actual, expected) in [
        (monthly.min, -0.12),
        (monthly.max, 0.04),
        (monthly.mean, -0.004583333333),
        (monthly.geometric_annual, -0.064129782775),
        (monthly.median, 0.0075),
        (monthly.std_dev, 0.043716978880),
        (monthly.negative_semi_deviation, 0.049665548086),
        (monthly.positive_semi_deviation, 0.012051476890),
        (monthly.skew, -1.896707988559),
        (monthly.kurtosis, 4.097633057363),
        (monthly.sharpe, -0.150589850944),
        (monthly.semi_sharpe, -0.132553320905),
    ] {
        assert_near(actual, expected, 1e-11);
    }
}

#[test]
fn sharpe_ratios_are_of_the_months_that_have_a_rate() {
    let all = compounded(month_ends(), &MONTHS);
    let rates = BillRates::new([(date("2019-06-28"), 1.2), (date("2019-09-03"), 3.6)]).unwrap();
    let [whole, later] = [None, Some(date("2019-06-28"))]
        .map(|from| Statistics::of(&all.between(from, None), Some(&rates)).unwrap().monthly);
    assert_eq!((whole.count, whole.bill_count, later.count), (12, 6, 6));
    assert_near(whole.bill_mean, 0.002, 1e-15);
    assert_eq!((whole.sharpe, whole.semi_sharpe), (later.sharpe, later.semi_sharpe));
    assert_eq!(statistics(&all).monthly.sharpe, None);
}

#[test]
fn each_figure_appears_with_enough_months() {
    for count in 0..=4 {
        let monthly = statistics(&compounded(month_ends(), &MONTHS[..count])).monthly;
        let present = [monthly.mean, monthly.std_dev, monthly.skew, monthly.kurtosis].map(|figure| figure.is_some());
        assert_eq!(present, [count >= 1, count >= 2, count >= 3, count >= 4]);
    }
    let steady = statistics(&compounded(month_ends(), &[0.01; 6])).monthly;
    assert_eq!((steady.skew, steady.kurtosis, steady.negative_semi_deviation), (None, None, None));
    assert_eq!(Summary::of(&levels(&[])), None);
}

#[test]
fn only_whole_months_count() {
    let dates = ["2019-01-18", "2019-01-31", "2019-02-28", "2019-04-30", "2019-05-10", "2019-06-28", "2019-07-30"];
    let found = statistics(&compounded(dates.into_iter().map(date), &[0.01; 6]));
    // A late start, a whole month, a month missing, a month cut short, the month after it, and one still under way.
    assert_eq!(
        found.months.iter().map(|month| month.whole).collect::<Vec<_>>(),
        [false, true, false, false, false, false]
    );
    assert_eq!((found.monthly.count, found.best_months.len()), (1, 1));
    // Good Friday was 2018-03-30.
    assert_eq!(statistics(&levels(&[("2018-02-28", 100.0), ("2018-03-29", 101.0)])).monthly.count, 1);
}

#[test]
fn a_monthly_series_may_be_dated_on_the_first() {
    let firsts = (1..=7).map(|month| Date::from_ymd(2019, month, 1).unwrap());
    let found = statistics(&compounded(firsts, &MONTHS[..6]));
    assert_eq!(found.monthly.count, 6);
    assert_near(found.summary.volatility, found.monthly.std_dev.unwrap() * 12_f64.sqrt(), 1e-14);
}

#[test]
fn years_compound_their_months() {
    let found = statistics(&compounded(month_ends(), &[&MONTHS[..], &[0.03]].concat()));
    assert_eq!(
        found.years.iter().map(|year| (year.to.year(), year.whole)).collect::<Vec<_>>(),
        [(2019, true), (2020, false)]
    );
    assert_near(found.years[0].period_return, -0.064129782775, 1e-11);
    assert_eq!((found.worst_months[0].to, found.best_months[0].to), (date("2019-08-30"), date("2019-07-31")));
}

#[test]
fn returns_are_annualised_from_a_year_on() {
    let annual = |last| Summary::of(&levels(&[("2016-12-30", 100.0), (last, 121.0)])).unwrap().annual_return;
    assert_near(annual("2020-12-30"), 1.1_f64.sqrt() - 1.0, 1e-14);
    assert!(annual("2017-12-29").is_some() && annual("2017-11-30").is_none());
    let volatility = Summary::of(&daily("2019-01-02", &[0.01, -0.01])).unwrap().volatility;
    assert_near(volatility, 0.01 * 504_f64.sqrt(), 1e-14);
}

#[test]
fn drawdowns_run_from_peak_to_recovery() {
    let values = [100.0, 110.0, 99.0, 105.0, 88.0, 110.0, 120.0, 60.0, 70.0];
    let day = |number: i32| date("2019-01-01").add_days(number);
    let found = statistics(&Levels::new((0..).map(day).zip(values)).unwrap());
    let dates: Vec<_> = found.drawdowns.iter().map(|fall| (fall.peak, fall.trough, fall.recovery)).collect();
    assert_eq!(dates, [(day(6), day(7), None), (day(1), day(4), Some(day(5)))]);
    assert_near(found.drawdowns[1].depth, -0.2, 1e-15);
    assert_eq!(found.summary.worst_drawdown, found.drawdowns[0]);
    assert_eq!(statistics(&daily("2019-01-02", &[0.01, 0.0])).summary.worst_drawdown.depth, 0.0);
}

#[test]
fn a_bad_print_is_a_large_jump_that_comes_right_back() {
    let suspects = |middle: &[f64]| {
        let calm = [0.004, -0.003, 0.005, -0.006, 0.002].repeat(3);
        statistics(&daily("2019-01-02", &[&calm, middle, &calm].concat())).bad_prints.len()
    };
    assert_eq!(suspects(&[0.05, -0.045]), 1);
    assert_eq!(suspects(&[-0.9, 9.0]), 1);
    assert_eq!(suspects(&[-0.9, 9.0, 0.001, 0.05, -0.045]), 2, "one must not hide the next");
    assert_eq!(suspects(&[0.05, -0.045, 0.001, -0.9, 9.0]), 2, "nor the one before");
    assert_eq!(suspects(&[0.25, -0.2, 0.25, -0.2]), 2, "the level between two is sound");
    assert_eq!(suspects(&[-0.07, 0.05]), 0, "a crash and its rebound");
    assert_eq!(suspects(&[0.012, -0.012]), 0, "an ordinary day");
    assert_eq!(suspects(&[0.05, 0.0]), 0, "a jump that stays");
}

#[test]
fn impossible_numbers_are_refused() {
    let (day, next) = (date("2019-01-02"), date("2019-01-03"));
    for level in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e300] {
        assert_eq!(Levels::new([(day, 1.0), (next, level)]).unwrap_err().diagnostic().code(), "invalid-level");
    }
    assert_eq!(Levels::new([(day, 1.0), (next, 3.0), (day, 2.0)]).unwrap_err().diagnostic().code(), "conflicting-rows");
    assert_eq!(Levels::new([(day, 1.0), (day, 1.0)]).unwrap().iter().len(), 1);
    assert_eq!(BillRates::new([(day, 2510.0)]).unwrap_err().diagnostic().code(), "invalid-rate");
}
