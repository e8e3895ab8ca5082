//! Fitting a table to the page: its type, its columns' widths, and where it is cut if it is still too wide.

use super::styles::{ROOMY_TYPE, SMALL_TYPE, TEXT_WIDTH, TableType, USUAL_TYPE};
use crate::document::ReportTable;
use crate::text;

/// Where the font named is lacking, the one that stands in may be this much wider than [`text::width`] says.
const STAND_IN: f64 = 1.04;
/// A longer label is wrapped. In units of the type's size, as is the next.
const LONGEST_LABEL: f64 = 9.0;
/// No column of a table of text asks for more.
const LONGEST_TEXT: f64 = 24.0;
/// Twentieths of a point in half a point.
const PER_SIZE: f64 = 10.0;

#[derive(Debug, PartialEq)]
pub struct Column {
    pub index: usize,
    pub width: usize,
}

pub struct Fitted {
    pub table_type: TableType,
    /// The columns of each part. Every part starts with the rows' headings.
    pub parts: Vec<Vec<Column>>,
}

fn width_of(text: &str) -> f64 {
    let chinese = text.chars().filter(|c| text::is_wide(*c)).count() as f64;
    chinese + (text::width(text) - chinese) * STAND_IN
}

/// A heading wraps at its spaces, or after any four Chinese characters.
fn least_width(heading: &str) -> f64 {
    let chinese = heading.chars().filter(|c| text::is_wide(*c)).take(4).count() as f64;
    heading.split(|c| c == ' ' || text::is_wide(c)).map(width_of).fold(chinese, f64::max)
}

/// In units of the type's size.
fn wanted_width(table: &ReportTable, column: usize) -> f64 {
    let entries = table.rows.iter().filter_map(|row| row.get(column));
    let widest = entries.map(|entry| width_of(&entry.shown())).fold(0.0, f64::max);
    let heading = &table.header[column];
    let wanted = if table.is_text() {
        widest.max(width_of(heading)).clamp(LONGEST_LABEL / 2.0, LONGEST_TEXT)
    } else if column < table.labels {
        widest.min(LONGEST_LABEL)
    } else {
        widest
    };
    wanted.max(least_width(heading).min(LONGEST_LABEL))
}

fn columns_in(table: &ReportTable, table_type: TableType) -> Vec<Column> {
    let mut columns = Vec::new();
    for index in 0..table.header.len() {
        let letters = wanted_width(table, index) * table_type.size as f64 * PER_SIZE;
        columns.push(Column { index, width: letters.ceil() as usize + 2 * table_type.padding });
    }
    columns
}

fn total<'a>(columns: impl IntoIterator<Item = &'a Column>) -> usize {
    columns.into_iter().map(|column| column.width).sum()
}

/// Widened or narrowed alike to the width of the page.
fn across_the_page(columns: &[&Column]) -> Vec<Column> {
    let wanted = total(columns.iter().copied());
    columns
        .iter()
        .map(|column| Column { index: column.index, width: column.width * TEXT_WIDTH / wanted })
        .collect()
}

/// As few parts as fit, all with about as many columns.
fn cut(columns: &[Column], headings: usize) -> Vec<Vec<Column>> {
    let (headings, values) = columns.split_at(headings);
    let fits = |part: &[Column]| total(headings) + total(part) <= TEXT_WIDTH;
    let mut lengths = (1..=values.len()).map(|count| values.len().div_ceil(count));
    let length = lengths.find(|length| values.chunks(*length).all(fits)).unwrap_or(1);
    values.chunks(length).map(|part| across_the_page(&Vec::from_iter(headings.iter().chain(part)))).collect()
}

pub fn fit(table: &ReportTable) -> Fitted {
    for table_type in [ROOMY_TYPE, USUAL_TYPE] {
        let columns = columns_in(table, table_type);
        if table.is_text() || total(&columns) <= TEXT_WIDTH {
            return Fitted { table_type, parts: vec![across_the_page(&Vec::from_iter(&columns))] };
        }
    }
    Fitted { table_type: SMALL_TYPE, parts: cut(&columns_in(table, SMALL_TYPE), table.labels) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entry::TableEntry;

    fn fitted(count: usize) -> Fitted {
        fit(&ReportTable::of_one_row(TableEntry::number(12.34, 2), count))
    }

    #[test]
    fn a_wide_table_takes_smaller_type_before_it_is_cut() {
        assert_eq!(fitted(6).table_type, ROOMY_TYPE);
        assert_eq!((fitted(13).table_type.size, fitted(13).parts.len()), (USUAL_TYPE.size, 1));
        // Sixteen directions and the calms.
        assert_eq!((fitted(17).table_type, fitted(17).parts.len()), (SMALL_TYPE, 1));
        assert_eq!(fitted(24).parts.iter().map(Vec::len).collect::<Vec<_>>(), [13, 13]);
    }

    #[test]
    fn every_column_is_in_one_part_and_no_part_passes_the_margin() {
        let parts = fitted(360).parts;
        assert!(parts.iter().all(|part| part[0].index == 0 && total(part) <= TEXT_WIDTH));
        let values: Vec<usize> =
            parts.iter().flat_map(|part| &part[1..]).map(|column| column.index).collect();
        assert_eq!(values, Vec::from_iter(1..=360));
    }
}
