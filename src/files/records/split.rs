//! Splits a block into records and fields, 64 bytes at a time, without copying.

use memchr::{memchr_iter, memchr3};
use wide::u8x16;

use super::{
    record::Record,
    text_blocks::{PADDING, TextBlock, after_quoted, opens_quoted},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{limits, spelling::trim},
};

/// A fault and its line.
pub(crate) type Visited = Result<(), (Diagnostic, u32)>;

impl TextBlock {
    /// Calls `visit` with each record, until it fails.
    #[inline(always)]
    pub(super) fn records(&self, delimiter: u8, mut visit: impl FnMut(&Record) -> Result<(), Diagnostic>) -> Visited {
        let mut marks = self.scratch.borrow_mut();
        let width = if self.quoted { None } else { self.mark_separators(delimiter, &mut marks) };
        let (bytes, mut start, mut first, mut line) = (&self.bytes[..], 0, 0, self.first_line);
        while start < self.len {
            // Where the positions before and after the fields are among the marks, how many, and the line end.
            let (before, after, count, end) = if self.quoted {
                let (count, end) = self.quoted_record(start, delimiter, &mut marks).map_err(|fault| (fault, line))?;
                (0, limits::FIELDS, count, end)
            } else {
                let is_last = |mark: &u32| bytes[*mark as usize] == b'\n';
                let count =
                    width.unwrap_or_else(|| marks[first + 1..].iter().position(is_last).map_or(1, |last| last + 1));
                (first, first + 1, count, marks[first + count] as usize)
            };
            if end - start > limits::LINE_BYTES {
                return Err((limits::line_too_long(), line));
            } else if count > limits::FIELDS {
                return Err((limits::too_many_fields(), line));
            }
            let last = after + count - 1;
            if !self.quoted && end > start && bytes[end - 1] == b'\r' {
                marks[last] -= 1;
            }
            let (before, after) = (&marks[before..before + count], &marks[after..after + count]);
            let unterminated = self.unterminated && end + 1 == self.len;
            visit(&Record { bytes, before, after, slots: &[], cells: &[], line, unterminated })
                .map_err(|fault| (fault, line))?;
            let lines = if self.quoted { memchr_iter(b'\n', &bytes[start..=end]).count() } else { 1 };
            marks[last] = end as u32;
            (start, first, line) = (end + 1, last, line.saturating_add(lines as u32));
        }
        Ok(())
    }

    /// Lists the position before the text, then that of every delimiter and line end. Gives the fields of a record, if
    /// all have as many.
    ///
    /// The positions are written a fixed number at a time, whether or not there are that many, since a loop of varying
    /// length is mispredicted (Langdale and Lemire, "Parsing Gigabytes of JSON per Second").
    #[inline(never)]
    fn mark_separators(&self, delimiter: u8, marks: &mut Vec<u32>) -> Option<usize> {
        const AT_A_TIME: usize = 12;
        if marks.len() < self.len + 3 * PADDING {
            *marks = vec![0; self.bytes.len() + 3 * PADDING];
        }
        marks[0] = u32::MAX;
        let mut count = 1;
        for (chunk, bytes) in self.bytes.as_chunks::<PADDING>().0[..self.len.div_ceil(PADDING)].iter().enumerate() {
            let (base, mut separators, mut next) = ((chunk * PADDING) as u32, find_separators(bytes, delimiter), count);
            count += separators.count_ones() as usize;
            while separators != 0 {
                for mark in &mut marks[next..next + AT_A_TIME] {
                    *mark = base + (separators | 1 << 63).trailing_zeros();
                    separators &= separators.wrapping_sub(1);
                }
                next += AT_A_TIME;
            }
        }
        // The last chunk reaches into the padding.
        let marks = &marks[1..count];
        let marks = &marks[..marks.partition_point(|mark| (*mark as usize) < self.len)];
        let width =
            marks.len().checked_div(self.lines).filter(|width| *width > 0 && width * self.lines == marks.len())?;
        marks.chunks_exact(width).all(|record| self.bytes[record[width - 1] as usize] == b'\n').then_some(width)
    }

    /// Splits one record of a block that has quotation marks. Gives its number of fields and its line end.
    fn quoted_record(
        &self,
        mut start: usize,
        delimiter: u8,
        marks: &mut Vec<u32>,
    ) -> Result<(usize, usize), Diagnostic> {
        marks.resize(marks.len().max(2 * limits::FIELDS), 0);
        let text = self.text();
        for index in 0..limits::FIELDS {
            let (mut at, mut quoted) = (start, None);
            let end = loop {
                at += memchr3(delimiter, b'\n', b'"', &text[at..]).ok_or_else(open_quotation)?;
                if text[at] != b'"' {
                    break at;
                }
                if opens_quoted(text, at) {
                    let after = after_quoted(text, at).ok_or_else(open_quotation)?;
                    quoted = quoted.or(Some((at, after)));
                    at = after;
                } else {
                    at += 1;
                }
            };
            // Excel writes `="007"` to keep text as text.
            let alone = |&(open, after): &(usize, usize)| {
                matches!(trim(&text[start..open]), b"" | b"=") && trim(&text[after..end]).is_empty()
            };
            (marks[index], marks[limits::FIELDS + index]) = match quoted.filter(alone) {
                Some((open, after)) => (open as u32, after as u32 - 1),
                None => ((start as u32).wrapping_sub(1), end as u32 - u32::from(end > start && text[end - 1] == b'\r')),
            };
            if text[end] == b'\n' {
                return Ok((index + 1, end));
            }
            start = end + 1;
        }
        Err(limits::too_many_fields())
    }
}

#[inline(always)]
fn find_separators(bytes: &[u8; PADDING], delimiter: u8) -> u64 {
    let (delimiters, line_ends) = (u8x16::splat(delimiter), u8x16::splat(b'\n'));
    let lanes = bytes.as_chunks::<16>().0.iter().map(|lane| u8x16::new(*lane));
    let masks = lanes.map(|lane| (lane.cmp_eq(delimiters) | lane.cmp_eq(line_ends)).move_mask() as u16);
    masks.enumerate().fold(0, |all, (lane, mask)| all | u64::from(mask) << (16 * lane))
}

fn open_quotation() -> Diagnostic {
    Diagnostic::error(Code::OpenQuotation, "a quotation mark is never closed")
        .with_help("close it or remove it; if the file is truncated, download or save it again")
}
