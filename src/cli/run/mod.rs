//! `rollbook run`

mod during_day;
pub(crate) mod ledger;
mod out;
pub(crate) mod positions;
pub(crate) mod print;
mod summary;

use std::{io::Write, path::PathBuf};

use rollbook::{Checkpoint, Date, History, Market, Prices, Run, Strategy};

use super::{
    destination::{self, Lock},
    output::{self, Escaped, Failure, Outcome},
    progress,
    setup::{self, Setup},
};
use ledger::Ledger;
use out::EarlierLevels;
use positions::Positions;
use print::Format;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    setup: Setup,
    /// What to print [default: summary, or csv with --every]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the result to this file instead, as its name says: `.csv`, `.json` or `.txt`; a resumed run adds to it
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write every trade to this CSV file; a resumed run adds to it
    #[arg(long, value_name = "FILE")]
    trades: Option<PathBuf>,
    /// Write every position to this CSV file, with its legs, its profit and why it closed; a resumed run adds to it
    #[arg(long, value_name = "FILE")]
    positions: Option<PathBuf>,
    /// Write a report that opens in a browser
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also print levels during the day, as in `15s`, `5m` or `1h`; needs intraday quotes
    #[arg(long, value_name = "INTERVAL", value_parser = during_day::seconds)]
    every: Option<u32>,
    /// Resume from this file if it exists, print the days added, and replace it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        let format = self.format()?;
        let strategy = self.setup.strategy()?;
        let named = [
            ("--out", &self.out),
            ("--checkpoint", &self.checkpoint),
            ("--trades", &self.trades),
            ("--positions", &self.positions),
            ("--report", &self.report),
        ];
        let destinations: Vec<_> =
            named.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?))).collect();
        self.setup.check_destinations(&strategy, &destinations)?;
        let _lock = self.checkpoint.as_deref().map(Lock::on).transpose()?;
        let checkpoint = self.checkpoint.as_ref().map(Checkpoint::open).transpose()?.flatten();
        let earlier = self.trades.as_deref().zip(checkpoint.as_ref().map(Checkpoint::date));
        let earlier = earlier.map(|(path, date): (_, Date)| Ledger::until(path, date)).transpose()?.unwrap_or_default();
        let closed = self.positions.as_deref().zip(checkpoint.as_ref().map(Checkpoint::date));
        let closed = closed.map(|(path, date)| Positions::closed_by(path, date)).transpose()?.unwrap_or_default();
        let levels = self.out.as_deref().zip(checkpoint.as_ref().map(Checkpoint::date));
        let levels = levels.map(|(path, date)| EarlierLevels::until(path, date, self.every.is_some()));
        let levels = levels.transpose()?.unwrap_or_default();
        let (mut run, market) = self.start(&strategy, checkpoint.as_ref())?;
        let opening = run.clone();
        let history = run.finish(&market)?;
        setup::show_run_warnings(&history, &market);

        if let Some(checkpoint) = checkpoint.as_ref().filter(|_| history.days.is_empty()) {
            output::remark(&format!("no days to add: the checkpoint stands at {}", checkpoint.date()));
        } else {
            self.write_files(&strategy, &history, (earlier, closed))?;
        }
        let mut text = Vec::new();
        let mut in_file = Escaped(&mut text);
        let out: &mut dyn Write = if self.out.is_some() { &mut in_file } else { out };
        let mut printer = print::Printer::new(out, format, &strategy, &history, self.every.is_some());
        match self.every {
            Some(seconds) => {
                during_day::print(&mut printer, opening, &market, seconds, checkpoint.map(|kept| kept.level()))?
            }
            None => history.days.iter().try_for_each(|day| printer.row(day, None, day.level))?,
        }
        let prices = printer.finish()?;
        if let Some(path) = self.out.as_ref().filter(|_| !history.days.is_empty()) {
            destination::write(path, levels.and(&String::from_utf8_lossy(&text)).as_bytes())?;
        }
        if format != Format::Summary {
            setup::note_provenance(history.market, &prices);
        }
        // Last, so that days that could not be printed are added again next time.
        if let Some(path) = self.checkpoint.as_ref().filter(|_| !history.days.is_empty()) {
            run.checkpoint(&market)?.save(path)?;
        }
        Ok(())
    }

    fn format(&self) -> Outcome<Format> {
        let format = match (self.format, &self.out, self.every) {
            (Some(format), ..) => format,
            (None, Some(path), _) => out::format_of(path)?,
            (None, None, Some(_)) => Format::Csv,
            (None, None, None) => Format::Summary,
        };
        let refusal = if self.every.is_some() && format == Format::Summary {
            "`--every` prints levels, so it needs `--format csv` or `--format json`"
        } else if self.out.is_some() && self.checkpoint.is_some() && format != Format::Csv {
            "a resumed run adds to the file of `--out`, so that must be CSV"
        } else {
            return Ok(format);
        };
        Err(Failure::Usage(refusal.into()))
    }

    fn start(&self, strategy: &Strategy, checkpoint: Option<&Checkpoint>) -> Outcome<(Run, Market)> {
        let has_capital = self.setup.capital.or(checkpoint.and_then(Checkpoint::capital)).is_some();
        let audit = self.report.is_some() || has_capital;
        let settings = self.setup.settings().audit(audit).progress(progress::bar("running"));
        let reader = self.setup.reader_for_run(strategy);
        let Some(checkpoint) = checkpoint else {
            return Ok((Run::new(strategy, settings), self.setup.market(strategy, reader)?));
        };
        let (run, date) = (Run::resume(strategy, settings, checkpoint)?, checkpoint.date());
        let market = self.setup.market(strategy, reader.from(self.setup.to.map_or(date, |to| to.min(date))))?;
        let coverage = market.coverage().map_err(|error| Failure::Message(error.to_string()))?;
        if let Some(from) = self.setup.from.filter(|from| *from > coverage.calendar().next(date)) {
            return Err(Failure::Usage(format!("the checkpoint stands at {date}, so `--from {from}` would skip days")));
        }
        Ok((run, market))
    }

    fn write_files(&self, strategy: &Strategy, history: &History, (earlier, closed): (Ledger, Positions)) -> Outcome {
        if let Some(path) = &self.trades {
            destination::write(path, earlier.and(history, strategy).as_bytes())?;
        }
        if let Some(path) = &self.positions {
            destination::write(path, closed.and(history).as_bytes())?;
        }
        if let Some(path) = &self.report {
            destination::write(path, rollbook::html_report(strategy, history)?.as_bytes())?;
        }
        Ok(())
    }
}
