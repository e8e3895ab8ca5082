//! The definitions that can be found by name: the shipped ones, and users' packs over them.

use super::files::{self, folder_of, is_definition, is_inside};
use pasquill_base::{
    Error, ErrorKind, Fault, File, Kind, Notice, Raise, Result, Span, names, notice, shipped,
};
use std::collections::HashSet;
use std::path::{Component, Path};
use std::sync::Arc;

/// Files in order of precedence: later ones replace earlier ones of the same name.
#[derive(Clone, Debug)]
pub struct Library {
    files: Vec<Arc<File>>,
    /// Whether a path finds only a file that is held already.
    pub is_confined: bool,
}

fn latest_named<'a>(files: &'a [Arc<File>], name: &str) -> Option<&'a Arc<File>> {
    files.iter().rev().find(|file| file.name() == name && (!file.is_script() || file.kind.is_some()))
}

/// Whether a shipped file bears a name that users were free to give their own. It then serves its own kind
/// whatever a pack has of another.
fn is_later_addition(file: &File) -> bool {
    const METHODS: [&str; 11] = [
        "aermet",
        "capacity-coefficient",
        "exceedance",
        "fugitive-monitoring",
        "golder",
        "klug-manier",
        "nrc",
        "pasquill-1961",
        "persistence",
        "recirculation",
        "stagnation-days",
    ];
    file.shipped && (file.kind == Some(Kind::Export) || METHODS.contains(&file.name()))
}

fn outside_the_pack(name: &str, at: &Span) -> Error {
    let fault = at.fault(notice!(outside_the_pack, name));
    fault.with_help(notice!(put_beside_definition)).into()
}

/// Notepad adds `.txt` to a name, and Windows hides it.
fn wrong_ending(name: &str) -> Option<Notice> {
    let meant = name.trim_end_matches(".txt");
    let file = format!("{meant}.txt");
    let is_there =
        is_definition(Path::new(meant)) && Path::new(&file).is_file() && !Path::new(meant).exists();
    is_there.then(|| notice!(wrong_ending, file, name = meant))
}

impl Library {
    pub fn shipped() -> Self {
        Library { files: shipped::FILES.iter().map(files::shipped).collect(), is_confined: false }
    }

    pub fn add(&mut self, file: Arc<File>) {
        self.files.push(file);
    }

    pub fn files(&self) -> &[Arc<File>] {
        &self.files
    }

    pub fn holds(&self, file: &Arc<File>) -> bool {
        self.files.iter().any(|own| Arc::ptr_eq(own, file))
    }

    pub fn add_pack(&mut self, root: &Path) -> Result<()> {
        let found = files::read_pack(root)?;
        let named: Vec<&Arc<File>> = found.iter().filter(|file| file.kind.is_some()).collect();
        for [first, second] in named.array_windows() {
            if first.name() == second.name() {
                let notice = notice!(
                    defined_in_two_files,
                    first = first.path,
                    second = second.path,
                    name = first.name()
                );
                return Err(Error::of(ErrorKind::Definition, notice).with_help(notice!(rename_one_file)));
            }
        }
        self.files.extend(found);
        Ok(())
    }

    /// The files in force, latest first.
    pub fn visible(&self) -> Vec<&Arc<File>> {
        let mut seen = HashSet::new();
        self.files.iter().rev().filter(|file| file.kind.is_some() && seen.insert(file.name())).collect()
    }

    /// The file of this name or at this path. `kind` narrows the hint when there is none.
    pub fn find(&self, name: &str, kind: Option<Kind>) -> Result<Arc<File>> {
        let path = Path::new(name);
        if is_definition(path) || name.contains(['/', '\\']) {
            return match self.files.iter().rev().find(|file| !file.shipped && Path::new(&file.path) == path) {
                Some(file) => Ok(file.clone()),
                None if self.is_confined => Err(Fault::new(notice!(unknown_definition, name)).into()),
                None => files::read(path, folder_of(path)).map_err(|error| match wrong_ending(name) {
                    Some(help) => error.with_help(help),
                    None => error,
                }),
            };
        }
        let of_kind =
            self.files.iter().rev().find(|file| file.name() == name && kind.is_some() && file.kind == kind);
        of_kind
            .filter(|file| is_later_addition(file))
            .or(latest_named(&self.files, name))
            .cloned()
            .ok_or_else(|| self.unknown(name, kind).into())
    }

