//! `rollbook explain`

use std::io::Write;

use rollbook::{Date, Error, ErrorKind, Explanation, History, Run};

use crate::cli::figures::Format;
use crate::cli::{
    output::{Failure, Outcome, note, print_json, show},
    progress,
    setup::{Loaded, Setup},
};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    setup: Setup,
    /// The day to explain
    #[arg(long, value_name = "DATE")]
    on: Date,
    /// How to print the explanation
    #[arg(long, value_enum, default_value = "summary")]
    format: Format,
}

impl Arguments {
    pub(super) fn execute(self, out: &mut dyn Write) -> Outcome {
        let loaded = self.load()?;
        let history = longest_run(&loaded, self.on)?;
        let explanation = Explanation::of(&loaded.strategy, &history, self.on)?;
        history.days.iter().filter(|day| day.date == self.on).flat_map(|day| &day.warnings).for_each(show);
        match self.format {
            Format::Summary => Ok(write!(out, "{explanation}")?),
            Format::Json => print_json(out, &explanation),
        }
    }

    /// The whole market or, if that cannot be read, the market up to the day wanted.
    fn load(&self) -> Outcome<Loaded> {
        let Arguments { setup, on, .. } = self;
        let strategy = setup.strategy()?;
        let reader = setup.reader_for_run(&strategy);
        let market = match setup.market(&strategy, reader.clone()) {
            Err(Failure::Fault(fault)) if fault.kind() == ErrorKind::Data && setup.to.is_none_or(|to| to > *on) => {
                let market = setup.market(&strategy, reader.to(*on))?;
                warn_of_later_fault(*on, &fault);
                market
            }
            whole => whole?,
        };
        Ok(Loaded { strategy, market, settings: setup.settings().progress(progress::bar("running")) })
    }
}

/// The run up to its end, or up to a fault that comes after the day wanted. It goes past that day because a later base
/// date sets the scale of every level.
fn longest_run(loaded: &Loaded, wanted: Date) -> Outcome<History> {
    let Loaded { strategy, market, settings } = loaded;
    let fault = match Run::new(strategy, settings.clone().audit(true)).finish(market) {
        Err(fault) if fault.kind() != ErrorKind::Cancelled => fault,
        whole => return Ok(whole?),
    };
    let mut run = Run::new(strategy, settings.clone());
    while let Ok(Some(_)) = run.step(market) {}
    let Some(last) = run.date().filter(|last| *last >= wanted) else { return Err(fault.into()) };
    let history = Run::new(strategy, settings.clone().audit(true).to(last)).finish(market)?;
    warn_of_later_fault(last, &fault);
    Ok(history)
}

fn warn_of_later_fault(last: Date, fault: &Error) {
    note(&format!("warning: the whole run fails later, so the level is that of a run with `--to {last}`: {fault}"));
}
