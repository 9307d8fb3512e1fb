//! A strategy file's text with its encoding, so that it can be written back as it was found.

#[path = "../../files/encoding.rs"]
#[expect(dead_code, reason = "a text that is to be written back keeps its byte-order mark, which the library drops")]
mod encoding;

use std::{
    fs::{self, File},
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// More than the largest strategy takes in any encoding.
const MOST_BYTES: u64 = 1024 * 1024;

pub(super) struct TextFile {
    /// With its byte-order mark, if it has one.
    pub(super) text: String,
    encoding: &'static Encoding,
    /// False if some bytes are no text in the encoding, and would be lost by writing.
    pub(super) is_whole: bool,
}

impl TextFile {
    pub(super) fn open(path: &Path) -> io::Result<TextFile> {
        match fs::metadata(path)? {
            found if found.is_file() => TextFile::read(File::open(path)?),
            found if found.is_dir() => Err(io::Error::other("it is a folder")),
            _ => Err(io::Error::other("it is not a plain file")),
        }
    }

    pub(super) fn read(input: impl Read) -> io::Result<TextFile> {
        let mut bytes = Vec::new();
        if input.take(MOST_BYTES).read_to_end(&mut bytes)? as u64 == MOST_BYTES {
            return Err(io::Error::other("it is too large to be a strategy"));
        }
        Ok(TextFile::decode(&bytes))
    }

    fn decode(bytes: &[u8]) -> TextFile {
        let encoding = encoding::of(bytes);
        let (text, had_errors) = encoding.decode_without_bom_handling(bytes);
        TextFile { text: text.into_owned(), encoding, is_whole: !had_errors }
    }

    /// Another text in this file's encoding, or in UTF-8 if those bytes would be read back as something else.
    pub(super) fn encode(&self, text: &str) -> Vec<u8> {
        let bytes = match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(text).0.into_owned(),
        };
        if TextFile::decode(&bytes).text == text { bytes } else { text.as_bytes().to_vec() }
    }
}
