//! CSV that a spreadsheet opens as it is meant.

use pasquill::Records;
use pasquill::internal::time;
use rayon::prelude::*;

/// Without this mark, Excel reads a file in the local code page. Plain ASCII needs none.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A cell of text. One that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err()
        || cell.starts_with(['\t', '\r']);
    let cell = format!("{}{cell}", if is_formula { "'" } else { "" });
    if cell.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell
    }
}

/// A number in the fewest digits that give it back. Missing is blank.
#[inline]
pub fn push_number(out: &mut Vec<u8>, value: f64) {
    if value == f64::from(value as i32) {
        out.extend_from_slice(itoa::Buffer::new().format(value as i32).as_bytes());
    } else if value.is_finite() {
        out.extend_from_slice(ryu::Buffer::new().format_finite(value).as_bytes());
    }
}

pub fn number(value: f64) -> String {
    let mut out = Vec::new();
    push_number(&mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}

/// A whole file from rows of cells that are already written.
pub fn file(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let text: String = rows.into_iter().map(|cells| cells.join(",") + "\n").collect();
    [if text.is_ascii() { "" } else { BYTE_ORDER_MARK }, &text].concat().into_bytes()
}

/// The rows of `records.csv`, in stretches. `station` follows the time where there is one.
pub fn records(records: &Records, station: Option<&str>) -> Vec<Vec<u8>> {
    const STRETCH: usize = 2_048;
    let labels: Vec<Vec<String>> = records
        .columns
        .iter()
        .map(|column| column.labels.iter().map(|label| text(label)).collect())
        .collect();
    let station = station.map(|name| format!(",{}", text(name))).unwrap_or_default();
    let stretch = |index: usize| {
        let mut out = Vec::with_capacity(STRETCH * 8 * labels.len());
        let mut date = (f64::NAN, String::new());
        for row in index * STRETCH..records.rows().min((index + 1) * STRETCH) {
            let moment = records.columns[0].values[row];
            let seconds = moment.rem_euclid(time::DAY) as u32;
            if moment - f64::from(seconds) != date.0 {
                date = (moment - f64::from(seconds), time::format(moment)[..10].to_owned());
            }
            out.extend_from_slice(date.1.as_bytes());
            for (mark, part) in [(b' ', seconds / 3600), (b':', seconds / 60 % 60), (b':', seconds % 60)]
                .into_iter()
                .take(if seconds.is_multiple_of(60) { 2 } else { 3 })
            {
                out.extend_from_slice(&[mark, b'0' + (part / 10) as u8, b'0' + (part % 10) as u8]);
            }
            out.extend_from_slice(station.as_bytes());
            for (column, labels) in records.columns.iter().zip(&labels).skip(1) {
                out.push(b',');
                match (column.values[row], labels.is_empty()) {
                    (value, true) => push_number(&mut out, value),
                    (value, false) => out.extend_from_slice(
                        labels.get(value as usize).filter(|_| !value.is_nan()).map_or(&[], String::as_bytes),
                    ),
                }
            }
            out.push(b'\n');
        }
        out
    };
    (0..records.rows().div_ceil(STRETCH)).into_par_iter().map(stretch).collect()
}
