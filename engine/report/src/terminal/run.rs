//! The findings of a run, station by station.

use super::parts::{add_dilution, add_indices, add_remarks, percent};
use super::screen::{Screen, no_label, number, row};
use crate::Language;
use pasquill::findings::{
    Grouping, MixingComparison, MixingHeight, Provenance, RecordCounts, Stability, Station, Wind,
};
use pasquill_analysis::findings::Worded;
use pasquill_base::{notice, short};
use std::collections::BTreeMap;

/// How many of the lines at which a reason occurred are named.
const LINES_NAMED: usize = 3;

pub fn run(language: &Language, stations: &[Station], provenance: &Provenance) -> String {
    let mut screen = Screen::new(language);
    screen.lines(
        notice!(label_read),
        provenance.inputs.iter().map(|input| format!("{} ({})", input.name, input.format)),
    );
    for (index, station) in stations.iter().enumerate() {
        if index > 0 {
            screen.blank_line();
        }
        add_station(&mut screen, station);
    }
    screen.finish()
}

fn add_station(screen: &mut Screen, station: &Station) {
    screen.turn_to(station.glossary());
    screen.name(&station.methods, &station.skipped);
    add_place(screen, station);
    add_records(screen, &station.records);
    if let Some(period) = &station.period {
        let recovery = format!("{:.1}", 100.0 * period.recovery);
        screen.sentence(
            notice!(label_period),
            notice!(period_is, from = period.from, to = period.to, recovery),
        );
    }
    if let Some(scheme) = &station.scheme
        && let Some(stability) = &station.stability
    {
        screen.line(notice!(label_scheme), &screen.language().title_of(scheme));
        add_classes(screen, stability, station.records.used);
    }
    if let Some(wind) = &station.wind {
        add_wind(screen, wind);
    }
    if let Some(heights) = &station.mixing_height {
        add_mixing_height(screen, heights, station);
    }
    if let Some(compared) = &station.mixing_height_comparison {
        add_side_by_side(screen, compared);
    }
    add_indices(screen, &station.indices, &station.sectors);
    add_index_losses(screen, station);
    add_statistics(screen, station);
    if let Some(map) = &station.dilution {
        add_dilution(screen, map);
    }
    add_remarks(screen, &station.skipped, &station.notes);
}

fn add_place(screen: &mut Screen, station: &Station) {
    let mut parts = Vec::new();
    if let Some(name) = &station.station {
        parts.push(name.clone());
    }
    parts.extend(station.station_number.clone());
    if let Some(latitude) = station.site.latitude
        && let Some(longitude) = station.site.longitude
    {
        parts.push(screen.say(notice!(
            position_is,
            latitude = short(latitude),
            longitude = short(longitude)
        )));
    }
    if let Some(offset) = station.site.utc_offset {
        parts.push(format!("UTC{offset:+}"));
    }
    if !parts.is_empty() {
        screen.line(notice!(label_station), &screen.language().phrases(&parts));
    }
}

fn add_records(screen: &mut Screen, records: &RecordCounts) {
    let dropped = records.read - records.used;
    screen.sentence(
        notice!(label_records),
        notice!(records_are, read = records.read, used = records.used, dropped),
    );
    let reasons: Vec<String> =
        records.dropped.iter().map(|(reason, count)| located(screen, reason, *count, records)).collect();
    screen.lines(notice!(label_dropped), reasons);
    let mut bad_values = Vec::new();
    for (reason, count) in &records.rejected_values {
        // Where every such value cost its record, the lines above have said it all.
        if records.dropped.get(reason) != Some(count) {
            bad_values.push(located(screen, reason, *count, records));
        }
    }
    screen.lines(notice!(label_bad_values), bad_values);
}

/// A reason with its count, and where it first occurred.
fn located(screen: &Screen, reason: &str, count: u64, records: &RecordCounts) -> String {
    let lines = records.first_lines.get(reason);
    let reason = screen.message(reason);
    let Some(lines) = lines else { return screen.say(notice!(so_many, count, reason)) };
    let first = &lines[..lines.len().min(LINES_NAMED)];
    screen.say(notice!(so_many_from, count, reason, lines = first.join(", ")))
}

fn add_classes(screen: &mut Screen, stability: &Stability, used: u64) {
    let rows = [
        row("", stability.counts.keys().cloned()),
        row(&screen.say(notice!(row_records)), stability.counts.values().map(u64::to_string)),
        row(&screen.say(notice!(row_percent)), stability.counts.values().map(|count| percent(*count, used))),
    ];
    screen.table(notice!(label_classes), &rows);
}

