//! A split with scouts gives the stripes and the recipe of one without, whatever the file.

#[allow(dead_code)]
#[path = "codec/support.rs"]
mod support;

use jpak_jpeg_file::exact::{Cut, Next, Splitter};
use jpak_jpeg_file::{Coding, Jpeg, Limits, Planes, Process, Tables};
use support::{BASELINE, GREY, Random, SOS, YUV420};

#[derive(PartialEq)]
struct Split {
    stripes: Vec<Planes>,
    structure: Vec<u8>,
    literals: Vec<u8>,
    has_noise: bool,
}

/// Scouts as many stretches before each stripe as `scouted` says. Also counts the unread stripes.
fn split(
    mut splitter: Splitter<'_>,
    stretch: usize,
    mut scouted: impl FnMut() -> usize,
) -> (Split, usize) {
    let scouts = splitter.scouts(stretch);
    let (mut stripe, mut stripes, mut unread) = (Planes::default(), Vec::new(), 0);
    loop {
        (0..scouted()).all(|_| scouts.scout());
        match splitter.next_with(&scouts, &mut stripe) {
            Some(Next::Read) => {}
            Some(Next::Unread(rest)) => {
                rest.read(&mut stripe);
                unread += 1;
            }
            None => break,
        }
        stripes.push(stripe.clone());
    }
    assert!(!scouts.scout(), "scouts go on behind the splitter");
    let recipe = splitter.finish();
    let (structure, has_noise) = (recipe.structure().to_vec(), recipe.has_noise());
    let literals = recipe.literals().flatten().copied().collect();
    (Split { stripes, structure, literals, has_noise }, unread)
}

/// Gives the number of stripes that were left unread.
#[track_caller]
fn compare(file: &[u8], random: &mut Random) -> usize {
    let (cut, is_wary) = (Cut::new(random.pick(&[1, 2, 3]), 1), random.below(4) == 0);
    let splitter = || {
        let splitter = Splitter::new(file, cut, &Limits::default()).unwrap();
        if is_wary { splitter.wary() } else { splitter }
    };
    let (stretch, most) = (random.pick(&[200, 1000, 4096]), random.pick(&[3, 1000, 1000]));
    let (alone, _) = split(splitter(), stretch, || 0);
    let (helped, unread) = split(splitter(), stretch, || 1 + random.below(most));
    assert!(helped == alone, "stretches of {stretch} bytes change the split");
    unread
}

/// The photo and random pictures, with and without restart markers.
fn files(random: &mut Random) -> Vec<Vec<u8>> {
    let mut files = vec![BASELINE.to_vec()];
    files.extend([1, 7, 64, 1500].map(|it| support::photo(Process::Baseline, Coding::Huffman, it)));
    for (factors, restart_interval) in [(GREY, 0), (GREY, 3), (YUV420, 0), (YUV420, 5)] {
        let header = support::header((203, 330), factors, Process::Baseline, Coding::Huffman);
        let tables = random.pick(&[Tables::Standard, Tables::Optimal]);
        let options =
            support::options(|o| (o.tables, o.restart_interval) = (tables, restart_interval));
        files.push(support::write(&Jpeg::new(support::frame(&header, random)), &options));
    }
    files
}

fn damage(file: &mut Vec<u8>, random: &mut Random) {
    let start = support::markers(file, |code| code == SOS).pop().unwrap_or(0) + 20;
    if file.len() < start + 100 {
        return;
    }
    let (restarts, anywhere) = (support::restarts(file), start + random.below(file.len() - start));
    let marker = if restarts.is_empty() { anywhere } else { random.pick(&restarts) };
    let at = random.pick(&[anywhere, marker]).clamp(start, file.len() - 2);
    let end = file.len().min(at + random.pick(&[1, 2, 2, 40, 700, 3000]));
    let restart = [0xff, 0xd0 + random.below(8) as u8];
    match random.below(9) {
        0 => file[at - 1] ^= 1 << random.below(8),
        1 => file.truncate(end),
        2 => file[at..end].fill(random.pick(&[0, 0x55, 0xd3, 0xff])),
        3 => drop(file.drain(at..end)),
        4 => drop(file.splice(at..at, file[at..end].to_vec())),
        5 => drop(file.splice(at..at, restart)),
        6 => drop(file.splice(at..at + 2, restart)),
        7 => drop(file.splice(at..at, [0xff])),
        _ => drop(file.splice(at..end, random.bytes(end - at))),
    }
}

#[test]
fn whole_files_split_alike() {
    let mut random = Random(1);
    for file in files(&mut random) {
        assert!((0..4).map(|_| compare(&file, &mut random)).sum::<usize>() > 0);
        assert!(compare(&file.repeat(2), &mut random) + compare(&file, &mut random) > 0);
    }
}

#[test]
fn damaged_files_split_alike() {
    let (mut random, mut unread) = (Random(2), 0);
    for file in files(&mut random) {
        for _ in 0..25 {
            let mut file = file.clone();
            (0..=random.below(4)).for_each(|_| damage(&mut file, &mut random));
            unread += compare(&file, &mut random);
        }
    }
    assert!(unread > 1000, "{unread}");
}

#[test]
fn odd_padding_and_markers_split_alike() {
    let (mut random, file) = (Random(3), support::photo(Process::Baseline, Coding::Huffman, 5));
    // The last bit before a marker is nearly always padding.
    let mut padded = file.clone();
    support::restarts(&file).iter().skip(40).for_each(|&at| padded[at - 1] &= 0xfe);
    let changed = |change: fn(usize, u8) -> Vec<u8>| support::change_restarts(&file, change);
    for file in [
        padded,
        changed(|_, code| vec![0xff, 0xff, code]),
        changed(|index, code| [0xff, code].repeat(index % 29 % 3)),
        changed(|index, code| vec![0xff, if index < 70 { code } else { code ^ 4 }]),
    ] {
        assert!((0..6).map(|_| compare(&file, &mut random)).sum::<usize>() > 0);
    }
}
