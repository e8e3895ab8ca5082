//! Files are written beside the output folder and moved in together, so a failed run changes nothing.

use super::held;
use pasquill::{Engine, Error, ErrorKind, Result};
use pasquill_analysis::engine::Open;
use pasquill_base::notice::ToArgument;
use pasquill_base::{Raise, notice};
use pasquill_formats::write::{MANIFEST, temporary};
use pasquill_report::{Language, Report};
use rayon::prelude::*;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

/// Where and how results are written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The folder, which is made if need be.
    pub folder: PathBuf,
    /// The words definition for the report and the workbook: `en`, `zh`, or one of a pack.
    pub language: String,
    /// Whether to write each chart as a PNG too. It needs the feature `png`, which is on by default.
    pub png: bool,
    /// Whether to write the report for Word too. It needs the same feature.
    pub docx: bool,
}

impl Output {
    /// Output to this folder, in English.
    pub fn new(folder: impl Into<PathBuf>) -> Output {
        Output { folder: folder.into(), language: "en".into(), png: false, docx: false }
    }
}

/// Collects results so that the failure reported is the first, whichever thread met one first.
pub fn in_order<T: Send>(results: impl IndexedParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

pub struct Staging<'a> {
    output: &'a Output,
    language: Language,
    temporary: tempfile::TempDir,
    files: Mutex<Vec<String>>,
}

fn cannot_write_to(folder: &Path, cause: impl ToArgument) -> Error {
    Error::of(ErrorKind::Io, notice!(cannot_write_to, folder, cause))
}

impl<'a> Staging<'a> {
    pub fn new(engine: &Engine, output: &'a Output) -> Result<Self> {
        let folder = &output.folder;
        if folder.exists() && !folder.is_dir() {
            return Err(cannot_write_to(folder, notice!(is_a_file)));
        }
        held::ensure_none_is_open(folder)?;
        let language = Language::load(engine.catalog(), &output.language)?;
        let temporary = temporary::folder_near(folder)
            .map_err(|cause| cannot_write_to(folder, &cause).caused_by(cause))?;
        temporary::discard_on_interrupt(temporary.path());
        Ok(Staging { output, language, temporary, files: Mutex::default() })
    }

    pub fn language(&self) -> &Language {
        &self.language
    }

    pub fn destination(&self, name: &str) -> PathBuf {
        self.output.folder.join(name)
    }

    /// Whether the folder has a file of this name that the last run did not write.
    pub fn is_foreign(&self, name: &str) -> bool {
        let listed = fs::read_to_string(self.destination(MANIFEST)).unwrap_or_default();
        self.destination(name).symlink_metadata().is_ok() && listed.lines().all(|written| written != name)
    }

