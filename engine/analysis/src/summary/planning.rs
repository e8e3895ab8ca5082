//! Compiling the chosen methods into one plan.

use super::choose::{Choice, Chosen, choose};
use super::columns::{self, Ran};
use super::statistics::{self, Declared, Layout, Statistic, WindColumns};
use super::tallies::Tallies;
use crate::compass::Compass;
use crate::compiled::provenance_of;
use crate::findings::{Method, Provenance, describe};
use crate::plugins::PluginCalls;
use crate::region;
use crate::rose::SectorIndex;
use crate::setup::{Settings, Setup, Thresholds};
use indexmap::{IndexMap, IndexSet};
use pasquill_base::{Error, Kind, Notice, Raise, Remarks, Result, notice};
use pasquill_plan::compile::{Compiler, Mode, Scope, Stop};
use pasquill_plan::definition::Definition;
use pasquill_plan::graph::{Id, Node, Op, Type};
use pasquill_plan::math::Binary;
use pasquill_plan::run::{Origin, Plan, Program, Root};
use std::sync::{Arc, OnceLock};

/// The places among [`Choice::definitions`].
const SCHEME: Scope = 0;
const MIXING_HEIGHT: Scope = 1;
const FIRST_INDEX: Scope = 2;

/// What an analysis is at every site that it holds for.
pub struct Design {
    pub layout: Layout,
    pub statistics: Vec<Box<dyn Statistic>>,
    /// A statistic that the counted results rest on.
    pub statistic_used: Option<String>,
    pub thresholds: Thresholds,
    pub mixing_method: Option<Arc<Definition>>,
    pub methods: Vec<Method>,

    pub skipped: Vec<Unfed>,
    pub remarks: Remarks,
    /// The notes that only the mixing height gives rise to.
    pub height_notes: IndexSet<Notice>,
    pub scheme_reads: Vec<String>,
    /// The results that can be explained.
    pub roots: Vec<Root>,
    pub is_for_any_site: bool,
    /// The tallies of no records.
    pub blank: OnceLock<Tallies>,
}

/// What the data cannot feed.
#[derive(Clone)]
pub struct Unfed {
    pub name: String,
    pub title: Option<String>,
    pub why: Notice,
}

impl Design {
    /// The operations that are counted.
    pub fn counted(&self) -> Vec<Id> {
        let mut ids = self.layout.ids();
        ids.extend(self.statistics.iter().flat_map(|statistic| statistic.needs()));
        ids
    }
}

pub struct Planned {
    pub design: Design,
    pub setup: Setup,
    pub plan: Plan,
    pub indices: Vec<SectorIndex>,
    pub provenance: Provenance,
}

/// An analysis as it is being put together.
struct Planner<'a> {
    choice: &'a Choice,
    compiler: Compiler<'a>,
    results: Vec<Ran>,
    indices: Vec<SectorIndex>,
    /// The places of the indices that run.
    index_scopes: Vec<Scope>,
    statistic_roots: Vec<Root>,
    skipped: Vec<Unfed>,
}

