//! One memory budget for all the files in progress.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::Error;

/// What a file is taken to need at first, in multiples of its size: itself, its output, and a
/// copy for checking that.
const FIRST_GUESS: u64 = 3;
/// The system is not asked beforehand for less than this. Freeing a smaller block would also
/// change how much glibc keeps mapped.
const TRIFLE: u64 = 33 << 20;

/// One amount of memory for all the files in progress.
///
/// A file is admitted on its size alone, and asks for more once its headers are known. It waits
/// while that does not fit, unless no other file is running: one that is larger than the whole
/// budget runs alone.
///
/// A failed allocation would end the whole process. So a file also waits while the system would
/// not give the memory, as under `ulimit -v`, and is refused if that is still so when it is alone.
#[derive(Debug)]
pub struct Budget {
    total: u64,
    state: Mutex<State>,
    changed: Condvar,
    /// Held by the next file to be admitted, so that small ones cannot keep a large one waiting.
    door: Mutex<()>,
}

#[derive(Debug, Default)]
struct State {
    used: u64,
    running: usize,
    /// Files that are in memory and wait for more. They go before any new one.
    growing: usize,
}

/// One file's part of the budget, which returns when this is dropped.
#[derive(Debug)]
pub struct Share<'a> {
    budget: &'a Budget,
    input_bytes: u64,
    bytes: u64,
}

impl Budget {
    /// A budget of so many bytes.
    pub fn new(total: u64) -> Self {
        Self { total, state: Mutex::default(), changed: Condvar::new(), door: Mutex::new(()) }
    }

    /// Waits until there is room to read a file of this size.
    pub fn admit(&self, input_bytes: u64) -> Share<'_> {
        let bytes = input_bytes.saturating_mul(FIRST_GUESS).min(self.total);
        let _door = self.door.lock().unwrap_or_else(PoisonError::into_inner);
        let state = self
            .changed
            .wait_while(self.state(), |state| state.growing > 0 || !self.has_room(state, bytes));
        state.unwrap_or_else(PoisonError::into_inner).start(bytes);
        Share { budget: self, input_bytes, bytes }
    }

    /// What the others have claimed may not be allocated yet, so the system must have that too.
    fn has_room(&self, state: &State, bytes: u64) -> bool {
        let together = state.used.saturating_add(bytes);
        state.running == 0 || together <= self.total && is_available(together)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Address space is reserved and returned, and no page of it is touched.
fn is_available(bytes: u64) -> bool {
    let reserve = |bytes| {
        let mut block = Vec::<u8>::new();
        let is_reserved = block.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(block);
        is_reserved
    };
    bytes < TRIFLE || usize::try_from(bytes).is_ok_and(reserve)
}

impl State {
    fn start(&mut self, bytes: u64) {
        self.used += bytes;
        self.running += 1;
    }

    fn stop(&mut self, bytes: u64) {
        self.used -= bytes;
        self.running -= 1;
    }
}

impl Share<'_> {
    /// Waits until the file may take `need` bytes in all. Only its input may be in memory so far.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`] if the system would not give that much.
    pub fn grow(&mut self, need: u64) -> Result<(), Error> {
        let (budget, claim) = (self.budget, need.min(self.budget.total));
        if claim > self.bytes {
            let held = self.input_bytes.min(self.bytes);
            let mut state = budget.state();
            state.stop(self.bytes - held);
            state.growing += 1;
            budget.changed.notify_all();
            let state = budget.changed.wait_while(state, |it| !budget.has_room(it, claim - held));
            let mut state = state.unwrap_or_else(PoisonError::into_inner);
            state.growing -= 1;
            state.start(claim - held);
            self.bytes = claim;
            budget.changed.notify_all();
        }
        // Under the lock, so that two threads do not take the room from each other by asking.
        let _state = budget.state();
        let more = need.saturating_sub(self.input_bytes);
        is_available(more).then_some(()).ok_or(Error::OutOfMemory(need))
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.budget.state().stop(self.bytes);
        self.budget.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
    use std::thread;

    use super::*;

    #[test]
    fn files_run_together_only_while_they_fit() {
        let (budget, in_use) = (Budget::new(100), AtomicU64::new(0));
        let run = |first: u64| {
            for need in (first..400).step_by(3).map(|number| number * 37 % 130 + 1) {
                let mut share = budget.admit(need % 11);
                share.grow(need).unwrap();
                let others = in_use.fetch_add(need, SeqCst);
                thread::yield_now();
                in_use.fetch_sub(need, SeqCst);
                assert!(others == 0 || others + need <= 100, "{need} beside {others}");
            }
        };
        thread::scope(|scope| (0..6).for_each(|first| drop(scope.spawn(move || run(first)))));
        assert_eq!(budget.state().used, 0);
    }

    #[test]
    fn what_fits_does_not_wait() {
        let budget = Budget::new(100);
        let (mut first, mut second) = (budget.admit(10), budget.admit(10));
        first.grow(60).unwrap();
        second.grow(40).unwrap();
        assert_eq!(budget.state().used, 100);
    }

    #[test]
    fn what_the_system_cannot_give_is_refused_and_the_rest_goes_on() {
        let budget = Budget::new(100);
        let refusal = budget.admit(10).grow(u64::MAX / 2);
        assert!(matches!(refusal, Err(Error::OutOfMemory(_))));
        budget.admit(10).grow(2 * TRIFLE).unwrap();
        assert_eq!(budget.state().used, 0);
    }
}
