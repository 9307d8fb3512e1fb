//! Long work, done without the interpreter's lock and stopped by Ctrl-C.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{RecvTimeoutError, channel},
    },
    time::Duration,
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rollbook::Progress;

use crate::{cli::output::Outcome, faults::raised};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// That of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

/// Only the main thread hears of signals, so the caller waits for them while other threads work. Those threads are made
/// for each call, as a process that is forked has none of its parent's.
pub(crate) fn interruptible<T: Send>(py: Python<'_>, work: impl FnOnce(Progress) -> Outcome<T> + Send) -> PyResult<T> {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let heard = Arc::clone(&is_cancelled);
    let progress =
        Progress::new(move |_, _| if heard.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    let threads = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let threads = threads.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let outcome = py.detach(|| {
        threads.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(work(progress))));
            loop {
                match receiver.recv_timeout(BETWEEN_LOOKS) {
                    Ok(outcome) => return Ok(outcome),
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the work ended early")),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| is_cancelled.store(true, Relaxed))?
                    }
                }
            }
        })
    })?;
    raised(outcome)
}
