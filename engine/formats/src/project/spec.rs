//! The TOML of a project. The comments here are what editors show from the JSON Schema.

use super::values::{Text, Texts};
use indexmap::IndexMap;
use pasquill_base::toml_file::At;
use pasquill_base::{Kind, Value};
use serde::{Deserialize, Serialize};

fn is_false(flag: &bool) -> bool {
    !flag
}

/// The files and the options of a run. Each key is a flag of `pasquill run`, and paths are relative to this file.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Project {
    /// Always 1.
    #[serde(rename = "format", skip_serializing)]
    #[cfg_attr(feature = "schema", schemars(range(min = 1, max = 1)))]
    _format: u32,
    /// Always "project".
    #[serde(rename = "kind", skip_serializing)]
    _kind: Option<Kind>,
    /// One line about the project.
    pub title: Option<String>,
    /// The observations.
    #[serde(default, skip_serializing_if = "Texts::is_empty")]
    pub files: Texts,
    /// The station's name, in place of any that the data give.
    pub station_name: Option<Text>,
    /// The station's number.
    pub station_number: Option<Text>,
    /// Latitude, degrees north.
    #[serde(alias = "latitude")]
    pub lat: Option<f64>,
    /// Longitude, degrees east.
    #[serde(alias = "longitude")]
    pub lon: Option<f64>,
    /// Hours by which the station's standard time is ahead of UTC.
    pub utc_offset: Option<f64>,
    /// The anemometer's height in metres.
    pub wind_height: Option<f64>,
    /// The roughness length in metres.
    pub roughness_length: Option<f64>,
    /// The ground's height above the sea in metres.
    pub elevation: Option<f64>,
    /// The first date or time to use.
    pub from: Option<Text>,
    /// The last date or time to use.
    pub to: Option<Text>,
    /// "dmy", "mdy" or "ymd", for dates that do not begin with the year.
    pub date_order: Option<String>,
    /// The zone of times that state none.
    pub time_zone: Option<Text>,
    /// Cells that mean no value; "quantity=CODE" is for one column.
    #[serde(default, skip_serializing_if = "Texts::is_empty")]
    pub missing: Texts,
    /// The headers of columns to leave out.
    #[serde(default, skip_serializing_if = "Texts::is_empty")]
    pub ignore: Texts,
    /// True to fail where a warning would say that the files may have been misread.
    #[serde(default, skip_serializing_if = "is_false")]
    pub strict: bool,
    /// True to leave out a file or a station that fails, and write the rest.
    #[serde(default, skip_serializing_if = "is_false")]
    pub keep_going: bool,
    /// The source definition to read by.
    pub source: Option<String>,
    /// A table of stations' sites.
    pub stations: Option<String>,
    /// A file that supplies, at equal times, the quantities that the observations lack.
    pub join: Option<String>,
    /// Files of soundings.
    #[serde(default, skip_serializing_if = "Texts::is_empty")]
    pub soundings: Texts,
    /// A file of morning and afternoon mixing heights.
    pub twice_daily: Option<String>,
    /// A table of the ground's albedo, Bowen ratio and roughness.
    pub surface: Option<String>,
    /// The kind of land, whose tabled values take that table's place.
    pub land_use: Option<String>,
    /// Folders of definitions.
    #[serde(default, skip_serializing_if = "Texts::is_empty", alias = "packs")]
    pub pack: Texts,
    /// The stability scheme.
    pub scheme: Option<String>,
    /// The region whose parameters apply.
    pub region: Option<String>,
    /// The mixing-height method.
    pub mixing_height: Option<String>,
    /// Indices to compute beside the default ones.
    #[serde(default, skip_serializing_if = "Texts::is_empty", alias = "indices")]
    pub index: Texts,
    /// The speed in m/s below which a wind is calm.
    pub calm: Option<f64>,
    /// The number of direction sectors.
    pub sectors: Option<u32>,
    /// The edges of the speed bins in m/s.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub speed_edges: Vec<f64>,
    /// True to share coarse directions among the sectors that they span.
    #[serde(default, skip_serializing_if = "is_false")]
    pub share_directions: bool,
    /// The effective stack height in metres, for a map of χ/Q.
    pub stack_height: Option<f64>,
    /// The distances of that map in metres.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub distances: Vec<f64>,
    /// The dispersion definition.
    pub model: Option<String>,
    /// Files to write for other programs.
    #[serde(default, skip_serializing_if = "Texts::is_empty", alias = "exports")]
    pub export: Texts,
    /// The longest gap in hours that is interpolated for an hourly method, or that an export fills with the last value.
    pub fill_hours: Option<usize>,
    /// The surface station's number in exports.
    pub surface_station: Option<u32>,
    /// The upper-air station's number in exports.
    pub upper_air_station: Option<u32>,
    /// The output folder, which must lie below the project's own.
    pub out: Option<String>,
    /// The language of the report and the workbook.
    pub lang: Option<String>,
    /// True to write each chart as a PNG too.
    #[serde(default, skip_serializing_if = "is_false")]
    pub png: bool,
    /// True to write the report for Word too.
    #[serde(default, skip_serializing_if = "is_false")]
    pub docx: bool,
    /// True to print JSON in place of the summary.
    #[serde(default, skip_serializing_if = "is_false")]
    pub json: bool,
    /// The time of a record to explain, in place of the summary.
    pub explain: Option<Text>,
    /// The header of each quantity.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty", alias = "columns")]
    pub column: IndexMap<String, Text>,
    /// The unit of each quantity.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty", alias = "units")]
    pub unit: IndexMap<String, Text>,
    /// Parameters to override.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty", alias = "parameters")]
    pub set: IndexMap<String, Value>,
    /// Seasons of one's own, each with its months from 1.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub seasons: IndexMap<String, Value>,
    /// The SHA-256 that each file had. A run says so if one has changed.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub sha256: IndexMap<String, String>,
    /// Refused, with the reason.
    #[serde(default, skip_serializing, alias = "plugins")]
    #[cfg_attr(feature = "schema", schemars(skip))]
    pub(super) plugin: Option<At<Value>>,
    /// The file that it was read from.
    #[serde(skip)]
    pub path: Option<String>,
}
