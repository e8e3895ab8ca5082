//! Several schemes on the same records.

use super::parts::{add_remarks, percent};
use super::screen::{Screen, no_label, number, row};
use crate::Language;
use pasquill::findings::{Agreement, Classification, Comparison};
use pasquill_analysis::findings::Worded;
use pasquill_base::{Notice, notice};

pub fn comparison(language: &Language, stations: &[Comparison]) -> String {
    let mut screen = Screen::new(language);
    for station in stations {
        screen.turn_to(station.glossary());
        if let Some(name) = &station.station {
            screen.line(notice!(label_station), name);
        }
        screen.sentence(
            notice!(label_records),
            notice!(compared_records, read = station.read, records = station.records),
        );
        for counted in &station.classifications {
            screen.blank_line();
            add_frequencies(&mut screen, counted);
        }
        for agreement in &station.agreement {
            screen.blank_line();
            add_agreement(&mut screen, agreement, station);
        }
        add_remarks(&mut screen, &[], &station.notes);
    }
    screen.finish()
}

fn period_name(period: &str) -> Notice {
    match period {
        "day" => notice!(row_day),
        "transition" => notice!(row_transition),
        "night" => notice!(row_night),
        _ => Notice::stated(period),
    }
}

fn add_frequencies(screen: &mut Screen, counted: &Classification) {
    let mut rows = vec![row(&counted.name, counted.classes.clone())];
    add_percent_row(&mut rows, &screen.say(notice!(row_all)), &counted.counts);
    for (period, counts) in &counted.by_period {
        add_percent_row(&mut rows, &screen.say(period_name(period)), counts);
    }
    for (index, counts) in counted.by_month.iter().enumerate() {
        add_percent_row(&mut rows, &screen.say(notice!(row_of_month, month = index + 1)), counts);
    }
    screen.table(notice!(label_percent), &rows);
}

/// A period without records has no row.
fn add_percent_row(rows: &mut Vec<Vec<String>>, label: &str, counts: &[u64]) {
    let total: u64 = counts.iter().sum();
    if total > 0 {
        rows.push(row(label, counts.iter().map(|count| percent(*count, total))));
    }
}

fn add_agreement(screen: &mut Screen, agreement: &Agreement, station: &Comparison) {
    let Agreement { first, second, records, .. } = agreement;
    let same = in_percent(agreement.same);
    let within_one = in_percent(agreement.within_one);
    screen
        .sentence(notice!(label_agreement), notice!(agreement_is, first, second, same, within_one, records));
    let mut rows = vec![row("", station.classes(second).to_vec())];
    for (class, counts) in station.classes(first).iter().zip(&agreement.matrix) {
        rows.push(row(class, counts.iter().map(u64::to_string)));
    }
    screen.table(no_label(), &rows);
}

fn in_percent(fraction: Option<f64>) -> String {
    number(fraction.map(|fraction| 100.0 * fraction), 1)
}
