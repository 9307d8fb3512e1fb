//! Attribution over several days.

use rollbook::{Attribution, Decimal, Market, Run, Settings, Strategy};

use crate::support::{assert_near, date, run};

#[test]
fn linked_parts_sum_to_the_change_in_level() {
    for name in ["CLL", "PUT", "CNDR"] {
        let days = run(&Strategy::shipped(name).unwrap(), "2020-01-01", "2020-04-30").days;
        let total = Attribution::over(&days[11..]).unwrap().total();
        let growth = days.last().unwrap().level / days[10].level;
        assert_near((total + Decimal::ONE - growth).as_f64(), 0.0, 1e-13);
    }
}

/// Between two rolls the holdings are constant, so each part is its change in value over the value at the start.
#[test]
fn between_rolls_a_part_is_its_own_profit() {
    let days = run(&Strategy::shipped("PUT").unwrap(), "2020-01-01", "2020-02-14").days;
    let [start, end] = [&days[0], days.last().unwrap()].map(|day| &day.audit.as_ref().unwrap().after);
    let parts = Attribution::over(&days[1..]).unwrap();
    let profit = start.options[0].quantity * (end.options[0].price - start.options[0].price);
    assert_near(parts.legs[0].amount.as_f64(), (profit / start.value).as_f64(), 1e-13);
    assert_near(parts.interest.as_f64(), ((end.value - start.value - profit) / start.value).as_f64(), 1e-13);
    assert!(!profit.is_zero() && !parts.interest.is_zero() && parts.underlying.is_zero());
}

#[test]
fn days_without_an_audit_are_an_error() {
    let settings = Settings::new().to(date("2015-01-30")).audit(false);
    let history = Run::new(&Strategy::shipped("PUT").unwrap(), settings).finish(&Market::synthetic()).unwrap();
    assert_eq!(Attribution::over(&history.days).unwrap_err().diagnostic().code(), "no-audit");
}
