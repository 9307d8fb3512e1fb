//! Setting parameters from outside.

use rollbook::{ErrorKind, Strategy, Unit};

fn every_unit() -> Strategy {
    let text = "strategy mine extends PUT
                param width = 50.0 POINTS; param count = 2; param tenor = 1 days; param start = 2001-01-02
                param moment = 9:45; param on = true; param rate = 0.60%
                allow unused-parameter";
    Strategy::compile(text).unwrap()
}

#[test]
fn values_are_canonical_and_read_back() {
    let strategy = every_unit();
    let listed: Vec<_> = strategy.parameters().iter().map(|it| (it.name(), it.value(), it.unit())).collect();
    let expected = [
        ("moneyness", "100%", Unit::Ratio),
        ("width", "50 points", Unit::Points),
        ("count", "2", Unit::Number),
        ("tenor", "1 day", Unit::Days),
        ("start", "2001-01-02", Unit::Date),
        ("moment", "09:45", Unit::Time),
        ("on", "true", Unit::Truth),
        ("rate", "0.6%", Unit::Ratio),
    ];
    assert_eq!(listed, expected);
    let again = strategy.with_parameters(&expected.map(|(name, value, _)| (name, value))).unwrap();
    assert_eq!(again.parameters(), strategy.parameters());
}

#[test]
fn settings_add_up_and_leave_the_original_alone() {
    let strategy = every_unit();
    let changed = strategy
        .with_parameter("Width", " -25points ")
        .unwrap()
        .with_parameters(&[("moment", "close"), ("rate", "0")])
        .unwrap();
    let values = |strategy: &Strategy| [1, 5, 7].map(|index| strategy.parameters()[index].value().to_owned());
    assert_eq!(values(&changed), ["-25 points", "close", "0%"]);
    assert_eq!(values(&strategy), ["50 points", "09:45", "0.6%"]);
}

#[test]
fn a_wrong_value_gets_its_exact_fix() {
    let strategy = every_unit();
    for (name, value, help) in [
        ("moneyness", "0.9", "write `90%`"),
        ("moneyness", "90", "write `90%`"),
        ("moneyness", "1.05", "write `105%`"),
        ("rate", "0.5", "write `0.5%`"),
        ("rate", "0.005", "write `0.5%`"),
        ("width", "25", "write `25 points`"),
        ("moment", "11am", "write `11:00`"),
        ("start", "6/30/1986", "write `1986-06-30`"),
        ("count", "spot", "write it as in `count=2`"),
        ("count", "", "write it as in `count=2`"),
        ("count", "1 2", "write it as in `count=2`"),
        ("moneynes", "90%", "did you mean `moneyness`?"),
    ] {
        let error = strategy.with_parameter(name, value).unwrap_err();
        assert_eq!((error.kind(), error.diagnostic().help()), (ErrorKind::Strategy, Some(help)), "{name}={value}");
    }
}

#[test]
fn the_rules_are_checked_again() {
    let condor = Strategy::shipped("CNDR").unwrap();
    assert_eq!(condor.with_parameter("short_delta", "20").unwrap_err().diagnostic().code(), "delta-range");
    assert_eq!(condor.with_parameter("short_delta", "0.01").unwrap().warnings()[0].code(), "reversed-spread");

    let text = "strategy mine extends CLL\nparam lead = 0\nschedule last = lead trading days before monthly\nleg cap { root SPXW; expiry next last }";
    let strategy = Strategy::compile(text).unwrap();
    assert_eq!(strategy.warnings(), []);
    assert_eq!(strategy.with_parameter("lead", "2").unwrap().warnings()[0].code(), "expires-before-roll");
}

#[test]
fn an_inherited_parameter_that_no_rule_reads_cannot_be_set() {
    let strategy = Strategy::compile("strategy mine extends PUT\nleg puts { strike nearest 0.3 delta }").unwrap();
    assert_eq!(strategy.parameters(), []);
    assert_eq!(strategy.with_parameter("moneyness", "90%").unwrap_err().diagnostic().code(), "unknown-parameter");
}

#[test]
fn one_parameter_cannot_be_given_two_values() {
    let error = every_unit().with_parameters(&[("count", "1"), ("COUNT", "3")]).unwrap_err();
    assert_eq!(error.diagnostic().code(), "duplicate");
}
