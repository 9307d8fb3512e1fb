//! Between offsets in bytes and the protocol's lines and UTF-16 columns. A line ends with LF, CRLF or CR.

use lsp_types::{Position, Range};

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|(index, _)| !text[*index..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(index, _)| index + 1))
}

fn position(text: &str, offset: usize) -> Position {
    let (line, start) = line_starts(text).take_while(|start| *start <= offset).enumerate().last().unwrap_or_default();
    let before = text[start..].char_indices().take_while(|(index, _)| start + index < offset);
    Position::new(line as u32, before.map(|(_, character)| character.len_utf16() as u32).sum())
}

pub(super) fn range(text: &str, bytes: std::ops::Range<usize>) -> Range {
    Range::new(position(text, bytes.start), position(text, bytes.end))
}

/// A position past the end of its line means that end, and one past the last line the end of the text.
pub(super) fn offset(text: &str, position: Position) -> usize {
    let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let mut column = 0;
    let at = text[start..].find(|character: char| {
        column += character.len_utf16();
        column > position.character as usize || matches!(character, '\n' | '\r')
    });
    at.map_or(text.len(), |at| start + at)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "é📈x\r\nb\rc\n";

    #[test]
    fn columns_count_utf_16_units_and_every_line_end_counts_once() {
        for (bytes, line, column) in [(0, 0, 0), (2, 0, 1), (6, 0, 3), (7, 0, 4), (9, 1, 0), (11, 2, 0), (13, 3, 0)] {
            assert_eq!(position(TEXT, bytes), Position::new(line, column));
            assert_eq!(offset(TEXT, Position::new(line, column)), bytes);
        }
    }

    #[test]
    fn a_position_that_is_not_in_the_text_is_brought_back_to_it() {
        assert_eq!(offset(TEXT, Position::new(0, 2)), 2, "inside a surrogate pair");
        assert_eq!(offset(TEXT, Position::new(0, u32::MAX)), 7);
        assert_eq!(offset(TEXT, Position::new(u32::MAX, 0)), TEXT.len());
    }
}
