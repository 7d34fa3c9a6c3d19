//! Going through an album's records.

use std::io::{self, Read};
use std::ops::Range;

use jpak_p3::Mark;

use super::{END, HEAD, MAGIC, MAX_NAME, MAX_PHOTOS, PHOTO, SKIPPABLE, VERSION, names};
use crate::carrier::Label;
use crate::secret::origin;
use crate::{Error, Origin};

/// One photo of an [`Album`](crate::Album).
#[derive(Debug, Clone)]
pub struct AlbumEntry {
    pub(super) name: String,
    pub(super) origin: Origin,
    pub(super) label: Label,
    pub(super) mark: Option<Mark>,
    /// Of its public part.
    pub(super) size: (usize, usize),
    /// Where its secret is in the plaintext.
    pub(super) place: Range<u64>,
    pub(super) is_paired: bool,
}

impl AlbumEntry {
    /// The name that its sender gave it, made safe to save under: a relative path, with `/` after
    /// each folder, that leads neither upwards nor to anything hidden. No two are the same in any
    /// letter case, and none is that of a folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it was converted or fitted before it was split.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// Whether no picture has been [paired](crate::Album::pair) with it so far.
    pub fn is_missing(&self) -> bool {
        !self.is_paired
    }
}

/// Reads to the very end of a plaintext whose magic has been read, so that all is authenticated.
pub(super) fn read(plain: &mut impl Read) -> Result<Vec<AlbumEntry>, Error> {
    let [version] = array(plain)?;
    if version != VERSION {
        return Err(Error::Newer(format!("album format {version}")));
    }
    let (mut entries, mut position) = (Vec::new(), MAGIC.len() as u64 + 1);
    loop {
        let kind = match array(plain)? {
            [END] => break,
            [kind @ (PHOTO | SKIPPABLE..)] => kind,
            [kind] => return Err(Error::Newer(format!("records of kind {kind}"))),
        };
        let length = u64::from_le_bytes(array(plain)?);
        position = position.saturating_add(1 + 8).saturating_add(length);
        let mut record = plain.by_ref().take(length);
        if kind == PHOTO {
            let [label @ .., w0, w1, h0, h1, n0, n1] = array::<HEAD>(&mut record)?;
            let [width, height, name] =
                [[w0, w1], [h0, h1], [n0, n1]].map(|bytes| usize::from(u16::from_le_bytes(bytes)));
            let size = (width, height);
            let mark = Mark::new(label, size);
            if name > MAX_NAME || entries.len() == MAX_PHOTOS || mark.is_none() {
                return Err(Error::altered("its list of photos makes no sense"));
            }
            let mut name = vec![0; name];
            fill(&mut record, &mut name)?;
            let name = String::from_utf8_lossy(&name).into_owned();
            let place = position - record.limit()..position;
            let mut start = Vec::new();
            record.by_ref().take(origin::PREFIX as u64).read_to_end(&mut start)?;
            let origin = origin::read(&start);
            entries.push(AlbumEntry { name, origin, label, mark, size, place, is_paired: false });
        }
        // A record that reaches beyond the end leaves no kind to be read next.
        io::copy(&mut record, &mut io::sink())?;
    }
    let mut padding = [0; 512];
    while let count @ 1.. = plain.read(&mut padding)? {
        if padding[..count].iter().any(|&byte| byte != END) {
            return Err(Error::altered("its padding is not blank"));
        }
    }
    let given = Vec::from_iter(entries.iter().map(|entry| (&*entry.name, entry.origin)));
    for (name, entry) in names::assign(&given).into_iter().zip(&mut entries) {
        entry.name = name;
    }
    Ok(entries)
}

fn array<const N: usize>(plain: &mut impl Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    fill(plain, &mut bytes).map(|()| bytes)
}

pub(super) fn fill(plain: &mut impl Read, bytes: &mut [u8]) -> Result<(), Error> {
    plain.read_exact(bytes).map_err(|cause| match cause.kind() {
        io::ErrorKind::UnexpectedEof => Error::altered("its records do not add up"),
        _ => cause.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(kind: u8, body: &[u8]) -> Vec<u8> {
        [&[kind], &(body.len() as u64).to_le_bytes()[..], body].concat()
    }

    #[test]
    fn a_forged_list_is_refused_and_a_skippable_record_is_skipped() {
        let photo = record(PHOTO, b"8 bytes.\0\x01\0\x01\x04\0../asecret");
        let plain = [&[VERSION], &record(200, b"later")[..], &photo, &[END; 3]].concat();
        let entries = read(&mut &plain[..]).unwrap();
        let Range { start, end } = entries[0].place;
        assert_eq!(&plain[start as usize - MAGIC.len()..end as usize - MAGIC.len()], b"secret");
        assert_eq!((entries.len(), entries[0].name()), (1, "a"));

        for length in 0..plain.len() - 2 {
            assert!(
                matches!(read(&mut &plain[..length]), Err(Error::AlteredSecret(_))),
                "{length}"
            );
        }
        for at in 0..plain.len() {
            let mut forged = plain.clone();
            forged[at] ^= 0xFF;
            assert!(!read(&mut &forged[..]).is_ok_and(|entries| entries.len() > 1), "{at}");
        }
        assert!(matches!(read(&mut &[2, END][..]), Err(Error::Newer(_))));
        assert!(matches!(read(&mut &[VERSION, 2][..]), Err(Error::Newer(_))));
    }
}
