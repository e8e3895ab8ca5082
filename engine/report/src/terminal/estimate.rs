//! An estimate from a climate file.

use super::parts::{add_dilution, add_indices, add_remarks};
use super::screen::{Screen, number, row};
use crate::Language;
use pasquill::climate::{Classes, Estimate, JointFrequency, Wind};
use pasquill_analysis::findings::Worded;
use pasquill_base::{Notice, notice};

pub fn estimate(language: &Language, estimate: &Estimate) -> String {
    let mut screen = Screen::new(language);
    screen.turn_to(estimate.glossary());
    screen.name(&estimate.methods, &estimate.skipped);
    screen.line(notice!(label_climate), &estimate.title);
    screen.sentence(notice!(label_method), method(estimate));
    add_classes(&mut screen, estimate);
    if let Some(wind) = &estimate.wind {
        add_wind(&mut screen, wind);
    }
    if let Some(table) = &estimate.joint_frequency {
        screen.sentence(notice!(label_joint_table), shape(table));
    }
    if let Some(heights) = &estimate.mixing_height {
        screen.sentence(
            notice!(label_mixing_height),
            notice!(mean_height_is, method = heights.method, mean = number(heights.mean, 1)),
        );
    }
    add_indices(&mut screen, &estimate.indices, &estimate.sectors);
    if let Some(map) = &estimate.dilution {
        add_dilution(&mut screen, map);
    }
    add_remarks(&mut screen, &estimate.skipped, &estimate.notes);
    screen.finish()
}

fn method(estimate: &Estimate) -> Notice {
    let approach = format!("{:?}", estimate.method).to_lowercase();
    match &estimate.scheme {
        Some(scheme) => notice!(with_tables_of, approach, scheme),
        None => Notice::stated(approach),
    }
}

fn add_classes(screen: &mut Screen, estimate: &Estimate) {
    let year = estimate.stability.as_ref();
    let Some(first) = year.or(estimate.by_month.values().next()) else { return };
    let mut rows = vec![row("", first.frequencies.keys().cloned())];
    if let Some(year) = year {
        rows.push(percent_row(&screen.say(notice!(row_percent)), year));
    }
    for (month, classes) in &estimate.by_month {
        rows.push(percent_row(&screen.say(notice!(row_of_month, month = month.to_string())), classes));
    }
    if let Some(year) = year {
        rows.push(row("m/s", year.mean_speed.values().map(|speed| number(*speed, 1))));
    }
    screen.table(notice!(label_classes), &rows);
}

fn percent_row(label: &str, classes: &Classes) -> Vec<String> {
    row(label, classes.frequencies.values().map(|share| format!("{:.1}", 100.0 * share)))
}

fn add_wind(screen: &mut Screen, wind: &Wind) {
    let Some(fit) = wind.weibull else { return };
    let mut parts = Vec::new();
    if let Some(mean) = wind.mean_speed {
        parts.push(screen.say(notice!(mean_speed_is, mean = format!("{mean:.2}"))));
    }
    parts.push(format!("Weibull k {:.3}, c {:.3}", fit.k, fit.c));
    if let Some(mean) = wind.harmonic_mean_speed {
        parts.push(screen.say(notice!(harmonic_mean_is, mean = format!("{mean:.2}"))));
    }
    screen.line(notice!(label_wind), &screen.language().clauses(&parts));
}

/// The table itself is too large to print.
fn shape(table: &JointFrequency) -> Notice {
    let sectors = table.frequencies.len();
    let speeds = table.speed_edges.len() + 1;
    let classes = table.classes.len();
    notice!(joint_shape, sectors, speeds, classes)
}
