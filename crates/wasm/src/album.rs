//! Albums. Each has an instance of the module to itself, and its secret stays outside that.

#![cfg_attr(
    not(target_family = "wasm"),
    allow(dead_code, reason = "only WebAssembly exports them")
)]

use std::io::{self, Read, Seek, SeekFrom, Write};

use jpak::share::{Album, AlbumWriter};
use wasm_bindgen::prelude::*;

use crate::host::{Thrown, record};
use crate::options::Options;
use crate::share::{identities, join_options, joined, recipients, sentences, split_options};

#[wasm_bindgen]
extern "C" {
    /// An array, which gets the secret in pieces.
    pub(crate) type Pieces;
    #[wasm_bindgen(method)]
    fn push(this: &Pieces, piece: Vec<u8>);

    /// A `Uint8Array`.
    pub(crate) type Held;
    #[wasm_bindgen(method, getter)]
    fn length(this: &Held) -> f64;
    #[wasm_bindgen(method)]
    fn subarray(this: &Held, start: f64, end: f64) -> Vec<u8>;
}

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes.to_vec());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Source {
    bytes: Held,
    position: u64,
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.position as f64;
        let piece = self.bytes.subarray(start, start + buffer.len() as f64);
        self.position += piece.len() as u64;
        piece.as_slice().read(buffer)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => (self.bytes.length() as u64).checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[wasm_bindgen]
pub(crate) struct Writer {
    album: AlbumWriter<Pieces>,
    warnings: Vec<String>,
}

#[wasm_bindgen]
impl Writer {
    #[wasm_bindgen(constructor)]
    pub fn new(secret: Pieces, given: &Options) -> Result<Self, Thrown> {
        let (options, (recipients, warnings)) = (split_options(given)?, recipients(given)?);
        Ok(Self { album: AlbumWriter::new(secret, &recipients, &options)?, warnings })
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    pub fn add(&mut self, name: &str, photo: &[u8]) -> Result<JsValue, Thrown> {
        let part = self.album.add(name, photo)?;
        Ok(record([
            ("name", part.name.into()),
            ("publicPart", part.jpeg.into()),
            ("warnings", sentences(part.warning, &part.notes).into()),
        ]))
    }

    pub fn finish(self) -> Result<(), Thrown> {
        Ok(self.album.finish().map(drop)?)
    }
}

#[wasm_bindgen]
pub(crate) struct Reader(Album<Source>);

#[wasm_bindgen]
impl Reader {
    #[wasm_bindgen(constructor)]
    pub fn new(secret: Held, given: &Options) -> Result<Self, Thrown> {
        let source = Source { bytes: secret, position: 0 };
        Ok(Self(Album::open(source, &identities(given)?.0, &join_options(given))?))
    }

    pub fn names(&self) -> Vec<String> {
        self.0.photos().iter().map(|photo| photo.name().to_owned()).collect()
    }

    pub fn pair(&mut self, picture: &[u8]) -> Result<JsValue, Thrown> {
        Ok(self.0.pair(picture)?.map_or(JsValue::NULL, |pairing| {
            let (index, rank) = (pairing.index as f64, pairing.rank as f64);
            record([("index", index.into()), ("rank", rank.into())])
        }))
    }

    pub fn join(&mut self, index: f64, public: &[u8]) -> Result<JsValue, Thrown> {
        joined(self.0.join(index as usize, public)?, Vec::new())
    }

    pub fn preview(&mut self, index: f64) -> Result<JsValue, Thrown> {
        joined(self.0.preview(index as usize)?, Vec::new())
    }
}