fn add_wind(screen: &mut Screen, wind: &Wind) {
    let year = &wind.year;
    let mean = number(year.mean_speed, 2);
    let mut parts = vec![screen.say(notice!(
        wind_is,
        records = year.records,
        calm = year.calm,
        variable = year.variable,
        mean
    ))];
    if let Some(fit) = wind.weibull {
        parts.push(format!("Weibull k {:.2}, c {:.2}", fit.k, fit.c));
    }
    if let Some(dominant) = &wind.dominant {
        let percent = format!("{:.0}", dominant.percent);
        parts.push(screen.say(notice!(dominant_is, sectors = dominant.sectors.join("-"), percent)));
    }
    screen.line(notice!(label_wind), &screen.language().clauses(&parts));
}

fn add_mixing_height(screen: &mut Screen, heights: &MixingHeight, station: &Station) {
    let method = match &station.region {
        Some(region) => format!(
            "{} ({})",
            screen.language().title_of(&heights.method),
            screen.language().title_of(region)
        ),
        None => screen.language().title_of(&heights.method),
    };
    let mean = number(heights.mean, 1);
    screen.sentence(
        notice!(label_mixing_height),
        notice!(mean_height_over, method, mean, records = heights.records),
    );
    screen.lines(notice!(label_without_height), further_losses(screen, &heights.missing, &station.records));
}

fn add_index_losses(screen: &mut Screen, station: &Station) {
    let mut lines = Vec::new();
    for (name, index) in &station.indices {
        for loss in further_losses(screen, &index.missing, &station.records) {
            lines.push(screen.about(name, &loss));
        }
    }
    screen.lines(notice!(label_no_value), lines);
}

fn figure(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| short(format!("{value:.3e}").parse().unwrap_or(value)))
}

fn add_statistics(screen: &mut Screen, station: &Station) {
    let mut lines = Vec::new();
    let mut losses = Vec::new();
    for (name, statistic) in &station.statistics {
        let mut groups = Vec::new();
        for (group, value) in statistic.groups.iter().zip(&statistic.values) {
            if !matches!(statistic.by, Grouping::All | Grouping::SeasonAndHour) && value.is_some() {
                groups.push(format!("{}: {}", screen.message(group), figure(*value)));
            }
        }
        let unit = statistic.unit.as_ref().map(|unit| format!(" {unit}")).unwrap_or_default();
        let by_group = if groups.is_empty() { String::new() } else { format!(" ({})", groups.join(", ")) };
        lines.push(format!("{name}: {}{unit}{by_group}", figure(statistic.overall)));
        let of_index = station.indices.get(&statistic.definition).map(|index| &index.missing);
        if of_index != Some(&statistic.missing) {
            let further = further_losses(screen, &statistic.missing, &station.records);
            losses.extend(further.iter().map(|loss| format!("{name}: {loss}")));
        }
    }
    screen.lines(notice!(label_statistics), lines);
    screen.lines(notice!(label_left_out), losses);
}

/// Why a result is missing, less the reasons already given for dropping whole records.
fn further_losses(screen: &Screen, missing: &BTreeMap<String, u64>, records: &RecordCounts) -> Vec<String> {
    let mut lines = Vec::new();
    for (reason, count) in missing {
        if !records.dropped.contains_key(reason) {
            lines.push(screen.say(notice!(so_many, count, reason = screen.message(reason))));
        }
    }
    lines
}

fn add_side_by_side(screen: &mut Screen, compared: &MixingComparison) {
    let [morning, afternoon] = compared.hours;
    let surface = &compared.surface_method;
    let sounding = &compared.sounding_method;
    let mut header = row(&screen.say(notice!(row_month)), (1..=12).map(|month: u8| month.to_string()));
    header.push(screen.say(notice!(row_year)));
    let rows = [
        header,
        whole_numbers(&format!("{surface} {morning:02}:00"), &compared.surface_morning),
        whole_numbers(&format!("{surface} {afternoon:02}:00"), &compared.surface_afternoon),
        whole_numbers(&format!("{sounding} {afternoon:02}:00"), &compared.sounding_afternoon),
        whole_numbers(&screen.say(notice!(row_difference)), &compared.difference_percent),
    ];
    screen.table(notice!(label_side_by_side), &rows);
    for (reason, days) in &compared.missing {
        screen.sentence(no_label(), notice!(so_many_afternoons, days, reason = screen.message(reason)));
    }
}

fn whole_numbers(label: &str, values: &[Option<f64>]) -> Vec<String> {
    row(label, values.iter().map(|value| number(*value, 0)))
}
