//! What the workbench holds between requests, and what one request works with.

use super::order::Order;
use super::shelf::{Edits, Shelf};
use super::workspace::Workspace;
use crate::requests;
use pasquill::{Engine, Result};
use pasquill_analysis::engine::Open;
use pasquill_formats::project::Project;
use pasquill_jobs::Request;
use pasquill_report::Language;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The folder, which one request uses at a time.
pub struct Desk {
    pub workspace: Workspace,
    pub shelf: Shelf,
}

pub struct Bench {
    /// With the plugins named at the start, and no pack.
    engine: Engine,
    english: Language,
    chinese: Language,
    desk: Mutex<Desk>,
}

/// An order whose edits are in place.
pub struct Job<'a> {
    pub order: &'a Order,
    pub desk: &'a Desk,
    pub engine: Engine,
    pub language: &'a Language,
    packs: Vec<PathBuf>,
}

fn with_packs(engine: &Engine, packs: &[PathBuf]) -> Result<Engine> {
    let mut engine = engine.clone();
    for pack in packs {
        engine.add_pack(pack)?;
    }
    Ok(engine)
}

impl Bench {
    pub fn open(engine: Engine, packs: &[PathBuf]) -> Result<Bench> {
        // The packs' paths are from the working directory, which the workspace then replaces.
        let mut shelf = Shelf::read(packs)?;
        let workspace = Workspace::enter()?;
        let unedited = with_packs(&engine, &shelf.lay_out(&Edits::new())?)?;
        Ok(Bench {
            english: Language::load(unedited.catalog(), "en")?,
            chinese: Language::load(unedited.catalog(), "zh")?,
            engine,
            desk: Mutex::new(Desk { workspace, shelf }),
        })
    }

    /// No edit bears on it, so a fault in one can always be told.
    pub fn language(&self, is_chinese: bool) -> &Language {
        if is_chinese { &self.chinese } else { &self.english }
    }

    pub fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn work<T>(
        &self,
        order: &Order,
        is_called_off: Arc<AtomicBool>,
        task: fn(&Job) -> Result<T>,
    ) -> Result<T> {
        let mut desk = self.desk();
        let packs = desk.shelf.lay_out(&order.edits)?;
        let mut engine = with_packs(&self.engine, &packs)?;
        engine.confine(is_called_off);
        task(&Job { order, desk: &desk, engine, language: self.language(order.chinese), packs })
    }
}

impl Job<'_> {
    pub fn project(&self) -> Result<Project> {
        let mut project = self.order.project(&self.desk.workspace)?;
        project.pack = requests::paths(&self.packs);
        Ok(project)
    }

    /// One that writes nothing.
    pub fn request(&self) -> Result<Request> {
        let mut project = self.project()?;
        project.out = None;
        project.try_into()
    }
}
