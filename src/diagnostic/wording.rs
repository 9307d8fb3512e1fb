//! The nearest word to a misspelt one, and lists of words in a sentence.

/// No name is this long by accident, and comparing long words is slow.
const LONGEST_COMPARED: usize = 64;

/// How far `written` is from `word`, if near enough to be a slip. Less is nearer.
pub(crate) fn distance(written: &str, word: &str) -> Option<usize> {
    if written.len().max(word.len()) > LONGEST_COMPARED {
        return None;
    }
    let (written, word) = (written.to_lowercase(), word.to_lowercase());
    let edits = strsim::osa_distance(&written, &word);
    let longer = written.chars().count().max(word.chars().count());
    // Of two words that are as many edits away, the one that only lost letters is the likelier.
    let lost_letters = word.chars().count() == written.chars().count() + edits;
    (edits < longer && edits <= (longer / 3).clamp(1, 3)).then_some(2 * edits + usize::from(!lost_letters))
}

pub(crate) fn nearest<'a>(written: &str, words: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let scored = words.into_iter().filter_map(|word| Some((distance(written, word)?, word)));
    scored.min_by_key(|(distance, _)| *distance).map(|(_, word)| word)
}

/// `a, b or c`, with `or` or another conjunction.
pub(crate) fn series(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {conjunction} {last}", most.join(", ")),
    }
}

/// The same, with each word in backticks.
pub(crate) fn quoted<'a>(words: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    series(&words.into_iter().map(|word| format!("`{word}`")).collect::<Vec<_>>(), conjunction)
}

/// Users' text, cut to fit in a message of one line.
pub(crate) fn excerpt(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").replace(char::is_control, "\u{FFFD}");
    match text.char_indices().nth(LONGEST_COMPARED) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
