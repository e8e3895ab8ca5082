//! Starting the workbench.

use super::bench::Bench;
use super::guard::Guard;
use super::routes;
use crate::language::chosen;
use crate::terminal::{print, say, warn_of};
use pasquill::{Engine, Error, ErrorKind, Result};
use pasquill_base::{Raise, notice};
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

fn cannot_serve(cause: io::Error) -> Error {
    Error::of(ErrorKind::Io, notice!(cannot_serve, cause)).caused_by(cause)
}

fn answer_requests(listener: TcpListener, router: axum::Router) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    // As deep as the main thread's, on which the commands run.
    const STACK_BYTES: usize = 8 << 20;
    let runtime =
        tokio::runtime::Builder::new_current_thread().thread_stack_size(STACK_BYTES).enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

/// Serves until the process is ended. Port 0 is any that is free.
pub fn serve(engine: Engine, packs: &[PathBuf], port: u16, opens_browser: bool) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(cannot_serve)?;
    let guard = listener.local_addr().and_then(Guard::new).map_err(cannot_serve)?;
    let bench = Bench::open(engine, packs)?;
    let address = guard.address();
    print(&format!("{address}\n"))?;
    say(&chosen().notice(&notice!(workbench_is_open)));
    if opens_browser {
        // Some launchers return only when the browser is closed.
        std::thread::spawn(move || {
            if let Err(cause) = open::that(address) {
                warn_of(&notice!(no_browser, cause));
            }
        });
    }
    answer_requests(listener, routes::router(bench, guard)).map_err(cannot_serve)
}
