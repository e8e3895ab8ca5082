//! The colours and the frequencies of stability classes.

use super::parts::{followed_by, table};
use crate::chart::{LegendKey, class_colour};
use crate::document::ReportTable;
use crate::entry::TableEntry;
use crate::language::Language;
use pasquill_analysis::letters::Letters;

/// The rank of the most unstable class.
const FIRST_RANK: f64 = 1.0;

/// The records of a month, a season or a time of day, by class.
pub struct ClassCounts<'a> {
    pub period: String,
    pub counts: &'a [u64],
}

/// `by_month` is `[month][class]`.
pub fn monthly_counts<'a>(by_month: &'a [Vec<u64>], language: &Language) -> Vec<ClassCounts<'a>> {
    let mut months = Vec::new();
    for (period, counts) in language.months().into_iter().zip(by_month) {
        months.push(ClassCounts { period, counts });
    }
    months
}

/// A row for each period: each class in percent, then their number.
pub fn frequency_table<'a>(
    classes: &[String],
    periods: impl IntoIterator<Item = &'a ClassCounts<'a>>,
    language: &Language,
) -> ReportTable {
    let columns = followed_by(classes, language.word("records"));
    let mut table = table(language, "class_frequency", &["period"], &columns);
    for ClassCounts { period, counts } in periods {
        let total: u64 = counts.iter().sum();
        let mut entries = Vec::new();
        for count in *counts {
            entries.push(TableEntry::percent(*count, total, 2));
        }
        entries.push(TableEntry::count(total));
        table.add_row(period, entries);
    }
    table
}

/// The Pasquill letters have one colour each whatever the scheme. Others take theirs from their order.
pub fn class_keys(classes: &[String], letters: &Letters, language: &Language) -> Vec<LegendKey> {
    let ranks = &language.ranks;
    let last_rank = ranks.values().copied().fold(FIRST_RANK + 1.0, f64::max);
    let rank_of = |class: &String| ranks.get(letters.get(class).unwrap_or(class));
    let all_usual = classes.iter().all(|class| rank_of(class).is_some());
    let mut keys = Vec::new();
    for (index, class) in classes.iter().enumerate() {
        let mut place = index as f64 / classes.len().max(2) as f64;
        if let Some(rank) = rank_of(class).filter(|_| all_usual) {
            // Classes that share a letter must yet be told apart.
            let twins = classes[..index].iter().filter(|earlier| rank_of(earlier) == Some(rank)).count();
            place = (rank + twins as f64 / 3.0 - FIRST_RANK).min(last_rank - FIRST_RANK)
                / (last_rank - FIRST_RANK);
        }
        keys.push(LegendKey { name: class.clone(), colour: class_colour(place) });
    }
    keys
}
