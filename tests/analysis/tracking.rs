//! Comparing two series.

use rollbook::{Levels, Strategy, Tracking};

use crate::support::{assert_near, daily, date, levels};

fn pair() -> (Levels, Levels) {
    (
        daily("2019-04-15", &[0.01, -0.02, 0.015, 0.003, -0.004]),
        daily("2019-04-15", &[0.012, -0.02, 0.01, 0.002, -0.001]),
    )
}

/// The expected figures are those of pandas.
#[test]
fn figures_follow_from_the_daily_returns() {
    let (first, second) = pair();
    let tracking = Tracking::between(&first, &second, None).unwrap();
    assert_near(tracking.tracking_error, 0.049440873779, 1e-11);
    assert_near(tracking.correlation, 0.974657408754, 1e-11);
    assert_near(tracking.drift, 0.000950478300, 1e-11);
    assert_near(tracking.all_days.median_absolute, 0.002, 1e-14);
    assert_near(tracking.all_days.mean, 0.0002, 1e-14);
    assert_eq!((tracking.monthly_tracking_error, tracking.annual_drift), (None, None));
}

#[test]
fn month_ends_give_the_monthly_tracking_error() {
    let first = levels(&[("2019-01-18", 90.0), ("2019-01-31", 100.0), ("2019-02-28", 102.0), ("2019-03-29", 102.0)]);
    let second = levels(&[("2019-01-18", 5.0), ("2019-01-31", 5.0), ("2019-02-28", 5.0), ("2019-03-29", 5.0)]);
    let error = Tracking::between(&first, &second, None).unwrap().monthly_tracking_error;
    assert_near(error, 0.01 * 24_f64.sqrt(), 1e-14);
}

#[test]
fn roll_days_are_set_apart() {
    let (first, second) = pair();
    let tracking = Tracking::between(&first, &second, None).unwrap();
    // The third Friday was Good Friday.
    assert_eq!((tracking.worst_days[0].date, tracking.worst_days[0].roll_day), (date("2019-04-18"), true));
    assert_eq!((tracking.roll_days.count, tracking.other_days.count), (1, 4));
    assert_near(tracking.other_days.max_absolute, 0.003, 1e-14);
    let month_ends = Strategy::shipped("SPRI").unwrap().roll_days();
    assert_eq!(Tracking::between(&first, &second, Some(&month_ends)).unwrap().roll_days.count, 0);
}

#[test]
fn a_missing_day_is_listed_and_makes_no_difference() {
    let (full, _) = pair();
    let gap = date("2019-04-18");
    let part = Levels::new(full.iter().skip(1).filter(|row| row.0 != gap).map(|(date, level)| (date, 8.0 * level)));
    let tracking = Tracking::between(&full, &part.unwrap(), None).unwrap();
    assert_eq!((tracking.first.missing_days, tracking.second.missing_days), (vec![], vec![gap]));
    assert_eq!((tracking.all_days.max_absolute, tracking.roll_days.count), (Some(0.0), 1));
    assert_eq!((tracking.first_date, tracking.worst_days), (date("2019-04-16"), vec![]));
}

#[test]
fn the_other_side_shows_up_a_small_bad_print() {
    let good = daily("2019-01-02", &[0.01, -0.008, 0.003, 0.012, -0.015, 0.002].repeat(5));
    let day = good.iter().nth(15).unwrap().0;
    let bad = Levels::new(good.iter().map(|(date, level)| (date, if date == day { level * 0.98 } else { level })));
    let tracking = Tracking::between(&good, &bad.unwrap(), None).unwrap();
    assert_eq!(tracking.first.bad_prints, []);
    assert_eq!(tracking.second.bad_prints.iter().map(|print| print.date).collect::<Vec<_>>(), [day]);
}

#[test]
fn series_that_do_not_meet_are_an_error() {
    let error = Tracking::between(&pair().0, &daily("2019-04-23", &[0.01]), None).unwrap_err();
    assert_eq!(error.diagnostic().code(), "no-common-dates");
    assert!(error.to_string().contains("from 2019-04-15 to 2019-04-23"), "{error}");
}
