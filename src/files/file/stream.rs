//! Layers over a stream of bytes: counting, unpacking within the limit, and UTF-16.

use std::{
    fmt::Display,
    io::{self, Cursor, Read, Seek, SeekFrom},
    panic::{AssertUnwindSafe, catch_unwind},
};

use flate2::read::MultiGzDecoder;

use super::meter::Meter;
use crate::{
    diagnostic::{Code, Diagnostic},
    files::encoding,
};

pub(super) type Stream<'a> = Box<dyn Read + Send + 'a>;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
/// A frame of zstd, and the one to skip with which its parallel tool starts.
const ZSTD_MAGIC: [&[u8]; 2] = [b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"];
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// A tar's mark comes after its first member's name.
const TAR_MAGIC: (usize, &[u8]) = (257, b"ustar");
const MAGIC_BYTES: u64 = 264;
/// Formats that people have and that are not read: how each begins, what it is, and what to do.
const FOREIGN: [(&[u8], &str, &str); 11] = [
    (b"7z\xbc\xaf", "a 7z archive", "unpack it"),
    (b"Rar!", "a RAR archive", "unpack it"),
    (b"BZh9", "compressed with bzip2", "unpack it"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it"),
    (b"ARROW1", "an Arrow file", "save it as Parquet or CSV"),
    (b"DBN\x02", "in Databento's binary encoding", "ask for CSV, with symbols"),
    (b"DBN\x03", "in Databento's binary encoding", "ask for CSV, with symbols"),
    (b"[{\"", "JSON with no list of rows", "save it as CSV or Parquet"),
    (b"{\"", "JSON with no list of rows", "save it as CSV or Parquet"),
    (b"version https://", "a Git LFS pointer, not the data", "run `git lfs pull`"),
    (b"<!DOCTYPE", "a web page, as a failed download leaves", "download it again"),
];

/// A reader of stored bytes.
pub(super) struct Counted<'a, R> {
    pub(super) inner: R,
    pub(super) meter: &'a Meter<'a>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|count| self.meter.read(*count as u64))
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

/// A function as a reader.
struct ReadWith<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

/// A decompressor's output, stopped at the limit.
pub(super) fn unpacked<'a>(mut inner: impl Read + 'a, meter: &'a Meter<'a>) -> impl Read + 'a {
    ReadWith(move |buffer: &mut [u8]| {
        let count = inner.read(buffer).map_err(unless_explained)?;
        meter.unpack(count as u64).map(|()| count)
    })
}

fn unless_explained(error: io::Error) -> io::Error {
    if error.get_ref().is_some_and(|cause| cause.is::<Diagnostic>()) { error } else { damaged(error) }
}

pub(super) fn is_tar(magic: &[u8]) -> bool {
    magic.get(TAR_MAGIC.0..).is_some_and(|mark| mark.starts_with(TAR_MAGIC.1)) && magic.contains(&0)
}

/// The fault of a container that its library refuses.
pub(super) fn damaged(cause: impl Display) -> io::Error {
    let message = format!("the file is truncated or damaged: {}", cause.to_string().to_lowercase());
    io::Error::other(Diagnostic::error(Code::DamagedFile, message).with_help("download or save it again"))
}

/// The fault of a file in a format that is not read.
pub(super) fn unsupported(what: &str, help: &str) -> io::Error {
    io::Error::other(Diagnostic::error(Code::UnsupportedFormat, format!("the file is {what}")).with_help(help))
}

/// Takes the first few bytes.
pub(super) fn peek(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    bytes.take(MAGIC_BYTES).read_to_end(&mut magic)?;
    Ok(magic)
}

/// The stream with one layer of gzip or zstd removed, if it has one, and a copy of its first bytes.
pub(super) fn decompressed<'a>(mut bytes: Stream<'a>, meter: &'a Meter<'a>) -> io::Result<(Vec<u8>, Stream<'a>)> {
    let mut magic = peek(&mut bytes)?;
    if magic.starts_with(GZIP_MAGIC) {
        bytes = Box::new(unpacked(MultiGzDecoder::new(Cursor::new(magic).chain(bytes)), meter));
        magic = peek(&mut bytes)?;
    } else if ZSTD_MAGIC.iter().any(|start| magic.starts_with(start)) {
        bytes = Box::new(unpacked(zstd::Decoder::new(Cursor::new(magic).chain(bytes))?, meter));
        magic = peek(&mut bytes)?;
    }
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(bytes))))
}

/// Text in which ASCII is ASCII. Only UTF-16 needs changing: in a code page, every figure and date already is.
pub(super) fn decoded<'a>(magic: &[u8], mut bytes: Stream<'a>) -> io::Result<Stream<'a>> {
    let begins = |start: &[u8]| magic.get(..start.len()).is_some_and(|magic| magic.eq_ignore_ascii_case(start));
    if let Some((_, what, help)) = FOREIGN.iter().find(|(start, ..)| begins(start)) {
        return Err(unsupported(what, help));
    }
    if is_tar(magic) {
        return Err(unsupported("an archive inside another", "unpack the outer one"));
    }
    let Some(encoding) = encoding::shown_by(magic).filter(|found| !found.is_ascii_compatible()) else {
        return Ok(bytes);
    };
    let (mut decoder, mut input) = (encoding.new_decoder_with_bom_removal(), vec![0; 16 << 10]);
    Ok(generated(move |text| {
        let count = bytes.read(&mut input)?;
        text.resize(decoder.max_utf8_buffer_length(count).unwrap_or_default(), 0);
        let (_, _, written, _) = decoder.decode_to_utf8(&input[..count], text, count == 0);
        text.truncate(written);
        Ok(count > 0)
    }))
}

/// The stream of whatever `fill` writes to an empty buffer, call after call, until it says that there is no more.
pub(super) fn generated<'a>(mut fill: impl FnMut(&mut Vec<u8>) -> io::Result<bool> + Send + 'a) -> Stream<'a> {
    let (mut piece, mut has_more) = (Cursor::new(Vec::new()), true);
    Box::new(ReadWith(move |buffer: &mut [u8]| {
        while has_more && piece.position() == piece.get_ref().len() as u64 {
            piece.set_position(0);
            piece.get_mut().clear();
            has_more = fill(piece.get_mut())?;
        }
        piece.read(buffer)
    }))
}

/// Calls into a container's library, which may panic on a damaged file.
pub(super) fn guarded<T, E: Display>(call: impl FnOnce() -> Result<T, E>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|_| damaged("it cannot be decoded"))?.map_err(damaged)
}