    fn unknown(&self, name: &str, kind: Option<Kind>) -> Fault {
        let fault = Fault::new(notice!(unknown_definition, name));
        if let Some(help) = wrong_ending(name) {
            return fault.with_help(help);
        }
        for ending in ["toml", "rhai"] {
            let file = format!("{name}.{ending}");
            if Path::new(&file).is_file() {
                return fault.with_help(notice!(write_the_file_name, file));
            }
        }
        let of_kind = self.visible().into_iter().filter(|file| kind.is_none() || file.kind == kind);
        let mut known: Vec<&str> = of_kind.map(|file| file.name()).collect();
        known.sort_unstable();
        fault.with_help(names::suggest(name, known).unwrap_or(notice!(see_the_list)))
    }

    /// What `extends` or `uses` names. A file that replaces a definition may extend the one it replaces.
    pub fn find_from(&self, name: &str, at: &Span) -> Result<Arc<File>> {
        let from = &at.file;
        if is_definition(Path::new(name)) {
            return self.beside(name, at);
        }
        let own_place = self.files.iter().position(|file| Arc::ptr_eq(file, from));
        let end = if from.name() == name { own_place } else { None };
        let earlier = &self.files[..end.unwrap_or(self.files.len())];
        let of_kind = earlier.iter().rev().find(|file| file.name() == name && file.kind == from.kind);
        // A user's file that named another of the user's, of any kind, still means that one.
        let is_newer = from.shipped || from.kind == Some(Kind::Export);
        let found =
            of_kind.filter(|file| is_newer && is_later_addition(file)).or(latest_named(earlier, name));
        let sibling = format!("{name}.toml");
        let has_sibling = !from.shipped && folder_of(Path::new(&from.path)).join(&sibling).is_file();
        // A file beside this one was what the name meant before a definition of that name was shipped.
        let yields = |file: &&Arc<File>| has_sibling && from.name() != name && is_later_addition(file);
        if let Some(file) = found.filter(|file| !yields(file)) {
            return Ok(file.clone());
        }
        if has_sibling {
            return self.beside(&sibling, at);
        }
        Err(self.unknown(name, from.kind).at(at).into())
    }

    /// The definition at a path from the folder of the file that names it.
    ///
    /// A pack may come from a stranger, so its files reach only one another. A file that the user named by
    /// its path is the user's own, and may build on any other: a calibration extends its region so.
    fn beside(&self, name: &str, at: &Span) -> Result<Arc<File>> {
        let from = &at.file;
        let path = folder_of(Path::new(&from.path)).join(name);
        if let Some(file) = self.files.iter().find(|file| Path::new(&file.path) == path) {
            return Ok(file.clone());
        }
        let root = if !self.is_in_a_pack(from) {
            folder_of(&path)
        } else if is_inside(&path, &from.root) {
            &from.root
        } else {
            return self
                .given_by_the_user(&path)
                .ok_or_else(|| outside_the_pack(name, at).with_help(notice!(bring_into_a_pack)));
        };
        files::read(&path, root).map_err(|error| error.fault().clone().at(at).into())
    }

    /// Whether a file is one of a pack's, however it was reached.
    fn is_in_a_pack(&self, file: &File) -> bool {
        file.root != Path::new(files::NOWHERE)
            && self.files.iter().any(|other| !other.shipped && other.root == file.root)
    }

    /// The file at a path, if it is in one of the packs.
    fn given_by_the_user(&self, path: &Path) -> Option<Arc<File>> {
        let wanted = path.canonicalize().ok()?;
        self.files.iter().find(|file| !file.shipped && files::identity(file) == wanted).cloned()
    }

    /// A script named from within a file, which must lie in the same pack.
    pub fn script_from(&self, name: &str, at: &Span) -> Result<Arc<File>> {
        let from = &at.file;
        let stem = name.trim_end_matches(".rhai");
        let mut path = folder_of(Path::new(&from.path)).to_owned();
        for part in Path::new(&format!("{stem}.rhai")).components() {
            match part {
                Component::Normal(part) => path.push(part),
                Component::CurDir => {}
                Component::ParentDir if path != from.root && path.pop() => {}
                _ => return Err(outside_the_pack(name, at)),
            }
        }
        let is_it = |file: &&Arc<File>| file.shipped == from.shipped && Path::new(&file.path) == path;
        if let Some(file) = self.files.iter().find(is_it) {
            return Ok(file.clone());
        }
        if from.shipped || !path.is_file() {
            // A copy of a shipped definition keeps working without a copy of its script.
            let shipped =
                self.files.iter().find(|file| file.shipped && file.is_script() && file.name() == stem);
            return shipped.cloned().ok_or_else(|| at.fault(notice!(unknown_script, path)).into());
        }
        if !is_inside(&path, &from.root) {
            return Err(outside_the_pack(name, at));
        }
        files::read(&path, &from.root)
    }
}
