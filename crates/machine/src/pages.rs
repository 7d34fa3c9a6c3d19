//! Memory in huge pages, where Linux gives them to those who ask.

#[cfg(target_os = "linux")]
pub(crate) use linux::Pages;
#[cfg(not(target_os = "linux"))]
pub(crate) use none::Pages;

#[cfg(target_os = "linux")]
mod linux {
    use std::sync::LazyLock;

    use memmap2::{Advice, MmapMut};

    const PAGE: usize = 2 << 20;

    /// A mapping of its own, which starts at a huge page.
    pub(crate) struct Pages {
        map: MmapMut,
        /// Where the first huge page starts in `map`.
        start: usize,
    }

    impl Pages {
        /// At least this many bytes. `None` unless huge pages are to be had and would be mostly
        /// filled.
        pub(crate) fn new(bytes: usize) -> Option<Self> {
            // With any other setting the allocator does better: it reuses memory from file to file.
            static ON_REQUEST: LazyLock<bool> = LazyLock::new(|| {
                std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled")
                    .is_ok_and(|setting| setting.contains("[madvise]"))
            });
            if bytes < PAGE / 4 * 3 || !*ON_REQUEST {
                return None;
            }
            let map = MmapMut::map_anon(bytes.checked_add(2 * PAGE)?).ok()?;
            let start = map.as_ptr().addr().wrapping_neg() % PAGE;
            let pages = (bytes + PAGE / 2) / PAGE;
            map.advise_range(Advice::HugePage, start, pages * PAGE).ok()?;
            Some(Self { map, start })
        }

        #[inline]
        pub(crate) fn bytes(&self) -> &[u8] {
            &self.map[self.start..]
        }

        #[inline]
        pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
            &mut self.map[self.start..]
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod none {
    /// Never made.
    pub(crate) enum Pages {}

    impl Pages {
        pub(crate) fn new(_bytes: usize) -> Option<Self> {
            None
        }

        pub(crate) fn bytes(&self) -> &[u8] {
            match *self {}
        }

        pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
            match *self {}
        }
    }
}
