//! The arguments that every command that runs a strategy takes, and loading what they name.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use rollbook::{Date, Decimal, Diagnostic, History, Market, MarketKind, MarketReader, Settings, Strategy, Tally};

use super::{
    destination::{self, Destination},
    figures::check_order,
    output::{self, Outcome},
    progress,
};

/// How many warnings of one kind are shown before the rest are only counted.
const WARNINGS_SHOWN: usize = 3;

#[derive(clap::Args)]
pub(super) struct Setup {
    /// A `.roll` file, or the name of a shipped strategy (see `rollbook list`)
    strategy: PathBuf,
    /// The market folder; without it, a built-in synthetic market
    #[arg(long, value_name = "DIR")]
    market: Option<PathBuf>,
    /// Open on the first roll day on or after this date
    #[arg(long, value_name = "DATE")]
    pub(super) from: Option<Date>,
    /// Stop after this date
    #[arg(long, value_name = "DATE")]
    pub(super) to: Option<Date>,
    /// Change a parameter, as in `--set floor_strike=90%`
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) set: Vec<(String, String)>,
    /// Estimate nothing: a price that the data lacks is an error
    #[arg(long)]
    strict: bool,
    /// What to do when the rules ask for a price during the day and the data has only closes
    #[arg(long, value_enum, default_value = "auto")]
    intraday: Intraday,
    /// Start an account with this much currency, as in `100000` or `2.5m`, and trade whole contracts
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    pub(super) capital: Option<Decimal>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Intraday {
    /// `close` if the rules read such a price on more than one day a month, else `estimate`
    Auto,
    /// Reprice from that day's close, with hindsight
    Estimate,
    /// Choose and trade at the close instead
    Close,
}

pub(super) struct Loaded {
    pub(super) strategy: Strategy,
    pub(super) market: Market,
    pub(super) settings: Settings,
}

pub(super) fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

pub(crate) fn amount(text: &str) -> Result<Decimal, String> {
    let text = text.trim().replace('_', "").to_lowercase();
    let suffixed =
        [('k', 1000), ('m', 1_000_000)].into_iter().find_map(|(it, unit)| Some((text.strip_suffix(it)?, unit)));
    let (number, unit) = suffixed.unwrap_or((&text, 1));
    let amount = Decimal::from_str_exact(number).ok().and_then(|number| number.checked_mul(unit.into()));
    let amount = amount.filter(|amount| *amount > Decimal::ZERO).map(|amount| amount.normalize());
    amount
        .ok_or_else(|| "give an amount above 0 with no commas or currency sign, such as `100000` or `2.5m`".to_owned())
}

impl Setup {
    /// With every other flag at its default.
    pub(super) fn plain(strategy: &Path, market: Option<&Path>, (from, to): (Option<Date>, Option<Date>)) -> Setup {
        let (strategy, market, (set, strict, capital)) = (strategy.into(), market.map(Into::into), Default::default());
        Setup { strategy, market, from, to, set, strict, intraday: Intraday::Auto, capital }
    }

    pub(super) fn load(&self) -> Outcome<Loaded> {
        let strategy = self.strategy()?;
        let market = self.market(&strategy, self.reader_for_run(&strategy))?;
        Ok(Loaded { strategy, market, settings: self.settings() })
    }

    pub(super) fn strategy(&self) -> Outcome<Strategy> {
        check_order(self.from, self.to)?;
        let mut strategy = Strategy::open(&self.strategy)?;
        if !self.set.is_empty() {
            let values: Vec<(&str, &str)> =
                self.set.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
            strategy = strategy.with_parameters(&values)?;
        }
        strategy.warnings().iter().for_each(output::show);
        Ok(strategy)
    }

    /// Refuses to write over a file of the strategy or of the market, or to make one that the market would read.
    pub(super) fn check_destinations(&self, strategy: &Strategy, all: &[Destination]) -> Outcome {
        destination::check(all, |path| self.reading(strategy, path))
    }

    /// What a path is, if a run would read it.
    pub(super) fn reading(&self, strategy: &Strategy, path: &Path) -> Option<String> {
        let own = Strategy::files(&self.strategy).into_iter().find(|own| destination::is_same(path, own));
        let market = self.market.as_ref().filter(|folder| self.reader(strategy).would_read(folder, path));
        let of_market = |folder: &Path| format!("a file that the market `{}` would read", folder.display());
        own.map(|own| format!("the strategy's file `{}`", own.display())).or(market.map(|folder| of_market(folder)))
    }

