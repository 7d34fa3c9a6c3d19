//! "Groups": the walk through a stripe.

use std::array::from_fn;
use std::collections::{BTreeSet, HashMap};

use jpak_jpeg_core::{Block, Component, Plane};

use crate::combs::{self, Combs};
use crate::first::reference::merged;
use crate::network::{Biases, Network};
use crate::notation::{Bytes, diagonal, wrap};
use crate::registers::{LATE, Lane, OWN, Setting, dequantise};
use crate::stream::{Stream, Table};
use crate::{Method, echoes, live, repeats};

/// The parts of the format that a stripe was seen to use.
type Features = BTreeSet<&'static str>;

struct Decoder<'a> {
    method: &'a Method,
    main: Stream<'a>,
    offsets: Option<Stream<'a>>,
    has_repeats: bool,
    features: Features,
}

/// `n`, `S` and `G`.
fn slabs(plane: &Plane) -> (usize, usize, usize) {
    let (w, h) = (plane.width(), plane.height());
    let all = (1..=32).map(|n| (n, w.div_ceil(n), (n * h).div_ceil(32) * w.div_ceil(n)));
    all.min_by_key(|(n, _, g)| 32 * g + 4 * n * h).unwrap()
}

pub(crate) fn decode(
    method: &Method,
    networks: &[Network],
    bytes: &[u8],
    components: &mut [Component],
) -> Features {
    let stacks = components.iter().map(|it| slabs(&it.plane).0 * it.plane.height());
    let (lanes, mut bytes, mut prior) =
        (stacks.max().unwrap_or(0).min(32), Bytes(bytes), Bytes(method.prior));
    let tool = bytes.u8();
    let offsets = (tool == 2).then(|| {
        let length = bytes.varint();
        Stream::new(Bytes(bytes.take(length)), lanes, combs::table)
    });
    let main = Stream::new(bytes, lanes, |_| Table::new(from_fn(|_| prior.u16().into())));
    let mut decoder =
        Decoder { method, main, offsets, has_repeats: tool == 1, features: Features::new() };
    for index in 0..components.len() {
        let (done, rest) = components.split_at_mut(index);
        decoder.component(&networks[64 * index.min(2)..][..64], done, &mut rest[0]);
    }
    decoder.offsets.iter().chain([&decoder.main]).for_each(Stream::finish);
    decoder.note("combs", tool == 2);
    decoder.note("several runs", decoder.main.groups > 1024);
    decoder.features
}

