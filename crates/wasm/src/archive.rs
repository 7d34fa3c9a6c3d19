//! Archives.

use std::io::Cursor;

use jpak::{ArchiveInfo, Code, Coding, Decoder, Exif, Failure, Reason, Threads};
use wasm_bindgen::prelude::*;

use crate::host::{Thrown, record};
use crate::options::Options;

#[cfg(feature = "full")]
#[wasm_bindgen]
pub fn compress(data: &[u8], given: &Options) -> Result<Vec<u8>, Thrown> {
    use jpak::{Encoder, Method, Recovery};

    // That one is for research, and the command's `--method` does not offer it either.
    let offered = Vec::from_iter(Method::ALL.iter().copied().filter(|&it| it != Method::Thesis));
    let method = crate::options::choose("method", given.method(), &offered)?;
    let mut options = jpak::Options::new(method);
    (options.dictionary, options.limits) = (given.dictionary()?, given.limits());
    options.verify = given.verify().unwrap_or(options.verify);
    options.any = given.any().unwrap_or(options.any);
    let recovery = given.recovery();
    if !recovery.is_undefined() {
        let standard = (recovery == "standard").then_some(Recovery::STANDARD);
        options.recovery =
            recovery.as_f64().map_or(standard, Recovery::percent).ok_or_else(|| {
                Thrown::misuse("recovery must be a percentage from 0 to 100, or \"standard\"")
            })?;
    }
    Ok(Encoder::new(options).with_threads(Threads::new(1)).compress(data)?.archive)
}

#[wasm_bindgen]
pub fn decompress(archive: &[u8], given: &Options) -> Result<Vec<u8>, Thrown> {
    Ok(decoder(given)?.decompress(archive)?)
}

#[wasm_bindgen]
pub fn info(archive: &[u8], given: &Options) -> Result<JsValue, Thrown> {
    let info = ArchiveInfo::read(archive)?;
    let (method, reason) = match info.coding {
        Coding::Modelled(method) => (method.name(), None),
        Coding::Stored(reason) => ("stored", Some(reason)),
    };
    let (size, exif) = match photo(&decoder(given)?, archive) {
        Err(failure) if matches!(failure.code(), Code::NeedsDictionary | Code::Limit) => {
            (None, None)
        }
        other => other?,
    };
    let (width, height) = size.unzip();
    Ok(record([
        ("method", method.into()),
        ("reason", reason.map(|reason| reason.to_string()).into()),
        ("reasonCode", reason.map(Reason::code).into()),
        ("originalBytes", (info.original_bytes as f64).into()),
        ("dictionary", info.dictionary.map(|id| id.to_string()).into()),
        ("pictures", info.container.map(|it| it.pictures as f64).into()),
        ("width", width.into()),
        ("height", height.into()),
        ("date", exif.as_ref().and_then(Exif::date).into()),
        ("camera", exif.as_ref().and_then(Exif::camera).into()),
    ]))
}

/// The main picture's size, and its Exif data.
type Photo = (Option<(u32, u32)>, Option<Exif>);

fn photo(decoder: &Decoder, archive: &[u8]) -> Result<Photo, Failure> {
    let mut original = decoder.seekable(Cursor::new(archive))?;
    Ok((original.picture_size()?, original.exif()?))
}

fn decoder(given: &Options) -> Result<Decoder, Thrown> {
    let decoder = Decoder::new(given.limits()).with_threads(Threads::new(1));
    Ok(decoder.with_dictionaries(given.dictionary()?))
}
