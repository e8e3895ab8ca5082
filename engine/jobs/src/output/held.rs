//! Files that another program holds open, which Windows then lets no one replace.

use pasquill::{Error, ErrorKind, Result};
use pasquill_base::{Raise, notice};
use pasquill_formats::write::MANIFEST;
use std::path::Path;
use std::{fs, io};

fn is_held(cause: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && matches!(cause.raw_os_error(), Some(SHARING_VIOLATION | LOCK_VIOLATION))
}

pub fn failure(path: &Path, cause: io::Error) -> Error {
    if !is_held(&cause) {
        return Error::writing(path, cause);
    }
    Error::of(ErrorKind::Io, notice!(held_open, path)).with_help(notice!(close_the_file)).caused_by(cause)
}

/// Tries the last run's files before any work is done, since all of them are to be replaced or removed.
pub fn ensure_none_is_open(folder: &Path) -> Result<()> {
    if !cfg!(windows) {
        return Ok(());
    }
    let listed = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    for path in listed.lines().map(|name| folder.join(name)).filter(|path| path.is_file()) {
        if let Err(cause) = fs::OpenOptions::new().write(true).open(&path)
            && is_held(&cause)
        {
            return Err(failure(&path, cause));
        }
    }
    Ok(())
}
