//! Errors as the user gets them: with the flag that cures them, and with their stable code.

use std::error::Error;
use std::fmt;
use std::io::{self, ErrorKind};

use jpak::{Code, Limit, PictureLimit, share};
use serde_json::{Map, Value};

use crate::convert::Clash;
use crate::input::WrongKind;
use crate::terminal::say;

/// Something that the command itself will not do.
#[derive(Debug)]
struct Refusal {
    code: &'static str,
    message: String,
    /// Further keys for its JSON object.
    facts: Value,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for Refusal {}

pub(crate) fn refusal(code: &'static str, message: impl Into<String>) -> anyhow::Error {
    refusal_with(code, message.into(), Value::Null)
}

pub(crate) fn refusal_with(code: &'static str, message: String, facts: Value) -> anyhow::Error {
    Refusal { code, message, facts }.into()
}

/// The keys that an error adds to its JSON object.
pub(crate) fn facts(error: &anyhow::Error) -> Option<&Map<String, Value>> {
    error.downcast_ref::<Refusal>()?.facts.as_object()
}

/// The message, with its causes and any cure, and the code.
pub(crate) fn explain(error: &anyhow::Error) -> (String, &'static str) {
    let (code, cure) = error.chain().find_map(classify).unwrap_or(("other", None));
    (cure.map_or_else(|| format!("{error:#}"), |cure| format!("{error:#}; {cure}")), code)
}

/// Prints an error. A reader that closed the pipe wants to hear no more.
pub(crate) fn print(error: &anyhow::Error) {
    if !is_closed_pipe(error) {
        say(&format!("jpak: {}", explain(error).0));
    }
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.root_cause().downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

fn classify(error: &(dyn Error + 'static)) -> Option<(&'static str, Option<&'static str>)> {
    let coded = |code: Code, limit| (code.name(), cure(code, limit));
    (error.downcast_ref::<Refusal>().map(|it| (it.code, None)))
        .or_else(|| error.is::<Clash>().then_some(("exists", None)))
        .or_else(|| error.downcast_ref::<WrongKind>().map(|it| (it.code, None)))
        .or_else(|| error.downcast_ref::<jpak_files::Error>().map(|it| (it.code(), file_cure(it))))
        .or_else(|| {
            error.downcast_ref::<jpak::Failure>().map(|it| match it.code() {
                Code::Damaged => (Code::Damaged.name(), Some("`jpak repair` may mend it")),
                code => coded(code, it.limit()),
            })
        })
        .or_else(|| error.downcast_ref::<jpak::Error>().map(|it| coded(it.code(), it.limit())))
        .or_else(|| error.downcast_ref::<share::Error>().map(|it| coded(it.code(), it.limit())))
        .or_else(|| error.is::<io::Error>().then(|| coded(Code::Io, None)))
}

fn cure(code: Code, limit: Option<Limit>) -> Option<&'static str> {
    Some(match (code, limit) {
        (_, Some(Limit::Bytes)) => "see --max-bytes",
        (_, Some(Limit::Picture(PictureLimit::Pixels))) => "see --max-pixels",
        (_, Some(Limit::Picture(PictureLimit::Memory))) => "see --max-memory",
        (Code::CutShort, _) => "copy or download it again",
        (Code::NeedsDictionary, _) => "give it with -D (`jpak info` shows a dictionary's id)",
        (Code::NeedsSecret, _) => {
            "a site may have removed it. Name its file with --secret, which `jpak split --secret` writes"
        }
        (Code::NeedsPassphrase, _) => "use -p",
        (Code::Unsupported, _) => "`jpak decode` and `jpak encode` convert it",
        (Code::Unrecognized | Code::Unrecoverable, _) => {
            "only paper mode outlasts a crop, and one that was also resized may need --crop"
        }
        _ => return None,
    })
}

fn file_cure(error: &jpak_files::Error) -> Option<&'static str> {
    use jpak_files::Error::*;
    Some(match error {
        IsFolder => "-r goes through it",
        TooLarge(_) => "see --max-bytes",
        LacksExtension(_) => "-o names the output",
        NameTooLong(_) => "shorten the name, or give the output one with -o",
        Exists(_) => "-f overwrites it",
        SourceIsLink => "--rm needs the file itself",
        OutputIsLink(_) => "-r would pass over it, so put the file itself there",
        NotRemovable => "--rm needs the output to be a file",
        _ => return None,
    })
}
