//! Where a group's shards lie, and the descriptors that say so.

use jpak_entropy::bytes::ByteReader;

use super::GROUP_BYTES;
use super::code::Code;
use super::locate::SPARE;
use crate::format::record::{self, CRC_BYTES, LONGEST_HEADER, kind};

const MAGIC: &[u8; 4] = b"\x8AREC";
const DESCRIPTOR_BYTES: usize = 22;

const FEWEST: u64 = 8;
/// The most shards of either kind. Together they must number no more than the field has elements.
const MOST: u64 = 32767;

/// The size of a group's shards, and how many of them are parity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    size: u64,
    parity: u64,
}

impl Shape {
    /// The smallest that mends a `run` of so many bytes anywhere in a group of so many `bytes`.
    pub(crate) fn to_mend(run: u64, bytes: u64) -> Self {
        let with =
            |size: u64| Self { size, parity: (run.div_ceil(size) + 1 + SPARE as u64).max(FEWEST) };
        let mut all = (6..40).map(|bits| with(1 << bits));
        all.find(|it| it.is_sound() && bytes / it.size + 4 <= MOST).expect("a group fits in memory")
    }

    /// Locating damage takes time with the square of the parity shards, so they must be few.
    fn is_sound(self) -> bool {
        self.size >= 64 && (FEWEST..=MOST.min(4 * self.size)).contains(&self.parity)
    }

    /// This one, and each with less parity.
    pub(super) fn or_fewer(self) -> impl Iterator<Item = Self> {
        (FEWEST..=self.parity).rev().map(move |parity| Self { parity, ..self })
    }

    #[cfg(test)]
    pub(super) fn longest_run(self) -> u64 {
        (self.parity - 1 - SPARE as u64) * self.size
    }

    /// No sector holds two descriptors of an area that can mend it.
    fn descriptors(self) -> u64 {
        (2 + self.parity * self.size / 4096).min(16)
    }

    fn area_bytes(self) -> u64 {
        (self.parity + self.descriptors()) * self.size
    }

    /// The most that it adds to an archive, with its record and a longer preamble.
    pub(super) fn most_bytes(self) -> u64 {
        self.area_bytes() + self.size + 12
    }
}

/// The parity shards and descriptors of one group, at the end of its recovery record.
///
/// Shards lie at multiples of their size in the archive, so a lost sector spoils no more than it must.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Area {
    /// Where the group starts, and where it ends and the area starts.
    group: u64,
    pub(crate) start: u64,
    shape: Shape,
}

impl Area {
    /// For the group that starts at `group`, in a record that starts at `record`.
    pub(crate) fn after(group: u64, record: u64, shape: Shape) -> Self {
        Self { group, start: (record + LONGEST_HEADER as u64).next_multiple_of(shape.size), shape }
    }

    /// An area whose record starts at `record` and ends at `end`, for one whose descriptors are lost.
    pub(crate) fn filling(group: u64, record: u64, end: u64) -> Option<Self> {
        (6..24).find_map(|bits| {
            let slots = end.checked_sub(record)? >> bits;
            let shapes =
                (slots.saturating_sub(18)..slots).map(|parity| Shape { size: 1 << bits, parity });
            let mut areas = shapes.map(|shape| Self::after(group, record, shape));
            areas.find(|area| area.is_sound() && area.record_end() == end)
        })
    }

    /// Whether its record starts at `position`.
    pub(crate) fn follows(self, position: u64) -> bool {
        self == Self::after(self.group, position, self.shape)
    }

    /// A few bytes may not ask for much parity, nor for larger shards than they need.
    pub(super) fn is_sound(self) -> bool {
        let (Shape { size, parity }, data) = (self.shape, self.data());
        let basis = self.start.saturating_sub(self.group).max(self.start.min(GROUP_BYTES));
        self.shape.is_sound()
            && (1..=MOST).contains(&data)
            && parity * size <= basis + 8 * size + 8192
            && (size == 64 || parity >= size || data > MOST / 4)
    }

    fn data(self) -> u64 {
        self.start / self.shape.size - self.group / self.shape.size
    }

