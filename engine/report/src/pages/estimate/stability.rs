//! The classes' frequencies and mean speeds, for the year and for the months that have figures.

use crate::chart::{self, Axes};
use crate::document::{Chart, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::pages::classes::class_keys;
use crate::pages::joint::{JointPercent, add_joint};
use crate::pages::parts::{MONTHS, monthly_axes, table};
use pasquill::climate::{Classes, Estimate};

/// The classes of a month or of the whole year.
struct PeriodClasses<'a> {
    name: String,
    classes: &'a Classes,
}

pub fn stability_section(estimate: &Estimate, joint: Option<&JointPercent>, language: &Language) -> Section {
    let mut section = Section::new(language.word("stability"));
    let periods = periods(estimate, language);
    let Some(last) = periods.last() else { return section };
    let names: Vec<String> = last.classes.frequencies.keys().cloned().collect();

    let mut charts = Vec::new();
    if let Some(year) = &estimate.stability {
        charts.push(year_chart(year, &names, language));
    }
    if !estimate.by_month.is_empty() {
        charts.push(monthly_chart(estimate, &names, language));
    }
    section.add_charts(charts);
    section.add_table(frequency_table(&periods, &names, language));
    section.add_table(speed_table(&periods, &names, language));
    if let Some(joint) = joint {
        add_joint(&mut section, joint, language);
    }
    section
}

fn periods<'a>(estimate: &'a Estimate, language: &Language) -> Vec<PeriodClasses<'a>> {
    let months = language.months();
    let mut periods = Vec::new();
    for (month, classes) in &estimate.by_month {
        periods.push(PeriodClasses { name: months[*month as usize - 1].clone(), classes });
    }
    if let Some(classes) = &estimate.stability {
        periods.push(PeriodClasses { name: language.whole_period(), classes });
    }
    periods
}

/// The frequency of each class named.
fn in_percent(classes: &Classes, names: &[String]) -> Vec<f64> {
    names.iter().map(|name| 100.0 * classes.frequencies.get(name).unwrap_or(&0.0)).collect()
}

fn year_chart(year: &Classes, names: &[String], language: &Language) -> Chart {
    let axes = Axes {
        name: "class-frequency".into(),
        title: language.word("class_frequency"),
        places: names.to_vec(),
        across: language.word("class"),
        up: language.word("percent"),
        notes: Vec::new(),
    };
    chart::single_bars(&axes, &in_percent(year, names), &class_keys(names, &Default::default(), language))
}

fn monthly_chart(estimate: &Estimate, names: &[String], language: &Language) -> Chart {
    let mut stacks = Vec::new();
    for month in 1..=MONTHS as u32 {
        stacks.push(match estimate.by_month.get(&month) {
            Some(classes) => in_percent(classes, names),
            None => Vec::new(),
        });
    }
    let axes = monthly_axes(language, "class-by-month", "class_by_month", "percent");
    chart::stacked_bars(&axes, &stacks, &class_keys(names, &Default::default(), language))
}

fn frequency_table(periods: &[PeriodClasses], names: &[String], language: &Language) -> ReportTable {
    let mut table = table(language, "class_frequency", &["period"], names);
    for period in periods {
        table.add_row(&period.name, TableEntry::numbers(&in_percent(period.classes, names), 2));
    }
    table
}

fn speed_table(periods: &[PeriodClasses], names: &[String], language: &Language) -> ReportTable {
    let mut table = table(language, "class_speed", &["period"], names);
    for period in periods {
        let speeds = &period.classes.mean_speed;
        if speeds.values().any(Option::is_some) {
            let entries = names.iter().map(|name| TableEntry::number(speeds.get(name).copied().flatten(), 2));
            table.add_row(&period.name, entries);
        }
    }
    table
}
