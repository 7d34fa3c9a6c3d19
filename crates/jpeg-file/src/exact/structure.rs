//! The structure part of a recipe: a bit stream of tokens, then each frame's stripes.

use jpak_entropy::bits::{BitReader, BitWriter};
use jpak_entropy::golomb;

use super::find::{LENT_SEGMENTS, is_table, table_segments};
use super::scale::Ending;
use super::{pack_huffman, pack_quant};
use crate::Error;
use crate::syntax::layout::FrameLayout;
use crate::syntax::marker::{self, APP0, APP14, DHT, DQT, MAX_PAYLOAD, SOF0, SOS};

/// The tokens' numbers, the most frequent first.
mod number {
    pub(super) const SCAN: u32 = 0;
    pub(super) const HUFFMAN: u32 = 1;
    pub(super) const QUANT: u32 = 2;
    pub(super) const SEGMENT: u32 = 3;
    pub(super) const LITERAL: u32 = 4;
    pub(super) const OPEN: u32 = 5;
    pub(super) const CLOSE: u32 = 6;
    pub(super) const END: u32 = 7;
    pub(super) const CLOSE_UNMARKED: u32 = 8;
    pub(super) const BORROW: u32 = 9;
    pub(super) const END_STACKED: u32 = 10;
}

pub(super) type Unpacked<T> = Result<T, jpak_entropy::Error>;

pub(super) const OUT_OF_RANGE: jpak_entropy::Error = jpak_entropy::Error::Overflow;

pub(super) enum Token {
    Literal(usize),
    Open { borrows: bool },
    Close { has_marker: bool },
    Segment(u8, Vec<u8>),
}

/// How a frame is cut.
#[derive(Debug)]
pub(super) struct Striping {
    /// The MCU rows in all stripes, and the most in one.
    pub(super) rows: usize,
    pub(super) stripe_rows: usize,
    pub(super) has_edits: bool,
    /// In the order of their rows.
    pub(super) endings: Vec<Ending>,
}

/// For each marker, the last payload coded byte by byte. The next is coded against it.
struct Templates([Vec<u8>; 64]);

impl Templates {
    fn new() -> Self {
        let mut templates = Self(std::array::from_fn(|_| Vec::new()));
        *templates.of(SOF0) = vec![8, 0, 0, 0, 0, 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1];
        *templates.of(SOS) = vec![3, 1, 0, 2, 0x11, 3, 0x11, 0, 63, 0];
        *templates.of(APP0) = marker::JFIF.to_vec();
        *templates.of(APP14) = b"Adobe\0\x64\0\0\0\0\x01".to_vec();
        templates
    }

    fn of(&mut self, code: u8) -> &mut Vec<u8> {
        &mut self.0[usize::from(if marker::is_frame(code) { SOF0 } else { code } % 64)]
    }
}

pub(super) struct StructureWriter<'a> {
    bits: BitWriter,
    templates: Templates,
    lent: &'a [u8],
}

impl<'a> StructureWriter<'a> {
    pub(super) fn new() -> Self {
        Self { bits: BitWriter::new(), templates: Templates::new(), lent: &[] }
    }

    pub(super) fn literal(&mut self, mut length: usize) {
        while length > 0 {
            let part = length.min(1 << 31);
            golomb::write(&mut self.bits, number::LITERAL);
            golomb::write(&mut self.bits, (part as u32 - 1) >> 8);
            self.bits.write((part as u32 - 1) & 255, 8);
            length -= part;
        }
    }

    pub(super) fn open_image(&mut self) {
        golomb::write(&mut self.bits, number::OPEN);
    }

    /// Opens an image that borrows from this image of `tables` alone.
    pub(super) fn open_borrowing(&mut self, tables: &'a [u8]) {
        golomb::write(&mut self.bits, number::BORROW);
        let is_new = std::mem::replace(&mut self.lent, tables) != tables;
        self.bits.write(is_new.into(), 1);
        if is_new {
            golomb::write(&mut self.bits, table_segments(tables).count() as u32);
            table_segments(tables).for_each(|(code, payload)| self.segment(code, payload));
        }
    }

    pub(super) fn close_image(&mut self, has_marker: bool) {
        let number = if has_marker { number::CLOSE } else { number::CLOSE_UNMARKED };
        golomb::write(&mut self.bits, number);
    }

