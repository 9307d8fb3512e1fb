//! Hover, completion and definitions. `|` marks the cursor.

use rollbook::{Draft, Source};

use crate::samples;

fn draft_of(source: Source) -> Draft {
    Draft::new(source, |_, _| Ok(None))
}

/// The text follows the header of a file that extends CLL.
fn at(marked: &str) -> (Draft, String, usize) {
    let marked = format!("strategy mine extends CLL\n{marked}");
    let text = marked.replace('|', "");
    (draft_of(Source::new("mine.roll", &text)), text, marked.find('|').unwrap())
}

fn offered(marked: &str) -> Vec<String> {
    let (draft, _, offset) = at(marked);
    draft.completions(offset).iter().map(|completion| completion.text().to_owned()).collect()
}

/// The text hovered over, and its docs.
fn hover(marked: &str) -> (String, String) {
    let (draft, text, offset) = at(marked);
    let (range, docs) = draft.hover(offset).unwrap_or_else(|| panic!("no hover in {marked}"));
    (text[range].to_owned(), docs)
}

/// The file and the line that a definition is in.
fn definition(marked: &str) -> Option<(String, String)> {
    let (draft, _, offset) = at(marked);
    let (source, range) = draft.definition(offset)?;
    let line = source.text().lines().nth(source.text()[..range.start].matches('\n').count())?;
    Some((source.name().to_owned(), line.trim().to_owned()))
}

/// Each word outside comments and quotes, with its offset, but for the names that are being defined.
fn words(text: &str) -> Vec<(usize, &str)> {
    let mut words: Vec<(usize, &str)> = Vec::new();
    for line in text.lines() {
        let code = line.split('#').next().unwrap().split('"').step_by(2);
        let all = code.flat_map(|code| code.split(|letter: char| !(letter.is_alphanumeric() || "_-".contains(letter))));
        let all: Vec<&str> =
            all.map(|word| word.trim_matches('-')).filter(|it| it.starts_with(char::is_alphabetic)).collect();
        let defines = ["index", "strategy", "param", "let", "group", "series", "schedule", "leg", "position"];
        let is_new = |index: usize| index == 1 && defines.contains(&all[0]) || index > 0 && all[index - 1] == "account";
        let used = all.iter().enumerate().filter(|(index, _)| !is_new(*index));
        words.extend(used.map(|(_, word)| (word.as_ptr() as usize - text.as_ptr() as usize, *word)));
    }
    words
}

