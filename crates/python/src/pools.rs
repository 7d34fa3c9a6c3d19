//! Thread pools that outlast a call, since each thread keeps its scratch, and that survive a fork.
//!
//! The lock is taken only under the GIL, so no fork from Python finds it held.

use std::sync::{Arc, Mutex, PoisonError};
use std::{mem, process};

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const MAX_THREADS: usize = 1024;
/// Beyond this many threads in all, the pools that have been idle longest are ended.
const MAX_IDLE_THREADS: usize = 64;

struct Pools {
    process: u32,
    shared: Option<Arc<ThreadPool>>,
    idle: Vec<Arc<ThreadPool>>,
}

impl Pools {
    const fn of(process: u32) -> Self {
        Self { process, shared: None, idle: Vec::new() }
    }

    fn with<T>(_py: Python<'_>, use_them: impl FnOnce(&mut Self) -> T) -> T {
        static POOLS: Mutex<Pools> = Mutex::new(Pools::of(0));
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        // A forked child has none of its parent's threads, and would wait for ever on them.
        // Dropping their pools would take locks that they may have held.
        if pools.process != process::id() {
            mem::forget(mem::replace(&mut *pools, Self::of(process::id())));
        }
        use_them(&mut pools)
    }
}

/// Lends `work` a pool of so many threads for itself alone, or else the one that all calls share.
pub(crate) fn lend<T>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&ThreadPool) -> PyResult<T>,
) -> PyResult<T> {
    let pool = Pools::with(py, |pools| match (threads, &pools.shared) {
        (None, Some(shared)) => Ok(shared.clone()),
        (None, None) => Ok(pools.shared.insert(start(0)?).clone()),
        (Some(count @ 1..=MAX_THREADS), _) => {
            let found = pools.idle.iter().rposition(|pool| pool.current_num_threads() == count);
            found.map_or_else(|| start(count), |index| Ok(pools.idle.remove(index)))
        }
        _ => Err(PyValueError::new_err(format!("threads must be from 1 to {MAX_THREADS}"))),
    })?;
    let result = work(&pool);
    if threads.is_some() {
        Pools::with(py, |Pools { idle, .. }| {
            idle.push(pool);
            while idle.iter().map(|it| it.current_num_threads()).sum::<usize>() > MAX_IDLE_THREADS {
                idle.remove(0);
            }
        });
    }
    result
}

fn start(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "jpak".into());
    let failure = |error| PyOSError::new_err(format!("cannot start threads: {error}"));
    builder.build().map(Arc::new).map_err(failure)
}
