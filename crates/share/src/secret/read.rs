use jpak_base::Limits;
use jpak_entropy::bytes::ByteReader;
use jpak_jpeg_core::{Coefficients, Plane};
use jpak_jpeg_file::Planes;
use jpak_p3::{Landmarks, Mark, Scheme};
use jpak_stripes::section::{Section, Stripe, set_once};
use jpak_stripes::{Damage, Model, Pipeline, Rebuild, Stage, Unknown};

use super::{
    Allowance, BORROWED, END, EXIF, FILE, LANDMARKS, MAGIC, MARKED, Manifest, SECRET, VERSION,
    copy_rows, first_block, lone, origin,
};
use crate::carrier::Label;
use crate::{Error, STAND_IN, block_count, check_length, check_size, exif};

/// What a secret holds.
pub(crate) enum Content<'a> {
    Photo(Box<Secret<'a>>),
    /// Any file, for which a marked picture stands in.
    File(Label, &'a [u8]),
}

impl<'a> Content<'a> {
    pub(crate) fn parse(bytes: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        let (version, _, mut reader) = start(bytes)?;
        if version == 1 || reader.rest().first() != Some(&FILE) {
            return Ok(Self::Photo(Box::new(Secret::parse(bytes, limits)?)));
        }
        let payload = reader.byte().and_then(|_| reader.section()).map_err(Damage::Framing)?;
        let (label, file) =
            payload.split_first_chunk().ok_or_else(|| Error::altered("its file has no label"))?;
        check_padding(reader.rest())?;
        check_length(file.len() as u64, limits)?;
        Ok(Self::File(*label, file))
    }

    pub(crate) fn label(&self) -> Label {
        match self {
            Self::Photo(secret) => secret.manifest.label,
            Self::File(label, _) => *label,
        }
    }

    /// Of the public part.
    pub(crate) fn size(&self) -> (usize, usize) {
        match self {
            Self::Photo(secret) => secret.manifest.layout.size(),
            Self::File(..) => STAND_IN,
        }
    }

    /// Whether the secret alone gives the photo.
    pub(crate) fn is_sealed(&self) -> bool {
        !matches!(self, Self::Photo(secret) if secret.manifest.scheme != Scheme::Sealed)
    }

    pub(crate) fn mark(&self) -> Option<Mark> {
        match self {
            Self::Photo(secret) => secret.mark.clone(),
            Self::File(label, _) => Mark::new(*label, STAND_IN),
        }
    }
}

/// The version, the model, and a reader at the first section but that of the origin.
fn start(bytes: &[u8]) -> Result<(u8, Model, ByteReader<'_>), Error> {
    let mut reader = ByteReader::new(bytes.strip_prefix(MAGIC).ok_or(Error::NotASecret)?);
    let [version, model @ ..] = reader.array::<3>().map_err(Damage::Framing)?;
    if !(1..=VERSION).contains(&version) {
        return Err(Unknown::Version(version).into());
    }
    Ok((version, Model::from_bytes(model)?, ByteReader::new(origin::rest(bytes))))
}

fn check_padding(rest: &[u8]) -> Result<(), Error> {
    let is_blank = !rest.is_empty() && rest.iter().all(|&byte| byte == END);
    is_blank.then_some(()).ok_or_else(|| Error::altered("its padding is not blank"))
}

/// The secret of a photo, taken apart.
pub(crate) struct Secret<'a> {
    pub(crate) manifest: Manifest,
    pub(crate) mark: Option<Mark>,
    /// The date and the camera.
    pub(crate) exif: Option<Vec<u8>>,
    length: usize,
    model: Model,
    /// The stripes that the recipe asks for.
    stripes: Vec<Source<'a>>,
    secret: Vec<&'a [u8]>,
    landmarks: Option<&'a [u8]>,
}

enum Source<'a> {
    /// The picture, from this MCU row on.
    Borrowed(u16),
    Coded(Stripe<'a>),
}

impl<'a> Secret<'a> {
    pub(crate) fn parse(bytes: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        let (version, model, mut reader) = start(bytes)?;
        let (mut is_marked, mut exif) = (false, None);
        let (mut stripes, mut secret, mut landmarks, mut packed) =
            (Vec::new(), Vec::new(), None, None);
        while reader.rest().first() != Some(&END) {
            match Section::read(&mut reader)? {
                Section::Stripe(stripe) => stripes.push(Source::Coded(stripe)),
                Section::Literals(found) => {
                    set_once(&mut packed, found, "it describes two photos")?
                }
                Section::Other(BORROWED, payload) => {
                    let row = ByteReader::new(payload).varint().map_err(Damage::Framing)?;
                    stripes.push(Source::Borrowed(row));
                }
                Section::Other(SECRET, payload) => secret.push(payload),
                Section::Other(LANDMARKS, payload) => {
                    set_once(&mut landmarks, payload, "it has two sets of landmarks")?;
                }
                Section::Other(MARKED, []) if version > 1 => is_marked = true,
                Section::Other(EXIF, payload) if version > 1 => {
                    set_once(&mut exif, payload, "it has two dates")?;
                }
                Section::Other(kind, _) => return Err(Unknown::Section(kind).into()),
            }
        }
        check_padding(reader.rest())?;
        let packed = packed.ok_or_else(|| Error::altered("it does not describe a photo"))?;
        let length = bytes.len();
        let manifest = Stage::Literals.serial(|| packed.unpack(Allowance::BYTES.of(length)))?;
        let manifest = Manifest::parse(&manifest)?;
        check_allowance(manifest.original.length, Allowance::BYTES, length)?;
        check_allowance(block_count(&manifest.layout), Allowance::BLOCKS, length)?;
        check_length(manifest.original.length, limits)?;
        check_size(&manifest.layout, limits)?;
        if secret.len() != manifest.layout.mcus().1.div_ceil(manifest.stripe_rows) {
            return Err(Error::altered("its stripes do not add up to its picture"));
        }
        if landmarks.is_none() != manifest.landmarks.is_empty() {
            return Err(Error::altered("its landmarks do not add up"));
        }
        let mark = is_marked.then(|| Mark::new(manifest.label, manifest.layout.size()));
        let unfit = || Error::altered("its picture is too small for its mark");
        let mark = mark.map(|mark| mark.ok_or_else(unfit)).transpose()?;
        let exif = if version == 1 { exif::search(&manifest.literals) } else { exif };
        let exif = exif.and_then(exif::summary);
        Ok(Self { manifest, mark, exif, length, model, stripes, secret, landmarks })
    }

