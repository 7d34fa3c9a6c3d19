//! The archives that were read lately, and a bound on what they hold together.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jpak::Seekable;

use crate::Entry;

/// The decoded bytes that are kept, unless one picture alone has more. With many readers, the
/// process takes about three times as much.
const BYTES: usize = 72 << 20;
/// The archives that are kept open.
const FILES: usize = 64;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An archive that is open, as it was at that time.
#[derive(Debug)]
pub(crate) struct Archive {
    pub(crate) key: (PathBuf, Entry),
    pub(crate) original: Mutex<Seekable<std::fs::File>>,
}

/// Each archive with the bytes that it holds, the latest first.
#[derive(Debug, Default)]
pub(crate) struct Cache(Mutex<VecDeque<(Arc<Archive>, usize)>>);

impl Cache {
    pub(crate) fn find(&self, key: &(PathBuf, Entry)) -> Option<Arc<Archive>> {
        lock(&self.0).iter().find(|it| it.0.key == *key).map(|it| it.0.clone())
    }

    /// Notes that `archive`, which is not locked, now holds so many `bytes`.
    pub(crate) fn note(&self, archive: &Arc<Archive>, bytes: usize) {
        let mut all = lock(&self.0);
        all.retain(|it| !Arc::ptr_eq(&it.0, archive));
        all.push_front((archive.clone(), bytes));
        while all.len() > FILES || all.len() > 1 && all.iter().map(|it| it.1).sum::<usize>() > BYTES
        {
            // One that is being read comes back here when that ends.
            if let Some((oldest, _)) = all.pop_back()
                && let Ok(mut original) = oldest.original.try_lock()
            {
                original.forget();
            }
        }
    }
}
