//! Pollution indices, for observations and climate files alike.

use super::facts::calms_text;
use super::parts::{counted_reasons, harmless_stem, pair, table};
use super::roses::single_parts;
use crate::chart::{self, LegendKey, Petals};
use crate::document::{Chart, ChartSize, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use indexmap::IndexMap;
use pasquill::findings::Index;
use pasquill_base::names::sector_name;

/// Values tie if they differ by no more than this share of an index's range.
const TIE: f64 = 1e-9;
/// No more sectors than this are named in one place.
const SECTORS_NAMED: usize = 4;

/// The sectors from which the wind pollutes most, and least.
#[derive(Debug, PartialEq)]
struct Extremes {
    worst: Vec<usize>,
    best: Vec<usize>,
}

/// For each index: the most and least polluting winds, and where their harm falls.
pub fn directions_table(indices: &IndexMap<String, Index>, language: &Language) -> ReportTable {
    let headings = ["index", "worst_from", "worst_falls", "best_from", "best_falls"];
    let mut table = table(language, "directions", &headings, &[]);
    table.note = Some(language.word("harm_note"));
    for index in indices.values() {
        let Some(Extremes { worst, best }) = extremes(index) else { continue };
        let count = index.by_sector.len();
        let texts = [
            listed(&worst, count, sector_name),
            listed(&worst, count, opposite_name),
            listed(&best, count, sector_name),
            listed(&best, count, opposite_name),
        ];
        table.add_row(&language.message(&index.title), texts.map(TableEntry::Text));
    }
    table
}

/// Nothing if the index tells no sectors apart.
fn extremes(index: &Index) -> Option<Extremes> {
    let low = index.by_sector.iter().flatten().copied().reduce(f64::min)?;
    let high = index.by_sector.iter().flatten().copied().reduce(f64::max)?;
    if high <= low {
        return None;
    }
    let tolerance = TIE * (high - low);
    let lowest = sectors_near(&index.by_sector, low, tolerance);
    let highest = sectors_near(&index.by_sector, high, tolerance);
    if index.higher_is_cleaner {
        Some(Extremes { worst: lowest, best: highest })
    } else {
        Some(Extremes { worst: highest, best: lowest })
    }
}

fn sectors_near(by_sector: &[Option<f64>], wanted: f64, tolerance: f64) -> Vec<usize> {
    let mut sectors = Vec::new();
    for (sector, value) in by_sector.iter().enumerate() {
        if value.is_some_and(|value| (value - wanted).abs() <= tolerance) {
            sectors.push(sector);
        }
    }
    sectors
}

/// The names of the first few of these sectors, out of `count`.
fn listed(sectors: &[usize], count: usize, name: fn(usize, usize) -> String) -> String {
    let mut names: Vec<String> =
        sectors.iter().take(SECTORS_NAMED).map(|sector| name(*sector, count)).collect();
    if sectors.len() > SECTORS_NAMED {
        names.push("…".into());
    }
    names.join(", ")
}

/// The direction opposite a sector. With an odd number of sectors it lies between two, so count in halves.
fn opposite_name(sector: usize, count: usize) -> String {
    if count.is_multiple_of(2) {
        sector_name((sector + count / 2) % count, count)
    } else {
        sector_name((2 * sector + count) % (2 * count), 2 * count)
    }
}

pub fn pollution_section(
    indices: &IndexMap<String, Index>,
    sectors: &[String],
    calm_percent: f64,
    language: &Language,
) -> Section {
    let mut section = Section::new(language.word("pollution"));
    if indices.is_empty() {
        return section;
    }
    let mut roses = Vec::new();
    let mut lost = Vec::new();
    for (position, (name, index)) in indices.iter().enumerate() {
        if index.by_sector.iter().flatten().any(|value| *value != 0.0) {
            roses.push(index_rose(&rose_name(position, name), index, calm_percent, language));
        }
        for reason in counted_reasons(language, &index.missing) {
            lost.push(pair(language, &language.message(&index.title), &reason));
        }
    }
    section.add_panel(language.word("index_roses"), roses);
    section.add_table(values_table(indices, sectors, language));
    for (position, index) in indices.values().enumerate() {
        section.add_table(periods_table(position, index, sectors, language));
    }
    section.add_list(language.word("without_value"), lost);
    section
}

fn rose_name(position: usize, index: &str) -> String {
    format!("index-{}-{}", position + 1, harmless_stem(index))
}

fn index_rose(name: &str, index: &Index, calm_percent: f64, language: &Language) -> Chart {
    let petals = Petals {
        parts: &single_parts(&index.by_sector),
        keys: &[LegendKey { name: String::new(), colour: chart::INDEX_COLOUR }],
        reach: 0.0,
        unit: "",
    };
    let mut notes = vec![language.word("harm_note"), calms_text(calm_percent, language)];
    if index.higher_is_cleaner {
        notes.push(language.word("higher_is_cleaner"));
    }
    chart::rose(name, &title_with_unit(index, language), &petals, &notes, ChartSize::Small)
}

/// A column for each index. A row for each sector, and one for calms if any index has a value for them.
fn values_table(indices: &IndexMap<String, Index>, sectors: &[String], language: &Language) -> ReportTable {
    let mut titles = Vec::new();
    let mut columns = Vec::new();
    for index in indices.values() {
        titles.push(title_with_unit(index, language));
        let mut values = index.by_sector.clone();
        values.push(index.calm_mean);
        columns.push(TableEntry::alike(&values));
    }
    let mut labels = sectors.to_vec();
    if indices.values().any(|index| index.calm_mean.is_some()) {
        labels.push(language.word("calm_mean"));
    }
    let mut table = table(language, "indices", &["wind_from"], &titles);
    table.note = Some(language.word("harm_note"));
    for (row, label) in labels.iter().enumerate() {
        table.add_row(label, columns.iter().map(|column| column[row].clone()));
    }
    table
}

/// A row for each month and season, and for the year. It has none if the index has only its year.
fn periods_table(position: usize, index: &Index, sectors: &[String], language: &Language) -> ReportTable {
    let mut table = table(language, "index_by_period", &["period"], sectors);
    if index.by_month.is_empty() {
        return table;
    }
    table.title = pair(language, &title_with_unit(index, language), &table.title);
    table.sheet = format!("{} {}", table.sheet, position + 1);
    table.note = Some(language.word("harm_note"));
    let mut names = language.months();
    names.extend(index.by_season.keys().map(|season| language.message(season)));
    names.push(language.whole_period());
    let mut values = Vec::new();
    for rose in index.by_month.iter().chain(index.by_season.values()).chain([&index.by_sector]) {
        values.extend((0..sectors.len()).map(|sector| rose.get(sector).copied().flatten()));
    }
    for (name, row) in names.iter().zip(TableEntry::alike(&values).chunks(sectors.len())) {
        table.add_row(name, row.to_vec());
    }
    table
}

fn title_with_unit(index: &Index, language: &Language) -> String {
    let title = language.message(&index.title);
    match &index.unit {
        Some(unit) => format!("{title} ({unit})"),
        None => title,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn index_of(by_sector: &[Option<f64>]) -> Index {
        let mut index = Index::default();
        index.by_sector = by_sector.to_vec();
        index
    }

    #[test]
    fn extremes_include_ties_and_follow_the_sense_of_the_index() {
        let mut index = index_of(&[Some(0.3), None, Some(0.1), Some(0.1 + 0.2), Some(0.2)]);
        assert_eq!(extremes(&index), Some(Extremes { worst: vec![0, 3], best: vec![2] }));
        index.higher_is_cleaner = true;
        assert_eq!(extremes(&index), Some(Extremes { worst: vec![2], best: vec![0, 3] }));
    }

    #[test]
    fn a_flat_or_empty_index_has_no_extremes() {
        assert_eq!(extremes(&index_of(&[Some(2.0), None, Some(2.0)])), None);
        assert_eq!(extremes(&index_of(&[None, None])), None);
    }

    #[test]
    fn harm_falls_half_a_turn_from_the_wind() {
        assert_eq!(opposite_name(14, 16), "SE");
        // The second of three sectors is at 120°.
        assert_eq!(opposite_name(1, 3), "300°");
    }

    #[test]
    fn a_long_list_of_sectors_is_cut_short() {
        assert_eq!(listed(&[0, 1, 2, 3], 8, sector_name), "N, NE, E, SE");
        assert_eq!(listed(&[0, 1, 2, 3, 4], 8, sector_name), "N, NE, E, SE, …");
    }

    #[test]
    fn the_name_of_an_index_cannot_lead_out_of_the_folder() {
        assert_eq!(rose_name(0, "../my index_2"), "index-1-myindex_2");
    }
}
