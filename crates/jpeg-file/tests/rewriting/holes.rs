//! A run of one byte in place of scan data goes into the literals, and not into the stripes.

use jpak_jpeg_file::exact::{Cut, Splitter};
use jpak_jpeg_file::{Limits, Planes};

use crate::support::*;
use crate::{KINDS, small};

fn wary(file: &[u8], cut: Cut) -> Parts {
    let mut splitter = Splitter::new(file, cut, &Limits::default()).unwrap().wary();
    let (mut stripe, mut stripes) = (Planes::default(), Vec::new());
    while splitter.next_stripe(&mut stripe) {
        stripes.push(stripe.clone());
    }
    let recipe = splitter.finish();
    let literals = recipe.literals().collect::<Vec<_>>().concat();
    let parts = Parts { stripes, structure: recipe.structure().to_vec(), literals };
    assert!(parts.rebuild() == file, "the file came back changed");
    parts
}

fn has_noise(file: &[u8]) -> bool {
    Splitter::new(file, Cut::WHOLE, &Limits::default()).unwrap().finish().has_noise()
}

#[test]
fn a_filled_tail_splits_like_a_cut() {
    let pictures = KINDS.into_iter().flat_map(|kind| [small(kind, 0), small(kind, 7)]);
    for clean in pictures.chain([LOSSLESS.to_vec()]) {
        let cut = &clean[..clean.len() * 3 / 5];
        let stripes = round_trip(cut).stripes;
        for fill in [0, 0x20, 0xe5, 0xff] {
            let file = [cut, &vec![fill; clean.len() - cut.len()]].concat();
            assert!(round_trip(&file).stripes == stripes, "{fill}");
        }
    }
}

#[test]
fn a_hole_before_the_end_marker_or_more_data_is_left_to_the_wary_split() {
    let clean = photo(KINDS[0].0, KINDS[0].1, 0);
    let (start, length) = (clean.len() / 3, clean.len() / 3);
    for end in [start + length, clean.len() - 2] {
        let file = replace(&clean, start..end, &vec![0; end - start]);
        assert!(has_noise(&file));
        let literal = wary(&file, Cut::WHOLE).literals.len();
        assert!((end - start..end - start + 200).contains(&literal), "{literal}");
    }
    assert!(!has_noise(&clean));
}

#[test]
fn holes_anywhere_come_back() {
    let mut random = Random(3);
    let pictures = KINDS.into_iter().flat_map(|kind| [small(kind, 0), small(kind, 3)]);
    for clean in pictures.chain([LOSSLESS.to_vec()]) {
        let start = segment(&clean, SOS).end;
        for _ in 0..25 {
            let mut file = clean.clone();
            for _ in 0..1 + random.below(3) {
                let anywhere = start + random.below(file.len() - start);
                let marks = markers(&file[start..], |_| true);
                let near_marker = start + random.pick(&marks) + random.below(3);
                let at = random.pick(&[anywhere, near_marker]);
                let fill = random.pick(&[0, 0, 1, 0xd0, 0xd9, 0xfe, 0xff]);
                file.splice(at..at, vec![fill; 512 + random.below(99)]);
            }
            if random.below(2) == 0 {
                file.truncate(start + random.below(file.len() - start));
                file.extend([random.pick(&[0, 0xd1]); 64]);
            }
            round_trip(&file);
            wary(&file, Cut::new(1, 1));
        }
    }
}
