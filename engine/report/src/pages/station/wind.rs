//! The wind's roses and tables, for the year, the seasons and the months.

use super::histogram::{Density, speed_histogram};
use super::hourly::DailyCycle;
use crate::document::{Chart, ChartSize, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::parts::{followed_by, percent, table};
use crate::pages::roses::{WindRose, draw_roses};
use pasquill::findings::{Rose, Station, Wind};
use pasquill_base::short;

/// The wind of a month, a season or the whole year.
struct PeriodWind<'a> {
    /// Its part in the name of a file.
    stem: String,
    name: String,
    rose: &'a Rose,
}

pub fn wind_section(station: &Station, language: &Language, density: &Density) -> Section {
    let mut section = Section::new(language.word("wind"));
    let Some(wind) = station.wind.as_ref().filter(|wind| wind.year.records > 0) else { return section };
    let year = [PeriodWind { stem: "year".into(), name: language.whole_period(), rose: &wind.year }];
    let seasons = seasons(wind, language);
    let months = months(wind, language);
    let periods: Vec<&PeriodWind> = months.iter().chain(&seasons).chain(&year).collect();
    let cycle = DailyCycle {
        id: "speed_by_hour",
        quantity: "wind_speed",
        means: &wind.mean_speed_by_season_and_hour,
        decimals: 2,
    };

    if !wind.year.frequency.iter().any(|share| *share > 0.0) {
        section.add_text(language.word("no_rose"));
    }
    let mut main_charts = roses(&year, wind, ChartSize::Full, language);
    if let Some(histogram) = speed_histogram(wind, language, density) {
        main_charts.push(histogram);
    }
    section.add_charts(main_charts);
    section.add_panel(language.word("season_roses"), roses(&seasons, wind, ChartSize::Small, language));
    section.add_table(frequency_table(&periods, wind, &station.sectors, language));
    section.add_table(speed_table(&periods, &station.sectors, language));
    section.add_charts(cycle.chart(language));
    section.add_table(cycle.table(language));
    section.add_panel(language.word("month_roses"), roses(&months, wind, ChartSize::Small, language));
    section
}

fn seasons<'a>(wind: &'a Wind, language: &Language) -> Vec<PeriodWind<'a>> {
    let mut seasons = Vec::new();
    for (index, (season, rose)) in wind.by_season.iter().enumerate() {
        seasons.push(PeriodWind {
            stem: format!("season-{}", index + 1),
            name: language.message(season),
            rose,
        });
    }
    seasons
}

fn months<'a>(wind: &'a Wind, language: &Language) -> Vec<PeriodWind<'a>> {
    let mut months = Vec::new();
    for (index, (name, rose)) in language.months().into_iter().zip(&wind.by_month).enumerate() {
        months.push(PeriodWind { stem: format!("month-{:02}", index + 1), name, rose });
    }
    months
}

fn roses(periods: &[PeriodWind], wind: &Wind, size: ChartSize, language: &Language) -> Vec<Chart> {
    let mut roses = Vec::new();
    for PeriodWind { stem, name, rose } in periods {
        roses.push(WindRose {
            name: format!("wind-rose-{stem}"),
            title: language.say("wind_rose", &[name]),
            percent: rose.frequency_by_speed.clone(),
            calm: percent(rose.calm, rose.records),
            variable: percent(rose.variable, rose.records),
        });
    }
    draw_roses(&roses, &wind.speed_edges, size, language)
}

fn frequency_table(
    periods: &[&PeriodWind],
    wind: &Wind,
    sectors: &[String],
    language: &Language,
) -> ReportTable {
    let has_variable = wind.year.variable > 0;
    let mut columns = followed_by(sectors, language.word("calm"));
    if has_variable {
        columns.push(language.word("variable"));
    }
    let mut table = table(language, "wind_frequency", &["period"], &columns);
    table.note = Some(language.say("calm_note", &[&short(wind.calm_below)]));
    for PeriodWind { name, rose, .. } in periods {
        let mut entries = TableEntry::numbers(&rose.frequency, 2);
        if rose.records == 0 {
            entries.fill(TableEntry::Empty);
        }
        entries.push(TableEntry::percent(rose.calm, rose.records, 2));
        if has_variable {
            entries.push(TableEntry::percent(rose.variable, rose.records, 2));
        }
        table.add_row(name, entries);
    }
    table
}

fn speed_table(periods: &[&PeriodWind], sectors: &[String], language: &Language) -> ReportTable {
    let mut table =
        table(language, "sector_speed", &["period"], &followed_by(sectors, language.word("mean")));
    for PeriodWind { name, rose, .. } in periods {
        let mut entries = TableEntry::numbers(&rose.sector_mean_speed, 2);
        entries.push(TableEntry::number(rose.mean_speed, 2));
        table.add_row(name, entries);
    }
    table
}
