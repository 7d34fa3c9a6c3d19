//! The JavaScript package in Node, beside the native library and native Lepton.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use jpak::Method;

use super::report::Group;
use super::round_trip::{self, Codec};
use super::worker::Worker;
use super::{Args, Photo, enter, peers};

/// Which call of a process is timed. By the fourth, V8 has optimised all that is hot.
const CALLS: [(&str, &str); 2] = [("4", "warm"), ("1", "first call")];

pub(super) fn run(args: &Args, groups: &[&[Photo]]) -> Result<()> {
    let (package, method) = (&args.npm, Method::default().name());
    ensure!(
        package.is_dir(),
        "there is no {}; run `cargo xtask web --out target`",
        package.display()
    );
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/node.mjs");
    let [script, package] = [&script, package].map(|path| path.display().to_string());

    let mut codecs = Vec::new();
    for (calls, name) in CALLS {
        let worker = Worker::new("node".into(), &[&script, &package, calls]);
        let version = String::from_utf8(worker.run("version", &[]).context("cannot run node")?.0)?;
        let label = format!("jpak {method}, Node {version}, {name}");
        codecs.push(Codec { name: name.into(), label, worker });
    }
    codecs.extend([method, peers::LEPTON].into_iter().filter_map(|name| enter(name, name)));

    for &photos in groups {
        let trips = round_trip::measure(photos, &codecs, args.repeats)?;
        let group = Group { photos, codecs: &codecs, trips };
        println!("{}, in WebAssembly\n\n{}", group.title(), group.totals());
        let details = [group.against_lepton(), args.per_file.then(|| group.per_file())];
        details.iter().flatten().for_each(|table| println!("{table}"));
    }
    Ok(())
}
