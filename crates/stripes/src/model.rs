//! The models: which exist, which are written, and the coder behind each.

use jpak_blockdict::{banded, thesis};
use jpak_blockmodel::{Codec, Model as Weights};
use jpak_jpeg_core::Coefficients;
use jpak_jpeg_file::Planes;
use jpak_jpeg_file::exact::Cut;

use crate::section::{Stripe, tag};
use crate::{Damage, Error, Method, Stage, Unknown};

/// Every model that can be read. A row stays for good once it is released, and a method is written
/// with its last one.
const MODELS: &[Model] = &[
    Model { method: Method::Dict, number: 0, coder: Coder::Banded },
    Model { method: Method::Thesis, number: 0, coder: Coder::Thesis },
    Model { method: Method::Fast, number: 0, coder: Coder::Predictive(Weights::Fast) },
    Model { method: Method::Balanced, number: 0, coder: Coder::Predictive(Weights::Balanced) },
    Model { method: Method::Best, number: 0, coder: Coder::Predictive(Weights::Best) },
    Model { method: Method::Fast, number: 1, coder: Coder::Predictive(Weights::Fast) },
    Model { method: Method::Balanced, number: 1, coder: Coder::Predictive(Weights::Balanced) },
    Model { method: Method::Best, number: 1, coder: Coder::Predictive(Weights::Best) },
];

/// One generation of a [`Method`]: a coder and its weights, under a number of their own.
#[derive(Debug, Clone, Copy)]
pub struct Model {
    method: Method,
    number: u8,
    coder: Coder,
}

#[derive(Debug, Clone, Copy)]
enum Coder {
    Banded,
    Thesis,
    Predictive(Weights),
}

/// Tables that were trained on a collection, to use in place of a model's own.
pub struct Tables {
    /// For [`Method::Dict`].
    pub banded: banded::Model,
    /// For [`Method::Thesis`].
    pub thesis: thesis::Common,
}

impl Model {
    /// The model with which this version writes `method`.
    pub fn of(method: Method) -> Self {
        *MODELS.iter().rfind(|model| model.method == method).expect("each method has a model")
    }

    /// The model that a container names by these two bytes.
    ///
    /// # Errors
    /// Whichever of the two numbers is unknown.
    pub fn from_bytes([method, number]: [u8; 2]) -> Result<Self, Unknown> {
        let mut models = MODELS.iter().filter(|model| model.method as u8 == method).peekable();
        let method = models.peek().ok_or(Unknown::Method(method))?.method;
        models.find(|model| model.number == number).copied().ok_or(Unknown::Model(method, number))
    }

    /// The method's number, and its own.
    pub fn to_bytes(self) -> [u8; 2] {
        [self.method as u8, self.number]
    }

    /// Its method.
    pub fn method(self) -> Method {
        self.method
    }

    /// Its number among that method's models.
    pub fn number(self) -> u8 {
        self.number
    }

    /// How a picture is cut into stripes for it.
    pub fn cut(self) -> Cut {
        match self.coder {
            // A stripe of about a megabyte stays in the cache between the scan coder and this one,
            // and has few pages to fault in. A cut costs part of a row, so stripes are never thin.
            Coder::Banded => Cut::new(6, 6144),
            Coder::Thesis => Cut::WHOLE,
            // Thirty-two rows fill the first engine's lanes.
            Coder::Predictive(_) if self.number == 0 => Cut::new(32, 32768),
            // A 12-megapixel photo keeps 16 threads busy, and damage costs it a sixteenth. Smaller
            // stripes would save less, as each must adapt to the picture afresh.
            Coder::Predictive(_) => Cut::new(4, 17000),
        }
    }

    /// Codes a stripe, and gives the [`tag`] and the payload of its section. Samples go to their
    /// own coders whatever the model, and only [`Method::Thesis`] heeds the `settings`.
    pub fn encode(self, stripe: &Planes, settings: &thesis::Settings) -> (u8, Vec<u8>) {
        match stripe {
            Planes::Coefficients(blocks) => {
                (tag::COEFFICIENTS, self.encode_blocks(blocks, settings))
            }
            Planes::Samples(planes) => {
                Stage::Model.parallel(|| match jpak_samples::mosaic::encode(planes) {
                    Some(bytes) => (tag::MOSAIC, bytes),
                    None => (tag::SAMPLES, jpak_samples::encode(planes)),
                })
            }
        }
    }

