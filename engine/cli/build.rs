//! Copies the example year that the workbench offers to where the source can include it.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // The link carries the file into a packaged crate. A checkout without links has only its path there.
    let in_checkout = Path::new("../../examples/greensboro-tmy3.csv");
    let example = if in_checkout.is_file() { in_checkout } else { Path::new("example.csv") };
    println!("cargo::rerun-if-changed={}", example.display());
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("example.csv"), fs::read(example)?)
}
