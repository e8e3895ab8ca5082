//! The engine that runs a script. It has no files, no `eval` and no clock.

use super::arithmetic::{self, defined, register_numeric};
use super::host::Host;
use super::parsed::{Script, Signature};
use crate::parse::bare_engine;
use crate::{limits, math};
use indexmap::IndexMap;
use pasquill_base::{Error, Fault, Notice, Raise, Result, notice};
use rhai::module_resolvers::StaticModuleResolver;
use rhai::packages::{self, Package};
use rhai::{Dynamic, Engine, EvalAltResult, Module, Position, Scope, Shared};
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;
use std::time::Instant;

/// Rhai's own packages, less those with `sleep`, the clock and blobs. Later ones take precedence.
static PACKAGES: LazyLock<Vec<Shared<Module>>> = LazyLock::new(|| {
    vec![
        packages::BasicStringPackage::new().as_shared_module(),
        packages::MoreStringPackage::new().as_shared_module(),
        packages::BasicIteratorPackage::new().as_shared_module(),
        packages::BasicFnPackage::new().as_shared_module(),
        packages::LogicPackage::new().as_shared_module(),
        packages::BasicArrayPackage::new().as_shared_module(),
        packages::BasicMapPackage::new().as_shared_module(),
        arithmetic::module().into(),
    ]
});

fn standard_engine() -> Engine {
    let mut engine = bare_engine();
    for package in PACKAGES.iter() {
        engine.register_global_module(package.clone());
    }
    engine
}

pub fn standard_functions() -> Vec<Signature> {
    standard_engine().collect_fn_metadata(
        None,
        |function| {
            Some(Signature {
                name: function.metadata.name.to_string(),
                arguments: function.metadata.num_params,
            })
        },
        true,
    )
}

/// Ends a call that has run too long. Counting operations is not enough: one on a long array takes long.
fn watch_the_clock(operations: u64) -> Option<Dynamic> {
    const EVERY: u64 = 256;
    thread_local! {
        static STARTED: Cell<Option<Instant>> = const { Cell::new(None) };
    }
    if operations == EVERY {
        STARTED.set(Some(Instant::now()));
    }
    let is_late = operations.is_multiple_of(EVERY)
        && STARTED.get().is_some_and(|start| start.elapsed().as_secs() >= limits::SCRIPT_SECONDS);
    is_late.then_some(Dynamic::TRUE)
}

fn register_host(engine: &mut Engine, host: &Host) {
    let mut natives = Module::new();
    for native in &host.natives {
        let called = native.clone();
        register_numeric(&mut natives, &native.name, native.arguments, move |x| {
            defined(math::finite((called.code)(x)))
        });
    }
    engine.register_global_module(natives.into());
    let mut modules: IndexMap<String, Module> = IndexMap::new();
    for function in host.plugins.all().iter().filter(|function| function.per_row) {
        let count = function.inputs.len() + function.parameters.len();
        let called = function.clone();
        register_numeric(modules.entry(function.module()).or_default(), &function.name, count, move |x| {
            let result = called.scalar(x).map_err(|error| {
                EvalAltResult::ErrorRuntime(Dynamic::from(error.fault().notice.clone()), Position::NONE)
            })?;
            defined(math::finite(result))
        });
    }
    for (name, module) in modules {
        engine.register_static_module(name, module.into());
    }
}

pub fn add_constants(module: &mut Module, script: &Script) {
    for (name, value) in &script.constants {
        module.set_var(name.as_str(), value.clone());
    }
}

fn source_of(script: &Script) -> &str {
    script.ast.source().unwrap_or_default()
}

/// The modules made of imported scripts so far, by their source.
type Modules = HashMap<String, Shared<Module>>;

fn module_of(import: &Script, host: &Host, built: &mut Modules) -> Result<Shared<Module>> {
    if let Some(module) = built.get(source_of(import)) {
        return Ok(module.clone());
    }
    let engine = engine_with(import, host, built)?;
    let mut module = Module::eval_ast_as_new(Scope::new(), &import.ast, &engine)
        .map_err(|error| failure(import, *error))?;
    add_constants(&mut module, import);
    module.build_index();
    Ok(built.entry(source_of(import).to_owned()).or_insert(module.into()).clone())
}

