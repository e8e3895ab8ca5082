//! What each kind of result shows, and the parts that they share.

mod climate;
mod comparison;
mod pollution;
mod station;
mod wind;

use crate::Language;
use crate::chart::{self, Colour, Frame};
use crate::document::{Block, Cell, Chart, Document, Section, Table};
use pasquill::findings::{Dominant, Method, Provenance, Skipped};
use pasquill::internal::short;

/// A joint table in percent: `cells` is `[sector][speed bin][class]`, and `apart` the columns beside it, by class.
struct Joint<'a> {
    sectors: &'a [String],
    edges: &'a [f64],
    classes: &'a [String],
    cells: Vec<Vec<Vec<f64>>>,
    apart: Vec<(String, Vec<f64>)>,
}

fn speed_names(edges: &[f64]) -> Vec<String> {
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else { return vec!["≥0".into()] };
    let inner = edges.windows(2).map(|pair| format!("{}–{}", short(pair[0]), short(pair[1])));
    [format!("<{}", short(*first))].into_iter().chain(inner).chain([format!("≥{}", short(*last))]).collect()
}

fn row(label: impl ToString, cells: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    [Cell::text(label)].into_iter().chain(cells).collect()
}

fn numbers(values: &[Option<f64>], decimals: usize) -> impl Iterator<Item = Cell> {
    values.iter().map(move |value| Cell::number(*value, decimals))
}

fn percentages(counts: &[u64]) -> Vec<f64> {
    let total = counts.iter().sum::<u64>().max(1) as f64;
    counts.iter().map(|count| 100.0 * *count as f64 / total).collect()
}

/// A row of each count's percent, then their sum. Nothing if there are none.
fn share_row(label: &str, counts: &[u64]) -> Option<Vec<Cell>> {
    let total: u64 = counts.iter().sum();
    (total > 0).then(|| {
        row(
            label,
            percentages(counts).into_iter().map(|share| Cell::number(share, 2)).chain([Cell::count(total)]),
        )
    })
}

fn charts(charts: impl IntoIterator<Item = Chart>, small: bool) -> Option<Block> {
    Some(Vec::from_iter(charts))
        .filter(|charts| !charts.is_empty())
        .map(|charts| Block::Charts { charts, small })
}

impl Language {
    fn document(
        &self,
        title: &str,
        subtitle: String,
        sections: impl IntoIterator<Item = Section>,
    ) -> Document {
        Document {
            language: self.word("code"),
            title: self.word(title),
            subtitle,
            sections: sections.into_iter().filter(|section| !section.blocks.is_empty()).collect(),
        }
    }

    fn section(&self, title: &str, blocks: impl IntoIterator<Item = Option<Block>>) -> Section {
        Section { title: self.word(title), blocks: blocks.into_iter().flatten().collect() }
    }

