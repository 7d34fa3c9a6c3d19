//! Describing an archive.

use std::ffi::{CString, c_char};
use std::io::Cursor;
use std::mem::MaybeUninit;
use std::ptr;

use jpak::{ArchiveInfo, Code, Coding, Decoder};

use crate::border::{cleared, input};
use crate::options::{JPAK_METHOD_STORED, jpak_method, jpak_options};
use crate::status::{Error, c_string, call, jpak_status};

/// What an archive holds. Only `jpak_inspect` makes one, and it is not to be changed.
#[repr(C)]
pub struct jpak_info {
    /// The length of the original.
    pub original_bytes: u64,
    /// Its XXH3-64 hash.
    pub original_checksum: u64,
    /// How many bytes of the archive are recovery data.
    pub recovery_bytes: u64,
    /// The dictionary that it needs, or 0 for none. The command shows an id as "%016" PRIx64.
    pub dictionary_id: u64,
    /// The version of the archive's format.
    pub format: u32,
    /// How its pictures are coded.
    pub method: jpak_method,
    /// The width of the main picture, as it is stored. It is 0 if the original is no JPEG, or if
    /// the options lack the dictionary or the limits to read its header.
    pub width: u32,
    /// Its height, likewise.
    pub height: u32,
    /// For `JPAK_METHOD_STORED`, a stable word for why, such as "not_jpeg", "unreadable", "limit"
    /// or "smaller". Otherwise NULL.
    pub reason: *const c_char,
    /// How many pictures `JPAK_OPTION_ANY` found inside the original, or 0 if it is no container.
    pub pictures: u64,
}

/// Checks the archive at `in` against its own checksums, and describes it. It decodes no picture.
/// Pass `*info` to `jpak_info_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_inspect(
    r#in: *const u8,
    length: usize,
    options: Option<&jpak_options>,
    info: Option<&mut MaybeUninit<Option<Box<jpak_info>>>>,
) -> jpak_status {
    call(|| {
        let info = cleared(info, "info")?;
        // SAFETY: By the contract, `in` is null or has `length` bytes.
        let archive = unsafe { input(r#in, length, "in") }?;
        *info = Some(Box::new(jpak_info::of(archive, &jpak_options::decoder(options))?));
        Ok(())
    })
}

/// Releases a description, with its `reason`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jpak_info_free(info: Option<Box<jpak_info>>) {
    if let Some(info) = info.filter(|info| !info.reason.is_null()) {
        // SAFETY: By the contract it is as `jpak_info::of` made it, from a `CString`.
        drop(unsafe { CString::from_raw(info.reason.cast_mut()) });
    }
}

impl jpak_info {
    fn of(archive: &[u8], decoder: &Decoder) -> Result<Self, Error> {
        let info = ArchiveInfo::read(archive)?;
        let size = decoder.seekable(Cursor::new(archive)).and_then(|mut it| it.picture_size());
        let (width, height) = match size {
            Err(failure) if matches!(failure.code(), Code::NeedsDictionary | Code::Limit) => (0, 0),
            size => size?.unwrap_or_default(),
        };
        let (method, reason) = match info.coding {
            Coding::Modelled(method) => (method as jpak_method, ptr::null_mut()),
            Coding::Stored(reason) => (JPAK_METHOD_STORED, c_string(reason.code()).into_raw()),
        };
        Ok(Self {
            original_bytes: info.original_bytes,
            original_checksum: info.original_checksum,
            recovery_bytes: info.recovery_bytes,
            dictionary_id: info.dictionary.map_or(0, |id| u64::from_le_bytes(id.to_bytes())),
            format: info.format.into(),
            method,
            width,
            height,
            reason,
            pictures: info.container.map_or(0, |found| found.pictures),
        })
    }
}
