//! A strategy's files, parsed.

use std::sync::Arc;

use crate::{
    calendar::Date,
    diagnostic::{Source, Span, wording::excerpt},
    instrument::roots::ROOTS,
    language::syntax::{
        Report,
        tree::{self, Contents, Declared, HeaderSetting, Holding, Part, Tree},
    },
    market::series::STANDARD_SERIES,
};

/// A strategy's own file, then each that it extends.
#[derive(Debug)]
pub(crate) struct Files {
    pub(crate) trees: Vec<Tree>,
    /// What each `dates in` names, by the place of its path. One that has a fault is left out.
    pub(crate) dates: Vec<(Span, Arc<[Date]>)>,
    /// The files of each strategy that is held, by the place of its name. One that cannot be had is left out.
    pub(crate) parts: Vec<(Span, Files)>,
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

    /// Those in force. A file's `hold` of the underlying replaces the inherited one, and its others all the rest.
    pub(crate) fn holdings(&self) -> impl Iterator<Item = &Holding> {
        [true, false].into_iter().flat_map(|of_underlying| {
            let is_such = move |holding: &&Holding| holding.part.is_none() == of_underlying;
            let file = self.contents().rfind(|file| file.holdings.iter().any(|it| is_such(&it)));
            file.into_iter().flat_map(|file| &file.holdings).filter(is_such)
        })
    }

    /// Whether what is held is a series that the files declare or a standard one, and not a strategy.
    pub(crate) fn is_series(&self, part: &Part) -> bool {
        let mut declared = self.contents().flat_map(|file| &file.declarations);
        part.name.as_ref().is_some_and(|name| {
            STANDARD_SERIES.iter().any(|series| series.name == *name.key)
                || declared.any(|it| it.name.key == name.key && matches!(it.value, Declared::Series(..)))
        })
    }

    /// Whether they describe a root of their own, which may trade on any exchange.
    pub(crate) fn may_be_abroad(&self) -> bool {
        let is_own =
            |root: &tree::Root| root.settlement.is_some() && !ROOTS.contains_key(&root.name.text.to_uppercase());
        let mut settings = self.contents().flat_map(|file| &file.header_settings);
        self.parts.iter().any(|(_, part)| part.may_be_abroad())
            || settings.any(|setting| matches!(&setting.value, HeaderSetting::Root(roots) if roots.iter().all(is_own)))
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
