//! The decoder. It makes each band of a row in two passes: the lanes, then the side stream.

use fearless_simd::{Level, prelude::*, u16x16};
use jpak_entropy::bits::BitReader;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::{Coefficients, Component};
use jpak_machine::{dispatch, outlined};

use super::context::{self, Context, LEVELS};
use super::group::{self, Active, BANDS, Group, LANES, unfold};
use super::layout::Layout;
use super::model::{Model, RowWeights};
use super::predict::Predictor;
use super::rans::{self, Source, widen};
use super::shapes::{Classes, Shifts};
use super::tables::Entries;
use super::{CHUNK_BLOCKS, side};
use crate::Error;

pub(super) fn decode(
    level: Level,
    model: &Model,
    bytes: &[u8],
    picture: &mut Coefficients,
) -> Result<(), Error> {
    let mut bytes = ByteReader::new(bytes);
    let side = if picture.block_count() == 0 { &[] } else { bytes.section()? };
    let stream = &mut Stream {
        side: BitReader::new(side),
        chunks: Source::new(bytes.rest()),
        lanes: group::lanes_in_use(picture),
        blocks: 0,
    };
    let context = &mut Context::default();
    for number in 0..picture.components.len() {
        if !picture.components[number].plane.blocks().is_empty() {
            context.start_plane(picture, number);
            let weights = &model.weights[context::role(picture, number)];
            let component = &mut picture.components[number];
            let plane = PlaneDecoder { model, stream, context, weights, component };
            dispatch!(level, [avx2, sse4], simd => plane.run(simd))?;
        }
    }
    stream.end_chunk()?;
    if stream.chunks.left() != Some(0) || stream.side.position().div_ceil(8) != side.len() as u64 {
        return Err(Error::Damaged("its bytes do not end with the last block"));
    }
    Ok(())
}

struct PlaneDecoder<'a, 'b> {
    model: &'a Model,
    stream: &'a mut Stream<'b>,
    context: &'a mut Context,
    weights: &'a [RowWeights; 2],
    component: &'a mut Component,
}

/// One band of one group, as the lanes give it.
#[derive(Clone, Default)]
#[repr(align(32))]
struct Band {
    folded: [[u16; LANES]; 4],
    levels: [u16; LANES],
    /// The lanes whose values are in the side stream instead.
    escaped: u64,
}

impl PlaneDecoder<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<(), Error> {
        let Self { model, stream, context, weights, component } = self;
        let width = component.plane.width();
        let mut groups = vec![Group::ZERO; width.div_ceil(LANES)];
        let mut predictor = Predictor::new(weights, &component.quant, groups.len());
        let mut active = Active::default();
        let mut layouts = Layout::plain();
        let mut bands = vec![Band::default(); groups.len()];

        for y in 0..component.plane.height() {
            if stream.blocks == 0 {
                stream.chunks.start_chunk(stream.lanes);
            }
            if y == 0 && Layout::are_coded(&component.plane) {
                stream.read_layouts(&mut layouts)?;
            }
            stream.read_extents(&mut groups)?;
            for (band, weights) in weights[y.min(1)].bands.iter().enumerate() {
                let Layout { family, order } = layouts[band];
                let indices = active.select(&groups, band);
                if indices.is_empty() {
                    break;
                }
                let bands = &mut bands[..indices.len()];
                let tables = (model.entries(), model.shifts(family));
                outlined!(simd, {
                    stream.chunks.read(
                        simd,
                        #[inline(always)]
                        |decoder| {
                            let weights = context::spread(simd, weights);
                            for (out, &index) in bands.iter_mut().zip(indices) {
                                let features = context.features(simd, index, band);
                                let levels = context::level(context::expect(&features, &weights));
                                let lanes = LANES.min(width - index * LANES);
                                out.read(decoder, tables, family, levels.cast_unsigned(), lanes);
                            }
                        },
                    )
                });
                for out in bands.iter_mut() {
                    out.read_escaped(&mut stream.side, model, family);
                }
                // Spare lanes get stray values, on which no block ever depends.
                for (Band { folded: [a, b, c, d], .. }, &index) in bands.iter().zip(indices) {
                    let values =
                        [unfold(simd, a), unfold(simd, b), unfold(simd, c), unfold(simd, d)];
                    groups[index].set_band(band, order, values);
                    context.record(simd, index, band, values);
                }
            }
            outlined!(simd, {
                let row = groups.iter_mut().zip(component.plane.row_mut(y).chunks_mut(LANES));
                for (index, (group, blocks)) in row.enumerate() {
                    predictor.restore(simd, group, index, y);
                    context.end_group(simd, index);
                    group.store(simd, blocks);
                }
            });
            context.end_row();
            stream.blocks += width;
            if stream.blocks >= CHUNK_BLOCKS {
                stream.end_chunk()?;
            }
        }
        Ok(())
    }
}

