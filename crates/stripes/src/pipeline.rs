//! An ordered pipeline: read items one by one, work on several at once, write them in order.
//!
//! Each thread runs the same loop, and takes an item through all three stages in a buffer of its
//! own, which stays in its cache and is reused for its next item.
//!
//! It cannot deadlock, even in a pool whose other threads are all busy or are themselves inside
//! pipelines. The calling thread alone can finish the job; a thread only ever waits for one that
//! holds an earlier item, or is working ahead; and such a thread never calls into rayon, so no other
//! task can be stacked on top of it. The stages must keep to that last rule.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, Once};

use jpak_base::Limits;
use jpak_jpeg_core::Block;
use tracing::debug_span;

use crate::queue::{Queue, StopOnPanic, lock};
use crate::{Cancel, Error, Threads};

/// How many items each thread may be ahead of the one due to be written.
const LEAD: usize = 2;

/// The items that a rehearsal reads before its helpers would be there: a thumbnail and a stripe.
const ALONE: usize = 2;

/// The most threads to use on stripes of up to `blocks` blocks: together their buffers stay within
/// the memory limit, and a small picture is done sooner than a second thread wakes.
pub fn threads_for(blocks: usize, limits: &Limits) -> usize {
    if blocks < 2048 {
        return 1;
    }
    let stripe_bytes = blocks as u64 * size_of::<Block>() as u64;
    usize::try_from(limits.picture.memory / stripe_bytes).unwrap_or(usize::MAX).max(1)
}

/// The one place where a file meets threads.
#[derive(Debug, Clone, Default)]
pub struct Pipeline {
    /// Those that it may use.
    pub threads: Threads,
    /// What stops it.
    pub cancel: Cancel,
}

impl Pipeline {
    /// For long work outside [`Self::run`].
    ///
    /// # Errors
    /// [`Error::Cancelled`] once the flag is set.
    pub fn check(&self) -> Result<(), Error> {
        self.cancel.check()
    }

    /// Calls `read` until it gives `None`, `work` on each item, and `write` on each result in
    /// order, on `max_threads` at most. The work on an item is a `stripe` span.
    ///
    /// # Errors
    /// That of the earliest item that has one, or [`Error::Cancelled`].
    pub fn run<Buffer: Default, Item, Done: Send>(
        &self,
        max_threads: usize,
        read: impl FnMut(&mut Buffer) -> Option<Item> + Send,
        work: impl Fn(&mut Buffer, Item) -> Result<Done, Error> + Sync,
        write: impl FnMut(Done) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.run_with(max_threads, || {}, read, work, write)
    }

    /// As [`Self::run`]. Once a second thread has joined in, each calls `ahead` before it reads
    /// again, for work that only pays if it is shared. A pool that is busy is spared it.
    ///
    /// # Errors
    /// The same.
    pub fn run_with<Buffer: Default, Item, Done: Send>(
        &self,
        max_threads: usize,
        ahead: impl Fn() + Sync,
        read: impl FnMut(&mut Buffer) -> Option<Item> + Send,
        work: impl Fn(&mut Buffer, Item) -> Result<Done, Error> + Sync,
        write: impl FnMut(Done) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        // Asking rayon would start its global pool, which a thumbnail should not pay for.
        let threads = if max_threads > 1 { self.threads.count().min(max_threads) } else { 1 };
        keep_scratch_mapped();
        let reader = Mutex::new((read, 0));
        let writer = Mutex::new(write);
        let (queue, joined) = (Queue::new(), AtomicUsize::new(0));

        self.threads.run(threads, &|| {
            let _stop_on_panic = StopOnPanic(&queue);
            let (mut buffer, mut ahead) = (Buffer::default(), Some(&ahead));
            joined.fetch_add(1, Relaxed);
            for turn in 0.. {
                let has_company =
                    joined.load(Relaxed) > 1 || self.threads.is_rehearsal() && turn >= ALONE;
                if let Some(ahead) = ahead.take_if(|_| has_company && !queue.has_stopped()) {
                    ahead();
                }
                let (index, item) = {
                    let Ok(mut reader) = reader.lock() else { return };
                    let (read, index) = &mut *reader;
                    if !queue.wait_for_room(*index, LEAD * threads) {
                        return;
                    }
                    let Some(item) = read(&mut buffer) else { return };
                    *index += 1;
                    (*index - 1, item)
                };
                let result = debug_span!("stripe", index)
                    .in_scope(|| self.check().and_then(|()| work(&mut buffer, item)));
                queue.deliver(index, result, |done| lock(&writer)(done));
            }
        });
        queue.finish()
    }

