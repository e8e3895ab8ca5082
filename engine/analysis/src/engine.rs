//! The definitions and plugins at hand, and what can be compiled from them.

use crate::findings::estimate::{Approach, Estimate};
use crate::setup::{Options, Setup};
use crate::summary::{self, Analysis};
use crate::{climate, compiled};
use pasquill_base::{Caller, Error, Raise, Result, Value, notice};
use pasquill_plan::Catalog;
use pasquill_plan::compile::Point;
use pasquill_plan::library::files;
use pasquill_plan::run::Plan;
use pasquill_plan::script::Native;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// The shipped definitions and linked plugins, with whatever has been added to them. It can be shared
/// between threads. A definition is read only when something uses it.
#[derive(Clone)]
pub struct Engine {
    catalog: Arc<Catalog>,
}

/// What pasquill's own crates may ask of an engine.
pub trait Open {
    fn catalog(&self) -> &Arc<Catalog>;
    /// From now on, messages name options as this caller knows them.
    fn set_caller(&mut self, caller: Caller);
    /// From now on, no definition is read by its path, and scripts end once the flag is set.
    fn confine(&mut self, is_called_off: Arc<AtomicBool>);
    /// Does some work, and words any error for the engine's caller.
    fn answer<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T>;
}

impl Open for Engine {
    fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    fn set_caller(&mut self, caller: Caller) {
        self.catalog_mut().caller = caller;
    }

    fn confine(&mut self, is_called_off: Arc<AtomicBool>) {
        self.catalog_mut().library_mut().is_confined = true;
        self.catalog_mut().host.is_called_off = is_called_off;
    }

    fn answer<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.for_caller(self.catalog.caller))
    }
}

/// What makes an engine again on another machine.
#[derive(Serialize, Deserialize)]
struct StoredEngine {
    format: u32,
    files: Vec<StoredFile>,
    plugins: Vec<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct StoredFile {
    path: String,
    text: String,
    root: PathBuf,
    /// Always false: shipped files are not stored.
    shipped: bool,
}

impl StoredEngine {
    fn read(json: &str) -> Result<StoredEngine> {
        match serde_json::from_str::<StoredEngine>(json) {
            Ok(stored) if stored.format == 1 => Ok(stored),
            _ => Err(Error::input(notice!(not_a_stored_engine))),
        }
    }

    fn restore(&self, plugins: &[impl AsRef<Path>]) -> Result<Engine> {
        let mut engine = Engine::new();
        for file in &self.files {
            engine.catalog_mut().library_mut().add(files::new(
                Path::new(&file.path),
                &file.root,
                &file.text,
            )?);
        }
        for path in plugins {
            engine.load_plugin(path)?;
        }
        Ok(engine)
    }
}

impl Default for Engine {
    fn default() -> Self {
        Engine::new()
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Engine").field("plugins", &self.catalog.host.plugins.paths()).finish_non_exhaustive()
    }
}

fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}

impl Engine {
    /// An engine with the shipped definitions and the linked plugins.
    pub fn new() -> Engine {
        Engine { catalog: Arc::new(Catalog::shipped()) }
    }

    fn catalog_mut(&mut self) -> &mut Catalog {
        Arc::make_mut(&mut self.catalog)
    }

    /// Adds every `.toml` and `.rhai` file below a folder. They replace earlier ones of the same name.
    ///
    /// # Errors
    /// If the folder cannot be read, or two of its files have one name.
    pub fn add_pack(&mut self, folder: impl AsRef<Path>) -> Result<()> {
        let added = self.catalog_mut().library_mut().add_pack(folder.as_ref());
        self.answer(|| added)
    }

    /// Adds a definition from text. `file_name` ends in `.toml` or `.rhai`, and its stem is the definition's name.
    ///
    /// # Errors
    /// If the text is over the size limit. Its faults are found when it is used.
    pub fn add_definition(&mut self, file_name: &str, text: &str) -> Result<()> {
        let file = self.answer(|| files::in_memory(file_name, text))?;
        self.catalog_mut().library_mut().add(file);
        Ok(())
    }

    /// Loads a plugin library, which replaces any plugin of its name. This runs the library's code, so load only what you trust.
    ///
    /// # Errors
    /// If the file is no plugin, or has another ABI version.
    pub fn load_plugin(&mut self, library: impl AsRef<Path>) -> Result<()> {
        let loaded = self.catalog_mut().host.plugins.load(library.as_ref());
        self.answer(|| loaded)
    }