    pub(super) fn segment(&mut self, code: u8, payload: &[u8]) {
        let bits = &mut self.bits;
        if let Some(tables) = (code == DHT).then(|| pack_huffman::parse(payload)).flatten() {
            golomb::write(bits, number::HUFFMAN);
            return pack_tables(&tables, bits, pack_huffman::pack);
        }
        if let Some(tables) = (code == DQT).then(|| pack_quant::parse(payload)).flatten() {
            golomb::write(bits, number::QUANT);
            return pack_tables(&tables, bits, pack_quant::pack);
        }
        if code == SOS {
            golomb::write(bits, number::SCAN);
        } else {
            golomb::write(bits, number::SEGMENT);
            bits.write(u32::from(code % 64), 6);
        }
        let template = std::mem::replace(self.templates.of(code), payload.to_vec());
        golomb::write_signed(bits, payload.len() as i32 - template.len() as i32);
        for (index, &byte) in payload.iter().enumerate() {
            match template.get(index) {
                Some(&expected) if expected == byte => bits.write(1, 1),
                Some(_) => bits.write(byte.into(), 9),
                None => bits.write(byte.into(), 8),
            }
        }
    }

    /// Takes the MCU rows that each frame declares and how it is cut, and the layers in each stripe.
    pub(super) fn finish(
        mut self,
        frames: impl Iterator<Item = (usize, Striping)>,
        stacks: &[usize],
    ) -> Vec<u8> {
        let is_stacked = stacks.iter().any(|&layers| layers > 1);
        golomb::write(&mut self.bits, if is_stacked { number::END_STACKED } else { number::END });
        for (declared, Striping { rows, stripe_rows, has_edits, endings }) in frames {
            golomb::write(&mut self.bits, (declared - rows) as u32);
            golomb::write(&mut self.bits, if stripe_rows < rows { stripe_rows as u32 } else { 0 });
            self.bits.write(has_edits.into(), 1);
            golomb::write(&mut self.bits, endings.len() as u32);
            for number in endings.iter().flat_map(|ending| [ending.row, ending.scan]) {
                golomb::write(&mut self.bits, number as u32);
            }
        }
        for &layers in stacks.iter().filter(|_| is_stacked) {
            golomb::write(&mut self.bits, layers as u32 - 1);
        }
        self.bits.finish()
    }
}

pub(super) struct StructureReader<'a> {
    bits: BitReader<'a>,
    length: usize,
    templates: Templates,
    /// The markers and payloads that an image may borrow.
    pub(super) lent: Vec<(u8, Vec<u8>)>,
    is_stacked: bool,
}

