//! The page as one file, under a policy that lets it run its own code and connect to nothing.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use base64::prelude::*;
use sha2::{Digest, Sha256};

use super::link::link;

/// In the order of the cascade.
const STYLES: [&str; 3] = ["base.css", "controls.css", "photos.css"];

/// Fills the `<!-- slots -->` of the `index.html` in `sources`.
pub(super) fn assemble(sources: &Path, package: &Path) -> Result<String> {
    let read = |name: &str| {
        let path = match name.strip_prefix("jpak/") {
            Some(name) => package.join(name),
            None => sources.join(name),
        };
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    };
    let locate = |name: String| match name.as_str() {
        "jpak" => "jpak/js/index.js".into(),
        // The full module restores too, and the page holds that one anyway.
        "jpak/built/restore.js" => "jpak/built/full.js".into(),
        _ => name,
    };
    // A browser hashes the text as it parsed it, whatever line ends the checkout has.
    let text = |name: &str| Ok(read(name)?.replace("\r\n", "\n"));
    let style = STYLES.iter().map(|name| text(&format!("style/{name}")));
    let style = style.collect::<Result<String>>()?;
    let (script, worker) =
        (link("main.js", &text, &locate)?, link("worker/main.js", &text, &locate)?);

    let policy = format!(
        "default-src 'none'; script-src {} 'wasm-unsafe-eval'; style-src {}; \
         img-src blob: data:; worker-src blob:; base-uri 'none'; form-action 'none'",
        hash(&script),
        hash(&style)
    );
    let mut page = text("index.html")?;
    for (slot, markup) in [
        ("policy", format!(r#"<meta http-equiv="Content-Security-Policy" content="{policy}" />"#)),
        ("style", element("style", "", &style)?),
        ("worker", element("script", r#" type="text/plain" id="worker""#, &worker)?),
        ("script", element("script", "", &script)?),
    ] {
        let slot = format!("<!-- {slot} -->");
        ensure!(page.matches(&slot).count() == 1, "index.html must have one {slot}");
        page = page.replace(&slot, &markup);
    }
    Ok(page)
}

fn element(name: &str, attributes: &str, text: &str) -> Result<String> {
    let lower = text.to_ascii_lowercase();
    let ends_early = lower.contains(&format!("</{name}")) || lower.contains("<!--");
    ensure!(!ends_early, "a {name} of the page has markup in it");
    Ok(format!("<{name}{attributes}>{text}</{name}>"))
}

fn hash(text: &str) -> String {
    format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text)))
}
