//! A restart interval that is lost or repeated does not move the rest of the picture.

use jpak_jpeg_core::Block;
use jpak_jpeg_file::{Jpeg, Warning};

use crate::KINDS;
use crate::support::*;

/// The MCUs in a row of the photo.
const ROW: u16 = 32;

/// The MCU rows in which the luma differs.
fn differing_rows(a: &Jpeg, b: &Jpeg) -> Vec<usize> {
    let [a, b] = [a, b].map(|jpeg| &jpeg.coefficients().unwrap().components[0].plane);
    Vec::from_iter((0..a.height() / 2).filter(|row| a.row(2 * row) != b.row(2 * row)))
}

#[test]
fn lost_intervals_are_grey_and_the_rest_stays_in_place() {
    for (process, coding) in [KINDS[0], KINDS[2]] {
        let clean = photo(process, coding, ROW);
        let at = restarts(&clean);
        for (first, count) in [(3, 1), (6, 2), (9, 5), (29, 1)] {
            let file = replace(&clean, at[first]..at[first + count], &[]);
            let (jpeg, lost) = (read(&file), first + 1..first + 1 + count);
            assert_eq!(differing_rows(&jpeg, &read(&clean)), Vec::from_iter(lost.clone()));
            let luma = &jpeg.coefficients().unwrap().components[0].plane;
            assert!(lost.into_iter().all(|row| luma.row(2 * row) == [Block::ZERO; 64]));
            assert_eq!(jpeg.warning, Some(Warning::Damaged));
            assert!(round_trip(&file).literals.len() < 16);
        }
    }
}

#[test]
fn a_lost_interval_of_a_progressive_scan_spoils_only_its_own_row() {
    for (process, coding) in [KINDS[1], KINDS[3]] {
        let clean = photo(process, coding, ROW);
        let at = restarts(&clean);
        let file = replace(&clean, at[3]..at[4], &[]);
        assert_eq!(differing_rows(&read(&file), &read(&clean)), [4]);
        round_trip(&file);
    }
}

#[test]
fn a_repeated_interval_is_passed_over() {
    for (process, coding) in KINDS {
        let clean = photo(process, coding, ROW);
        let at = restarts(&clean);
        for first in [3, 7] {
            let file = replace(&clean, at[first]..at[first], &clean[at[first]..at[first + 1]]);
            assert_eq!(differing_rows(&read(&file), &read(&clean)), []);
            round_trip(&file);
        }
    }
}

#[test]
fn markers_that_count_from_one_mean_no_loss() {
    let clean = photo(KINDS[0].0, KINDS[0].1, ROW);
    let file = change_restarts(&clean, |_, code| vec![0xff, 0xd0 + (code + 1) % 8]);
    assert!(read(&file) == read(&clean));
}
