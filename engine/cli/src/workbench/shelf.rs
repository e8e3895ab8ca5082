//! The definitions in the workspace: copies of the packs named at the start, and the page's edits over them.

use super::workspace::{ensure_plain, write};
use indexmap::IndexMap;
use pasquill::{Error, Kind, Result};
use pasquill_base::{Raise, notice};
use pasquill_plan::library::{Library, files};
use std::fs;
use std::path::{Path, PathBuf};

const PACKS: &str = "packs";
/// The pack of the edits that replace no other pack's file.
const EDITED: &str = "definitions";

/// The texts of edited definitions, by the names of their files.
pub type Edits = IndexMap<String, String>;

#[derive(Default)]
pub struct Shelf {
    packs: Vec<PathBuf>,
    /// The packs' files as they were at the start, by their places in the workspace.
    originals: IndexMap<PathBuf, String>,
    /// Those that now hold something else, or nothing yet.
    displaced: Vec<PathBuf>,
}

/// The kinds that a run of observations uses. A project would name files of its own.
pub fn is_editable(kind: Kind) -> bool {
    !matches!(kind, Kind::Project | Kind::Climate)
}

fn ensure_editable(name: &str, text: &str) -> Result<()> {
    ensure_plain(name)?;
    if !name.ends_with(".toml") && !name.ends_with(".rhai") {
        return Err(Error::input(notice!(not_a_file_name, name)));
    }
    if files::in_memory(name, text)?.kind.is_some_and(|kind| !is_editable(kind)) {
        return Err(Error::input(notice!(not_for_workbench, name)));
    }
    Ok(())
}

impl Shelf {
    pub fn read(packs: &[PathBuf]) -> Result<Shelf> {
        let mut shelf = Shelf::default();
        for pack in packs {
            shelf.read_pack(pack)?;
        }
        shelf.displaced = shelf.originals.keys().cloned().collect();
        Ok(shelf)
    }

    fn read_pack(&mut self, pack: &Path) -> Result<()> {
        let mut library = Library::shipped();
        library.add_pack(pack)?;
        // Under its own name, a pack still finds the files of one beside it.
        let mut name = pack.file_name().unwrap_or("pack".as_ref()).to_owned();
        while self.packs.contains(&Path::new(PACKS).join(&name)) {
            name.push("+");
        }
        let copy = Path::new(PACKS).join(name);
        let before = self.originals.len();
        for file in library.files().iter().filter(|file| !file.shipped) {
            if let Ok(within) = Path::new(&file.path).strip_prefix(pack) {
                self.originals.insert(copy.join(within), file.text.to_string());
            }
        }
        if self.originals.len() > before {
            self.packs.push(copy);
        }
        Ok(())
    }

    /// An edit of a pack's file takes that file's place, where it finds its neighbours.
    pub fn place_of(&self, name: &str) -> PathBuf {
        let original = self.originals.keys().rev().find(|path| path.file_name() == Some(name.as_ref()));
        original.cloned().unwrap_or_else(|| Path::new(EDITED).join(name))
    }

    /// Puts these edits, and no others, into the workspace. It gives the packs to load.
    pub fn lay_out(&mut self, edits: &Edits) -> Result<Vec<PathBuf>> {
        while let Some(path) = self.displaced.last() {
            write(path, self.originals[path].as_bytes())?;
            self.displaced.pop();
        }
        if Path::new(EDITED).exists() {
            fs::remove_dir_all(EDITED).map_err(|cause| Error::writing(EDITED, cause))?;
        }
        for (name, text) in edits {
            ensure_editable(name, text)?;
            let path = self.place_of(name);
            if self.originals.contains_key(&path) {
                self.displaced.push(path.clone());
            }
            write(&path, text.as_bytes())?;
        }
        let mut packs = self.packs.clone();
        if Path::new(EDITED).exists() {
            packs.push(EDITED.into());
        }
        Ok(packs)
    }
}
