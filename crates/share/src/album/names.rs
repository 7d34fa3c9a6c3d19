//! File names from a stranger, made safe.

use std::collections::{HashMap, HashSet};

use crate::Origin;

/// File systems take 255 bytes. This leaves room for a number, and for a temporary name.
const MAX_PART: usize = 200;
const MAX_EXTENSION: usize = 16;
/// Windows has devices of these names in every folder, and of the last two with a digit.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

/// For each photo a safe name like the one given, that no other photo and no folder has.
pub(super) fn assign(given: &[(&str, Origin)]) -> Vec<String> {
    let wanted = |&(name, origin): &(&str, Origin)| {
        let name = if origin == Origin::Original { name.into() } else { of_jpeg(name) };
        // A browser does not know where its downloads will be unpacked.
        safe(&name, !cfg!(unix))
    };
    let mut names = Vec::from_iter(given.iter().map(wanted));
    let mut taken = Taken::new(&names);
    // Names that are as their sender gave them come first, and numbered ones last.
    let mut order = Vec::from_iter(0..names.len());
    order.sort_by_key(|&index| names[index] != given[index].0);
    order.retain(|&index| !taken.claim(&names[index]));
    for index in order {
        names[index] = taken.claim_numbered(&names[index]);
    }
    names
}

/// The names that are taken, in lower case.
struct Taken {
    /// All that are wanted, sorted, by which the folders are known.
    paths: Vec<String>,
    files: HashSet<String>,
    /// The last number that was tried for a name.
    numbers: HashMap<String, u32>,
}

impl Taken {
    fn new(wanted: &[String]) -> Self {
        let mut paths = Vec::from_iter(wanted.iter().map(|name| name.to_lowercase()));
        paths.sort_unstable();
        Self { paths, files: HashSet::new(), numbers: HashMap::new() }
    }

    /// Takes a name, if it is free.
    fn claim(&mut self, name: &str) -> bool {
        let name = name.to_lowercase();
        let folder = format!("{name}/");
        let next = self.paths.get(self.paths.partition_point(|path| *path < folder));
        !next.is_some_and(|path| path.starts_with(&folder)) && self.files.insert(name)
    }

    fn claim_numbered(&mut self, wanted: &str) -> String {
        let (stem, extension) = split(wanted);
        loop {
            let number = self.numbers.entry(wanted.to_lowercase()).or_insert(1);
            *number += 1;
            let name = format!("{stem} ({number}){extension}");
            if self.claim(&name) {
                return name;
            }
        }
    }
}

/// The name for a JPEG that was made of the file called `name`.
fn of_jpeg(name: &str) -> String {
    let (stem, extension) = split(name);
    let is_jpeg = [".jpg", ".jpeg"].iter().any(|it| it.eq_ignore_ascii_case(extension));
    if is_jpeg { name.into() } else { format!("{stem}.jpg") }
}

/// The extension has its dot.
fn split(name: &str) -> (&str, &str) {
    let is_extension =
        |&dot: &usize| name.len() - dot <= MAX_EXTENSION && !name[dot..].contains('/');
    name.split_at(name.rfind('.').filter(is_extension).unwrap_or(name.len()))
}

fn safe(name: &str, suits_windows: bool) -> String {
    let parts = name.split('/').filter(|part| !matches!(*part, "" | "." | ".."));
    let parts = Vec::from_iter(parts.map(|part| safe_part(part, suits_windows)));
    if parts.is_empty() { "photo".into() } else { parts.join("/") }
}

fn safe_part(part: &str, suits_windows: bool) -> String {
    let is_unsafe = |letter: char| {
        letter.is_control()
            || matches!(letter, '\\' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
            || suits_windows && r#":*?"<>|"#.contains(letter)
    };
    let part = part.replace(is_unsafe, "_");
    let (stem, extension) = split(&part);
    let mut part = [&stem[..stem.floor_char_boundary(MAX_PART)], extension].concat();
    let first = part.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let is_device = DEVICES[..4].contains(&&*first)
        || first.strip_suffix(char::is_numeric).is_some_and(|port| DEVICES[4..].contains(&port));
    if part.starts_with('.') || suits_windows && is_device {
        part.insert(0, '_');
    }
    if suits_windows && part.ends_with(['.', ' ']) {
        part.push('_');
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_leads_out_of_its_folder_or_hides() {
        for (given, expected) in [
            ("trip/Ċirku 一.jpg", "trip/Ċirku 一.jpg"),
            ("../../etc/./passwd", "etc/passwd"),
            ("/.ssh/keys", "_.ssh/keys"),
            ("C:\\a\n\u{202E}.jpg", "C__a__.jpg"),
            ("nul.jpg/COM1/a. ", "_nul.jpg/_COM1/a. _"),
            ("..", "photo"),
        ] {
            assert_eq!(safe(given, true), expected);
        }
        assert_eq!(safe("12:30 why?.jpg", false), "12:30 why?.jpg");
        assert_eq!(safe(&("一".repeat(300) + ".jpg"), false), "一".repeat(66) + ".jpg");
    }

    #[test]
    fn folders_and_unchanged_names_come_first() {
        let given = ["b.PNG", "b.jpg", "b (2).jpg", "x.png", "X.jpg/y.jpg", "c.png"];
        let expected = ["b (3).jpg", "b.jpg", "b (2).jpg", "x (2).jpg", "X.jpg/y.jpg", "c.jpg"];
        assert_eq!(assign(&given.map(|name| (name, Origin::Fitted))), expected);
    }

    #[test]
    fn no_two_photos_get_one_name() {
        let given = ["a.jpg", "a (2).jpg", "A.JPG", "./a.jpg", "v1.0/a", "v1.0/a"];
        let expected = ["a.jpg", "a (2).jpg", "A (3).JPG", "a (4).jpg", "v1.0/a", "v1.0/a (2)"];
        assert_eq!(assign(&given.map(|name| (name, Origin::Original))), expected);
        assert_eq!(["a.png", "a.JPEG", "v1.0/a"].map(of_jpeg), ["a.jpg", "a.JPEG", "v1.0/a.jpg"]);
    }
}
