//! Data to read.

use pasquill::{Error, ErrorKind, Result};
use pasquill_base::{Raise, names, notice};
use pasquill_formats::frame::Frame;
use pasquill_formats::read::{DataFile, Location};
use pasquill_formats::write::temporary::discard_on_interrupt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use tempfile::{NamedTempFile, TempPath};

/// A data file, in any format that `docs/formats.md` lists.
#[derive(Clone)]
pub struct Input {
    pub(crate) file: DataFile,
    /// The file that a stream was copied to, which lasts as long as this does.
    _copy: Option<Arc<TempPath>>,
}

fn copy_to_disk(stream: &mut impl Read) -> io::Result<TempPath> {
    let mut copy = NamedTempFile::new()?;
    io::copy(stream, &mut copy)?;
    copy.flush()?;
    Ok(copy.into_temp_path())
}

impl Input {
    fn at(name: &str, location: Location) -> Input {
        Input { file: DataFile { name: name.to_owned(), location }, _copy: None }
    }

    /// A file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn path(path: impl AsRef<Path>) -> Result<Input> {
        let path = path.as_ref();
        let name = names::of_path(path);
        let metadata = path.metadata().map_err(|cause| Error::reading(path, cause))?;
        if metadata.is_file() {
            return Ok(Input::at(&name, Location::Disk(path.into())));
        }
        if metadata.is_dir() {
            let cause = notice!(is_a_folder);
            return Err(Error::of(ErrorKind::Io, notice!(cannot_read, path, cause)));
        }
        Input::stream(&name, std::fs::File::open(path).map_err(|cause| Error::reading(path, cause))?)
    }

    /// The same, but one that is not there fails only when it is read.
    pub(crate) fn path_or_absent(path: &str) -> Result<Input> {
        if Path::new(path).exists() {
            Input::path(path)
        } else {
            Ok(Input::at(path, Location::Disk(path.into())))
        }
    }

    /// Data in memory, under a name for messages.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Input {
        Input::at(name, Location::Memory(content.into().into()))
    }

    /// A stream such as standard input. It is copied to a temporary file, since rows out of order need a second reading.
    ///
    /// # Errors
    /// If it cannot be read or copied.
    pub fn stream(name: &str, mut stream: impl Read) -> Result<Input> {
        let failure = |cause| Error::of(ErrorKind::Io, notice!(cannot_copy, name, cause)).caused_by(cause);
        let path = copy_to_disk(&mut stream).map_err(failure)?;
        discard_on_interrupt(&path);
        let input = Input::at(name, Location::Disk(path.to_path_buf()));
        Ok(Input { _copy: Some(Arc::new(path)), ..input })
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.file.size()
    }
}

/// For the Python package's frames. `Frame` is no part of the API.
impl From<Frame> for Input {
    fn from(frame: Frame) -> Input {
        Input::at("data", Location::Frame(Arc::new(frame)))
    }
}
