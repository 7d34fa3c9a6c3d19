use std::fmt;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::pages::Pages;

/// A vector that moves to huge pages once it is large, where the system gives them on request.
///
/// Faulting a stripe in, one small page after another, takes a tenth of a fast coder's time.
pub struct Buffer<T> {
    /// Not used once there are huge pages.
    heap: Vec<T>,
    huge: Option<Huge>,
}

/// Its sizes count items.
struct Huge {
    pages: Pages,
    length: usize,
    capacity: usize,
}

impl<T: Pod> Buffer<T> {
    /// Makes room for `capacity` items in all, without touching the memory.
    pub fn reserve(&mut self, capacity: usize) {
        if capacity <= self.capacity() {
            return;
        }
        match capacity.checked_mul(size_of::<T>()).and_then(Pages::new) {
            Some(pages) => {
                let mut huge = Huge { pages, length: self.len(), capacity };
                huge.items_mut().copy_from_slice(self);
                *self = Self { heap: Vec::new(), huge: Some(huge) };
            }
            None => {
                if let Some(huge) = self.huge.take() {
                    self.heap = huge.items().to_vec();
                }
                self.heap.reserve_exact(capacity - self.heap.len());
            }
        }
    }

    /// Drops items from the end, or adds zeroed ones there.
    pub fn resize(&mut self, length: usize) {
        if length > self.capacity() {
            self.reserve(length.max(2 * self.len()));
        }
        match &mut self.huge {
            Some(huge) => {
                let kept = std::mem::replace(&mut huge.length, length).min(length);
                bytemuck::fill_zeroes::<T>(&mut huge.items_mut()[kept..]);
            }
            None => self.heap.resize(length, T::zeroed()),
        }
    }

    fn capacity(&self) -> usize {
        self.huge.as_ref().map_or(self.heap.capacity(), |huge| huge.capacity)
    }
}

impl Huge {
    #[inline]
    fn items<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&self.pages.bytes()[..self.length * size_of::<T>()])
    }

    #[inline]
    fn items_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.pages.bytes_mut()[..self.length * size_of::<T>()])
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(heap: Vec<T>) -> Self {
        Self { heap, huge: None }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.huge.as_ref().map_or(&self.heap, Huge::items)
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        self.huge.as_mut().map_or(&mut self.heap, Huge::items_mut)
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl<T: Pod + PartialEq> PartialEq for Buffer<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Pod + Eq> Eq for Buffer<T> {}

impl<T: Pod + fmt::Debug> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_acts_as_a_vector_at_every_size() {
        let (mut buffer, mut plain) = (Buffer::<[i16; 64]>::default(), Vec::new());
        for (round, length) in (1..).zip([5, 3, 20_000, 100, 15_000, 20_001, 70_000, 0, 9]) {
            buffer.resize(length);
            plain.resize(length, [0; 64]);
            assert!(*buffer == *plain && buffer.clone() == buffer, "{length}");
            buffer.fill([round; 64]);
            plain.fill([round; 64]);
        }
    }
}
