//! A nightly job: resume from a checkpoint, add the new days, and replace it.
//!
//! `cargo run --example nightly` plays three nights on the synthetic market. The last adds nothing.

use std::path::Path;

use rollbook::{Checkpoint, Date, Error, Market, Run, Settings, Strategy};

fn night(strategy: &Strategy, market: &Market, today: Date, file: &Path) -> Result<(), Error> {
    let settings = Settings::new().to(today).strict(true);
    let mut run = match Checkpoint::open(file)? {
        Some(checkpoint) => Run::resume(strategy, settings, &checkpoint)?,
        None => Run::new(strategy, settings),
    };
    let added = run.finish(market)?;
    // Publish before saving: if the job dies between the two, the next one publishes the same days again.
    println!("night of {today}: {} new levels", added.days.len());
    for day in &added.days {
        println!("  {} {}", day.date, day.level.round_dp(4));
    }
    run.checkpoint(market)?.save(file)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (strategy, market, folder) = (Strategy::shipped("CNDR")?, Market::synthetic(), tempfile::tempdir()?);
    for today in ["2015-01-20", "2015-01-22", "2015-01-22"] {
        night(&strategy, &market, today.parse()?, &folder.path().join("checkpoint.json"))?;
    }
    Ok(())
}
