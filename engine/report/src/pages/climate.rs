//! The report of an estimate from a climate file.

use super::wind::WindRose;
use super::{Joint, charts, numbers, row, speed_names};
use crate::Language;
use crate::chart::{self, Petals};
use crate::document::{Block, Cell, Document, Section};
use pasquill::climate::{Approach, Classes, Estimate};

impl Language {
    pub fn estimate(&self, estimate: &Estimate) -> Document {
        let percent = |shares: &Vec<f64>| shares.iter().map(|share| 100.0 * share).collect::<Vec<f64>>();
        let joint = estimate.joint_frequency.as_ref().map(|table| Joint {
            sectors: &estimate.sectors,
            edges: &table.speed_edges,
            classes: &table.classes,
            cells: table.frequencies.iter().map(|bins| bins.iter().map(percent).collect()).collect(),
            apart: vec![(self.word("calm"), percent(&table.calm))],
        });
        let sections = [
            self.section(
                "findings",
                [
                    Some(Block::Facts(self.estimate_facts(estimate))),
                    self.warnings(&estimate.warnings),
                    self.directions(&estimate.indices),
                ],
            ),
            self.estimated_wind(estimate, joint.as_ref()),
            self.estimated_classes(estimate, joint.as_ref()),
            self.estimated_heights(estimate),
            self.pollution(
                &estimate.indices,
                &estimate.sectors,
                estimate.wind.as_ref().map_or(0.0, |wind| wind.calm_percent),
            ),
            self.dilution(estimate.dilution.as_ref()),
            self.closing(&estimate.methods, &estimate.skipped, &estimate.notes, &estimate.provenance),
        ];
        self.document("estimate_title", estimate.title.clone(), sections)
    }

    fn estimate_facts(&self, estimate: &Estimate) -> Vec<(String, String)> {
        let wind = estimate.wind.as_ref();
        let commonest = estimate
            .stability
            .as_ref()
            .and_then(|classes| classes.frequencies.iter().max_by(|a, b| a.1.total_cmp(b.1)));
        let scheme = estimate.scheme.clone().unwrap_or_else(|| self.word("as_given"));
        let facts = [
            ("station", Some(estimate.title.clone())),
            (
                "method",
                Some(self.word(if estimate.method == Approach::Paper {
                    "method_paper"
                } else {
                    "method_best"
                })),
            ),
            (
                "wind",
                wind.and_then(|wind| {
                    Some(self.say(
                        "wind_is",
                        &[&format!("{:.2}", wind.mean_speed?), &format!("{:.1}", wind.calm_percent)],
                    ))
                }),
            ),
            (
                "speed_distribution",
                wind.and_then(|wind| wind.weibull).map(|fit| {
                    self.say("weibull_fit", &[&format!("{:.2}", fit.k), &format!("{:.2}", fit.c)])
                }),
            ),
            (
                "dominant",
                wind.filter(|wind| !wind.frequency.is_empty())
                    .map(|wind| self.dominant(wind.dominant.as_ref())),
            ),
            (
                "stability",
                commonest.map(|(class, share)| {
                    self.say("commonest_class", &[class, &format!("{:.1}", 100.0 * share), &scheme])
                }),
            ),
            (
                "mixing_height",
                estimate.mixing_height.as_ref().and_then(|heights| {
                    Some(self.say("mean_height", &[&format!("{:.0}", heights.mean?), &heights.method]))
                }),
            ),
        ];
        facts
            .into_iter()
            .filter_map(|(key, text)| Some((self.word(key), text?)))
            .chain(estimate.dilution.as_ref().and_then(|map| self.highest_dilution(map)))
            .collect()
    }

    fn estimated_wind(&self, estimate: &Estimate, joint: Option<&Joint>) -> Section {
        let Some(wind) =
            estimate.wind.as_ref().filter(|wind| wind.frequency.iter().any(|share| *share > 0.0))
        else {
            return self.section("wind", []);
        };
        let (name, title) =
            ("wind-rose-year".to_owned(), self.say("wind_rose", &[&self.word("whole_period")]));
        let calms = self.say("calms_are", &[&format!("{:.1}", wind.calm_percent)]);
        let plain = |name: &str, title: &str, values: Vec<Vec<f64>>, unit: &str| {
            chart::rose(
                name,
                title,
                &Petals {
                    parts: values,
                    keys: &[(String::new(), chart::speed_colour(0.5))],
                    reach: 0.0,
                    unit,
                },
                &[self.word("from_note"), calms.clone()],
                false,
            )
        };
        let mut roses = match joint {
            Some(joint) => {
                let percent = joint
                    .cells
                    .iter()
                    .map(|bins| bins.iter().map(|classes| classes.iter().sum()).collect())
                    .collect();
                self.roses(
                    vec![WindRose { name, title, percent, apart: [wind.calm_percent, 0.0] }],
                    joint.edges,
                    false,
                    false,
                )
            }
            None => {
                vec![plain(&name, &title, wind.frequency.iter().map(|share| vec![*share]).collect(), "%")]
            }
        };
        roses.push(plain(
            "speed-rose",
            &self.word("sector_speed"),
            wind.sector_mean_speed.iter().map(|speed| Vec::from_iter(*speed)).collect(),
            "",
        ));
        let frequencies =
            wind.frequency.iter().chain([&wind.calm_percent]).map(|share| Cell::number(*share, 1));
        let rows = [
            row(self.word("percent"), frequencies),
            row(self.word("wind_speed"), numbers(&wind.sector_mean_speed, 2)),
        ];
        self.section(
            "wind",
            [
                charts(roses, false),
                Language::shown(self.table(
                    "rose",
                    &["quantity"],
                    estimate.sectors.iter().cloned().chain([self.word("calm")]),
                    rows,
                )),
            ],
        )
    }

