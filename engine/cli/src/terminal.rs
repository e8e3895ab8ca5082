//! Results go to standard output, and messages to standard error. Neither may panic.

use crate::language::chosen;
use indexmap::IndexMap;
use indicatif::{ProgressBar, ProgressStyle};
use pasquill::{Error, Result};
use pasquill_base::{Glossary, Notice, Raise, notice};
use pasquill_jobs::Request;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::Arc;

fn cannot_print(cause: std::io::Error) -> Error {
    Error::of(pasquill::ErrorKind::Io, notice!(cannot_write_to, folder = "standard output", cause))
}

fn printed(written: std::io::Result<()>) -> Result<()> {
    match written {
        // A reader that has had enough, such as `head`, is no failure.
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(cannot_print(cause)),
        _ => Ok(()),
    }
}

pub fn print(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    printed(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    printed(pasquill_report::write_json(BufWriter::with_capacity(1 << 16, std::io::stdout().lock()), value))
}

pub fn say(message: &str) {
    // Text from a file must not be able to drive the terminal.
    _ = writeln!(std::io::stderr(), "{}", message.replace(|c: char| c.is_control() && c != '\n', " "));
}

pub fn say_error(error: &Error) {
    say(&chosen().error(error));
}

pub fn warn_of(warning: &Notice) {
    say(&chosen().notice(&notice!(warning_line, warning)));
}

/// The warnings about one station.
pub struct Warned<'a> {
    pub station: Option<&'a str>,
    pub warnings: &'a [String],
    pub glossary: &'a Glossary,
}

/// Says each warning once, with the stations that it is about unless it is about all.
pub fn warn<'a>(stations: impl IntoIterator<Item = Warned<'a>>) {
    let unnamed = chosen().notice(&notice!(unnamed));
    let mut warned: IndexMap<Notice, Vec<&str>> = IndexMap::new();
    let mut count = 0;
    for Warned { station, warnings, glossary } in stations {
        count += 1;
        for warning in warnings {
            warned.entry(glossary.notice(warning)).or_default().push(station.unwrap_or(&unnamed));
        }
    }
    for (warning, names) in warned {
        if names.len() == count {
            warn_of(&warning);
        } else {
            warn_of(&notice!(within, context = names.join(", "), notice = warning));
        }
    }
}

/// Does some work, with a progress bar if it has much to read and a person is watching.
pub fn with_progress<T>(mut request: Request, work: impl FnOnce(&Request) -> T) -> T {
    const LONG_READ: u64 = 8 << 20;
    let size: u64 = request.inputs.iter().map(|input| input.size()).sum();
    if size < LONG_READ || !std::io::stderr().is_terminal() {
        return work(&request);
    }
    let style = ProgressStyle::with_template("{wide_bar} {bytes} / {total_bytes}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(size).with_style(style);
    let shown = bar.clone();
    // Rows out of order are read a second time, and the bar starts again.
    request.progress = Some(Arc::new(move |count| shown.set_position(shown.position() % size + count)));
    let result = work(&request);
    bar.finish_and_clear();
    result
}
