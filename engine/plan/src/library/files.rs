//! Making a [`File`] from a disk, from memory, or from what is embedded.

use crate::{limits, parse};
use pasquill_base::shipped::Shipped;
use pasquill_base::{Error, ErrorKind, File, Kind, Purpose, Raise, Result, names, notice, toml_file};
use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A root that no file is inside.
pub(super) const NOWHERE: &str = "\0";

fn with_kind(mut file: File) -> Arc<File> {
    if file.is_script() {
        file.kind = parse::is_index(&file.text).then_some(Kind::Index);
    } else if !file.shipped {
        file.kind = toml_file::stated_kind(&file.text);
    }
    Arc::new(file)
}

pub(super) fn shipped(shipped: &Shipped) -> Arc<File> {
    with_kind(File {
        path: shipped.path.into(),
        text: Cow::Borrowed(shipped.text),
        kind: shipped.kind.and_then(Kind::named),
        root: "schemes".into(),
        shipped: true,
    })
}

/// A user's file. `root` is the folder that its scripts may not leave.
pub fn new(path: &Path, root: &Path, text: &str) -> Result<Arc<File>> {
    if text.len() as u64 > limits::DEFINITION_BYTES {
        let notice = notice!(definition_too_large, path, limit = limits::DEFINITION_BYTES >> 20);
        return Err(Error::of(ErrorKind::Definition, notice));
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(text).to_owned();
    let file =
        File { path: names::of_path(path), text: text.into(), kind: None, root: root.into(), shipped: false };
    Ok(with_kind(file))
}

/// A file that is on no disk, so that it can build only on others like it.
pub fn in_memory(name: &str, text: &str) -> Result<Arc<File>> {
    new(Path::new(name), Path::new(NOWHERE), text)
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, _) = bytes.as_chunks();
    String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<u16>>())
}

/// What Notepad calls ANSI in China. Only its everyday characters count, whose bytes are both high, since a Western
/// `°C` would pass for one of the others.
fn from_gbk(bytes: &[u8]) -> Option<String> {
    let mut stretches = bytes.split(u8::is_ascii);
    if std::str::from_utf8(bytes).is_ok() || !stretches.all(|stretch| stretch.len().is_multiple_of(2)) {
        return None;
    }
    Some(encoding_rs::GBK.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned())
}

fn decode(path: &Path, bytes: Vec<u8>) -> Result<String> {
    // Windows editors call UTF-16 "Unicode".
    match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => Ok(from_utf16(rest, u16::from_le_bytes)),
        [0xfe, 0xff, rest @ ..] => Ok(from_utf16(rest, u16::from_be_bytes)),
        _ if let Some(text) = from_gbk(&bytes) => Ok(text),
        _ => String::from_utf8(bytes).map_err(|error| {
            let sound = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            Error::of(ErrorKind::Definition, notice!(line_not_utf8))
                .at(&path.display().to_string(), sound.split(|byte| *byte == b'\n').count())
                .with_help(notice!(save_as_utf8))
        }),
    }
}

pub(super) fn read(path: &Path, root: &Path) -> Result<Arc<File>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(2 * limits::DEFINITION_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| Error::reading(path, cause))?;
    new(path, root, &decode(path, bytes)?)
}

/// What tells a file from others, however its path is spelt.
pub(super) fn identity(file: &File) -> PathBuf {
    let path = PathBuf::from(&file.path);
    if file.shipped { path } else { path.canonicalize().unwrap_or(path) }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(super) fn is_definition(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("toml") || ending.eq_ignore_ascii_case("rhai"))
}

/// Whether a file lies below a folder, once links are followed.
pub(super) fn is_inside(path: &Path, root: &Path) -> bool {
    match (path.canonicalize(), Path::new(".").join(root).canonicalize()) {
        (Ok(path), Ok(root)) => path.starts_with(root),
        _ => false,
    }
}

fn is_passed_over(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || name == "Cargo.toml" || name == "pyproject.toml"
}

/// Every definition and script below a folder, in order of name.
pub(super) fn read_pack(root: &Path) -> Result<Vec<Arc<File>>> {
    let mut found = Vec::new();
    let mut folders = vec![(root.to_owned(), 0)];
    let mut seen = 0;
    while let Some((folder, depth)) = folders.pop() {
        let entries = std::fs::read_dir(&folder).map_err(|cause| {
            Error::of(ErrorKind::Io, notice!(cannot_read_pack, folder, cause)).caused_by(cause)
        })?;
        for entry in entries {
            let path = entry.map_err(|cause| Error::reading(&folder, cause))?.path();
            seen += 1;
            if seen > limits::PACK_FILES || depth > limits::PACK_DEPTH {
                return Err(Error::input(notice!(
                    pack_too_large,
                    root,
                    files = limits::PACK_FILES,
                    levels = limits::PACK_DEPTH
                )));
            }
            if is_passed_over(&path) {
                continue;
            }
            if path.is_dir() {
                folders.push((path, depth + 1));
            } else if is_definition(&path) && path.is_file() {
                let file = read(&path, root)?;
                // A link must not bring a script from elsewhere within reach of `import`. And every output folder has a
                // project, which no definition builds on.
                if (!file.is_script() || is_inside(&path, root)) && file.kind != Some(Kind::Project) {
                    found.push(file);
                }
            }
        }
    }
    found.sort_by(|a, b| (a.name(), &a.path).cmp(&(b.name(), &b.path)));
    Ok(found)
}
