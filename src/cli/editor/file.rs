//! A strategy file's text with its encoding, so that it can be written back as it was found.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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

    /// The encodings are told apart as `Strategy::open` does.
    fn decode(bytes: &[u8]) -> TextFile {
        let encoding = match (Encoding::for_bom(bytes), bytes) {
            (Some((encoding, _)), _) => encoding,
            (None, [1..=127, 0, _, 0, ..]) => UTF_16LE,
            (None, [0, 1..=127, 0, _, ..]) => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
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

/// Replaces a file's contents all at once or not at all. It keeps its permissions, and a link to it stays a link.
pub(super) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let before = fs::metadata(&path)?;
    if before.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // Renaming needs leave to write in the folder only, so ask for the file's too.
    drop(File::options().write(true).open(&path)?);
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only an administrator can give a file away, and anyone else still keeps its group.
        let _ = fchown(new.as_file(), Some(before.uid()), None);
        let _ = fchown(new.as_file(), None, Some(before.gid()));
    }
    new.as_file().set_permissions(before.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