impl Decoder<'_> {
    fn note(&mut self, feature: &'static str, occurred: bool) {
        self.features.extend(occurred.then_some(feature));
    }

    /// Decodes the component that follows those that are `done`.
    fn component(&mut self, networks: &[Network], done: &[Component], ours: &mut Component) {
        let ((n, s, g), w, h) = (slabs(&ours.plane), ours.plane.width(), ours.plane.height());
        let side = &mut self.main.side;
        let map = if self.has_repeats {
            repeats::read_map(side, done.len(), (w, h))
        } else {
            vec![0; w * h]
        };
        let mut combs = self.offsets.is_some().then(|| Combs::read(side, done.len()));
        let period = |k: usize| combs.as_ref().map_or(256, |it| i64::from(it.periods[k]));
        let units = &from_fn(|k| {
            (i64::from(ours.quant.steps()[k]) * period(k) / 16).clamp(16, 16384) as i32
        });
        let reads_guide =
            networks.iter().flat_map(Network::places).any(|it| [3, 10, 27].contains(&it.0));
        let references =
            Vec::from_iter(done.first().into_iter().chain(done.last()).take(done.len()));
        self.main.start_component(512, if g < 24 { 0 } else { 16 });
        self.offsets.iter_mut().for_each(|stream| stream.start_component(16, 2));

        let (mut lanes, mut handed, mut originals) =
            (vec![Lane::BLANK; 32], Vec::new(), HashMap::new());
        let (mut activities, mut earlier, mut biases) =
            ([0; 64], [[false; 64]; 2], [Biases::default(); 64]);
        for t in 0..g {
            self.offsets.iter_mut().chain([&mut self.main]).for_each(Stream::start_group);
            let places: [_; 32] = from_fn(|i| {
                let j = (t + 32 * g - i) % g;
                let r = 32 * (j / s) + i;
                (r / h * s + j % s, r % h)
            });
            let indices = places.map(|(x, y)| (x < w).then_some(y * w + x));
            let sources = indices.map(|index| {
                index.map(|index| {
                    if map[index] == 0 {
                        index
                    } else {
                        *originals.entry(map[index]).or_insert(index)
                    }
                })
            });
            let active = from_fn(|i| indices[i].is_some() && indices[i] == sources[i]);

            let (mut live, woken) =
                live::read(&mut self.main.side, t, &activities, self.method.certainty);
            let filled = from_fn(|k| live[k] || earlier[0][k] || earlier[1][k]);
            let limit = (filled.iter().rposition(|&it| it).unwrap() + 1).next_multiple_of(8);
            let legacies = Vec::from_iter(lanes.iter().map(|lane| lane.legacy(t, &filled)));
            handed.push(legacies[31].clone());
            for (i, (lane, (x, y))) in lanes.iter_mut().zip(places).enumerate() {
                let has_above = t > 0 && y > 0 && (i > 0 || s > 32 && n * h > 32);
                let above =
                    has_above.then(|| if i > 0 { &legacies[i - 1] } else { &handed[t + 32 - s] });
                let m = Vec::from_iter(
                    references.iter().map(|it| merged(it, ours.sampling, (x, y), limit)),
                );
                let own = (&legacies[i], t > 0 && x % s > 0);
                *lane = Lane::new(&Setting { units, filled, reads_guide }, own, above, &m);
                self.note("lane 0 has an above", i == 0 && has_above);
            }

            let learns = t < 16 || t.is_multiple_of(self.method.interval);
            let mut blocks =
                self.values((networks, units, &mut biases), &mut lanes, (live, active), learns);
            for (k, activity) in activities.iter_mut().enumerate() {
                let now = 16 * blocks.iter().filter(|block| block[k] != 0).count() as i32;
                *activity = if t == 0 { now } else { *activity + ((now - *activity) >> 2) };
            }
            for i in (0..32).filter(|&i| active[i]) {
                blocks[i][0] = wrap(blocks[i][0] + lanes[i].mean_dc);
                lanes[i].dc = blocks[i][0];
            }
            if let Some((combs, stream)) = combs.as_mut().zip(self.offsets.as_mut()) {
                combs.refine(stream, active, &mut blocks);
                stream.end_group(t + 1, 1);
            }
            let plane = ours.plane.blocks_mut();
            for i in (0..32).filter(|&i| active[i]) {
                plane[indices[i].unwrap()] = Block(blocks[i].map(|value| value as i16));
            }
            for (i, lane) in lanes.iter_mut().enumerate().filter(|_| indices != sources) {
                let block = sources[i].map_or(Block::ZERO, |source| plane[source]);
                indices[i].into_iter().for_each(|index| plane[index] = block);
                lane.dc = block[0].into();
                for k in 1..64 {
                    lane.rows[OWN][k] = dequantise(block[k].into(), units[k]);
                    live[k] |= block[k] != 0;
                }
            }
            earlier = [live, earlier[0]];
            self.main.end_group(t + 1, self.method.interval);
            self.note("copies", indices != sources);
            self.note("idle positions", woken > 0);
            self.note("slabs", n > 1);
        }
    }

    /// Step 3: each lane's values.
    fn values(
        &mut self,
        (networks, units, biases): (&[Network], &[i32; 64], &mut [Biases; 64]),
        lanes: &mut [Lane],
        (live, active): ([bool; 64], [bool; 32]),
        learns: bool,
    ) -> [[i32; 64]; 32] {
        let mut blocks = [[0; 64]; 32];
        for d in 0..15 {
            let on = || (0..64).filter(|&k| diagonal(k) == d);
            let positions = Vec::from_iter(on().filter(|&k| live[k]));
            let Some(&first) = positions.first() else { continue };
            let is_serial = on()
                .flat_map(|k| networks[k].places())
                .any(|(row, k)| LATE.contains(&row) && diagonal(k) == d);
            lanes.iter_mut().for_each(|it| {
                echoes::start_diagonal(&mut it.rows, &it.sums, &positions, units[first])
            });
            for wave in positions.chunks(if is_serial { 1 } else { 8 }) {
                let predict = |&k: &usize| -> [_; 32] {
                    from_fn(|i| networks[k].predict(&lanes[i], units[k], &biases[k]))
                };
                for (&k, all) in wave.iter().zip(Vec::from_iter(wave.iter().map(predict))) {
                    let symbols = self.main.read(
                        from_fn(|i| active[i].then_some((all[i].table, all[i].bits))),
                        learns,
                    );
                    for i in 0..32 {
                        blocks[i][k] = if active[i] { all[i].value(symbols[i]) } else { 0 };
                        lanes[i].record(k, blocks[i][k], units[k], &all[i]);
                    }
                    if learns {
                        biases[k].learn(
                            units[k],
                            (0..32).filter(|&i| active[i]).map(|i| (&all[i], symbols[i])),
                        );
                    }
                    self.note("escapes", symbols.iter().any(|it| it.distance.abs() > 15));
                    self.note("wide bins", (0..32).any(|i| active[i] && all[i].bits > 0));
                }
            }
            lanes
                .iter_mut()
                .for_each(|it| echoes::end_diagonal(&it.rows, &mut it.sums, &positions));
        }
        blocks
    }
}
