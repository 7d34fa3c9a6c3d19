//! Saving what can be saved of an archive that is beyond repair.

mod container;
mod first_format;
mod records;

use std::io::{self, Read, Write};
use std::ops::Range;

use jpak_jpeg_file::exact::{self, Remains};
use jpak_stripes::check_stripe;
use jpak_stripes::literals::Packed;
use jpak_stripes::section::{Section, Stripe, is_stripe};

use crate::dictionary::Unpacked;
use crate::format::envelope::{CHECKSUM_BYTES, Preamble};
use crate::format::record;
use crate::format::{Head, Holding, Part};
use crate::kept::Kept;
use crate::walk::Walk;
use crate::{Decoder, Failure};
use records::{Records, contents};

/// What [`Decoder::salvage`] wrote. No checksum vouches for it as a whole.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Salvaged {
    /// The length of the file.
    pub bytes: u64,
    /// The height of the main picture, if that had to be written anew.
    pub height: Option<u32>,
    /// Its rows of pixels that are lost, and are grey.
    pub lost_rows: Vec<Range<u32>>,
    /// Whether any of its metadata is lost or may be wrong.
    pub lost_metadata: bool,
    /// Likewise for what came close behind it, such as a further picture or a short video.
    pub lost_trailer: bool,
    /// Other stretches of the original that are missing, zeros, or not to be trusted. One ends at
    /// `u64::MAX` if the original's length is lost too.
    pub lost_bytes: Vec<Range<u64>>,
    /// Whether damage may also have passed unnoticed, as it can in format 1.
    pub is_unchecked: bool,
}

struct Salvage<'a> {
    decoder: &'a Decoder,
    file: &'a mut dyn Write,
    report: Salvaged,
    kept: Kept<io::Cursor<&'a [u8]>>,
    /// The length of the archive, which bounds what it may ask for.
    paid: usize,
    /// How far into the original the parts so far go.
    offset: u64,
}

/// Gives `None` if nothing could be saved.
pub(crate) fn salvage(
    decoder: &Decoder,
    archive: &[u8],
    file: &mut dyn Write,
) -> Result<Option<Salvaged>, Failure> {
    let mut walk = Walk::of_slice(archive, decoder.limits()).mending();
    // Whatever stops it, the bytes before that have gained.
    walk.all().ok();
    let archive = &*walk.into_bytes();
    let mut salvage = Salvage {
        decoder,
        file,
        report: Salvaged::default(),
        kept: Kept::of_slice(archive),
        paid: archive.len(),
        offset: 0,
    };
    let outcome = match Preamble::read(archive) {
        Ok(preamble) if preamble.version == 1 => salvage.first_format(archive, preamble),
        _ => salvage.parts(archive),
    };
    match outcome {
        Err(failure) if failure.may_be_damage() => salvage.lose(salvage.offset..u64::MAX),
        other => other?,
    }
    Ok(Some(salvage.report).filter(|report| report.bytes > 0))
}