pub fn plan(setup: &Setup, columns: &[String]) -> Result<Planned> {
    if !columns.iter().any(|column| column == "time") {
        return Err(Error::missing(notice!(needs_time_column)));
    }
    let choice = choose(setup, columns)?;
    let setup = &choice.setup;
    let compiler = Compiler::new(setup.context(), Mode::Summary, &choice.definitions(), columns);
    let mut planner = Planner {
        choice: &choice,
        compiler,
        results: Vec::new(),
        indices: Vec::new(),
        index_scopes: Vec::new(),
        statistic_roots: Vec::new(),
        skipped: Vec::new(),
    };
    // As the scheme sees them, so that one which it has replaced with a step is refused.
    let settings = Settings::read(&mut planner.compiler, SCHEME)?;
    let plugins = PluginCalls::new(setup.catalog());
    let mut layout = planner.methods(&settings, &plugins)?;
    let outputs = columns::outputs(&mut planner.compiler, &planner.results);
    for (name, node) in &outputs {
        if columns.contains(name) && setup.context().common.quantities.contains_key(name) {
            layout.inputs.push(node.id);
        }
    }
    let declared = planner.statistics(&layout)?;
    let statistics = statistics::all(&layout, &mut planner.compiler, &plugins, declared)?;
    let mut results: Vec<Id> = outputs.values().map(|node| node.id).collect();
    results.extend(statistics.iter().flat_map(|statistic| statistic.needs()));
    planner.add_cautions(&results, &mut layout);
    let ran = planner.ran();
    let mut design = Design {
        statistics,
        statistic_used: None,
        thresholds: settings.thresholds()?,
        mixing_method: layout.mixing_height.map(|_| choice.mixing_height.definition.clone()),
        methods: ran.iter().map(|definition| describe(definition)).collect(),
        remarks: planner.remarks(layout.wind.is_some() && !outputs.contains_key("wind_dir")),
        height_notes: planner.height_notes(),
        scheme_reads: planner.scheme_reads(),
        roots: planner.roots(),
        skipped: planner.skipped,
        is_for_any_site: choice.is_for_any_site,
        blank: OnceLock::new(),
        layout,
    };
    design.remarks.notes.extend(region::replacements(setup, &ran));
    design.statistic_used =
        Program::new(&planner.compiler.graph, &[], design.counted()).statistic_used().map(String::from);
    let mut provenance = provenance_of(setup, &planner.compiler, &ran, design.counted());
    if design.layout.wind.is_some() {
        plugins.record(&mut provenance);
    }
    let plan = planner.compiler.finish(outputs)?;
    Ok(Planned { design, setup: setup.clone(), plan, indices: planner.indices, provenance })
}

