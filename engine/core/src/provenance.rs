//! What a result was made with, in enough detail to repeat it.

use crate::findings::Method;
use crate::load::{Definition, File};
use crate::plan::{Compiler, Op, Program};
use crate::{Options, Value, plugins};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::sync::Arc;

/// A hash as text.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The program, files and overrides behind a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The version of pasquill.
    pub version: String,
    /// The data files.
    pub inputs: Vec<FileUsed>,
    /// The definitions and scripts, with all that they extend and use.
    pub definitions: Vec<DefinitionUsed>,
    /// The plugins that ran.
    pub plugins: Vec<PluginUsed>,
    /// Every parameter that was set from outside.
    pub overrides: IndexMap<String, Value>,
    /// The other options that were given.
    pub options: IndexMap<String, Value>,
}

/// A data file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileUsed {
    /// Its path as given.
    pub name: String,
    /// What it was read as.
    pub format: String,
    /// The SHA-256 of its bytes.
    pub sha256: String,
}

/// A definition's file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DefinitionUsed {
    /// Its stem.
    pub name: String,
    /// Its path.
    pub path: String,
    /// Whether it is the one built into the program.
    pub shipped: bool,
    /// The SHA-256 of its text, as UTF-8 with no byte-order mark.
    pub sha256: String,
}

/// A plugin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PluginUsed {
    /// The name that it declares.
    pub name: String,
    /// The version that it declares.
    pub version: String,
    /// `linked` into the program, or `loaded` from a library.
    pub origin: String,
    /// The library's path.
    pub path: Option<String>,
    /// The SHA-256 of the library.
    pub sha256: Option<String>,
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, more: impl IntoIterator<Item = T>) {
    for item in more {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Provenance {
    pub(crate) fn new(options: &Options) -> Provenance {
        let names = [
            ("scheme", &options.scheme),
            ("region", &options.region),
            ("mixing_height", &options.mixing_height),
        ];
        let names = names.into_iter().filter_map(|(key, name)| Some((key, Value::from(name.as_deref()?))));
        let indices = (!options.indices.is_empty()).then(|| {
            ("indices", Value::List(options.indices.iter().map(|name| name.as_str().into()).collect()))
        });
        let site = options.site().into_iter().filter_map(|(key, value)| Some((key, value?.into())));
        Provenance {
            version: env!("CARGO_PKG_VERSION").into(),
            overrides: options.set.iter().cloned().collect(),
            options: site.chain(names).chain(indices).map(|(key, value)| (key.to_owned(), value)).collect(),
            ..Provenance::default()
        }
    }

    pub(crate) fn of<'a>(
        compiler: &Compiler,
        options: &Options,
        ran: &[Arc<Definition>],
        program: &Program,
        also_called: impl IntoIterator<Item = &'a Arc<plugins::Function>>,
    ) -> Provenance {
        let mut provenance = Provenance::new(options);
        let files = ran.iter().chain([&compiler.context.base]).flat_map(|definition| &definition.files);
        files.chain(&compiler.scripts_read).for_each(|file| provenance.add_definition(file));
        also_called.into_iter().for_each(|function| provenance.add_plugin(function));
        for op in program.ops() {
            match op {
                Op::Plugin(call) => provenance.add_plugin(&call.function),
                Op::Script(call) => {
                    let functions = compiler.context.engine.host.plugins.all().iter();
                    functions
                        .filter(|function| call.interpreter.mentions(&function.plugin.name))
                        .for_each(|function| provenance.add_plugin(function));
                }
                _ => {}
            }
        }
        provenance
    }

    #[doc(hidden)]
    pub fn add_definition(&mut self, file: &File) {
        if !self.definitions.iter().any(|known| known.path == file.path && known.shipped == file.shipped) {
            let sha256 = hex(&Sha256::digest(file.text.as_bytes()));
            self.definitions.push(DefinitionUsed {
                name: file.name().to_owned(),
                path: file.path.clone(),
                shipped: file.shipped,
                sha256,
            });
        }
    }

    pub(crate) fn add_plugin(&mut self, function: &plugins::Function) {
        add_new(&mut self.plugins, [(*function.plugin).clone()]);
        self.plugins.sort_by(|a, b| a.name.cmp(&b.name));
    }

    /// Adds the files and plugins of another.
    #[doc(hidden)]
    pub fn absorb(&mut self, other: &Provenance) {
        add_new(&mut self.inputs, other.inputs.clone());
        add_new(&mut self.definitions, other.definitions.clone());
        add_new(&mut self.plugins, other.plugins.clone());
        self.plugins.sort_by(|a, b| a.name.cmp(&b.name));
    }

    /// What two summaries must share to merge. Shipped files count by name alone, so that a
    /// stored summary outlives a release that rewords them.
    pub(crate) fn fingerprint(&self, methods: &[Method]) -> String {
        let own = self
            .definitions
            .iter()
            .filter(|file| !file.shipped)
            .map(|file| format!("{}#{}", file.name, &file.sha256[..12]));
        let overrides = self
            .overrides
            .iter()
            .map(|(name, value)| format!("{name}={}", serde_json::to_string(value).unwrap_or_default()));
        let mut changes: Vec<String> = own.chain(overrides).collect();
        changes.sort();
        methods.iter().map(|method| method.name.clone()).chain(changes).collect::<Vec<_>>().join(" ")
    }
}
