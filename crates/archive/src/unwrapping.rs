//! From a stretch that has been scanned to a part: its plan is proved, and its content is coded.

use jpak_containers::{Bundle, Known, Picture, Scan};
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::{Placed, Splitter};
use jpak_stripes::{Model, Original, Stage};

use crate::format::{Census, Wrapping};
use crate::policy::{Coded, Policy};
use crate::restore::compared;
use crate::{Encoder, Failure, wrapping};

pub(crate) struct Unwrapped<'a> {
    bundle: Bundle<'a>,
    offset: Option<u64>,
    content: Original,
    wrapping: Wrapping,
}

impl<'a> Unwrapped<'a> {
    /// The stretch is at `offset`, or is the whole original. That of a container has pictures that
    /// are `known`, and adds its own.
    pub(crate) fn new(
        encoder: &Encoder,
        mut scan: Scan<'a>,
        offset: Option<u64>,
        known: Option<&mut Known>,
    ) -> Result<Self, Failure> {
        let stretch = Original::of(scan.bytes());
        encoder.pipeline.each(scan.unsettled(), |it| Stage::Wrappers.parallel(|| it.settle()));
        let lay_out = |scan: &Scan<'a>, earlier| {
            let bundle = Stage::Search.serial(|| scan.bundle(offset.unwrap_or(0), earlier));
            let content =
                if bundle.plan.is_plain() { stretch } else { Original::of(&bundle.content) };
            let census =
                Census { pictures: bundle.pictures.len() as u64, repeats: bundle.repeats as u64 };
            let wrapping =
                Wrapping::new(stretch, content, &bundle.plan, known.is_some().then_some(census));
            Self { bundle, offset, content, wrapping }
        };
        let mut unwrapped = lay_out(&scan, known.as_deref());
        match unwrapped.prove(encoder, scan.bytes()) {
            Ok(()) => {}
            Err(Failure::Cancelled) => return Err(Failure::Cancelled),
            Err(_) => {
                scan.leave_wrapped();
                unwrapped = lay_out(&scan, None);
            }
        }
        known.into_iter().for_each(|known| known.remember(&unwrapped.bundle));
        Ok(unwrapped)
    }

    /// Reads the plan as a decoder would, which has bounds of its own, and follows it.
    fn prove(&self, encoder: &Encoder, stretch: &[u8]) -> Result<(), Failure> {
        let Some(plan) = self.wrapping.plan()? else { return Ok(()) };
        if !encoder.options().verify {
            return Ok(());
        }
        let source = |excerpt| self.bundle.source(excerpt);
        compared(stretch, |file| {
            wrapping::follow(&encoder.pipeline, &plan, source, self.wrapping.stretch, file)
        })
    }

    pub(crate) fn has_pictures(&self) -> bool {
        !self.bundle.pictures.is_empty()
    }

    pub(crate) fn code(&self, encoder: &Encoder) -> Result<Coded, Failure> {
        let (file, is_container) = (&*self.bundle.content, self.wrapping.census.is_some());
        let placed = is_container.then(|| self.placed(encoder));
        let policy = Policy {
            pictures: placed.as_deref(),
            wrapping: Some(&self.wrapping),
            ..Policy::with_checksum(encoder, file, self.content, self.offset)
        };
        if self.has_pictures() { policy.model(policy.split()) } else { policy.plain() }
    }

    /// Each picture, with the tables that suit its group best.
    fn placed(&self, encoder: &Encoder) -> Vec<Placed<'_>> {
        let Bundle { pictures, lenders, .. } = &self.bundle;
        let mut samples: Vec<Option<&Picture>> = vec![None; lenders.len()];
        for (group, picture) in pictures.iter().filter_map(|it| Some((it.group?, it))) {
            if samples[group].is_none_or(|other| other.range.len() < picture.range.len()) {
                samples[group] = Some(picture);
            }
        }
        let chosen = Vec::from_iter(lenders.iter().zip(samples).map(|(offers, sample)| {
            let cost =
                |tables| Some(self.cost(encoder, Placed { range: sample?.range.clone(), tables }));
            match &offers[..] {
                [only] => &only[..],
                _ => offers.iter().min_by_key(|it| cost(it)).map_or(&[][..], |it| it),
            }
        }));
        let place = |picture: &Picture| Placed {
            range: picture.range.clone(),
            tables: picture.group.map_or(&[], |group| chosen[group]),
        };
        pictures.iter().map(place).collect()
    }

    /// About the bytes that a picture takes. Wrong tables leave much of it to the literals.
    fn cost(&self, encoder: &Encoder, Placed { range, tables }: Placed<'_>) -> usize {
        let (options, model) = (encoder.options(), Model::of(encoder.options().method));
        let (file, placed) =
            (&self.bundle.content[range.clone()], Placed { range: 0..range.len(), tables });
        let split = Splitter::of_pictures(file, &[placed], model.cut(), &options.limits.picture);
        let (Ok(mut splitter), mut stripe, mut bytes) = (split, Planes::default(), 0) else {
            return usize::MAX;
        };
        while encoder.pipeline.check().is_ok()
            && Stage::ReadScans.serial(|| splitter.next_stripe(&mut stripe))
        {
            bytes += model.encode(&stripe, &options.thesis).1.len();
        }
        bytes + splitter.finish().literals().map(<[u8]>::len).sum::<usize>()
    }
}
