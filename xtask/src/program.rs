//! Running another program, which must succeed.

use std::process::{Command, Output};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// What the program printed. A failure names it, and quotes its standard error.
pub(crate) fn run(command: &mut Command) -> Result<Output> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} failed: {}", errors.trim());
    Ok(output)
}

/// Its standard output, and its seconds from start to exit.
pub(crate) fn timed(command: &mut Command) -> Result<(Vec<u8>, f64)> {
    let started = Instant::now();
    Ok((run(command)?.stdout, started.elapsed().as_secs_f64()))
}
