//! Opens a market folder, whether it is an import or not.

use std::path::Path;

use super::{
    folder::{FolderReader, KeptRows, MarketReader},
    imported,
    settings::MarketSettings,
};
use crate::{diagnostic::Error, market::Market};

impl Market {
    /// Reads and checks a whole market folder. A folder with `vix` and no options gives a modelled market.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or is plainly wrong. The error names the file, the line and the fix.
    pub fn open(folder: impl AsRef<Path>) -> Result<Market, Error> {
        MarketReader::new().open(folder)
    }
}

impl MarketReader {
    /// Reads the folder.
    ///
    /// # Errors
    ///
    /// As [`Market::open`], or if the reading is cancelled.
    pub fn open(&self, folder: impl AsRef<Path>) -> Result<Market, Error> {
        if let Some(market) = imported::open(folder.as_ref(), self)? {
            return Ok(market);
        }
        let (folder, rows) = (folder.as_ref(), KeptRows::default());
        let mut reader = FolderReader::new(self, MarketSettings::of(folder)?);
        let contents = reader.folder(folder, &|quotes, trades| rows.take(quotes, trades))?;
        rows.into_market(&reader, contents)
    }
}
