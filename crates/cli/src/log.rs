//! Showing the libraries' spans, if `JPAK_LOG` asks for them.

use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::Uptime;

use crate::terminal::say;

/// Each span is printed as it closes, with its time.
pub(crate) fn start() {
    let Some(filter) = std::env::var_os("JPAK_LOG").filter(|it| !it.is_empty()) else { return };
    match EnvFilter::try_new(filter.to_string_lossy()) {
        Ok(filter) => tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_span_events(FmtSpan::CLOSE)
            .with_timer(Uptime::default())
            .with_writer(std::io::stderr)
            .log_internal_errors(false)
            .init(),
        Err(error) => say(&format!("jpak: warning: JPAK_LOG is ignored: {error}")),
    }
}
