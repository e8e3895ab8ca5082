//! The parts that every page is built from. `key`, `id` and `title` are keys of the language's words.

use crate::chart::Axes;
use crate::document::{Report, ReportTable, Section};
use crate::language::Language;
use pasquill_base::short;
use std::collections::BTreeMap;

pub const MONTHS: usize = 12;
pub const HOURS: usize = 24;

/// A report with no sections yet.
pub fn report(language: &Language, title: &str, subtitle: String) -> Report {
    Report { language: language.word("code"), title: language.word(title), subtitle, sections: Vec::new() }
}

/// A table with no rows yet. Its title and its sheet's name are the words `id` and `sheet_id`.
/// `labels` are the keys of the headings over its labels, and `columns` the headings over its values.
pub fn table(language: &Language, id: &'static str, labels: &[&str], columns: &[String]) -> ReportTable {
    let mut header = words(language, labels);
    header.extend_from_slice(columns);
    ReportTable {
        id,
        sheet: language.word(&format!("sheet_{id}")),
        title: language.word(id),
        header,
        rows: Vec::new(),
        labels: labels.len(),
        note: None,
    }
}

/// Axes with the months along the bottom. `name` is the stem of the chart's file.
pub fn monthly_axes(language: &Language, name: &str, title: &str, up: &str) -> Axes {
    Axes {
        name: name.to_owned(),
        title: language.word(title),
        places: language.months(),
        up: language.word(up),
        ..Axes::default()
    }
}

/// A word's key as it is spelt in the name of a file.
pub fn file_stem(key: &str) -> String {
    key.replace('_', "-")
}

/// An index or a statistic is named by its author, so only harmless characters reach the name of a file.
pub fn harmless_stem(name: &str) -> String {
    const LONGEST: usize = 48;
    name.chars().filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_')).take(LONGEST).collect()
}

pub fn words(language: &Language, keys: &[&str]) -> Vec<String> {
    keys.iter().map(|key| language.word(key)).collect()
}

/// These headings, then one more.
pub fn followed_by(headings: &[String], last: String) -> Vec<String> {
    let mut all = headings.to_vec();
    all.push(last);
    all
}

pub fn months_and_year(language: &Language) -> Vec<String> {
    followed_by(&language.months(), language.whole_period())
}

/// A text under a label, as in "label: text".
pub fn pair(language: &Language, label: &str, text: &str) -> String {
    language.say("pair", &[&label, &text])
}

/// Messages of the engine, translated.
pub fn messages(language: &Language, texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| language.message(text)).collect()
}

/// Each reason, translated, with its count.
pub fn counted_reasons(language: &Language, counts: &BTreeMap<String, u64>) -> Vec<String> {
    let mut lines = Vec::new();
    for (reason, count) in counts {
        lines.push(language.say("counted", &[&language.message(reason), count]));
    }
    lines
}

pub fn add_warnings(section: &mut Section, warnings: &[String], language: &Language) {
    section.add_warnings(language.word("warnings"), messages(language, warnings));
}

/// A label for each bin that these edges make.
pub fn speed_names(edges: &[f64]) -> Vec<String> {
    let [first, ..] = edges else { return vec!["≥0".into()] };
    let mut names = vec![format!("<{}", short(*first))];
    for (index, lower) in edges.iter().enumerate() {
        names.push(match edges.get(index + 1) {
            Some(upper) => format!("{}–{}", short(*lower), short(*upper)),
            None => format!("≥{}", short(*lower)),
        });
    }
    names
}

/// Zero if the whole is.
pub fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// Each count in percent of their sum.
pub fn percentages(counts: &[u64]) -> Vec<f64> {
    let total = counts.iter().sum();
    counts.iter().map(|count| percent(*count, total)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_is_one_more_speed_bin_than_edges() {
        assert_eq!(speed_names(&[1.5, 3.0, 5.0]), ["<1.5", "1.5–3", "3–5", "≥5"]);
        assert_eq!(speed_names(&[]), ["≥0"]);
    }

    #[test]
    fn percentages_of_no_records_are_zero() {
        assert_eq!(percentages(&[1, 3]), [25.0, 75.0]);
        assert_eq!(percentages(&[0, 0]), [0.0, 0.0]);
    }
}
