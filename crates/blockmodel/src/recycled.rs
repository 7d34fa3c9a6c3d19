//! Scratch memory that stays with its thread from one stripe to the next: about 2 MB in all.
//!
//! Fresh pages cost a fast method a twentieth of its time. Besides, glibc often cannot reuse a
//! large aligned block once it is freed, and a file of many stripes would pile them up.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// A vector that starts as the last one made in the same place ended.
#[derive(Debug)]
pub(crate) struct Recycled<T: 'static> {
    items: Vec<T>,
    home: fn() -> &'static LocalKey<Cell<Vec<T>>>,
}

/// A [`Recycled`] vector of this type.
macro_rules! recycled {
    ($type:ty) => {{
        thread_local!(static HOME: std::cell::Cell<Vec<$type>> = const { std::cell::Cell::new(Vec::new()) });
        $crate::recycled::Recycled::take(|| &HOME)
    }};
}
pub(crate) use recycled;

impl<T> Recycled<T> {
    pub(crate) fn take(home: fn() -> &'static LocalKey<Cell<Vec<T>>>) -> Self {
        Self { items: home().try_with(Cell::take).unwrap_or_default(), home }
    }

    pub(crate) fn empty(mut self) -> Self {
        self.items.clear();
        self
    }

    /// With `count` items. Those that the last user left stay as they are.
    #[inline]
    pub(crate) fn stale(mut self, count: usize, item: impl FnMut() -> T) -> Self {
        let more = count.saturating_sub(self.items.len());
        self.items.reserve_exact(more);
        self.items.resize_with(count, item);
        self
    }
}

impl<T> Deref for Recycled<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for Recycled<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.items
    }
}

impl<T> Drop for Recycled<T> {
    fn drop(&mut self) {
        // A thread that is ending has no use for it.
        _ = (self.home)().try_with(|home| home.set(std::mem::take(&mut self.items)));
    }
}
