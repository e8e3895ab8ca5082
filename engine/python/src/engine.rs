//! The engine and its jobs. A job's options come as a project, so that they are those of the command line.

use crate::call::{detached, json, parse};
use crate::plan::Plan;
use crate::run::{Run, output};
use crate::table::{self, Column};
use pasquill::climate::Approach;
use pasquill::{Error, Result, Value};
use pasquill_analysis::compiled;
use pasquill_analysis::engine::Open;
use pasquill_analysis::setup::Setup;
use pasquill_base::{Caller, Raise, notice};
use pasquill_formats::project::{self, Project};
use pasquill_formats::write::temporary::write_file;
use pasquill_jobs::{self as jobs, Calibration, Request, Stack};
use pasquill_plan::library::Library;
use pyo3::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[pyclass(frozen)]
pub struct Engine(Arc<pasquill::Engine>);

/// A request, and the engine with any packs that its project names.
struct Job {
    engine: Arc<pasquill::Engine>,
    request: Request,
}

impl Engine {
    fn of(mut engine: pasquill::Engine) -> Engine {
        engine.set_caller(Caller::Python);
        Engine(engine.into())
    }

    fn result(&self, run: jobs::Run) -> Run {
        Run { run, engine: self.0.clone() }
    }

    /// `writes` is whether the output folder of a project among the files may be used.
    fn job(&self, mut flags: Project, writes: bool) -> Result<Job> {
        let mut engine = self.0.clone();
        let projects: Vec<String> =
            flags.files.0.extract_if(.., |path| project::is_project(Path::new(path))).collect();
        let mut project = match &projects[..] {
            [] => flags,
            [path] => {
                let mut project =
                    project::load(&Library::shipped().find(path, None)?, writes && flags.out.is_none())?;
                for pack in &project.pack.0 {
                    Arc::make_mut(&mut engine).add_pack(pack)?;
                }
                if !writes {
                    project.out = None;
                }
                project.overlay(flags);
                project
            }
            _ => return Err(Error::input(notice!(two_projects))),
        };
        project.explain = None;
        Ok(Job { engine, request: project.try_into()? })
    }

    fn with_job<T: Send>(
        &self,
        py: Python<'_>,
        given: Given,
        writes: bool,
        work: impl FnOnce(Job) -> Result<T> + Send,
    ) -> PyResult<T> {
        let frame = table::frame(py, given.columns)?;
        detached(py, || {
            let mut job = self.job(parse(&given.flags)?, writes)?;
            if !frame.columns.is_empty() {
                job.request.inputs.push(frame.into());
            }
            work(job)
        })
    }
}

