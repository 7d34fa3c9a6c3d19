//! SSH private keys. age reads the OpenSSH and PKCS#1 formats, so PKCS#8 is put into those.

use age::ssh::{Identity, UnsupportedKey};
use curve25519_dalek::EdwardsPoint;
use pkcs8::der::Decode;
use pkcs8::der::asn1::OctetStringRef;
use pkcs8::{ObjectIdentifier, PrivateKeyInfoRef};
use sha2::{Digest, Sha512};

use super::Passphrase;
use super::identity::{Key, problem};
use crate::Error;
use crate::pem::Block;

const OPENSSH: &str = "OPENSSH PRIVATE KEY";
const PKCS1: &str = "RSA PRIVATE KEY";
const PKCS8: &str = "PRIVATE KEY";

/// RFC 8017, appendix A.1.
const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
/// RFC 8410, section 3.
const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");

const OTHER_KIND: &str = "this kind of SSH key cannot be used; ed25519 and RSA can";
const OTHER_CIPHER: &str =
    "the key is protected in a way that is not supported; `ssh-keygen -p -f FILE` converts it";
const DAMAGED: &str = "the private key is damaged or cut short";

pub(super) fn private_key(
    block: Block,
    unlock: impl FnOnce() -> Result<Passphrase, Error>,
) -> Result<Key, Error> {
    let block = match &*block.label {
        _ if !block.is_whole => Err(DAMAGED),
        "ENCRYPTED PRIVATE KEY" => Err(OTHER_CIPHER),
        PKCS1 if block.body.starts_with("Proc-Type:") => Err(OTHER_CIPHER),
        OPENSSH | PKCS1 => Ok(block),
        PKCS8 => from_pkcs8(&block),
        _ => Err(OTHER_KIND),
    };
    match Identity::from_buffer(block.map_err(problem)?.to_text().as_bytes(), None) {
        Ok(Identity::Unsupported(UnsupportedKey::EncryptedSsh(_))) => Err(problem(OTHER_CIPHER)),
        Ok(Identity::Unsupported(_)) => Err(problem(OTHER_KIND)),
        Ok(Identity::Encrypted(key)) => {
            let key = unlock()?.readings().find_map(|reading| key.decrypt(reading.into()).ok());
            Ok(Box::new(Identity::from(key.ok_or(Error::WrongPassphrase)?)))
        }
        Ok(key) => Ok(Box::new(key)),
        Err(_) => Err(problem(DAMAGED)),
    }
}

fn from_pkcs8(block: &Block) -> Result<Block, &'static str> {
    let der = block.bytes().ok_or(DAMAGED)?;
    let info = PrivateKeyInfoRef::from_der(&der).map_err(|_| DAMAGED)?;
    let key = info.private_key.as_bytes();
    match info.algorithm.oid {
        RSA => Ok(Block::new(PKCS1, key)),
        ED25519 => {
            let seed = <&OctetStringRef>::from_der(key).map_err(|_| DAMAGED)?.as_bytes();
            Ok(Block::new(OPENSSH, &openssh_ed25519(seed.try_into().map_err(|_| DAMAGED)?)))
        }
        _ => Err(OTHER_KIND),
    }
}

/// An unprotected key with no comment, as OpenSSH's `PROTOCOL.key` lays it out.
fn openssh_ed25519(seed: [u8; 32]) -> Vec<u8> {
    let strings = |items: &[&[u8]]| -> Vec<u8> {
        items.iter().flat_map(|item| [&(item.len() as u32).to_be_bytes(), *item].concat()).collect()
    };
    // RFC 8032, section 5.1.5.
    let digest = Sha512::digest(seed);
    let point = EdwardsPoint::mul_base_clamped(std::array::from_fn(|index| digest[index]));
    let point = point.compress().to_bytes();
    let public = strings(&[b"ssh-ed25519", &point]);

    // Two equal check words come first, and the padding counts from 1.
    let mut private = [&[0; 8], &public[..], &strings(&[&[seed, point].concat(), b""])].concat();
    private.extend((1..).take(private.len().wrapping_neg() % 8));
    let (cipher, count) = (strings(&[b"none", b"none", b""]), 1u32.to_be_bytes());
    [b"openssh-key-v1\0", &cipher[..], &count, &strings(&[&public, &private])].concat()
}
