//! Every strategy in the manual is checked, and every code is in it.

use std::{collections::BTreeSet, fs, path::Path};

use rollbook::*;

use crate::{ROOT, assert_clean, files_in, found};

/// Each fenced block's language and text.
fn blocks(markdown: &str) -> Vec<(&str, &str)> {
    markdown.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')).collect()
}

#[test]
fn every_roll_block_checks_clean() {
    let pages = [files_in("docs", "md"), files_in("", "md")].concat();
    let mut count = 0;
    for page in pages.iter().map(|path| fs::read_to_string(path).unwrap()) {
        for (_, text) in blocks(&page).into_iter().filter(|(language, _)| language.trim() == "roll") {
            assert_clean(text);
            count += 1;
        }
    }
    assert!(count > 50);
}

fn outcome((language, text): (&str, &str)) -> Vec<Diagnostic> {
    if language == "sh" {
        let ["rollbook", "run", name, "--set", setting] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("{text}")
        };
        let (parameter, value) = setting.split_once('=').unwrap();
        return found(Strategy::shipped(name).unwrap().with_parameter(parameter, value));
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.roll"), text).unwrap();
    found(Strategy::open(folder.path().join("mine.roll")))
}

/// The warnings of a run on closing data, modelled over the synthetic market.
fn outcome_of_run((_, text): (&str, &str)) -> Vec<Diagnostic> {
    let market = Market::modelled(Closes(Market::synthetic())).unwrap();
    let settings = Settings::new().from("2017-01-01".parse().unwrap()).to("2017-03-31".parse().unwrap());
    assert_clean(text);
    let history = Run::new(&Strategy::compile(text).unwrap(), settings).finish(&market).unwrap();
    history.warnings().cloned().collect()
}

struct Closes(Market);

impl Prices for Closes {
    fn coverage(&self) -> Result<Coverage, HostError> {
        self.0.coverage()
    }

    fn spot(&self, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        Ok(self.0.spot(date, at)?.filter(|_| at == Moment::Close))
    }

    fn series(&self, name: &str, date: Date, at: Moment) -> Result<Option<Observation>, HostError> {
        self.0.series(name, date, at)
    }

    fn expiries(&self, _: Date) -> Result<Vec<Expiry>, HostError> {
        Ok(Vec::new())
    }

    fn strikes(&self, _: Date, _: Expiry, _: OptionType) -> Result<Vec<Decimal>, HostError> {
        Ok(Vec::new())
    }

    fn quote(&self, _: Contract, _: Date, _: Moment) -> Result<Option<Quote>, HostError> {
        Ok(None)
    }
}

fn documented_codes() -> BTreeSet<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/diagnostics.md")).unwrap();
    page.lines().filter_map(|line| line.strip_prefix("### ")).map(str::to_owned).collect()
}

#[test]
fn each_wrong_example_has_its_fault_alone_and_each_right_one_has_none() {
    let of_runs = include_str!("../../docs/diagnostics.md").split("\n## During a run").nth(1).unwrap();
    for code in documented_codes() {
        let outcome = if of_runs.contains(&format!("### {code}\n")) { outcome_of_run } else { outcome };
        let account = Strategy::explain_code(&code).unwrap();
        let [wrong, right] = blocks(account)[..] else { panic!("{code} needs two examples") };
        let faults = outcome(wrong);
        assert!(!faults.is_empty() && faults.iter().all(|fault| fault.code() == code), "{code}: {faults:#?}");
        assert_eq!(outcome(right), [], "{code}");
        if faults[0].severity() == rollbook::Severity::Warning {
            assert_eq!(outcome((wrong.0, &format!("{}allow {code}", wrong.1))), [], "{code}");
        }
    }
}