/// A job's data and options, as `_options.py` hands them over.
#[derive(FromPyObject)]
struct Given<'py> {
    flags: String,
    columns: Vec<Column<'py>>,
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, packs: Vec<PathBuf>, plugins: Vec<PathBuf>) -> PyResult<Engine> {
        detached(py, || {
            let mut engine = pasquill::Engine::new();
            for pack in &packs {
                engine.add_pack(pack)?;
            }
            for plugin in &plugins {
                engine.load_plugin(plugin)?;
            }
            Ok(Engine::of(engine))
        })
    }

    fn store(&self) -> String {
        self.0.to_json()
    }

    #[staticmethod]
    fn restore(py: Python<'_>, stored: &str) -> PyResult<Engine> {
        detached(py, || Ok(Engine::of(pasquill::Engine::from_json(stored)?)))
    }

    fn run(&self, py: Python<'_>, given: Given, keep_records: bool, only_findings: bool) -> PyResult<Run> {
        self.with_job(py, given, true, |Job { engine, mut request }| {
            if request.output.is_none() && !request.export_definitions.is_empty() {
                return Err(Error::input(notice!(export_needs_folder)).with_help(notice!(give_out)));
            }
            request.keep_records = keep_records;
            request.only_findings = only_findings;
            Ok(Run { run: jobs::run(&engine, &request)?, engine })
        })
    }

    fn inspect(&self, py: Python<'_>, given: Given) -> PyResult<String> {
        self.with_job(py, given, false, |job| json(&jobs::inspect(&job.engine, &job.request)?))
    }

    fn explain(&self, py: Python<'_>, given: Given, time: &str) -> PyResult<String> {
        self.with_job(py, given, false, |job| json(&jobs::explain(&job.engine, &job.request, time)?))
    }

    fn compare(
        &self,
        py: Python<'_>,
        given: Given,
        schemes: Vec<String>,
        against: Option<&str>,
    ) -> PyResult<String> {
        self.with_job(py, given, false, |job| {
            json(&jobs::compare(&job.engine, &job.request, &schemes, against)?)
        })
    }

    /// The definition, the findings and the warnings.
    fn calibrate(
        &self,
        py: Python<'_>,
        given: Given,
        what: &str,
        measured: Option<String>,
        limit: Option<f64>,
        out: Option<PathBuf>,
    ) -> PyResult<(String, Vec<String>, Vec<String>)> {
        let what = match what {
            "mixing-height" => Calibration::mixing_height(measured),
            "index" => Calibration::index(measured.unwrap_or_default(), limit),
            "wind" => Calibration::Wind,
            _ => Calibration::Climate,
        };
        let found = self.with_job(py, given, false, |job| {
            let found = jobs::calibrate(&job.engine, &job.request, &what)?;
            if let Some(path) = &out {
                write_file(path, &found.toml)?;
            }
            Ok(found)
        })?;
        Ok((found.toml, found.findings, found.warnings))
    }

    /// The one that a run was made with, which has its project's packs.
    #[staticmethod]
    fn of_run(run: &Run) -> Engine {
        Engine(run.engine.clone())
    }

    fn restore_run(&self, py: Python<'_>, stored: &str) -> PyResult<Run> {
        detached(py, || Ok(self.result(jobs::Run::restore(&self.0, stored)?)))
    }

    fn merge(&self, py: Python<'_>, runs: Vec<Py<Run>>) -> PyResult<Run> {
        detached(py, || Ok(self.result(jobs::Run::merge(&self.0, runs.iter().map(|run| &run.get().run))?)))
    }

    /// A definition's parameters and the common ones, as JSON.
    fn parameters(&self, py: Python<'_>, definition: &str) -> PyResult<String> {
        detached(py, || {
            let catalog = self.0.catalog();
            let mut all = std::collections::BTreeMap::new();
            for definition in [catalog.common()?, catalog.definition(definition, None)?] {
                all.extend(
                    definition
                        .parameter_names()
                        .map(|name| (name.to_owned(), definition.parameter(name).cloned())),
                );
            }
            json(&all)
        })
    }

    fn compile(
        &self,
        py: Python<'_>,
        definition: &str,
        inputs: Vec<String>,
        outputs: Option<Vec<String>>,
        options: &str,
    ) -> PyResult<Plan> {
        detached(py, || {
            let setup = Setup::new(self.0.catalog(), &parse(options)?)?;
            let definition = setup.definition(definition, None)?;
            setup.check_overrides(std::slice::from_ref(&definition))?;
            Plan::new(compiled::compile_watched(&setup, &definition, &inputs)?, outputs)
        })
    }

    /// The quantities as JSON, and the warnings.
    fn evaluate(
        &self,
        py: Python<'_>,
        definition: &str,
        given: &str,
        options: &str,
    ) -> PyResult<(String, Vec<String>)> {
        detached(py, || {
            let given: Vec<(String, Value)> = parse(given)?;
            let point = self.0.evaluate(definition, &given, &parse(options)?)?;
            Ok((json(&point)?, point.warnings))
        })
    }

    fn estimate(
        &self,
        py: Python<'_>,
        climate: &str,
        as_published: bool,
        options: &str,
        stack_height: Option<f64>,
        out: Option<(PathBuf, String)>,
    ) -> PyResult<String> {
        detached(py, || {
            let options = parse(options)?;
            let approach = if as_published { Approach::Paper } else { Approach::Best };
            let estimate = match stack_height {
                Some(height) => {
                    jobs::estimate_with_dilution(&self.0, climate, &options, approach, &Stack::new(height))?
                }
                None => self.0.estimate(climate, &options, approach)?,
            };
            if let Some((folder, language)) = out {
                jobs::write_estimate(&self.0, &estimate, &output(folder, language))?;
            }
            json(&estimate)
        })
    }
}