    /// A reader of the underlying, the series and the dates that a run can need.
    pub(super) fn reader(&self, strategy: &Strategy) -> MarketReader {
        let needs = strategy.needs();
        let reader = MarketReader::for_strategy(strategy);
        let reader = self.from.filter(|_| !needs.reads_earlier_chains()).into_iter().fold(reader, MarketReader::from);
        self.to.into_iter().fold(reader, MarketReader::to)
    }

    /// The same, without the expiries that are too far off for the strategy as it is written.
    pub(super) fn reader_for_run(&self, strategy: &Strategy) -> MarketReader {
        self.reader(strategy).max_days_to_expiry(strategy.needs().max_days_to_expiry())
    }

    pub(super) fn market(&self, strategy: &Strategy, reader: MarketReader) -> Outcome<Market> {
        let Some(folder) = &self.market else { return Ok(Market::synthetic_for(strategy)) };
        let market = reader.progress(progress::bar("reading")).open(folder)?;
        show_warnings(market.warnings());
        Ok(market)
    }

    pub(super) fn settings(&self) -> Settings {
        let intraday = match self.intraday {
            Intraday::Auto => rollbook::Intraday::Auto,
            Intraday::Estimate => rollbook::Intraday::Estimate,
            Intraday::Close => rollbook::Intraday::Close,
        };
        let settings = Settings::new().strict(self.strict).intraday(intraday).audit(false);
        let settings = self.capital.into_iter().fold(settings, Settings::capital);
        let settings = self.market.iter().fold(settings, |it, folder| it.market_name(&folder.to_string_lossy()));
        self.to.into_iter().fold(self.from.into_iter().fold(settings, Settings::from), Settings::to)
    }
}

/// The first few warnings of each kind, and a line that counts the rest of each.
pub(crate) fn first_few<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>) -> (Vec<&'a Diagnostic>, Vec<String>) {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    let is_early = |warning: &&'a Diagnostic| {
        *counts.entry(warning.code()).and_modify(|it| *it += 1).or_insert(1) <= WARNINGS_SHOWN
    };
    let first = warnings.into_iter().filter(is_early).collect();
    let rest = counts.into_iter().filter(|(_, count)| *count > WARNINGS_SHOWN);
    (first, rest.map(|(code, count)| format!("{} more of `{code}`", count - WARNINGS_SHOWN)).collect())
}

pub(super) fn show_warnings<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>) {
    let (first, rest) = first_few(warnings);
    first.into_iter().for_each(output::show);
    rest.iter().for_each(|line| output::note(&format!("warning: {line}\n")));
}

/// Shows a run's warnings, except the market's, which were shown as it was read.
pub(super) fn show_run_warnings(history: &History, market: &Market) {
    show_warnings(history.warnings().filter(|warning| !market.warnings().contains(warning)));
}

/// Those of the rules, of the market and of the days.
pub(crate) fn all_warnings<'a>(strategy: &'a Strategy, history: &'a History) -> Vec<&'a Diagnostic> {
    strategy.warnings().iter().chain(history.warnings()).collect()
}

/// What a reader must know about a market that is not of real quotes.
pub(super) fn caveat(market: MarketKind) -> Option<&'static str> {
    match market {
        MarketKind::Synthetic => Some("synthetic: every price is invented; give real data with --market DIR"),
        MarketKind::Modelled => Some("modelled: option prices are made from the VIX, not quoted"),
        _ => None,
    }
}

/// A last column for the CSV of a run with hindsight, as heading and cell, so that the warning stays with the file.
pub(super) fn warning_column(history: &History) -> Option<(&'static str, &str)> {
    history.hindsight().map(|warning| ("warning", warning.code()))
}

/// The count of prices, then a line for each kind of estimate.
pub(super) fn price_lines(prices: &Tally) -> impl Iterator<Item = String> {
    let kinds = prices.estimated.iter().map(|(kind, count)| format!("{count:>7}  {kind}"));
    std::iter::once(prices.to_string()).chain(kinds)
}

/// Says on stderr what a result that has no room for it rests on.
pub(super) fn note_provenance(market: MarketKind, prices: &Tally) {
    if let Some(caveat) = caveat(market) {
        output::remark(&format!("market: {caveat}"));
    }
    output::remark(&format!("prices: {}", price_lines(prices).collect::<Vec<String>>().join("\n")));
}