    pub(crate) fn record_end(self) -> u64 {
        self.start + self.shape.area_bytes() + CRC_BYTES as u64
    }

    /// The slot of a descriptor. The first is the area's first, and the last its last.
    fn slot_of(self, copy: u64) -> u64 {
        copy * self.shape.parity / (self.shape.descriptors() - 1) + copy
    }

    /// For each slot, the descriptor that is there, if it is not a shard.
    fn slots(self) -> impl Iterator<Item = Option<u64>> {
        let copies = self.shape.descriptors();
        (0..self.shape.parity + copies)
            .map(move |slot| (0..copies).find(|&it| self.slot_of(it) == slot))
    }

    fn descriptor(self, copy: u64) -> Vec<u8> {
        let Shape { size, parity } = self.shape;
        let counts = [self.data(), parity].map(|count| (count as u16).to_le_bytes());
        let last = [size.ilog2() as u8, copy as u8];
        let mut bytes =
            [MAGIC, &self.group.to_le_bytes()[..], counts.as_flattened(), &last].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Looks for a descriptor of the group that starts at `group` in `bytes`, which start at `from`.
    pub(crate) fn find(group: u64, bytes: &[u8], from: u64) -> Option<Self> {
        memchr::memmem::find_iter(bytes, MAGIC).find_map(|at| {
            let found = bytes[at..].get(..DESCRIPTOR_BYTES)?;
            let mut fields = ByteReader::new(&found[12..]);
            let mut count = || fields.array().ok().map(|it| u64::from(u16::from_le_bytes(it)));
            let (data, parity, [bits, copy]) = (count()?, count()?, [found[16], found[17]]);
            let (size, copy) =
                (Some(bits).filter(|&bits| bits < 40).map(|bits| 1 << bits)?, copy.into());
            let area =
                Self { group, start: (group / size + data) * size, shape: Shape { size, parity } };
            let is_here = || area.start + area.slot_of(copy) * size == from + at as u64;
            (area.is_sound() && is_here() && area.descriptor(copy) == found).then_some(area)
        })
    }

    fn code(self) -> Code {
        let Shape { size, parity } = self.shape;
        let (lead, data) = ((self.group % size) as usize, self.data() as usize);
        Code { size: size as usize, lead, data, parity: parity as usize }
    }

    /// Appends its record to `bytes`, which end with the group so far: all from `from` on.
    pub(crate) fn append(self, bytes: &mut Vec<u8>, from: usize) {
        let (record, place) = (bytes.len(), |offset: u64| from + (offset - self.group) as usize);
        // The length has spare digits, since the padding depends on their number.
        let length = (place(self.record_end()) - record - LONGEST_HEADER - CRC_BYTES) as u64;
        bytes.push(kind::RECOVERY);
        let digits = 0..LONGEST_HEADER - 1;
        bytes.extend(
            digits
                .map(|i| (length >> (7 * i)) as u8 & 0x7f | u8::from(i + 2 < LONGEST_HEADER) << 7),
        );
        bytes.resize(place(self.start), 0);
        let parity = self.code().encode(&bytes[from..]);
        let mut shards = parity.chunks(self.shape.size as usize);
        for slot in self.slots() {
            let end = bytes.len() + self.shape.size as usize;
            match slot {
                Some(copy) => bytes.extend(self.descriptor(copy)),
                None => bytes.extend(shards.next().unwrap_or_default()),
            }
            bytes.resize(end, 0);
        }
        record::close(bytes, record);
    }

    /// Corrects the group in `bytes`, which start with it and go on to the area's end. Gives the
    /// number of its bytes that changed, or `None` if there is too much damage. All before the
    /// position `sound` has passed its checks.
    pub(crate) fn mend(self, bytes: &mut [u8], sound: u64) -> Option<u64> {
        let (group, area) = bytes.split_at_mut((self.start - self.group) as usize);
        let slots = area.chunks(self.shape.size as usize).zip(self.slots());
        let shards = Vec::from_iter(slots.filter(|slot| slot.1.is_none()).map(|slot| slot.0));
        self.code().correct(group, (sound - self.group) as usize, &shards)
    }
}
