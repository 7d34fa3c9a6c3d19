//! Leaving no temporary file when Ctrl-C or the like ends the process.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// While this is held, a signal waits, so that outputs which belong together all get their names.
pub(crate) fn delay() -> MutexGuard<'static, ()> {
    static ENDING: Mutex<()> = Mutex::new(());
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the thread that waits for signals. If that fails, the next run tidies up instead.
pub(crate) fn watch() {
    #[cfg(unix)]
    {
        static STARTED: std::sync::Once = std::sync::Once::new();
        STARTED.call_once(signals::watch);
    }
}

#[cfg(unix)]
mod signals {
    use std::{fs, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    pub(super) fn watch() {
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        let watcher = move || {
            let ignored = ignored();
            let wanted = [SIGHUP, SIGINT, SIGTERM, SIGXFSZ].into_iter();
            let signals = Signals::new(wanted.filter(|signal| ignored >> (signal - 1) & 1 == 0));
            drop(ready);
            // Once it is caught, passing the limit on file size is an ordinary write error.
            signals.ok()?.forever().find(|&signal| signal != SIGXFSZ).map(end)
        };
        thread::Builder::new().spawn(watcher).ok();
        is_ready.recv().ok();
    }

    /// A bit for each signal that the parent chose to ignore, as `nohup` does. Where the system
    /// does not tell, hang-ups are left alone.
    fn ignored() -> u64 {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
    }

    /// Dies of the signal itself, which is what makes a shell stop its loop.
    fn end(signal: i32) {
        let _delay = super::delay();
        jpak_files::abandon();
        signal_hook::low_level::emulate_default_handler(signal).ok();
        process::exit(128 + signal);
    }
}
