//! Finds the example year that the workbench offers.

use std::path::PathBuf;

fn main() {
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    // The link carries the file into a packaged crate. A checkout without links has only its path there.
    let in_checkout = manifest.join("../../examples/greensboro-tmy3.csv");
    let example = if in_checkout.is_file() { in_checkout } else { manifest.join("example.csv") };
    println!("cargo::rustc-env=PASQUILL_EXAMPLE={}", example.display());
    println!("cargo::rerun-if-changed=build.rs");
}
