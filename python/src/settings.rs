//! The keywords that stand for the command's flags.

use pyo3::prelude::*;
use rollbook::{Date, Intraday, Progress, Settings};

use crate::{
    cli::{output::Outcome, setup::amount},
    faults::usage,
};

#[derive(FromPyObject)]
pub(crate) struct Keywords {
    start: Option<String>,
    end: Option<String>,
    strict: bool,
    intraday: String,
    capital: Option<String>,
}

impl Keywords {
    /// The greeks and the margin of such a run come from its audit.
    pub(crate) fn has_capital(&self) -> bool {
        self.capital.is_some()
    }

    pub(crate) fn settings(&self, market_name: Option<&str>, progress: Progress) -> Outcome<Settings> {
        let intraday = match &*self.intraday {
            "auto" => Intraday::Auto,
            "estimate" => Intraday::Estimate,
            "close" => Intraday::Close,
            other => {
                return Err(usage(format!("`intraday` is \"auto\", \"estimate\" or \"close\", and not `{other}`")));
            }
        };
        let date = |text: &Option<String>| text.as_deref().map(str::parse::<Date>).transpose().map_err(usage);
        let capital =
            self.capital.as_deref().map(amount).transpose().map_err(|fix| usage(format!("`capital`: {fix}")))?;
        let settings = Settings::new().strict(self.strict).intraday(intraday).progress(progress);
        let settings = capital.into_iter().fold(settings, Settings::capital);
        let settings = market_name.into_iter().fold(settings, Settings::market_name);
        let settings = date(&self.start)?.into_iter().fold(settings, Settings::from);
        Ok(date(&self.end)?.into_iter().fold(settings, Settings::to))
    }
}
