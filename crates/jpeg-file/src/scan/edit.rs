//! Edits: the one way in which a scan departs from the canonical encoder.
//!
//! An edit stands between two steps. `docs/format/RECIPE.md` gives their bytes and exact meaning.

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edit<'a> {
    /// Ends the pending run of empty blocks, counting this many blocks that are still to come.
    EndRun(u16),
    /// Takes back the last `trim` bits, then writes the first `count` of `bits`.
    Splice { trim: u64, count: u64, bits: &'a [u8] },
    /// From here on, fills up a byte with the low bits of this.
    Pad(u8),
    /// Fills up the byte, then writes these bytes without stuffing.
    Bytes(&'a [u8]),
    /// Writes nothing for this many steps.
    Skip(u64),
    /// Sets the DC value that each component's next block is coded against.
    Predict([i16; 4]),
    /// From here on, whether a block with bits of its own is a run by itself.
    Eager(bool),
}

const KIND_BITS: u32 = 3;

/// Collects the edits of one stripe of one scan.
#[derive(Debug, Clone, Default)]
pub(super) struct EditWriter {
    bytes: Vec<u8>,
    step: u64,
}

impl EditWriter {
    /// Adds an edit just before `step`, which must not go down.
    pub(super) fn push(&mut self, step: u64, edit: Edit<'_>) {
        let distance = step - std::mem::replace(&mut self.step, step);
        let mut start = |kind: u64, numbers: &[u64]| {
            write_varint(&mut self.bytes, distance << KIND_BITS | kind);
            numbers.iter().for_each(|&number| write_varint(&mut self.bytes, number));
        };
        match edit {
            Edit::EndRun(0) => start(0, &[]),
            Edit::EndRun(blocks) => start(1, &[blocks.into()]),
            Edit::Splice { trim, count, bits } => {
                start(2, &[trim, count]);
                self.bytes.extend_from_slice(bits);
            }
            Edit::Pad(pattern) => {
                start(3, &[]);
                self.bytes.push(pattern);
            }
            Edit::Bytes(bytes) => {
                start(4, &[]);
                write_section(&mut self.bytes, bytes);
            }
            Edit::Skip(steps) => start(5, &[steps]),
            Edit::Predict(values) => {
                start(6, &values.map(|value| ((value << 1 ^ value >> 15) as u16).into()));
            }
            Edit::Eager(eager) => start(7, &[eager.into()]),
        }
    }

    /// Gives the edits so far, and starts a new list at `step`.
    pub(super) fn restart(&mut self, step: u64) -> Vec<u8> {
        self.step = step;
        std::mem::take(&mut self.bytes)
    }
}

/// Goes through an untrusted list of edits.
#[derive(Debug)]
pub(super) struct EditReader<'a> {
    bytes: ByteReader<'a>,
    /// The step of the next edit, or `u64::MAX` if there is none.
    pub(super) step: u64,
    next: Option<Edit<'a>>,
    broken: bool,
}

impl<'a> EditReader<'a> {
    pub(super) fn new(bytes: &'a [u8], step: u64) -> Self {
        let mut reader = Self { bytes: ByteReader::new(bytes), step, next: None, broken: false };
        reader.advance();
        reader
    }

    /// Takes the next edit if it stands just before `step`.
    pub(super) fn take(&mut self, step: u64) -> Option<Edit<'a>> {
        let edit = self.next.filter(|_| self.step == step)?;
        self.advance();
        Some(edit)
    }

    /// Whether the list was well formed, and all of it has been taken.
    pub(super) fn is_spent(&self) -> bool {
        self.next.is_none() && !self.broken
    }

    fn advance(&mut self) {
        let at_end = self.bytes.rest().is_empty();
        self.next = self.parse().ok();
        if self.next.is_none() {
            (self.step, self.broken) = (u64::MAX, !at_end);
        }
    }

    fn parse(&mut self) -> Result<Edit<'a>, jpak_entropy::Error> {
        let bytes = &mut self.bytes;
        let head: u64 = bytes.varint()?;
        self.step = self.step.saturating_add(head >> KIND_BITS);
        Ok(match head % (1 << KIND_BITS) {
            0 => Edit::EndRun(0),
            1 => Edit::EndRun(bytes.varint()?),
            2 => {
                let (trim, count) = (bytes.varint()?, bytes.varint::<usize>()?);
                Edit::Splice { trim, count: count as u64, bits: bytes.take(count.div_ceil(8))? }
            }
            3 => Edit::Pad(bytes.byte()?),
            4 => Edit::Bytes(bytes.section()?),
            5 => Edit::Skip(bytes.varint()?),
            6 => {
                let mut values = [0; 4];
                for value in &mut values {
                    let folded: u16 = bytes.varint()?;
                    *value = (folded >> 1) as i16 ^ -((folded & 1) as i16);
                }
                Edit::Predict(values)
            }
            _ => match bytes.byte()? {
                habit @ (0 | 1) => Edit::Eager(habit == 1),
                _ => return Err(jpak_entropy::Error::Overflow),
            },
        })
    }
}