impl Planner<'_> {
    /// Compiles the scheme, the mixing height, the wind and the indices.
    fn methods(&mut self, settings: &Settings, plugins: &PluginCalls) -> Result<Layout> {
        let choice = self.choice;
        let mut class = None;
        match &choice.no_scheme {
            Some(reason) => {
                self.skipped.push(Unfed { name: "stability".into(), title: None, why: reason.clone() })
            }
            None => class = self.attempt(SCHEME, true)?,
        }
        let mixing_height = self.attempt(MIXING_HEIGHT, choice.mixing_height.is_named)?;
        if mixing_height.is_none() && class.is_some() && choice.setup.context().region.is_none() {
            self.suggest_region();
        }
        let wind_settings = settings.wind()?;
        let compass = Compass::new(plugins, &wind_settings, wind_settings.sectors)?;
        let wind = self.wind(&compass);
        let mut values = Vec::new();
        for (offset, index) in choice.indices.iter().enumerate() {
            values.extend(self.index(FIRST_INDEX + offset, index, wind.is_some())?);
        }
        let key = match (&class, &wind) {
            (Some(class), _) => class.id,
            // The speed comes first, so that a record with no wind at all is said to lack that.
            (None, Some(wind)) => self.compiler.graph.binary(Binary::Given, &wind.speed, &wind.sector).id,
            (None, None) => return Err(nothing_to_compute()),
        };
        Ok(Layout {
            compass,
            wind_settings,
            classes: self.compiler.definitions[SCHEME].classes.clone(),
            month: self.needed("month")?,
            hour: self.needed("hour")?,
            wind,
            class: class.map(|node| node.id),
            key,
            mixing_height: mixing_height.map(|node| node.id),
            mixing_method: choice.mixing_height.definition.name().to_owned(),
            values,
            inputs: Vec::new(),
            conditions: self.conditions(),
        })
    }

    fn needed(&mut self, name: &str) -> Result<Id> {
        let node = self.compiler.named(SCHEME, name).map_err(|stop| self.compiler.error(SCHEME, &stop))?;
        Ok(node.id)
    }

    /// Adds to the reason that was just given for having no mixing height.
    fn suggest_region(&mut self) {
        if let Some(unfed) = self.skipped.last_mut() {
            unfed.why = Notice::all(vec![unfed.why.clone(), notice!(region_gives_height)]);
        }
    }

    fn give_up(&mut self, scope: Scope, is_named: bool, stop: &Stop) -> Result<()> {
        if is_named || matches!(stop, Stop::Fault) {
            return Err(self.compiler.error(scope, stop));
        }
        let definition = &self.compiler.definitions[scope];
        let title = Some(definition.title.clone());
        self.skipped.push(Unfed { name: definition.name().to_owned(), title, why: stop.why() });
        Ok(())
    }

    fn attempt(&mut self, scope: Scope, is_named: bool) -> Result<Option<Node>> {
        match self.compiler.outcome(scope) {
            Ok(outcome) => {
                let node = outcome.node.clone();
                self.results.push(Ran { scope, outcome });
                Ok(Some(node))
            }
            Err(stop) => self.give_up(scope, is_named, &stop).map(|()| None),
        }
    }

    fn wind(&mut self, compass: &Compass) -> Option<WindColumns> {
        let speed = self.compiler.named(SCHEME, "wind_speed").ok()?;
        let direction = self.compiler.named(SCHEME, "wind_dir");
        let graph = &mut self.compiler.graph;
        let direction = direction.unwrap_or_else(|_| graph.number(f64::NAN));
        let sector =
            graph.output(Op::Plugin(Arc::new(compass.call())), &[direction.id, speed.id], 0, Type::NUMBER);
        Some(WindColumns { sector: graph.binary(Binary::UnlessBad, &sector, &direction), speed })
    }

    /// Adds an index, unless it is skipped. Gives its value for each record, if it has one.
    fn index(&mut self, scope: Scope, index: &Chosen, has_speed: bool) -> Result<Option<Id>> {
        if index.definition.is_only_statistics() {
            self.index_scopes.push(scope);
            return Ok(None);
        }
        if !has_speed || !self.compiler.columns.iter().any(|column| column == "wind_dir") {
            let mut lacking = vec!["wind_dir".to_owned()];
            if !has_speed {
                lacking.push("wind_speed".to_owned());
            }
            return self.give_up(scope, index.is_named, &Stop::Lacks(lacking)).map(|()| None);
        }
        let mut value = None;
        if index.definition.has_step("value") {
            let Some(node) = self.attempt(scope, index.is_named)? else { return Ok(None) };
            value = Some(node.id);
        }
        self.index_scopes.push(scope);
        self.indices.push(SectorIndex::new(&self.choice.setup, &index.definition, true)?);
        Ok(value)
    }

    /// The places of the scheme and the mixing height if they run, then of the indices that do.
    fn scopes(&self) -> Vec<Scope> {
        let methods = self.results.iter().map(|ran| ran.scope).filter(|scope| *scope < FIRST_INDEX);
        methods.chain(self.index_scopes.iter().copied()).collect()
    }

    /// A statistic that the data cannot feed is skipped, unless a named index is nothing without it.
    fn statistics(&mut self, layout: &Layout) -> Result<Vec<Declared>> {
        let mut declared = Vec::new();
        for scope in self.scopes() {
            let definition = self.compiler.definitions[scope].clone();
            let is_named =
                scope.checked_sub(FIRST_INDEX).is_some_and(|index| self.choice.indices[index].is_named);
            let is_needed = is_named && !definition.has_step("value");
            for (name, spec) in definition.statistics().filter(|(_, spec)| !spec.hidden) {
                match self.compiler.statistic_use(scope, name) {
                    Ok((trace, columns)) => {
                        self.statistic_roots.push(Root { trace, shown_as: None });
                        declared.push(Declared::new(&definition, name, spec, columns, layout));
                    }
                    Err(stop) if is_needed || matches!(stop, Stop::Fault) => {
                        return Err(self.compiler.error(scope, &stop));
                    }
                    Err(stop) => {
                        let name = format!("{}.{name}", definition.name());
                        self.skipped.push(Unfed { name, title: spec.title.clone(), why: stop.why() });
                    }
                }
            }
        }
        Ok(declared)
    }

    /// The warnings that hold for some records and not others.
    fn conditions(&mut self) -> IndexMap<Notice, Id> {
        let mut conditions = IndexMap::new();
        for warning in self.results.iter().flat_map(|ran| &ran.outcome.warnings) {
            if self.compiler.graph.decide(warning.when.id).is_none() {
                conditions.insert(warning.notice.clone(), warning.when.id);
            }
        }
        conditions
    }

    /// Adds the warnings of the windows that some result rests on.
    fn add_cautions(&self, results: &[Id], layout: &mut Layout) {
        let graph = &self.compiler.graph;
        let needed = graph.needed(results.iter().copied(), |_| true);
        for trace in &self.compiler.traces {
            if trace.node.as_ref().is_some_and(|node| needed.binary_search(&node.id).is_ok()) {
                layout
                    .conditions
                    .extend(trace.cautions.iter().map(|caution| (caution.notice.clone(), caution.when.id)));
            }
        }
    }

    /// The scheme and the mixing height if they run, the region, then the indices that do.
    fn ran(&self) -> Vec<Arc<Definition>> {
        let mut ran: Vec<_> =
            self.scopes().into_iter().map(|scope| self.compiler.definitions[scope].clone()).collect();
        if let Some(region) = &self.compiler.context.region {
            ran.insert(ran.len() - self.index_scopes.len(), region.clone());
        }
        ran
    }

    fn notes_behind(&self, is_wanted: impl Fn(Scope) -> bool) -> IndexSet<Notice> {
        let roots = self.results.iter().filter(|ran| is_wanted(ran.scope)).map(|ran| ran.outcome.trace);
        self.compiler.behind(roots).into_iter().filter_map(|trace| trace.note.clone()).collect()
    }

    fn scheme_reads(&self) -> Vec<String> {
        let roots = self.results.iter().filter(|ran| ran.scope == SCHEME).map(|ran| ran.outcome.trace);
        self.compiler.behind(roots).into_iter().map(|trace| trace.name.clone()).collect()
    }

    fn height_notes(&self) -> IndexSet<Notice> {
        &self.notes_behind(|scope| scope == MIXING_HEIGHT) - &self.notes_behind(|scope| scope == SCHEME)
    }

    /// Where another method takes a common step that the user's scheme has replaced for itself.
    fn steps_of_scheme_alone(&self) -> Vec<Notice> {
        let scheme = &self.compiler.definitions[SCHEME];
        let common = &self.compiler.context.common;
        let mut notes = Vec::new();
        for trace in self.compiler.behind(self.results.iter().map(|ran| ran.outcome.trace)) {
            if let (Some(own), Some(usual)) = (scheme.steps.get(&trace.name), common.steps.get(&trace.name))
                && !own.at.file.shipped
                && matches!(&trace.origin, Origin::Step { at, .. } if *at == usual.at)
            {
                notes.push(notice!(step_of_scheme_alone, scheme = scheme.name(), name = trace.name));
            }
        }
        notes
    }

    fn remarks(&mut self, lacks_direction: bool) -> Remarks {
        let mut remarks = self.choice.remarks.clone();
        remarks.notes.extend(self.notes_behind(|_| true));
        for trace in self.compiler.behind(self.statistic_roots.iter().map(|root| root.trace)) {
            remarks.notes.extend(trace.note.clone());
            remarks.warnings.extend(trace.warning.clone());
        }
        for ran in &self.results {
            remarks.warnings.extend(self.compiler.fixed_warnings(&ran.outcome));
        }
        for scope in self.scopes() {
            remarks.notes.extend(self.compiler.notes(scope));
        }
        if let Some(why) = &self.choice.no_scheme {
            remarks.warn(notice!(no_classes, why));
        }
        remarks.notes.extend(self.steps_of_scheme_alone());
        if lacks_direction {
            remarks.warn(notice!(no_directions));
        }
        remarks
    }

    fn roots(&self) -> Vec<Root> {
        let mut roots = Vec::new();
        for Ran { scope, outcome } in &self.results {
            let definition = &self.compiler.definitions[*scope];
            let shown_as = (definition.kind == Kind::Index).then(|| definition.name().to_owned());
            roots.push(Root { trace: outcome.trace, shown_as });
        }
        roots.extend(self.statistic_roots.clone());
        roots
    }
}

fn nothing_to_compute() -> Error {
    let notice = notice!(nothing_to_compute);
    Error::missing(notice).with_help(notice!(name_the_speed))
}
