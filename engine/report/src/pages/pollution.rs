//! Indices and the dilution map, for observations and climate files alike.

use super::{charts, row};
use crate::Language;
use crate::chart::{self, Colour, Petals};
use crate::document::{Block, Cell, Section, Table};
use indexmap::IndexMap;
use pasquill::findings::{Dilution, Index};
use pasquill::internal::{names, short};

/// The sectors where an index is at its worst, and at its best. Nothing if it tells none apart.
fn extremes(index: &Index) -> Option<[Vec<usize>; 2]> {
    let known = || index.by_sector.iter().flatten().copied();
    let (low, high) = (known().reduce(f64::min)?, known().reduce(f64::max)?);
    let at = |value: f64| {
        (0..index.by_sector.len())
            .filter(|sector| {
                index.by_sector[*sector].is_some_and(|own| (own - value).abs() <= 1e-9 * (high - low))
            })
            .collect()
    };
    (high > low).then(|| if index.higher_is_cleaner { [at(low), at(high)] } else { [at(high), at(low)] })
}

/// The names of some sectors, or of those opposite.
fn named(sectors: &[usize], count: usize, opposite: bool) -> String {
    const SHOWN: usize = 4;
    let name = |sector: &usize| match (opposite, count % 2) {
        (false, _) => names::sector_name(*sector, count),
        (true, 0) => names::sector_name((sector + count / 2) % count, count),
        (true, _) => names::sector_name((2 * sector + count) % (2 * count), 2 * count),
    };
    sectors
        .iter()
        .take(SHOWN)
        .map(name)
        .chain((sectors.len() > SHOWN).then(|| "…".into()))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Language {
    fn index_title(&self, index: &Index) -> String {
        let title = self.message(&index.title);
        index.unit.as_ref().map_or(title.clone(), |unit| format!("{title} ({unit})"))
    }

    /// For each index: the most and least polluting winds, and where their harm falls.
    pub(super) fn directions(&self, indices: &IndexMap<String, Index>) -> Option<Block> {
        let line = |index: &Index| {
            let cells = extremes(index)?.map(|sectors| {
                [false, true].map(|opposite| Cell::Text(named(&sectors, index.by_sector.len(), opposite)))
            });
            Some(row(self.message(&index.title), cells.into_iter().flatten()))
        };
        let table = self.table(
            "directions",
            &["index", "worst_from", "worst_falls", "best_from", "best_falls"],
            [],
            indices.values().filter_map(line),
        );
        Language::shown(Table { note: Some(self.word("harm_note")), ..table })
    }

    /// `calms` is their share in percent.
    pub(super) fn pollution(
        &self,
        indices: &IndexMap<String, Index>,
        sectors: &[String],
        calms: f64,
    ) -> Section {
        let rose = |(number, (name, index)): (usize, (&String, &Index))| {
            let safe: String =
                name.chars().filter(|c| c.is_alphanumeric() || matches!(c, '-' | '_')).take(48).collect();
            let petals = Petals {
                parts: index.by_sector.iter().map(|value| Vec::from_iter(*value)).collect(),
                keys: &[(String::new(), Colour([226, 128, 60]))],
                reach: 0.0,
                unit: "",
            };
            let mut notes = vec![self.word("harm_note"), self.say("calms_are", &[&format!("{calms:.1}")])];
            notes.extend(index.higher_is_cleaner.then(|| self.word("higher_is_cleaner")));
            let has_petals = index.by_sector.iter().flatten().any(|value| *value != 0.0);
            has_petals.then(|| {
                chart::rose(
                    &format!("index-{}-{safe}", number + 1),
                    &self.index_title(index),
                    &petals,
                    &notes,
                    true,
                )
            })
        };
        let columns: Vec<Vec<Cell>> = indices
            .values()
            .map(|index| Cell::alike(&[&index.by_sector[..], &[index.calm_mean]].concat()))
            .collect();
        let labels = sectors
            .iter()
            .cloned()
            .chain(indices.values().any(|index| index.calm_mean.is_some()).then(|| self.word("calm_mean")));
        let rows = labels
            .enumerate()
            .map(|(sector, name)| row(name, columns.iter().map(|column| column[sector].clone())))
            .filter(|_| !indices.is_empty());
        let lost = indices.iter().flat_map(|(name, index)| {
            index.missing.iter().map(move |(reason, count)| {
                self.say("pair", &[name, &self.say("counted", &[&self.message(reason), count])])
            })
        });
        let table = Table {
            note: Some(self.word("harm_note")),
            ..self.table(
                "indices",
                &["wind_from"],
                indices.values().map(|index| self.index_title(index)),
                rows,
            )
        };
        self.section(
            "pollution",
            [
                charts(indices.iter().enumerate().filter_map(rose), true),
                Language::shown(table),
                self.list("without_value", lost, false),
            ],
        )
    }

    pub(super) fn highest_dilution(&self, map: &Dilution) -> Option<(String, String)> {
        let cells = map.downwind_sectors.iter().zip(&map.chi_over_q).flat_map(|(sector, values)| {
            map.distances.iter().zip(values).map(move |(distance, value)| (sector, distance, value))
        });
        let (sector, distance, value) = cells.max_by(|a, b| a.2.total_cmp(b.2))?;
        Some((
            self.word("dilution"),
            self.say(
                "dilution_highest",
                &[&format!("{value:.2e}"), &short(*distance), sector, &short(map.stack_height)],
            ),
        ))
    }

    pub(super) fn dilution(&self, map: Option<&Dilution>) -> Section {
        let Some(map) = map else { return self.section("dilution", []) };
        let title = self.say("dilution_chart", &[&short(map.stack_height)]);
        let chart = chart::dilution_map(
            "dilution",
            &title,
            &map.distances,
            &map.chi_over_q,
            &[self.word("downwind_note"), self.word("rings_note")],
        );
        let rows = map
            .downwind_sectors
            .iter()
            .zip(&map.chi_over_q)
            .map(|(sector, values)| row(sector, values.iter().map(|value| Cell::Scientific(*value))));
        let table = self.table(
            "chi_over_q",
            &["towards"],
            map.distances.iter().map(|distance| format!("{} m", short(*distance))),
            rows,
        );
        self.section(
            "dilution",
            [
                charts([chart], false),
                Language::shown(Table { note: Some(self.word("downwind_note")), ..table }),
            ],
        )
    }
}
