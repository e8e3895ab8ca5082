//! From the arguments to the job that they name.

use crate::arguments::{Arguments, Command, DataArguments, RunArguments};
use crate::{analyse, author, definitions, inspect, language, requests, terminal, workbench};
use pasquill::{Engine, Error, Result};
use pasquill_analysis::engine::Open;
use pasquill_base::{Caller, Raise, notice};
use pasquill_formats::project::Project;
use pasquill_jobs::Request;
use std::ffi::OsString;
use std::path::PathBuf;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

fn trace(verbose: bool) {
    let filter = if verbose {
        Targets::new().with_default(LevelFilter::DEBUG)
    } else if let Ok(Ok(asked)) = std::env::var("RUST_LOG").map(|filter| filter.parse()) {
        asked
    } else {
        return;
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_span_events(FmtSpan::CLOSE)
        .log_internal_errors(false)
        .with_timer(tracing_subscriber::fmt::time::uptime());
    tracing_subscriber::registry().with(lines).with(filter).init();
}

/// The libraries that `PASQUILL_PLUGIN_PATH` lists, and those in the folders that it lists.
fn plugins_on_path() -> Result<Vec<PathBuf>> {
    let list = std::env::var_os("PASQUILL_PLUGIN_PATH").unwrap_or_default();
    let mut libraries = Vec::new();
    // An empty entry would mean the working directory, from which nothing is ever loaded unasked.
    for path in std::env::split_paths(&list).filter(|path| !path.as_os_str().is_empty()) {
        if !path.is_dir() {
            libraries.push(path);
            continue;
        }
        let entries = std::fs::read_dir(&path).map_err(|cause| Error::reading(&path, cause))?;
        let mut found: Vec<PathBuf> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|file| file.extension().is_some_and(|ending| ending == std::env::consts::DLL_EXTENSION))
            .collect();
        found.sort();
        libraries.extend(found);
    }
    Ok(libraries)
}

/// The packs and the plugins that the command line names.
struct Additions {
    packs: Vec<PathBuf>,
    plugins: Vec<PathBuf>,
}

impl Additions {
    /// `earlier_packs` are a project's, which give way to the command line's.
    fn engine_over(&self, earlier_packs: &[String]) -> Result<Engine> {
        let mut engine = Engine::new();
        engine.set_caller(Caller::Command);
        for pack in earlier_packs.iter().map(PathBuf::from).chain(self.packs.clone()) {
            engine.add_pack(pack)?;
        }
        for library in plugins_on_path()?.iter().chain(&self.plugins) {
            engine.load_plugin(library)?;
        }
        Ok(engine)
    }

    fn engine(&self) -> Result<Engine> {
        self.engine_over(&[])
    }

    /// The engine for a project, which from then on lists all the packs.
    fn engine_for(&self, project: &mut Project) -> Result<Engine> {
        let engine = self.engine_over(&project.pack.0)?;
        project.pack.0.extend(requests::paths(&self.packs).0);
        Ok(engine)
    }

    fn run(&self, arguments: &RunArguments) -> Result<bool> {
        let mut project = arguments.project()?;
        analyse::run(&self.engine_for(&mut project)?, project)
    }

    fn serve(&self, port: u16, opens_browser: bool) -> Result<()> {
        // The workbench takes copies of the packs, and loads them from there.
        let engine = Additions { packs: Vec::new(), plugins: self.plugins.clone() }.engine()?;
        workbench::serve(engine, &self.packs, port, opens_browser)
    }

    /// For a command that reads as a run does, and writes nothing where the project says.
    fn reading(&self, data: &DataArguments, flags: Project) -> Result<(Engine, Request)> {
        let mut project = data.project(flags, false)?;
        Ok((self.engine_for(&mut project)?, project.try_into()?))
    }
}

/// Whether the command succeeded.
fn execute(arguments: Arguments) -> Result<bool> {
    let added = Additions { packs: arguments.pack, plugins: arguments.plugin };
    // A project may yet bring the words for its report, so their lack ends nothing here.
    if let Err(error) = language::choose(arguments.lang, || added.engine()) {
        terminal::warn_of(&notice!(terminal_in_english, why = error.fault().notice));
    }
    let done = match arguments.command {
        Command::Run(run) => return added.run(&run),
        Command::Inspect { data, site, set, json } => {
            let mut flags = site.flags();
            flags.set = requests::values(&set);
            let (engine, request) = added.reading(&data, flags)?;
            return inspect::inspect(&engine, request, json);
        }
        Command::Eval { definition, given, explain, json, scheme, methods } => analyse::eval(
            &added.engine()?,
            &definition,
            &given,
            &methods.options(scheme.scheme),
            explain,
            json,
        ),
        Command::Estimate { climate, method, scheme, methods, results } => analyse::estimate(
            &added.engine()?,
            &climate,
            method,
            &methods.options(scheme.scheme),
            None,
            &results,
        ),
        Command::Dilution { run, method } => match analyse::climate_file(&run) {
            Some(climate) => analyse::estimate(
                &added.engine()?,
                &climate,
                method,
                &run.options(),
                run.stack(),
                &run.results,
            ),
            None => return added.run(&run),
        },
        Command::Compare { schemes, against, data, methods, results } => {
            let (engine, request) = added.reading(&data, methods.flags(None))?;
            analyse::compare(&engine, request, &schemes, against.as_deref(), &results)
        }
        Command::Calibrate { what, data, out, measured, limit, scheme, methods } => {
            let (engine, request) = added.reading(&data, methods.flags(scheme.scheme))?;
            analyse::calibrate(&engine, request, what.with(measured, limit), &out)
        }
        Command::Serve { no_open, port } => added.serve(port.unwrap_or_default(), !no_open),
        Command::List { kind, json } => author::list(&added.engine()?, kind.as_deref(), json),
        Command::Show { name } => terminal::print(&definitions::show(&added.engine()?, &name)?.text),
        Command::New { kind, name } => author::new(&kind, &name),
        Command::Check { paths, scheme, region } => {
            return author::check(added.engine()?, &paths, scheme.scheme, region);
        }
        Command::Test { paths } => return author::test(added.engine()?, &paths),
        Command::Schema { kind } => terminal::print_json(&definitions::schema(definitions::kind(&kind)?)),
    };
    done.map(|()| true)
}

/// Runs a command line, whose first word is the program's name, and gives whether it succeeded.
/// It takes over Ctrl-C, and ends the process after `--help` or a misspelt flag.
pub fn main(words: Vec<OsString>) -> bool {
    /// What a shell reports for a program that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    let arguments = Arguments::read(words);
    trace(arguments.verbose > 0);
    // Without the handler an interrupt still leaves earlier output whole, so its failure is no reason to stop.
    _ = ctrlc::set_handler(|| {
        pasquill_formats::write::temporary::abandon_output();
        std::process::exit(INTERRUPTED);
    });
    match execute(arguments) {
        Ok(has_succeeded) => has_succeeded,
        Err(error) => {
            terminal::say_error(&error);
            false
        }
    }
}
