use std::fmt;
use std::str::FromStr;

/// The name of a dictionary: the hash of its file. Its text form is 16 hexadecimal digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct DictionaryId(u64);

/// A text that is no [`DictionaryId`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a dictionary's id is 16 hexadecimal digits")]
#[non_exhaustive]
pub struct ParseIdError;

impl DictionaryId {
    /// The id that files hold as these bytes.
    pub fn from_bytes(bytes: [u8; 8]) -> Self {
        Self(u64::from_le_bytes(bytes))
    }

    /// As files hold it.
    pub fn to_bytes(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }
}

impl fmt::Display for DictionaryId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:016x}", self.0))
    }
}

impl FromStr for DictionaryId {
    type Err = ParseIdError;

    fn from_str(text: &str) -> Result<Self, ParseIdError> {
        let is_digits = text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        u64::from_str_radix(text, 16).ok().filter(|_| is_digits).map(Self).ok_or(ParseIdError)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for DictionaryId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for DictionaryId {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sixteen_digits_parse() {
        let id = DictionaryId(0xab_cdef);
        assert_eq!(id.to_string().parse(), Ok(id));
        assert_eq!("0000000000ABCDEF".parse(), Ok(id));
        for text in ["", "abcdef", "+000000000abcdef", "00000000000abcdef", "000000000000000g"] {
            assert_eq!(text.parse::<DictionaryId>(), Err(ParseIdError), "{text}");
        }
    }
}
