//! How each file is read, with the lists from which the page settles it.

use super::bench::Job;
use super::wording::{label, messages};
use pasquill::{Kind, Result};
use pasquill_analysis::engine::Open;
use pasquill_formats::source::{self, GIVEN_CLASS, STATEMENTS, Source, TIME_PARTS};
use pasquill_jobs::FileInspected;
use serde_json::{Value, json};

/// The source that reads a file which no other recognises.
const ANY_TABLE: &str = "table";
const STATION: &str = "station";

fn source_named(job: &Job, name: &str) -> Result<Source> {
    let catalog = job.engine.catalog();
    source::load(catalog, &catalog.library().find(name, Some(Kind::Source))?)
}

/// What a column may be said to hold, each with its units.
fn quantities(job: &Job, source: &Source) -> Value {
    let mut names = indexmap::IndexSet::from(TIME_PARTS);
    names.extend(source.spec.column.keys().map(|name| name.as_str()));
    names.retain(|name| *name == STATION || !STATEMENTS.contains(name));
    let mut choices = serde_json::Map::new();
    for name in names {
        let has_units = source.is_quantity(source.measure_of(name));
        let units = if has_units { source.unit_names(name) } else { Default::default() };
        let name = if name == GIVEN_CLASS { "stability" } else { name };
        choices.insert(name.to_owned(), json!({ "label": label(job.language, name), "units": units }));
    }
    choices.into()
}

fn file_read(job: &Job, file: &FileInspected) -> Result<Value> {
    let language = job.language.knowing(file.as_ref());
    let source = source_named(job, file.source.as_deref().unwrap_or(ANY_TABLE))
        .or_else(|_| source_named(job, ANY_TABLE))?;
    let mut shown = file.clone();
    shown.notes = messages(&language, &file.notes);
    shown.warnings = messages(&language, &file.warnings);
    shown.dropped = file.dropped.iter().map(|(reason, count)| (language.message(reason), *count)).collect();
    if let Some(problem) = &mut shown.problem {
        problem.message = language.message(&problem.message);
        problem.help = problem.help.as_ref().map(|help| language.message(help));
    }
    Ok(json!({ "read": shown, "quantities": quantities(job, &source) }))
}

pub fn inspect(job: &Job) -> Result<Value> {
    let inspection = pasquill_jobs::inspect(&job.engine, &job.request()?)?;
    inspection.files.iter().map(|file| file_read(job, file)).collect()
}
