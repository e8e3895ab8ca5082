//! What the page starts from: its words, the files at hand, and the definitions to choose among.

use super::bench::Job;
use super::shelf::is_editable;
use super::workspace::UPLOAD_BYTES;
use crate::definitions;
use indexmap::IndexSet;
use pasquill::{Kind, Result};
use pasquill_analysis::engine::Open;
use serde_json::{Value, json};
use std::path::Path;

/// What the mixing-height methods allow for `--land-use`.
fn land_uses(job: &Job) -> IndexSet<String> {
    let catalog = job.engine.catalog();
    let mut names = IndexSet::new();
    for file in catalog.library().visible().into_iter().filter(|file| file.kind == Some(Kind::MixingHeight)) {
        if let Ok(method) = catalog.load(file)
            && let Some(quantity) = method.quantities.get("land_use")
        {
            names.extend(quantity.values.iter().cloned());
        }
    }
    names
}

pub fn catalogue(job: &Job) -> Result<Value> {
    let mut listed = Vec::new();
    for entry in definitions::list(&job.engine).into_iter().filter(|entry| is_editable(entry.kind)) {
        listed.push(json!({
            "name": entry.name,
            "kind": entry.kind,
            "title": job.language.message(&entry.title),
            "file": Path::new(&entry.path).file_name().map(|name| name.to_string_lossy()),
        }));
    }
    Ok(json!({
        "words": job.language.words(),
        "definitions": listed,
        "land_uses": land_uses(job),
        "files": job.desk.workspace.names(),
        "upload_bytes": UPLOAD_BYTES,
    }))
}
