//! The definitions and the native code at hand.

use crate::definition::{self, Definition};
use crate::library::{Library, Lineage};
use crate::plugin::Plugins;
use crate::script::Host;
use pasquill_base::{Caller, Error, ErrorKind, File, Kind, Purpose, Raise, Result, notice};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The definition that every other may draw on.
const COMMON: &str = "defaults";

#[derive(Clone)]
pub struct Catalog {
    library: Library,
    pub host: Host,
    /// Whose names for the options its messages use.
    pub caller: Caller,
    /// The library's definitions that have been built. One given by path is read each time.
    built: Arc<Mutex<Vec<Arc<Definition>>>>,
}

impl Catalog {
    pub fn shipped() -> Catalog {
        let host = Host { plugins: Plugins::linked(), natives: Vec::new(), is_called_off: Arc::default() };
        Catalog { library: Library::shipped(), host, caller: Caller::default(), built: Arc::default() }
    }

    pub fn library(&self) -> &Library {
        &self.library
    }

    /// What has been built is forgotten, since a new file may replace one that it extends.
    pub fn library_mut(&mut self) -> &mut Library {
        self.built = Arc::default();
        &mut self.library
    }

    pub fn common(&self) -> Result<Arc<Definition>> {
        self.definition(COMMON, Some(Kind::Common))
    }

    /// The definition of this name or at this path, which must have steps, and be of the kind if one is given.
    pub fn definition(&self, name: &str, wanted: Option<Kind>) -> Result<Arc<Definition>> {
        let file = self.library.find(name, wanted)?;
        if let Some(found) = file.kind.filter(|found| !found.has_steps()) {
            return Err(wrong_kind(name, found, wanted));
        }
        let definition = self.load(&file)?;
        if wanted.is_some_and(|wanted| wanted != definition.kind) {
            return Err(wrong_kind(name, definition.kind, wanted));
        }
        Ok(definition)
    }

    pub fn load(&self, file: &Arc<File>) -> Result<Arc<Definition>> {
        self.load_within(file, &mut Lineage::default())
    }

    fn built(&self) -> MutexGuard<'_, Vec<Arc<Definition>>> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn load_within(&self, file: &Arc<File>, lineage: &mut Lineage) -> Result<Arc<Definition>> {
        if let Some(definition) = self.built().iter().find(|definition| Arc::ptr_eq(&definition.file, file)) {
            return Ok(definition.clone());
        }
        let _span = tracing::debug_span!("load", file = file.path).entered();
        lineage.enter(file);
        let built = definition::build(file, &mut |name, at| {
            let parent = lineage.parent(&self.library, name, at)?;
            self.load_within(&parent, lineage)
        });
        lineage.leave();
        let definition = Arc::new(built?);
        if definition.files.iter().all(|used| self.library.holds(used)) {
            self.built().push(definition.clone());
        }
        Ok(definition)
    }
}

fn wrong_kind(name: &str, found: Kind, wanted: Option<Kind>) -> Error {
    let found = found.name();
    let notice = match wanted {
        Some(wanted) => notice!(definition_of_other_kind, name, found, wanted = wanted.name()),
        None => notice!(definition_without_steps, name, found),
    };
    Error::of(ErrorKind::Definition, notice)
}
