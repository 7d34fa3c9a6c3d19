//! Passphrases as people type and save them.

use age::secrecy::{ExposeSecret, SecretString};

use super::identity::problem;
use super::{Identity, Recipient};
use crate::{Error, text};

/// A passphrase that someone typed, or saved in a file.
///
/// A new secret gets the text that they saw, without what an editor added. A secret is opened by
/// that too, or else by the other readings that may have locked it.
///
/// ```
/// use jpak_share::Passphrase;
///
/// let passphrase = Passphrase::read(b"\xEF\xBB\xBFcorrect horse \r\n")?;
/// assert!(passphrase.warning().is_some_and(|warning| warning.contains("space")));
/// let (recipient, identity) = (passphrase.recipient()?, passphrase.identity()?);
/// # Ok::<(), jpak_share::Error>(())
/// ```
#[derive(Clone)]
pub struct Passphrase {
    seen: SecretString,
    /// What a reader that knows only UTF-8 and `\n` finds. Version 0.1.0 locks secrets with that.
    verbatim: SecretString,
}

impl Passphrase {
    /// All of `typed`, but for a byte order mark.
    pub fn new(typed: &str) -> Self {
        Self { seen: typed.trim_start_matches(text::BOM).into(), verbatim: typed.into() }
    }

    /// The first line of a file in UTF-8 or UTF-16.
    ///
    /// # Errors
    /// [`Error::Key`] if that line has another encoding, or the file is no text.
    pub fn read(file: &[u8]) -> Result<Self, Error> {
        let (text, verbatim) = (text::decode(file), str::from_utf8(file));
        let seen = first_line(&text);
        if verbatim.is_err() {
            // The first "line" of random bytes may be a single letter.
            if text.chars().any(|letter| letter.is_control() && !letter.is_whitespace()) {
                return Err(problem("not a text file"));
            }
            // The bytes do not tell their code page, and with a wrong guess nobody could type it.
            if seen.contains(char::REPLACEMENT_CHARACTER) {
                return Err(problem("the passphrase is not in UTF-8 or UTF-16; save it as UTF-8"));
            }
        }
        Ok(Self { seen: seen.into(), verbatim: verbatim.map_or(seen, first_line).into() })
    }

    /// What its owner may have overlooked.
    pub fn warning(&self) -> Option<&'static str> {
        let seen = self.seen.expose_secret();
        (seen.trim() != seen).then_some("the passphrase starts or ends with a space, which counts")
    }

    /// Locks a secret with it.
    ///
    /// # Errors
    /// [`Error::Key`] if it is empty.
    pub fn recipient(&self) -> Result<Recipient, Error> {
        match self.seen.expose_secret() {
            "" => Err(empty()),
            seen => Ok(Recipient::passphrase(seen)),
        }
    }

    /// Opens a secret with it. Each reading that fails takes about a second.
    ///
    /// # Errors
    /// [`Error::Key`] if it is empty.
    pub fn identity(&self) -> Result<Identity, Error> {
        let readings = Vec::from_iter(self.readings());
        if readings.is_empty() {
            return Err(empty());
        }
        Ok(Identity::any_passphrase(readings.iter().map(String::as_str)))
    }

    /// Each text that may be meant, the likeliest first.
    pub(super) fn readings(&self) -> impl Iterator<Item = String> {
        let seen = self.seen.expose_secret();
        // The sender's file may have had a mark that the recipient was never told of.
        let marked = if seen.is_empty() { String::new() } else { format!("{}{seen}", text::BOM) };
        let mut readings = Vec::new();
        for reading in [seen, self.verbatim.expose_secret(), seen.trim(), &marked] {
            if !reading.is_empty() && !readings.iter().any(|earlier| earlier == reading) {
                readings.push(reading.to_owned());
            }
        }
        readings.into_iter()
    }
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

fn empty() -> Error {
    problem("the passphrase is empty")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(file: &[u8]) -> Vec<String> {
        Passphrase::read(file).unwrap().readings().collect()
    }

    #[test]
    fn a_new_secret_gets_the_first_line_as_it_was_seen() {
        for seen in ["open sesame", "пароль", "Ċirku 一", "clé 🔑"] {
            for mark in ["", "\u{feff}"] {
                for end in ["\n", "\r\n", "\r", "\rmore\r"] {
                    let text = format!("{mark}{seen}{end}");
                    assert_eq!(readings(text.as_bytes())[0], seen);
                    for order in [u16::to_le_bytes, u16::to_be_bytes] {
                        let file = Vec::from_iter(text.encode_utf16().flat_map(order));
                        assert_eq!(readings(&file)[0], seen, "{file:x?}");
                    }
                }
            }
        }
        assert_eq!(readings(b"a # b\n# Jos\xE9\n")[0], "a # b");
    }

    #[test]
    fn each_other_reading_opens_too() {
        assert_eq!(readings(b"a\n"), ["a", "\u{feff}a"]);
        assert_eq!(readings(b"\xEF\xBB\xBFa\r\n"), ["a", "\u{feff}a"]);
        assert_eq!(readings(b"a\rb\r"), ["a", "a\rb\r", "\u{feff}a"]);
        assert_eq!(readings(b"a\0\r\0\n\0"), ["a", "a\0\r\0", "\u{feff}a"]);
        assert_eq!(readings(b" a \n"), [" a ", "a", "\u{feff} a "]);
        assert_eq!(readings(b"\xEF\xBB\xBF\n"), ["\u{feff}"]);
    }

    #[test]
    fn a_doubtful_passphrase_is_refused_or_warned_of() {
        for (file, cause) in [
            (&b"cl\xE9\n"[..], "save it as UTF-8"),
            (b"x\n\x93\x02\xF1", "not a text file"),
            (b"\xEF\xBB\xBF\r\n", "is empty"),
            (b"\xFF\xFE", "is empty"),
            (b"\nsecond\n", "is empty"),
        ] {
            let error = Passphrase::read(file).and_then(|it| it.recipient()).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
        let is_warned = |typed| Passphrase::new(typed).warning().is_some();
        assert_eq!(["a b", " a", "a\t", "\u{feff}a"].map(is_warned), [false, true, true, false]);
    }
}
