//! A strategy's files, parsed.

use std::sync::Arc;

use crate::{
    calendar::Date,
    diagnostic::{Source, Span, wording::excerpt},
    language::syntax::{
        Report,
        tree::{Contents, Tree},
    },
};

/// A strategy's own file, then each that it extends.
#[derive(Debug)]
pub(crate) struct Files {
    pub(crate) trees: Vec<Tree>,
    /// What each `dates in` names, by the place of its path. One that has a fault is left out.
    pub(crate) dates: Vec<(Span, Arc<[Date]>)>,
    /// The faults of `extends` and of `dates in`.
    pub(crate) report: Report,
    /// False if a file could not be had or read, so that nothing can be called missing.
    pub(crate) complete: bool,
}

impl Files {
    pub(crate) fn sources(&self) -> Vec<Source> {
        self.trees.iter().map(|tree| tree.source.clone()).collect()
    }

    /// The files' contents, the most basic first, so that what comes later replaces what came before.
    pub(super) fn contents(&self) -> impl DoubleEndedIterator<Item = &Contents> {
        self.trees.iter().rev().map(|tree| &tree.contents)
    }

    /// The user's text, for a message.
    pub(super) fn text(&self, span: Span) -> String {
        let tree = self.trees.get(span.file as usize);
        excerpt(tree.and_then(|tree| tree.source.text().get(span.range())).unwrap_or_default())
    }

    /// Whether a statement that could not be read holds this word.
    pub(super) fn may_be_unread(&self, word: &str) -> bool {
        self.contents().any(|file| file.unread.contains(word))
    }
}
