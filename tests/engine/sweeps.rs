//! Many variants at once.

use rollbook::*;

use crate::support::*;

#[test]
fn each_variant_equals_its_own_run_on_any_number_of_threads() {
    let (market, dates) = (Edited::closes(Market::synthetic()), || between("2015-01-01", "2015-04-30"));
    for (name, parameter) in [("PUT", "moneyness"), ("SPRI", "put_strike")] {
        let sweep = Sweep::new(&shipped(name), dates()).vary_range(parameter, "99%", "90%", "3%").unwrap();
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let variants = pool.install(|| sweep.run(&market)).unwrap();
            assert_eq!(
                variants.iter().map(|variant| variant.values().concat()).collect::<Vec<_>>(),
                ["99%", "96%", "93%", "90%"]
            );
            for variant in variants {
                let alone =
                    run(&shipped(name).with_parameter(parameter, &variant.values()[0]).unwrap(), &market, dates());
                assert_eq!(variant.summary().unwrap().last_level, alone.last().unwrap().level.as_f64());
                assert_eq!(variant.prices(), Some(&alone.prices()));
            }
        }
    }
}

#[test]
fn a_variant_that_fails_says_why_and_the_others_go_on() {
    let sweep =
        Sweep::new(&shipped("CNDR"), between("2015-01-01", "2015-02-27")).vary("short_delta", ["1.5", "0.25"]).unwrap();
    let variants = sweep.run(&Market::synthetic()).unwrap();
    assert!(variants[0].error().unwrap().to_string().contains("delta"));
    assert!(variants[1].summary().is_some());
}

#[test]
fn a_sweep_that_cannot_be_meant_is_refused() {
    let sweep = || Sweep::new(&shipped("PUT"), Settings::new());
    for (from, to, step, problem) in [
        ("90%", "100%", "0%", "step of zero"),
        ("90%", "100%", "1", "mixes units"),
        ("a", "b", "c", "not of numbers"),
        ("1%", "100%", "0.00001%", "over 1000000"),
    ] {
        assert!(sweep().vary_range("moneyness", from, to, step).unwrap_err().to_string().contains(problem));
    }
    assert!(sweep().vary("moneynes", ["90%"]).unwrap_err().diagnostic().help().unwrap().contains("moneyness"));
}

#[test]
fn variants_that_go_abreast_equal_runs_made_alone_whichever_of_them_fail() {
    let text = "strategy mine extends PUT { base 250 on 2015-02-27 }
        param size = 1
        param parts = 1
        leg puts { quantity if today < 2015-02-01 then portfolio / spot else size * portfolio / spot / parts }";
    let (strategy, market) = (Strategy::compile(text).unwrap(), Market::synthetic());
    let dates = || between("2015-01-01", "2015-03-31");
    let sweep = Sweep::new(&strategy, dates()).vary_range("size", "1", "400", "10").unwrap();
    let sweep = sweep.vary("parts", ["1", "0", "2"]).unwrap();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut outcomes = std::collections::BTreeSet::new();
    for variant in one_thread.install(|| sweep.run(&market)).unwrap() {
        let values = [("size", variant.values()[0].as_str()), ("parts", variant.values()[1].as_str())];
        let alone = strategy.with_parameters(&values).and_then(|strategy| Run::new(&strategy, dates()).finish(&market));
        assert_eq!(variant.summary().copied(), alone.as_ref().ok().and_then(|run| Summary::of(&run.into())));
        assert_eq!(variant.prices().cloned(), alone.as_ref().ok().map(History::prices));
        assert_eq!(variant.error().map(Error::to_string), alone.as_ref().err().map(Error::to_string));
        outcomes.insert(variant.error().map_or("done".to_owned(), |error| error.diagnostic().code().to_owned()));
    }
    assert_eq!(Vec::from_iter(outcomes), ["division-by-zero", "done", "wiped-out"]);
}

#[test]
fn every_variant_hears_a_warning_of_a_price_that_they_share() {
    let market = market("2019-01-18 spot 2670\n 2019-01-18 P2600@2019-02-15 09:45=20/21 close=20/21");
    let text = "strategy mine { underlying SPX }
        param size = 1
        schedule monthly = third friday
        leg puts = sell put {
          roll monthly; expiry next monthly; strike nearest 2600 points; quantity size * 10% * portfolio / 2600 points
          fill twap of bid from 11:30 to 12:00
        }
        collateral { account cash; premium to cash }";
    let sweep = Sweep::new(&Strategy::compile(text).unwrap(), Settings::new()).vary("size", ["1", "2", "3"]).unwrap();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for variant in one_thread.install(|| sweep.run(&market)).unwrap() {
        assert!(variant.warnings().iter().any(|warning| warning.code() == "stale-price"), "{variant:?}");
    }
}

#[test]
fn a_sweep_wants_the_expiries_of_its_furthest_variant() {
    let text = "strategy mine extends PUT {}
        param most = 40 days
        leg puts { expiry between 20 days and most }";
    let strategy = Strategy::compile(text).unwrap();
    let sweep =
        Sweep::new(&strategy, Settings::new()).vary("most", ["50 days", "200 days", "never", "90 days"]).unwrap();
    let furthest = strategy.with_parameter("most", "200 days").unwrap().needs().max_days_to_expiry();
    assert_eq!(sweep.max_days_to_expiry(), furthest);
    let vast = Sweep::new(&strategy, Settings::new()).vary_range("moneyness", "90%", "100%", "0.001%").unwrap();
    assert_eq!(vast.max_days_to_expiry(), u32::MAX);
    assert!(furthest > 200 && strategy.needs().max_days_to_expiry() < 100);
}

#[test]
fn fits_that_are_made_ahead_on_another_core_change_nothing() {
    let days = || run(&shipped("SPRI"), &Market::synthetic(), between("2015-01-01", "2015-04-30")).days;
    assert_eq!(days(), rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(days));
}
