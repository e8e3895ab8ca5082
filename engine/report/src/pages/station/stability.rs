//! The classes by month and hour, their means, and their joint frequencies with the wind.

use crate::chart::{self, Axes, HeatRow, LegendKey};
use crate::document::{Chart, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::classes::{ClassCounts, class_keys, frequency_table, monthly_counts};
use crate::pages::joint::{JointPercent, add_joint, map_cells, season_table};
use crate::pages::parts::{HOURS, monthly_axes, percent, percentages, table};
use pasquill::findings::{JointCounts, JointFrequency, Stability, Station};

pub fn stability_section(station: &Station, language: &Language) -> Section {
    let mut section = Section::new(language.word("stability"));
    let Some(stability) = &station.stability else { return section };
    if station.records.used == 0 {
        return section;
    }
    let classes: Vec<String> = stability.counts.keys().cloned().collect();
    let keys = class_keys(&classes, &station.pasquill_letters, language);
    let charts = [monthly_chart(stability, &keys, language), hourly_chart(stability, &keys, language)];
    section.add_charts(charts);
    section.add_table(periods_table(stability, &classes, language));
    section.add_table(means_table(station, stability, &classes, language));
    if let Some(counted) = &station.joint_frequency {
        add_joint(&mut section, &in_percent(counted, station), language);
        for (name, season) in &counted.by_season {
            let joint = season_in_percent(season, counted, station);
            section.add_table(season_table(&joint, &language.message(name), language));
        }
    }
    section
}

fn monthly_chart(stability: &Stability, keys: &[LegendKey], language: &Language) -> Chart {
    let axes = monthly_axes(language, "class-by-month", "class_by_month", "percent");
    let stacks: Vec<Vec<f64>> = stability.by_month.iter().map(|counts| percentages(counts)).collect();
    chart::stacked_bars(&axes, &stacks, keys)
}

/// The commonest class at each hour of each month.
fn hourly_chart(stability: &Stability, keys: &[LegendKey], language: &Language) -> Chart {
    // Hours at which nothing is ever observed would only stripe the map.
    let hours: Vec<usize> = (0..HOURS).filter(|hour| is_observed(stability, *hour)).collect();
    let mut rows = Vec::new();
    for (name, by_hour) in language.months().into_iter().zip(&stability.by_month_and_hour) {
        let tiles = hours.iter().map(|hour| commonest(&by_hour[*hour])).collect();
        rows.push(HeatRow { name, tiles });
    }
    let axes = Axes {
        name: "class-by-hour-and-month".into(),
        title: language.word("class_heat_map"),
        places: hours.iter().map(usize::to_string).collect(),
        across: language.word("hour"),
        ..Axes::default()
    };
    chart::heat_map(&axes, &rows, keys)
}

fn is_observed(stability: &Stability, hour: usize) -> bool {
    stability.by_month_and_hour.iter().flat_map(|by_hour| &by_hour[hour]).any(|count| *count > 0)
}

/// The class with most records; of several, the last. Nothing if there are no records.
fn commonest(counts: &[u64]) -> Option<usize> {
    let (class, &count) = counts.iter().enumerate().max_by_key(|(_, count)| **count)?;
    (count > 0).then_some(class)
}

fn periods_table(stability: &Stability, classes: &[String], language: &Language) -> ReportTable {
    let year: Vec<u64> = stability.counts.values().copied().collect();
    let mut periods = monthly_counts(&stability.by_month, language);
    for (season, counts) in &stability.by_season {
        periods.push(ClassCounts { period: language.message(season), counts });
    }
    periods.push(ClassCounts { period: language.whole_period(), counts: &year });
    frequency_table(classes, &periods, language)
}

fn means_table(
    station: &Station,
    stability: &Stability,
    classes: &[String],
    language: &Language,
) -> ReportTable {
    let mut table = table(language, "class_means", &["quantity"], classes);
    table.add_row(&language.word("records"), stability.counts.values().copied().map(TableEntry::count));
    table.add_row(&language.word("wind_speed"), TableEntry::numbers(stability.mean_speed.values(), 2));
    if let Some(heights) = &station.mixing_height {
        table.add_row(&language.word("height"), TableEntry::numbers(heights.by_class.values(), 0));
    }
    table
}

fn in_percent<'a>(counted: &'a JointFrequency, station: &'a Station) -> JointPercent<'a> {
    let used = station.records.used;
    let has_variable = counted.variable.iter().any(|count| *count > 0);
    JointPercent {
        sectors: &station.sectors,
        edges: &counted.speed_edges,
        classes: &counted.classes,
        cells: map_cells(&counted.counts, |count| 100.0 * count.0 / used as f64),
        calm: each_in_percent(&counted.calm, used),
        variable: has_variable.then(|| each_in_percent(&counted.variable, used)),
    }
}

/// With the columns of the year's table.
fn season_in_percent<'a>(
    season: &JointCounts,
    year: &'a JointFrequency,
    station: &'a Station,
) -> JointPercent<'a> {
    let mut joint = in_percent(year, station);
    joint.cells = map_cells(&season.counts, |count| 100.0 * count.0 / season.records as f64);
    joint.calm = each_in_percent(&season.calm, season.records);
    if joint.variable.is_some() {
        joint.variable = Some(each_in_percent(&season.variable, season.records));
    }
    joint
}

fn each_in_percent(counts: &[u64], whole: u64) -> Vec<f64> {
    counts.iter().map(|count| percent(*count, whole)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commonest_class_needs_a_record_and_a_tie_goes_to_the_later() {
        assert_eq!(commonest(&[1, 5, 2]), Some(1));
        assert_eq!(commonest(&[5, 5, 0]), Some(1));
        assert_eq!(commonest(&[0, 0, 0]), None);
    }
}
