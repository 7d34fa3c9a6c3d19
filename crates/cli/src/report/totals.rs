//! The sums of a batch, and the summary that is made of them.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use indicatif::DecimalBytes;

use super::{Verb, percent_saved};
use crate::kind::Kind;

/// How many kinds of skipped file the summary names.
const KINDS_SHOWN: usize = 8;

#[derive(Default)]
pub(crate) struct Totals {
    pub(crate) done: u64,
    pub(super) intact: u64,
    pub(super) stored: u64,
    pub(super) removed: u64,
    pub(super) copied: u64,
    pub(crate) failed: u64,
    pub(crate) input_bytes: u64,
    pub(super) output_bytes: u64,
    /// Why the latest stored file was stored.
    pub(super) reason: String,
    /// By the way in which they differ from what was asked for.
    pub(super) already_done: BTreeMap<Option<String>, u64>,
    pub(crate) skipped: BTreeMap<Cow<'static, str>, Amount>,
    has_skipped_archives: bool,
}

#[derive(Default, Clone, Copy, serde::Serialize)]
pub(crate) struct Amount {
    files: u64,
    pub(crate) bytes: u64,
}

impl Amount {
    fn plus(self, other: Self) -> Self {
        Self { files: self.files + other.files, bytes: self.bytes + other.bytes }
    }
}

impl Totals {
    pub(super) fn skip(&mut self, kind: Kind, bytes: u64) {
        self.has_skipped_archives |= kind.is_archive();
        let amount = self.skipped.entry(kind.label).or_default();
        *amount = amount.plus(Amount { files: 1, bytes });
    }

    /// Whether one error has said all there is to say.
    pub(super) fn is_one_failure(&self) -> bool {
        self.failed == 1
            && self.done + self.intact + self.copied == 0
            && self.already_done.len() + self.skipped.len() == 0
    }

    pub(super) fn summary(
        &self,
        verb: Verb,
        out_dir: Option<&Path>,
        time: Duration,
    ) -> Vec<String> {
        let mut lines = vec![self.counts(verb, time)];
        for (difference, count) in &self.already_done {
            lines.extend(difference.as_ref().map(|it| format!("already done: {count} {it}")));
        }
        if !self.skipped.is_empty() {
            let fate = out_dir.map(|folder| format!(", and not copied to {}", folder.display()));
            lines.push(format!("skipped{}: {}", fate.unwrap_or_default(), self.kinds()));
        }
        let keeps_archives =
            self.has_skipped_archives || self.already_done.keys().any(Option::is_some);
        lines.extend(verb.on_archives.filter(|_| keeps_archives).map(str::to_owned));
        if self.done + self.intact + self.failed == 0 && self.already_done.is_empty() {
            lines.push(format!("jpak: warning: found no {}", verb.object));
        }
        lines
    }

    fn counts(&self, verb: Verb, time: Duration) -> String {
        let plural = if self.done == 1 { "" } else { "s" };
        let mut line = format!("{} file{plural} {}", self.done, verb.past);
        if self.done > 0 {
            let sizes = sizes(verb, self.input_bytes, self.output_bytes);
            line += &format!(": {sizes} in {:.2} s", time.as_secs_f64());
        }
        let stored = match self.stored {
            1 => format!("stored ({})", self.reason),
            _ => "stored (-v says why)".into(),
        };
        for (count, what) in [
            (self.stored, stored.as_str()),
            (self.intact, "intact"),
            (self.already_done.values().sum(), "already done"),
            (self.copied, "copied as they are"),
            (self.removed, if self.removed == 1 { "source removed" } else { "sources removed" }),
            (self.skipped.values().map(|amount| amount.files).sum(), "skipped"),
            (self.failed, "failed"),
        ] {
            if count > 0 {
                line += &format!("; {count} {what}");
            }
        }
        line
    }

    /// The kinds that take most room come first.
    pub(crate) fn kinds(&self) -> String {
        let mut kinds = Vec::from_iter(self.skipped.iter().map(|(label, &sum)| (&**label, sum)));
        kinds.sort_by_key(|(_, amount)| Reverse(amount.bytes));
        if kinds.len() > KINDS_SHOWN {
            let rest = kinds.drain(KINDS_SHOWN - 1..).map(|(_, amount)| amount);
            let rest = rest.fold(Amount::default(), Amount::plus);
            kinds.push(("other", rest));
        }
        let describe = |(label, Amount { files, bytes })| match bytes {
            0 => format!("{files} {label}"),
            _ => format!("{files} {label} ({})", DecimalBytes(bytes)),
        };
        Vec::from_iter(kinds.into_iter().map(describe)).join(", ")
    }
}

pub(super) fn sizes(verb: Verb, input: u64, output: u64) -> String {
    if output == 0 {
        return DecimalBytes(input).to_string();
    }
    let sizes = format!("{} -> {}", DecimalBytes(input), DecimalBytes(output));
    if !verb.shows_saving {
        return sizes;
    }
    format!("{sizes} ({:.1}% saved)", percent_saved(input, output))
}
