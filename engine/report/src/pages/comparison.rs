//! The report of several schemes on the same records.

use super::classes::{ClassCounts, class_keys, frequency_table, monthly_counts};
use super::closing::closing_section;
use super::facts::fact;
use super::parts::{add_warnings, file_stem, pair, percentages, report, table, words};
use crate::chart::{self, Axes};
use crate::document::{Chart, Report, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use indexmap::IndexSet;
use pasquill::findings::{Classification, Comparison, Provenance};

pub fn comparison(stations: &[Comparison], provenance: &Provenance, language: &Language) -> Report {
    let language = &language.about(stations);
    // Every station is classified by the same schemes, so the first speaks for all.
    let mut schemes = Vec::new();
    let mut methods = [].as_slice();
    if let Some(first) = stations.first() {
        schemes = first.classifications.iter().map(|counted| counted.name.as_str()).collect();
        methods = &first.methods;
    }
    let mut report = report(language, "comparison_title", schemes.join(" · "));
    for (index, station) in stations.iter().enumerate() {
        let sections = [
            findings_section(station, language),
            frequencies_section(station, index + 1, language),
            matrices_section(station, language),
        ];
        for mut section in sections {
            if stations.len() > 1
                && let Some(name) = &station.station
            {
                section.title = pair(language, name, &section.title);
            }
            report.add(section);
        }
    }
    let notes: IndexSet<String> = stations.iter().flat_map(|station| &station.notes).cloned().collect();
    report.add(closing_section(methods, &[], &Vec::from_iter(notes), provenance, language));
    report
}

fn findings_section(station: &Comparison, language: &Language) -> Section {
    let mut facts = Vec::new();
    if let Some(name) = &station.station {
        facts.push(fact(language, "station", name.clone()));
    }
    let records = language.say("compared_records", &[&station.read, &station.records]);
    facts.push(fact(language, "records", records));

    let mut section = Section::new(language.word("findings"));
    section.add_facts(facts);
    add_warnings(&mut section, &station.warnings, language);
    section.add_table(agreement_table(station, language));
    section
}

fn agreement_table(station: &Comparison, language: &Language) -> ReportTable {
    let columns = words(language, &["records", "same", "within_one"]);
    let mut table = table(language, "agreement", &["scheme", "scheme"], &columns);
    for agreement in &station.agreement {
        let entries = [
            TableEntry::text(&agreement.second),
            TableEntry::count(agreement.records),
            in_percent(agreement.same),
            in_percent(agreement.within_one),
        ];
        table.add_row(&agreement.first, entries);
    }
    table
}

fn in_percent(fraction: Option<f64>) -> TableEntry {
    TableEntry::number(fraction.map(|fraction| 100.0 * fraction), 1)
}

/// Each scheme's classes by month and by time of day.
fn frequencies_section(station: &Comparison, station_number: usize, language: &Language) -> Section {
    let mut section = Section::new(language.word("stability"));
    for (index, counted) in station.classifications.iter().enumerate() {
        let months = monthly_counts(&counted.by_month, language);
        let times = times_of_day(counted, language);
        let table = frequency_table(&counted.classes, months.iter().chain(&times), language);
        if table.rows.is_empty() {
            continue;
        }
        let suffix = format!("{station_number}-{}", index + 1);
        let by_month = frequency_chart("class_by_month", &suffix, counted, &months, language);
        let by_time = frequency_chart("class_by_period", &suffix, counted, &times, language);
        section.add_charts([by_month, by_time]);
        section.add_table(qualified(table, &counted.name, language));
    }
    section
}

fn times_of_day<'a>(counted: &'a Classification, language: &Language) -> Vec<ClassCounts<'a>> {
    let mut times = Vec::new();
    for (key, counts) in &counted.by_period {
        times.push(ClassCounts { period: language.word(key), counts });
    }
    times.push(ClassCounts { period: language.word("all"), counts: &counted.counts });
    times
}

/// `suffix` tells its file from those of other stations and schemes.
fn frequency_chart(
    title: &str,
    suffix: &str,
    counted: &Classification,
    periods: &[ClassCounts],
    language: &Language,
) -> Chart {
    let axes = Axes {
        name: format!("{}-{suffix}", file_stem(title)),
        title: pair(language, &counted.name, &language.word(title)),
        places: periods.iter().map(|counts| counts.period.clone()).collect(),
        up: language.word("percent"),
        ..Axes::default()
    };
    let stacks: Vec<Vec<f64>> = periods.iter().map(|period| percentages(period.counts)).collect();
    chart::stacked_bars(&axes, &stacks, &class_keys(&counted.classes, &counted.pasquill_letters, language))
}

/// For each pair of schemes, the records by the class that each gives.
fn matrices_section(station: &Comparison, language: &Language) -> Section {
    let mut section = Section::new(language.word("matrices"));
    for agreement in &station.agreement {
        if agreement.records == 0 {
            continue;
        }
        let mut table = table(language, "matrix", &["class"], station.classes(&agreement.second));
        for (class, counts) in station.classes(&agreement.first).iter().zip(&agreement.matrix) {
            table.add_row(class, TableEntry::counts(counts));
        }
        let schemes = language.say("rows_and_columns", &[&agreement.first, &agreement.second]);
        section.add_table(qualified(table, &schemes, language));
    }
    section
}

/// Tells a table from others of its kind, in its title and in its sheet's name.
fn qualified(mut table: ReportTable, name: &str, language: &Language) -> ReportTable {
    table.title = pair(language, name, &table.title);
    table.sheet = format!("{} {name}", table.sheet);
    table
}
