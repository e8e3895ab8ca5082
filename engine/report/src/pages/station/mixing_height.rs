//! Mixing heights by hour and month, and those from surface data beside those from soundings.

use super::hourly::DailyCycle;
use crate::chart::{self, ChartLine};
use crate::document::{Chart, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::parts::{MONTHS, counted_reasons, monthly_axes, months_and_year, pair, table};
use pasquill::findings::{MixingComparison, MixingHeight, Station};

pub fn mixing_height_section(station: &Station, language: &Language) -> Section {
    let mut charts = Vec::new();
    let mut tables = Vec::new();
    if let Some(heights) = &station.mixing_height {
        let means = &heights.by_season_and_hour;
        let cycle = DailyCycle { id: "height_by_hour", quantity: "height", means, decimals: 0 };
        charts.push(cycle.chart(language));
        charts.push(monthly_chart(heights, language));
        tables.push(cycle.table(language));
        tables.push(monthly_table(heights, language));
    }
    if let Some(compared) = &station.mixing_height_comparison {
        charts.push(side_by_side_chart(compared, language));
        tables.push(side_by_side_table(compared, language));
    }

    let mut section = Section::new(language.word("mixing_height"));
    section.add_charts(charts.into_iter().flatten());
    for table in tables {
        section.add_table(table);
    }
    if let Some(heights) = &station.mixing_height {
        section.add_list(language.word("without_value"), counted_reasons(language, &heights.missing));
    }
    section
}

fn monthly_chart(heights: &MixingHeight, language: &Language) -> Option<Chart> {
    let axes = monthly_axes(language, "height-by-month", "height_by_month", "height");
    chart::lines(&axes, &[ChartLine::unnamed(&heights.by_month)])
}

fn monthly_table(heights: &MixingHeight, language: &Language) -> ReportTable {
    let mut table = table(language, "height_by_month", &["method"], &months_and_year(language));
    if let Some(mean) = heights.mean {
        let mut entries = TableEntry::numbers(&heights.by_month, 0);
        entries.push(TableEntry::number(mean, 0));
        table.add_row(&language.title_of(&heights.method), entries);
    }
    table
}

/// The means of each method and hour: for the months, then for the year.
fn compared_means(compared: &MixingComparison) -> [ChartLine<'_>; 3] {
    let [morning, afternoon] = compared.hours;
    [
        means_at(&compared.surface_method, morning, &compared.surface_morning),
        means_at(&compared.surface_method, afternoon, &compared.surface_afternoon),
        means_at(&compared.sounding_method, afternoon, &compared.sounding_afternoon),
    ]
}

fn means_at<'a>(method: &str, hour: f64, values: &'a [Option<f64>]) -> ChartLine<'a> {
    ChartLine { name: format!("{method}, {hour:02}:00"), values }
}

fn side_by_side_chart(compared: &MixingComparison, language: &Language) -> Option<Chart> {
    let mut lines = compared_means(compared);
    for line in &mut lines {
        line.values = &line.values[..MONTHS];
    }
    chart::lines(&monthly_axes(language, "mixing-height-side-by-side", "side_by_side", "height"), &lines)
}

fn side_by_side_table(compared: &MixingComparison, language: &Language) -> ReportTable {
    let mut table = table(language, "side_by_side", &["method"], &months_and_year(language));
    for means in compared_means(compared) {
        table.add_row(&means.name, TableEntry::numbers(means.values, 0));
    }
    table.add_row(&language.word("difference"), TableEntry::numbers(&compared.difference_percent, 1));
    table.add_row(&language.word("days"), TableEntry::counts(&compared.days));
    if !compared.missing.is_empty() {
        let reasons = counted_reasons(language, &compared.missing).join("; ");
        table.note = Some(pair(language, &language.word("afternoons_without"), &reasons));
    }
    table
}
