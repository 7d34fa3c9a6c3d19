//! Private photo sharing.

use jpak::Threads;
use jpak::raster::{self, Format};
use jpak::share::{
    self, Crop, Identity, JoinOptions, Joined, KeyPair, Mode, Passphrase, Recipient, SplitOptions,
    Threshold,
};
use wasm_bindgen::prelude::*;

use crate::host::{Thrown, record};
use crate::options::{Options, choose};

#[wasm_bindgen(js_name = generateKey)]
pub fn generate_key(given: &Options) -> JsValue {
    let keys = match given.post_quantum() {
        Some(true) => KeyPair::generate_post_quantum(),
        _ => KeyPair::generate(),
    };
    record([("recipient", keys.recipient().into()), ("identity", keys.identity_file().into())])
}

#[wasm_bindgen]
pub fn split(photo: &[u8], given: &Options) -> Result<JsValue, Thrown> {
    let mut options = SplitOptions::default();
    options.mode = choose("mode", given.mode(), Mode::ALL)?;
    let threshold = given.threshold().map(|number| Threshold::new(number as u16));
    options.threshold = threshold.transpose().map_err(Thrown::misuse)?;
    options.detached = given.detached().unwrap_or(options.detached);
    (options.limits, options.threads) = (given.limits(), Threads::new(1));

    let (passphrase, mut warnings) = passphrase(given);
    let keys = given.recipients().into_iter().flatten();
    let mut recipients =
        keys.map(|key| Recipient::read(&key.file())).collect::<Result<Vec<_>, _>>()?;
    warnings.extend(recipients.iter().flat_map(Recipient::warnings).cloned());
    recipients.extend(passphrase.as_ref().map(Passphrase::recipient).transpose()?);

    let shared = share::split(photo, &recipients, &options)?;
    warnings.extend(shared.warning.map(|warning| warning.to_string()));
    Ok(record([
        ("publicPart", shared.public.into()),
        ("secret", shared.secret.into()),
        ("warnings", warnings.into()),
    ]))
}

#[wasm_bindgen]
pub fn join(public: &[u8], given: &Options) -> Result<JsValue, Thrown> {
    let mut options = JoinOptions::default();
    options.crop = given.crop().map(|crop| Crop {
        left: crop.left() as usize,
        top: crop.top() as usize,
        width: crop.width() as usize,
        height: crop.height() as usize,
    });
    options.exact = given.exact().unwrap_or(options.exact);
    (options.limits, options.threads) = (given.limits(), Threads::new(1));

    let (passphrase, mut warnings) = passphrase(given);
    let keys = given.identities().into_iter().flatten();
    let identities = keys.map(|key| Identity::read(&key.file(), || passphrase.clone()));
    let mut identities = identities.collect::<Result<Vec<_>, _>>()?;
    identities.extend(passphrase.as_ref().map(Passphrase::identity).transpose()?);

    let joined = share::join(public, given.secret().as_deref(), &identities, &options)?;
    let exact = matches!(joined, Joined::Exact(_));
    let (bytes, media_type, confirmed) = match joined {
        Joined::Exact(photo) => (photo, "image/jpeg", true),
        Joined::Approximate(picture) => {
            warnings.extend(picture.warning.map(|warning| warning.to_string()));
            let mut png = Vec::new();
            raster::write(picture.image, picture.icc_profile, Format::Png, &mut png)?;
            (png, "image/png", picture.is_confirmed)
        }
    };
    Ok(record([
        ("bytes", bytes.into()),
        ("type", media_type.into()),
        ("exact", exact.into()),
        ("confirmed", confirmed.into()),
        ("warnings", warnings.into()),
    ]))
}

/// The passphrase, and what its owner may have overlooked.
fn passphrase(given: &Options) -> (Option<Passphrase>, Vec<String>) {
    let passphrase = given.passphrase().as_deref().map(Passphrase::new);
    let warning = passphrase.as_ref().and_then(Passphrase::warning);
    (passphrase, Vec::from_iter(warning.map(String::from)))
}
