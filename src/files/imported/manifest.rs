//! What an import says of itself: its format, its conventions, its files and its source's warnings.

use std::{
    collections::BTreeMap,
    io::{self, Read},
    path::Path,
};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{errors, recognise::MANIFEST};
use crate::{
    calendar::{Calendar, Date},
    diagnostic::{Code, Diagnostic, Error},
    files::{
        exchange::{self, Exchange},
        faults::refusal,
        limits::read_at_most,
    },
    instrument::roots::Root,
    market::{DividendYield, Naming, Spread},
    math::decimal_text::OptionalText,
};

/// Raise this with any change that an earlier reader would misread, and keep reading every earlier format.
const FORMAT: u64 = 2;
/// The last key. Its value is the CRC-32 of all the text before it.
const CHECKSUM_KEY: &str = "\"checksum\": ";
/// A manifest takes a few kilobytes.
const LARGEST_MANIFEST: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub(super) format: u64,
    pub(super) written_by: String,
    pub(super) underlying: Option<String>,
    /// The first and last day of the chain. Without one, the market is modelled from `vix`.
    pub(super) chain: Option<(Date, Date)>,
    #[serde(default, with = "OptionalText")]
    pub(super) strike_step: Option<Decimal>,
    pub(super) closures: Vec<Date>,
    /// Since format 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) exchange: Option<Exchange>,
    /// Since format 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) spread: Option<Spread>,
    /// Since format 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) dividend_yield: Option<DividendYield>,
    /// Those that the source's `market.toml` adds.
    pub(super) roots: BTreeMap<String, Root>,
    /// Not in every import. A reader that does not know it misreads nothing.
    #[serde(default)]
    pub(super) naming: Naming,
    pub(super) series: BTreeMap<String, StoredSeries>,
    /// Those of the source's warnings that do not depend on the days asked for.
    pub(super) warnings: Vec<Warning>,
    /// That the chain and the underlying may not belong together, judged on all days.
    pub(super) scale_warning: Option<Diagnostic>,
    pub(super) files: BTreeMap<String, FileChecksum>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredSeries {
    File(String),
    /// A stray file of the source that is no series, which matters only to a strategy that names it.
    Fault(Diagnostic),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Warning {
    /// If it is about a series, it is shown only where that series is needed.
    pub(super) series: Option<String>,
    pub(super) diagnostic: Diagnostic,
}

/// What a whole file must add up to.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct FileChecksum {
    pub(super) bytes: u64,
    pub(super) crc32: u32,
}

pub(super) fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

impl FileChecksum {
    /// Reads to the end. `tick` hears of each stretch of bytes, and may stop the reading.
    pub(super) fn of(
        mut file: impl Read,
        mut tick: impl FnMut(u64) -> Result<(), Error>,
        failed: impl Fn(io::Error) -> Error,
    ) -> Result<FileChecksum, Error> {
        let (mut crc, mut bytes, mut buffer) = (flate2::Crc::new(), 0, vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer) {
                Ok(0) => return Ok(FileChecksum { bytes, crc32: crc.sum() }),
                Ok(count) => {
                    crc.update(&buffer[..count]);
                    bytes += count as u64;
                    tick(count as u64)?;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(failed(error)),
            }
        }
    }
}

impl Manifest {
    pub(super) fn calendar(&self) -> Calendar {
        exchange::calendar(self.exchange.as_ref(), &self.closures)
    }

    /// The earliest format that holds such a market, so that as many releases as can read it do.
    pub(super) fn earliest_format(&self) -> u64 {
        let has_own_style = self.naming.style.is_some_and(|style| style != Default::default());
        let has_estimates = self.spread.is_some() || self.dividend_yield.is_some();
        if self.exchange.is_some() || has_estimates || has_own_style { FORMAT } else { 1 }
    }

    pub(super) fn to_text(&self) -> serde_json::Result<String> {
        let whole = serde_json::to_string_pretty(self)?;
        let body = format!("{},\n  ", whole.strip_suffix("\n}").unwrap_or(&whole));
        Ok(format!("{body}{CHECKSUM_KEY}{}\n}}\n", checksum(body.as_bytes())))
    }

    pub(super) fn read(folder: &Path) -> Result<Manifest, Error> {
        #[derive(Deserialize)]
        struct FormatAndChecksum {
            format: u64,
            checksum: Option<serde_json::Value>,
        }

        let path = folder.join(MANIFEST);
        let mut bytes = read_at_most(&path, LARGEST_MANIFEST).map_err(|error| errors::failed_read(&path, error))?;
        let malformed = |error: serde_json::Error| errors::damaged(&path, format!("line {} is wrong", error.line()));
        let stated: FormatAndChecksum = serde_json::from_slice(&bytes).map_err(malformed)?;
        if stated.format > FORMAT {
            let message = format!(
                "the import is in format {}, and rollbook {} reads only up to format {FORMAT}",
                stated.format,
                env!("CARGO_PKG_VERSION")
            );
            let help = "it was written by a newer rollbook: upgrade, or import the market again from its source";
            return Err(refusal(&path, Code::NewerImport, message, help));
        }
        // Git and editors on Windows change the ends of lines, which changes nothing else.
        bytes.retain(|byte| *byte != b'\r');
        let body = memchr::memmem::rfind(&bytes, CHECKSUM_KEY.as_bytes()).map(|end| checksum(&bytes[..end]));
        if body.is_none() || body.map(serde_json::Value::from) != stated.checksum {
            return Err(errors::damaged(&path, "this file does not match its checksum"));
        }
        serde_json::from_slice(&bytes).map_err(malformed)
    }
}
