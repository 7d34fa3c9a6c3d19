//! Keeping the pipeline's results in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The results that wait for their turn to be written.
pub(crate) struct Queue<Done, E> {
    state: Mutex<State<Done, E>>,
    progress: Condvar,
}

struct State<Done, E> {
    waiting: BTreeMap<usize, Result<Done, E>>,
    written: usize,
    stopped: bool,
    error: Option<E>,
}

impl<Done, E> Queue<Done, E> {
    pub(crate) fn new() -> Self {
        let state = State { waiting: BTreeMap::new(), written: 0, stopped: false, error: None };
        Self { state: Mutex::new(state), progress: Condvar::new() }
    }

    /// The error that stopped the run, if one did.
    pub(crate) fn finish(self) -> Result<(), E> {
        lock(&self.state).error.take().map_or(Ok(()), Err)
    }

    pub(crate) fn has_stopped(&self) -> bool {
        lock(&self.state).stopped
    }

    /// Waits until item `index` is within `window` of being written. False if the run has stopped.
    pub(crate) fn wait_for_room(&self, index: usize, window: usize) -> bool {
        let is_full = |state: &mut State<_, _>| !state.stopped && index >= state.written + window;
        self.progress.wait_while(lock(&self.state), is_full).is_ok_and(|state| !state.stopped)
    }

    /// Hands in a result, and writes all that are due. Errors wait for their turn too, so that the
    /// one reported does not depend on timing.
    pub(crate) fn deliver(
        &self,
        index: usize,
        result: Result<Done, E>,
        write: impl Fn(Done) -> Result<(), E>,
    ) {
        let mut state = lock(&self.state);
        state.waiting.insert(index, result);
        // While a thread writes, the item due is gone from the map, so the others pass by.
        while let due = state.written
            && let Some(result) = state.waiting.remove(&due)
        {
            drop(state);
            let result = result.and_then(&write);
            state = lock(&self.state);
            match result {
                Ok(()) => state.written += 1,
                Err(error) => (state.stopped, state.error) = (true, Some(error)),
            }
            self.progress.notify_all();
        }
    }
}

/// Releases the threads that would wait for ever on the item of one that panicked.
pub(crate) struct StopOnPanic<'a, Done, E>(pub(crate) &'a Queue<Done, E>);

impl<Done, E> Drop for StopOnPanic<'_, Done, E> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.state).stopped = true;
            self.0.progress.notify_all();
        }
    }
}

/// Poison needs no handling here: rayon passes the panic itself on to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
