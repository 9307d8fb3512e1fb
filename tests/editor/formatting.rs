//! The standard layout.

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};
use rollbook::Source;

use crate::samples;

fn formatted(text: &str) -> String {
    Source::new("test.roll", text).formatted().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Both texts follow a header.
#[track_caller]
fn assert_becomes(before: &str, after: &str) {
    let (before, after) = (format!("strategy a\n{before}"), format!("strategy a\n{after}\n"));
    assert_eq!(formatted(&before), after);
    assert_eq!(formatted(&after), after);
}

#[test]
fn the_files_in_the_repository_are_formatted() {
    let starter = Source::new("starter", include_str!("../../src/cli/language/starter.roll"));
    for source in samples().iter().chain([&starter]) {
        assert_eq!(source.formatted().unwrap(), source.text(), "{}", source.name());
    }
}

#[test]
fn spaces_follow_the_meaning_of_a_sign() {
    assert_becomes("param\tx=- 5 %", "param x = -5%");
    assert_becomes("let x=max ( a . strike-1 , - b )*( 2- -c )", "let x = max(a.strike - 1, -b) * (2 - -c)");
    assert_becomes("let x = if(a)then- 1 else(2)", "let x = if (a) then -1 else (2)");
    assert_becomes("leg a{quantity- 1;close when strike -1>0}", "leg a { quantity -1; close when strike - 1 > 0 }");
    assert_becomes("allow unused - let,never-applies", "allow unused-let, never-applies");
    assert_becomes("param\u{A0}x\u{A0}= 1", "param x = 1");
}

#[test]
fn keywords_go_to_lower_case_and_names_stay() {
    assert_eq!(
        formatted("INDEX PUT \"A PUT\" EXTENDS PUT { UNDERLYING SPX }"),
        "index PUT \"A PUT\" extends PUT { underlying SPX }\n"
    );
    assert_becomes("LEG Call = SELL CALL { STRIKE Call.STRIKE }", "leg Call = sell call { strike Call.strike }");
    assert_becomes("SCHEDULE Q = M IN MAR, Jun", "schedule Q = M in mar, jun");
}

#[test]
fn a_block_takes_one_line_or_a_line_for_each_statement() {
    assert_becomes("leg a {;roll m;;expiry next m;}", "leg a { roll m; expiry next m }");
    assert_becomes("leg a { roll m; expiry next m\n}", "leg a {\n  roll m\n  expiry next m\n}");
    assert_becomes("leg a\n{\n\n\tfrom 2020-01-02{roll m}\n\n}", "leg a {\n  from 2020-01-02 { roll m }\n}");
    assert_becomes("leg a {  }; param x = 1\n\n\n\nparam y = 2\n\n", "leg a {}\nparam x = 1\n\nparam y = 2");
}

#[test]
fn a_name_that_would_run_on_keeps_its_semicolon() {
    assert_becomes("leg a {\nroll then; expiry next then; }", "leg a {\n  roll then;\n  expiry next then\n}");
}

#[test]
fn a_broken_statement_keeps_its_breaks() {
    assert_becomes("let x = a +\n\n       b\n* c", "let x = a +\n  b\n  * c");
    assert_becomes("let x = max(\na,\nmin(b,\nc)\n    )", "let x = max(\n  a,\n  min(b,\n    c)\n)");
}

#[test]
fn comments_stay_where_they_are() {
    assert_becomes(
        "  #one  \n\n\n# two\nleg a {# three\n# four\n\n\n   }# five",
        "#one\n\n# two\nleg a { # three\n  # four\n} # five",
    );
    assert_becomes("let x = a + # one\n# two\nb", "let x = a + # one\n  # two\n  b");
    assert_becomes("leg a # one\n{ # two\nroll m }", "leg a { # one\n  # two\n  roll m\n}");
    assert_becomes("leg a # one\n{ roll m }", "leg a { # one\n  roll m\n}");
    assert_becomes("param é = 1 # one\nparam long = 2     # two", "param é = 1    # one\nparam long = 2 # two");
}

#[test]
fn the_first_line_end_and_the_byte_order_mark_are_kept() {
    assert_eq!(formatted("\u{FEFF}strategy  a\r\nparam x=1\n"), "\u{FEFF}strategy a\r\nparam x = 1\r\n");
    assert_eq!(formatted("\r\rstrategy a\rparam x=1"), "strategy a\nparam x = 1\n");
}

#[test]
fn a_syntax_error_is_refused_even_where_its_fix_is_plain() {
    let error =
        Source::new("a.roll", "strategy a\nleg b = short put {\n  fill mid at 11am\n}").formatted().unwrap_err();
    assert_eq!(error.diagnostics().iter().map(|fault| fault.line().unwrap()).collect::<Vec<_>>(), [2, 3]);
}

fn without_layout(text: &str) -> String {
    let code = text.split(['\n', '\r']).filter_map(|line| line.split('#').next()).collect::<String>();
    code.to_lowercase().replace(|letter: char| letter.is_whitespace() || letter == ';', "")
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn respacing_a_formatted_file_is_undone(
        source in select(samples()),
        spaces in vec(select(&[" ", "  ", "\t", " \u{A0}"][..]), 7..40),
    ) {
        let mut spaces = spaces.into_iter().cycle();
        let respace = |line: &str| match line.contains(['#', '"']) {
            true => format!("\t{line} \n"),
            false => line.split(' ').flat_map(|word| [spaces.next().unwrap(), word]).chain(["\n"]).collect(),
        };
        prop_assert_eq!(formatted(&source.text().lines().map(respace).collect::<String>()), source.text());
    }

    #[test]
    fn any_layout_settles_in_one_pass_and_loses_nothing(
        source in select(samples()),
        edits in vec((any::<Index>(), select(&["\n", "\n\n\n", "\r\n", " # x\n", "\n# y\n", "\n\n#\n\n", ";", "\n;"][..])), 1..30),
    ) {
        let mut text = source.text().to_owned();
        for (index, insertion) in edits {
            // Only where a statement can break, or has ended.
            let joints = [", ", " * ", " + ", "{\n", "{ ", "}\n", "(", "%\n"].iter().filter(|it| !insertion.contains(';') || it.ends_with('\n'));
            let places = joints.flat_map(|joint| text.match_indices(joint).map(|(at, joint)| at + joint.len()));
            let braces = text.match_indices(" {").map(|(at, _)| at).filter(|_| !insertion.contains(';'));
            let in_code = |at: &usize| !text[..*at].rsplit('\n').next().unwrap().contains(['#', '"']);
            let places: Vec<usize> = places.chain(braces).filter(in_code).collect();
            text.insert_str(*index.get(&places), insertion);
        }
        match Source::new("test.roll", &text).formatted() {
            Ok(once) => {
                prop_assert_eq!(&formatted(&once), &once);
                prop_assert_eq!(without_layout(&once), without_layout(&text));
                prop_assert_eq!(once.matches('#').count(), text.matches('#').count());
            }
            Err(error) => {
                prop_assert_ne!(error.diagnostic().code(), "internal", "{}", text);
                return Err(TestCaseError::reject("a `;` fell inside a statement"));
            }
        }
    }
}
