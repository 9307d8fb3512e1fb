//! The tutorial, followed from top to bottom.

use std::{fs, process::Command};

use rollbook::Source;

#[test]
fn every_step_works() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| {
        let arguments = line.strip_prefix("rollbook ").unwrap().split(' ');
        let output =
            Command::new(env!("CARGO_BIN_EXE_rollbook")).args(arguments).current_dir(&folder).output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };
    let collar = folder.path().join("collar.roll");
    let page = include_str!("../../docs/tutorial.md").replace('\r', "");
    for (language, text) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match language {
            "sh" => {
                for line in text.lines() {
                    let (has_worked, stderr) = run(line);
                    assert!(has_worked, "{line}: {stderr}");
                }
            }
            "roll" if text.contains("covered call") => {
                let starter = fs::read_to_string(&collar).unwrap();
                let is_code = |line: &&str| line.trim().starts_with(|first| first != '#');
                assert!(starter.lines().filter(is_code).eq(text.lines().filter(is_code)), "{starter}");
            }
            "roll" => {
                assert_eq!(Source::new("tutorial", text).formatted().unwrap(), text);
                fs::write(folder.path().join(text.split(' ').nth(1).unwrap()).with_extension("roll"), text).unwrap();
            }
            "text" if text.starts_with("strategy") => {
                fs::write(folder.path().join("straddle.roll"), text).unwrap();
                assert!(run("rollbook check straddle.roll").1.contains("premium-as-capital"));
            }
            // The mistake, and its message.
            _ => {
                let right = fs::read_to_string(&collar).unwrap();
                fs::write(&collar, right.replace("95%", "95")).unwrap();
                let (has_worked, stderr) = run("rollbook check collar.roll");
                let mut shown = text.lines().map(str::trim).filter(|line| *line != "...");
                assert!(!has_worked && shown.all(|line| stderr.contains(line)), "{stderr}");
                fs::write(&collar, right).unwrap();
            }
        }
    }
    assert!(["fills.csv", "collar.html", "tight.roll"].iter().all(|name| folder.path().join(name).is_file()));
}
