//! One entry of a table.

use std::ops::Range;

/// Values of these sizes are easier to read without an exponent.
const PLAIN_SIZES: Range<f64> = 0.01..1e5;

#[derive(Clone, Debug, PartialEq)]
pub enum TableEntry {
    Text(String),
    Number {
        value: f64,
        decimals: usize,
    },
    /// A value that is shown with an exponent.
    Scientific(f64),
    Link {
        text: String,
        address: String,
    },
    Empty,
}

impl TableEntry {
    pub fn text(text: impl ToString) -> TableEntry {
        TableEntry::Text(text.to_string())
    }

    pub fn optional_text(text: Option<impl ToString>) -> TableEntry {
        text.map_or(TableEntry::Empty, TableEntry::text)
    }

    /// Empty unless the value is known and finite.
    pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> TableEntry {
        match value.into() {
            Some(value) if value.is_finite() => TableEntry::Number { value, decimals },
            _ => TableEntry::Empty,
        }
    }

    pub fn numbers<'a, V>(values: impl IntoIterator<Item = &'a V>, decimals: usize) -> Vec<TableEntry>
    where
        V: Into<Option<f64>> + Copy + 'a,
    {
        values.into_iter().map(|value| TableEntry::number(*value, decimals)).collect()
    }

    pub fn count(count: u64) -> TableEntry {
        TableEntry::Number { value: count as f64, decimals: 0 }
    }

    pub fn counts(counts: &[u64]) -> Vec<TableEntry> {
        counts.iter().map(|count| TableEntry::count(*count)).collect()
    }

    /// Empty if the whole is zero.
    pub fn percent(part: u64, whole: u64, decimals: usize) -> TableEntry {
        TableEntry::number(100.0 * part as f64 / whole as f64, decimals)
    }

    /// Values of any size, shown alike to about three digits of the largest.
    pub fn alike(values: &[Option<f64>]) -> Vec<TableEntry> {
        let largest = values.iter().flatten().map(|value| value.abs()).fold(0.0, f64::max);
        let mut entries = Vec::new();
        for value in values {
            entries.push(match value {
                Some(value) => TableEntry::to_match(*value, largest),
                None => TableEntry::Empty,
            });
        }
        entries
    }

    pub fn shown(&self) -> String {
        match self {
            TableEntry::Text(text) | TableEntry::Link { text, .. } => text.clone(),
            // Adding zero takes the sign off a negative zero.
            TableEntry::Number { value, decimals } => format!("{:.decimals$}", value + 0.0),
            TableEntry::Scientific(value) => format!("{value:.2e}"),
            TableEntry::Empty => "–".into(),
        }
    }

    fn to_match(value: f64, largest: f64) -> TableEntry {
        if largest == 0.0 {
            return TableEntry::Number { value, decimals: 0 };
        }
        if !PLAIN_SIZES.contains(&largest) {
            return TableEntry::Scientific(value);
        }
        let exponent = largest.log10().floor();
        TableEntry::Number { value, decimals: (2.0 - exponent).max(0.0) as usize }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_value_sets_the_decimals_of_all() {
        let entries = TableEntry::alike(&[Some(0.5), None, Some(-12.0)]);
        assert_eq!(entries, [TableEntry::number(0.5, 1), TableEntry::Empty, TableEntry::number(-12.0, 1)]);
        assert_eq!(TableEntry::alike(&[Some(0.5)]), [TableEntry::number(0.5, 3)]);
        assert_eq!(TableEntry::alike(&[Some(4321.0)]), [TableEntry::number(4321.0, 0)]);
    }

    #[test]
    fn only_very_small_and_very_large_values_get_an_exponent() {
        assert_eq!(TableEntry::alike(&[Some(0.002)]), [TableEntry::Scientific(0.002)]);
        assert_eq!(TableEntry::alike(&[Some(1e5)]), [TableEntry::Scientific(1e5)]);
        assert_eq!(TableEntry::alike(&[Some(0.0)]), [TableEntry::count(0)]);
    }

    #[test]
    fn a_share_of_nothing_is_empty() {
        assert_eq!(TableEntry::percent(1, 8, 1), TableEntry::Number { value: 12.5, decimals: 1 });
        assert_eq!(TableEntry::percent(0, 0, 1), TableEntry::Empty);
    }
}
