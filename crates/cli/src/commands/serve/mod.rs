//! `jpak serve`

mod filesystem;
mod gate;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use dav_server::body::Body;
use dav_server::{DavHandler, DavMethodSet};
use hyper::body::Incoming;
use hyper::header::{CONTENT_SECURITY_POLICY, HeaderValue, X_CONTENT_TYPE_OPTIONS};
use hyper::server::conn::http1;
use hyper::{Request, Response};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::tree::TreeFlags;
use crate::terminal::say;
use crate::usage;
use gate::Gate;

/// Further clients wait, so that memory and open files are bounded.
const CONNECTIONS: usize = 128;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tree: TreeFlags,
    /// Where to listen. Any address but loopback needs a password, and TLS in front
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
    /// Ask for the password that is the first line of FILE, with any user name
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let gate = match &args.password_file {
        Some(path) => {
            let file = std::fs::read(path);
            let file = file.with_context(|| format!("cannot read {}", path.display()))?;
            Gate::with_password(&file).map_err(usage)?
        }
        None if args.listen.ip().to_canonical().is_loopback() => Gate::Loopback,
        None => return Err(usage("any address but loopback needs --password-file")),
    };
    let handler = DavHandler::builder()
        .filesystem(Box::new(filesystem::Shown(args.tree.view()?.into())))
        .methods(DavMethodSet::WEBDAV_RO)
        .hide_symlinks(false)
        .autoindex(true)
        .read_buf_size(256 << 10)
        .build_handler();
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_all().max_blocking_threads(TreeFlags::READERS).build()?;
    runtime.block_on(listen(args, Arc::new((gate, handler))))
}

async fn listen(args: &Args, site: Arc<(Gate, DavHandler)>) -> Result<ExitCode> {
    let listener = TcpListener::bind(args.listen)
        .await
        .with_context(|| format!("cannot listen on {}", args.listen))?;
    say(&format!("showing {} at http://{}/", args.tree.dir.display(), listener.local_addr()?));
    let room = Arc::new(Semaphore::new(CONNECTIONS));
    loop {
        let (place, site) = (room.clone().acquire_owned().await?, site.clone());
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        stream.set_nodelay(true).ok();
        tokio::spawn(async move {
            let service = hyper::service::service_fn(|request| answer(&site, request));
            // A connection that fails concerns only its client.
            http1::Builder::new()
                .timer(TokioTimer::new())
                .serve_connection(TokioIo::new(stream), service)
                .await
                .ok();
            drop(place);
        });
    }
}

async fn answer(
    (gate, handler): &(Gate, DavHandler),
    request: Request<Incoming>,
) -> Result<Response<Body>, Infallible> {
    let mut response = match gate.refusal(request.headers()) {
        Some(refusal) => refusal,
        None => handler.handle(request).await,
    };
    // A page or a drawing in the tree must not run scripts that could read the rest.
    let policy = "sandbox allow-same-origin allow-downloads; default-src 'self'; style-src 'unsafe-inline'; script-src 'none'";
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(policy));
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}