impl Band {
    #[inline(always)]
    fn read<S: Simd>(
        &mut self,
        decoder: &mut rans::Decoder<'_, S>,
        (entries, shifts): (&Entries, &[u8; LEVELS]),
        family: usize,
        levels: u16x16<S>,
        lanes: usize,
    ) {
        let active = group::first_lanes(levels.simd, lanes);
        let (low, high) = active.cast_signed().widen();
        let (packed, size, before) = entries.find(
            widen(levels + (family * LEVELS) as u16),
            decoder.slots(),
            low.combine(high).cast_unsigned(),
        );
        decoder.take_spans(size, before);
        let classes = Classes::new(packed);
        let places = decoder.take_bits(classes.count());
        let shifts = Shifts::new(shifts, levels, active & !classes.escaped());
        let is_shifted = !shifts.count.simd_eq(0).all_true();
        let low = if is_shifted { decoder.take_bits(shifts.count) } else { shifts.count };
        for (out, values) in self.folded.iter_mut().zip(classes.join(places, low, shifts)) {
            values.store_array(out);
        }
        self.levels = levels.to_array();
        self.escaped = classes.escaped().cast_signed().simd_lt(0).to_bitmask();
    }

    #[inline(always)]
    fn read_escaped(&mut self, reader: &mut BitReader<'_>, model: &Model, family: usize) {
        for lane in group::each_lane(self.escaped) {
            let order = model.family(family)[usize::from(self.levels[lane])].escape_order;
            for values in &mut self.folded {
                values[lane] = side::read(reader, order.into());
            }
        }
    }
}

struct Stream<'a> {
    side: BitReader<'a>,
    chunks: Source,
    /// The lanes that have a state in each chunk.
    lanes: usize,
    /// Blocks so far in this chunk.
    blocks: usize,
}

impl Stream<'_> {
    fn read_layouts(&mut self, layouts: &mut [Layout; BANDS]) -> Result<(), Error> {
        for (band, layout) in layouts.iter_mut().enumerate() {
            *layout = Layout::from_number(side::read(&mut self.side, 0), band)
                .ok_or_else(|| self.blame("a band's layout is out of range"))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn read_extents(&mut self, groups: &mut [Group]) -> Result<(), Error> {
        for group in groups {
            let folded = i32::from(side::read(&mut self.side, 0));
            let extent = group.extent as i32 + ((folded >> 1) ^ -(folded & 1));
            if !(0..=BANDS as i32).contains(&extent) {
                return Err(self.blame("a number of bands is out of range"));
            }
            group.set_extent(extent as usize);
        }
        Ok(())
    }

    fn end_chunk(&mut self) -> Result<(), Error> {
        self.blocks = 0;
        match self.chunks.left() {
            Some(_) if self.chunks.ends_chunk() => Ok(()),
            _ => Err(self.blame("a chunk does not end with its last block")),
        }
    }

    /// The error for `symptom`, unless the bytes ran out first.
    fn blame(&self, symptom: &'static str) -> Error {
        self.chunks.left().map_or(Error::Truncated, |_| Error::Damaged(symptom))
    }
}
