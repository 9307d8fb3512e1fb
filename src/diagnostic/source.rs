//! Strategy text, and places in it.

use std::{ops::Range, sync::Arc};

/// The text of a strategy file, with the name that messages call it by. It is cheap to clone.
///
/// ```
/// let source = rollbook::Source::new("mine.roll", "# nothing yet");
/// assert_eq!(source.name(), "mine.roll");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Source {
    /// A source with this name and text.
    pub fn new(name: impl AsRef<str>, text: impl AsRef<str>) -> Source {
        Source { name: name.as_ref().into(), text: text.as_ref().into() }
    }

    /// The name, usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The byte offset at which each line starts, whatever the line ends.
    pub(crate) fn line_starts(&self) -> impl Iterator<Item = usize> + '_ {
        let bytes = self.text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|index| !bytes[*index..].starts_with(b"\r\n"));
        std::iter::once(0).chain(ends.map(|index| index + 1))
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let (line, start) =
            self.line_starts().take_while(|start| *start <= offset).enumerate().last().unwrap_or_default();
        (line + 1, self.text[start..].char_indices().take_while(|(index, _)| start + index < offset).count() + 1)
    }
}

/// A stretch of one of a strategy's files, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    /// An index into the strategy's sources: 0 is its own file, 1 the file that it extends, and so on.
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of a later one.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub(crate) fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The empty span at this one's start.
    pub(crate) fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span at this one's end.
    pub(crate) fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}