    /// Makes a function of so many numbers callable from formulas and scripts. It is not called with a
    /// missing argument, and a result that is not finite is missing.
    pub fn register_function(
        &mut self,
        name: &str,
        arguments: usize,
        function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) {
        let native = Native { name: name.to_owned(), arguments, code: Box::new(function) };
        self.catalog_mut().host.natives.push(Arc::new(native));
    }

    /// Compiles a station's analysis for columns of these names, one of them `time`.
    ///
    /// # Errors
    /// If a definition has a fault, or what was asked for by name needs a quantity that is not there.
    pub fn analysis(&self, options: &Options, columns: &[impl AsRef<str>]) -> Result<Analysis> {
        self.answer(|| summary::analysis(&Setup::new(&self.catalog, options)?, &owned(columns)))
    }

    /// Compiles one definition for columns of these names. Its outputs are all of its steps that they can feed.
    /// A column named after a step takes that step's place.
    ///
    /// # Errors
    /// If the definition has a fault, or its result needs a quantity that is not there.
    pub fn compile(&self, definition: &str, options: &Options, columns: &[impl AsRef<str>]) -> Result<Plan> {
        self.answer(|| {
            let setup = Setup::new(&self.catalog, options)?;
            Ok(compiled::compile(&setup, &setup.definition(definition, None)?, &owned(columns))?.plan)
        })
    }

    /// Evaluates a definition at one point. A value given for a step or a parameter takes its place.
    ///
    /// # Errors
    /// If the definition has a fault, a given value is impossible or of no use, or one that is needed is not given.
    pub fn evaluate(
        &self,
        definition: &str,
        given: &[(impl AsRef<str>, Value)],
        options: &Options,
    ) -> Result<Point> {
        let givens: Vec<_> =
            given.iter().map(|(name, value)| (name.as_ref().to_owned(), value.clone())).collect();
        self.answer(|| {
            let setup = Setup::new(&self.catalog, options)?;
            compiled::evaluate(&setup, &setup.definition(definition, None)?, &givens)
        })
    }

    /// Estimates all that a climate file allows. The options' scheme, region and site replace the file's.
    ///
    /// # Errors
    /// If the file has a fault or allows nothing, or what was asked for by name cannot be worked out from it.
    pub fn estimate(&self, climate: &str, options: &Options, approach: Approach) -> Result<Estimate> {
        self.answer(|| climate::estimate(&Setup::new(&self.catalog, options)?, climate, approach))
    }

    /// The added definitions and the paths of the loaded plugins, as JSON. Registered functions are not in it.
    pub fn to_json(&self) -> String {
        let mut files = Vec::new();
        for file in self.catalog.library().files().iter().filter(|file| !file.shipped) {
            files.push(StoredFile {
                path: file.path.clone(),
                text: file.text.to_string(),
                root: file.root.clone(),
                shipped: false,
            });
        }
        let stored = StoredEngine { format: 1, files, plugins: self.catalog.host.plugins.paths().to_vec() };
        serde_json::to_string(&stored).unwrap_or_default()
    }

    /// Makes an engine again from [`to_json`](Self::to_json). It loads the plugins named there, which runs their
    /// code. For text that you did not store yourself, use [`from_json_with_plugins`](Self::from_json_with_plugins).
    ///
    /// # Errors
    /// If the text is not a stored engine, or a plugin cannot be loaded.
    pub fn from_json(json: &str) -> Result<Engine> {
        let stored = StoredEngine::read(json)?;
        stored.restore(&stored.plugins)
    }

    /// As [`from_json`](Self::from_json), but it loads these libraries in place of those that the text names.
    ///
    /// # Errors
    /// As for that, and if the engine had more plugins than are given.
    pub fn from_json_with_plugins(json: &str, libraries: &[&Path]) -> Result<Engine> {
        let stored = StoredEngine::read(json)?;
        if libraries.len() < stored.plugins.len() {
            let paths: Vec<String> = stored.plugins.iter().map(|path| path.display().to_string()).collect();
            return Err(Error::input(notice!(stored_plugins_not_given, paths = paths.join(", "))));
        }
        stored.restore(libraries)
    }
}
