//! The first section: the main facts, the warnings, and the directions that matter for siting.

use crate::document::{Fact, Section};
use crate::language::Language;
use crate::pages::dilution::highest_dilution;
use crate::pages::facts::{commonest_class, dominant_wind, fact, mean_height, mean_wind};
use crate::pages::indices::directions_table;
use crate::pages::parts::{add_warnings, percent};
use pasquill::findings::Station;
use pasquill_base::short;

/// A dominant wind is defined for this many sectors only. With others, having none means nothing.
const SECTORS_OF_DOMINANT_WIND: usize = 16;
const MINUTES_IN_HOUR: f64 = 60.0;

pub fn findings_section(station: &Station, language: &Language) -> Section {
    let mut facts = data_facts(station, language);
    facts.extend(weather_facts(station, language));
    let mut section = Section::new(language.word("findings"));
    section.add_facts(facts);
    add_warnings(&mut section, &station.warnings, language);
    section.add_table(directions_table(&station.indices, language));
    section
}

/// Where and when the records were made, and how many there are.
fn data_facts(station: &Station, language: &Language) -> Vec<Fact> {
    let mut facts = Vec::new();
    let place = place_parts(station, language);
    if !place.is_empty() {
        facts.push(fact(language, "station", language.phrases(&place)));
    }
    if let Some(period) = &station.period {
        facts.push(fact(language, "period", language.say("from_to", &[&period.from, &period.to])));
    }
    let records = &station.records;
    let dropped = records.read - records.used;
    let counts = language.say("records_are", &[&records.read, &records.used, &dropped]);
    facts.push(fact(language, "records", counts));
    if let Some(period) = &station.period
        && let Some(minutes) = period.interval_minutes
    {
        let recovery = format!("{:.1}", 100.0 * period.recovery);
        let text = if minutes > MINUTES_IN_HOUR && minutes % MINUTES_IN_HOUR == 0.0 {
            language.say("recovery_in_hours", &[&recovery, &short(minutes / MINUTES_IN_HOUR)])
        } else {
            language.say("recovery_is", &[&recovery, &short(minutes)])
        };
        facts.push(fact(language, "recovery", text));
    }
    facts
}

/// The station's name, position and clock, as far as they are known.
fn place_parts(station: &Station, language: &Language) -> Vec<String> {
    let mut parts = Vec::new();
    if let Some(name) = &station.station {
        parts.push(name.clone());
    }
    if let Some(latitude) = station.site.latitude
        && let Some(longitude) = station.site.longitude
    {
        parts.push(language.say(if latitude < 0.0 { "south" } else { "north" }, &[&short(latitude.abs())]));
        parts.push(language.say(if longitude < 0.0 { "west" } else { "east" }, &[&short(longitude.abs())]));
    }
    if let Some(offset) = station.site.utc_offset {
        parts.push(format!("UTC{offset:+}"));
    }
    parts
}

fn weather_facts(station: &Station, language: &Language) -> Vec<Fact> {
    let mut facts = Vec::new();
    if let Some(wind) = &station.wind
        && let Some(speed) = wind.year.mean_speed
    {
        facts.push(mean_wind(speed, percent(wind.year.calm, wind.year.records), language));
        if station.sectors.len() == SECTORS_OF_DOMINANT_WIND {
            facts.push(dominant_wind(wind.dominant.as_ref(), language));
        }
    }
    facts.push(stability_fact(station, language));
    if let Some(heights) = &station.mixing_height
        && let Some(height) = heights.mean
    {
        facts.push(mean_height(height, &heights.method, language));
    }
    if let Some(map) = &station.dilution
        && let Some(highest) = highest_dilution(map, language)
    {
        facts.push(highest);
    }
    facts
}

fn stability_fact(station: &Station, language: &Language) -> Fact {
    if let Some(scheme) = &station.scheme
        && let Some(stability) = &station.stability
        && let Some((class, &count)) = stability.counts.iter().max_by_key(|(_, count)| **count)
        && count > 0
    {
        return commonest_class(class, percent(count, station.records.used), scheme, language);
    }
    fact(language, "stability", language.word("no_classes"))
}
