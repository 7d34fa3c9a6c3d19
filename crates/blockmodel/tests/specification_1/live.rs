//! "Live positions".

use std::array::from_fn;

use jpak_jpeg_core::zigzag;

use crate::first::binary::Binary;

fn parents(live: &[bool; 64], k: usize) -> usize {
    let both = match zigzag::frequencies(k) {
        (0, u) => [(0, u - 1); 2],
        (v, 0) => [(v - 1, 0); 2],
        (v, u) => [(v, u - 1), (v - 1, u)],
    };
    both.into_iter().filter(|&(v, u)| live[zigzag::position(v, u)]).count()
}

/// The live positions of group `t`, and how many of them were idle.
pub(crate) fn read(
    side: &mut Binary,
    t: usize,
    activities: &[i32; 64],
    certainty: i32,
) -> ([bool; 64], usize) {
    let mut live = from_fn(|k| k == 0 || activities[k] >= certainty);
    let open = Vec::from_iter((0..64).filter(|&k| !live[k]));
    let (idle, others): (Vec<usize>, Vec<usize>) =
        open.iter().partition(|&&k| t > 0 && activities[k] == 0);
    for k in others {
        let bits = 32 - activities[k].leading_zeros() as usize;
        live[k] = side.decision("live", &[bits, parents(&live, k)]);
    }
    let (mut idle, mut found) = (idle.into_iter(), 0);
    while idle.len() > 0 && side.decision("go on", &[found.min(2)]) {
        found += 1;
        if let Some(k) = idle.find(|&k| side.decision("idle", &[parents(&live, k)])) {
            live[k] = true;
        }
    }
    (live, found)
}
