//! The files that other programs read.

pub mod csv;
pub mod isc;
pub mod star;

use pasquill::{Error, ErrorKind, Output, Records, Result};

/// A column that a file cannot be written without.
fn needed<'a>(records: &'a Records, name: &str, file: &str) -> Result<&'a Output> {
    records
        .get(name)
        .ok_or_else(|| Error::new(ErrorKind::Missing, format!("{file} needs {name}, and this run has none")))
}
