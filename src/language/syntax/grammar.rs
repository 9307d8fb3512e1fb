//! The parser that is generated from `grammar/roll.pest`, and its keywords.

use std::sync::LazyLock;

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/roll.pest"]
    pub(crate) struct Grammar;
}
pub(crate) use generated::{Grammar, Rule};

/// Every keyword of the grammar, in lower case.
pub(crate) static KEYWORDS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let literals =
        include_str!("../../../grammar/roll.pest").split("^\"").skip(1).filter_map(|rest| rest.split('"').next());
    let mut words: Vec<&str> = literals.filter(|word| !["p", "m", ".m."].contains(word)).collect();
    words.sort_unstable();
    words.dedup();
    words
});
