//! Private photo sharing.

use std::fmt::Display;
use std::num::NonZeroU32;

use jpak::Threads;
use jpak::share::{
    self, Crop, Identity, JoinOptions, Joined, KeyPair, Mode, Note, Passphrase, Recipient,
    SplitOptions, Threshold,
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
    let (options, (recipients, mut warnings)) = (split_options(given)?, recipients(given)?);
    let shared = share::split(photo, &recipients, &options)?;
    warnings.extend(sentences(shared.warning, &shared.notes));
    Ok(record([
        ("publicPart", shared.public.into()),
        ("secret", shared.secret.into()),
        ("warnings", warnings.into()),
    ]))
}

#[wasm_bindgen]
pub fn join(public: &[u8], given: &Options) -> Result<JsValue, Thrown> {
    let (identities, warnings) = identities(given)?;
    let secret = given.secret();
    joined(share::join(public, secret.as_deref(), &identities, &join_options(given))?, warnings)
}

pub(crate) fn split_options(given: &Options) -> Result<SplitOptions, Thrown> {
    let mut options = SplitOptions::default();
    options.mode = choose("mode", given.mode(), Mode::ALL)?;
    let threshold = given.threshold().map(|number| Threshold::new(number as u16));
    options.threshold = threshold.transpose().map_err(Thrown::misuse)?;
    let side = |side| NonZeroU32::new(side as u32).ok_or("fit must be at least 1");
    options.fit = given.fit().map(side).transpose().map_err(Thrown::misuse)?;
    options.detached = given.detached().unwrap_or(options.detached);
    (options.mark, options.limits, options.threads) = (Some(true), given.limits(), Threads::new(1));
    Ok(options)
}

pub(crate) fn join_options(given: &Options) -> JoinOptions {
    let mut options = JoinOptions::default();
    options.crop = given.crop().map(|crop| Crop {
        left: crop.left() as usize,
        top: crop.top() as usize,
        width: crop.width() as usize,
        height: crop.height() as usize,
    });
    options.exact = given.exact().unwrap_or(options.exact);
    (options.undo_turns, options.limits, options.threads) = (true, given.limits(), Threads::new(1));
    options
}

/// Also gives warnings about the keys and the passphrase.
pub(crate) fn recipients(given: &Options) -> Result<(Vec<Recipient>, Vec<String>), Thrown> {
    let (passphrase, mut warnings) = passphrase(given);
    let keys = given.recipients().into_iter().flatten();
    let mut recipients =
        keys.map(|key| Recipient::read(&key.file())).collect::<Result<Vec<_>, _>>()?;
    warnings.extend(recipients.iter().flat_map(Recipient::warnings).cloned());
    recipients.extend(passphrase.as_ref().map(Passphrase::recipient).transpose()?);
    Ok((recipients, warnings))
}

/// Also gives warnings about the passphrase.
pub(crate) fn identities(given: &Options) -> Result<(Vec<Identity>, Vec<String>), Thrown> {
    // A form's empty field is no passphrase, where there is a key.
    let is_blank = given.identities().is_some() && given.passphrase().as_deref() == Some("");
    let (passphrase, warnings) = if is_blank { Default::default() } else { passphrase(given) };
    let keys = given.identities().into_iter().flatten();
    let identities = keys.map(|key| Identity::read(&key.file(), || passphrase.clone()));
    let mut identities = identities.collect::<Result<Vec<_>, _>>()?;
    identities.extend(passphrase.as_ref().map(Passphrase::identity).transpose()?);
    Ok((identities, warnings))
}

/// What the sender should know of one photo.
pub(crate) fn sentences(warning: Option<impl Display>, notes: &[Note]) -> Vec<String> {
    warning.map(|it| it.to_string()).into_iter().chain(notes.iter().map(Note::to_string)).collect()
}

/// A photo as JavaScript gets it.
pub(crate) fn joined(joined: Joined, mut warnings: Vec<String>) -> Result<JsValue, Thrown> {
    let (bytes, exact, confirmed) = match joined {
        Joined::Exact(photo) => (photo, true, true),
        Joined::Approximate(picture) => {
            let jpeg = picture.to_jpeg()?;
            warnings.extend(picture.cautions());
            (jpeg, false, picture.is_confirmed)
        }
    };
    let is_jpeg = bytes.starts_with(&[0xFF, 0xD8]);
    Ok(record([
        ("bytes", bytes.into()),
        ("type", if is_jpeg { "image/jpeg" } else { "application/octet-stream" }.into()),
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
