//! The findings for one station.

use super::count::Count;
use super::statistic::Statistic;
use super::wind::Wind;
use indexmap::IndexMap;
use pasquill_base::reading::{Basis, Clock, Column};
use pasquill_base::{Glossary, Kind, Site};
use pasquill_plan::definition::Definition;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The findings for one station.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Station {
    /// Its name or number, if the data give one.
    pub station: Option<String>,
    /// Its number, if the run gives one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub station_number: Option<String>,
    /// Where it is.
    pub site: Site,
    /// On whose word each field of the site is taken, if the records came from files.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub site_basis: BTreeMap<String, Basis>,
    /// How each column was read, if the records came from files.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Column>,
    /// How the times were read, if the records came from files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<Clock>,
    /// The stability scheme, if any could be run.
    pub scheme: Option<String>,
    /// The Pasquill letter of each class, if the scheme has classes of its own.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub pasquill_letters: IndexMap<String, String>,
    /// The region, if one was named.
    pub region: Option<String>,
    /// What became of the records.
    pub records: RecordCounts,
    /// The time that they cover.
    pub period: Option<Period>,
    /// The name of each sector.
    pub sectors: Vec<String>,
    /// The months of each season, from 1.
    pub seasons: IndexMap<String, Vec<usize>>,
    /// The classes.
    pub stability: Option<Stability>,
    /// The wind.
    pub wind: Option<Wind>,
    /// Direction by speed by class.
    pub joint_frequency: Option<JointFrequency>,
    /// The mixing height.
    pub mixing_height: Option<MixingHeight>,
    /// Two methods of mixing height side by side, where there are soundings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mixing_height_comparison: Option<MixingComparison>,
    /// The air temperature.
    pub temperature: Option<Temperature>,
    /// Each index by name.
    pub indices: IndexMap<String, Index>,
    /// The definitions' own statistics by name. Where two share a name, the later has its definition's before it.
    pub statistics: IndexMap<String, Statistic>,
    /// The long-term dilution, where it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dilution: Option<Dilution>,
    /// The definitions that ran.
    pub methods: Vec<Method>,
    /// What could not be computed.
    pub skipped: Vec<Skipped>,
    /// Rules and choices that were applied.
    pub notes: Vec<String>,
    /// Where the data or a method may mislead.
    pub warnings: Vec<String>,
    /// The code of each warning, which outlasts its wording.
    pub warning_codes: Vec<String>,
    #[serde(skip)]
    pub(crate) glossary: Glossary,
}

/// Records read are those used plus all dropped.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RecordCounts {
    /// All records.
    pub read: u64,
    /// Those with a class or, without a scheme, with a wind.
    pub used: u64,
    /// The others, by reason.
    pub dropped: BTreeMap<String, u64>,
    /// Single values that were wrong and taken as missing, by reason.
    pub rejected_values: BTreeMap<String, u64>,
    /// The first `file:line`s at which some of those reasons occurred.
    pub first_lines: BTreeMap<String, Vec<String>>,
}

/// The time covered, on the station's standard clock.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Period {
    /// The first record.
    pub from: String,
    /// The last record.
    pub to: String,
    /// The commonest interval between records.
    pub interval_minutes: Option<f64>,
    /// How many records that interval would give.
    pub expected: u64,
    /// The fraction of those that are used.
    pub recovery: f64,
}

/// Counts of used records.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// By class.
    pub counts: IndexMap<String, u64>,
    /// The mean wind speed of each class, in m/s.
    pub mean_speed: IndexMap<String, Option<f64>>,
    /// `[season][class]`.
    pub by_season: IndexMap<String, Vec<u64>>,
    /// `[month][class]`.
    pub by_month: Vec<Vec<u64>>,
    /// `[month][hour][class]`.
    pub by_month_and_hour: Vec<Vec<Vec<u64>>>,
}

/// The table, the calms and the variable winds sum to the used records.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JointFrequency {
    /// The classes.
    pub classes: Vec<String>,
    /// The edges of the speed bins.
    pub speed_edges: Vec<f64>,
    /// `[sector][speed bin][class]`.
    pub counts: Vec<Vec<Vec<Count>>>,
    /// By class.
    pub calm: Vec<u64>,
    /// By class.
    pub variable: Vec<u64>,
    /// The same for each season that has records.
    pub by_season: IndexMap<String, JointCounts>,
}

