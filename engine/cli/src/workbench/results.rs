//! Runs: for the report, for a trial of an edit, and to be taken away.

use super::bench::Job;
use pasquill::{Error, Result};
use pasquill_base::Raise;
use pasquill_formats::project::Project;
use pasquill_jobs::{Request, Run};
use pasquill_plan::definition::layout::TAKEN;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// How much of an export stands beside the original's.
const EXPORT_LINES: usize = 30;

fn run(job: &Job, project: Project) -> Result<Run> {
    let mut request = Request::try_from(project)?;
    request.only_findings = true;
    pasquill_jobs::run(&job.engine, &request)
}

fn outline(run: &Run) -> Value {
    let definitions = run.provenance().definitions.iter();
    let files: Vec<_> = definitions.filter_map(|used| Path::new(&used.path).file_name()?.to_str()).collect();
    let periods: Vec<_> = run.stations().iter().filter_map(|station| station.period.as_ref()).collect();
    json!({
        "definitions": files,
    "stations": run.stations().len(),
        "scheme": run.stations().first().map(|station| &station.scheme),
        "period": {
            "from": periods.iter().map(|period| &period.from).min(),
            "to": periods.iter().map(|period| &period.to).max(),
            "interval_minutes": periods.first().map(|period| period.interval_minutes),
        },
    })
}

pub fn report(job: &Job) -> Result<Value> {
    Ok(outline(&run(job, job.project()?)?))
}

fn first_lines_of_exports(folder: &Path) -> std::io::Result<BTreeMap<String, String>> {
    let mut exports = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_file() && !name.starts_with('.') && !TAKEN.contains(&name.as_str()) {
            let content = fs::read(entry.path())?;
            let text = String::from_utf8_lossy(&content);
            exports.insert(name, Vec::from_iter(text.lines().take(EXPORT_LINES)).join("\n"));
        }
    }
    Ok(exports)
}

/// A run that leaves the workspace's output as it is.
pub fn trial(job: &Job) -> Result<Value> {
    let folder = tempfile::tempdir_in(".").map_err(|cause| Error::writing(".", cause))?;
    let mut project = job.project()?;
    project.out = (!project.export.is_empty()).then(|| folder.path().display().to_string());
    let run = run(job, project)?;
    let mut answer = outline(&run);
    answer["html"] = run.html(&job.engine, job.order.language())?.into();
    answer["exports"] =
        json!(first_lines_of_exports(folder.path()).map_err(|cause| Error::reading(".", cause))?);
    Ok(answer)
}

fn run_for_word(job: &Job) -> Result<()> {
    let mut project = job.project()?;
    project.docx = true;
    run(job, project).map(drop)
}

pub fn word(job: &Job) -> Result<Vec<u8>> {
    run_for_word(job)?;
    job.desk.workspace.output("report.docx")
}

pub fn workbook(job: &Job) -> Result<Vec<u8>> {
    run(job, job.project()?)?;
    job.desk.workspace.output("tables.xlsx")
}

pub fn folder(job: &Job) -> Result<Vec<u8>> {
    run_for_word(job)?;
    job.desk.workspace.archive()
}

/// For a machine whose fonts cannot draw the figures.
pub fn folder_without_word(job: &Job) -> Result<Vec<u8>> {
    run(job, job.project()?)?;
    job.desk.workspace.archive()
}
