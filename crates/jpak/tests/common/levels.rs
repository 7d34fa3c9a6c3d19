//! Runs tests again with lesser instruction sets.

use std::process::Command;

/// A process keeps its choice of instruction set, so this starts one for each.
pub(crate) fn pass_at_each(names: &[&str]) {
    for level in ["baseline", "sse4", "avx2"] {
        let mut tests = Command::new(std::env::current_exe().unwrap());
        tests.arg("--exact").args(names).env("JPAK_SIMD", level);
        let report = String::from_utf8(tests.output().unwrap().stdout).unwrap();
        let passed = format!("ok. {} passed", names.len());
        assert!(report.contains(&passed), "{level}: {}", report.replace('\n', " | "));
    }
}
