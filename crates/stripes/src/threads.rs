//! The caller's say in how work runs: on which threads, and for how long.

use std::num::NonZero;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use tracing::{Dispatch, Span, dispatcher};

use crate::Error;

/// The threads that work on a file. The result is the same for any number.
///
/// The caller's thread always takes part. By default the current [rayon] pool helps it, which is
/// safe from tasks of a pool that is also working through many files.
#[derive(Debug, Clone, Default)]
pub struct Threads(Option<Arc<Own>>);

#[derive(Debug)]
struct Own {
    count: usize,
    is_rehearsal: bool,
    helpers: OnceLock<Option<ThreadPool>>,
}

// A panic in a task is passed to its caller, and leaves the pool as it was.
impl UnwindSafe for Own {}
impl RefUnwindSafe for Own {}

impl Threads {
    /// So many threads for a file, or one for each core if `count` is 0.
    ///
    /// One is the caller's thread alone. Any others are a pool that clones share, which starts
    /// when a picture first needs it. If the system refuses it, the caller does all the work.
    pub fn new(count: usize) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let count = if count == 0 { cores() } else { count };
        Self(Some(Arc::new(Own { count, is_rehearsal: false, helpers: OnceLock::new() })))
    }

    /// The caller's thread alone, doing all that `count` threads would. It is there to time that
    /// work on a machine of any size, with no waiting in it.
    #[doc(hidden)]
    pub fn rehearsal(count: usize) -> Self {
        Self(Some(Arc::new(Own { count: count.max(1), is_rehearsal: true, helpers: None.into() })))
    }

    pub(crate) fn is_rehearsal(&self) -> bool {
        self.0.as_ref().is_some_and(|own| own.is_rehearsal)
    }

    /// The most threads that work on one file.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or_else(rayon::current_num_threads, |own| own.count)
    }

    /// Calls `job` on `count` threads, this one among them, each inside the current span.
    pub(crate) fn run(&self, count: usize, job: &(impl Fn() + Sync)) {
        if count <= 1 {
            return job();
        }
        let span = Span::current();
        let dispatch = span.with_subscriber(|(_, dispatch)| Dispatch::clone(dispatch));
        let help = || match &dispatch {
            Some(dispatch) => dispatcher::with_default(dispatch, || span.in_scope(job)),
            None => job(),
        };
        match self.0.as_deref().map(Own::helpers) {
            None => rayon::in_place_scope(|scope| spread(scope, count, &help, job)),
            Some(Some(pool)) => pool.in_place_scope(|scope| spread(scope, count, &help, job)),
            Some(None) => job(),
        }
    }
}

fn spread<'a>(scope: &Scope<'a>, count: usize, help: &'a (impl Fn() + Sync), job: impl Fn()) {
    (1..count).for_each(|_| scope.spawn(|_| help()));
    job();
}

impl Own {
    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || ThreadPoolBuilder::new().num_threads(self.count - 1).build().ok();
        self.helpers.get_or_init(start).as_ref()
    }
}

/// A way to stop work from another thread. Clones share one flag, which is never reset.
///
/// The work looks at it before each stripe, and as it writes a restored file.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes all work that has this flag, now or later, end with an error.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
