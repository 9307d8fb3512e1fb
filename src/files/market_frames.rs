//! A market from tables in memory, which are read and checked as a folder's files are.

use std::{path::Path, sync::Arc};

use super::{
    file::DataFile,
    folder::{FolderFiles, FolderReader, KeptRows, MarketReader},
    names::{SETTINGS_FILE, is_always_read, name_of, stem},
    records::Frame,
    settings::MarketSettings,
};
use crate::{diagnostic::Error, market::Market};

impl MarketReader {
    /// Reads tables that have the names and the columns of a folder's files. `settings` is the text of a `market.toml`, and
    /// may be empty. In a message, a table's first row is on line 2, as it would be below a header.
    ///
    /// [`Frame`] has an example.
    ///
    /// # Errors
    ///
    /// As [`MarketReader::open`].
    pub fn read_frames(&self, frames: &[(&str, Arc<dyn Frame>)], settings: &str) -> Result<Market, Error> {
        let settings = MarketSettings::of_bytes(SETTINGS_FILE, settings.as_bytes())?;
        let name_for = |given: &str| match name_of(&stem(given)) {
            name if is_always_read(&name) => name,
            name => settings.names().find(|own| own.eq_ignore_ascii_case(&name)).map_or(name.clone(), str::to_owned),
        };
        let names: Vec<String> = frames.iter().map(|(name, _)| name_for(name)).collect();
        let find = |_: &FolderReader| {
            let mut found = FolderFiles::default();
            for (name, (given, frame)) in names.iter().zip(frames) {
                found.add(name, Ok(vec![DataFile::of_frame(given, Arc::clone(frame))]));
            }
            Ok(found)
        };
        // Each table was handed over on purpose, so a fault in any stops the reading.
        let (options, rows) = (self.clone().series(&names), KeptRows::default());
        let mut reader = FolderReader::new(&options, settings);
        let contents = reader.tables(Path::new("the frames"), find, &|quotes, trades| rows.take(quotes, trades))?;
        rows.into_market(&reader, contents)
    }
}
