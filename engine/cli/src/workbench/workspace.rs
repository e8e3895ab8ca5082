//! The temporary folder of the uploaded files and the last output. It is the process's working directory, so that
//! results name files as they do when the downloaded project is run.

use pasquill::{Error, Result};
use pasquill_base::{Raise, notice};
use pasquill_formats::write::{MANIFEST, temporary};
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

pub const UPLOAD_BYTES: u64 = 256 << 20;
const ALL_BYTES: u64 = 1 << 30;
const MOST_FILES: usize = 1_000;
const LONGEST_NAME: usize = 240;
const DATA: &str = "data";

pub struct Workspace {
    _folder: tempfile::TempDir,
    /// Each uploaded file's size, by its name.
    sizes: BTreeMap<String, u64>,
}

/// What Windows takes for a drive, a stream or a device, or would change.
fn is_special_on_windows(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let is_port = stem.len() <= 5
        && (stem.starts_with("COM") || stem.starts_with("LPT"))
        && stem.ends_with(char::is_numeric);
    let is_device = is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str());
    is_device || name.contains([':', '<', '>', '"', '|', '?', '*']) || name.ends_with(['.', ' '])
}

/// Fails unless it names a file directly in a folder.
pub fn ensure_plain(name: &str) -> Result<()> {
    let leads_elsewhere = name.starts_with('.') || name.contains(['/', '\\']);
    let is_unfit = name.is_empty() || name.len() > LONGEST_NAME || name.contains(char::is_control);
    if leads_elsewhere || is_unfit || cfg!(windows) && is_special_on_windows(name) {
        return Err(Error::input(notice!(not_a_file_name, name)));
    }
    Ok(())
}

fn private_folder() -> io::Result<tempfile::TempDir> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("pasquill-workbench-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.tempdir()?;
    temporary::discard_on_interrupt(folder.path());
    std::env::set_current_dir(folder.path())?;
    Ok(folder)
}

pub fn write(path: &Path, content: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)
        .and_then(|()| fs::write(path, content))
        .map_err(|cause| Error::writing(path, cause))
}

/// Every file below a folder, but for hidden ones.
fn files_below(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new(".").join(folder))? {
        let name = entry?.file_name();
        let path = folder.join(&name);
        if name.to_string_lossy().starts_with('.') {
            continue;
        }
        if path.is_dir() {
            files_below(&path, found)?;
        } else {
            found.push(path);
        }
    }
    Ok(())
}

fn zipped() -> io::Result<Vec<u8>> {
    let mut paths = Vec::new();
    files_below(Path::new(""), &mut paths)?;
    paths.sort();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for path in paths {
        archive.start_file_from_path(&path, zip::write::SimpleFileOptions::default())?;
        archive.write_all(&fs::read(&path)?)?;
    }
    Ok(archive.finish()?.into_inner())
}

impl Workspace {
    pub fn enter() -> Result<Workspace> {
        let folder = private_folder().map_err(|cause| Error::writing(std::env::temp_dir(), cause))?;
        Ok(Workspace { _folder: folder, sizes: BTreeMap::new() })
    }

    pub fn names(&self) -> Vec<&String> {
        self.sizes.keys().collect()
    }

    /// It replaces any file of its name.
    pub fn add(&mut self, name: &str, content: &[u8]) -> Result<()> {
        ensure_plain(name)?;
        // As data, a project would be followed to the files that it names.
        if name.to_lowercase().ends_with(".toml") {
            return Err(Error::input(notice!(not_a_file_name, name)));
        }
        let others: Vec<u64> =
            self.sizes.iter().filter(|(other, _)| *other != name).map(|(_, size)| *size).collect();
        if others.len() >= MOST_FILES || others.iter().sum::<u64>() + content.len() as u64 > ALL_BYTES {
            return Err(Error::input(notice!(
                workspace_is_full,
                files = MOST_FILES,
                limit = ALL_BYTES >> 20
            )));
        }
        // A file that is cut short must not be taken for whole.
        self.sizes.remove(name);
        write(&Path::new(DATA).join(name), content)?;
        self.sizes.insert(name.to_owned(), content.len() as u64);
        Ok(())
    }

    pub fn remove(&mut self, name: &str) -> Result<()> {
        let path = self.path_of(name)?;
        self.sizes.remove(name);
        fs::remove_file(&path).map_err(|cause| Error::writing(path, cause))
    }

    pub fn path_of(&self, name: &str) -> Result<String> {
        if !self.sizes.contains_key(name) {
            return Err(Error::input(notice!(not_in_workspace, name)));
        }
        Ok(format!("{DATA}/{name}"))
    }

    /// A file that the last run wrote.
    pub fn output(&self, name: &str) -> Result<Vec<u8>> {
        let listed = fs::read_to_string(MANIFEST).unwrap_or_default();
        if listed.lines().all(|written| written != name) {
            return Err(Error::input(notice!(not_in_workspace, name)));
        }
        fs::read(name).map_err(|cause| Error::reading(name, cause))
    }

    /// The output with the data and the definitions that it was made from.
    pub fn archive(&self) -> Result<Vec<u8>> {
        zipped().map_err(|cause| Error::writing("pasquill.zip", cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_lead_out_of_its_folder() {
        for name in ["", "..", "../a.csv", "/etc/a", "a\\b", ".pasquill-files", "a\nb"] {
            assert!(ensure_plain(name).is_err(), "{name}");
        }
        assert!(ensure_plain("北京 2024 (1).xlsx").is_ok());
    }

    #[test]
    fn windows_has_names_of_its_own() {
        assert!(
            ["C:a.csv", "a.csv:hidden", "nul.csv", "COM1", "a.toml."].into_iter().all(is_special_on_windows)
        );
        assert!(!["console.csv", "compass.csv", "com.csv"].into_iter().any(is_special_on_windows));
    }
}
