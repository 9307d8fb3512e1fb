//! What the commands write, and what they leave alone.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Child, Command, Stdio},
};

use crate::{command::rollbook, support::*};

fn words(folder: &impl AsRef<Path>, line: &str) -> (i32, String, String) {
    rollbook(folder, &line.split(' ').collect::<Vec<_>>())
}

fn start(folder: &impl AsRef<Path>, line: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rollbook"));
    command
        .current_dir(folder)
        .args(line.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

fn names(folder: &impl AsRef<Path>) -> Vec<String> {
    let mut names: Vec<String> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn an_output_is_never_an_input_or_another_output() {
    let chain = "date,expiry,type,strike,bid,ask\n2021-03-19,2021-04-16,put,3900,49,50\n";
    let files = [
        (
            "mine.roll",
            "strategy mine extends \"base.roll\"\nschedule days = dates in \"days.txt\"\nleg a { roll days }",
        ),
        (
            "base.roll",
            "strategy base { underlying SPX }\nschedule m = third friday\nhold 1 underlying without dividends
                       leg a = buy put { roll m; expiry next m; strike at or below spot; fill mid at close }",
        ),
        ("days.txt", "2021-03-19\n"),
        ("m/download.csv", chain),
        ("m/underlying/a.csv", "date,price\n2021-03-19,3901\n"),
        ("m/market.toml", "series.vix.path = '../elsewhere.csv'"),
        ("elsewhere.csv", "date,value\n2021-03-19,20\n"),
    ];
    let home = folder(&files);
    fs::hard_link(home.path().join("m/download.csv"), home.path().join("hard.csv")).unwrap();
    let mut inputs =
        vec!["hard.csv", "m/trades.csv", "m/../m/SOQ.txt", "m/underlying/b.csv", "out.html --report ./out.html"];
    #[cfg(unix)]
    for (target, link) in [("base.roll", "soft"), ("m/trades.csv", "dangling")] {
        std::os::unix::fs::symlink(target, home.path().join(link)).unwrap();
        inputs.push(link);
    }
    for output in inputs.into_iter().chain(files.map(|(name, _)| name)) {
        for flag in ["--trades", "--checkpoint"] {
            let (status, out, errors) = words(&home, &format!("run mine.roll --market m {flag} {output}"));
            assert!(
                status == 1 && out.is_empty() && errors.contains("nothing was written"),
                "{flag} {output}: {errors}"
            );
        }
    }
    assert!(files.iter().all(|(name, text)| fs::read_to_string(home.path().join(name)).unwrap() == *text));
    for _ in 0..2 {
        let (status, _, errors) = words(
            &home,
            "run mine.roll --market m --trades m/fills.csv --report m/report.html --checkpoint m/kept.json",
        );
        assert!(status == 0 && !errors.contains("unused-file"), "{errors}");
    }
}

#[test]
fn a_resumed_run_adds_to_its_ledger() {
    let home = folder(&[("other.csv", "date,level\n")]);
    let read = |name: &str| fs::read_to_string(home.path().join(name)).unwrap();
    words(&home, "run CLL --to 2015-04-30 --trades whole.csv");
    for to in ["2015-01-20", "2015-01-21", "2015-03-02"] {
        words(&home, &format!("run CLL --to {to} --trades parts.csv --checkpoint kept"));
    }
    // As after a run that was stopped between its ledger and its checkpoint.
    let earlier = read("kept");
    words(&home, "run CLL --to 2015-03-31 --trades parts.csv --checkpoint kept");
    fs::write(home.path().join("kept"), earlier).unwrap();
    assert!(words(&home, "run CLL --trades other.csv --checkpoint kept").2.contains("not a file of trades"));
    words(&home, "run CLL --to 2015-04-30 --trades parts.csv --checkpoint kept");
    assert_eq!(read("parts.csv"), read("whole.csv"));
    assert_eq!(names(&home), ["kept", "other.csv", "parts.csv", "whole.csv"]);
}

#[test]
fn runs_on_one_checkpoint_print_each_day_once() {
    let home = folder(&[(".rollbook-killed.tmp", "half a file"), (".rollbook-notes", "")]);
    let runs = [(); 3].map(|()| start(&home, "run PUT --to 2015-12-31 --checkpoint kept --format csv"));
    let mut lines = runs.map(|run| run.wait_with_output().unwrap().stdout.lines().count());
    lines.sort_unstable();
    assert!(lines[..2] == [1, 1] && lines[2] > 200, "{lines:?}");
    assert_eq!(names(&home), [".rollbook-notes", "kept"]);
}

#[test]
fn a_sweep_prints_rows_before_it_ends_under_headings_that_differ() {
    let home = folder(&[(
        "s.roll",
        "strategy s extends PUT\nparam volatility = 100%\nleg puts { strike at or below volatility * spot }",
    )]);
    let mut sweep = start(&home, "sweep s.roll --to 2015-01-30 --vary volatility=90%..100%:0.00002% --format csv");
    let lines: Vec<String> =
        BufReader::new(sweep.stdout.as_mut().unwrap()).lines().take(2).map(Result::unwrap).collect();
    assert!(sweep.try_wait().unwrap().is_none());
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    assert!(lines[0].starts_with("volatility (parameter),last_level") && lines[1].starts_with("90%,"), "{lines:?}");
}

#[test]
fn levels_come_through_a_pipe_with_the_checks_of_a_file() {
    let levels = "date,level,warning\n2021-03-04,100,hindsight\n2021-03-05,101,hindsight\n2021-03-06,50,hindsight\n2021-03-08,102,hindsight\n";
    let home = folder(&[("a.csv", levels), ("rates.csv", "date,rate\n2019-01-02,0.024\n")]);
    for line in ["stats - --format json", "compare a.csv - --format json", "stats /dev/stdin --format json"]
        .iter()
        .take(if cfg!(unix) { 3 } else { 2 })
    {
        let mut command = start(&home, line);
        command.stdin.take().unwrap().write_all(levels.as_bytes()).unwrap();
        let out = String::from_utf8(command.wait_with_output().unwrap().stdout).unwrap();
        assert!(
            ["level-on-closed-day", "hindsight", "implausible-move"].iter().all(|code| out.contains(code)),
            "{line}: {out}"
        );
    }
    assert_eq!(words(&home, "compare - -").0, 2);
    let (status, _, errors) = words(&home, "stats a.csv --rates rates.csv");
    assert!(status == 1 && errors.contains("looks like fractions") && !errors.contains("market.toml"), "{errors}");
}
