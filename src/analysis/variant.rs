//! One of many runs over a market, and running them on all cores.

use std::{
    collections::BTreeMap,
    ops::ControlFlow,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use rayon::prelude::*;

use super::{
    levels::Levels,
    score::Score,
    statistics::{BillRates, Ratios, Summary},
};
use crate::{
    calendar::Date,
    diagnostic::{Diagnostic, Error},
    engine::{Outline, Run, Settings, run_batch},
    language::Strategy,
    market::{MarketKind, Prices},
    record::{Progress, Tally},
};

/// A thread runs this many variants together, or fewer.
const LARGEST_BATCH: usize = 64;

/// One run of a [`Sweep`](crate::Sweep) or a [`Stress`](crate::Stress), and how it ended.
#[derive(Debug)]
pub struct Variant {
    pub(super) values: Vec<String>,
    pub(super) outcome: Result<Finished, Error>,
}

#[derive(Debug)]
pub(super) struct Finished {
    summary: Option<Summary>,
    ratios: Ratios,
    pub(super) score: Option<Score>,
    pub(super) market: MarketKind,
    prices: Tally,
    warnings: Vec<Diagnostic>,
}

/// A run's levels, with what they are measured against.
pub(super) struct Measured {
    pub(super) levels: Levels,
    pub(super) against: Arc<Against>,
    prices: Tally,
    warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Against {
    benchmark: Option<Levels>,
    pub(super) rates: Option<BillRates>,
}

impl Measured {
    /// The figures of these levels, which are the run's own or some of them.
    pub(super) fn over(&self, levels: &Levels, score: Option<Score>) -> Finished {
        Finished {
            summary: Summary::of(levels),
            ratios: Ratios::of(levels, self.against.rates.as_ref(), self.against.benchmark.as_ref()),
            score,
            market: levels.market(),
            prices: self.prices.clone(),
            warnings: self.warnings.clone(),
        }
    }
}

impl Variant {
    /// In a sweep, its values in the order in which the parameters were varied. In a stress, its test and its setting.
    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// Its statistics, unless it failed.
    pub fn summary(&self) -> Option<&Summary> {
        self.outcome.as_ref().ok()?.summary.as_ref()
    }

    /// Its ratios, as [`History::ratios`](crate::History::ratios) gives them. It has none if it failed.
    pub fn ratios(&self) -> Ratios {
        self.outcome.as_ref().map(|finished| finished.ratios).unwrap_or_default()
    }

    /// The prices that it used, unless it failed.
    pub fn prices(&self) -> Option<&Tally> {
        Some(&self.outcome.as_ref().ok()?.prices)
    }

    /// The first warning of each kind that its rules, its market or its run gave.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.outcome.as_ref().map_or(&[], |finished| &finished.warnings)
    }

    /// Why it failed, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().err()
    }
}

/// Runs `count` strategies over one market. `make` gives each by its number, `digest` takes what is to be kept of it,
/// and `each` is handed those in order. Only a cancellation fails them all.
pub(super) fn run_all<T: Send>(
    (count, prices, progress): (usize, &(dyn Prices + Sync), &Progress),
    make: impl Fn(usize) -> Result<(Strategy, Settings), Error> + Sync,
    digest: impl Fn(usize, Result<Measured, Error>) -> T + Sync,
    each: impl FnMut(T) -> ControlFlow<()> + Send,
) -> Result<(), Error> {
    let done = AtomicU64::new(0);
    let report =
        |more: usize| progress.report(done.fetch_add(more as u64, Ordering::Relaxed) + more as u64, count as u64);
    let start = |(strategy, mut settings): (Strategy, Settings)| {
        settings.logs_positions = false;
        Run::new(&strategy, settings.audit(false).progress(Progress::default()))
    };
    let by_days: Mutex<BTreeMap<(Date, Date), Arc<Against>>> = Mutex::default();
    let measure = |run: &Run, Outline { levels, funded_on, market, prices: used, warnings, .. }: Outline| {
        let days =
            levels.get(usize::from(funded_on.is_some())).zip(levels.last()).map(|(first, last)| (first.0, last.0));
        let known = days.and_then(|days| by_days.lock().unwrap_or_else(PoisonError::into_inner).get(&days).cloned());
        let against = match (known, days) {
            (None, Some(days)) => {
                let found = run.benchmark(prices, days)?.with_day_before(funded_on);
                let against = Arc::new(Against { benchmark: found.levels(), rates: found.rates() });
                by_days.lock().unwrap_or_else(PoisonError::into_inner).insert(days, Arc::clone(&against));
                against
            }
            (known, _) => known.unwrap_or_default(),
        };
        Ok(Measured { levels: Levels::of_closes(levels).with_market(market), against, prices: used, warnings })
    };
    let batch = |numbers: Vec<usize>| {
        let (runs, mut reported): (Vec<Result<Run, Error>>, _) =
            (numbers.iter().map(|it| make(*it).map(start)).collect(), 0);
        let mut reach = |share: f64| {
            let now = (share * numbers.len() as f64) as usize;
            report(now - std::mem::replace(&mut reported, now))
        };
        let mut outlines = run_batch(&runs.iter().flatten().collect::<Vec<&Run>>(), prices, &mut reach)?.into_iter();
        let digested = numbers.iter().zip(runs).filter_map(|(number, run)| {
            let outcome = match run {
                Ok(run) => outlines.next()?.and_then(|outline| measure(&run, outline)),
                Err(error) => Err(error),
            };
            Some((*number, digest(*number, outcome)))
        });
        let digested: Vec<(usize, T)> = digested.collect();
        reach(1.0).map(|()| digested)
    };
    // Neighbours cost about the same, so they are dealt to the threads in turn, which then keep to the same days.
    let threads = rayon::current_num_threads();
    let round = count.div_ceil(count.div_ceil(threads * LARGEST_BATCH).max(1)).max(1);
    let deal = |first: usize| (first..first + threads).map(move |own| (own..count.min(first + round)).step_by(threads));
    // The number of the next variant to hand over, and those that are done before their turn.
    let queue = Mutex::new((0, BTreeMap::new(), each));
    (0..count).step_by(round).flat_map(deal).par_bridge().try_for_each(|numbers| {
        let digested = batch(numbers.collect())?;
        let (next, waiting, each) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.extend(digested);
        while let Some(digested) = waiting.remove(&*next) {
            each(digested).continue_value().ok_or_else(Error::cancelled)?;
            *next += 1;
        }
        Ok::<(), Error>(())
    })?;
    // The threads' own reports come in any order.
    report(0)
}
