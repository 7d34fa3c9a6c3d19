//! A seeded campaign of damage to archives.

mod kinds;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use jpak::codec::{self, Image, Pixels};
use jpak::{Decoder, Encoder, Limits, Method, Options, Recovery, Threads};
use rayon::prelude::*;

use crate::corpus::Corpus;
use crate::table::Table;
use kinds::Injury::{self, *};

/// The explicit amount of recovery data that is tried.
const PERCENT: f64 = 5.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    corpus: Corpus,
    /// The injuries of each kind, which are spread over the photos
    #[arg(long, default_value_t = 675)]
    count: usize,
    /// The method of the archives
    #[arg(long, default_value = "balanced", value_parser = |name: &str| Method::from_name(name).ok_or("no such method"))]
    method: Method,
    /// Chooses the injuries
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    repaired: usize,
    salvaged: usize,
    refused: usize,
    /// Other bytes were called exact, or rows that were not called lost are wrong.
    wrong: usize,
    /// The sum of the shares of rows that are right.
    rows: f64,
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            repaired: a.repaired + b.repaired,
            salvaged: a.salvaged + b.salvaged,
            refused: a.refused + b.refused,
            wrong: a.wrong + b.wrong,
            rows: a.rows + b.rows,
        })
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let percent = Recovery::percent(PERCENT).context("it is no percentage")?;
    let plans: [(String, Recovery, &[Injury]); 3] = [
        (
            "No recovery data".into(),
            Recovery::NONE,
            &[Bit, EdgeBit, LastBytesCut, BytesAdded, Zeros, TenthCut],
        ),
        ("As with --rm".into(), Recovery::STANDARD, &[Bit, Sector, Zeros, TenthCut]),
        (format!("--recovery {PERCENT}"), percent, &[EdgeBit, Run, Sectors, RunCut, TenthCut]),
    ];
    let rows = Vec::from_iter(
        plans
            .iter()
            .enumerate()
            .flat_map(|(plan, it)| it.2.iter().map(move |&injury| (plan, injury))),
    );
    let (photos, mut random) = (args.corpus.photos()?, Rng::with_seed(args.seed));
    let (mut tallies, mut sizes) = (vec![Vec::new(); rows.len()], vec![Vec::new(); plans.len()]);
    for photo in &photos {
        let original = photo.read()?;
        let picture =
            codec::decode(&original, &Limits::default()).context(photo.name.clone())?.image;
        let archive = |plan: &(_, Recovery, _)| {
            let mut options = Options::new(args.method);
            options.recovery = plan.1;
            Ok(Encoder::new(options).compress(&original)?.archive)
        };
        let archives = plans.iter().map(archive).collect::<Result<Vec<_>>>()?;
        sizes
            .iter_mut()
            .zip(&archives)
            .for_each(|(sizes, archive)| sizes.push(archive.len() as f64));
        for (&(plan, injury), tallies) in rows.iter().zip(&mut tallies) {
            let (sound, seeds) =
                (&archives[plan], (0..args.count.div_ceil(photos.len())).map(|_| random.fork()));
            tallies.par_extend(Vec::from_iter(seeds).into_par_iter().map(|mut random| {
                let mut archive = sound.clone();
                injury.inflict(
                    &mut archive,
                    (sound.len() as f64 * PERCENT / 200.0) as usize,
                    &mut random,
                );
                judge(&archive, sound, &picture)
            }));
        }
    }

    let mut table = Table::new([
        "Archive, injury",
        "Injuries",
        "Repaired",
        "Salvaged",
        "Refused",
        "Wrong",
        "Rows right",
    ]);
    for (&(plan, injury), tallies) in rows.iter().zip(&tallies) {
        let Tally { repaired, salvaged, refused, wrong, rows } = tallies.iter().copied().sum();
        let counts =
            [tallies.len(), repaired, salvaged, refused, wrong].map(|count| count.to_string());
        let rows = format!("{:.1}%", 100.0 * rows / tallies.len() as f64);
        table.row(
            &format!("{}, {}", plans[plan].0, injury.name()),
            counts.into_iter().chain([rows]),
        );
    }
    println!("{table}");
    for (plan, with) in plans.iter().zip(&sizes).skip(1) {
        let most =
            with.iter().zip(&sizes[0]).map(|(with, without)| with / without).fold(1.0, f64::max);
        let all = with.iter().sum::<f64>() / sizes[0].iter().sum::<f64>();
        println!(
            "{}: {:.2}% larger in all, and at most {:.2}%",
            plan.0,
            100.0 * (all - 1.0),
            100.0 * (most - 1.0)
        );
    }
    let wrong = tallies.into_iter().flatten().sum::<Tally>().wrong;
    ensure!(wrong == 0, "{wrong} results were wrong");
    Ok(())
}

/// An archive that is repaired must be the `sound` one, whose original has this `picture`.
fn judge(archive: &[u8], sound: &[u8], picture: &Image) -> Tally {
    let (decoder, mut file, nothing) =
        (Decoder::default().with_threads(Threads::new(1)), Vec::new(), Tally::default());
    let wrong = Tally { wrong: 1, ..nothing };
    if let Ok((repaired, restored)) = decoder.repair(archive) {
        let is_right = repaired == sound && restored.mended.is_some() == (archive != sound);
        return if is_right { Tally { repaired: 1, rows: 1.0, ..nothing } } else { wrong };
    }
    let Ok(Some(salvaged)) = decoder.salvage(archive, &mut file) else {
        return Tally { refused: 1, ..nothing };
    };
    let Ok(decoded) = codec::decode(&file, &Limits::default()) else { return wrong };
    let (height, image) = (picture.size().1, decoded.image);
    let is_same = |y: usize| match (picture.pixels(), image.pixels()) {
        (Pixels::U8(a), Pixels::U8(b)) => {
            a.chunks(a.len() / height).nth(y) == b.chunks(a.len() / height).nth(y)
        }
        (Pixels::U16(a), Pixels::U16(b)) => {
            a.chunks(a.len() / height).nth(y) == b.chunks(a.len() / height).nth(y)
        }
        _ => false,
    };
    // Upsampling blends the row beside a lost one with it.
    let is_lost =
        |y: u32| salvaged.lost_rows.iter().any(|rows| y + 1 >= rows.start && y <= rows.end);
    let is_honest = salvaged.height.is_none()
        || decoded.warning.is_none() && (0..height).all(|y| is_lost(y as u32) || is_same(y));
    let rows = (0..height).filter(|&y| is_same(y)).count() as f64 / height as f64;
    if is_honest { Tally { salvaged: 1, rows, ..nothing } } else { wrong }
}
