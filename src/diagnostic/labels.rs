//! The labels of many diagnostics for serde, with each file's text once. A diagnostic's own JSON leaves them out.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{
    message::{Diagnostic, Label},
    source::Source,
};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredLabels {
    /// Each name with its text.
    sources: Vec<(String, String)>,
    diagnostics: Vec<Labelled>,
}

#[derive(Serialize, Deserialize)]
struct Labelled {
    /// Which of the diagnostics, from 0.
    index: usize,
    labels: Vec<StoredLabel>,
    fix: Option<StoredLabel>,
}

#[derive(Serialize, Deserialize)]
struct StoredLabel {
    source: usize,
    range: Range<usize>,
    text: String,
}

impl StoredLabels {
    pub(crate) fn of<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>) -> StoredLabels {
        let mut sources: Vec<&Source> = Vec::new();
        let mut store = |label: &'a Label| {
            let source = sources.iter().position(|known| **known == label.source).unwrap_or(sources.len());
            sources.extend((source == sources.len()).then_some(&label.source));
            StoredLabel { source, range: label.range(), text: label.text.clone() }
        };
        let labelled = diagnostics.enumerate().filter(|(_, it)| !it.labels().is_empty()).map(|(index, it)| Labelled {
            index,
            labels: it.labels().iter().map(&mut store).collect(),
            fix: it.fix().map(&mut store),
        });
        let diagnostics = labelled.collect();
        StoredLabels { sources: sources.iter().map(|it| (it.name().into(), it.text().into())).collect(), diagnostics }
    }

    /// Gives the same diagnostics their labels back. None if they do not fit.
    pub(crate) fn restore<'a>(self, diagnostics: impl Iterator<Item = &'a mut Diagnostic>) -> Option<()> {
        let sources: Vec<Source> = self.sources.iter().map(|(name, text)| Source::new(name, text)).collect();
        let label = |StoredLabel { source, range, text }: StoredLabel| {
            let source = sources.get(source).filter(|source| source.text().get(range.clone()).is_some())?;
            Some(Label { source: source.clone(), range, text })
        };
        let mut diagnostics: Vec<&mut Diagnostic> = diagnostics.collect();
        for Labelled { index, labels, fix } in self.diagnostics {
            let parts = &mut diagnostics.get_mut(index)?.0;
            parts.labels = labels.into_iter().map(label).collect::<Option<_>>()?;
            parts.fix = fix.map_or(Some(None), |fix| label(fix).map(Some))?;
            // A place with a column stood for the first label.
            parts.place.take_if(|place| place.column.is_some());
        }
        Some(())
    }
}
