//! The one place that asks what the processor can do.

use std::sync::OnceLock;

use fearless_simd::Level;

/// An instruction set's name, and its level if it lies within the one given.
pub(crate) type Set = (&'static str, fn(Level) -> Option<Level>);

/// The sets that have names, best first.
pub(crate) const SETS: &[Set] = &[
    #[cfg(target_arch = "x86_64")]
    ("avx512", |level| level.as_avx512().map(Level::Avx512)),
    #[cfg(target_arch = "x86_64")]
    ("avx2", |level| level.as_avx2().map(Level::Avx2)),
    #[cfg(target_arch = "x86_64")]
    ("sse4", |level| level.as_sse4_2().map(Level::Sse4_2)),
    ("baseline", |_| Some(Level::baseline())),
];

/// The best instruction set that the processor has and the variable `JPAK_SIMD` allows.
///
/// That may be `baseline` or, on x86-64, `sse4`, `avx2` or `avx512`. A process reads it once.
/// Results never depend on it, which is what it is there to show.
pub fn level() -> Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    *LEVEL.get_or_init(|| capped(Level::new(), &std::env::var("JPAK_SIMD").unwrap_or_default()))
}

fn capped(best: Level, cap: &str) -> Level {
    SETS.iter().find(|(name, _)| *name == cap).and_then(|(_, within)| within(best)).unwrap_or(best)
}

/// Proof of BMI2, if [`level`] allows it and its `PDEP` and `PEXT` are quicker than a loop.
#[cfg(target_arch = "x86_64")]
pub fn quick_bmi2() -> Option<fearless_simd::Avx2> {
    // They are not on AMD processors (SSE4a) before Zen 3 (VAES).
    level()
        .as_avx2()
        .filter(|_| !is_x86_feature_detected!("sse4a") || is_x86_feature_detected!("vaes"))
}

#[cfg(test)]
mod tests {
    use std::mem::discriminant;

    use super::*;
    use crate::testing::levels;

    #[test]
    fn a_cap_lowers_the_level_and_never_raises_it() {
        let levels = levels();
        let sets = &SETS[SETS.len() - levels.len()..];
        for (rank, &best) in levels.iter().enumerate() {
            for (cap, (name, _)) in sets.iter().enumerate() {
                let expected = levels[rank.max(cap)];
                assert_eq!(discriminant(&capped(best, name)), discriminant(&expected), "{name}");
            }
            for unknown in ["", "mmx"] {
                assert_eq!(discriminant(&capped(best, unknown)), discriminant(&best));
            }
        }
    }
}
