//! The members of a zip or a tar archive.

use std::{
    io::{self, SeekFrom},
    ops::Range,
    sync::{Arc, Mutex},
};

use zip::{CompressionMethod, ZipArchive};

use super::{
    meter::{ByteCounts, Meter},
    source::Source,
    stream::{self, Counted, ZIP_MAGIC, damaged, guarded, is_tar, unsupported},
    workbook,
};
use crate::files::{
    limits,
    names::{is_document, is_hidden},
};

/// A whole tar ends with at least one empty block of this size.
const TAR_BLOCK_BYTES: u64 = 512;

pub(super) struct Member {
    pub(super) name: String,
    /// Its share of the archive's bytes as stored.
    pub(super) size: u64,
    pub(super) source: Source,
    pub(super) place: Place,
}

#[derive(Clone)]
pub(super) enum Place {
    Whole,
    InZip(usize),
    InTar(Range<u64>),
}

/// The members that may be tables. None if the file is no archive.
pub(super) fn members(source: &Source, size: u64) -> io::Result<Option<Vec<Member>>> {
    let magic = stream::peek(&mut source.open()?)?;
    if magic.starts_with(ZIP_MAGIC) {
        return of_zip(source, size);
    }
    if is_tar(&magic) {
        return of_tar(source.clone(), size).map(Some);
    }
    let counts = ByteCounts::default();
    let meter = Meter::new(&counts);
    // A fault in any other file is for its reader to report.
    match stream::decompressed(Box::new(Counted { inner: source.open()?, meter: &meter }), &meter) {
        Ok((magic, mut bytes)) if is_tar(&magic) => {
            // A member can be reached only through all those before it, so they are unpacked once.
            let mut scratch = tempfile::tempfile()?;
            io::copy(&mut bytes, &mut scratch)?;
            of_tar(Source::Scratch(Arc::new(Mutex::new(scratch))), size).map(Some)
        }
        _ => Ok(None),
    }
}

fn may_be_table(name: &str) -> bool {
    !name.split('/').any(|part| part != "." && is_hidden(part)) && !is_document(name)
}

fn of_zip(source: &Source, size: u64) -> io::Result<Option<Vec<Member>>> {
    let archive = ZipArchive::new(source.open()?).map_err(damaged)?;
    if archive.index_for_name(workbook::CONTENTS_PART).is_some() {
        return Ok(None);
    }
    let (mut members, mut unpacked) = (Vec::new(), 0_u64);
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if entry.is_dir() || !may_be_table(&name) {
            continue;
        }
        if entry.encrypted() {
            return Err(unsupported("a zip with a password", "unpack it"));
        }
        check_method(entry.compression())?;
        unpacked = unpacked.saturating_add(entry.size());
        let size = entry.compressed_size().min(size);
        members.push(Member { name, size, source: source.clone(), place: Place::InZip(index) });
    }
    limits::check_expansion(size, unpacked).map(|()| Some(members))
}

fn check_method(method: CompressionMethod) -> io::Result<()> {
    use CompressionMethod as Method;
    if [Method::STORE, Method::DEFLATE, Method::DEFLATE64, Method::ZSTD].contains(&method) {
        return Ok(());
    }
    let known = [(Method::LZMA, "LZMA"), (Method::BZIP2, "bzip2"), (Method::XZ, "xz"), (Method::PPMD, "PPMd")];
    let name = known.iter().find(|(own, _)| *own == method).map_or("a rare method", |(_, name)| name);
    Err(unsupported(&format!("a zip compressed with {name}, which is not read"), "unpack it, or zip it with Deflate"))
}

fn of_tar(source: Source, size: u64) -> io::Result<Vec<Member>> {
    let (length, mut archive) = (source.open()?.seek(SeekFrom::End(0))?, tar::Archive::new(source.open()?));
    let (mut members, mut end, mut entries) = (Vec::new(), 0, archive.entries_with_seek().map_err(damaged)?);
    while let Some(entry) = guarded(|| entries.next().transpose())? {
        let (kind, start) = (entry.header().entry_type(), entry.raw_file_position());
        let name = String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches("./").to_owned();
        end = start.saturating_add(entry.size());
        if may_be_table(&name) && (kind.is_symlink() || kind.is_gnu_sparse()) {
            return Err(unsupported("a tar that holds a link or a sparse file", "unpack it"));
        }
        if may_be_table(&name) && kind.is_file() {
            let size = (u128::from(entry.size().min(length)) * u128::from(size) / u128::from(length)) as u64;
            members.push(Member { name, size, source: source.clone(), place: Place::InTar(start..end) });
        }
    }
    if end.saturating_add(TAR_BLOCK_BYTES) > length { Err(damaged("its end is missing")) } else { Ok(members) }
}
