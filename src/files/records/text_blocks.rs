//! Cuts a stream into blocks of whole records, which threads can then parse apart.

use std::{
    cell::RefCell,
    io::{self, Read},
};

use memchr::{memchr, memchr_iter, memchr2, memrchr};

use crate::{
    diagnostic::Diagnostic,
    files::{faults::unreadable, limits},
};

/// Small enough to stay in a core's cache along with the rows parsed from it.
const BLOCK_BYTES: usize = 256 << 10;
/// The first block only has to show the header.
const FIRST_BLOCK_BYTES: usize = 32 << 10;
/// Bytes that may be loaded past the end of the text, so that no load needs a shorter form.
pub(super) const PADDING: usize = 64;

/// A fault, with its line if it has one.
pub(crate) type LineFault = (Diagnostic, Option<u32>);

/// Whole records, each ended by `\n` or `\r\n`.
#[derive(Default)]
pub(super) struct TextBlock {
    /// The text, then at least [`PADDING`] bytes of anything.
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
    pub(super) first_line: u32,
    pub(super) lines: usize,
    /// Room for the positions of its fields, which the next block uses again.
    pub(super) scratch: RefCell<Vec<u32>>,
    /// It has a quotation mark somewhere.
    pub(super) quoted: bool,
    /// The file ends here, and its last line had no line end.
    pub(super) unterminated: bool,
}

pub(super) struct TextBlocks<'a> {
    stream: Box<dyn Read + Send + 'a>,
    /// The start of a record that the last block did not finish.
    rest: Vec<u8>,
    line: u32,
    pub(super) ended: bool,
}

impl<'a> TextBlocks<'a> {
    pub(super) fn new(stream: Box<dyn Read + Send + 'a>) -> TextBlocks<'a> {
        TextBlocks { stream, rest: Vec::new(), line: 1, ended: false }
    }

    /// Fills `block` with the next records, unless there are none.
    pub(super) fn next(&mut self, block: &mut TextBlock) -> Result<bool, LineFault> {
        let mut len = self.rest.len();
        let mut wanted = len + if self.line == 1 { FIRST_BLOCK_BYTES } else { BLOCK_BYTES };
        block.reserve(wanted);
        block.bytes[..len].copy_from_slice(&self.rest);
        block.unterminated = false;
        let end = loop {
            len += self.fill(&mut block.bytes[len..wanted]).map_err(|error| (unreadable(&error), None))?;
            if self.ended && len > 0 && !matches!(block.bytes[len - 1], b'\n' | b'\r') {
                (block.bytes[len], block.unterminated) = (b'\n', true);
                len += 1;
            }
            let text = &mut block.bytes[..len];
            let plain = memchr2(b'"', b'\r', text).is_none();
            if !plain {
                mend_line_ends(text, self.ended);
            }
            block.quoted = !plain && memchr(b'"', text).is_some();
            let last_line_end = if block.quoted { last_unquoted_line_end(text) } else { memrchr(b'\n', text) };
            match last_line_end {
                _ if self.ended => break len,
                Some(position) => break position + 1,
                None if len > limits::LINE_BYTES => return Err((limits::line_too_long(), Some(self.line))),
                None => wanted += limits::LINE_BYTES,
            }
            block.reserve(wanted);
        };
        self.rest.clear();
        self.rest.extend_from_slice(&block.bytes[end..len]);
        (block.len, block.first_line, block.lines) = (end, self.line, memchr_iter(b'\n', &block.bytes[..end]).count());
        self.line = self.line.saturating_add(block.lines as u32);
        Ok(end > 0)
    }

    fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && !self.ended {
            match self.stream.read(&mut buffer[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

impl TextBlock {
    fn reserve(&mut self, len: usize) {
        if self.bytes.len() <= len + PADDING {
            self.bytes.resize(len + 16 * PADDING, 0);
        }
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

/// Turns each `\r` that no `\n` follows into one. A last `\r` waits for the next block, unless the file has `ended`.
fn mend_line_ends(text: &mut [u8], ended: bool) {
    let mut from = 0;
    while let Some(found) = memchr(b'\r', &text[from..]) {
        from += found + 1;
        if text.get(from).map_or(ended, |next| *next != b'\n') {
            text[from - 1] = b'\n';
        }
    }
}

/// The position after the mark that closes the quoted text which opens at `open`.
pub(super) fn after_quoted(text: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr(b'"', &text[at..])? + 1;
        if text.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

/// Whether the quotation mark at `at` opens quoted text, as it does at the start of a field. Elsewhere it is a letter.
pub(super) fn opens_quoted(text: &[u8], at: usize) -> bool {
    const BYTE_ORDER_MARK_END: u8 = 0xbf;
    let before = text[..at].iter().rfind(|byte| **byte != b' ');
    matches!(before, None | Some(&(b'\n' | b',' | b';' | b'\t' | b'|' | b'=' | BYTE_ORDER_MARK_END)))
}

fn last_unquoted_line_end(text: &[u8]) -> Option<usize> {
    let (mut last, mut at) = (None, 0);
    while let Some(found) = memchr2(b'"', b'\n', &text[at..]) {
        at += found;
        if text[at] == b'\n' {
            last = Some(at);
        } else if opens_quoted(text, at) {
            let Some(after) = after_quoted(text, at) else { break };
            at = after - 1;
        }
        at += 1;
    }
    last
}
