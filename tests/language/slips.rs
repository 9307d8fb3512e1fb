//! Slips of the keyboard in the shipped files: each is told on its line, with the right word.

use proptest::{
    prelude::Rng as _,
    test_runner::{RngAlgorithm, TestRng},
};
use rollbook::Strategy;

use crate::{diagnostics, shipped_text};

const SLIPS: usize = 400;

fn seeded() -> impl FnMut(usize) -> usize {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    move |below| random.next_u32() as usize % below
}

/// The words outside comments and quotes, with their offsets. A strategy's own name is any word, so it is left out.
fn words(text: &str) -> Vec<(usize, &str)> {
    let mut words = Vec::new();
    for line in text.lines() {
        let code = line.split('#').next().unwrap().split('"').step_by(2);
        let of_line = code.flat_map(|part| part.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        let is_header = line.starts_with("index") || line.starts_with("strategy");
        let kept = of_line
            .enumerate()
            .filter(|(index, word)| word.starts_with(char::is_alphabetic) && !(is_header && *index == 1));
        words.extend(kept.map(|(_, word)| (word.as_ptr() as usize - text.as_ptr() as usize, word)));
    }
    words
}

#[test]
fn a_dropped_letter_is_told_on_its_line_with_the_right_word() {
    let texts: Vec<String> = Strategy::shipped_names().map(shipped_text).collect();
    let all: Vec<_> = texts.iter().flat_map(|text| words(text).into_iter().map(move |word| (text, word))).collect();
    let (mut random, mut faults, mut on_line, mut named, mut alone) = (seeded(), 0, 0, 0, 0);
    for _ in 0..SLIPS {
        let (text, (start, word)) = all[random(all.len())];
        let mut slipped = text.clone();
        slipped.remove(start + random(word.len()));
        let (found, line) = (diagnostics(&slipped), text[..start].matches('\n').count() + 1);
        let here = || found.iter().filter(|fault| fault.line() == Some(line));
        let is_named = here().any(|fault| fault.help().is_some_and(|help| help.contains(&format!("`{word}`"))));
        if !is_named || found.len() != 1 {
            println!(
                "{word}: {}: {:?}",
                slipped.lines().nth(line - 1).unwrap(),
                found.iter().map(|it| (it.line(), it.help())).collect::<Vec<_>>()
            );
        }
        // A slip that goes unreported counts as a miss, even where the file is still sound.
        faults += 1;
        on_line += usize::from(here().next().is_some());
        named += usize::from(is_named);
        alone += usize::from(found.len() == 1);
    }
    println!("of {faults} slips, {on_line} on their line, {named} with the right word, {alone} as one diagnostic");
    assert!(on_line * 100 >= faults * 95 && named * 100 >= faults * 85 && alone * 100 >= faults * 95);
}

#[test]
fn no_damage_makes_the_checker_panic_or_refuse_without_a_reason() {
    let scraps = [
        "{", "}", "(", ")", "\n", "\r", ";", ",", "\"", "é", "“", "#", " 0 ", "-", " if ", ".", "%", " new ", "/", "9",
    ];
    let (texts, mut random): (Vec<String>, _) = (Strategy::shipped_names().map(shipped_text).collect(), seeded());
    for _ in 0..SLIPS {
        let mut letters: Vec<char> = texts[random(texts.len())].chars().collect();
        for _ in 0..=random(4) {
            let start = random(letters.len() + 1);
            let end = letters.len().min(start + random(3) * random(12));
            letters.splice(start..end, scraps[random(scraps.len())].chars());
        }
        let text: String = letters.into_iter().collect();
        for fault in diagnostics(&text) {
            assert!(Strategy::explain_code(fault.code()).is_ok(), "{fault}\n{text}");
            for label in fault.labels().iter().chain(fault.fix()) {
                assert!(label.source().text().get(label.range()).is_some(), "{fault}\n{text}");
            }
        }
    }
}
