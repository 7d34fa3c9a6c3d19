//! Writing a part.

use jpak_entropy::bytes::{ByteReader, write_varint};
use jpak_stripes::literals::Packed;
use jpak_stripes::section::{self, tag};
use jpak_stripes::{Damage, Original, Stage};

use super::envelope::digits;
use super::part::{Holding, STORED, section_kind};
use super::plan::Wrapping;
use super::record::{self, kind};

pub(crate) const SPARE_MAGIC: &[u8; 4] = b"\x8AHED";

/// A part of fewer bytes than this is one record, as is one that has a single stripe.
const SMALL: usize = 16 << 10;
/// A plan of more bytes than this is a piece, and so is not repeated in a spare.
const SHORT_PLAN: usize = 2 << 10;
/// From so many bytes on, a part's head is written twice.
const LARGE: usize = 192 << 10;

/// A finished part.
#[derive(Debug)]
pub(crate) struct Built {
    pub(crate) records: Vec<u8>,
    /// The bytes of the original that it holds.
    pub(crate) length: u64,
}

impl Built {
    /// Checks each record by its CRC, which faulty memory may have made wrong.
    pub(crate) fn check(&self) -> Result<(), Damage> {
        let mut rest = &self.records[..];
        while !rest.is_empty() {
            let record = rest.split_off(..record::declared_length(rest)? as usize);
            record
                .filter(|it| record::syndrome(it) == 0)
                .ok_or(Damage::Malformed("a checksum does not match"))?;
        }
        Ok(())
    }
}

/// Builds a part, a section at a time.
pub(crate) struct Builder {
    kind: u8,
    fields: Vec<u8>,
    /// The sections that stay in the head.
    inline: Vec<u8>,
    /// The stripes' records, and their entries in the list of pieces.
    records: Vec<u8>,
    entries: Vec<u8>,
    stripes: usize,
    length: u64,
}

impl Builder {
    /// For the stretch at `offset`, or for the whole original if there is none.
    pub(crate) fn new(offset: Option<u64>, original: Original, holding: Holding) -> Self {
        let mut fields = Vec::new();
        offset.into_iter().chain([original.length]).for_each(|it| write_varint(&mut fields, it));
        fields.extend(original.checksum.to_le_bytes());
        fields.extend(match holding {
            Holding::Modelled(model) => model.to_bytes(),
            Holding::Stored(reason) => [STORED, reason as u8],
        });
        let kind = if offset.is_some() { kind::PART } else { kind::WHOLE };
        // Room for the worst case costs nothing until it is written to, and spares all copies.
        let records = Vec::with_capacity(usize::try_from(original.length).map_or(0, |it| it + 64));
        Self {
            kind,
            fields,
            inline: Vec::new(),
            records,
            entries: Vec::new(),
            stripes: 0,
            length: original.length,
        }
    }

    /// Adds what a scan of the stretch has led to.
    pub(crate) fn wrap(&mut self, wrapping: &Wrapping) {
        wrapping.census.iter().for_each(|it| self.section(section_kind::CENSUS, &it.to_bytes()));
        match &wrapping.section {
            Some(plan) if plan.len() > SHORT_PLAN => self.piece(section_kind::PLAN, plan),
            Some(plan) => self.section(section_kind::PLAN, plan),
            None => {}
        }
    }

    /// A small section.
    pub(crate) fn section(&mut self, kind: u8, payload: &[u8]) {
        section::write(&mut self.inline, kind, &[payload]);
    }

    pub(crate) fn stripe(&mut self, kind: u8, payload: &[u8]) {
        self.stripes += 1;
        self.piece(kind, payload);
    }

    fn piece(&mut self, kind: u8, payload: &[u8]) {
        self.entries.push(kind);
        write_varint(&mut self.entries, payload.len() as u64);
        record::write(&mut self.records, kind::PIECE, &[payload]);
    }

    /// Ends it with the `literals`, given what [`jpak_stripes::literals::compress`] made of them,
    /// and with the stripes' `shares`.
    pub(crate) fn finish(
        self,
        literals: &[&[u8]],
        compressed: Option<Packed<'_>>,
        shares: Option<&[u8]>,
    ) -> Built {
        let compressed = compressed.map(Packed::section);
        let (kind, literals) = match &compressed {
            Some((kind, payload)) => (*kind, std::slice::from_ref(payload)),
            None => (tag::RAW_LITERALS, literals),
        };
        let (count, length) = (literals.iter().map(|part| part.len()).sum::<usize>(), self.length);
        let mut entry = Vec::new();
        if count > 0 {
            entry.push(kind);
            write_varint(&mut entry, count as u64);
        }
        let is_whole = self.stripes < 2 && count < LARGE
            || self.stripes == 0
            || self.records.len() + count < SMALL;
        let records = Stage::Checksum.serial(|| match is_whole {
            true => self.in_one_record(&entry, literals),
            false => self.in_pieces(&entry, literals, shares),
        });
        Built { records, length }
    }

    fn in_one_record(mut self, entry: &[u8], literals: &[&[u8]]) -> Vec<u8> {
        let (mut entries, mut pieces) =
            (ByteReader::new(&self.entries), ByteReader::new(&self.records));
        while let (Ok(kind), Ok(_), Ok((_, payload))) =
            (entries.byte(), entries.varint::<u64>(), record::take(&mut pieces))
        {
            section::write(&mut self.inline, kind, &[payload]);
        }
        self.records.clear();
        record::write(
            &mut self.records,
            self.kind,
            &[&[&self.fields, &self.inline, entry], literals].concat(),
        );
        self.records
    }

    /// The recipe comes before the stripes, so that those before a cut are of use.
    fn in_pieces(mut self, entry: &[u8], literals: &[&[u8]], shares: Option<&[u8]>) -> Vec<u8> {
        let has_spare = self.records.len() >= LARGE;
        section::write(
            &mut self.fields,
            section_kind::PIECES,
            &[&[has_spare.into()], entry, &self.entries],
        );
        shares.into_iter().for_each(|shares| self.section(section_kind::SHARES, shares));
        let mut front = Vec::new();
        record::write(&mut front, self.kind, &[&self.fields, &self.inline]);
        let head = front.len();
        if !entry.is_empty() {
            record::write(&mut front, kind::PIECE, literals);
        }
        self.records.splice(..0, front);
        if has_spare {
            self.records.extend(spare(&self.records[..head], self.records.len() as u64));
        }
        self.records
    }
}

/// The record that repeats a `head` record, which starts so many bytes `back`.
pub(crate) fn spare(head: &[u8], back: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    record::write(&mut bytes, kind::SPARE, &[SPARE_MAGIC, &back.to_le_bytes(), head]);
    bytes
}

/// The length of a stored part with so many bytes of literals, without making it.
pub(crate) fn stored_length(offset: Option<u64>, original: Original, literals: usize) -> u64 {
    let section = if literals == 0 { 0 } else { 1 + digits(literals as u64) + literals };
    record::length((offset.map_or(0, digits) + digits(original.length) + 10 + section) as u64)
}
