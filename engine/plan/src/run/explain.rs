//! One record, step by step.

use super::block::Block;
use super::plan::{Inspect, Plan};
use super::program::Data;
use super::trace::{Origin, Trace, behind};
use crate::sequential::Carry;
use pasquill_base::{Notice, Result, Span, Value, notice, time};
use serde::Serialize;
use std::fmt;

/// How one named quantity got its value. Its `Display` is one line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The quantity.
    pub name: String,
    /// Its value.
    pub value: Value,
    /// Why it is missing, if it is.
    pub missing: Option<String>,
    /// What it was computed from.
    pub inputs: Vec<(String, Value)>,
    /// The `file:line` of the step, the parameter or the table cell that matched; else `given` or `data`.
    pub place: String,
    /// The source that its definition cites.
    pub source: Option<String>,
    #[serde(skip)]
    cell: Option<Span>,
    #[serde(skip)]
    why: Option<Notice>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.value)?;
        if let Some(why) = &self.missing {
            write!(f, " ({why})")?;
        }
        for (index, (name, value)) in self.inputs.iter().enumerate() {
            write!(f, "{}{name}", if index == 0 { "  from " } else { ", " })?;
            if !matches!(value, Value::List(_) | Value::Table(_)) {
                write!(f, " = {value}")?;
            }
        }
        match &self.source {
            Some(source) => write!(f, "  [{}; {source}]", self.place),
            None => write!(f, "  [{}]", self.place),
        }
    }
}

/// The table cell that a step matched, if it is a table.
pub fn cell_of(explanation: &Explanation) -> Option<&Span> {
    explanation.cell.as_ref()
}

/// The notice behind `missing`.
pub fn why_missing(explanation: &Explanation) -> Option<&Notice> {
    explanation.why.as_ref()
}

/// A trace to explain.
#[derive(Clone)]
pub struct Root {
    pub trace: usize,
    /// The name to show for it, where that is not its own.
    pub shown_as: Option<String>,
}

/// Explains some traces and all that is behind them, for the wanted row of the data. A value that several
/// definitions work out alike is shown once.
pub fn explain(plan: &Plan, data: &Data, roots: &[Root]) -> Result<Vec<Explanation>> {
    let traces = &plan.blueprint().traces;
    let order = behind(traces, roots.iter().map(|root| root.trace));
    let mut ids = Vec::new();
    for &index in &order {
        ids.extend(traces[index].node.as_ref().map(|node| node.id));
        ids.extend(traces[index].table.iter().flat_map(|table| &table.inputs));
    }
    let visit = |lines: &mut Vec<Explanation>, block: &Block| {
        for &index in &order {
            let mut line = line_of(plan, &traces[index], block);
            let root = roots.iter().find(|root| root.trace == index);
            if let Some(name) = root.and_then(|root| root.shown_as.clone()) {
                line.name = name;
            } else if lines.iter().any(|earlier| {
                earlier.name == line.name && earlier.value.to_string() == line.value.to_string()
            }) {
                continue;
            }
            lines.push(line);
        }
        Ok(())
    };
    Ok(plan.program(ids).run(data, &mut Carry::default(), Vec::new, visit)?.concat())
}

fn value_of(plan: &Plan, trace: &Trace, block: &Block) -> Value {
    let Some(node) = &trace.node else { return trace.fixed.clone().unwrap_or(f64::NAN.into()) };
    let held = block.get(node.id)[0];
    if trace.name == "time" && !held.is_nan() {
        Value::Text(time::format(held))
    } else {
        plan.graph().decode(&node.kind, held)
    }
}

fn line_of(plan: &Plan, trace: &Trace, block: &Block) -> Explanation {
    let caller = plan.blueprint().caller;
    let mut line = Explanation {
        name: trace.name.clone(),
        value: value_of(plan, trace, block),
        missing: None,
        inputs: Vec::new(),
        place: String::new(),
        source: None,
        cell: None,
        why: None,
    };
    if let Some(node) = &trace.node
        && block.get(node.id)[0].is_nan()
    {
        let why = block.reason(node.id, 0).notice(plan.graph());
        line.missing = Some(why.english(caller));
        line.why = Some(why);
    }
    for &index in &trace.uses {
        let input = &plan.blueprint().traces[index];
        line.inputs.push((input.name.clone(), value_of(plan, input, block)));
    }
    if let Some(table) = &trace.table {
        let inputs: Vec<f64> = table.inputs.iter().map(|id| block.get(*id)[0]).collect();
        line.cell = table.grid.locate(&inputs).map(|cell| cell.at.clone());
    }
    line.place = match &trace.origin {
        Origin::Given => "given".into(),
        Origin::Column => "data".into(),
        Origin::Time => "from the time".into(),
        Origin::Parameter(Some(at)) => at.to_string(),
        Origin::Parameter(None) => notice!(set_from_outside).english(caller),
        Origin::Step { at, source } => {
            line.source = trace.note.as_ref().map(|note| note.english(caller)).or(source.clone());
            line.cell.as_ref().unwrap_or(at).to_string()
        }
    };
    line
}