/// The joint table of a part of the year.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JointCounts {
    /// The used records, to which the rest sum.
    pub records: u64,
    /// `[sector][speed bin][class]`.
    pub counts: Vec<Vec<Vec<Count>>>,
    /// By class.
    pub calm: Vec<u64>,
    /// By class.
    pub variable: Vec<u64>,
}

/// Mean mixing heights, in metres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MixingHeight {
    /// The definition that gave them.
    pub method: String,
    /// How many records have one.
    pub records: u64,
    /// Over all of those.
    pub mean: Option<f64>,
    /// Why others have none.
    pub missing: BTreeMap<String, u64>,
    /// By class.
    pub by_class: IndexMap<String, Option<f64>>,
    /// By month.
    pub by_month: Vec<Option<f64>>,
    /// `[season][hour]`.
    pub by_season_and_hour: IndexMap<String, Vec<Option<f64>>>,
}

/// Mean heights from surface data and from soundings. Each list has the months, then the year.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MixingComparison {
    /// The method that uses surface data.
    pub surface_method: String,
    /// The method that uses soundings.
    pub sounding_method: String,
    /// The morning and the afternoon hour.
    pub hours: [f64; 2],
    /// Afternoons on which both methods give a height. The afternoon means are over these.
    pub days: Vec<u64>,
    /// In metres.
    pub surface_morning: Vec<Option<f64>>,
    /// In metres.
    pub surface_afternoon: Vec<Option<f64>>,
    /// In metres.
    pub sounding_afternoon: Vec<Option<f64>>,
    /// 100 (surface − sounding) / surface.
    pub difference_percent: Vec<Option<f64>>,
    /// Why afternoons have no height from a sounding.
    pub missing: BTreeMap<String, u64>,
}

/// Mean air temperatures, in °C.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Temperature {
    /// How many records have one.
    pub records: u64,
    /// Over all of those.
    pub mean: f64,
    /// By month.
    pub by_month: Vec<Option<f64>>,
}

/// A pollution index or coefficient.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Index {
    /// Its definition's title.
    pub title: String,
    /// Its unit, if it states one.
    pub unit: Option<String>,
    /// Whether a high value means cleaner air.
    pub higher_is_cleaner: bool,
    /// Its rose. The harm falls opposite the sector.
    pub by_sector: Vec<Option<f64>>,
    /// The rose of each month, for a coefficient that the wind rose alone gives. A month with no wind has an empty list.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_month: Vec<Vec<Option<f64>>>,
    /// The same for each season.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub by_season: IndexMap<String, Vec<Option<f64>>>,
    /// How many records it rests on.
    pub records: Option<u64>,
    /// The mean of its value over those, if it has one for each record.
    pub mean: Option<f64>,
    /// The mean over calms, which are in no sector.
    pub calm_mean: Option<f64>,
    /// The sum over calms.
    pub calm_sum: Option<f64>,
    /// Why other records have no value.
    pub missing: BTreeMap<String, u64>,
}

/// Long-term χ/Q at the ground, in s/m³. Unlike all else, its sectors are where the plume goes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dilution {
    /// The definition that gave it.
    pub model: String,
    /// The effective stack height, in metres.
    pub stack_height: f64,
    /// The direction from the stack to the receptor, downwind.
    pub downwind_sectors: Vec<String>,
    /// In metres.
    pub distances: Vec<f64>,
    /// `[downwind sector][distance]`.
    pub chi_over_q: Vec<Vec<f64>>,
}

/// A definition, as it describes itself.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Method {
    /// Its file's stem.
    pub name: String,
    /// What it defines.
    pub kind: Kind,
    /// One line about it.
    pub title: String,
    /// The standard or paper that it comes from.
    pub source: Option<String>,
    /// Where and when it holds.
    pub valid: Option<String>,
}

/// How a definition describes itself.
pub fn describe(definition: &Definition) -> Method {
    Method {
        name: definition.name().to_owned(),
        kind: definition.kind,
        title: definition.title.clone(),
        source: definition.source.clone(),
        valid: definition.valid.clone(),
    }
}

/// Something that the data did not allow.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// What.
    pub name: String,
    /// Why.
    pub reason: String,
    /// Its title, if it is a definition.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
}