    /// The secret part of the picture, in the memory of `spare`.
    pub(crate) fn coefficients(
        &self,
        pipeline: &Pipeline,
        spare: Coefficients,
    ) -> Result<Coefficients, Error> {
        let Manifest { scheme, layout, stripe_rows, .. } = &self.manifest;
        let mut whole = self.manifest.blank(layout.mcus().1, spare);
        if let threshold @ 1.. = scheme.threshold().get() {
            let mut stripes =
                self.secret.iter().zip(jpak_sparse::stripes(&mut whole, *stripe_rows));
            let decode = |(): &mut (), (bytes, mut stripe): (&&[u8], Vec<_>)| {
                Stage::Model.parallel(|| jpak_sparse::decode(bytes, &mut stripe, threshold));
                Ok(())
            };
            pipeline.run(self.secret.len(), move |()| stripes.next(), decode, Ok)?;
            return Ok(whole);
        }

        let mut stripes = self.secret.iter().enumerate();
        let decode = |(): &mut (), (index, bytes): (usize, &&[u8])| {
            let row = index * stripe_rows;
            let rows = (layout.mcus().1 - row).min(*stripe_rows);
            let mut stripe = self.manifest.blank(rows, Coefficients::default());
            self.model.decode_blocks(bytes, None, &mut stripe)?;
            Ok((row, stripe))
        };
        let place = |(row, stripe): (usize, Coefficients)| {
            for (to, from) in whole.components.iter_mut().zip(&stripe.components) {
                let (first, blocks) = (first_block(to, row), from.plane.blocks());
                to.plane.blocks_mut()[first..][..blocks.len()].copy_from_slice(blocks);
            }
            Ok(())
        };
        pipeline.run(self.secret.len(), |()| stripes.next(), decode, place)?;
        Ok(whole)
    }

    pub(crate) fn landmarks(&self) -> Result<Landmarks, Error> {
        let Some(bytes) = self.landmarks else { return Ok(Landmarks::default()) };
        let corners = self.manifest.landmarks.clone();
        let mut squares =
            lone(&self.manifest, Plane::new(Landmarks::SIDE, Landmarks::SIDE * corners.len()));
        self.model.decode_blocks(bytes, None, &mut squares)?;
        Ok(Landmarks::new(corners, squares.components.remove(0).plane)?)
    }

    /// The original file, or `None` if `picture` is not its picture.
    pub(crate) fn rebuild(
        &self,
        picture: &Coefficients,
        limits: &Limits,
        pipeline: &Pipeline,
    ) -> Result<Option<Vec<u8>>, Error> {
        let Manifest { original, structure, literals, .. } = &self.manifest;
        let rebuild = Rebuild::new(structure, literals, self.stripes.len(), limits)?;
        let blocks = rebuild.block_counts().map(|count| count as u64).sum();
        check_allowance(blocks, Allowance::BLOCKS, self.length)?;

        let fill = |index: usize, planes: &mut Planes| match (&self.stripes[index], planes) {
            (&Source::Coded(stripe), planes) => self.model.decode(stripe, None, planes),
            (&Source::Borrowed(row), Planes::Coefficients(stripe)) => {
                let outside = Damage::Malformed("a stripe lies outside its picture");
                Ok(copy_rows(picture, row.into(), stripe).ok_or(outside)?)
            }
            _ => Err(Damage::Malformed("a stripe is of the wrong kind").into()),
        };
        let mut file = Vec::with_capacity(check_length(original.length, limits)?);
        match rebuild.write(pipeline, usize::MAX, fill, *original, &mut file) {
            Ok(()) => Ok(Some(file)),
            // Other coefficients might have done.
            Err(jpak_stripes::Error::Damaged(Damage::Misfit(_) | Damage::OtherBytes)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

fn check_allowance(declared: u64, allowance: Allowance, length: usize) -> Result<(), Error> {
    match declared <= allowance.of(length) {
        true => Ok(()),
        false => Err(Error::altered("it declares more than so short a secret may")),
    }
}
