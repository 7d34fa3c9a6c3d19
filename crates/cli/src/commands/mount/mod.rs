//! `jpak mount`

mod filesystem;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use fuser::{Config, MountOption, Session, SessionACL};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::tree::TreeFlags;
use crate::terminal::say;
use crate::usage;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tree: TreeFlags,
    /// An empty folder to show it in, or DIR itself
    mountpoint: PathBuf,
    /// Let other users read it too, as the files' permissions allow. Samba and containers need that
    #[arg(long)]
    allow_other: bool,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let (view, name) = (args.tree.view()?, args.mountpoint.display());
    let (root, place) = (args.tree.dir.canonicalize()?, args.mountpoint.canonicalize());
    let place = place.with_context(|| format!("cannot mount on {name}"))?;
    if place != root && place.starts_with(&root) {
        return Err(usage("the mountpoint may not lie inside the folder that it shows"));
    }
    let mut config = Config::default();
    config.mount_options = vec![
        MountOption::RO,
        MountOption::DefaultPermissions,
        MountOption::NoSuid,
        MountOption::NoDev,
        MountOption::FSName("jpak".into()),
        MountOption::Subtype("jpak".into()),
    ];
    config.acl = if args.allow_other { SessionACL::All } else { SessionACL::Owner };
    config.n_threads = Some(TreeFlags::READERS);

    let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    let mut session = Session::new(filesystem::Shown::new(view), &place, &config)
        .with_context(|| format!("cannot mount on {name}"))?;
    let mut unmounter = session.unmount_callable();
    say(&format!("showing {} in {name}; Ctrl-C unmounts it", args.tree.dir.display()));
    std::thread::spawn(move || {
        signals.forever().next();
        // Detaching also works while a program has a file open there.
        let is_detached =
            rustix::mount::unmount(&place, rustix::mount::UnmountFlags::DETACH).is_ok();
        let outcome = if is_detached { Ok(()) } else { unmounter.unmount() };
        if let Err(error) = &outcome {
            say(&format!("jpak: cannot unmount {}: {error}", place.display()));
        }
        std::process::exit(outcome.is_err().into());
    });
    session.run().context("the mount has failed")?;
    Ok(ExitCode::SUCCESS)
}