/// Rhai hides a script's constants from its functions. Here they can see them.
fn show_constants(engine: &mut Engine, script: &Script) {
    let mut constants = HashMap::new();
    for member in script.family() {
        if !member.constants.is_empty() {
            constants.insert(source_of(member).to_owned(), member.constants.clone());
        }
    }
    if constants.is_empty() {
        return;
    }
    #[allow(deprecated, reason = "Rhai marks its low-level hooks so")]
    engine.on_var(move |name, index, context| {
        if index != 0 || context.scope().contains(name) {
            return Ok(None);
        }
        let found = context.source().and_then(|source| constants.get(source)?.get(name));
        Ok(found.filter(|value| !value.is_unit()).cloned())
    });
}

fn engine_with(script: &Script, host: &Host, built: &mut Modules) -> Result<Engine> {
    let mut engine = standard_engine();
    engine.on_print(|text| tracing::info!(target: "script", "{text}"));
    engine.on_debug(|text, _, _| tracing::info!(target: "script", "{text}"));
    let is_called_off = host.is_called_off.clone();
    engine.on_progress(move |operations| {
        if is_called_off.load(Ordering::Relaxed) { Some(Dynamic::TRUE) } else { watch_the_clock(operations) }
    });
    register_host(&mut engine, host);
    let mut resolver = StaticModuleResolver::new();
    for (alias, import) in &script.imports {
        let module = module_of(&import.script, host, built)?;
        resolver.insert(import.path.as_str(), (*module).clone());
        engine.register_static_module(alias, module);
    }
    engine.set_module_resolver(resolver);
    show_constants(&mut engine, script);
    Ok(engine)
}

pub fn engine_for(script: &Script, host: &Host) -> Result<Engine> {
    engine_with(script, host, &mut Modules::new())
}

/// Runs what stands outside the functions, once.
pub fn constants(script: &Script, host: &Host) -> Result<IndexMap<String, Dynamic>> {
    let mut scope = Scope::new();
    engine_for(script, host)?
        .run_ast_with_scope(&mut scope, &script.ast)
        .map_err(|error| failure(script, *error))?;
    Ok(scope.iter().map(|(name, _, value)| (name.to_owned(), value)).collect())
}

/// Rhai's error as ours, at the innermost call that has a position.
pub fn failure(script: &Script, mut error: EvalAltResult) -> Error {
    let family = script.family();
    let mut at = script.code.span(error.position());
    let mut within = script;
    while let EvalAltResult::ErrorInFunctionCall(_, source, inner, _) = error {
        error = *inner;
        within = family.iter().copied().find(|member| source_of(member) == source).unwrap_or(within);
        if !error.position().is_none() {
            at = within.code.span(error.position());
        }
    }
    error.clear_position();
    let mut fault = cause_of(error).at(&at);
    fault.notice = notice!(script_failed, cause = fault.notice);
    fault.into()
}

fn cause_of(error: EvalAltResult) -> Fault {
    let endless = |notice: Notice| Fault::new(notice).with_help(notice!(look_for_endless_loop));
    match error {
        EvalAltResult::ErrorTooManyOperations(_) => {
            endless(notice!(script_operations, limit = limits::SCRIPT_OPERATIONS))
        }
        EvalAltResult::ErrorTerminated(token, _) if token.is_unit() => {
            Fault::new(notice!(constant_not_finite))
        }
        EvalAltResult::ErrorTerminated(..) => {
            endless(notice!(script_seconds, limit = limits::SCRIPT_SECONDS))
        }
        EvalAltResult::ErrorStackOverflow(_) => {
            endless(notice!(script_depth, limit = limits::SCRIPT_CALL_DEPTH))
        }
        EvalAltResult::ErrorDataTooLarge(..) => {
            Fault::new(notice!(script_size, items = limits::SCRIPT_ITEMS, bytes = limits::SCRIPT_TEXT_BYTES))
        }
        EvalAltResult::ErrorMismatchDataType(wanted, found, _) if wanted == "number" => {
            Fault::new(notice!(expected_a_number, found))
        }
        EvalAltResult::ErrorRuntime(thrown, _) => Fault::new(
            thrown.try_cast_result().unwrap_or_else(|other: Dynamic| Notice::stated(other.to_string())),
        ),
        other => Fault::new(Notice::stated(other.to_string())),
    }
}
