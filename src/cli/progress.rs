//! Progress bars on a terminal, and Ctrl-C.

use std::{
    ops::ControlFlow,
    sync::{
        Mutex, Once, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};
use rollbook::Progress;

use super::output::{INTERRUPTED, is_quiet};

/// Work that ends sooner than this shows no bar.
const QUIET_PERIOD: Duration = Duration::from_millis(400);
/// How long cancelled work has to remove its temporary files before the process ends anyway.
const GRACE_PERIOD: Duration = Duration::from_secs(2);

static CANCELLED: AtomicBool = AtomicBool::new(false);
/// The bar that was last drawn.
static DRAWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Clears the bar while something is printed.
pub(super) fn aside<T>(print: impl FnOnce() -> T) -> T {
    let bar = DRAWN.lock().unwrap_or_else(PoisonError::into_inner).as_ref().and_then(WeakProgressBar::upgrade);
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// A hook that draws a bar on stderr, if that is a terminal, and cancels the work on Ctrl-C. The bar is cleared when
/// the hook is dropped.
pub(super) fn bar(label: &'static str) -> Progress {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler Ctrl-C still ends the process, so a failure to set one changes little.
        let _ = ctrlc::set_handler(|| {
            CANCELLED.store(true, Ordering::Relaxed);
            std::thread::sleep(GRACE_PERIOD);
            std::process::exit(INTERRUPTED.into());
        });
    });
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta}").unwrap_or(ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style).with_message(label).with_finish(ProgressFinish::AndClear);
    let start = Instant::now();
    Progress::new(move |done, total| {
        if !bar.is_hidden() && !is_quiet() && start.elapsed() > QUIET_PERIOD {
            *DRAWN.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
            bar.set_length(total);
            bar.set_position(done);
        }
        if CANCELLED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}
