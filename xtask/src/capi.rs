//! Building the C library, and laying it out as an installation prefix.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

/// As `crates/capi/build.rs` gives it to the linker.
const SONAME: &str = "libjpak.so.1";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The prefix, such as /usr/local. It gets include/ and lib/, and may be moved afterwards
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How the library is compiled
    #[arg(long, value_enum, default_value = "release")]
    profile: Profile,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Profile {
    /// For use
    Release,
    /// For tests: slow, with assertions, and shared with `cargo build --workspace --all-targets`
    Dev,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    ensure!(
        cfg!(target_os = "linux"),
        "this lays out a library for Linux: elsewhere, run `cargo build --release -p jpak-capi`"
    );
    let (include, lib) = (args.out.join("include"), args.out.join("lib"));
    for folder in [&include, &lib.join("pkgconfig")] {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let (built, scratch) = (build(args.profile)?, tempfile::tempdir()?);
    let (shared, header) =
        (built.join("libjpak_capi.so"), root().join("crates/capi/include/jpak.h"));
    let sealed = seal(&built.join("libjpak_capi.a"), &shared, scratch.path())?;
    let description = pkg_config(&system_libraries(scratch.path())?);

    install(&include.join("jpak.h"), |to| fs::copy(&header, to))?;
    install(&lib.join(SONAME), |to| fs::copy(&shared, to))?;
    #[cfg(unix)]
    install(&lib.join("libjpak.so"), |to| std::os::unix::fs::symlink(SONAME, to))?;
    install(&lib.join("libjpak.a"), |to| fs::copy(&sealed, to))?;
    install(&lib.join("pkgconfig/jpak.pc"), |to| fs::write(to, &description))
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Gives the folder in which Cargo has left the libraries.
fn build(profile: Profile) -> Result<PathBuf> {
    // The packages that are named decide the features of all. With these, Cargo reuses what it
    // built for this program, and the linker drops what the library does not call.
    let (flags, folder): (&[&str], _) = match profile {
        Profile::Release => (&["--release", "--package=jpak-capi", "--package=xtask"], "release"),
        Profile::Dev => (&["--workspace", "--examples"], "debug"),
    };
    let program = env::current_exe()?;
    let target = program.ancestors().nth(2).context("no target folder")?;
    let mut cargo = tool("CARGO", "cargo");
    cargo.args(["build", "--locked", "--lib"]).args(flags).arg("--target-dir").arg(target);
    output(cargo.current_dir(root()).stderr(Stdio::inherit()))?;
    Ok(target.join(folder))
}

/// Makes a static library of one object, whose only global symbols are those of the `shared` one.
///
/// Cargo's own exports all of Rust's runtime, which collides with that of any other Rust library.
fn seal(archive: &Path, shared: &Path, scratch: &Path) -> Result<PathBuf> {
    let (object, sealed) = (scratch.join("jpak.o"), scratch.join("libjpak.a"));
    let flags = ["--dynamic", "--defined-only", "--format=posix"];
    let (exported, _) = output(tool("NM", "nm").args(flags).arg(shared))?;
    let symbols = Vec::from_iter(exported.lines().filter_map(|line| line.split(' ').next()));
    let each = |flag: &str| Vec::from_iter(symbols.iter().map(|name| format!("{flag}={name}")));

    // A group of sections would still be merged with another library's, though its symbol is local.
    let flags = ["--relocatable", "--gc-sections", "--force-group-allocation", "-o"];
    output(tool("LD", "ld").args(flags).arg(&object).args(each("--undefined")).arg(archive))?;
    let flags = ["--strip-unneeded", "--remove-section=.llvmbc", "--remove-section=.llvmcmd"];
    output(tool("OBJCOPY", "objcopy").args(flags).args(each("--keep-global-symbol")).arg(&object))?;
    output(tool("AR", "ar").arg("rcsD").arg(&sealed).arg(&object))?;
    Ok(sealed)
}

/// The linker flags that Rust's standard library needs. jpak itself links to nothing.
fn system_libraries(scratch: &Path) -> Result<String> {
    let mut rustc = tool("RUSTC", "rustc");
    rustc.args([
        "-",
        "--crate-type=staticlib",
        "--print=native-static-libs",
        "--color=never",
        "-o",
    ]);
    let (_, notes) = output(rustc.arg(scratch.join("empty.a")).current_dir(root()))?;
    let flags = notes.lines().find_map(|line| line.strip_prefix("note: native-static-libs:"));
    let flags = flags.context("rustc names no system libraries")?.split_whitespace();
    // The C compiler adds these itself, and for `-static` it must choose another unwinder.
    Ok(Vec::from_iter(flags.filter(|flag| !["-lgcc_s", "-lc"].contains(flag))).join(" "))
}

fn pkg_config(system_libraries: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "prefix=${{pcfiledir}}/../..\n\
         includedir=${{prefix}}/include\n\
         libdir=${{prefix}}/lib\n\
         \n\
         Name: jpak\n\
         Description: Shrinks JPEGs, and gives back the exact bytes\n\
         Version: {version}\n\
         Cflags: -I${{includedir}}\n\
         Libs: -L${{libdir}} -ljpak\n\
         Libs.private: {system_libraries}\n"
    )
}

/// Has `write` make a file beside `path`, and renames that. Writing over a library in place would
/// crash the programs that are using it.
fn install<T>(path: &Path, write: impl FnOnce(&Path) -> std::io::Result<T>) -> Result<()> {
    let replace = || {
        let beside = tempfile::tempdir_in(path.parent().unwrap_or(path))?;
        let new = beside.path().join("new");
        write(&new).and_then(|_| fs::rename(&new, path))
    };
    replace().with_context(|| format!("cannot write {}", path.display()))?;
    println!("{}", path.display());
    Ok(())
}

/// The program that this variable names, or else the usual one.
fn tool(variable: &str, usual: &str) -> Command {
    Command::new(env::var_os(variable).as_deref().unwrap_or(OsStr::new(usual)))
}

/// Runs a command to success, and gives its standard output and standard error.
fn output(command: &mut Command) -> Result<(String, String)> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    let [out, errors] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into());
    ensure!(output.status.success(), "{name} failed\n{errors}");
    Ok((out, errors))
}
