//! From a project to a request. `Project` is no part of the API.

use crate::dilution::Stack;
use crate::input::Input;
use crate::output::Output;
use crate::request::Request;
use crate::wildcards;
use indexmap::IndexMap;
use pasquill::{Error, Result};
use pasquill_base::{Raise, notice};
use pasquill_formats::project::{Project, Text};

fn input(path: &String) -> Result<Input> {
    if path == "-" { Input::stream("standard input", std::io::stdin().lock()) } else { Input::path(path) }
}

fn observations(project: &Project) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    for path in &project.files.0 {
        let may_be_absent = project.keep_going && path != "-";
        inputs.push(if may_be_absent { Input::path_or_absent(path)? } else { input(path)? });
    }
    Ok(inputs)
}

fn text(text: &Option<Text>) -> Option<String> {
    text.as_ref().map(|text| text.0.clone())
}

fn pairs(table: &IndexMap<String, Text>) -> Vec<(String, String)> {
    table.iter().map(|(name, text)| (name.clone(), text.0.clone())).collect()
}

fn stack(project: &Project) -> Result<Option<Stack>> {
    let Some(height) = project.stack_height else {
        let key = if project.model.is_some() { "model" } else { "distances" };
        if project.model.is_some() || !project.distances.is_empty() {
            return Err(Error::input(notice!(needs_another_key, key, other = "stack_height")));
        }
        return Ok(None);
    };
    let mut stack = Stack::new(height);
    stack.distances = project.distances.clone();
    stack.model = project.model.clone().unwrap_or(stack.model);
    Ok(Some(stack))
}

fn output(project: &Project) -> Option<Output> {
    let mut output = Output::new(project.out.as_ref()?);
    output.language = project.lang.clone().unwrap_or(output.language);
    output.png = project.png;
    output.docx = project.docx;
    Some(output)
}

impl TryFrom<Project> for Request {
    type Error = Error;

    fn try_from(mut project: Project) -> Result<Request> {
        project.files.0 = wildcards::expanded(&project.files.0)?;
        project.soundings.0 = wildcards::expanded(&project.soundings.0)?;
        let output = output(&project);
        Ok(Request {
            inputs: observations(&project)?,
            options: project.options(),
            soundings: project.soundings.0.iter().map(input).collect::<Result<_>>()?,
            twice_daily: project.twice_daily.as_ref().map(input).transpose()?,
            surface: project.surface.as_ref().map(input).transpose()?,
            stations: project.stations.as_ref().map(input).transpose()?,
            join: project.join.as_ref().map(input).transpose()?,
            from: text(&project.from),
            to: text(&project.to),
            source: project.source.clone(),
            columns: pairs(&project.column),
            units: pairs(&project.unit),
            date_order: project.date_order.clone(),
            time_zone: text(&project.time_zone),
            missing: project.missing.0.clone(),
            ignore: project.ignore.0.clone(),
            strict: project.strict,
            keep_going: project.keep_going,
            stack: stack(&project)?,
            export_definitions: project.export.0.clone(),
            station_name: text(&project.station_name),
            station_number: text(&project.station_number),
            fill_hours: project.fill_hours.unwrap_or_default(),
            upper_air_station: project.upper_air_station,
            surface_station: project.surface_station,
            output,
            project: Some(project),
            ..Request::default()
        })
    }
}
