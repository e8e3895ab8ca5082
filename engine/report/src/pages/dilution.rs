//! The long-term dilution round a stack, for observations and climate files alike.

use super::facts::fact;
use super::parts::{table, words};
use crate::chart;
use crate::document::{Fact, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use crate::text::power_of_ten;
use pasquill::findings::Dilution;
use pasquill_base::short;

struct Receptor<'a> {
    sector: &'a str,
    distance: f64,
    chi_over_q: f64,
}

/// Where χ/Q is highest. Nothing if the map is empty.
pub fn highest_dilution(map: &Dilution, language: &Language) -> Option<Fact> {
    let mut receptors = Vec::new();
    for (sector, values) in map.downwind_sectors.iter().zip(&map.chi_over_q) {
        for (&distance, &chi_over_q) in map.distances.iter().zip(values) {
            receptors.push(Receptor { sector, distance, chi_over_q });
        }
    }
    let highest = receptors.iter().max_by(|a, b| a.chi_over_q.total_cmp(&b.chi_over_q))?;
    let value = power_of_ten(highest.chi_over_q);
    let distance = short(highest.distance);
    let text =
        language.say("dilution_highest", &[&value, &distance, &highest.sector, &short(map.stack_height)]);
    Some(fact(language, "dilution", text))
}

pub fn dilution_section(map: &Dilution, language: &Language) -> Section {
    let title = language.say("dilution_chart", &[&short(map.stack_height)]);
    let notes = words(language, &["downwind_note", "rings_note"]);
    let chart = chart::dilution_map("dilution", &title, &map.distances, &map.chi_over_q, &notes);

    let distances: Vec<String> = map.distances.iter().map(|metres| format!("{} m", short(*metres))).collect();
    let mut table = table(language, "chi_over_q", &["towards"], &distances);
    table.note = Some(language.word("downwind_note"));
    for (sector, values) in map.downwind_sectors.iter().zip(&map.chi_over_q) {
        table.add_row(sector, values.iter().copied().map(TableEntry::Scientific));
    }

    let mut section = Section::new(language.word("dilution"));
    section.add_charts([chart]);
    section.add_table(table);
    section
}
