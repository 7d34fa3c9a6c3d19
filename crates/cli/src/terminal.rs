//! Printing text that may hold any file's name.

use std::fmt::Write as _;
use std::io::{self, Write};

/// Whether a terminal would obey the character, or reorder the line around it, rather than show it.
fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}')
        || matches!(letter, '\u{2066}'..='\u{2069}')
}

fn replace(text: &str, spell: impl Fn(&mut String, char)) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_unsafe(letter) { spell(&mut safe, letter) } else { safe.push(letter) }
    }
    safe
}

/// Spells out such characters, as in `\n` and `\u{202e}`.
pub(crate) fn escape(text: &str) -> String {
    replace(text, |safe, letter| safe.extend(letter.escape_default()))
}

/// Prints a line on standard error. Unlike `eprintln!`, it survives a closed one.
pub(crate) fn say(line: &str) {
    io::stderr().write_all((escape(line) + "\n").as_bytes()).ok();
}

/// Prints a line of JSON on standard output. A parser gets the same strings from it.
pub(crate) fn print_json(value: &impl serde::Serialize) -> io::Result<()> {
    let spell = |safe: &mut String, letter| _ = write!(safe, "\\u{:04x}", u32::from(letter));
    writeln!(io::stdout(), "{}", replace(&serde_json::to_string(value)?, spell))
}
