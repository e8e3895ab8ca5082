//! What more than one kind of result prints.

use super::screen::{Screen, no_label, row};
use indexmap::IndexMap;
use pasquill::findings::{Dilution, Index, Skipped};
use pasquill_base::{Notice, notice, short};

struct SectorValue<'a> {
    sector: &'a str,
    value: f64,
}

pub fn add_indices(screen: &mut Screen, indices: &IndexMap<String, Index>, sectors: &[String]) {
    let mut lines = Vec::new();
    for (name, index) in indices {
        let extremes = screen.say(extremes(index, sectors).unwrap_or_else(|| notice!(no_sector_has_value)));
        lines.push(screen.about(name, &extremes));
    }
    screen.lines(notice!(label_indices), lines);
}

fn extremes(index: &Index, sectors: &[String]) -> Option<Notice> {
    let mut known = Vec::new();
    for (sector, value) in sectors.iter().zip(&index.by_sector) {
        if let Some(value) = *value {
            known.push(SectorValue { sector, value });
        }
    }
    let highest = known.iter().max_by(|a, b| a.value.total_cmp(&b.value))?;
    let lowest = known.iter().min_by(|a, b| a.value.total_cmp(&b.value))?;
    Some(notice!(
        extremes_are,
        highest = highest.sector,
        most = three_digits(highest.value),
        lowest = lowest.sector,
        least = three_digits(lowest.value)
    ))
}

fn three_digits(value: f64) -> String {
    short(format!("{value:.2e}").parse().unwrap_or(value))
}

pub fn add_dilution(screen: &mut Screen, map: &Dilution) {
    screen.sentence(notice!(label_dilution), notice!(dilution_title, height = short(map.stack_height)));
    let mut rows = vec![row(
        &screen.say(notice!(row_towards)),
        map.distances.iter().map(|distance| format!("{} m", short(*distance))),
    )];
    for (sector, values) in map.downwind_sectors.iter().zip(&map.chi_over_q) {
        rows.push(row(sector, values.iter().map(|value| format!("{value:.1e}"))));
    }
    screen.table(no_label(), &rows);
}

pub fn add_remarks(screen: &mut Screen, skipped: &[Skipped], notes: &[String]) {
    let mut lines = Vec::new();
    for item in skipped {
        lines.push(screen.about(&item.name, &screen.message(&item.reason)));
    }
    screen.lines(notice!(label_skipped), lines);
    screen.messages(notice!(label_notes), notes);
}

/// With one decimal. Zero if the whole is.
pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}", 100.0 * part as f64 / whole.max(1) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_is_summed_up_by_its_extremes_to_three_digits() {
        let sectors = ["N", "E", "S", "W"].map(String::from);
        let mut index = Index::default();
        index.by_sector = vec![None, Some(1234.5), Some(0.012_345), Some(7.0)];
        assert_eq!(
            extremes(&index, &sectors).unwrap().english(pasquill_base::Caller::Command),
            "highest from E (1230), lowest from S (0.0123)"
        );
        index.by_sector = vec![None; 4];
        assert_eq!(extremes(&index, &sectors), None);
    }
}
