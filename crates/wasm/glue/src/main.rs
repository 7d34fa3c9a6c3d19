//! Turns a file into an ES module: `jpak-wasm-glue INPUT OUTPUT [--names]`.
//!
//! The module exports the file as `packed`, in gzip and then base64. Any runtime and bundler can
//! load that with no configuration, even under a policy that forbids `fetch`, and a server's own
//! compression takes back nearly all that base64 adds.
//!
//! A `.wasm` file goes through wasm-bindgen first, and its module also exports `glue`. `--names`
//! keeps the names of its functions.

use std::io::Write;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use base64::prelude::*;
use flate2::Compression;
use flate2::write::GzEncoder;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let args = Vec::from_iter(env::args().skip(1));
    let (input, output, keeps_names) = match &args[..] {
        [input, output] => (input, output, false),
        [input, output, flag] if flag == "--names" => (input, output, true),
        _ => bail!("usage: jpak-wasm-glue INPUT OUTPUT [--names]"),
    };
    let bytes = fs::read(input).with_context(|| format!("cannot read {input}"))?;
    let (bytes, glue) =
        if input.ends_with(".wasm") { bind(bytes, keeps_names)? } else { (bytes, String::new()) };

    let mut gzip = GzEncoder::new(Vec::new(), Compression::best());
    gzip.write_all(&bytes)?;
    let packed = BASE64_STANDARD.encode(gzip.finish()?);
    fs::write(output, format!("{glue}export const packed = \"{packed}\";\n"))
        .with_context(|| format!("cannot write {output}"))
}

/// The finished module, and its glue. That keeps its one instance in variables, so it goes inside a
/// function, and each call of that gives an instance of its own. It has no need of the page, so
/// that is hidden from it, as is a mere imitation of one. An object is freed with its instance, and
/// never by a finaliser, which might call into an instance that has crashed.
fn bind(module: Vec<u8>, keeps_names: bool) -> Result<(Vec<u8>, String)> {
    let mut bindgen = Bindgen::new();
    bindgen.input_bytes("jpak", module).no_modules(true)?.omit_default_module_path(true);
    bindgen.remove_name_section(!keeps_names).remove_producers_section(true);
    let mut output = bindgen.generate_output()?;
    let glue = format!(
        "export function glue(host, document, FinalizationRegistry) {{\n{}\nreturn wasm_bindgen;\n}}\n",
        output.js()
    );
    Ok((output.wasm_mut().emit_wasm(), glue))
}
