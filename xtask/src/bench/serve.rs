//! A worker's side of the protocol. The Lepton worker includes this file too.

use std::io::{self, Read, Write};
use std::time::Instant;

/// An action that ends like this is done to each file of a [`batch`], and gives one.
pub(crate) const MANY: &str = "-many";

/// Puts files end to end, each after its length.
pub(crate) fn batch(files: &[Vec<u8>]) -> Vec<u8> {
    let parts = files.iter().map(|file| [&(file.len() as u32).to_le_bytes()[..], file].concat());
    parts.collect::<Vec<_>>().concat()
}

pub(crate) fn files_of(mut batch: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = batch.split_first_chunk()?;
        let file;
        (file, batch) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some(file)
    })
}

/// Times `work`, which is told the `action`, on standard input. It may restart the clock to leave
/// its preparations out.
pub(crate) fn serve<E: From<io::Error>>(
    action: &str,
    work: impl Fn(&str, &[u8], &mut Instant) -> Result<Vec<u8>, E>,
) -> Result<(), E> {
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input)?;
    input.shrink_to_fit();

    let mut clock = Instant::now();
    let (output, time) = match action.strip_suffix(MANY) {
        None => (work(action, &input, &mut clock)?, clock.elapsed()),
        Some(action) => {
            let outputs = files_of(&input).map(|file| work(action, file, &mut clock));
            let (outputs, time) = (outputs.collect::<Result<Vec<_>, E>>()?, clock.elapsed());
            (batch(&outputs), time)
        }
    };

    eprintln!("{} {}", time.as_nanos(), peak_kib().unwrap_or(0));
    Ok(io::stdout().write_all(&output)?)
}

/// The most memory that this process has had resident. Only Linux tells it this way.
fn peak_kib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse().ok()
}
