//! The commands that compute.

use crate::arguments::{EstimateMethod, Results, RunArguments};
use crate::language::chosen;
use crate::terminal::{self, Warned, print, print_json, say, warn, warn_of};
use pasquill::{Engine, Error, Explanation, Options, Point, Result, Value};
use pasquill_analysis::findings::Worded;
use pasquill_base::{Notice, Raise, notice, short};
use pasquill_formats::project::{Project, is_project};
use pasquill_formats::write::temporary::write_file;
use pasquill_jobs::{self as jobs, Request, Stack};
use pasquill_report::terminal as text;
use std::path::Path;

/// Prints the results as JSON, or else their summary.
fn show(
    json: bool,
    out: Option<&Path>,
    results: &impl serde::Serialize,
    summary: impl FnOnce() -> String,
) -> Result<()> {
    if json {
        return print_json(results);
    }
    let mut text = summary();
    if let Some(folder) = out {
        let mut screen = text::Screen::new(chosen());
        screen
            .sentence(notice!(label_written), notice!(report_and_tables, path = folder.join("report.html")));
        text += &screen.finish();
    }
    print(&text)
}

fn lines(steps: &[Explanation]) -> String {
    steps.iter().map(|step| step.to_string().replace(char::is_control, " ") + "\n").collect()
}

fn explain(engine: &Engine, request: Request, time: &str, as_json: bool) -> Result<()> {
    let mut json = Vec::new();
    let mut text = String::new();
    for (station, steps) in terminal::with_progress(request, |request| jobs::explain(engine, request, time))?
    {
        if let Some(name) = &station {
            text += &format!("station {name:?}\n");
        }
        text += &lines(&steps);
        json.push(serde_json::json!({ "station": station, "steps": steps }));
    }
    show(as_json, None, &json, || text)
}

/// Whether every file and station was analysed.
pub fn run(engine: &Engine, project: Project) -> Result<bool> {
    let json = project.json;
    let time = project.explain.clone();
    let mut request = Request::try_from(project)?;
    request.only_findings = true;
    if let Some(time) = time {
        return explain(engine, request, &time.0, json).map(|()| true);
    }
    let out = request.output.as_ref().map(|output| output.folder.clone());
    if out.is_none() && !request.export_definitions.is_empty() {
        warn_of(&notice!(exports_not_written));
    }
    let found = terminal::with_progress(request, |request| jobs::run(engine, request))?;
    show(json, out.as_deref(), &found, || text::run(chosen(), found.stations(), found.provenance()))?;
    warn(found.stations().iter().map(|station| Warned {
        station: station.station.as_deref(),
        warnings: &station.warnings,
        glossary: station.glossary(),
    }));
    for failure in found.failures() {
        say(&failure.error.as_ref().map_or(failure.message.clone(), |error| chosen().error(error)));
        say(&chosen().notice(&notice!(left_out_line, name = failure.name)));
    }
    Ok(found.failures().is_empty())
}

fn results_of(point: &Point) -> Vec<&Explanation> {
    point.results.iter().filter_map(|name| point.steps.iter().rfind(|step| step.name == *name)).collect()
}

/// The single values that were computed on the way, then the results.
fn values_of(point: &Point) -> String {
    let is_on_the_way = |step: &&Explanation| {
        !step.inputs.is_empty()
            && !point.results.contains(&step.name)
            && !matches!(step.value, Value::List(_) | Value::Table(_))
    };
    let mut text = String::new();
    for step in point.steps.iter().filter(is_on_the_way).chain(results_of(point)) {
        text +=
            &format!("{} = {}\n", step.name, step.value.as_number().map_or(step.value.to_string(), short));
    }
    text
}

pub fn eval(
    engine: &Engine,
    definition: &str,
    given: &[(String, String)],
    options: &Options,
    explain: bool,
    json: bool,
) -> Result<()> {
    let given: Vec<(&String, Value)> =
        given.iter().map(|(name, value)| (name, Value::parse(value))).collect();
    let point = engine.evaluate(definition, &given, options)?;
    match (json, explain) {
        (true, false) => print_json(&point)?,
        (true, true) => print_json(&point.steps)?,
        (false, true) => print(&lines(&point.steps))?,
        (false, false) => print(&values_of(&point))?,
    }
    for warning in &point.warnings {
        warn_of(&Notice::stated(warning));
    }
    for result in results_of(&point) {
        if let Some(why) = &result.missing {
            warn_of(&notice!(result_is_missing, name = result.name, why));
        }
    }
    Ok(())
}

pub fn estimate(
    engine: &Engine,
    climate: &str,
    method: EstimateMethod,
    options: &Options,
    stack: Option<Stack>,
    results: &Results,
) -> Result<()> {
    let estimate = match &stack {
        Some(stack) => jobs::estimate_with_dilution(engine, climate, options, method.approach(), stack)?,
        None => engine.estimate(climate, options, method.approach())?,
    };
    if let Some(output) = results.output() {
        jobs::write_estimate(engine, &estimate, &output)?;
    }
    show(results.json, results.out.as_deref(), &estimate, || text::estimate(chosen(), &estimate))?;
    warn([Warned { station: None, warnings: &estimate.warnings, glossary: estimate.glossary() }]);
    Ok(())
}

/// The one file of the arguments, if it is TOML and no project.
pub fn climate_file(arguments: &RunArguments) -> Option<String> {
    let [file] = &arguments.data.files[..] else { return None };
    let is_climate = file.extension().is_some_and(|ending| ending == "toml") && !is_project(file);
    is_climate.then(|| file.to_string_lossy().into_owned())
}

pub fn compare(
    engine: &Engine,
    mut request: Request,
    schemes: &[String],
    against: Option<&str>,
    results: &Results,
) -> Result<()> {
    request.output = results.output();
    let compared =
        terminal::with_progress(request, |request| jobs::compare(engine, request, schemes, against))?;
    show(results.json, results.out.as_deref(), &compared, || text::comparison(chosen(), &compared.stations))?;
    warn(compared.stations.iter().map(|station| Warned {
        station: station.station.as_deref(),
        warnings: &station.warnings,
        glossary: station.glossary(),
    }));
    Ok(())
}

pub fn calibrate(engine: &Engine, request: Request, what: jobs::Calibration, out: &Path) -> Result<()> {
    if out.extension().is_none_or(|ending| ending != "toml") {
        return Err(Error::input(notice!(must_end_in_toml, path = out)));
    }
    let calibrated = terminal::with_progress(request, |request| jobs::calibrate(engine, request, &what))?;
    write_file(out, &calibrated.toml)?;
    let written = chosen().notice(&notice!(written_to, path = out));
    let language = chosen().knowing(calibrated.as_ref());
    for line in &calibrated.findings {
        print(&format!("{}\n", language.message(line)))?;
    }
    print(&format!("{written}\n"))?;
    warn([Warned { station: None, warnings: &calibrated.warnings, glossary: calibrated.as_ref() }]);
    Ok(())
}
