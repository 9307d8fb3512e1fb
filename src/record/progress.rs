//! Progress reports and cancellation, for long work.

use std::{fmt, ops::ControlFlow, sync::Arc};

use crate::diagnostic::Error;

/// A hook that hears how much of some work is done, out of how much, and may cancel it.
///
/// The unit is days for a run, variants for a sweep and bytes for reading. It may be called from any thread.
///
/// ```
/// use std::ops::ControlFlow;
/// use rollbook::{ErrorKind, Market, Progress, Run, Settings, Strategy};
///
/// let first_half_only = Progress::new(|done, total| {
///     if done * 2 > total { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
/// });
/// let settings = Settings::new().from("2020-01-01".parse()?).progress(first_half_only);
/// let stopped = Run::new(&Strategy::shipped("PUT")?, settings).finish(&Market::synthetic());
/// assert_eq!(stopped.err().map(|error| error.kind()), Some(ErrorKind::Cancelled));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Hook>>);

type Hook = dyn Fn(u64, u64) -> ControlFlow<()> + Send + Sync;

impl Progress {
    /// A hook that calls `report(done, total)`. Breaking cancels the work, which then ends with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn new(report: impl Fn(u64, u64) -> ControlFlow<()> + Send + Sync + 'static) -> Progress {
        Progress(Some(Arc::new(report)))
    }

    /// A hook for further work, which can be cancelled but leaves this one just short of its `total`.
    pub(crate) fn held_at(&self, total: u64) -> Progress {
        let hook = self.0.clone();
        Progress(hook.map(|report| Arc::new(move |_, _| report(total.saturating_sub(1), total)) as Arc<Hook>))
    }

    pub(crate) fn report(&self, done: u64, total: u64) -> Result<(), Error> {
        match self.0.as_ref().map(|report| report(done, total)) {
            Some(ControlFlow::Break(())) => Err(Error::cancelled()),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Progress").finish_non_exhaustive()
    }
}
