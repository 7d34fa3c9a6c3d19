//! The walk over a known picture that the encoder and the trainer share.

use fearless_simd::{Level, i16x16, prelude::*};
use jpak_jpeg_core::{Coefficients, Component};
use jpak_machine::{dispatch, outlined};

use super::context::{self, Context, FEATURES};
use super::group::{Active, Group, LANES};
use super::layout::Layout;
use super::model::Model;
use super::predict::Predictor;

/// One band of one group.
pub(super) struct Band<S: Simd> {
    pub role: usize,
    pub y: usize,
    pub band: usize,
    pub family: usize,
    /// How many lanes hold blocks.
    pub lanes: usize,
    pub features: [i16x16<S>; FEATURES],
    pub levels: i16x16<S>,
    pub values: [i16x16<S>; 4],
    pub energy: i16x16<S>,
}

/// Takes what is to be coded, in the order of the stream.
pub(super) trait Sink {
    /// A layout's number, or a change of extent.
    fn number(&mut self, _number: u16) {}
    /// Comes before so many groups of one band.
    fn start_band(&mut self, _groups: usize) {}
    fn band<S: Simd>(&mut self, simd: S, band: &Band<S>);
    fn end_band<S: Simd>(&mut self, _simd: S, _family: usize) {}
    /// Ends a row of `width` blocks.
    fn end_row(&mut self, _width: usize) {}
}

pub(super) fn analyse(level: Level, model: &Model, picture: &Coefficients, sink: &mut impl Sink) {
    let mut context = Context::default();
    for (number, component) in picture.components.iter().enumerate() {
        if !component.plane.blocks().is_empty() {
            context.start_plane(picture, number);
            let role = context::role(picture, number);
            let plane = PlaneWalk { model, role, component, context: &mut context, sink };
            dispatch!(level, [avx2, sse4], simd => plane.run(simd));
        }
    }
}

struct PlaneWalk<'a, K> {
    model: &'a Model,
    role: usize,
    component: &'a Component,
    context: &'a mut Context,
    sink: &'a mut K,
}

impl<K: Sink> PlaneWalk<'_, K> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { model, role, component, context, sink } = self;
        let (plane, weights) = (&component.plane, &model.weights[role]);
        let mut groups = vec![Group::ZERO; plane.width().div_ceil(LANES)];
        let mut predictor = Predictor::new(weights, &component.quant, groups.len());
        let mut active = Active::default();
        let layouts = Layout::choose(plane);
        if Layout::are_coded(plane) {
            layouts.iter().enumerate().for_each(|(band, layout)| sink.number(layout.number(band)));
        }

        for y in 0..plane.height() {
            outlined!(simd, {
                let row = groups.iter_mut().zip(plane.row(y).chunks(LANES));
                for (index, (group, blocks)) in row.enumerate() {
                    let above = group.extent;
                    group.load(simd, blocks);
                    predictor.subtract(simd, group, index, y);
                    group.find_extent(simd, blocks.len());
                    let change = group.extent as i16 - above as i16;
                    sink.number(((change << 1) ^ (change >> 15)) as u16);
                }
            });
            for (band, Layout { family, order }) in layouts.into_iter().enumerate() {
                let indices = active.select(&groups, band);
                if indices.is_empty() {
                    break;
                }
                let weights = context::spread(simd, &weights[y.min(1)].bands[band]);
                sink.start_band(indices.len());
                for &index in indices {
                    let features = context.features(simd, index, band);
                    let levels = context::level(context::expect(&features, &weights));
                    let values = groups[index].band(simd, band, order);
                    let energy = context.record(simd, index, band, values);
                    let lanes = LANES.min(plane.width() - index * LANES);
                    sink.band(
                        simd,
                        &Band { role, y, band, family, lanes, features, levels, values, energy },
                    );
                }
                sink.end_band(simd, family);
            }
            for index in 0..groups.len() {
                context.end_group(simd, index);
            }
            context.end_row();
            sink.end_row(plane.width());
        }
    }
}