    /// Does the `work` on all `jobs` side by side, and gives the results in order. Unlike a stage of
    /// [`Self::run`], that work may run pipelines itself, since no job waits for another.
    pub fn each<Job: Send, Done: Send>(
        &self,
        jobs: Vec<Job>,
        work: impl Fn(Job) -> Done + Sync,
    ) -> Vec<Done> {
        let threads = if jobs.len() > 1 { self.threads.count().min(jobs.len()) } else { 1 };
        let (jobs, results) = (Mutex::new(jobs.into_iter().enumerate()), Mutex::new(Vec::new()));
        self.threads.run(threads, &|| {
            while let Some((index, job)) = { lock(&jobs).next() } {
                let done = work(job);
                lock(&results).push((index, done));
            }
        });
        let mut results = std::mem::take(&mut *lock(&results));
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}

/// Coders allocate and free a few megabytes for each stripe. glibc would hand those back to the
/// kernel every time, and faulting them in again takes a third of a fast method's time. But it
/// keeps up to twice the largest block that it has seen freed, so it is shown one, never touched.
fn keep_scratch_mapped() {
    static SHOWN: Once = Once::new();
    SHOWN.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20))));
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::panic::catch_unwind;
    use std::sync::atomic::Ordering::SeqCst;

    use rayon::prelude::*;

    use super::*;
    use crate::Unknown;

    fn in_pool<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(job)
    }

    fn on(threads: usize) -> Pipeline {
        Pipeline { threads: Threads::new(threads), ..Pipeline::default() }
    }

    /// Passes 0..200 through, and gives what was written and the most items in flight.
    fn pass(
        pipeline: &Pipeline,
        work: impl Fn(usize) -> Result<usize, Error> + Sync,
    ) -> Result<(Vec<usize>, usize), Error> {
        let (mut items, mut written, mut most) = (0..200, Vec::new(), 0);
        let in_flight = AtomicUsize::new(0);
        pipeline.run(
            usize::MAX,
            |(): &mut ()| {
                items.next().inspect(|_| most = most.max(in_flight.fetch_add(1, SeqCst) + 1))
            },
            |(), item| {
                (0..item % 7).for_each(|_| std::thread::yield_now());
                work(item)
            },
            |item| {
                in_flight.fetch_sub(1, SeqCst);
                written.push(item);
                Ok(())
            },
        )?;
        Ok((written, most))
    }

    #[test]
    fn items_keep_their_order_and_few_are_in_flight() {
        for threads in [1, 2, 5] {
            let (written, most) = pass(&on(threads), Ok).unwrap();
            assert!(written.into_iter().eq(0..200));
            assert!(most <= LEAD * threads);
        }
    }

    #[test]
    fn the_earliest_error_is_the_one_reported() {
        let fail_from_50 =
            |item| if item < 50 { Ok(item) } else { Err(Unknown::Section(item as u8).into()) };
        assert!(matches!(pass(&on(4), fail_from_50), Err(Error::Newer(Unknown::Section(50)))));
    }

    #[test]
    fn a_panic_reaches_the_caller() {
        let work = |item| Ok(Some(item).filter(|&item| item != 9).expect("the ninth"));
        assert!(catch_unwind(|| pass(&on(4), work)).is_err());
    }

    #[test]
    fn one_thread_is_the_callers_and_more_are_started_once() {
        for count in [1, 3] {
            let (pipeline, seen) = (on(count), Mutex::new(HashSet::new()));
            for _ in 0..10 {
                let note = |item| {
                    lock(&seen).insert(std::thread::current().id());
                    Ok(item)
                };
                pass(&pipeline.clone(), note).unwrap();
            }
            lock(&seen).remove(&std::thread::current().id());
            assert!(lock(&seen).len() < count);
        }
    }

    #[test]
    fn cancelling_stops_within_the_items_in_flight() {
        for threads in [1, 4] {
            let (pipeline, last) = (on(threads), AtomicUsize::new(0));
            let work = |item| {
                (item == 20).then(|| pipeline.cancel.cancel());
                Ok(last.fetch_max(item, SeqCst))
            };
            assert!(matches!(pass(&pipeline, work), Err(Error::Cancelled)));
            assert!(last.into_inner() < 20 + LEAD * threads);
        }
    }

    #[test]
    fn only_threads_with_company_work_ahead() {
        let calls = |threads: Threads, company: usize| {
            let (calls, meeting) = (AtomicUsize::new(0), std::sync::Barrier::new(company));
            let (pipeline, mut items) = (Pipeline { threads, ..Pipeline::default() }, 0..9);
            let work = |(): &mut (), item| Ok((item < company).then(|| meeting.wait()));
            let ahead = || _ = calls.fetch_add(1, SeqCst);
            pipeline.run_with(usize::MAX, ahead, |()| items.next(), work, |_| Ok(())).unwrap();
            calls.into_inner()
        };
        assert_eq!(calls(Threads::new(1), 1), 0);
        assert_eq!(calls(Threads::new(3), 3), 3);
        assert_eq!(calls(Threads::rehearsal(16), 1), 1);
    }

    #[test]
    fn many_pipelines_share_one_pool() {
        let count = |_| pass(&Pipeline::default(), Ok).unwrap().0.len();
        assert_eq!(in_pool(3, || (0..12).into_par_iter().map(count).sum::<usize>()), 2400);
    }
}
