use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $code:ident = $number:literal, $name:literal;)*) => {
        /// The kind of an error, for programs. Its [name](Self::name) and its
        /// [number](Self::number) are the same in every release, as messages are not.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $code = $number,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$code),*];

            /// Its word, such as `cut_short`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$code => $name,)*
                }
            }
        }
    };
}

codes! {
    /// Reading or writing failed.
    Io = 1, "io";
    /// The bytes are some other kind of file.
    NotAnArchive = 2, "not_an_archive";
    /// The end of an archive or a secret is missing.
    CutShort = 3, "cut_short";
    /// An archive or a secret is not as it was written.
    Damaged = 4, "damaged";
    /// An archive or a secret uses something that this version does not know.
    NewerVersion = 5, "newer_version";
    /// The archive's dictionary was not given.
    NeedsDictionary = 6, "needs_dictionary";
    /// A dictionary's file cannot be read.
    BadDictionary = 7, "bad_dictionary";
    /// The file is beyond one of the [`Limits`](crate::Limits).
    Limit = 8, "limit";
    /// What came back is not the original.
    Mismatch = 9, "mismatch";
    /// The caller stopped the work.
    Cancelled = 10, "cancelled";
    /// A JPEG cannot be read.
    BadJpeg = 11, "bad_jpeg";
    /// A picture file other than a JPEG cannot be read.
    BadPicture = 12, "bad_picture";
    /// No file of the kind asked for can hold the picture.
    Unwritable = 13, "unwritable";
    /// There is nothing to train on.
    NoSamples = 14, "no_samples";
    /// The photo is not of a kind that can be shared.
    Unsupported = 15, "unsupported";
    /// A recipient or an identity cannot be used.
    BadKey = 16, "bad_key";
    /// The system gave no random bytes.
    NoRandomness = 17, "no_randomness";
    /// The public part carries no secret, and none was given.
    NeedsSecret = 18, "needs_secret";
    /// What was given as the secret is some other kind of file.
    NotASecret = 19, "not_a_secret";
    /// The secret is for none of the identities.
    WrongKey = 20, "wrong_key";
    /// A passphrase is needed, and none was given.
    NeedsPassphrase = 21, "needs_passphrase";
    /// The passphrase is not the right one.
    WrongPassphrase = 22, "wrong_passphrase";
    /// The public part is labelled for another secret.
    OtherPhoto = 23, "other_photo";
    /// The public part has no label, and does not fit the secret.
    Unrecognized = 24, "unrecognized";
    /// The public part is the right one, but was changed beyond recovery.
    Unrecoverable = 25, "unrecoverable";
    /// The public part was changed, and only an exact result was wanted.
    Changed = 26, "changed";
    /// The crop, or the colours of the public part, do not suit the secret.
    Unsuitable = 27, "unsuitable";
}

impl Code {
    /// Its number. None has 0, which is left to stand for success.
    pub fn number(self) -> u16 {
        self as u16
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn released_codes_keep_their_names_and_numbers() {
        let names = "io not_an_archive cut_short damaged newer_version needs_dictionary \
            bad_dictionary limit mismatch cancelled bad_jpeg bad_picture unwritable no_samples \
            unsupported bad_key no_randomness needs_secret not_a_secret wrong_key needs_passphrase \
            wrong_passphrase other_photo unrecognized unrecoverable changed unsuitable";
        for (number, name) in (1..).zip(names.split(' ')) {
            let named = Code::ALL.iter().filter(|code| code.name() == name);
            assert_eq!(Vec::from_iter(named.map(|code| code.number())), [number], "{name}");
        }
    }
}