impl<'a> StructureReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let (bits, templates) = (BitReader::new(bytes), Templates::new());
        Self { bits, length: bytes.len(), templates, lent: Vec::new(), is_stacked: false }
    }

    /// The next token, or `None` after the last.
    pub(super) fn token(&mut self) -> Result<Option<Token>, Error> {
        self.read_token().map_err(Error::from_recipe)
    }

    fn read_token(&mut self) -> Unpacked<Option<Token>> {
        match golomb::read(&mut self.bits)? {
            number::BORROW if self.bits.read(1) == 1 => {
                let count = golomb::read(&mut self.bits)? as usize;
                self.lent.clear();
                for _ in 0..count {
                    let number = golomb::read(&mut self.bits)?;
                    match self.token_numbered(number)? {
                        Some(Token::Segment(code, payload))
                            if is_table(code) && count <= LENT_SEGMENTS =>
                        {
                            self.lent.push((code, payload));
                        }
                        _ => return Err(OUT_OF_RANGE),
                    }
                }
                self.token_numbered(number::BORROW)
            }
            number => self.token_numbered(number),
        }
    }

    fn token_numbered(&mut self, number: u32) -> Unpacked<Option<Token>> {
        let bits = &mut self.bits;
        Ok(Some(match number {
            number::SCAN => self.segment(SOS)?,
            number::HUFFMAN => Token::Segment(DHT, unpack_tables(bits, pack_huffman::unpack)?),
            number::QUANT => Token::Segment(DQT, unpack_tables(bits, pack_quant::unpack)?),
            number::SEGMENT => {
                let code = SOF0 | bits.read(6) as u8;
                self.segment(code)?
            }
            number::LITERAL => {
                let length = u64::from(golomb::read(bits)?) << 8 | u64::from(bits.read(8));
                Token::Literal(usize::try_from(length + 1).or(Err(OUT_OF_RANGE))?)
            }
            number::OPEN | number::BORROW => Token::Open { borrows: number == number::BORROW },
            number::CLOSE => Token::Close { has_marker: true },
            number::CLOSE_UNMARKED => Token::Close { has_marker: false },
            number::END | number::END_STACKED => {
                self.is_stacked = number == number::END_STACKED;
                return Ok(None);
            }
            _ => return Err(OUT_OF_RANGE),
        }))
    }

    fn segment(&mut self, code: u8) -> Unpacked<Token> {
        let (bits, template) = (&mut self.bits, self.templates.of(code));
        let length = template.len().checked_add_signed(golomb::read_signed(bits)? as isize);
        let length = length.filter(|&length| length <= MAX_PAYLOAD).ok_or(OUT_OF_RANGE)?;
        let byte = |index| match template.get(index) {
            Some(&expected) if bits.read(1) == 1 => expected,
            _ => bits.read(8) as u8,
        };
        *template = (0..length).map(byte).collect();
        bits.check()?;
        Ok(Token::Segment(code, template.clone()))
    }

    /// The stripes of the next frame.
    pub(super) fn striping(&mut self, frame: &FrameLayout) -> Result<Striping, Error> {
        let bits = &mut self.bits;
        let below = |bits: &mut BitReader<'_>, bound: usize| {
            let number = golomb::read(bits).map_err(Error::from_recipe)? as usize;
            (number < bound)
                .then_some(number)
                .ok_or(Error::BadRecipe("the stripes do not fit their frame"))
        };
        let declared = frame.mcu_rows();
        let rows = declared - below(bits, declared + 1)?;
        let stripe_rows = Some(below(bits, rows + 1)?).filter(|&rows| rows > 0).unwrap_or(rows);
        let has_edits = bits.read(1) == 1;
        let endings: Vec<_> = (0..below(bits, frame.scans.len() + 1)?)
            .map(|_| Ok(Ending { row: below(bits, rows)?, scan: below(bits, frame.scans.len())? }))
            .collect::<Result<_, Error>>()?;
        if !endings.is_sorted_by_key(|ending| ending.row) || rows > 0 && frame.scans.is_empty() {
            return Err(Error::BadRecipe("the stripes do not fit their scans"));
        }
        Ok(Striping { rows, stripe_rows, has_edits, endings })
    }

    /// The first layer of each stripe, and then their number, `layers`. Empty if none is stacked.
    pub(super) fn stacks(&mut self, layers: usize) -> Result<Vec<usize>, Error> {
        let mut starts = Vec::from_iter(self.is_stacked.then_some(0_usize));
        while let Some(&start) = starts.last().filter(|&&start| start != layers) {
            let more = golomb::read(&mut self.bits).map_err(Error::from_recipe)? as usize;
            if more >= layers - start {
                return Err(Error::BadRecipe("the stripes have more layers than there are"));
            }
            starts.push(start + more + 1);
        }
        Ok(starts)
    }

    /// Whether exactly the bytes given have been read, and the rest of the last one is zero.
    pub(super) fn is_spent(&self) -> bool {
        self.bits.position().div_ceil(8) == self.length as u64 && self.bits.peek(8) == 0
    }
}

/// Splits a payload into tables, if it is nothing but one or more of them.
pub(super) fn parse_tables<T>(
    mut payload: &[u8],
    take: impl Fn(&mut &[u8]) -> Option<T>,
) -> Option<Vec<T>> {
    let mut tables = vec![take(&mut payload)?];
    while !payload.is_empty() {
        tables.push(take(&mut payload)?);
    }
    Some(tables)
}

/// Writes each table: the byte that places it, as 3 bits; its content; whether another follows.
fn pack_tables<T>(tables: &[(u8, T)], bits: &mut BitWriter, pack: fn(u8, &T, &mut BitWriter)) {
    for (index, (place, table)) in tables.iter().enumerate() {
        bits.write(u32::from(place >> 2 | place & 3), 3);
        pack(*place, table, bits);
        bits.write(u32::from(index + 1 < tables.len()), 1);
    }
}

fn unpack_tables(
    bits: &mut BitReader<'_>,
    unpack: fn(u8, &mut BitReader<'_>, &mut Vec<u8>) -> Unpacked<()>,
) -> Unpacked<Vec<u8>> {
    let mut payload = Vec::new();
    loop {
        let place = bits.read(3) as u8;
        unpack((place & 4) << 2 | place & 3, bits, &mut payload)?;
        if payload.len() > MAX_PAYLOAD {
            return Err(OUT_OF_RANGE);
        }
        if bits.read(1) == 0 {
            return Ok(payload);
        }
    }
}
