//! Building the workers of the other codecs from `xtask/peers/`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::worker::Worker;
use crate::program;

pub(crate) const LEPTON: &str = "lepton";
pub(super) const JPEGTRAN: &str = "jpegtran";

/// Not a recompressor: libjpeg-turbo as a codec and an oracle.
pub(crate) const LIBJPEG_PIXELS: &str = "libjpeg_pixels";

/// Every peer, by the name that `--codecs` takes.
pub(super) const NAMES: [&str; 4] = [LEPTON, "libjxl", "brunsli", JPEGTRAN];

/// Builds a peer's worker. An error says why the peer cannot take part.
pub(crate) fn build(name: &str) -> Result<Worker> {
    let program = match name {
        LEPTON => build_lepton(),
        "libjxl" => build_c("libjxl", "jxl/encode.h", &["-ljxl"]),
        "brunsli" => build_c("brunsli", "brunsli/encode.h", &["-lbrunslienc-c", "-lbrunslidec-c"]),
        JPEGTRAN => build_c("libjpeg", "jpeglib.h", &["-ljpeg"]),
        LIBJPEG_PIXELS => build_c(LIBJPEG_PIXELS, "jpeglib.h", &["-ljpeg"]),
        _ => bail!("there is no such codec"),
    }?;
    Ok(Worker::new(program, &[]))
}

fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("peers")
}

/// `target/peers`, beside the folder that this program was built in.
fn build_folder() -> Result<PathBuf> {
    let program = env::current_exe()?;
    let folder = program.ancestors().nth(2).context("no target folder")?.join("peers");
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

fn build_lepton() -> Result<PathBuf> {
    let folder = build_folder()?;
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--quiet", "--release", "--locked", "--target-dir"]).arg(&folder);
    cargo.current_dir(sources().join("lepton"));
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        cargo.env("RUSTFLAGS", "-C target-cpu=x86-64-v3");
    }
    program::run(&mut cargo)?;
    Ok(folder.join("release/lepton-worker"))
}

/// Links against the first installation on `PATH` that has `header`.
fn build_c(name: &str, header: &str, libraries: &[&str]) -> Result<PathBuf> {
    let prefix = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .filter_map(|bin| Some(bin.parent()?.to_owned()))
        .find(|prefix| prefix.join("include").join(header).exists())
        .with_context(|| format!("not installed: no bin folder on PATH has ../include/{header}"))?;
    let program = build_folder()?.join(name);
    let mut cc = Command::new(env::var_os("CC").unwrap_or("cc".into()));
    cc.args(["-O2", "-o"]).arg(&program).arg(sources().join(name).with_extension("c"));
    cc.arg("-I").arg(prefix.join("include")).arg("-L").arg(prefix.join("lib"));
    cc.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(prefix.join("lib")).args(libraries);
    program::run(&mut cc)?;
    Ok(program)
}