    /// As [`Self::encode`], for coefficients.
    pub fn encode_blocks(self, blocks: &Coefficients, settings: &thesis::Settings) -> Vec<u8> {
        Stage::Model.parallel(|| match self.coder {
            Coder::Banded => self.banded().encode(blocks),
            Coder::Thesis => thesis::encode(blocks, settings),
            Coder::Predictive(weights) => self.predictive(weights).encode(blocks),
        })
    }

    /// Whether [`Tables`] hold anything for it.
    pub fn takes_tables(self) -> bool {
        !matches!(self.coder, Coder::Predictive(_))
    }

    /// As [`Self::encode_blocks`], with `tables` if it [takes](Self::takes_tables) them.
    pub fn encode_with(self, blocks: &Coefficients, tables: &Tables) -> Option<Vec<u8>> {
        Stage::Model.parallel(|| match self.coder {
            Coder::Banded => Some(tables.banded.encode(blocks)),
            Coder::Thesis => Some(tables.thesis.encode(blocks)),
            Coder::Predictive(_) => None,
        })
    }

    /// Fills in `planes`, which have the stripe's shape and are all zeros.
    ///
    /// # Errors
    /// [`Error::Damaged`], or [`Error::Newer`] for `tables` that it does not take.
    pub fn decode(
        self,
        stripe: Stripe<'_>,
        tables: Option<&Tables>,
        planes: &mut Planes,
    ) -> Result<(), Error> {
        match (stripe, planes) {
            (Stripe::Coefficients(bytes), Planes::Coefficients(blocks)) => {
                self.decode_blocks(bytes, tables, blocks)
            }
            (Stripe::Samples(bytes), Planes::Samples(planes)) => {
                Stage::Model.parallel(|| jpak_samples::decode(bytes, planes));
                Ok(())
            }
            (Stripe::Mosaic(bytes), Planes::Samples(planes)) => {
                let decoded = Stage::Model.parallel(|| jpak_samples::mosaic::decode(bytes, planes));
                Ok(decoded.or(Err(Damage::Malformed("a stripe of raw data does not decode")))?)
            }
            _ => Err(Damage::Malformed("a stripe is of the wrong kind").into()),
        }
    }

    /// As [`Self::decode`], for coefficients.
    ///
    /// # Errors
    /// The same.
    pub fn decode_blocks(
        self,
        bytes: &[u8],
        tables: Option<&Tables>,
        blocks: &mut Coefficients,
    ) -> Result<(), Error> {
        if tables.is_some() && !self.takes_tables() {
            return Err(Unknown::DictionaryUse.into());
        }
        let decode = || -> Result<(), Damage> {
            match (self.coder, tables) {
                (Coder::Banded, None) => self.banded().decode(bytes, blocks)?,
                (Coder::Banded, Some(tables)) => tables.banded.decode(bytes, blocks)?,
                (Coder::Thesis, None) => thesis::decode(bytes, blocks)?,
                (Coder::Thesis, Some(tables)) => tables.thesis.decode(bytes, blocks)?,
                (Coder::Predictive(weights), _) => {
                    self.predictive(weights).decode(bytes, blocks)?
                }
            }
            Ok(())
        };
        Ok(Stage::Model.parallel(decode)?)
    }

    fn banded(self) -> &'static banded::Model {
        banded::Model::numbered(self.number).expect("the coder has each model that is listed")
    }

    fn predictive(self, weights: Weights) -> &'static Codec {
        weights.numbered(self.number).expect("the coder has each model that is listed")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_method_has_its_models_in_order_and_is_written_with_the_last() {
        for &method in Method::ALL {
            let count = Model::of(method).number() + 1;
            let numbers = MODELS.iter().filter(|it| it.method == method).map(|it| it.number);
            assert!(numbers.eq(0..count), "{method}");
            for bytes in (0..count).map(|number| [method as u8, number]) {
                assert_eq!(Model::from_bytes(bytes).map(Model::to_bytes), Ok(bytes));
            }
            let next = Model::from_bytes([method as u8, count]);
            assert_eq!(next.unwrap_err(), Unknown::Model(method, count));
        }
        assert_eq!(Model::from_bytes([99, 0]).unwrap_err(), Unknown::Method(99));
    }

    #[test]
    fn the_coders_have_each_model_that_is_listed() {
        for &Model { method, number, coder } in MODELS {
            let is_there = match coder {
                Coder::Banded => banded::Model::numbered(number).is_some(),
                Coder::Thesis => number == 0,
                Coder::Predictive(weights) => weights.numbered(number).is_some(),
            };
            assert!(is_there, "{method} {number}");
        }
    }
}
