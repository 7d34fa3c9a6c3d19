//! Running the library without the GIL.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use jpak::Cancel;
use pyo3::prelude::*;

use crate::error::Failure;
use crate::pools;

/// How long Python's signal handlers may be kept waiting.
const SIGNAL_DELAY: Duration = Duration::from_millis(50);

/// Read from the attributes of a `jpak.Limits`.
#[derive(FromPyObject)]
pub(crate) struct Limits {
    max_bytes: u64,
    max_pixels: u64,
    max_memory: u64,
}

impl From<Limits> for jpak::Limits {
    fn from(given: Limits) -> Self {
        let mut limits = Self::default();
        limits.bytes = given.max_bytes;
        (limits.picture.pixels, limits.picture.memory) = (given.max_pixels, given.max_memory);
        limits
    }
}

/// Runs `work`, which uses no threads, on the caller's.
pub(crate) fn call<T: Send, E: Into<Failure>>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    py.detach(|| guarded(work)).map_err(|failure| failure.raise(py))
}

/// Runs `work` on so many threads of its own, or else on a pool that all calls share. If a signal
/// handler raises meanwhile, as that of Ctrl-C does, the flag is set and that is the result.
pub(crate) fn run<T: Send, E: Into<Failure>>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(Cancel) -> Result<T, E> + Send,
) -> PyResult<T> {
    let (cancel, (sender, mut receiver)) = (Cancel::new(), mpsc::channel());
    let flag = cancel.clone();
    pools::lend(py, threads, |pool| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(guarded(|| work(flag))));
            let mut signals = Ok(());
            loop {
                let receiver = &mut receiver;
                match py.detach(move || receiver.recv_timeout(SIGNAL_DELAY)) {
                    Err(RecvTimeoutError::Timeout) => {
                        signals = signals.and_then(|()| py.check_signals());
                        if signals.is_err() {
                            cancel.cancel();
                        }
                    }
                    result => {
                        let result = result.unwrap_or_else(|_| Err(Failure::bug()));
                        return signals.and_then(|()| result.map_err(|failure| failure.raise(py)));
                    }
                }
            }
        })
    })
}

/// PyO3 would make a panic a `BaseException`, which stops a whole batch of files.
fn guarded<T, E: Into<Failure>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, Failure> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(Into::into),
        Err(_) => Err(Failure::bug()),
    }
}
