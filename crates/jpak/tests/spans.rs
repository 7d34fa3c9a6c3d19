//! The `tracing` spans. The test is alone in its process, since `tracing` remembers for all threads
//! whether anyone listened to a span's first use.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use jpak::{Encoder, Method, Options, Threads};
use tracing::span::{Attributes, Id};
use tracing_subscriber::Registry;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

/// Notes the path of each span from the root.
#[derive(Clone, Default)]
struct Paths(Arc<Mutex<Vec<String>>>);

impl Layer<Registry> for Paths {
    fn on_new_span(&self, _: &Attributes<'_>, id: &Id, context: Context<'_, Registry>) {
        let names = context.span_scope(id).unwrap().from_root().map(|span| span.name());
        self.0.lock().unwrap().push(Vec::from_iter(names).join("/"));
    }
}

fn paths(threads: Threads) -> Vec<String> {
    let (paths, encoder) = (Paths::default(), Encoder::new(Options::new(Method::Dict)));
    let photo = include_bytes!("../testdata/astronaut-large.jpg");
    let compress = || encoder.with_threads(threads).compress(photo).unwrap();
    tracing::subscriber::with_default(Registry::default().with(paths.clone()), compress);
    let mut paths = paths.0.lock().unwrap().clone();
    paths.sort();
    paths
}

#[test]
fn stages_lie_under_their_stripe_and_file_on_any_threads() {
    let alone = paths(Threads::new(1));
    let expected = [
        "compress",
        "compress/checksum",
        "compress/join",
        "compress/literals",
        "compress/read scans",
        "compress/search",
        "compress/stripe",
        "compress/stripe/literals",
        "compress/stripe/model",
        "compress/verify",
        "compress/verify/checksum",
        "compress/verify/join",
        "compress/verify/literals",
        "compress/verify/stripe",
        "compress/verify/stripe/model",
        "compress/verify/stripe/write scans",
    ];
    assert_eq!(BTreeSet::from_iter(alone.iter().map(String::as_str)), expected.into());
    assert_eq!(paths(Threads::new(4)), alone);
    assert_eq!(paths(Threads::default()), alone);
}
