//! Why an hour has its class, with each table that was used and the cell that matched.

use super::bench::Job;
use super::wording::label;
use pasquill::{Explanation, Result, Value};
use pasquill_base::toml_file::{At, Document};
use pasquill_base::{Span, short};
use pasquill_plan::definition::spec::{Spec, TableStep};
use pasquill_plan::run::{cell_of, why_missing};
use pasquill_report::Language;
use serde::Serialize;
use serde_json::json;
use std::collections::HashSet;

const CLASS: &str = "stability";

#[derive(Serialize)]
struct Cell {
    text: String,
    is_marked: bool,
}

#[derive(Serialize)]
struct MarkedTable {
    /// The inputs whose conditions begin each row.
    by: Vec<String>,
    across: Option<String>,
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

fn marked(table: &TableStep, cell: &Span, language: &Language) -> MarkedTable {
    let written = |value: &At<Value>| cell.file.span(value.range.clone()).text().replace(['"', '\''], "");
    let heading = |name: &At<String>| match table.units.iter().find(|(input, _)| input.value == name.value) {
        Some((_, unit)) => format!("{} ({})", label(language, name), unit.value),
        None => label(language, name),
    };
    let mut rows = Vec::new();
    for row in &table.rows {
        let shown = |value: &At<Value>| Cell {
            text: written(value),
            is_marked: value.range.contains(&cell.range.start),
        };
        rows.push(row.iter().map(shown).collect());
    }
    MarkedTable {
        by: table.by.iter().map(heading).collect(),
        across: table.across.keys().next().map(heading),
        columns: table.across.values().flatten().map(written).collect(),
        rows,
    }
}

fn table_of(step: &Explanation, language: &Language) -> Option<MarkedTable> {
    let cell = cell_of(step)?;
    let spec = Document::<Spec>::parse(&cell.file, &cell.file.text, "").ok()?.content;
    let has_cell = |table: &&TableStep| table.rows.iter().any(|row| row.range.contains(&cell.range.start));
    Some(marked(spec.table.values().find(has_cell)?, cell, language))
}

/// Nothing for a list or a table of parameters.
fn shown(value: &Value) -> Option<String> {
    match value {
        Value::List(_) | Value::Table(_) => None,
        Value::Number(number) if number.is_nan() => Some("–".into()),
        Value::Number(number) => Some(short(*number)),
        other => Some(other.to_string()),
    }
}

/// The names of the steps that lead to the class. Each step comes after those that it uses.
fn behind_the_class(steps: &[Explanation]) -> HashSet<&str> {
    let mut names = HashSet::from([CLASS]);
    for step in steps.iter().rev() {
        if names.contains(step.name.as_str()) {
            names.extend(step.inputs.iter().map(|(name, _)| name.as_str()));
        }
    }
    names
}

fn steps_shown(steps: &[Explanation], language: &Language) -> Vec<serde_json::Value> {
    let behind = behind_the_class(steps);
    let mut all = Vec::new();
    for step in steps {
        let mut inputs = Vec::new();
        for (name, value) in &step.inputs {
            inputs.push(json!({ "label": label(language, name), "value": shown(value) }));
        }
        all.push(json!({
            "label": label(language, &step.name),
            "value": shown(&step.value),
            "missing": why_missing(step).map(|why| language.notice(why)),
            "inputs": inputs,
            "place": label(language, &step.place),
            "is_class": step.name == CLASS,
            "leads_to_class": behind.contains(step.name.as_str()),
            "table": table_of(step, language),
        }));
    }
    all
}

pub fn explain(job: &Job) -> Result<serde_json::Value> {
    let mut stations = Vec::new();
    for (station, steps) in pasquill_jobs::explain(&job.engine, &job.request()?, &job.order.subject)? {
        stations.push(json!({ "station": station, "steps": steps_shown(&steps, job.language) }));
    }
    Ok(stations.into())
}