    /// A table whose title and sheet name are the words `id` and `sheet_id`. `labels` are the words over its labels.
    fn table(
        &self,
        id: &'static str,
        labels: &[&str],
        columns: impl IntoIterator<Item = String>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Table {
        let header = labels.iter().map(|key| self.word(key)).chain(columns).collect();
        Table {
            id,
            sheet: self.word(&format!("sheet_{id}")),
            title: self.word(id),
            header,
            rows: rows.into_iter().collect(),
            labels: labels.len(),
            note: None,
        }
    }

    fn shown(table: Table) -> Option<Block> {
        (!table.rows.is_empty()).then_some(Block::Table(table))
    }

    fn frame<'a>(
        &self,
        name: &'a str,
        title: &str,
        places: Vec<String>,
        [across, up]: [&str; 2],
    ) -> Frame<'a> {
        let word = |key: &str| if key.is_empty() { String::new() } else { self.word(key) };
        Frame { name, title: self.word(title), places, across: word(across), up: word(up), notes: Vec::new() }
    }

    fn list(&self, title: &str, items: impl IntoIterator<Item = String>, warns: bool) -> Option<Block> {
        Some(Vec::from_iter(items)).filter(|items| !items.is_empty()).map(|items| Block::List {
            title: self.word(title),
            items,
            warns,
        })
    }

    fn warnings(&self, warnings: &[String]) -> Option<Block> {
        self.list("warnings", warnings.iter().map(|warning| self.message(warning)), true)
    }

    /// A usual class has one colour whatever the scheme. Others take theirs from their place.
    fn class_keys(&self, classes: &[String]) -> Vec<(String, Colour)> {
        let top = self.ranks.values().copied().fold(2.0, f64::max);
        let usual = classes.iter().all(|class| self.ranks.contains_key(class));
        let place = |index: usize| {
            if usual {
                (self.ranks[&classes[index]] - 1.0) / (top - 1.0)
            } else {
                index as f64 / classes.len().max(2) as f64
            }
        };
        classes
            .iter()
            .enumerate()
            .map(|(index, class)| (class.clone(), chart::class_colour(place(index))))
            .collect()
    }

    fn dominant(&self, dominant: Option<&Dominant>) -> String {
        dominant.map_or_else(
            || self.word("no_dominant"),
            |dominant| {
                self.say("dominant_is", &[&dominant.sectors.join(", "), &format!("{:.1}", dominant.percent)])
            },
        )
    }

    fn joint_table(&self, joint: &Joint) -> Option<Block> {
        let speeds = speed_names(joint.edges);
        let mut rows = Vec::new();
        let mut add = |label: [String; 2],
                       bins: std::ops::Range<usize>,
                       classes: std::ops::Range<usize>,
                       with_apart: bool| {
            let sectors = joint.cells.iter().map(|cells| {
                Some(cells[bins.clone()].iter().flat_map(|cells| &cells[classes.clone()]).sum())
            });
            let values: Vec<Option<f64>> = sectors
                .chain(
                    joint
                        .apart
                        .iter()
                        .map(|(_, shares)| with_apart.then(|| shares[classes.clone()].iter().sum())),
                )
                .collect();
            let total: f64 = values.iter().flatten().sum();
            rows.extend((total > 0.0).then(|| {
                label
                    .map(Cell::Text)
                    .into_iter()
                    .chain(numbers(&values, 2))
                    .chain([Cell::number(total, 2)])
                    .collect()
            }));
        };
        for (index, class) in joint.classes.iter().enumerate() {
            speeds.iter().enumerate().for_each(|(bin, speed)| {
                add([class.clone(), speed.clone()], bin..bin + 1, index..index + 1, false)
            });
            add([class.clone(), self.word("all")], 0..speeds.len(), index..index + 1, true);
        }
        add([self.word("all"), self.word("all")], 0..speeds.len(), 0..joint.classes.len(), true);
        let columns = joint
            .sectors
            .iter()
            .chain(joint.apart.iter().map(|(name, _)| name))
            .cloned()
            .chain([self.word("total")]);
        Language::shown(Table {
            note: Some(self.word("joint_note")),
            ..self.table("joint_frequency", &["class", "speed"], columns, rows)
        })
    }

    /// The methods, their sources and the provenance.
    fn closing(
        &self,
        methods: &[Method],
        skipped: &[Skipped],
        notes: &[String],
        provenance: &Provenance,
    ) -> Section {
        let translated = |text: &Option<String>| {
            text.as_deref().map_or(Cell::Empty, |text| Cell::Text(self.message(text)))
        };
        let methods = methods.iter().map(|method| {
            row(
                &method.name,
                [
                    Cell::Text(self.message(&method.title)),
                    translated(&method.source),
                    translated(&method.valid),
                ],
            )
        });
        let mut facts = vec![(self.word("program"), format!("pasquill {}", provenance.version))];
        // All digits, since these are to be typed again.
        let exact = |value: &pasquill::Value| {
            value.as_number().map_or_else(|| value.to_string(), |number| number.to_string())
        };
        for (key, values) in [("options", &provenance.options), ("overrides", &provenance.overrides)]
            .into_iter()
            .filter(|(_, values)| !values.is_empty())
        {
            facts.push((
                self.word(key),
                values
                    .iter()
                    .map(|(name, value)| format!("{name} = {}", exact(value)))
                    .collect::<Vec<_>>()
                    .join("; "),
            ));
        }
        let file = |kind: &str, name: String, hash: Option<&String>| {
            row(self.word(kind), [Cell::Text(name), hash.map_or(Cell::Empty, Cell::text)])
        };
        let inputs = provenance
            .inputs
            .iter()
            .map(|input| file("input", format!("{} ({})", input.name, input.format), Some(&input.sha256)));
        let definitions = provenance
            .definitions
            .iter()
            .map(|used| file("definition", used.path.clone(), Some(&used.sha256)));
        let plugins = provenance.plugins.iter().map(|used| {
            file(
                "plugin",
                format!(
                    "{} {} ({})",
                    used.name,
                    used.version,
                    used.path.clone().unwrap_or_else(|| self.word("linked"))
                ),
                used.sha256.as_ref(),
            )
        });
        self.section(
            "methods_and_provenance",
            [
                Language::shown(self.table(
                    "methods",
                    &["definition", "what", "source", "valid"],
                    [],
                    methods,
                )),
                self.list(
                    "skipped",
                    skipped.iter().map(|skipped| {
                        self.say(
                            "pair",
                            &[
                                &self.message(&skipped.name),
                                &skipped
                                    .reason
                                    .split("; ")
                                    .map(|part| self.message(part))
                                    .collect::<Vec<_>>()
                                    .join("; "),
                            ],
                        )
                    }),
                    false,
                ),
                self.list("notes", notes.iter().map(|note| self.message(note)), false),
                Language::shown(self.table(
                    "files",
                    &["kind", "name", "hash"],
                    [],
                    inputs.chain(definitions).chain(plugins),
                )),
                Some(Block::Facts(facts)),
            ],
        )
    }
}