    fn estimated_classes(&self, estimate: &Estimate, joint: Option<&Joint>) -> Section {
        let months = self.months();
        let periods: Vec<(String, &Classes)> = estimate
            .by_month
            .iter()
            .map(|(month, classes)| (months[*month as usize - 1].clone(), classes))
            .chain(estimate.stability.iter().map(|classes| (self.word("whole_period"), classes)))
            .collect();
        let Some((_, last)) = periods.last() else { return self.section("stability", []) };
        let names: Vec<String> = last.frequencies.keys().cloned().collect();
        let keys = self.class_keys(&names);
        let percent = |classes: &Classes| {
            names
                .iter()
                .map(|class| 100.0 * classes.frequencies.get(class).unwrap_or(&0.0))
                .collect::<Vec<f64>>()
        };
        // Each class is its own bar, in its own colour.
        let alone: Vec<Vec<f64>> = percent(last)
            .into_iter()
            .enumerate()
            .map(|(index, share)| [vec![0.0; index], vec![share]].concat())
            .collect();
        let year = estimate.stability.as_ref().map(|_| {
            chart::bars(
                &self.frame("class-frequency", "class_frequency", names.clone(), ["class", "percent"]),
                &alone,
                &keys,
                false,
            )
        });
        let monthly: Vec<Vec<f64>> =
            (1..=12).map(|month| estimate.by_month.get(&month).map(percent).unwrap_or_default()).collect();
        let by_month = (!estimate.by_month.is_empty()).then(|| {
            chart::bars(
                &self.frame("class-by-month", "class_by_month", months.clone(), ["", "percent"]),
                &monthly,
                &keys,
                true,
            )
        });
        let frequencies = periods.iter().map(|(name, classes)| {
            row(name, percent(classes).into_iter().map(|share| Cell::number(share, 2)))
        });
        let speeds = periods.iter().filter(|(_, classes)| classes.mean_speed.values().any(Option::is_some));
        let speeds = speeds.map(|(name, classes)| {
            row(
                name,
                names.iter().map(|class| Cell::number(classes.mean_speed.get(class).copied().flatten(), 2)),
            )
        });
        self.section(
            "stability",
            [
                charts(year.into_iter().chain(by_month), false),
                Language::shown(self.table("class_frequency", &["period"], names.clone(), frequencies)),
                Language::shown(self.table("class_speed", &["period"], names.clone(), speeds)),
                charts(joint.into_iter().flat_map(|joint| self.class_roses(joint)), true),
                joint.and_then(|joint| self.joint_table(joint)),
            ],
        )
    }

    fn estimated_heights(&self, estimate: &Estimate) -> Section {
        let Some((heights, table)) = estimate.mixing_height.as_ref().zip(estimate.joint_frequency.as_ref())
        else {
            return self.section("mixing_height", []);
        };
        let speeds = speed_names(&table.speed_edges);
        let cells = table.classes.iter().enumerate().flat_map(|(class, name)| {
            speeds.iter().enumerate().map(move |(bin, speed)| {
                (name, speed, heights.by_cell.iter().map(|bins| bins[bin][class]).collect::<Vec<_>>())
            })
        });
        let rows = cells
            .filter(|(.., heights)| heights.iter().any(Option::is_some))
            .map(|(class, speed, heights)| row(class, row(speed, numbers(&heights, 0))));
        let means =
            row(self.word("height"), heights.by_class.values().map(|height| Cell::number(*height, 0)));
        self.section(
            "mixing_height",
            [
                Language::shown(self.table("class_means", &["quantity"], table.classes.clone(), [means])),
                Language::shown(self.table(
                    "height_by_cell",
                    &["class", "speed"],
                    estimate.sectors.clone(),
                    rows,
                )),
            ],
        )
    }
}
