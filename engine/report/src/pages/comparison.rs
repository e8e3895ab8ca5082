//! The report of several schemes on the same records.

use super::{charts, percentages, row, share_row};
use crate::Language;
use crate::chart;
use crate::document::{Block, Cell, Document, Section, Table};
use pasquill::findings::{Comparison, Provenance};

impl Language {
    pub fn comparison(&self, stations: &[Comparison], provenance: &Provenance) -> Document {
        let mut sections: Vec<Section> = stations
            .iter()
            .enumerate()
            .flat_map(|(index, station)| self.compared(index, station, stations.len() > 1))
            .collect();
        let notes: indexmap::IndexSet<String> =
            stations.iter().flat_map(|station| station.notes.clone()).collect();
        sections.push(self.closing(
            stations.first().map_or(&[], |station| &station.methods),
            &[],
            &Vec::from_iter(notes),
            provenance,
        ));
        let names: Vec<&str> = stations
            .iter()
            .take(1)
            .flat_map(|station| &station.classifications)
            .map(|counted| counted.name.as_str())
            .collect();
        self.document("comparison_title", names.join(" · "), sections)
    }

    fn compared(&self, number: usize, station: &Comparison, several: bool) -> [Section; 3] {
        let facts = station.station.iter().map(|name| (self.word("station"), name.clone())).chain([(
            self.word("records"),
            self.say("compared_records", &[&station.read, &station.records]),
        )]);
        let share = |share: Option<f64>| Cell::number(share.map(|share| 100.0 * share), 1);
        let pairs = station.agreement.iter().map(|pair| {
            row(
                &pair.first,
                row(&pair.second, [Cell::count(pair.records), share(pair.same), share(pair.within_one)]),
            )
        });
        let agreement = self.table(
            "agreement",
            &["scheme", "scheme"],
            ["records", "same", "within_one"].map(|key| self.word(key)),
            pairs,
        );
        let of = |table: Table, name: &str| Table {
            title: self.say("pair", &[&name, &table.title]),
            sheet: format!("{} {name}", table.sheet),
            ..table
        };

        let mut frequencies = Vec::new();
        for (index, counted) in station.classifications.iter().enumerate() {
            let parts: Vec<(String, &Vec<u64>)> = counted
                .by_period
                .iter()
                .map(|(period, counts)| (self.word(period), counts))
                .chain([(self.word("all"), &counted.counts)])
                .collect();
            let months: Vec<(String, &Vec<u64>)> = self.months().into_iter().zip(&counted.by_month).collect();
            let chart = |title: &str, periods: &[(String, &Vec<u64>)]| {
                let name = format!("{}-{}-{}", title.replace('_', "-"), number + 1, index + 1);
                let mut frame = self.frame(
                    &name,
                    title,
                    periods.iter().map(|(name, _)| name.clone()).collect(),
                    ["", "percent"],
                );
                frame.title = self.say("pair", &[&counted.name, &frame.title]);
                chart::bars(
                    &frame,
                    &periods.iter().map(|(_, counts)| percentages(counts)).collect::<Vec<_>>(),
                    &self.class_keys(&counted.classes),
                    true,
                )
            };
            let rows = months.iter().chain(&parts).filter_map(|(name, counts)| share_row(name, counts));
            let table = self.table(
                "class_frequency",
                &["period"],
                counted.classes.iter().cloned().chain([self.word("records")]),
                rows,
            );
            let drawn = [("class_by_month", &months), ("class_by_period", &parts)]
                .into_iter()
                .filter(|_| !table.rows.is_empty())
                .map(|(title, periods)| chart(title, periods));
            frequencies.extend([charts(drawn, false), Language::shown(of(table, &counted.name))]);
        }
        let matrices = station.agreement.iter().filter(|pair| pair.records > 0).map(|pair| {
            let rows = station
                .classes(&pair.first)
                .iter()
                .cloned()
                .zip(&pair.matrix)
                .map(|(class, counts)| row(class, counts.iter().map(|count| Cell::count(*count))));
            Language::shown(of(
                self.table("matrix", &["class"], station.classes(&pair.second).to_vec(), rows),
                &self.say("rows_and_columns", &[&pair.first, &pair.second]),
            ))
        });
        let mut sections = [
            self.section(
                "findings",
                [
                    Some(Block::Facts(facts.collect())),
                    self.warnings(&station.warnings),
                    Language::shown(agreement),
                ],
            ),
            self.section("stability", frequencies),
            self.section("matrices", matrices),
        ];
        for (section, name) in sections.iter_mut().zip(station.station.iter().filter(|_| several).cycle()) {
            section.title = self.say("pair", &[name, &section.title]);
        }
        sections
    }
}
