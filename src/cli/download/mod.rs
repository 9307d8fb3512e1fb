//! `rollbook download`

mod checks;
mod client;
mod folder;
mod sources;

use std::{io::Write, path::PathBuf, time::Duration};

use super::{
    output::{Failure, MayClose, Outcome, note, remark},
    setup::show_warnings,
};
use checks::{Checked, Trial};
use client::Client;
use folder::{Folder, SETTINGS_FILE};
use sources::Source;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The market folder to fill or bring up to date. Files of your own in it are left as they are
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also get the published levels of these Cboe indices, to compare a run with
    #[arg(long, value_name = "TICKER", value_delimiter = ',', value_parser = ticker)]
    index: Vec<String>,
    /// The longest that one file may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// How often to try again after a fault that may pass
    #[arg(long, value_name = "COUNT", default_value = "2", value_parser = clap::value_parser!(u32).range(..=10))]
    retries: u32,
    /// Ask this server in place of the publishers' own, by the same paths
    #[arg(long, value_name = "URL", value_parser = address)]
    mirror: Option<String>,
}

fn ticker(text: &str) -> Result<String, String> {
    let is_ticker = (1..=12).contains(&text.trim().len()) && text.trim().bytes().all(|it| it.is_ascii_alphanumeric());
    is_ticker
        .then(|| text.trim().to_uppercase())
        .ok_or_else(|| "give letters and digits, as in `rollbook list`".to_owned())
}

fn address(text: &str) -> Result<String, String> {
    let is_address = text.parse::<ureq::http::Uri>().is_ok_and(|it| matches!(it.scheme_str(), Some("http" | "https")));
    is_address.then(|| text.to_owned()).ok_or_else(|| "give an address that begins `https://` or `http://`".to_owned())
}

impl Arguments {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        let (out, publishers, folder) = (&mut MayClose(out), sources::publishers()?, Folder::open(&self.folder)?);
        for it in &publishers {
            writeln!(out, "{}'s terms apply: {}. {}", it.name, it.in_short, it.terms)?;
        }
        writeln!(out)?;
        let sources: Vec<Source> = publishers.iter().flat_map(|publisher| publisher.sources(&self.index)).collect();
        let closes = sources.iter().find(|source| source.file.starts_with("underlying"));
        let symbol = closes.and_then(|closes| closes.publisher.underlying.clone());
        // Closes of the user's own may be of anything.
        let is_same_market =
            folder.symbol().map_or(closes.and_then(|it| folder.own(it)).is_none(), |it| Some(it) == symbol);
        let trial =
            Trial::new().map_err(|error| Failure::Message(format!("cannot make a temporary folder: {error}")))?;
        let (mut client, mut failed, mut saved) = (Client::new(Duration::from_secs(self.timeout), self.retries), 0, 0);
        for source in &sources {
            let is_of_other = !is_same_market && !source.is_index && source.publisher.underlying.is_some();
            let other = symbol.as_ref().map(|it| format!("`{SETTINGS_FILE}` does not say `symbol = \"{it}\"`"));
            out.flush()?;
            let outcome = match folder.own(source).or(other.filter(|_| is_of_other)) {
                Some(reason) => format!("left alone, as {reason}"),
                None => match self.get(source, &mut client, &trial, &folder) {
                    Ok(checked) => {
                        saved += usize::from(!source.is_index && source.publisher.underlying.is_some());
                        show_warnings(&checked.warnings);
                        checked.to_string()
                    }
                    Err(cause) => {
                        failed += 1;
                        note(&format!("error: {}: {cause}", self.folder.join(&source.file).display()));
                        if folder.earlier(source).is_some() { "failed, and is kept as it was" } else { "failed" }
                            .to_owned()
                    }
                },
            };
            writeln!(out, "{:<18}{:<19}{outcome}", source.file, source.what)?;
        }
        if saved > 0 && folder.settings.is_none() {
            let written = folder.write(SETTINGS_FILE, include_bytes!("market.toml"));
            written
                .map_err(|cause| Failure::Message(format!("{}: {cause}", self.folder.join(SETTINGS_FILE).display())))?;
            writeln!(out, "{SETTINGS_FILE:<18}{:<19}a stated yield, as none are free", "dividends")?;
        } else if saved > 0 && !folder.has_dividends() {
            remark(&format!(
                "No dividends are free. To hold the index, put `dividend_yield = \"2%\"` first in {SETTINGS_FILE}."
            ));
        }
        out.flush()?;
        if failed > 0 {
            return Err(Failure::Message(format!("{failed} of {} files could not be downloaded", sources.len())));
        }
        let shown = self.folder.display().to_string();
        let argument = if shown.contains(' ') { format!("\"{shown}\"") } else { shown };
        remark(&format!("\nRun a strategy on it with `rollbook run PUT --market {argument}`."));
        Ok(())
    }

    /// Gets, checks and saves one file. The error is the cause and the fix.
    fn get(&self, source: &Source, client: &mut Client, trial: &Trial, folder: &Folder) -> Result<Checked, String> {
        let (earlier, address) = (folder.earlier(source), source.address(self.mirror.as_deref()));
        let join_market = |bytes: &[u8]| if source.is_index { Ok(()) } else { trial.add(&source.file, bytes) };
        let outcome = client.get(&source.publisher.name, &address).and_then(|bytes| {
            let checked = checks::check(source, &bytes, earlier.as_deref())?;
            join_market(&bytes)?;
            folder.write(&source.file, &bytes).map(|()| checked)
        });
        // The files that follow are then held against the one that stays.
        earlier.iter().filter(|_| outcome.is_err()).for_each(|bytes| drop(join_market(bytes)));
        outcome
    }
}
