//! `jpak info`

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use jpak::share::PublicInfo;
use jpak::{ArchiveInfo, Dictionary, FileKind, JpegInfo, Limits, ThesisInfo};
use jpak_files::Source;
use serde::Serialize;

use crate::explain::explain;
use crate::input;
use crate::report::{CodingFacts, Failure, percent_saved};
use crate::terminal::print_json;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A JPEG, a public part, an archive or a dictionary; `-` reads standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Refuse a file longer than this
    #[arg(long, value_name = "SIZE", value_parser = crate::values::size)]
    max_bytes: Option<u64>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let facts = describe(&Source::named(&args.file), args.max_bytes);
    if let (Err(error), true) = (&facts, args.json) {
        let (message, code) = explain(error);
        print_json(&Failure {
            input: args.file.to_string_lossy(),
            error: &message,
            code,
            facts: None,
        })?;
    }
    let facts = facts.with_context(|| args.file.display().to_string())?;
    if args.json {
        print_json(&facts)?;
    } else if let serde_json::Value::Object(facts) = serde_json::to_value(facts)? {
        let width = facts.keys().map(String::len).max().unwrap_or(0);
        for (key, value) in &facts {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            writeln!(io::stdout(), "{:width$}  {text}", key.replace('_', " "))?;
        }
    }
    Ok(ExitCode::SUCCESS)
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

fn describe(source: &Source, max_bytes: Option<u64>) -> Result<Facts> {
    let kinds = [FileKind::Jpeg, FileKind::Archive, FileKind::Dictionary];
    let opened = input::open(source, &kinds)?;
    if FileKind::of(opened.start()) == Some(FileKind::Archive) && max_bytes.is_none() {
        return Ok(Facts::Archive(ArchiveFacts::of(opened.read_or_stream(0)?.reader())?));
    }
    let file = opened.read(max_bytes.unwrap_or(Limits::default().archive_bytes()))?.into_bytes();
    Ok(match (FileKind::of(&file), PublicInfo::read(&file)) {
        (Some(FileKind::Archive), _) => Facts::Archive(ArchiveFacts::of(&file[..])?),
        (Some(FileKind::Dictionary), _) => Facts::Dictionary(DictionaryFacts::of(&file)?),
        (_, Some(public)) => {
            Facts::Public { jpeg: JpegFacts::of(&file)?, secret_bytes: public.secret_bytes }
        }
        (_, None) => Facts::Jpeg(JpegFacts::of(&file)?),
    })
}

#[derive(Serialize)]
struct JpegFacts {
    bytes: usize,
    width: u32,
    height: u32,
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
            width: info.width,
            height: info.height,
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
    stripes: usize,
    picture_bytes: u64,
    structure_bytes: u64,
    literal_bytes: u64,
    recovery_bytes: u64,
    #[serde(flatten)]
    thesis: Option<ThesisFacts>,
}

impl ArchiveFacts {
    fn of(archive: impl Read) -> Result<Self> {
        let mut limits = Limits::default();
        limits.bytes = u64::MAX;
        let info = ArchiveInfo::read_stream(archive, &limits)?;
        Ok(Self {
            coding: CodingFacts::new(info.coding, None, info.dictionary),
            model: info.model,
            format: info.format,
            bytes: info.archive_bytes,
            original_bytes: info.original_bytes,
            original_xxh3: format!("{:016x}", info.original_checksum),
            percent_saved: rounded(percent_saved(info.original_bytes, info.archive_bytes)),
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
