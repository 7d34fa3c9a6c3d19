//! All that the secret says about the photo, its coefficients aside.

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};
use jpak_jpeg_core::{
    Coefficients, ColorSpace, Component, Layout, Orientation, QuantTable, Sampling,
};
use jpak_p3::{Scheme, Threshold};
use jpak_stripes::Original;

use crate::Error;
use crate::carrier::Label;

/// In the order of their numbers. The next number stands for components of no known meaning.
const COLORS: [ColorSpace; 5] =
    [ColorSpace::Gray, ColorSpace::YCbCr, ColorSpace::Rgb, ColorSpace::Cmyk, ColorSpace::Ycck];

const SCRAMBLED: u8 = 0;
const PAPER: u8 = 1;
const SEALED: u8 = 2;

const MAX_LANDMARKS: usize = 64;

pub(crate) struct Manifest {
    pub(crate) label: Label,
    pub(crate) scheme: Scheme,
    pub(crate) original: Original,
    pub(crate) layout: Layout,
    pub(crate) tables: Vec<QuantTable>,
    pub(crate) orientation: Orientation,
    /// The MCU rows in each stripe of the secret part.
    pub(crate) stripe_rows: usize,
    pub(crate) landmarks: Vec<(usize, usize)>,
    /// Empty if there is none. The recipe has it too, but gives it up only with the whole file.
    pub(crate) icc_profile: Vec<u8>,
    /// The two halves of the recipe.
    pub(crate) structure: Vec<u8>,
    pub(crate) literals: Vec<u8>,
}

impl Manifest {
    /// Every field but the literals, which follow these bytes.
    pub(super) fn head(&self) -> Vec<u8> {
        let mut bytes = self.label.to_vec();
        match self.scheme {
            Scheme::Scrambled { key, .. } => bytes.extend([SCRAMBLED].iter().chain(&key)),
            Scheme::Paper { .. } => bytes.push(PAPER),
            _ => bytes.push(SEALED),
        }
        bytes.extend(self.original.checksum.to_le_bytes());
        write_varint(&mut bytes, self.original.length);
        let (width, height) = self.layout.size();
        let color = COLORS.iter().take_while(|&&color| color != self.layout.color()).count();
        let (threshold, orientation) = (self.scheme.threshold().get(), self.orientation.exif());
        let mut numbers = vec![threshold.into(), orientation.into(), width, height, color];
        numbers.push(self.tables.len());
        for (sampling, table) in self.layout.sampling().iter().zip(&self.tables) {
            numbers.extend([sampling.horizontal(), sampling.vertical()]);
            numbers.extend(table.steps().map(usize::from));
        }
        numbers.extend([self.stripe_rows, self.landmarks.len()]);
        numbers.extend(self.landmarks.iter().flat_map(|&(x, y)| [x, y]));
        numbers.into_iter().for_each(|number| write_varint(&mut bytes, number as u64));
        write_section(&mut bytes, &self.structure);
        write_section(&mut bytes, &self.icc_profile);
        bytes
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        match bytes.get(size_of::<Label>()) {
            Some(&mode) if mode > SEALED => Err(Error::Newer(format!("mode {mode}"))),
            _ => Self::fields(bytes)
                .ok_or_else(|| Error::altered("its description of the photo makes no sense")),
        }
    }

    fn fields(bytes: &[u8]) -> Option<Self> {
        let mut reader = ByteReader::new(bytes);
        let (label, mode) = (reader.array().ok()?, reader.byte().ok()?);
        let key = if mode == SCRAMBLED { reader.array().ok()? } else { [0; 32] };
        let checksum = u64::from_le_bytes(reader.array().ok()?);
        let original = Original { length: reader.varint().ok()?, checksum };

        let mut number = || reader.varint::<u16>().ok();
        let threshold = Threshold::new(number()?).ok()?;
        let scheme = match mode {
            SCRAMBLED => Scheme::Scrambled { threshold, key },
            PAPER => Scheme::Paper { threshold },
            _ => (threshold.get() == 0).then_some(Scheme::Sealed)?,
        };
        let orientation = Orientation::from_exif(number()?)?;
        let size = (number()?.into(), number()?.into());
        let (color, count) = (usize::from(number()?), u8::try_from(number()?).ok()?);
        let color = COLORS.into_iter().chain([ColorSpace::Unknown(count)]).nth(color)?;
        let (mut sampling, mut tables) = (Vec::new(), Vec::new());
        for _ in 0..count {
            sampling
                .push(Sampling::new(number()?.try_into().ok()?, number()?.try_into().ok()?).ok()?);
            let steps: Vec<u16> = (0..64).map(|_| number()).collect::<Option<_>>()?;
            tables.push(QuantTable::new(steps.try_into().ok()?));
        }
        let stripe_rows = number().filter(|&rows| rows > 0)?.into();
        let count = number().filter(|&count| usize::from(count) <= MAX_LANDMARKS)?;
        let landmarks = (0..count).map(|_| Some((number()?.into(), number()?.into())));
        Some(Self {
            label,
            scheme,
            original,
            layout: Layout::new(size, 8, color, &sampling).ok()?,
            tables,
            orientation,
            stripe_rows,
            landmarks: landmarks.collect::<Option<_>>()?,
            structure: reader.section().ok()?.to_vec(),
            icc_profile: reader.section().ok()?.to_vec(),
            literals: reader.rest().to_vec(),
        })
    }

    /// This many MCU rows of the picture, all zero, in the memory of `spare`.
    pub(super) fn blank(&self, rows: usize, spare: Coefficients) -> Coefficients {
        let mut spare = spare.components.into_iter().map(|component| component.plane);
        let components = self.layout.sampling().iter().zip(&self.tables).enumerate();
        let blank = components.map(|(index, (&sampling, &table))| {
            let mut plane = spare.next().unwrap_or_default();
            plane.reset(self.layout.blocks(index).0, rows * sampling.vertical());
            Component::new(sampling, table, plane)
        });
        Coefficients::new(blank.collect())
    }
}
