//! The order of a station's sections.

use super::findings::findings_section;
use super::histogram::Density;
use super::mixing_height::mixing_height_section;
use super::monthly::monthly_section;
use super::reading::add_reading;
use super::records::records_section;
use super::stability::stability_section;
use super::statistics::statistics_section;
use super::wind::wind_section;
use crate::document::Report;
use crate::language::Language;
use crate::pages::closing::{add_provenance, methods_section};
use crate::pages::dilution::dilution_section;
use crate::pages::indices::pollution_section;
use crate::pages::parts::{percent, report};
use pasquill::findings::{Provenance, Station};

/// How much of a time is its date.
const DATE_LENGTH: usize = "2000-01-01".len();

/// The report of one station. `density` gives the curve over its histogram of speeds.
pub fn station(station: &Station, provenance: &Provenance, language: &Language, density: &Density) -> Report {
    let language = language.about(std::slice::from_ref(station)).naming(&station.methods, &station.skipped);
    let language = &language.with_whole_year(has_every_month(station));
    let calm_percent = station.wind.as_ref().map_or(0.0, |wind| percent(wind.year.calm, wind.year.records));
    let mut report = report(language, "title", subtitle(station, language));
    report.add(findings_section(station, language));
    report.add(monthly_section(station, language));
    report.add(wind_section(station, language, density));
    report.add(stability_section(station, language));
    report.add(mixing_height_section(station, language));
    report.add(pollution_section(&station.indices, &station.sectors, calm_percent, language));
    report.add(statistics_section(station, language));
    if let Some(map) = &station.dilution {
        report.add(dilution_section(map, language));
    }
    report.add(records_section(&station.records, language));
    let mut closing = methods_section(&station.methods, &station.skipped, &station.notes, language);
    add_reading(&mut closing, station, language);
    add_provenance(&mut closing, provenance, language);
    report.add(closing);
    report
}

fn has_every_month(station: &Station) -> bool {
    if let Some(wind) = &station.wind {
        return wind.by_month.iter().all(|month| month.records > 0);
    }
    let Some(stability) = &station.stability else { return false };
    stability.by_month.iter().all(|counts| counts.iter().any(|count| *count > 0))
}

fn subtitle(station: &Station, language: &Language) -> String {
    let mut parts = Vec::new();
    if let Some(name) = &station.station {
        parts.push(name.clone());
    }
    parts.extend(station.station_number.clone());
    if let Some(period) = &station.period {
        let first_day = &period.from[..DATE_LENGTH];
        let last_day = &period.to[..DATE_LENGTH];
        parts.push(language.say("from_to", &[&first_day, &last_day]));
    }
    parts.join(" · ")
}
