//! The first page of a run of several stations.

use super::closing::closing_section;
use super::parts::{pair, report, table, words};
use crate::document::{Report, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use indexmap::IndexMap;
use pasquill::findings::{Method, Provenance, Station};

/// A line for each station. With `folders`, each ending in a slash, it links to the report in its folder.
pub fn overview(
    stations: &[Station],
    provenance: &Provenance,
    language: &Language,
    folders: Option<&[String]>,
) -> Report {
    let methods = distinct_methods(stations);
    let language = &language.about(stations).naming(&methods, &[]);
    let mut findings = Section::new(language.word("findings"));
    findings.add_table(stations_table(stations, folders, language));
    findings.add_warnings(language.word("warnings"), shared_warnings(stations, language));

    let mut report = report(language, "title", language.say("station_count", &[&stations.len()]));
    report.add(findings);
    report.add(closing_section(&methods, &[], &[], provenance, language));
    report
}

fn name_of(station: &Station, language: &Language) -> String {
    station.station.clone().unwrap_or_else(|| language.word("unnamed"))
}

fn stations_table(stations: &[Station], folders: Option<&[String]>, language: &Language) -> ReportTable {
    let columns = ["used", "recovery_percent", "wind_speed", "calm_percent", "height", "warnings"];
    let mut table =
        table(language, "stations", &["station", "scheme", "dominant"], &words(language, &columns));
    for (index, station) in stations.iter().enumerate() {
        let text = name_of(station, language);
        let name = match folders {
            Some(folders) => TableEntry::Link { text, address: format!("{}report.html", folders[index]) },
            None => TableEntry::Text(text),
        };
        table.rows.push(station_row(name, station, language));
    }
    table
}

fn station_row(name: TableEntry, station: &Station, language: &Language) -> Vec<TableEntry> {
    let wind = station.wind.as_ref();
    let dominant = wind.and_then(|wind| wind.dominant.as_ref());
    vec![
        name,
        TableEntry::optional_text(station.scheme.as_ref().map(|scheme| language.title_of(scheme))),
        TableEntry::optional_text(dominant.map(|dominant| dominant.sectors.join(", "))),
        TableEntry::count(station.records.used),
        TableEntry::number(station.period.as_ref().map(|period| 100.0 * period.recovery), 1),
        TableEntry::number(wind.and_then(|wind| wind.year.mean_speed), 2),
        wind.map_or(TableEntry::Empty, |wind| TableEntry::percent(wind.year.calm, wind.year.records, 1)),
        TableEntry::number(station.mixing_height.as_ref().and_then(|heights| heights.mean), 0),
        TableEntry::count(station.warnings.len() as u64),
    ]
}

/// Each warning once, after the stations that it is about.
fn shared_warnings(stations: &[Station], language: &Language) -> Vec<String> {
    let mut warned: IndexMap<&String, Vec<String>> = IndexMap::new();
    for station in stations {
        for warning in &station.warnings {
            warned.entry(warning).or_default().push(name_of(station, language));
        }
    }
    let mut lines = Vec::new();
    for (warning, names) in warned {
        let who =
            if names.len() == stations.len() { language.word("all_stations") } else { names.join(", ") };
        lines.push(pair(language, &who, &language.message(warning)));
    }
    lines
}

fn distinct_methods(stations: &[Station]) -> Vec<Method> {
    let mut methods = Vec::new();
    for method in stations.iter().flat_map(|station| &station.methods) {
        if !methods.contains(method) {
            methods.push(method.clone());
        }
    }
    methods
}
