//! The joint frequencies of direction, speed and class: a rose for each class, and the table.

use super::parts::{speed_names, table};
use super::roses::{WindRose, draw_roses};
use crate::document::{ChartSize, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use std::ops::Range;

/// A joint table, counted or estimated, in percent of all winds.
pub struct JointPercent<'a> {
    pub sectors: &'a [String],
    pub edges: &'a [f64],
    pub classes: &'a [String],
    /// `[sector][speed bin][class]`.
    pub cells: Vec<Vec<Vec<f64>>>,
    /// By class.
    pub calm: Vec<f64>,
    /// By class. Nothing if no wind is variable.
    pub variable: Option<Vec<f64>>,
}

/// Converts each cell of a table that is `[sector][speed bin][class]`.
pub fn map_cells<T>(table: &[Vec<Vec<T>>], convert: impl Fn(&T) -> f64) -> Vec<Vec<Vec<f64>>> {
    let mut converted = Vec::new();
    for bins in table {
        converted.push(bins.iter().map(|classes| classes.iter().map(&convert).collect()).collect());
    }
    converted
}

pub fn add_joint(section: &mut Section, joint: &JointPercent, language: &Language) {
    let mut charts = Vec::new();
    for class in 0..joint.classes.len() {
        // Each on a scale of its own.
        let rose = class_rose(joint, class, language);
        charts.extend(draw_roses(&[rose], joint.edges, ChartSize::Small, language));
    }
    section.add_panel(language.word("class_roses"), charts);
    section.add_table(joint_table(joint, &language.whole_period(), language));
}

pub fn season_table(joint: &JointPercent, season: &str, language: &Language) -> ReportTable {
    let mut table = joint_table(joint, season, language);
    table.id = "season_joint_frequency";
    table.sheet = format!("{} {season}", table.sheet);
    table
}

/// The winds of one class, in percent of that class.
fn class_rose(joint: &JointPercent, class: usize, language: &Language) -> WindRose {
    let in_sectors: f64 = joint.cells.iter().flatten().map(|classes| classes[class]).sum();
    let calm = joint.calm[class];
    let variable = joint.variable.as_ref().map_or(0.0, |shares| shares[class]);
    // Never zero, so that a class that does not occur has petals of no length.
    let fraction = (in_sectors + calm + variable).max(f64::MIN_POSITIVE) / 100.0;
    let mut percent = Vec::new();
    for bins in &joint.cells {
        percent.push(bins.iter().map(|classes| classes[class] / fraction).collect());
    }
    WindRose {
        name: format!("wind-rose-class-{}", class + 1),
        title: language.say("class_rose", &[&joint.classes[class], &format!("{:.1}", 100.0 * fraction)]),
        percent,
        calm: calm / fraction,
        variable: variable / fraction,
    }
}

/// A row for each class and speed, a sum for each class, and the sum of all.
fn joint_table(joint: &JointPercent, period: &str, language: &Language) -> ReportTable {
    let mut columns = joint.sectors.to_vec();
    columns.push(language.word("calm"));
    if joint.variable.is_some() {
        columns.push(language.word("variable"));
    }
    columns.push(language.word("total"));
    let mut table = table(language, "joint_frequency", &["class", "speed"], &columns);
    table.title = language.say("of_period", &[&period, &language.word("joint_frequency")]);
    table.note = Some(language.word("joint_note"));

    let speeds = speed_names(joint.edges);
    let all = language.word("all");
    for (index, class) in joint.classes.iter().enumerate() {
        for (bin, speed) in speeds.iter().enumerate() {
            add_row(&mut table, class, speed, &at_one_speed(joint, bin, index));
        }
        add_row(&mut table, class, &all, &at_all_speeds(joint, index..index + 1));
    }
    add_row(&mut table, &all, &all, &at_all_speeds(joint, 0..joint.classes.len()));
    table
}

/// Each sector's share. Calm and variable winds are not counted by speed, so theirs are blank.
fn at_one_speed(joint: &JointPercent, bin: usize, class: usize) -> Vec<Option<f64>> {
    let mut shares: Vec<_> = joint.cells.iter().map(|bins| Some(bins[bin][class])).collect();
    shares.push(None);
    if joint.variable.is_some() {
        shares.push(None);
    }
    shares
}

/// The sum over these classes for each sector, then for calm and variable winds.
fn at_all_speeds(joint: &JointPercent, classes: Range<usize>) -> Vec<Option<f64>> {
    let mut shares = Vec::new();
    for bins in &joint.cells {
        shares.push(Some(bins.iter().flat_map(|by_class| &by_class[classes.clone()]).sum()));
    }
    shares.push(Some(joint.calm[classes.clone()].iter().sum()));
    if let Some(variable) = &joint.variable {
        shares.push(Some(variable[classes].iter().sum()));
    }
    shares
}

/// Adds the shares and their total. A row of zeros stays, so that the table fits a fixed template.
fn add_row(table: &mut ReportTable, class: &str, speed: &str, shares: &[Option<f64>]) {
    let total: f64 = shares.iter().flatten().sum();
    let mut entries = vec![TableEntry::text(speed)];
    entries.extend(TableEntry::numbers(shares, 2));
    entries.push(TableEntry::number(total, 2));
    table.add_row(class, entries);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two sectors, two speeds and two classes. Class A is 40% of the winds, and never fast.
    fn with_example(test: impl Fn(&JointPercent, &Language)) {
        let joint = JointPercent {
            sectors: &["N".into(), "S".into()],
            edges: &[3.0],
            classes: &["A".into(), "F".into()],
            cells: vec![vec![vec![10.0, 5.0], vec![0.0, 15.0]], vec![vec![20.0, 7.0], vec![0.0, 23.0]]],
            calm: vec![8.0, 9.0],
            variable: Some(vec![2.0, 1.0]),
        };
        test(&joint, &Language::load(&pasquill_plan::Catalog::shipped().into(), "en").unwrap());
    }

    fn shown(row: &[TableEntry]) -> String {
        let mut texts = Vec::new();
        for entry in row {
            texts.push(match entry {
                TableEntry::Text(text) => text.to_lowercase(),
                TableEntry::Number { value, .. } => value.to_string(),
                _ => "-".to_owned(),
            });
        }
        texts.join(" ")
    }

    #[test]
    fn the_table_sums_by_class_and_keeps_empty_rows() {
        with_example(|joint, language| {
            let table = joint_table(joint, "Year", language);
            let rows: Vec<String> = table.rows.iter().map(|row| shown(row)).collect();
            let expected = [
                "a <3 10 20 - - 30",
                "a ≥3 0 0 - - 0",
                "a all 10 20 8 2 40",
                "f <3 5 7 - - 12",
                "f ≥3 15 23 - - 38",
                "f all 20 30 9 1 60",
                "all all 30 50 17 3 100",
            ];
            assert_eq!(rows, expected);
            assert_eq!(table.header.len(), 7);
        });
    }

    #[test]
    fn a_rose_is_in_percent_of_its_class() {
        with_example(|joint, language| {
            let rose = class_rose(joint, 0, language);
            assert_eq!(rose.percent, [[25.0, 0.0], [50.0, 0.0]]);
            assert_eq!(rose.calm, 20.0);
            assert_eq!(rose.variable, 5.0);
        });
    }
}
