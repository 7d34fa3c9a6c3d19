//! Everything that is trained, and its stored form.

use std::fmt;
use std::sync::OnceLock;

use jpak_entropy::bits::{BitReader, BitWriter};
use jpak_entropy::golomb;
use jpak_jpeg_core::Coefficients;

use super::context::{LEVELS, ROLES, Weights};
use super::dictionary::{
    DICTIONARIES, Dictionary, ESCAPE, FAMILIES, MAX_ESCAPE_ORDER, MAX_SHIFT, RANS_SLOTS, SHAPES,
};
use super::group::BANDS;
use super::predict::Taps;
use super::tables::{Entries, Spans};
use crate::Error;

/// The released models, by number. Stored archives depend on every byte of them, so a new model is
/// one more file at the end.
pub(super) static RELEASED: [&[u8]; COUNT] = [include_bytes!("model.bin")];
const COUNT: usize = 1;

const IMPOSSIBLE: Error = Error::Damaged("a number in the model is out of range");

/// The weights for some of the rows of a plane.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct RowWeights {
    pub taps: [Taps; 3],
    pub bands: [Weights; BANDS],
}

type AllWeights = [[RowWeights; 2]; ROLES];

/// The weights and shape dictionaries that the codec works with: [released](Self::numbered), or
/// [trained](Self::train).
///
/// Any model can code any picture. Decoding needs the very same model, and cannot tell another
/// from it: that is for the caller to check.
pub struct Model {
    /// For each role: for the first row, and for the others.
    pub(super) weights: AllWeights,
    /// Family by family, level by level.
    pub(super) dictionaries: Vec<Dictionary>,
    /// The shift of each of those.
    shifts: [[u8; LEVELS]; FAMILIES],
    entries: OnceLock<Entries>,
    spans: OnceLock<Spans>,
}

impl Model {
    /// The released model of that number, or `None` if this version does not know it.
    ///
    /// Numbers count from 0, and each stands for the same model in every version that has it.
    pub fn numbered(number: u8) -> Option<&'static Self> {
        static LOADED: [OnceLock<Model>; COUNT] = [const { OnceLock::new() }; COUNT];
        let (loaded, file) = LOADED.iter().zip(RELEASED).nth(number.into())?;
        Some(loaded.get_or_init(|| Self::from_bytes(file).expect("released models are whole")))
    }

    /// Model 0.
    pub(super) fn built_in() -> &'static Self {
        Self::numbered(0).expect("there is a model 0")
    }

    /// As [`encode`](super::encode()), with this model.
    pub fn encode(&self, picture: &Coefficients) -> Vec<u8> {
        super::encode::encode(jpak_machine::level(), self, picture)
    }

    /// As [`decode`](super::decode()), with this model.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`].
    pub fn decode(&self, bytes: &[u8], picture: &mut Coefficients) -> Result<(), Error> {
        super::decode::decode(jpak_machine::level(), self, bytes, picture)
    }

    /// Its stored form, which has no checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = BitWriter::new();
        each_weight(&mut self.weights.clone())
            .for_each(|weight| golomb::write_signed(&mut writer, (*weight).into()));
        let mut put = |value: u16| golomb::write(&mut writer, value.into());
        for Dictionary { shift, escape_order, entries } in &self.dictionaries {
            put((*shift).into());
            put((*escape_order).into());
            put(entries[0].1 - 1);
            put(entries.len() as u16 - 1);
            let mut expected = 0;
            for &(shape, count) in &entries[1..] {
                put(shape - expected);
                put(count - 1);
                expected = shape + 1;
            }
        }
        writer.finish()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// If the bytes are cut short, or are no model that the codec can work with.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = BitReader::new(bytes);
        let mut weights = AllWeights::default();
        for weight in each_weight(&mut weights) {
            *weight = golomb::read_signed(&mut reader)?.try_into().map_err(|_| IMPOSSIBLE)?;
        }
        let mut below = |limit: usize| match golomb::read(&mut reader)? {
            value if (value as usize) < limit => Ok(value as u16),
            _ => Err(IMPOSSIBLE),
        };
        let mut dictionaries = Vec::new();
        for _ in 0..DICTIONARIES {
            let shift = below(usize::from(MAX_SHIFT) + 1)? as u8;
            let escape_order = below(usize::from(MAX_ESCAPE_ORDER) + 1)? as u8;
            let mut entries = vec![(ESCAPE as u16, below(RANS_SLOTS)? + 1)];
            let mut shape = 0;
            for _ in 0..below(RANS_SLOTS)? {
                shape += below(SHAPES - usize::from(shape))?;
                entries.push((shape, below(RANS_SLOTS)? + 1));
                shape += 1;
            }
            if entries.iter().map(|&(_, count)| usize::from(count)).sum::<usize>() != RANS_SLOTS {
                return Err(IMPOSSIBLE);
            }
            dictionaries.push(Dictionary { shift, escape_order, entries });
        }
        if reader.position().div_ceil(8) != bytes.len() as u64 {
            return Err(Error::Damaged("bytes follow the model"));
        }
        Ok(Self::new(weights, dictionaries))
    }

    /// The weights may change until the model first codes something.
    pub(super) fn new(weights: AllWeights, dictionaries: Vec<Dictionary>) -> Self {
        use std::array::from_fn;
        let shifts = from_fn(|family| from_fn(|level| dictionaries[family * LEVELS + level].shift));
        Self { weights, dictionaries, shifts, entries: OnceLock::new(), spans: OnceLock::new() }
    }

    /// A family's dictionaries, by level.
    pub(super) fn family(&self, family: usize) -> &[Dictionary] {
        &self.dictionaries[family * LEVELS..][..LEVELS]
    }

    #[inline(always)]
    pub(super) fn shifts(&self, family: usize) -> &[u8; LEVELS] {
        &self.shifts[family % FAMILIES]
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> &Entries {
        self.entries.get_or_init(|| Entries::new(&self.dictionaries))
    }

    #[inline(always)]
    pub(super) fn spans(&self) -> &Spans {
        self.spans.get_or_init(|| Spans::new(&self.dictionaries))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").finish_non_exhaustive()
    }
}

/// Every weight, in the order of storage.
fn each_weight(weights: &mut AllWeights) -> impl Iterator<Item = &mut i16> {
    weights.iter_mut().flatten().flat_map(|row| {
        let edges = row.taps.iter_mut().flat_map(|taps| &mut taps.edges);
        let taps = edges.flat_map(|edge| edge.own.iter_mut().chain(&mut edge.neighbour));
        taps.chain(row.bands.as_flattened_mut())
    })
}
