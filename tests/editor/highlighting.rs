//! The editors' grammars keep up with the language's.

use std::fs;

use crate::repository;

#[test]
fn each_editor_knows_every_keyword() {
    let grammar = fs::read_to_string(repository("grammar/roll.pest")).unwrap();
    let keywords = grammar.lines().filter_map(|line| line.strip_prefix("k_")?.split('"').nth(1));
    for path in ["editors/vscode/syntaxes/roll.tmLanguage.json", "editors/neovim/syntax/roll.vim"] {
        let text = fs::read_to_string(repository(path)).unwrap();
        let words: Vec<&str> = text.split(['|', '(', ')', ' ', '\n', '\\']).collect();
        let missing: Vec<&str> = keywords.clone().filter(|keyword| !words.contains(keyword)).collect();
        assert!(missing.is_empty() && keywords.clone().count() > 100, "{path} lacks {missing:?}");
    }
}
