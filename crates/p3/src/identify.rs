//! Working out what a site did to the public part, and whether it was this one.

use jpak_jpeg_core::{Block, ColorSpace, Component, Image, Layout, Plane};

use crate::fit::{Fit, Verdict, fit};
use crate::recover::bytes;
use crate::resample::{Axis, Filter, Resize};
use crate::{Crop, Error, Glance, Landmarks, Mark, Scheme, crop, mark, slopes};

/// How many times more a site may have scaled one side than the other.
const MAX_STRETCH: usize = 4;

/// Squares along each side of a crop, in which to look for marks.
const CROP_GRID: usize = 6;

/// Recompression takes the fine grain out of a faint public part, and so passes for a soft filter,
/// which would blur the result for nothing. Below these correlations the filter is not believed.
/// The paper scheme takes more risk, since the wrong filter leaves its marks showing.
const CLEAR_MARKS: f64 = 0.9;
const CLEAR_NOISE: f64 = 0.995;

pub(crate) struct Transform {
    pub(crate) resize: Resize,
    pub(crate) crop: Option<Crop>,
    pub(crate) is_confirmed: bool,
    pub(crate) may_be_cropped: bool,
}

/// `secret` is the secret part's first component.
pub(crate) fn identify(
    scheme: &Scheme,
    layout: &Layout,
    secret: &Component,
    (landmarks, mark): (&Landmarks, Option<&Mark>),
    received: &Image,
    given: Option<Crop>,
) -> Result<Transform, Error> {
    let (first, size) = (first_component(received, layout.color()), received.size());
    let is_paper = matches!(scheme, Scheme::Paper { .. });
    let whole = Crop { left: 0, top: 0, width: layout.size().0, height: layout.size().1 };
    match given {
        Some(_) if !is_paper => return Err(Error::Crop("only the paper mode survives one")),
        Some(crop) if !crop.fits(layout.size()) => {
            return Err(Error::Crop("it is empty, or reaches outside the picture"));
        }
        _ if mark.is_some() => {}
        _ if !is_grey_from_afar(&first, size) => return Err(Error::Unrelated),
        _ if scheme.threshold().get() == 0 && first.iter().any(|level| level.abs() > 4.0) => {
            return Err(Error::Unrelated);
        }
        _ => {}
    }

    let glance = mark.map(|_| Glance::new(received)).transpose()?;
    let attempt = |crop: Crop, landmarks: &Landmarks| {
        let (wide, high) = (crop.width * size.1, crop.height * size.0);
        if wide.max(high) > MAX_STRETCH * wide.min(high) {
            return None;
        }
        let axes = [Axis::new(crop.columns(), size.0), Axis::new(crop.rows(), size.1)];
        let guess = Resize { filter: Filter::USUAL, axes };
        let evidence = glance.as_ref().zip(mark).map(|(glance, mark)| glance.evidence(mark, crop));
        if evidence.is_some_and(|evidence| !evidence.is_consistent()) {
            return None;
        }
        let unmarked = mark.map(|mark| {
            let levels = mark.through(&guess, &secret.quant);
            Vec::from_iter(first.iter().zip(levels).map(|(seen, level)| seen - level))
        });
        let first = unmarked.as_ref().unwrap_or(&first);
        let Fit { resize: mut fitted, verdict, is_refuted, correlation } =
            fit(guess.clone(), landmarks, &secret.quant, first);
        if correlation < if is_paper { CLEAR_MARKS } else { CLEAR_NOISE } {
            fitted.filter = Filter::USUAL;
        }
        let is_resized = size != (crop.width, crop.height);
        // Unless the landmarks show it, at least the proportions must be right, to some pixels.
        let has_shape = |pixels: usize| {
            Some(crop) == given
                || crop == whole && wide.abs_diff(high) <= pixels * (crop.width + crop.height)
        };
        let is_proven = evidence.is_some_and(|it| it.is_proof() && has_shape(2));
        // A slight crop leaves the mark, but moves the landmarks. Hard recompression can hide
        // them just as well, and only the proportions can tell the two apart.
        let may_be_cropped = mark.is_some() && is_refuted;
        if may_be_cropped && !is_proven {
            return None;
        }
        let is_confirmed = verdict == Verdict::Related
            || is_proven
            || matches!(scheme, Scheme::Scrambled { .. })
                && slopes::agree(scheme, layout, &secret.plane, first, &fitted);
        let is_plausible = mark.is_none() && verdict == Verdict::Unknown && has_shape(1);
        (is_confirmed || is_plausible).then_some(Transform {
            resize: if is_resized { fitted } else { guess },
            crop: Some(crop).filter(|&crop| crop != whole),
            is_confirmed,
            may_be_cropped,
        })
    };
    let uncropped = given.is_none().then(|| attempt(whole, landmarks)).flatten();
    let is_sure = |transform: &Transform| transform.is_confirmed && !transform.may_be_cropped;
    if !is_paper || uncropped.as_ref().is_some_and(is_sure) {
        return uncropped.ok_or(Error::Unrelated);
    }

    // The landmarks may have been cut away, but the secret tells where the marks are.
    let marks = marks(secret, scheme.mark());
    let attempt = |crop: Crop| {
        let area = [crop.columns(), crop.rows()].map(|run| run.start.div_ceil(8)..run.end / 8);
        attempt(crop, &Landmarks::pick(&marks, area, CROP_GRID))
    };
    let level = mark.map_or(0.0, |_| mark::level(&secret.quant));
    let found = match given {
        Some(crop) => attempt(crop),
        None => crop::find(&marks, (scheme.mark(), level), layout.samples(0), &first, size)
            .and_then(attempt)
            .or_else(|| attempt(whole.middle(size))),
    };
    // A crop of a smooth picture, in its proportions, also passes for an unproven resize.
    match (found, uncropped) {
        (Some(found), _) if is_sure(&found) => Ok(found),
        (found, uncropped) => uncropped.or(found).ok_or(Error::Unrelated),
    }
}

/// The public part as far as the secret alone tells it.
fn marks(secret: &Component, mark: i16) -> Component {
    let plane = Plane::from_fn(secret.plane.width(), secret.plane.height(), |x, y| {
        let hidden = &secret.plane.row(y)[x];
        Block(std::array::from_fn(|k| if k > 0 && hidden[k] != 0 { mark } else { 0 }))
    });
    Component::new(secret.sampling, secret.quant, plane)
}

/// What the first component in `color` would be, centred on zero.
fn first_component(image: &Image, color: ColorSpace) -> Vec<f32> {
    let luma =
        |p: &[u8]| 0.299 * f32::from(p[0]) + 0.587 * f32::from(p[1]) + 0.114 * f32::from(p[2]);
    let first = |pixel: &[u8]| match color {
        ColorSpace::YCbCr => luma(pixel),
        ColorSpace::Ycck => 255.0 - luma(pixel),
        _ => pixel[0].into(),
    };
    bytes(image).chunks_exact(color.components()).map(|pixel| first(pixel) - 128.0).collect()
}

/// A public part has no DC, so unlike a photo it fades to mid-grey as it shrinks.
fn is_grey_from_afar(first: &[f32], size: (usize, usize)) -> bool {
    let small = (size.0.div_ceil(32), size.1.div_ceil(32));
    let levels = Resize::new(size, small).apply(first, (size.0, 1), f32::abs);
    levels.iter().sum::<f32>() < 10.0 * levels.len() as f32
}
