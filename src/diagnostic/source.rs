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
    /// The byte offset at which each line starts, whatever the line ends.
    line_starts: Arc<[usize]>,
}

impl Source {
    /// A source with this name and text.
    pub fn new(name: impl AsRef<str>, text: impl AsRef<str>) -> Source {
        let (name, text) = (name.as_ref(), text.as_ref());
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|index| !bytes[*index..].starts_with(b"\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|index| index + 1)).collect();
        Source { name: name.into(), text: text.into(), line_starts }
    }

    /// The name, usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn shared_name(&self) -> Arc<str> {
        Arc::clone(&self.name)
    }

    pub(crate) fn line_starts(&self) -> impl Iterator<Item = usize> {
        self.line_starts.iter().copied()
    }

    /// The line of a byte offset, from 1.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        let start = self.line_starts[line - 1];
        (line, self.text[start..].char_indices().take_while(|(index, _)| start + index < offset).count() + 1)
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
