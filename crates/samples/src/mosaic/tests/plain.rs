//! A slow decoder that follows `docs/format/MOSAIC.md`, and shares no code with the real one.

use jpak_entropy::binary::{Bit, Coder, Decoder, Number};
use jpak_entropy::bytes::ByteReader;

/// The `count` samples of a payload, in the order of the file, or `None` if it is invalid.
pub(super) fn decode(bytes: &[u8], count: usize) -> Option<Vec<u16>> {
    let (mut reader, mut samples, mut runs) = (ByteReader::new(bytes), Vec::new(), 0);
    while samples.len() < count {
        let mut field = |most: usize| reader.varint().ok().filter(|it| (1..=most).contains(it));
        let (period, phases, panes) = (field(4)?, field(4)?, field(1 << 17)?);
        let (columns, rows) = (field((1 << 17) / panes)?, field(count)?);
        runs += 1;
        if runs > 16 || rows > (count - samples.len()) / (period * panes * columns) {
            return None;
        }
        let shape = Shape { phases, width: panes * columns, lines: rows * period };
        let side = side(reader.section().ok()?, shape)?;
        let lines = lines(reader.section().ok()?, shape, &side)?;
        for (pane, row) in (0..panes).flat_map(|pane| (0..rows).map(move |row| (pane, row))) {
            for at in 0..period * columns {
                let line = row * period + at % period;
                let rank = lines[line][pane * columns + at / period] + 32768;
                samples.push(*side.palettes[line % phases].get(rank as usize).unwrap_or(&0));
            }
        }
    }
    reader.rest().is_empty().then_some(samples)
}

#[derive(Clone, Copy)]
struct Shape {
    phases: usize,
    width: usize,
    lines: usize,
}

#[derive(Default)]
struct Side {
    palettes: Vec<Vec<u16>>,
    filters: Vec<Vec<i64>>,
    classes: Vec<usize>,
    shares: Vec<Vec<u64>>,
}

fn side(bytes: &[u8], shape: Shape) -> Option<Side> {
    let (coder, mut side) = (&mut Decoder::new(bytes), Side::default());
    let numbers = |count| vec![Number::default(); count];

    let (mut first, mut steps, mut more) = (Number::default(), numbers(4), numbers(4));
    for _ in 0..shape.phases {
        let (mut palette, mut step) = (vec![u16::try_from(first.code(coder, 0)).ok()?], 0);
        loop {
            step = steps[step.min(3) as usize].code(coder, 0);
            if step == 0 {
                break;
            }
            for _ in 0..=more[step.min(3) as usize].code(coder, 0) {
                palette.push(palette.last()?.checked_add(step.try_into().ok()?)?);
            }
        }
        side.palettes.push(palette);
    }

    if shape.lines > shape.phases {
        let (classes, mut models) = (1 + coder.code_raw(3, 0) as usize, numbers(56));
        for _ in 0..classes * shape.phases {
            let weights = models.iter_mut().map(|model| model.code_signed(coder, 0) as i16);
            side.filters.push(weights.map(i64::from).collect());
        }
        let across = shape.width.div_ceil(16);
        let mut trees = vec![vec![Bit::default(); classes.next_power_of_two()]; 64];
        for tile in 0..across * shape.lines.div_ceil(8) {
            let earlier = |back| tile.checked_sub(back).map_or(0, |it| side.classes[it]);
            let class = coder.code_symbol(&mut trees[8 * earlier(1) + earlier(across)], 0);
            side.classes.push((class < classes).then_some(class)?);
        }
    }

    let (mut length, mut steps) = (Number::default(), numbers(17));
    for _ in 0..64 {
        let (mut squares, mut root) = ([0; 64], 0_u64);
        for square in &mut squares[..length.code(coder, 0).min(64) as usize] {
            let step = steps[64 - root.leading_zeros() as usize].code_signed(coder, 0);
            root = (root as i64 + i64::from(step)).rem_euclid(65536) as u64;
            *square = root * root;
        }
        let total: u64 = squares.iter().sum();
        let mut shares = squares.map(|it| if it == 0 { 0 } else { (4096 * it / total).max(1) });
        let largest = shares.iter().position(|it| Some(it) == shares.iter().max())?;
        shares[largest] = shares[largest] + 4096 - shares.iter().sum::<u64>();
        side.shares.push(shares.to_vec());
    }
    Some(side)
}

/// One of the seven arrays.
struct Array {
    lines: Vec<Vec<i64>>,
    shape: Shape,
    initial: i64,
}

impl Array {
    fn at(&self, line: isize, x: isize) -> i64 {
        let phases = self.shape.phases as isize;
        let line = if line < 0 { line.rem_euclid(phases) } else { line };
        match x {
            0.. => self.lines[line as usize][(x as usize).min(self.shape.width - 1)],
            _ if line < phases => self.initial,
            _ => self.at(line - phases, 0),
        }
    }

