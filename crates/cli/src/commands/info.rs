//! `jpak info`

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use jpak::share::PublicInfo;
use jpak::{ArchiveInfo, Decoder, Dictionary, Exif, FileKind, JpegInfo, Limits, ThesisInfo};
use jpak_files::{Found, Input, Inputs, Source};
use serde::Serialize;

use super::dictionary::DictionaryFile;
use crate::explain::explain;
use crate::input::{self, HELD, WrongKind};
use crate::report::{CodingFacts, Failure, percent_saved};
use crate::terminal::{escape, print_json, say};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// JPEGs, public parts, archives and dictionaries, or folders with -r; `-` reads standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Go through folders. Files of other kinds are skipped, and symlinks are not followed
    #[arg(short, long)]
    recursive: bool,
    /// Print a JSON object for each file
    #[arg(long)]
    json: bool,
    /// Refuse a file longer than this
    #[arg(long, value_name = "SIZE", value_parser = crate::values::size)]
    max_bytes: Option<u64>,
    #[command(flatten)]
    dictionary: DictionaryFile,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let mut limits = Limits::default();
    limits.bytes = u64::MAX;
    let decoder = Decoder::new(limits).with_dictionaries(args.dictionary.load()?);
    let (inputs, mut status) = (Inputs::new(args.paths.clone(), args.recursive), ExitCode::SUCCESS);
    for found in inputs.search() {
        let (path, facts) = match found {
            Found::Source(source) => {
                (source.path().to_owned(), describe(&source, &decoder, args.max_bytes))
            }
            Found::Failed(path, error) => (path, Err(error.into())),
            _ => continue,
        };
        let input = path.to_string_lossy();
        match facts {
            Ok(facts) if args.json => print_json(&Line { input: Some(&input), facts })?,
            Ok(facts) => {
                print_table(&Line { input: (!inputs.is_single()).then_some(&input), facts })?
            }
            Err(error) if error.downcast_ref::<WrongKind>().is_some_and(|it| it.is_bystander) => {}
            Err(error) => {
                let (message, code) = explain(&error);
                say(&format!("jpak: {input}: {message}"));
                if args.json {
                    print_json(&Failure { input, error: &message, code, facts: None })?;
                }
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<&'a str>,
    #[serde(flatten)]
    facts: Facts,
}

fn print_table(line: &Line) -> Result<()> {
    let (facts, mut output) = (serde_json::to_value(line)?, io::stdout().lock());
    let facts = facts.as_object().into_iter().flatten();
    let width = facts.clone().map(|it| it.0.len()).max().unwrap_or(0);
    for (key, value) in facts {
        let text = value.as_str().map_or_else(|| value.to_string(), escape);
        writeln!(output, "{:width$}  {text}", key.replace('_', " "))?;
    }
    Ok(line.input.map_or(Ok(()), |_| writeln!(output))?)
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Facts {
    Jpeg(JpegFacts),
    #[serde(rename = "public part")]
    Public {
        #[serde(flatten)]
        jpeg: JpegFacts,
        secret_bytes: u64,
    },
    Archive(ArchiveFacts),
    Dictionary(DictionaryFacts),
}

fn describe(source: &Source, decoder: &Decoder, max_bytes: Option<u64>) -> Result<Facts> {
    let kinds = [FileKind::Jpeg, FileKind::Archive, FileKind::Dictionary];
    let opened = input::open(source, &kinds)?;
    if FileKind::of(opened.start()) == Some(FileKind::Archive) {
        let input = match max_bytes {
            Some(most) => opened.read(most),
            None => opened.read_or_stream(0),
        };
        return Ok(Facts::Archive(ArchiveFacts::of(&input?, decoder)?));
    }
    let file = opened.read(max_bytes.unwrap_or(Limits::default().archive_bytes()))?.into_bytes();
    Ok(match (FileKind::of(&file), PublicInfo::read(&file)) {
        (Some(FileKind::Dictionary), _) => Facts::Dictionary(DictionaryFacts::of(&file)?),
        (_, Some(public)) => {
            Facts::Public { jpeg: JpegFacts::of(&file)?, secret_bytes: public.secret_bytes }
        }
        (_, None) => Facts::Jpeg(JpegFacts::of(&file)?),
    })
}

/// What a listing of photos shows.
#[derive(Serialize, Default)]
struct PhotoFacts {
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    height: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    camera: Option<String>,
}

impl PhotoFacts {
    fn new(size: Option<(u32, u32)>, exif: Option<&Exif>) -> Self {
        let (width, height) = size.unzip();
        Self { width, height, date: exif.and_then(Exif::date), camera: exif.and_then(Exif::camera) }
    }

    /// Without an archive's dictionary, nothing is known.
    fn of(archive: impl Read + Seek, decoder: &Decoder) -> Option<Self> {
        let mut original = decoder.seekable(archive).ok()?;
        Some(Self::new(original.picture_size().ok()?, original.exif().ok()?.as_ref()))
    }
}

#[derive(Serialize)]
struct JpegFacts {
    bytes: usize,
    #[serde(flatten)]
    photo: PhotoFacts,
    process: String,
    entropy_coding: String,
    precision: u8,
    components: usize,
    sampling: String,
    scans: usize,
    restart_interval: u16,
    metadata_bytes: u64,
    trailing_bytes: u64,
}

impl JpegFacts {
    fn of(jpeg: &[u8]) -> Result<Self> {
        let info = JpegInfo::read(jpeg)?;
        let sampling: Vec<_> = info.sampling.iter().map(|(h, v)| format!("{h}x{v}")).collect();
        Ok(Self {
            bytes: jpeg.len(),
            photo: PhotoFacts::new(Some((info.width, info.height)), JpegInfo::exif(jpeg).as_ref()),
            process: info.process,
            entropy_coding: info.entropy_coding,
            precision: info.precision,
            components: sampling.len(),
            sampling: sampling.join(" "),
            scans: info.scans,
            restart_interval: info.restart_interval,
            metadata_bytes: info.metadata_bytes,
            trailing_bytes: info.trailing_bytes,
        })
    }
}

#[derive(Serialize)]
struct ArchiveFacts {
    #[serde(flatten)]
    coding: CodingFacts,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u8>,
    format: u8,
    bytes: u64,
    original_bytes: u64,
    original_xxh3: String,
    percent_saved: f64,
    #[serde(flatten)]
    photo: PhotoFacts,
    #[serde(flatten)]
    container: Option<ContainerFacts>,
    stripes: usize,
    picture_bytes: u64,
    structure_bytes: u64,
    literal_bytes: u64,
    recovery_bytes: u64,
    #[serde(flatten)]
    thesis: Option<ThesisFacts>,
}

impl ArchiveFacts {
    fn of(archive: &Input, decoder: &Decoder) -> Result<Self> {
        let (mut reader, mut start) = (archive.reader(), Vec::new());
        if archive.metadata().is_none() {
            // A pipe cannot be read again.
            reader.by_ref().take(HELD).read_to_end(&mut start)?;
        }
        let info = ArchiveInfo::read_stream(start.chain(reader), decoder.limits())?;
        let photo = match archive.metadata() {
            Some(_) => PhotoFacts::of(File::open(archive.path())?, decoder),
            None => PhotoFacts::of(Cursor::new(start), decoder),
        };
        Ok(Self {
            coding: CodingFacts::new(info.coding, None, info.dictionary),
            model: info.model,
            format: info.format,
            bytes: info.archive_bytes,
            original_bytes: info.original_bytes,
            original_xxh3: format!("{:016x}", info.original_checksum),
            percent_saved: rounded(percent_saved(info.original_bytes, info.archive_bytes)),
            photo: photo.unwrap_or_default(),
            container: (info.container)
                .map(|it| ContainerFacts { pictures: it.pictures, repeated_pictures: it.repeats }),
            stripes: info.stripes,
            picture_bytes: info.picture_bytes,
            structure_bytes: info.structure_bytes,
            literal_bytes: info.literal_bytes,
            recovery_bytes: info.recovery_bytes,
            thesis: info.thesis.map(ThesisFacts::of),
        })
    }
}

#[derive(Serialize)]
struct ContainerFacts {
    pictures: u64,
    repeated_pictures: u64,
}

#[derive(Serialize)]
struct ThesisFacts {
    #[serde(skip_serializing_if = "Option::is_none")]
    thresholds: Option<String>,
    dictionary_entries: usize,
    dictionary_centres: usize,
    dictionary_bytes: u64,
    public_bytes: u64,
    private_bytes: u64,
    blocks: u64,
    blocks_found: u64,
    blocks_near: u64,
    percent_found: f64,
}

impl ThesisFacts {
    fn of(info: ThesisInfo) -> Self {
        Self {
            thresholds: info.masks.map(|masks| masks.to_string()),
            dictionary_entries: info.entries,
            dictionary_centres: info.centres,
            dictionary_bytes: info.dictionary_bytes,
            public_bytes: info.public_bytes,
            private_bytes: info.private_bytes,
            blocks: info.blocks,
            blocks_found: info.blocks_found,
            blocks_near: info.blocks_near,
            percent_found: rounded(100.0 * info.blocks_found as f64 / info.blocks.max(1) as f64),
        }
    }
}

#[derive(Serialize)]
struct DictionaryFacts {
    id: String,
    bytes: usize,
    metadata_bytes: u64,
    banded_bytes: u64,
    whole_block_bytes: u64,
    thresholds: String,
    dictionary_entries: usize,
    dictionary_centres: usize,
}

impl DictionaryFacts {
    fn of(file: &[u8]) -> Result<Self> {
        let dictionary = Dictionary::from_bytes(file)?;
        let info = dictionary.info();
        Ok(Self {
            id: dictionary.id().to_string(),
            bytes: file.len(),
            metadata_bytes: info.metadata_bytes,
            banded_bytes: info.banded_bytes,
            whole_block_bytes: info.thesis_bytes,
            thresholds: info.masks.to_string(),
            dictionary_entries: info.entries,
            dictionary_centres: info.centres,
        })
    }
}

fn rounded(percent: f64) -> f64 {
    (percent * 100.0).round() / 100.0
}
