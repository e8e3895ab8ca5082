//! The frequency and the mean speed of the wind from each sector.

use crate::chart::{self, LegendKey, Petals};
use crate::document::{Chart, ChartSize, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::facts::calms_text;
use crate::pages::joint::JointPercent;
use crate::pages::parts::{followed_by, table};
use crate::pages::roses::{WindRose, draw_roses, single_parts};
use pasquill::climate::{Estimate, Wind};

/// The stem of the wind rose's file.
const ROSE_NAME: &str = "wind-rose-year";
/// Where the colour of a rose without speed bins lies on the scale of speeds.
const PLAIN_SHADE: f64 = 0.5;

pub fn wind_section(estimate: &Estimate, joint: Option<&JointPercent>, language: &Language) -> Section {
    let mut section = Section::new(language.word("wind"));
    let Some(wind) = &estimate.wind else { return section };
    if !wind.frequency.iter().any(|share| *share > 0.0) {
        return section;
    }
    let title = language.say("wind_rose", &[&language.whole_period()]);
    let mut charts = match joint {
        Some(joint) => {
            draw_roses(&[rose_by_speed(title, joint, wind)], joint.edges, ChartSize::Full, language)
        }
        None => {
            let shares: Vec<Option<f64>> = wind.frequency.iter().copied().map(Some).collect();
            vec![plain_rose(ROSE_NAME, &title, &shares, "%", wind, language)]
        }
    };
    let title = language.word("sector_speed");
    charts.push(plain_rose("speed-rose", &title, &wind.sector_mean_speed, "", wind, language));
    section.add_charts(charts);
    section.add_table(rose_table(wind, &estimate.sectors, language));
    section
}

/// The joint table summed over its classes.
fn rose_by_speed(title: String, joint: &JointPercent, wind: &Wind) -> WindRose {
    let mut percent = Vec::new();
    for bins in &joint.cells {
        percent.push(bins.iter().map(|classes| classes.iter().sum()).collect());
    }
    WindRose { name: ROSE_NAME.into(), title, percent, calm: wind.calm_percent, variable: 0.0 }
}

/// A rose of one colour.
fn plain_rose(
    name: &str,
    title: &str,
    by_sector: &[Option<f64>],
    unit: &str,
    wind: &Wind,
    language: &Language,
) -> Chart {
    let petals = Petals {
        parts: &single_parts(by_sector),
        keys: &[LegendKey { name: String::new(), colour: chart::speed_colour(PLAIN_SHADE) }],
        reach: 0.0,
        unit,
    };
    let notes = [language.word("from_note"), calms_text(wind.calm_percent, language)];
    chart::rose(name, title, &petals, &notes, ChartSize::Full)
}

fn rose_table(wind: &Wind, sectors: &[String], language: &Language) -> ReportTable {
    let mut table = table(language, "rose", &["quantity"], &followed_by(sectors, language.word("calm")));
    let mut shares = TableEntry::numbers(&wind.frequency, 1);
    shares.push(TableEntry::number(wind.calm_percent, 1));
    table.add_row(&language.word("percent"), shares);
    table.add_row(&language.word("wind_speed"), TableEntry::numbers(&wind.sector_mean_speed, 2));
    table
}
