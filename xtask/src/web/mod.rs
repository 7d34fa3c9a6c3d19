//! `cargo xtask web`: the JavaScript package, and the page that is built on it.

mod link;
mod page;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use jpak_blockmodel::supplied;

const TARGET: &str = "wasm32-unknown-unknown";

/// Each module, and the features of `jpak-wasm` that make it.
const MODULES: [(&str, &str); 2] = [("restore", ""), ("full", "full")];

/// What goes from `crates/wasm` into the package as it is, beside `js/`.
const FILES: [&str; 4] = ["package.json", "README.md", "LICENSE-APACHE", "LICENSE-MIT"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder in which to write `npm/` and `index.html`
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Optimise less: for checks, and not for release
    #[arg(long)]
    quick: bool,
    /// Keep the names of the module's functions, for a profiler
    #[arg(long)]
    names: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    check_target()?;
    let package = args.out.join("npm");
    for folder in ["built", "js"].map(|name| package.join(name)) {
        // What an earlier version left there would be published too.
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    write_built(args, &package.join("built"))?;
    copy_sources(&package)?;
    let page = args.out.join("index.html");
    fs::write(&page, page::assemble(&workspace().join("crates/wasm/page"), &package)?)?;
    println!("The package is in {}, and the page is {}", package.display(), page.display());
    Ok(())
}

/// Writes the modules, the models that they leave out, and a list of those.
fn write_built(args: &Args, built: &Path) -> Result<()> {
    let glue = build_glue()?;
    let pack = |input: &Path, name: &str| {
        let mut command = Command::new(&glue);
        finish(command.arg(input).arg(built.join(name)).args(args.names.then_some("--names")))
    };
    for (name, features) in MODULES {
        let module = build_module(if args.quick { "web-quick" } else { "web" }, features)?;
        pack(&module, &format!("{name}.js"))?;
    }

    let (mut loaders, bundle) = (Vec::new(), tempfile::NamedTempFile::new()?);
    for (index, files) in supplied::bundles() {
        fs::write(&bundle, files)?;
        pack(bundle.path(), &format!("model-{index}.js"))?;
        loaders.resize(index, String::new());
        loaders.push(format!("() => import(\"./model-{index}.js\")"));
    }
    Ok(fs::write(built.join("models.js"), format!("export default [{}];\n", loaders.join(", ")))?)
}

fn copy_sources(package: &Path) -> Result<()> {
    let (sources, mut files) =
        (workspace().join("crates/wasm"), Vec::from(FILES.map(PathBuf::from)));
    for entry in fs::read_dir(sources.join("js"))? {
        files.push(Path::new("js").join(entry?.file_name()));
    }
    for file in files {
        fs::copy(sources.join(&file), package.join(&file))
            .with_context(|| format!("cannot copy {}", file.display()))?;
    }
    Ok(())
}

fn build_module(profile: &str, features: &str) -> Result<PathBuf> {
    let mut flags = vec!["-Ctarget-feature=+simd128".to_owned()];
    // Messages of panics name source files, which should not tell where they were built.
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
    if let Some(home) = cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo"))) {
        flags.push(format!("--remap-path-prefix={}=cargo", home.display()));
    }
    let mut build = cargo("jpak-wasm", features)?;
    build.args(["--target", TARGET, "--profile", profile]);
    finish(build.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")))?;
    Ok(build_folder()?.join(TARGET).join(profile).join("jpak_wasm.wasm"))
}

/// Unoptimised, since building it takes far longer than running it.
fn build_glue() -> Result<PathBuf> {
    let mut build = cargo("jpak-wasm-glue", "tool")?;
    build.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    finish(&mut build)?;
    Ok(build_folder()?.join("debug/jpak-wasm-glue"))
}

fn check_target() -> Result<()> {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["--print", "target-libdir", "--target", TARGET]);
    let folder = String::from_utf8(rustc.output().context("cannot run rustc")?.stdout)?;
    ensure!(
        Path::new(folder.trim()).is_dir(),
        "Rust has no standard library for WebAssembly; run `rustup target add {TARGET}`"
    );
    Ok(())
}

/// The `cargo` on `PATH`, which goes with the `rustc` there, and need not be the one that built us.
fn cargo(package: &str, features: &str) -> Result<Command> {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--quiet", "--locked", "--package", package, "--no-default-features"]);
    cargo.args(["--features", features, "--target-dir"]).arg(build_folder()?);
    cargo.current_dir(workspace());
    Ok(cargo)
}

fn finish(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {name}"))?;
    ensure!(status.success(), "{name} failed");
    Ok(())
}

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// `target/web`, beside the folder that this program was built in.
fn build_folder() -> Result<PathBuf> {
    Ok(env::current_exe()?.ancestors().nth(2).context("no target folder")?.join("web"))
}
