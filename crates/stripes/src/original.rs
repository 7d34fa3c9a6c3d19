//! The length and checksum by which a restored file is judged.

use std::hash::Hasher;
use std::io::{self, Write};

use twox_hash::XxHash3_64;

use crate::{Cancel, Damage, Error, Stage};

/// What a container records of the file that it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Original {
    /// In bytes.
    pub length: u64,
    /// Its XXH3-64 hash.
    pub checksum: u64,
}

impl Original {
    /// Measures a file.
    pub fn of(bytes: &[u8]) -> Self {
        let checksum = Stage::Checksum.serial(|| XxHash3_64::oneshot(bytes));
        Self { length: bytes.len() as u64, checksum }
    }

    /// Passes what `restore` writes on to `out`, and makes sure that it is this file.
    ///
    /// # Errors
    /// [`Error::Io`] for a failure of `out`, [`Error::Cancelled`] or [`Damage::OtherBytes`],
    /// whatever `restore` made of them; or else its own error.
    pub fn check(
        self,
        out: &mut (dyn Write + Send),
        cancel: &Cancel,
        restore: impl FnOnce(&mut Checked<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let hasher = XxHash3_64::new();
        let mut checked = Checked { out, cancel, remaining: self.length, hasher, failure: None };
        let result = restore(&mut checked);
        checked.failure.map_or(result, Err)?;
        if checked.remaining > 0 || checked.hasher.finish() != self.checksum {
            return Err(Damage::OtherBytes.into());
        }
        Ok(())
    }
}

/// The writer of [`Original::check`]. It takes no more bytes than the original had.
pub struct Checked<'a> {
    out: &'a mut (dyn Write + Send),
    cancel: &'a Cancel,
    remaining: u64,
    hasher: XxHash3_64,
    /// Kept aside, so that it is not mistaken for damage on its way up.
    failure: Option<Error>,
}

impl Checked<'_> {
    fn pass(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.cancel.check()?;
        self.remaining =
            self.remaining.checked_sub(bytes.len() as u64).ok_or(Damage::OtherBytes)?;
        self.hasher.write(bytes);
        self.out.write_all(bytes).map_err(Error::Io)
    }
}

impl Write for Checked<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pass(bytes).map(|()| bytes.len()).map_err(|failure| {
            self.failure = Some(failure);
            io::ErrorKind::Other.into()
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
