//! Each target as a test: its past findings, its seeds, and seeded mutations of those.

use std::fs;

use fastrand::Rng;

fn mutate(input: &mut Vec<u8>, other: &[u8], random: &mut Rng) {
    let at = random.usize(..input.len());
    let stretch = at..input.len().min(at + random.usize(1..12));
    match random.u8(..8) {
        0..3 => input[at] ^= 1 << random.u8(..8),
        3 => input[at] = random.u8(..),
        4 => input[stretch].fill(if random.bool() { 0 } else { 0xFF }),
        5 => drop(input.drain(stretch.start + 1..stretch.end)),
        6 => input.truncate(at + 1),
        _ => drop(input.splice(stretch, other[random.usize(..other.len())..].iter().copied())),
    }
}

/// Most seeds must be accepted, and the mutations must meet both outcomes.
fn run(seeds: &[Vec<u8>], check: fn(&[u8]) -> bool, rounds: usize) {
    assert!(seeds.iter().filter(|seed| check(seed)).count() > seeds.len() / 2);
    let (mut random, mut accepted) = (Rng::with_seed(7), 0);
    for seed in seeds.iter().cycle().take(rounds) {
        let mut input = seed.clone();
        for _ in 0..random.u8(1..4) {
            mutate(&mut input, &seeds[random.usize(..seeds.len())], &mut random);
        }
        accepted += usize::from(check(&input));
    }
    assert!((1..rounds).contains(&accepted), "{accepted} of {rounds} were accepted");
}

macro_rules! tests {
    ($($target:ident: $rounds:literal,)*) => {$(
        #[test]
        fn $target() {
            for finding in fs::read_dir(concat!("findings/", stringify!($target))).into_iter().flatten() {
                crate::$target::check(&fs::read(finding.unwrap().path()).unwrap());
            }
            run(&crate::$target::seeds(), crate::$target::check, $rounds);
        }
    )*};
}

tests! {
    archive: 3000,
    container: 600,
    deflate: 1500,
    dictionary: 300,
    identity: 1000,
    jpeg: 2000,
    recipe: 3000,
    records: 1500,
    repair: 1500,
    secret: 1000,
    wrapper: 1500,
}
