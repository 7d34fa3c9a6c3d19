//! The project's chores, run as `cargo xtask COMMAND`. Each command is one module.
#![allow(clippy::print_stdout, clippy::print_stderr)]

mod bench;
mod capi;
mod conformance;
mod corpus;
mod injuries;
mod limits;
mod oracle;
mod program;
mod study;
mod table;
mod train_dict;
mod train_model;
mod variant;
mod web;
mod whole_file;

use clap::Parser;

/// Benchmarks, conformance runs and training for jpak.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Compare size, speed and memory with the other JPEG recompressors
    Bench(bench::Args),
    /// Build the C library, and lay out its header, libraries and pkg-config file
    Capi(capi::Args),
    /// Round-trip every JPEG in a folder with each method, and check the codec against others
    Conformance(conformance::Args),
    /// Damage archives in many ways, and count what is repaired, salvaged and refused
    Injuries(injuries::Args),
    /// Measure the command on huge, hostile and countless files
    Limits(limits::Args),
    /// Repeat the experiments of the papers on a folder of photos, as tables and plots
    Study(study::Args),
    /// Fit a new model for the dict method to a folder of photos
    TrainDict(train_dict::Args),
    /// Train new models for the predictive methods, and score them on held-out photos
    TrainModel(train_model::Args),
    /// Build the JavaScript package
    Web(web::Args),
    #[command(hide = true)]
    Worker(bench::ours::Args),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(args) => bench::run(&args),
        Command::Capi(args) => capi::run(&args),
        Command::Conformance(args) => conformance::run(&args),
        Command::Injuries(args) => injuries::run(&args),
        Command::Limits(args) => limits::run(&args),
        Command::Study(args) => study::run(&args),
        Command::TrainDict(args) => train_dict::run(&args),
        Command::TrainModel(args) => train_model::run(&args),
        Command::Web(args) => web::run(&args),
        Command::Worker(args) => bench::ours::run(&args),
    }
}
