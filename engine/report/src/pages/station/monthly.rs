//! The monthly means of temperature and wind speed.

use crate::chart::{self, ChartLine};
use crate::document::Section;
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::parts::{file_stem, monthly_axes, months_and_year, table};
use pasquill::findings::Station;

struct MonthlyMeans {
    /// The key of the quantity's word.
    key: &'static str,
    by_month: Vec<Option<f64>>,
    year: Option<f64>,
    decimals: usize,
}

pub fn monthly_section(station: &Station, language: &Language) -> Section {
    let mut charts = Vec::new();
    let mut table = table(language, "monthly_means", &["quantity"], &months_and_year(language));
    for MonthlyMeans { key, by_month, year, decimals } in quantities(station) {
        let name = format!("monthly-{}", file_stem(key));
        let axes = monthly_axes(language, &name, &format!("monthly_{key}"), key);
        if let Some(chart) = chart::lines(&axes, &[ChartLine::unnamed(&by_month)]) {
            charts.push(chart);
        }
        let mut entries = TableEntry::numbers(&by_month, decimals);
        entries.push(TableEntry::number(year, decimals));
        table.add_row(&language.word(key), entries);
    }
    let mut section = Section::new(language.word("by_month"));
    section.add_charts(charts);
    section.add_table(table);
    section
}

fn quantities(station: &Station) -> Vec<MonthlyMeans> {
    let mut quantities = Vec::new();
    if let Some(air) = &station.temperature {
        let by_month = air.by_month.clone();
        quantities.push(MonthlyMeans { key: "temperature", by_month, year: Some(air.mean), decimals: 1 });
    }
    if let Some(wind) = &station.wind {
        let by_month = wind.by_month.iter().map(|rose| rose.mean_speed).collect();
        quantities.push(MonthlyMeans {
            key: "wind_speed",
            by_month,
            year: wind.year.mean_speed,
            decimals: 2,
        });
    }
    quantities
}
