//! The dictionary's file. docs/format/DICTIONARY.md specifies it.

use std::sync::Arc;

use jpak_base::{DictionaryId, Error};
use jpak_blockdict::banded::Model;
use jpak_blockdict::thesis::Common;
use jpak_entropy::bytes::{ByteReader, write_section};
use jpak_stripes::Tables;
use twox_hash::XxHash3_64;

use super::{Contents, Dictionary, patch};

const MAGIC: [u8; 4] = *b"\x8ADIC";
const VERSION: u8 = 1;
/// The magic, the version and the length.
const HEADER_BYTES: usize = 9;
const ID_BYTES: usize = 8;

pub(crate) fn is_dictionary(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
}

impl Dictionary {
    /// No dictionary's file is longer than this.
    pub const MAX_BYTES: u64 = 64 << 20;

    /// Reads a dictionary's file.
    ///
    /// # Errors
    /// [`Error::BadDictionary`] if it is no dictionary, is cut or damaged anywhere, or is from a
    /// newer version.
    pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
        let (body, id) = unseal(file).map_err(Error::BadDictionary)?;
        let read = || -> Result<_, Box<dyn std::error::Error>> {
            let mut reader = ByteReader::new(body);
            let metadata = patch::Base::new(reader.section()?.to_vec());
            let banded = Model::from_bytes(reader.section()?)?;
            let thesis = Common::from_bytes(reader.section()?)?;
            let contents =
                Contents { file: file.to_vec(), id, metadata, tables: Tables { banded, thesis } };
            reader.rest().is_empty().then_some(contents).ok_or("bytes follow its parts".into())
        };
        let contents =
            read().map_err(|cause| Error::BadDictionary(format!("is malformed: {cause}")));
        Ok(Self(Arc::new(contents?)))
    }
}

/// The file with these parts: the metadata, the banded model and the whole-block dictionary.
pub(super) fn seal(parts: [&[u8]; 3]) -> Vec<u8> {
    let mut body = Vec::new();
    parts.iter().for_each(|part| write_section(&mut body, part));
    wrap(VERSION, &body)
}

fn wrap(version: u8, body: &[u8]) -> Vec<u8> {
    let length = (HEADER_BYTES + body.len() + ID_BYTES) as u32;
    let mut file = [&MAGIC[..], &[version], &length.to_le_bytes(), body].concat();
    file.extend(XxHash3_64::oneshot(&file).to_le_bytes());
    file
}

/// The body and the id, or what is wrong. Every version keeps this layer.
fn unseal(file: &[u8]) -> Result<(&[u8], DictionaryId), String> {
    if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
        return Err("does not start as a jpak dictionary does".into());
    }
    let too_short = || format!("is cut short after {} bytes", file.len());
    let (covered, &id) = file.split_last_chunk::<ID_BYTES>().ok_or_else(too_short)?;
    let (&[_, _, _, _, version, length @ ..], body) =
        covered.split_first_chunk::<HEADER_BYTES>().ok_or_else(too_short)?;
    let length = u64::from(u32::from_le_bytes(length));
    if length != file.len() as u64 {
        Err(format!("is cut or damaged: it has {} bytes instead of {length}", file.len()))
    } else if XxHash3_64::oneshot(covered).to_le_bytes() != id {
        Err("is damaged: its checksum does not match".into())
    } else if version != VERSION {
        Err(format!("is from a newer version of jpak (format {version}); upgrade to read it"))
    } else if length > Dictionary::MAX_BYTES {
        Err("is too long".into())
    } else {
        Ok((body, DictionaryId::from_bytes(id)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_intact_file_that_cannot_be_read_says_why() {
        let error = |file: Vec<u8>| Dictionary::from_bytes(&file).unwrap_err().to_string();
        assert!(error(wrap(2, b"laid out some other way")).contains("newer version"));
        assert!(error(wrap(1, &[5, 0])).contains("malformed"));
        assert!(error(seal([b"", b"no model", b""])).contains("malformed"));
    }
}
