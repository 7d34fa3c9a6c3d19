//! The section that says that the photo was converted or fitted. It comes first, if at all.

use super::{MAGIC, ORIGIN, VERSION};
use crate::Origin;

/// After the magic, the version, the method and the model.
const START: usize = MAGIC.len() + 3;
/// The kind, the length and the value.
const LENGTH: usize = 3;
/// So much of a secret tells its origin.
pub(crate) const PREFIX: usize = START + LENGTH;

const CONVERTED: u8 = 1;
const FITTED: u8 = 2;

/// Adds the section to a secret that has none.
pub(crate) fn write(secret: &mut Vec<u8>, origin: Origin) {
    let value = match origin {
        Origin::Original => return,
        Origin::Converted => CONVERTED,
        Origin::Fitted => FITTED,
    };
    secret.splice(START..START, [ORIGIN, 1, value]);
}

/// Any other value is left to be found as a section of an unknown kind.
pub(crate) fn read(secret: &[u8]) -> Origin {
    match secret.get(MAGIC.len()..PREFIX) {
        Some(&[VERSION, _, _, ORIGIN, 1, CONVERTED]) => Origin::Converted,
        Some(&[VERSION, _, _, ORIGIN, 1, FITTED]) => Origin::Fitted,
        _ => Origin::Original,
    }
}

/// The other sections.
pub(super) fn rest(secret: &[u8]) -> &[u8] {
    secret.get(if read(secret) == Origin::Original { START } else { PREFIX }..).unwrap_or_default()
}
