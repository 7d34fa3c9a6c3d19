//! The forms that serde gives to the types whose values are checked.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{QuantTable, Sampling};

/// The factors across and down.
impl Serialize for Sampling {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.horizontal() as u8, self.vertical() as u8).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Sampling {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (horizontal, vertical) = Deserialize::deserialize(deserializer)?;
        Self::new(horizontal, vertical).map_err(Error::custom)
    }
}

/// The 64 steps, in zigzag order.
impl Serialize for QuantTable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.steps()[..].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for QuantTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let steps = Vec::<u16>::deserialize(deserializer)?;
        let miscounted = |_| Error::invalid_length(steps.len(), &"64 steps");
        steps[..].try_into().map(Self::new).map_err(miscounted)
    }
}
