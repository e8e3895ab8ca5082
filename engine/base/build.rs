//! Embeds `schemes/` as text, with the two keys that are needed of every file before any is parsed.

use std::path::{Path, PathBuf};
use std::{env, fs, io};
use toml::de::DeTable;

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

fn text_key(table: &DeTable, key: &str) -> Option<String> {
    Some(table.get(key)?.get_ref().as_str()?.to_owned())
}

/// The Rust expression for one file.
fn entry(path: &Path, root: &Path) -> io::Result<String> {
    let relative = path.strip_prefix(root).map_err(io::Error::other)?;
    let name = format!("schemes/{}", relative.display()).replace('\\', "/");
    // The text is hashed, and must be the same whatever a checkout has done to its line ends.
    let text = fs::read_to_string(path)?.replace("\r\n", "\n");
    let mut kind = None;
    let mut recognise = None;
    if path.extension().is_some_and(|extension| extension == "toml") {
        let table = DeTable::parse(&text).map_err(|error| io::Error::other(format!("{name}: {error}")))?;
        kind = text_key(table.get_ref(), "kind");
        recognise = text_key(table.get_ref(), "recognise");
    }
    Ok(format!("Shipped {{ path: {name:?}, text: {text:?}, kind: {kind:?}, recognise: {recognise:?} }},\n"))
}

fn path_in(variable: &str) -> io::Result<PathBuf> {
    env::var(variable).map(PathBuf::from).map_err(io::Error::other)
}

fn main() -> io::Result<()> {
    let manifest = path_in("CARGO_MANIFEST_DIR")?;
    // The link carries the folder into a packaged crate. A checkout without links has a plain file there.
    let linked = manifest.join("schemes");
    let root = if linked.is_dir() { linked } else { manifest.join("../../schemes") };
    println!("cargo::rerun-if-changed={}", root.display());
    let mut files = Vec::new();
    collect(&root, &mut files)?;
    files.sort();
    let mut code = String::from("&[\n");
    for path in &files {
        code += &entry(path, &root)?;
    }
    fs::write(path_in("OUT_DIR")?.join("shipped.rs"), code + "]")
}
