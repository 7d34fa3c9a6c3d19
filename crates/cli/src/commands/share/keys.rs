//! Reading keys and passphrases.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jpak::share::{self, Error, Identity, Recipient};

use super::{Common, name, read};

const MAX_KEY_FILE: u64 = 16 << 20;

/// The flags that stand in for keys. The command that has them defines the group `keys`.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Passphrase {
    /// Use a passphrase, and ask for it on the terminal
    #[arg(short, long, group = "keys")]
    passphrase: bool,
    /// Use the first line of FILE as the passphrase
    #[arg(long, value_name = "FILE", group = "keys")]
    pub(super) passphrase_file: Option<PathBuf>,
}

impl Passphrase {
    /// The passphrase for a new secret, if the flags ask for one.
    pub(super) fn recipient(&self, common: &Common) -> Result<Option<Recipient>> {
        let passphrase = self.get(true, common)?;
        Ok(passphrase.map(|passphrase| passphrase.recipient()).transpose()?)
    }

    /// The keys in `files`, and the passphrase if the flags ask for one.
    pub(super) fn identities(&self, files: &[PathBuf], common: &Common) -> Result<Vec<Identity>> {
        // The terminal asks for the keys' passphrases first, and for the secret's last.
        let get = || self.get(false, common);
        let saved = if self.passphrase_file.is_some() { get()? } else { None };
        let identities = files.iter().map(|path| identity(path, saved.as_ref()));
        let mut identities = identities.collect::<Result<Vec<_>>>()?;
        let passphrase = if saved.is_some() { saved } else { get()? };
        identities.extend(passphrase.map(|passphrase| passphrase.identity()).transpose()?);
        Ok(identities)
    }

    /// A new one is typed twice.
    fn get(&self, is_new: bool, common: &Common) -> Result<Option<share::Passphrase>> {
        let (source, passphrase) = match &self.passphrase_file {
            Some(path) => {
                let passphrase = share::Passphrase::read(&read_file(path)?);
                (path.as_path(), passphrase.with_context(|| name(path))?)
            }
            None if self.passphrase => {
                let typed = ask("Passphrase: ")?;
                ensure!(!is_new || typed == ask("Again: ")?, "the passphrases differ");
                (Path::new("-p"), share::Passphrase::new(&typed))
            }
            None => return Ok(None),
        };
        if let Some(warning) = passphrase.warning() {
            common.warn(source, warning);
        }
        Ok(Some(passphrase))
    }
}

fn ask(prompt: &str) -> Result<String> {
    rpassword::prompt_password(prompt)
        .context("there is no terminal to ask for the passphrase; use --passphrase-file")
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    read(path, "file", |_| true, MAX_KEY_FILE)
}

pub(super) fn recipients(path: &Path, common: &Common) -> Result<Recipient> {
    let recipients = Recipient::read(&read_file(path)?).with_context(|| name(path))?;
    recipients.warnings().iter().for_each(|warning| common.warn(path, warning));
    Ok(recipients)
}

/// A protected key is unlocked with `given`, or failing that from the terminal.
fn identity(path: &Path, given: Option<&share::Passphrase>) -> Result<Identity> {
    let file = read_file(path)?;
    let mut is_protected = false;
    let unlock = || {
        is_protected = true;
        given.cloned()
    };
    let identity = match Identity::read(&file, unlock) {
        Err(error)
            if is_protected && (given.is_none() || matches!(error, Error::WrongPassphrase)) =>
        {
            match ask(&format!("Passphrase of {}: ", name(path))) {
                Ok(typed) => Identity::read(&file, || Some(share::Passphrase::new(&typed))),
                Err(cause) if given.is_none() => return Err(cause).with_context(|| name(path)),
                Err(_) => Err(error),
            }
        }
        identity => identity,
    };
    identity.with_context(|| name(path))
}
