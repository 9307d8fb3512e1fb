//! Each file in `faults/`, beside what `rollbook check` says of it. To add a case, add a file and review its snapshot.

use std::{fs, process::Command};

use rollbook::{Source, Strategy};

use crate::{files_in, found};

#[test]
fn faults_are_told_as_in_their_snapshots() {
    let paths = files_in("tests/language/faults", "roll");
    assert!(paths.len() >= 60);
    for path in paths {
        let mut check = Command::new(env!("CARGO_BIN_EXE_rollbook"));
        let output =
            check.current_dir(path.parent().unwrap()).arg("check").arg(path.file_name().unwrap()).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        let said = said.split("For more on a code").next().unwrap();
        assert!(!said.is_empty(), "{} has no fault", path.display());
        let snapshot = format!("{}\n----- rollbook check -----\n\n{said}", fs::read_to_string(&path).unwrap());
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), snapshot);
        });
    }
}

#[test]
fn every_fault_has_a_place_a_help_and_an_account() {
    for path in files_in("tests/language/faults", "roll") {
        for fault in found(Strategy::open(&path)) {
            assert!(fault.line().is_some() && fault.help().is_some(), "{fault}");
            assert!(!fault.message().starts_with(char::is_uppercase) && !fault.message().contains('\n'), "{fault}");
            assert!(Strategy::explain_code(fault.code()).is_ok(), "{}", fault.code());
        }
    }
}

#[test]
fn every_fix_mends_its_fault() {
    let mut fixes = 0;
    for path in files_in("tests/language/faults", "roll") {
        let check = |text: &str| {
            let parent = |name: &str, _: &Source| {
                Ok(fs::read_to_string(path.with_file_name(name)).ok().map(|it| Source::new(name, it)))
            };
            found(Strategy::compile_with(Source::new("own", text), parent))
        };
        let text = fs::read_to_string(&path).unwrap();
        let before = check(&text);
        for (fault, fix) in
            before.iter().filter_map(|it| Some((it, it.fix().filter(|fix| fix.source().name() == "own")?)))
        {
            let mut mended = text.clone();
            mended.replace_range(fix.range(), fix.text());
            let alike = |all: &[rollbook::Diagnostic]| all.iter().filter(|other| other.code() == fault.code()).count();
            let after = check(&mended);
            assert!(alike(&after) < alike(&before) && after.len() <= before.len(), "{mended}\n{after:#?}");
            fixes += 1;
        }
    }
    assert!(fixes >= 50, "{fixes}");
}