impl Salvage<'_> {
    fn first_format(&mut self, archive: &[u8], preamble: Preamble) -> Result<(), Failure> {
        let end = preamble
            .total()
            .and_then(|it| usize::try_from(it).ok())
            .map_or(usize::MAX, |it| it - CHECKSUM_BYTES);
        let head = Head::of_body(&archive[preamble.length() as usize..end.min(archive.len())])?;
        self.report.is_unchecked = true;
        if head
            .with(std::iter::empty())
            .is_ok_and(|part| matches!(part.holding, Holding::Stored(_)))
        {
            return self.raw(&head);
        }
        let [front, back] = first_format::sections(head.sections());
        let first = front.iter().filter(|it| matches!(it, Section::Stripe(_))).count();
        let Ok(part) = head.of_sections(front.into_iter().chain(back).map(Ok)) else {
            return Ok(());
        };
        // After a break, the stripes are counted from the end.
        let stripe = |index: usize, count: usize| {
            let later = (index + part.stripes.len()).checked_sub(count).filter(|&it| it >= first);
            part.stripes.get(later.or((index < first).then_some(index))?).copied()
        };
        self.picture(&part, true, stripe)
    }

    fn parts(&mut self, archive: &[u8]) -> Result<(), Failure> {
        let (records, mut is_whole) = (Records::new(archive), false);
        let mut next = records.first();
        while let Some(position) = next.filter(|&it| it < archive.len() as u64 && !is_whole) {
            self.decoder.pipeline.check()?;
            let Some(record) = records.at(position) else {
                let (record, offset) =
                    (records.unchecked(position).unwrap_or_default(), self.offset);
                let head = contents(&record)
                    .and_then(|it| Head::parse(it).ok())
                    .filter(|it| it.offset == offset);
                head.iter().try_for_each(|head| self.raw(head))?;
                is_whole = head.is_some() && record[0] == record::kind::WHOLE;
                let after = (self.offset > offset).then_some(position + record.len() as u64);
                next = records.after(position).into_iter().chain(after).min();
                continue;
            };
            let mut end = position + record.len() as u64;
            if let Some(head) = contents(&record)
                .and_then(|it| Head::parse(it).ok())
                .filter(|it| it.offset >= self.offset)
            {
                end = self.part(&head, &record, &records, end)?;
                is_whole = record[0] == record::kind::WHOLE;
            }
            next = Some(end);
        }
        if !is_whole {
            self.lose(self.offset..records.length.unwrap_or(u64::MAX));
        }
        Ok(())
    }

    /// Takes the part whose pieces start at `position`, and gives where they end.
    fn part(
        &mut self,
        head: &Head<'_>,
        head_record: &[u8],
        records: &Records<'_>,
        mut position: u64,
    ) -> Result<u64, Failure> {
        Failure::unless_within(head.original.length, self.decoder.limits().bytes)?;
        let start = position - head_record.len() as u64;
        let (mut payloads, mut stripes, mut has_literals) = (Vec::new(), Vec::new(), true);
        for &(kind, length) in &head.pieces {
            let (start, whole) = (position, record::length(length));
            position = start.saturating_add(whole);
            let record = records.intact(start, whole);
            if is_stripe(kind) {
                stripes.push(record.is_some());
            } else {
                has_literals &= record.is_some();
            }
            // Damaged literals may still unpack, and have a video with a small hole in it.
            payloads.push((
                record.or_else(|| records.bytes(start, whole).map(Into::into)),
                length as usize,
            ));
        }
        let part = head.with(payloads.iter().map(|(record, length)| {
            record
                .as_ref()
                .map_or(&[][..], |it| &it[it.len() - record::CRC_BYTES - length..][..*length])
        }));
        let part = match part {
            Err(failure) if failure.may_be_damage() || !has_literals => return Ok(position),
            part => part?,
        };
        let (mut bytes, inline) = (Vec::new(), part.stripes.len() - stripes.len());
        let stripe = |index: usize, count| {
            (count == part.stripes.len() && (index < inline || stripes[index - inline]))
                .then(|| part.stripes[index])
        };
        match (has_literals && !stripes.contains(&false))
            .then(|| self.decoder.restore(&part, &mut self.kept, &mut bytes))
        {
            Some(Ok(())) => self.write(&part, &bytes),
            Some(Err(failure)) if !failure.may_be_damage() => Err(failure),
            _ if part.census.is_some() => self.container(&part, has_literals, stripe),
            _ => self.picture(&part, has_literals, stripe),
        }?;
        if part.may_be_copied() {
            let pieces = payloads.iter().map_while(|(record, _)| record.as_deref());
            let mended = Vec::from_iter([head_record].into_iter().chain(pieces)).concat();
            self.kept.keep(part.offset, start, &mended)?;
        }
        Ok(position)
    }

    /// Bytes that are stored as they are lose no more than the original would have.
    fn raw(&mut self, head: &Head<'_>) -> Result<(), Failure> {
        match head.with(std::iter::empty()) {
            Ok(part @ Part { holding: Holding::Stored(_), literals: Packed::Raw(bytes), .. })
                if bytes.len() as u64 == part.original.length && part.plan.is_plain() =>
            {
                self.write(&part, bytes)?;
                self.lose(part.offset..self.offset);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// `stripe` gives the one of an index, among so many, if it is there.
    fn picture<'s>(
        &mut self,
        part: &Part<'_>,
        has_sound_literals: bool,
        stripe: impl Fn(usize, usize) -> Option<Stripe<'s>>,
    ) -> Result<(), Failure> {
        let Holding::Modelled(model) = part.holding else { return Ok(()) };
        let (limits, dictionaries) = (self.decoder.limits(), self.decoder.dictionaries());
        let tables = Unpacked::tables(part, dictionaries)?;
        let Ok(structure) = Unpacked::structure(part, dictionaries) else { return Ok(()) };
        let unpacked = Unpacked::of(part, dictionaries).ok();
        let fill = |index, count, planes: &mut jpak_jpeg_file::Planes| {
            let stripe = stripe(index, count).filter(|_| self.decoder.pipeline.check().is_ok());
            let stripe = stripe
                .filter(|it| check_stripe(planes.block_count(), it.bytes().len(), limits).is_ok());
            stripe.is_some_and(|stripe| model.decode(stripe, tables, planes).is_ok())
        };
        let attempt = |literals| {
            let length =
                part.content.length.min(self.most_zeros()).try_into().unwrap_or(usize::MAX);
            let remains = Remains {
                structure: &structure,
                literals,
                shares: part.shares,
                length,
                paid: self.paid,
            };
            exact::salvage(remains, &limits.picture, fill)
        };
        let whole = unpacked.as_ref().and_then(|it| attempt(Some(&it.literals)).ok());
        let outcome = whole.map_or_else(|| attempt(None), Ok);
        self.decoder.pipeline.check()?;
        let mut salvaged = match outcome {
            Ok(found) if found.lost_rows.first() != Some(&(0..found.height)) => found,
            Err(cause) if cause.limit().is_some() && !self.report.is_unchecked => {
                return Err(Failure::Jpeg(cause));
            }
            _ => return Ok(()),
        };
        if !part.plan.is_plain() && unpacked.is_some() {
            let is_whole = container::rewrap(&mut salvaged.file, &part.plan, part.content.length);
            salvaged.lost_metadata |= !is_whole || salvaged.trailer == Some(false);
        }
        self.write(part, &salvaged.file)?;
        if part.offset == 0 {
            let report = &mut self.report;
            (report.height, report.lost_rows) = (Some(salvaged.height), salvaged.lost_rows);
            report.lost_metadata = salvaged.lost_metadata || !has_sound_literals;
            report.lost_trailer =
                salvaged.trailer.is_some_and(|is_whole| !(is_whole && has_sound_literals));
        } else {
            self.lose(part.offset..self.offset);
        }
        Ok(())
    }

    /// How much may be made up to keep later bytes in their places.
    fn most_zeros(&self) -> u64 {
        16 * self.paid as u64 + (64 << 20)
    }

    fn write(&mut self, part: &Part<'_>, bytes: &[u8]) -> Result<(), Failure> {
        self.lose(self.offset..part.offset);
        self.offset = part.offset.saturating_add(part.original.length);
        Failure::unless_within(self.offset, self.decoder.limits().stream_bytes)?;
        let gap = part.offset.min(self.most_zeros()).saturating_sub(self.report.bytes);
        io::copy(&mut io::repeat(0).take(gap), self.file)?;
        self.file.write_all(bytes)?;
        self.report.bytes += gap + bytes.len() as u64;
        Ok(())
    }

    fn lose(&mut self, range: Range<u64>) {
        match self.report.lost_bytes.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if last.end == range.start => last.end = range.end,
            _ => self.report.lost_bytes.push(range),
        }
    }
}