#[test]
fn every_word_of_the_samples_is_offered_where_it_stands_and_has_docs() {
    let (mut missing, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for source in samples() {
        let draft = draft_of(source.clone());
        for (offset, word) in words(source.text()) {
            // A file that describes its own root defines these.
            if ["SX5E", "OESX"].contains(&word) {
                continue;
            }
            // The files share many lines.
            if !seen.insert(source.text()[..offset + word.len()].lines().last().unwrap().to_owned()) {
                continue;
            }
            if !draft.completions(offset).iter().any(|it| it.text().split(' ').next() == Some(word)) {
                missing.push(format!("{}: no completion of `{word}` at {offset}", source.name()));
            }
            if draft.hover(offset).is_none() {
                missing.push(format!("{}: no hover on `{word}` at {offset}", source.name()));
            }
        }
    }
    assert!(missing.is_empty(), "{}", missing.join("\n"));
}

#[test]
fn completion_offers_only_what_fits() {
    let cases: &[(&str, &[&str])] = &[
        ("leg a = |", &["buy", "sell"]),
        ("leg a = sell | {\n}", &["flex", "call", "put"]),
        ("leg cap {\n  expiry next qu|\n}", &["monthly", "quarterly", "daily"]),
        ("leg cap { expiry same as | }", &["cap", "floor"]),
        ("leg cap { strike at or | }", &["above", "below"]),
        ("leg cap { strike above spot, out | }", &["of the money"]),
        ("param noon = 12:00\nleg cap { fill mid at | }", &["noon", "close"]),
        ("leg cap {\n  fill mid at close,\n  |\n}", &["else"]),
        ("group both = cap, floor\nlet x = both.|", &["premium", "profit", "margin"]),
        ("solve cap.|", &["strike"]),
        ("collateral {\n  account a\n  account b\n  on monthly move a to |\n}", &["a", "b"]),
        ("collateral { on monthly { | } }", &["move", "premium to", "reset"]),
        ("collateral { account a earns | }", &["floor_strike", "cap_strike"]),
        ("schedule s = third friday, else |", &["skip", "the trading day after", "the trading day before"]),
        ("# roll |", &[]),
        ("param |", &[]),
        ("param x = 95|", &[]),
        ("strategy b \"a | title\"", &[]),
    ];
    for (marked, expected) in cases {
        let mut offered = offered(marked);
        offered.retain(|name| !["tbill_4w", "tbill_13w", "treasury_1m", "vix"].contains(&name.as_str()));
        assert_eq!(offered, *expected, "{marked}");
    }
}

#[test]
fn a_statement_starts_with_the_words_of_its_block() {
    let has = |marked: &str, word: &str| offered(marked).iter().any(|it| it == word);
    assert!(has("|", "param") && !has("|", "fill"));
    assert!(has("leg cap {\n|\n}", "fill") && !has("leg cap {\n|\n}", "param"));
    assert!(has("leg cap {\n  |", "fill"), "the block is not closed yet");
    assert!(has("leg cap { | }", "before") && !has("leg cap { from 2020-01-02 { | } }", "before"));
    assert!(has("from 2020-01-02 { | }", "commission") && !has("from 2020-01-02 { | }", "leg"));
}

#[test]
fn a_completion_replaces_the_letters_typed() {
    for (marked, typed) in [("leg cap { roll qua| }", "qua"), ("allow unused-pa|", "unused-pa"), ("let é = cap.|", "")]
    {
        let (draft, text, offset) = at(marked);
        assert_eq!(&text[draft.completions(offset)[0].range()], typed);
    }
}

#[test]
fn the_warnings_offered_are_those_that_can_be_allowed() {
    let (draft, ..) = at("allow zzz|");
    let listed = draft.diagnostics()[0].help().unwrap().split('`').skip(1).step_by(2);
    assert_eq!(offered("allow |"), listed.collect::<Vec<_>>());
}

#[test]
fn hover_gives_a_words_meaning_in_its_place() {
    let cases = [
        ("leg cap { |strike nearest spot }", "strike", "Which strike"),
        ("leg cap { close when |strike > spot }", "strike", "Unit: points"),
        ("leg cap { strike at |or above spot }", "at or above", "lowest listed"),
        ("leg cap { strike nearest spot, |above spot }", "above", "Keeps only"),
        ("leg cap { close when floor.days_|left < 3 days }", "days_left", "Unit: days"),
        ("let x = cap_strike|", "cap_strike", "param cap_strike = 110%"),
        ("let x = |cap_strike * spot\nleg cap { strike nearest x }", "cap_strike", "From `CLL.roll (built in)`"),
        (
            "# Above.\nlet x = 2% * spot # Beside.\nleg cap { strike nearest |x }",
            "x",
            "Above.\nBeside.\n\nUnit: points",
        ),
        ("series skew as percent\nlet x = |skew", "skew", "Unit: ratio"),
        ("param x = |95%", "95", "Unit: ratio"),
        ("leg cap { root |SPXW }", "SPXW", "against the close"),
        ("schedule roll = every friday\nleg cap { roll |roll }", "roll", "schedule roll = every friday"),
    ];
    for (marked, word, expected) in cases {
        let (hovered, docs) = hover(marked);
        assert_eq!(hovered, word, "{marked}");
        assert!(docs.contains(expected), "{marked}: {docs}");
    }
    let (draft, _, offset) = at("# |roll");
    assert_eq!(draft.hover(offset), None);
}

#[test]
fn a_definition_is_the_one_in_force() {
    let found = |file: &str, line: &str| Some((file.to_owned(), line.to_owned()));
    let built_in = "CLL.roll (built in)";
    assert_eq!(definition("leg |cap { quantity 1 }"), found(built_in, "leg cap = sell call {"));
    assert_eq!(
        definition("param cap_strike = 105%\nlet x = |cap_strike"),
        found("mine.roll", "param cap_strike = 105%")
    );
    assert_eq!(definition("param |cap_strike = 105%"), found(built_in, "param cap_strike = 110%"));
    assert_eq!(definition("let x = |vix"), None);
}

#[test]
fn a_name_is_found_in_a_statement_that_has_a_fault() {
    let line = |marked: &str| definition(&format!("param cap = 1\nleg floor {{ {marked} ) ( }}")).unwrap().1;
    assert_eq!(line("quantity |cap"), "param cap = 1");
    assert_eq!(line("quantity |cap.quantity"), "leg cap = sell call {");
}

#[test]
fn every_offset_of_a_half_typed_file_has_an_answer_within_it() {
    let text = "index é \"📈\" extends PUT {\nallow a-\non x or { ( } leg . = 11am ≥ “x\n}} allow ,- # é";
    let ends = (0..=text.len()).filter(|end| text.is_char_boundary(*end));
    for typed in ends.step_by(7).map(|end| &text[..end]).chain([text]) {
        let draft = draft_of(Source::new("mine.roll", typed));
        for offset in 0..typed.len() + 2 {
            let completed = draft.completions(offset).into_iter().map(|completion| completion.range());
            let mut ranges = completed.chain(draft.hover(offset).map(|(range, _)| range));
            assert!(ranges.all(|range| typed.get(range).is_some()), "{typed} at {offset}");
            assert!(draft.definition(offset).is_none_or(|(source, range)| source.text().get(range).is_some()));
        }
    }
}
