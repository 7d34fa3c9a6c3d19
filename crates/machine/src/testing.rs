//! For tests that run one body at every instruction set.

use std::io::Write;
use std::sync::LazyLock;

use fearless_simd::Level;

use crate::cpu::{SETS, Set};

/// Every instruction set that this processor has, best first, whatever `JPAK_SIMD` says.
///
/// The first call names any that it lacks on standard error, past the test harness's capture.
///
/// # Panics
/// If the variable `JPAK_REQUIRE_SIMD` names one that it lacks, or no set of this architecture.
pub fn levels() -> &'static [Level] {
    static FOUND: LazyLock<Result<Vec<Level>, String>> = LazyLock::new(|| {
        let required = std::env::var("JPAK_REQUIRE_SIMD").unwrap_or_default();
        let (levels, missing) = survey(SETS, Level::new(), &required)?;
        if !missing.is_empty() {
            let note = format!("not tested, as this processor lacks: {}\n", missing.join(", "));
            _ = std::io::stderr().write_all(note.as_bytes());
        }
        Ok(levels)
    });
    FOUND.as_ref().unwrap_or_else(|error| panic!("{error}"))
}

/// The levels of those `sets` that lie within `best`, and the names of the others.
fn survey(
    sets: &[Set],
    best: Level,
    required: &str,
) -> Result<(Vec<Level>, Vec<&'static str>), String> {
    let (mut levels, mut missing) = (Vec::new(), Vec::new());
    for &(name, within) in sets {
        match within(best) {
            Some(level) => levels.push(level),
            None => missing.push(name),
        }
    }
    let is_known = sets.iter().any(|&(name, _)| name == required);
    if missing.contains(&required) || !(is_known || required.is_empty()) {
        return Err(format!("JPAK_REQUIRE_SIMD asks for `{required}`, which this processor lacks"));
    }
    Ok((levels, missing))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_set_is_named_and_fails_where_it_is_required() {
        let sets: [Set; 2] = [("absent", |_| None), ("present", Some)];
        let survey = |required| survey(&sets, Level::new(), required);
        for required in ["", "present"] {
            let (levels, missing) = survey(required).unwrap();
            assert_eq!((levels.len(), missing), (1, vec!["absent"]));
        }
        for required in ["absent", "misspelt"] {
            assert!(survey(required).unwrap_err().contains(required));
        }
    }
}
