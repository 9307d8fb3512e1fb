//! What any good command has: completions, a man page, `--quiet`, `--color` and `--out`, and examples to start from.

use std::{fs, path::Path};

use tempfile::TempDir;

use crate::command::rollbook;

#[test]
fn completions_and_the_man_page_know_the_commands_and_their_flags() {
    for words in [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]] {
        let (status, out, _) = rollbook(".", words);
        assert!(status == 0 && ["download", "checkpoint", "quiet"].iter().all(|word| out.contains(word)), "{words:?}");
    }
}

#[test]
fn quiet_drops_remarks_and_keeps_warnings() {
    let home = TempDir::new().unwrap();
    let run = |more: &[&str]| rollbook(&home, &[&["run", "--to", "2015-03-31", "--format", "csv"], more].concat());
    let (usual, quiet) = (run(&["PUT"]), run(&["PUT", "--quiet"]));
    assert!(usual.2.contains("prices:") && quiet == (0, usual.1, String::new()));
    fs::write(home.path().join("mine.roll"), "strategy mine extends PUT\nparam spare = 1").unwrap();
    assert!(run(&["mine.roll", "-q"]).2.contains("`spare`"));
}

#[test]
fn colour_is_as_asked() {
    for words in [["run", "nothing"], ["run", "--nothing"]] {
        let has_colour = |when: &[&str]| rollbook(".", &[when, &words].concat()).2.contains('\u{1b}');
        assert_eq!([&[][..], &["--color=never"], &["--color", "always"]].map(has_colour), [false, false, true]);
    }
}

#[test]
fn out_writes_what_would_be_printed_in_the_format_of_its_name() {
    let home = TempDir::new().unwrap();
    let run = |more: &[&str]| rollbook(&home, &[&["run", "PUT", "--to", "2015-03-31"], more].concat());
    for (name, format) in [("a.CSV", "csv"), ("a.json", "json"), ("a.txt", "summary")] {
        assert_eq!(run(&["--out", name]).1, "");
        assert_eq!(fs::read_to_string(home.path().join(name)).unwrap(), run(&["--format", format]).1);
    }
    assert_eq!(run(&["--out", "a.xlsx"]).0, 2);
    assert!(run(&["--out", "b.csv", "--trades", "b.csv"]).2.contains("nothing was written"));
    assert_eq!(run(&["--out", "a.txt", "--set", "moneyness=1"]).0, 1);
    assert!(fs::read_to_string(home.path().join("a.txt")).unwrap().contains("last level"));
}

#[test]
fn a_resumed_run_adds_to_its_file_of_levels() {
    let home = TempDir::new().unwrap();
    let run = |to: &str, out: &str| rollbook(&home, &["run", "PUT", "--to", to, "--out", out, "--checkpoint", "state"]);
    for to in ["2015-02-10", "2015-03-31", "2015-03-31"] {
        assert_eq!(run(to, "levels.csv").0, 0);
    }
    let whole = rollbook(&home, &["run", "PUT", "--to", "2015-03-31", "--format", "csv"]).1;
    assert_eq!(fs::read_to_string(home.path().join("levels.csv")).unwrap(), whole);
    fs::write(home.path().join("notes.csv"), "mine\n").unwrap();
    assert!(run("2015-04-30", "notes.csv").2.contains("not a file of levels"));
    assert_eq!(run("2015-04-30", "levels.json").0, 2);
}

#[test]
fn every_example_is_a_starting_point() {
    let (home, listed) = (TempDir::new().unwrap(), rollbook(".", &["new", "--list"]).1);
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    for path in examples.map(|it| it.unwrap().path()).filter(|it| it.extension().is_some_and(|it| it == "roll")) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let file = format!("my_{name}.roll");
        assert!(listed.contains(name) && rollbook(&home, &["new", &file, "--example", name]).0 == 0, "{name}");
        let expected = fs::read_to_string(&path).unwrap().replacen("\nstrategy ", "\nstrategy my_", 1);
        assert_eq!(fs::read_to_string(home.path().join(file)).unwrap(), expected);
    }
}

#[test]
fn an_empty_market_folder_points_to_download() {
    let home = TempDir::new().unwrap();
    fs::create_dir(home.path().join("spx")).unwrap();
    let (status, _, errors) = rollbook(&home, &["run", "PUT", "--market", "spx"]);
    assert!(status == 1 && errors.contains("`rollbook download spx`"), "{errors}");
}
