//! However a raw file arranges its samples, the encoder finds the sensor's rows.

use super::*;

/// The runs that are chosen for a JPEG of these samples, and the bytes, which must decode.
fn code(samples: &[u16], count: usize, width: usize) -> (Vec<Run>, usize) {
    let planes = planes(samples, count, width);
    let (bytes, mut decoded) = (encode(&planes).unwrap(), planes.clone());
    decoded.iter_mut().for_each(|plane| plane.samples_mut().fill(0));
    decode(&bytes, &mut decoded).unwrap();
    assert!(decoded == planes);
    (survey::runs(level(), samples, count, width).unwrap(), bytes.len())
}

/// Upright parts of `sensor` of these widths, one after another.
fn slices(sensor: &SamplePlane, widths: &[usize]) -> Vec<u16> {
    let (mut samples, mut start) = (Vec::new(), 0);
    for &width in widths {
        (0..sensor.height()).for_each(|y| samples.extend(&sensor.row(y)[start..][..width]));
        start += width;
    }
    samples
}

#[test]
fn the_shape_of_the_jpeg_makes_no_difference() {
    let sensor = sensor(256, 192);
    let (runs, length) = code(sensor.samples(), 2, 128);
    assert_eq!(runs, [Run { period: 2, phases: 4, width: 128, rows: 192, panes: 1 }]);
    assert!(10 * length < 9 * crate::encode(&planes(sensor.samples(), 2, 128)).len());
    for (count, width) in [(1, 256), (1, 512), (2, 256), (2, 64), (4, 64)] {
        assert_eq!(
            code(sensor.samples(), count, width),
            (runs.clone(), length),
            "{count}, {width}"
        );
    }

    let cell = |at: usize| sensor.row(at / 512 * 2 + at / 2 % 2)[at / 4 % 128 * 2 + at % 2];
    let cells = Vec::from_iter((0..256 * 192).map(cell));
    // Half as many rows take a shorter varint.
    assert_eq!(code(&cells, 4, 128), (vec![Run { period: 4, rows: 96, ..runs[0] }], length - 1));
}

#[test]
fn stacked_tiles_are_put_side_by_side() {
    let sensor = sensor(384, 128);
    let (runs, length) = code(&slices(&sensor, &[64; 6]), 2, 32);
    assert_eq!(runs, [Run { period: 2, phases: 4, width: 192, rows: 128, panes: 6 }]);
    assert!(length <= code(sensor.samples(), 2, 192).1);
}

#[test]
fn slices_are_found_in_a_stripe_that_starts_within_a_row() {
    let sensor = sensor(1100, 200);
    let (runs, length) = code(&slices(&sensor, &[500, 600])[1100..], 4, 275);
    let large = Vec::from_iter(runs.iter().filter(|run| run.rows > 1).map(|run| run.pitch()));
    assert_eq!((runs[0].samples(), large), (400, vec![500, 600]));
    assert!(100 * length < 105 * code(sensor.samples(), 2, 550).1);
}

#[test]
fn gaps_between_values_cost_next_to_nothing() {
    let sensor = sensor(256, 192);
    let length = code(sensor.samples(), 2, 128).1;
    let scaled = Vec::from_iter(sensor.samples().iter().map(|sample| sample * 8));
    assert!(code(&scaled, 2, 128).1 < length + 64);
}

#[test]
fn a_photo_in_three_components_is_no_larger_than_with_the_first_coder() {
    let sensor = sensor(256, 256);
    let colour = |at: usize| sensor.row(at / 384 * 2 + at % 3 / 2)[at / 3 % 128 * 2 + at % 3 % 2];
    let samples = Vec::from_iter((0..3 * 128 * 128).map(colour));
    let (runs, length) = code(&samples, 3, 128);
    assert_eq!(runs, [Run { period: 3, phases: 3, width: 128, rows: 128, panes: 1 }]);
    assert!(length <= crate::encode(&planes(&samples, 3, 128)).len());
}

#[test]
fn small_stripes_uneven_planes_and_plain_drawings_are_left_to_the_first_coder() {
    assert_eq!(encode(&[]), None);
    assert_eq!(encode(&[sensor(128, 128)]), None);
    assert_eq!(encode(&[sensor(8, 8192)]), None);
    assert_eq!(encode(&[sensor(256, 256), sensor(128, 256)]), None);
    let boxes = SamplePlane::from_fn(256, 256, |x, y| ((x / 9 * 37) ^ (y / 7 * 91)) as u16 % 256);
    assert_eq!(encode(&[boxes]), None);
}
