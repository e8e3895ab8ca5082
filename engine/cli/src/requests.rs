//! From flags, and any project that they name, to what the library takes.

use crate::arguments::{
    CalibrationKind, DataArguments, EstimateMethod, Methods, Results, RunArguments, SiteArguments,
};
use crate::language;
use indexmap::IndexMap;
use pasquill::climate::Approach;
use pasquill::{Error, Options, Result, Value};
use pasquill_base::{Raise, notice};
use pasquill_formats::project::{self, Project, Text, Texts};
use pasquill_jobs::{Calibration, Output, Stack};
use pasquill_plan::library::Library;
use std::path::{Path, PathBuf};

/// Of two of one name, the later holds, and in the later place.
fn table<T>(pairs: &[(String, String)], read: impl Fn(&str) -> T) -> IndexMap<String, T> {
    let mut table = IndexMap::new();
    for (name, value) in pairs {
        table.shift_remove(name);
        table.insert(name.clone(), read(value));
    }
    table
}

pub fn values(set: &[(String, String)]) -> IndexMap<String, Value> {
    table(set, Value::parse)
}

fn spelt(path: impl AsRef<Path>) -> String {
    path.as_ref().display().to_string()
}

pub fn paths(paths: &[PathBuf]) -> Texts {
    Texts(paths.iter().map(spelt).collect())
}

impl SiteArguments {
    pub fn flags(&self) -> Project {
        let mut flags = Project::default();
        flags.lat = self.lat;
        flags.lon = self.lon;
        flags.utc_offset = self.utc_offset;
        flags.wind_height = self.wind_height;
        flags.roughness_length = self.roughness_length;
        flags.elevation = self.elevation;
        flags
    }
}

impl Methods {
    pub fn flags(&self, scheme: Option<String>) -> Project {
        let mut flags = self.site.flags();
        flags.scheme = scheme;
        flags.region = self.region.clone();
        flags.mixing_height = self.mixing_height.clone();
        flags.index = Texts(self.index.clone());
        flags.set = values(&self.set);
        flags.land_use = self.land_use.clone();
        flags.calm = self.calm;
        flags.sectors = self.sectors;
        flags.speed_edges = self.speed_edges.clone();
        flags.share_directions = self.share_directions;
        flags
    }

    pub fn options(&self, scheme: Option<String>) -> Options {
        self.flags(scheme).options()
    }
}

impl DataArguments {
    fn add_to(&self, flags: &mut Project) {
        flags.soundings = paths(&self.soundings);
        flags.twice_daily = self.twice_daily.as_ref().map(spelt);
        flags.surface = self.surface.as_ref().map(spelt);
        flags.stations = self.stations.as_ref().map(spelt);
        flags.join = self.join.as_ref().map(spelt);
        flags.from = self.from.clone().map(Text);
        flags.to = self.to.clone().map(Text);
        flags.source = self.source.clone();
        flags.column = table(&self.column, |header| Text(header.to_owned()));
        flags.unit = table(&self.unit, |unit| Text(unit.to_owned()));
        flags.date_order = self.date_order.clone();
        flags.time_zone = self.time_zone.clone().map(Text);
        flags.missing = Texts(self.missing.clone());
        flags.ignore = Texts(self.ignore.clone());
        flags.strict = self.strict;
    }

    /// The project among the files, if there is one, with these flags and the data's own laid over it.
    /// `writes` is whether the project's output folder may be used.
    pub fn project(&self, mut flags: Project, writes: bool) -> Result<Project> {
        self.add_to(&mut flags);
        let (projects, files): (Vec<PathBuf>, Vec<PathBuf>) =
            self.files.iter().cloned().partition(|path| project::is_project(path));
        flags.files = paths(&files);
        match &projects[..] {
            [] => Ok(flags),
            [path] => {
                let file = Library::shipped().find(&spelt(path), None)?;
                let mut project = project::load(&file, writes && flags.out.is_none())?;
                project.overlay(flags);
                Ok(project)
            }
            _ => Err(Error::input(notice!(two_projects))),
        }
    }
}

impl Results {
    pub fn output(&self) -> Option<Output> {
        let mut output = Output::new(self.out.as_ref()?);
        output.language = self.lang.clone().or_else(language::of_environment).unwrap_or(output.language);
        output.png = self.png;
        output.docx = self.docx;
        Some(output)
    }
}

impl RunArguments {
    pub fn options(&self) -> Options {
        self.methods.options(self.scheme.scheme.clone())
    }

    pub fn stack(&self) -> Option<Stack> {
        let mut stack = Stack::new(self.stack_height?);
        stack.distances = self.distances.clone();
        stack.model = self.model.clone().unwrap_or(stack.model);
        Some(stack)
    }

    pub fn project(&self) -> Result<Project> {
        let mut flags = self.methods.flags(self.scheme.scheme.clone());
        flags.station_name = self.station_name.clone().map(Text);
        flags.station_number = self.station_number.clone().map(Text);
        flags.out = self.results.out.as_ref().map(spelt);
        flags.lang = self.results.lang.clone();
        flags.png = self.results.png;
        flags.docx = self.results.docx;
        flags.json = self.results.json;
        flags.explain = self.explain.clone().map(Text);
        flags.export = Texts(self.export.clone());
        flags.fill_hours = self.fill_hours;
        flags.keep_going = self.keep_going;
        flags.surface_station = self.surface_station;
        flags.upper_air_station = self.upper_air_station;
        flags.stack_height = self.stack_height;
        flags.distances = self.distances.clone();
        flags.model = self.model.clone();
        let mut project = self.data.project(flags, true)?;
        project.lang = project.lang.or_else(language::of_environment);
        Ok(project)
    }
}

impl EstimateMethod {
    pub fn approach(self) -> Approach {
        match self {
            EstimateMethod::Paper => Approach::Paper,
            EstimateMethod::Best => Approach::Best,
        }
    }
}

impl CalibrationKind {
    pub fn with(self, measured: Option<String>, limit: Option<f64>) -> Calibration {
        match self {
            CalibrationKind::MixingHeight => Calibration::mixing_height(measured),
            CalibrationKind::Wind => Calibration::Wind,
            CalibrationKind::Index => Calibration::index(measured.unwrap_or_default(), limit),
            CalibrationKind::Climate => Calibration::Climate,
        }
    }
}