    /// Fails if the output would replace or take away one of these files.
    pub fn spare<'p>(&self, inputs: impl IntoIterator<Item = &'p str>) -> Result<()> {
        let listed = fs::read_to_string(self.destination(MANIFEST)).unwrap_or_default();
        let files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        let touched = files.iter().map(String::as_str).chain(listed.lines());
        let touched: Vec<PathBuf> =
            touched.filter_map(|name| self.destination(name).canonicalize().ok()).collect();
        for path in inputs {
            if Path::new(path).canonicalize().is_ok_and(|input| touched.contains(&input)) {
                return Err(cannot_write_to(&self.output.folder, notice!(would_replace_input, path)));
            }
        }
        Ok(())
    }

    /// For files that are not output themselves.
    pub(super) fn scratch(&self) -> &Path {
        self.temporary.path()
    }

    pub(super) fn failure(&self, name: &str, cause: io::Error) -> Error {
        held::failure(&self.output.folder.join(name), cause)
    }

    /// Where a file of the output waits. It is listed from now on.
    pub(super) fn waiting(&self, name: &str) -> Result<PathBuf> {
        let path = self.scratch().join("new").join(name);
        if path.exists() {
            return Err(Error::input(notice!(file_name_taken, name)));
        }
        // Not `create_dir_all` from the top: after an interrupt the temporary folder must stay gone.
        let folders: Vec<&Path> =
            path.ancestors().skip(1).take_while(|folder| *folder != self.scratch()).collect();
        for folder in folders.into_iter().rev() {
            if let Err(cause) = fs::create_dir(folder)
                && !folder.is_dir()
            {
                return Err(self.failure(name, cause));
            }
        }
        self.files.lock().unwrap_or_else(PoisonError::into_inner).push(name.to_owned());
        Ok(path)
    }

    pub fn add(&self, name: &str, content: &[u8]) -> Result<()> {
        fs::write(self.waiting(name)?, content).map_err(|cause| self.failure(name, cause))
    }

    pub fn add_json(&self, summary: &impl serde::Serialize) -> Result<()> {
        const NAME: &str = "summary.json";
        let file = fs::File::create(self.waiting(NAME)?);
        let written = file.and_then(|file| {
            pasquill_report::write_json(std::io::BufWriter::with_capacity(1 << 16, file), summary)
        });
        written.map_err(|cause| self.failure(NAME, cause))
    }

    /// `folder` is empty, or ends in a slash.
    pub fn add_report(&self, folder: &str, report: &Report) -> Result<()> {
        self.add(&format!("{folder}report.html"), report.html().as_bytes())?;
        self.add(&format!("{folder}tables.xlsx"), &report.xlsx()?)?;
        if self.output.docx {
            self.add(&format!("{folder}report.docx"), &report.docx(&self.language)?)?;
        }
        in_order(report.charts().into_par_iter().map(|chart| {
            self.add(&format!("{folder}charts/{}.svg", chart.name), chart.svg.as_bytes())?;
            if self.output.png {
                self.add(&format!("{folder}charts/{}.png", chart.name), &chart.png()?)?;
            }
            Ok(())
        }))?;
        Ok(())
    }

    /// Moves the files into place, and takes away those of the last run that have not been written again. If any
    /// move fails, all are undone.
    pub fn commit(self) -> Result<()> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner).clone();
        files.sort();
        files.dedup();
        self.add(MANIFEST, files.join("\n").as_bytes())?;
        files.push(MANIFEST.into());
        let folder = &self.output.folder;
        let listed = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
        let stale: Vec<&str> = listed
            .lines()
            .filter(|name| is_inside(folder, name) && files.iter().all(|new| new != name))
            .collect();

        let _lock = temporary::unfinished();
        let mut moves = Moves::default();
        let outcome = self.replace(&files, &stale, &mut moves);
        if outcome.is_err() {
            moves.undo();
        }
        for name in stale {
            for part in folders_of(name).skip(1) {
                // Only folders that are now empty go.
                _ = fs::remove_dir(folder.join(part));
            }
        }
        outcome
    }

    fn replace(&self, files: &[String], stale: &[&str], moves: &mut Moves) -> Result<()> {
        // These go first: where names ignore case, a stale name may also be a new file's.
        for name in stale {
            self.set_aside(name, moves)?;
        }
        for name in files {
            if let Some(link) = folders_of(name)
                .skip(1)
                .map(|part| self.output.folder.join(part))
                .find(|part| part.is_symlink())
            {
                return Err(cannot_write_to(&link, notice!(is_a_link)));
            }
            self.set_aside(name, moves)?;
            moves
                .make(self.scratch().join("new").join(name), self.output.folder.join(name))
                .map_err(|cause| self.failure(name, cause))?;
        }
        Ok(())
    }

    fn set_aside(&self, name: &str, moves: &mut Moves) -> Result<()> {
        let place = self.output.folder.join(name);
        if place.is_file() {
            moves
                .make(place, self.scratch().join("old").join(name))
                .map_err(|cause| self.failure(name, cause))?;
        }
        Ok(())
    }
}

/// A relative path, and each folder that it lies in.
fn folders_of(name: &str) -> impl Iterator<Item = &Path> {
    Path::new(name).ancestors().filter(|part| !part.as_os_str().is_empty())
}

/// The manifest may have been edited, and must not lead out of the folder.
fn is_inside(folder: &Path, name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        && folders_of(name).all(|part| !folder.join(part).is_symlink())
}

/// Each file that has been moved: from where, and to where.
#[derive(Default)]
struct Moves(Vec<(PathBuf, PathBuf)>);

impl Moves {
    fn make(&mut self, from: PathBuf, to: PathBuf) -> io::Result<()> {
        if let Some(folder) = to.parent() {
            fs::create_dir_all(folder)?;
        }
        fs::rename(&from, &to)?;
        self.0.push((from, to));
        Ok(())
    }

    fn undo(self) {
        for (from, to) in self.0.into_iter().rev() {
            _ = fs::rename(to, from);
        }
    }
}
