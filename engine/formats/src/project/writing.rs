//! The project that repeats a run.

use super::hashes;
use super::spec::Project;
use pasquill_analysis::findings::Provenance;
use pasquill_base::{Error, Raise, Result, names};
use std::path::{Component, Path, PathBuf};

pub const FILE_NAME: &str = "project.toml";

const HEAD: &str = "# This repeats the run that wrote it: pasquill run project.toml --out DIR
format = 1
kind = \"project\"
";

/// A path from the root with no links in it, though its last parts may not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            Component::CurDir => {}
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}

/// Relative where the two share a folder, so that they can be moved together.
fn seen_from(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b);
    if !shared.into_iter().any(|(part, _)| matches!(part, Component::Normal(_))) {
        return path.to_owned();
    }
    let relative = pathdiff::diff_paths(path, folder).unwrap_or(path.to_owned());
    if relative.as_os_str().is_empty() { ".".into() } else { relative }
}

/// Its text, for a place in the output folder. It names no output folder, so repeating a run never replaces it.
pub fn to_repeat(project: &Project, provenance: &Provenance, folder: &Path) -> Result<String> {
    let mut project = project.clone();
    project.out = None;
    project.json = false;
    project.sha256 = hashes::of_run(provenance);
    let home = resolved(folder);
    project.change_paths(|path| {
        // The file's own name is kept, since a definition goes by it though it be a link.
        let path = Path::new(path);
        let whole = match (path.parent(), path.file_name()) {
            (Some(parent), Some(name)) => resolved(parent).join(name),
            _ => resolved(path),
        };
        names::of_path(&seen_from(&home, &whole))
    });
    let text = toml::to_string(&project)
        .map_err(|cause| Error::writing(folder.join(FILE_NAME), std::io::Error::other(cause)))?;
    Ok(format!("{HEAD}{text}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_relative_only_to_a_folder_near_it() {
        let seen = |path: &str| seen_from(Path::new("/home/site/out"), Path::new(path));
        assert_eq!(
            ["/home/site/a.csv", "/home/site/out", "/data/a.csv"].map(seen),
            ["../a.csv", ".", "/data/a.csv"].map(PathBuf::from)
        );
    }
}
