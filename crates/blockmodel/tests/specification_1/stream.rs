//! "Streams", with model 0's runs, symbols and table updates.

use std::array::from_fn;

use crate::first::binary::Binary;
use crate::notation::Bytes;

pub(crate) struct Table {
    last_slots: [u32; 32],
    counts: [u32; 32],
    weight: u32,
}

impl Table {
    pub(crate) fn new(last_slots: [u32; 32]) -> Self {
        Self { last_slots, counts: [0; 32], weight: 0 }
    }

    fn slots(&self, n: usize) -> (u32, u32) {
        (if n == 0 { 0 } else { self.last_slots[n - 1] + 1 }, self.last_slots[n])
    }

    fn update(&mut self) {
        let (w, total) = (self.weight, self.counts.iter().sum::<u32>());
        if 8 * total < w {
            return;
        }
        let old = (w << 16) / (w + total);
        let (each, mut so_far) = ((65536 - old) * 32736 / total, 0);
        for ((n, last), count) in (0..).zip(&mut self.last_slots).zip(self.counts) {
            so_far += count;
            *last = n + (((*last - n) * old + so_far * each + 32768) >> 16);
        }
        self.last_slots[31] = 32767;
        (self.counts, self.weight) = ([0; 32], (w + total).min(8192));
    }
}

/// What one lane reads at one position.
#[derive(Clone, Copy, Default)]
pub(crate) struct Symbol {
    pub(crate) distance: i32,
    pub(crate) raw: i32,
    /// Its first slot and its last, less 32767.
    pub(crate) excess: i32,
}

pub(crate) struct Stream<'a> {
    pub(crate) side: Binary<'a>,
    pub(crate) groups: usize,
    runs: Bytes<'a>,
    states: Vec<u32>,
    tables: Vec<Table>,
    next_update: usize,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(
        mut runs: Bytes<'a>,
        lanes: usize,
        table: impl FnMut(usize) -> Table,
    ) -> Self {
        let (length, tables) = (runs.varint(), (0..2048).map(table).collect());
        let side = Binary::new(runs.take(length));
        Self { side, groups: 0, runs, states: vec![1 << 16; lanes], tables, next_update: 0 }
    }

    pub(crate) fn start_component(&mut self, weight: u32, first_update: usize) {
        self.tables.iter_mut().for_each(|table| (table.counts, table.weight) = ([0; 32], weight));
        self.next_update = first_update;
    }

    pub(crate) fn start_group(&mut self) {
        if self.groups.is_multiple_of(1024) {
            assert!(self.states.iter().all(|&x| x == 1 << 16));
            let runs = &mut self.runs;
            self.states.fill_with(|| u32::from(runs.u16()) | u32::from(runs.u16()) << 16);
        }
        self.groups += 1;
    }

    /// `t` groups of the component are finished.
    pub(crate) fn end_group(&mut self, t: usize, interval: usize) {
        if t == self.next_update {
            self.tables.iter_mut().for_each(Table::update);
            self.next_update += t.min(16 * interval);
        }
    }

    pub(crate) fn finish(&self) {
        assert!(self.states.iter().all(|&x| x == 1 << 16) && self.runs.0.is_empty());
    }

    fn advance(&mut self, lane: usize, first: u32, count: u32) {
        let x = &mut self.states[lane];
        *x = (*x >> 15) * count + *x % 32768 - first;
        if *x < 1 << 16 {
            *x = *x << 16 | u32::from(self.runs.u16());
        }
    }

    /// Reads one position, given each active lane's table and its number of raw bits.
    pub(crate) fn read(&mut self, lanes: [Option<(usize, i32)>; 32], learns: bool) -> [Symbol; 32] {
        let found = from_fn::<_, 32, _>(|lane| {
            let table = &mut self.tables[lanes[lane]?.0];
            let n = (0..32).find(|&n| self.states[lane] % 32768 <= table.slots(n).1).unwrap();
            let (first, last) = table.slots(n);
            table.counts[n] += u32::from(learns);
            self.advance(lane, first, last + 1 - first);
            Some((n, (first + last) as i32 - 32767))
        });
        from_fn(|lane| {
            let Some(((n, excess), (_, bits))) = found[lane].zip(lanes[lane]) else {
                return Symbol::default();
            };
            let c = 32768 >> bits;
            let raw = self.states[lane] % 32768 / c;
            self.advance(lane, raw * c, c);
            let n = (n + if n == 31 { self.side.number("escape", &[]) } else { 0 }) as i32;
            Symbol {
                distance: if n % 2 == 1 { (n + 1) / 2 } else { -n / 2 },
                raw: raw as i32,
                excess,
            }
        })
    }
}