    fn push(&mut self, value: impl Fn(&Self, isize) -> i64) {
        let line = (0..self.shape.width as isize).map(|x| value(self, x)).collect();
        self.lines.push(line);
    }
}

/// The levels.
fn lines(words: &[u8], shape: Shape, side: &Side) -> Option<Vec<Vec<i64>>> {
    let mut words = ByteReader::new(words);
    let mut states = [words.array().ok()?, words.array().ok()?].map(u64::from_le_bytes);
    let array = |initial| Array { lines: Vec::new(), shape, initial };
    let [mut level, mut calm] = [-32768; 2].map(array);
    let [mut size, mut near, mut wide, mut slope, mut light] = [0; 5].map(array);
    let k = shape.phases as isize;
    for line in 0..shape.lines {
        let (l, phase) = (line as isize, line % shape.phases);
        level.lines.push(Vec::new());
        size.lines.push(Vec::new());
        for column in 0..shape.width {
            let x = column as isize;
            let (mut sum, mut spread) =
                (1024 * level.at(l, x - 1), 2048 * (size.at(l, x - 2) + size.at(l, x - 1)));
            if l >= k {
                let mut inputs = Vec::new();
                for (array, backs, rights) in [
                    (&level, 1..=4, -2..=3),
                    (&level, 5..=8, 0..=1),
                    (&calm, 1..=4, -1..=0),
                    (&level, 0..=0, -2..=-1),
                ] {
                    for back in backs {
                        inputs.extend(rights.clone().map(|right| array.at(l - back, x + right)));
                    }
                }
                inputs.push(16);
                inputs.extend([1, 2, 3, 4].map(|back| near.at(l - back, x)));
                inputs.extend([1, 2, k].map(|back| wide.at(l - back, x)));
                inputs.extend([1, 2, k].map(|back| slope.at(l - back, x)));
                inputs.extend([light.at(l - k, x), size.at(l, x - 2), size.at(l, x - 1)]);
                let class = side.classes[line / 8 * shape.width.div_ceil(16) + column / 16];
                let weights = &side.filters[class * shape.phases + phase];
                let mut products = inputs.iter().zip(weights).map(|(input, weight)| input * weight);
                (sum, spread) = (products.by_ref().take(42).sum(), products.sum());
            }

            let value = spread.rem_euclid(1 << 32) / 128 + 4;
            let dropped = i64::from(value.ilog2()) - 2;
            let context = (4 * dropped + (value >> dropped) - 4).min(63);
            let state = &mut states[(line * shape.width + column) % 2];
            let (least, miss) = miss(state, &side.shares[context as usize], &mut words)?;

            let top = side.palettes[phase].len() as i64 - 1 - 32768;
            let sum = i64::from(sum as i32).min(1024 * top - 1).max(-1 << 25);
            let is_above = (miss + sum.rem_euclid(1024) / 512) % 2 == 1;
            let step = if is_above { 1 + miss / 2 } else { -(miss / 2) };
            level.lines[line].push(((sum.div_euclid(1024) + step) as i16).into());
            size.lines[line].push(least.min(8191));
        }

        let mean = |a, b| (a + b + 1) / 2;
        let step = |x, line, other| (level.at(l, x) - level.at(line, other)).abs().min(8191);
        calm.push(|calm, x| {
            let mixed = |right| level.at(l, x + right) + 3 * calm.at(l - k, x + right);
            let blurred =
                || (mixed(-2) + 2 * (mixed(-1) + mixed(0) + mixed(1)) + mixed(2) + 16) >> 5;
            if l < k { level.at(l, x) } else { blurred() }
        });
        near.push(|_, x| size.at(l, x - 1) + 2 * size.at(l, x) + size.at(l, x + 1));
        wide.push(|wide, x| {
            let (old, new) = (|right| wide.at(l - k, x + right), near.at(l, x));
            if l < k { new } else { mean(mean(old(-1), old(1)), mean(old(0), new)) }
        });
        slope.push(|_, x| step(x, l, x - 1) + step(x, l, x + 1) + step(x, l - k, x));
        light.push(|_, x| (level.at(l, x) + 32768).isqrt());
    }
    (states == [1 << 31; 2] && words.rest().is_empty()).then_some(level.lines)
}

/// The least miss of the next token, and the miss itself.
fn miss(state: &mut u64, shares: &[u64], words: &mut ByteReader<'_>) -> Option<(i64, i64)> {
    let (mut slot, mut token) = (*state % 4096, 0);
    while slot >= shares[token] {
        (slot, token) = (slot - shares[token], token + 1);
    }
    let bits = if token < 16 { 0 } else { token / 4 - 2 };
    let least = if token < 16 { token } else { (4 + token % 4) << bits } as i64;
    *state = shares[token] * (*state / 4096) + slot;
    let miss = least + (*state % (1 << bits)) as i64;
    *state >>= bits;
    if *state < 1 << 31 {
        *state = *state << 32 | u64::from(u32::from_le_bytes(words.array().ok()?));
    }
    Some((least, miss))
}
