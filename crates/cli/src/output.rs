//! The flags that say where to write.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use jpak_files::{Outputs, Place};

use crate::batch::Batch;
use crate::{interrupt, kind, usage};

#[derive(clap::Args, Default)]
#[group(skip)]
pub(crate) struct OutputFlags {
    /// Write the one input's result to FILE [default: beside the input]
    #[arg(short, long, value_name = "FILE", group = "place")]
    pub(crate) output: Option<PathBuf>,
    /// Write into DIR, mirroring the tree below each folder named
    #[arg(long, value_name = "DIR", group = "place")]
    pub(crate) out_dir: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, group = "place")]
    stdout: bool,
    /// Overwrite outputs that exist
    #[arg(short, long)]
    pub(crate) force: bool,
}

impl OutputFlags {
    /// Checks the flags against the others. A run that `updates` may overwrite, as with `-f`.
    pub(crate) fn outputs(&self, batch: &Batch, updates: bool) -> Result<Outputs> {
        let inputs = batch.inputs();
        let named = self.output.as_deref().or(self.stdout.then_some(Path::new("-")));
        let writes_stdout = named.map_or(inputs.reads_stdin(), |path| path == "-");
        let problem = if named.is_some() && !inputs.is_single() {
            "-o and -c take one input; use --out-dir for several"
        } else if self.out_dir.is_some() && inputs.reads_stdin() {
            "standard input has no name to use in --out-dir; use -o"
        } else if writes_stdout && io::stdout().is_terminal() {
            "binary data is not written to a terminal; redirect it, or use -o"
        } else if writes_stdout && batch.messages.json {
            "--json needs standard output for itself; use -o for the data"
        } else {
            let in_folder = self.out_dir.clone().map_or(Place::Beside, Place::Folder);
            return Ok(outputs(
                named.map_or(in_folder, |path| Place::Path(path.into())),
                self.force || updates,
            ));
        };
        Err(usage(problem))
    }
}

/// Every output goes through here, so that Ctrl-C is caught before a file is begun.
pub(crate) fn outputs(place: Place, overwrites: bool) -> Outputs {
    interrupt::watch();
    Outputs::new(place, overwrites)
}

/// Passes bytes on, and keeps their number and the first few.
pub(crate) struct Tally<'a> {
    output: &'a mut (dyn Write + Send),
    pub(crate) bytes: u64,
    start: Vec<u8>,
}

impl<'a> Tally<'a> {
    const START_BYTES: usize = 32;

    pub(crate) fn new(output: &'a mut (dyn Write + Send)) -> Self {
        Self { output, bytes: 0, start: Vec::new() }
    }

    /// A warning, if the user has given these bytes a name that promises another format.
    pub(crate) fn misnamed(&self, path: Option<&Path>) -> Option<String> {
        kind::misnamed(path?, &self.start)
    }
}

impl Write for Tally<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        self.bytes += count as u64;
        self.start.extend(bytes[..count].iter().take(Self::START_BYTES - self.start.len()));
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
