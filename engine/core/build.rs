//! Embeds `schemes/` as text.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "toml" || extension == "rhai") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let variable = |name| env::var(name).map(PathBuf::from).map_err(io::Error::other);
    let manifest = variable("CARGO_MANIFEST_DIR")?;
    // The link carries the folder into a packaged crate. A checkout without links has a plain file there.
    let linked = manifest.join("schemes");
    let root = if linked.is_dir() { linked } else { manifest.join("../../schemes") };
    println!("cargo::rerun-if-changed={}", root.display());
    let mut files = Vec::new();
    collect(&root, &mut files)?;
    files.sort();
    let mut code = String::from("&[\n");
    for path in &files {
        let relative = path.strip_prefix(&root).map_err(io::Error::other)?;
        let name = format!("schemes/{}", relative.display()).replace('\\', "/");
        code += &format!("({name:?}, include_str!({path:?})),\n");
    }
    fs::write(variable("OUT_DIR")?.join("shipped.rs"), code + "]")
}
