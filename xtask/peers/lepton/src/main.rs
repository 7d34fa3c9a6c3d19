//! Lepton as a benchmark worker: on one thread, at its smallest, without verification.

#[path = "../../../src/bench/serve.rs"]
mod serve;

use std::error::Error;
use std::io::Cursor;

use lepton_jpeg::{EnabledFeatures, SingleThreadPool, decode_lepton, encode_lepton};

fn main() -> Result<(), Box<dyn Error>> {
    let action = std::env::args().nth(1).ok_or("no action given")?;
    serve::serve(&action, |action, input, _clock| {
        let pool = SingleThreadPool::default();
        let mut output = Cursor::new(Vec::with_capacity(2 * input.len()));
        let mut input = Cursor::new(input);
        match action {
            "version" => {
                let version = lepton_jpeg::get_version_string();
                let number = version.split('-').next().unwrap_or_default();
                let vectors = if cfg!(target_feature = "avx2") { "AVX2" } else { "no AVX2" };
                return Ok(format!("{number}, {vectors}").into_bytes());
            }
            "encode" => {
                let mut features = EnabledFeatures::compat_lepton_vector_write();
                // The default of 8 serves threads, and costs Lepton half a per cent.
                features.max_partitions = 1;
                encode_lepton(&mut input, &mut output, &features, &pool)?
            }
            _ => {
                let features = EnabledFeatures::compat_lepton_vector_read();
                decode_lepton(&mut input, &mut output, &features, &pool)?
            }
        };
        Ok(output.into_inner())
    })
}
