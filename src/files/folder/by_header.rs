//! Says what a file is from its header, when its name does not.

use std::path::{Path, PathBuf};

use super::listing::{FolderFiles, entries, tables};
use crate::{
    diagnostic::{Code, Diagnostic},
    files::{
        file::DataFile,
        layout::{self, TableKind},
        names::{OPTIONS, TRADES, UNDERLYING, is_ledger, is_standard, name_of, section, stem},
        records::Head,
        rows::head_of,
        settings::MarketSettings,
        spelling::{key, option_type},
    },
};

/// Date, expiry, type, strike and a price.
const FEWEST_CHAIN_COLUMNS: usize = 5;

pub(super) struct HeaderSearch<'a> {
    pub(super) found: FolderFiles,
    /// What already has files of its own name, which no download then joins.
    pub(super) named: Vec<String>,
    pub(super) settings: &'a MarketSettings,
    pub(super) underlying: Option<&'a str>,
    pub(super) all_series: bool,
    /// The fault of a file that may have been meant as the chain.
    pub(super) doubt: Option<Diagnostic>,
}

impl HeaderSearch<'_> {
    /// Adds the entries of the folder whose names say nothing.
    pub(super) fn add(mut self, strays: &[(String, PathBuf)]) -> Result<FolderFiles, Diagnostic> {
        strays.iter().for_each(|(name, path)| self.add_entry(name, path));
        self.doubt.filter(|_| !self.found.files.contains_key(OPTIONS)).map_or(Ok(self.found), Err)
    }

    fn is_named(&self, name: &str) -> bool {
        self.named.iter().any(|named| named == name)
    }

    fn add_entry(&mut self, name: &str, path: &Path) {
        let holds = |name| entries(path).is_ok_and(|inner| inner.iter().any(|(entry, _)| stem(entry) == name));
        // Beside a market's own files, such a folder is another market: an import, say.
        if path.is_dir() && self.is_named(UNDERLYING) && holds(UNDERLYING) && self.is_named(OPTIONS) {
            return;
        }
        match tables(path, 0) {
            Ok(files) => files.into_iter().for_each(|file| self.add_file(name, file)),
            Err(fault) => self.unreadable(name, fault),
        }
    }

    fn add_file(&mut self, entry: &str, file: DataFile) {
        let stem = name_of(&file.stem());
        let head = match head_of(&file, &self.settings.for_files(OPTIONS)) {
            Ok(head) if is_ledger(head.keys.iter().map(String::as_str)) => return,
            Ok(head) => head,
            Err(fault) if is_standard(&stem) && !self.is_named(&stem) => return self.found.add(&stem, Err(fault)),
            Err(fault) => return self.unreadable(&format!("{entry} {stem}"), fault),
        };
        let name = match layout::kind_of(&head) {
            TableKind::Options => OPTIONS,
            TableKind::Trades => TRADES,
            TableKind::Series if is_standard(&stem) => &stem,
            TableKind::Series => return self.add_series(entry, file, &head),
        };
        // A log of trades has strikes but neither quotes nor prints.
        let is_quoted = || head.keys.iter().any(|key| ["bid", "mid", "px"].iter().any(|word| key.contains(word)));
        if self.is_named(name) && (name != OPTIONS || is_quoted()) {
            let message = format!("this file is not read, because the folder has `{name}` by that name");
            let help =
                format!("to read both, list them with `path = [...]` under `[{}]` in market.toml", section(name));
            let warning = Diagnostic::warning(Code::UnusedFile, message).with_help(help);
            self.found.unused.push(warning.in_file(file.name, None));
        } else if !self.is_named(name) {
            self.found.add(name, Ok(vec![file]));
        }
    }

    fn add_series(&mut self, entry: &str, file: DataFile, head: &Head) {
        let downloads = layout::recognise(&file.stem(), head);
        let mut taken = Vec::new();
        for download in &downloads {
            let is_other = download.underlying.zip(self.underlying).is_some_and(|(own, wanted)| own != wanted);
            if !is_other && !self.is_named(download.series) && !taken.contains(&download.series) {
                taken.push(download.series);
                self.found.underlyings.extend(download.underlying);
                self.found.add(download.series, Ok(vec![file.clone()]));
            }
        }
        let holds_types = |column| head.column(column).any(|cell| option_type(cell.as_bytes()).is_some());
        if downloads.is_empty()
            && head.names.len() >= FEWEST_CHAIN_COLUMNS
            && (suggests_chain(entry) || (0..head.names.len()).any(holds_types))
        {
            let fault = Diagnostic::error(Code::UnknownLayout, "this may be a chain, but its columns are not known");
            let help = "name them with `path` and `columns` under `[options]` in market.toml, or move the file away";
            self.doubt.get_or_insert(fault.with_help(help).in_file(&file.name, None));
        }
        // Under such a name it is also a series of the user's own.
        if self.all_series && taken.iter().all(|name| !is_standard(name) && *name != entry) {
            self.found.add(entry, Ok(vec![file]));
        } else if taken.is_empty() && ["time", "price"].iter().all(|name| head.keys.iter().any(|key| key == name)) {
            let help = "name it `intraday` if it has the underlying's own levels, or `proxy` if a fund's or a future's";
            let warning = Diagnostic::warning(Code::UnusedFile, "this file of prices during the day is not read");
            self.found.unused.push(warning.with_help(help).in_file(file.name, None));
        }
    }

    /// A file that cannot be read might be part of the chain, unless the chain has files of its own name.
    fn unreadable(&mut self, name: &str, fault: Diagnostic) {
        let is_packed = matches!(
            fault.known_code(),
            Some(Code::AmbiguousTime | Code::DamagedFile | Code::UnsupportedFormat | Code::ExpandsTooFar)
        );
        if !self.is_named(OPTIONS) && (is_packed || suggests_chain(name)) {
            let help = format!("{}; if it is not market data, move it away", fault.help().unwrap_or("mend it"));
            return self.found.add(OPTIONS, Err(fault.with_help(help)));
        }
        // Notes and the like are worth a word only to someone who is checking the whole folder.
        if !self.all_series && fault.is(Code::NoTable) && fault.file().is_some_and(|file| !file.ends_with(".csv")) {
            return;
        }
        let warning = Diagnostic::warning(Code::UnusedFile, format!("this file is not read: {}", fault.message()));
        let warning = warning.with_help(fault.help().unwrap_or("move it away"));
        self.found.unused.push(warning.in_file(fault.file().unwrap_or(name), fault.line()));
    }
}

fn suggests_chain(name: &str) -> bool {
    ["option", "chain", "quote", "strike"].iter().any(|word| key(name).contains(word))
}
