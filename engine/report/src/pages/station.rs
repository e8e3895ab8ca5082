//! The report of a run: one station's chapter, or an overview of several.

use super::wind::{WindRose, hours};
use super::{Joint, charts, numbers, percentages, row, share_row};
use crate::Language;
use crate::chart::{self, Series};
use crate::document::{Block, Cell, Chart, Document, Section, Table};
use pasquill::findings::{MixingComparison, Provenance, Station};
use pasquill::internal::short;

/// A document that is made only when it is wanted, since a run may have thousands.
pub type Deferred<'a> = Box<dyn Fn() -> Document + Send + Sync + 'a>;

impl Language {
    /// The first page and, with several stations, each one's own. `folders` are where those will lie.
    pub fn run<'a>(
        &'a self,
        stations: &'a [Station],
        provenance: &'a Provenance,
        folders: Option<&[String]>,
    ) -> (Document, Vec<Deferred<'a>>) {
        match stations {
            [only] => (self.station(only, provenance), Vec::new()),
            _ => (
                self.overview(stations, provenance, folders),
                stations
                    .iter()
                    .map(|station| Box::new(move || self.station(station, provenance)) as Deferred)
                    .collect(),
            ),
        }
    }

    fn overview(
        &self,
        stations: &[Station],
        provenance: &Provenance,
        folders: Option<&[String]>,
    ) -> Document {
        let name = |station: &Station| station.station.clone().unwrap_or_else(|| self.word("unnamed"));
        let line = |(index, station): (usize, &Station)| {
            let wind = station.wind.as_ref();
            vec![
                folders.map_or(Cell::Text(name(station)), |folders| {
                    Cell::Link(name(station), format!("{}report.html", folders[index]))
                }),
                station.scheme.as_ref().map_or(Cell::Empty, Cell::text),
                wind.and_then(|wind| wind.dominant.as_ref())
                    .map_or(Cell::Empty, |dominant| Cell::Text(dominant.sectors.join(", "))),
                Cell::count(station.records.used),
                Cell::number(station.period.as_ref().map(|period| 100.0 * period.recovery), 1),
                Cell::number(wind.and_then(|wind| wind.year.mean_speed), 2),
                wind.map_or(Cell::Empty, |wind| {
                    Cell::percent(wind.year.calm as f64, wind.year.records as f64, 1)
                }),
                Cell::number(station.mixing_height.as_ref().and_then(|heights| heights.mean), 0),
                Cell::count(station.warnings.len() as u64),
            ]
        };
        let columns = ["used", "recovery_percent", "wind_speed", "calm_percent", "height", "warnings"]
            .map(|key| self.word(key));
        let table = self.table(
            "stations",
            &["station", "scheme", "dominant"],
            columns,
            stations.iter().enumerate().map(line),
        );
        let mut warned: indexmap::IndexMap<&String, Vec<String>> = indexmap::IndexMap::new();
        stations.iter().for_each(|station| {
            station.warnings.iter().for_each(|warning| warned.entry(warning).or_default().push(name(station)))
        });
        let who = |names: &Vec<String>| {
            if names.len() == stations.len() { self.word("all_stations") } else { names.join(", ") }
        };
        let warnings = self.list(
            "warnings",
            warned.iter().map(|(warning, names)| self.say("pair", &[&who(names), &self.message(warning)])),
            true,
        );
        let mut methods = Vec::new();
        stations
            .iter()
            .flat_map(|station| &station.methods)
            .for_each(|method| methods.extend((!methods.contains(method)).then(|| method.clone())));
        self.document(
            "title",
            self.say("station_count", &[&stations.len()]),
            [
                self.section("findings", [Language::shown(table), warnings]),
                self.closing(&methods, &[], &[], provenance),
            ],
        )
    }

    fn station(&self, station: &Station, provenance: &Provenance) -> Document {
        let dates = station
            .period
            .as_ref()
            .map(|period| self.say("from_to", &[&&period.from[..10], &&period.to[..10]]));
        let calms = station
            .wind
            .as_ref()
            .map_or(0.0, |wind| 100.0 * wind.year.calm as f64 / wind.year.records.max(1) as f64);
        let sections = [
            self.section(
                "findings",
                [
                    Some(Block::Facts(self.facts(station))),
                    self.warnings(&station.warnings),
                    self.directions(&station.indices),
                ],
            ),
            self.months_of(station),
            self.wind(station),
            self.stability(station),
            self.mixing_height(station),
            self.pollution(&station.indices, &station.sectors, calms),
            self.dilution(station.dilution.as_ref()),
            self.records(station),
            self.closing(&station.methods, &station.skipped, &station.notes, provenance),
        ];
        self.document(
            "title",
            station.station.iter().cloned().chain(dates).collect::<Vec<_>>().join(" · "),
            sections,
        )
    }

    fn facts(&self, station: &Station) -> Vec<(String, String)> {
        let (site, records) = (&station.site, &station.records);
        let position = site.latitude.zip(site.longitude).map(|(latitude, longitude)| {
            let side = |value: f64, [positive, negative]: [&str; 2]| {
                self.say(if value < 0.0 { negative } else { positive }, &[&short(value.abs())])
            };
            format!("{}, {}", side(latitude, ["north", "south"]), side(longitude, ["east", "west"]))
        });
        let place: Vec<String> =
            [station.station.clone(), position, site.utc_offset.map(|offset| format!("UTC{offset:+}"))]
                .into_iter()
                .flatten()
                .collect();
        let mut facts = vec![("station", (!place.is_empty()).then(|| place.join(", ")))];
        facts.push((
            "period",
            station.period.as_ref().map(|period| self.say("from_to", &[&period.from, &period.to])),
        ));
        facts.push((
            "records",
            Some(self.say("records_are", &[&records.read, &records.used, &(records.read - records.used)])),
        ));
        facts.push((
            "recovery",
            station.period.as_ref().and_then(|period| {
                Some(self.say(
                    "recovery_is",
                    &[&format!("{:.1}", 100.0 * period.recovery), &short(period.interval_minutes?)],
                ))
            }),
        ));
        if let Some((wind, mean)) = station.wind.as_ref().and_then(|wind| Some((wind, wind.year.mean_speed?)))
        {
            facts.push((
                "wind",
                Some(self.say(
                    "wind_is",
                    &[
                        &format!("{mean:.2}"),
                        &format!("{:.1}", 100.0 * wind.year.calm as f64 / wind.year.records as f64),
                    ],
                )),
            ));
            facts.push((
                "dominant",
                (station.sectors.len() == 16).then(|| self.dominant(wind.dominant.as_ref())),
            ));
        }
        let commonest = station
            .stability
            .as_ref()
            .and_then(|classes| classes.counts.iter().max_by_key(|(_, count)| **count))
            .filter(|(_, count)| **count > 0);
        let share = |count: u64| format!("{:.1}", 100.0 * count as f64 / records.used as f64);
        facts.push((
            "stability",
            Some(commonest.zip(station.scheme.as_ref()).map_or_else(
                || self.word("no_classes"),
                |((class, count), scheme)| self.say("commonest_class", &[class, &share(*count), scheme]),
            )),
        ));
        facts.push((
            "mixing_height",
            station.mixing_height.as_ref().and_then(|heights| {
                Some(self.say("mean_height", &[&format!("{:.0}", heights.mean?), &heights.method]))
            }),
        ));
        facts
            .into_iter()
            .filter_map(|(key, text)| Some((self.word(key), text?)))
            .chain(station.dilution.as_ref().and_then(|map| self.highest_dilution(map)))
            .collect()
    }

    fn months_of(&self, station: &Station) -> Section {
        let temperature =
            station.temperature.as_ref().map(|air| ("temperature", air.by_month.clone(), Some(air.mean), 1));
        let speed = station.wind.as_ref().map(|wind| {
            (
                "wind_speed",
                wind.by_month.iter().map(|rose| rose.mean_speed).collect(),
                wind.year.mean_speed,
                2,
            )
        });
        let series: Vec<(&str, Vec<Option<f64>>, _, usize)> = temperature.into_iter().chain(speed).collect();
        let chart = |(key, values, ..): &(&str, Vec<Option<f64>>, _, _)| {
            chart::lines(
                &self.frame(
                    &format!("monthly-{}", key.replace('_', "-")),
                    &format!("monthly_{key}"),
                    self.months(),
                    ["", key],
                ),
                &[(String::new(), values.clone())],
            )
        };
        let rows = series.iter().map(|(key, values, year, decimals)| {
            row(self.word(key), numbers(values, *decimals).chain([Cell::number(*year, *decimals)]))
        });
        let table = self.table(
            "monthly_means",
            &["quantity"],
            self.months().into_iter().chain([self.word("whole_period")]),
            rows,
        );
        self.section("by_month", [charts(series.iter().filter_map(chart), false), Language::shown(table)])
    }

    /// A rose for each class, in percent of the class.
    pub(super) fn class_roses(&self, joint: &Joint) -> Vec<Chart> {
        let rose = |(index, class): (usize, &String)| {
            let apart = [0, 1].map(|kind| joint.apart.get(kind).map_or(0.0, |(_, shares)| shares[index]));
            let total = (joint.cells.iter().flatten().map(|classes| classes[index]).sum::<f64>()
                + apart[0]
                + apart[1])
                .max(f64::MIN_POSITIVE)
                / 100.0;
            let percent = joint
                .cells
                .iter()
                .map(|bins| bins.iter().map(|classes| classes[index] / total).collect())
                .collect();
            WindRose {
                name: format!("wind-rose-class-{}", index + 1),
                title: self.say("class_rose", &[class, &format!("{:.1}", 100.0 * total)]),
                percent,
                apart: apart.map(|share| share / total),
            }
        };
        self.roses(joint.classes.iter().enumerate().map(rose).collect(), joint.edges, true, false)
    }

    fn stability(&self, station: &Station) -> Section {
        let Some(stability) = station.stability.as_ref().filter(|_| station.records.used > 0) else {
            return self.section("stability", []);
        };
        let classes: Vec<String> = stability.counts.keys().cloned().collect();
        let (keys, year) =
            (self.class_keys(&classes), stability.counts.values().copied().collect::<Vec<u64>>());
        let stacks: Vec<Vec<f64>> = stability.by_month.iter().map(|counts| percentages(counts)).collect();
        let by_month = chart::bars(
            &self.frame("class-by-month", "class_by_month", self.months(), ["", "percent"]),
            &stacks,
            &keys,
            true,
        );

        // Hours at which nothing is ever observed would only stripe the map.
        let observed: Vec<usize> = (0..24)
            .filter(|hour| {
                stability.by_month_and_hour.iter().any(|month| month[*hour].iter().any(|count| *count > 0))
            })
            .collect();
        let commonest = |counts: &Vec<u64>| {
            counts
                .iter()
                .enumerate()
                .filter(|(_, count)| **count > 0)
                .max_by_key(|(_, count)| **count)
                .map(|(class, _)| class)
        };
        let cells: Vec<_> = self
            .months()
            .into_iter()
            .zip(&stability.by_month_and_hour)
            .map(|(name, month)| (name, observed.iter().map(|hour| commonest(&month[*hour])).collect()))
            .collect();
        let heat_map = chart::heat_map(
            &self.frame(
                "class-by-hour-and-month",
                "class_heat_map",
                observed.iter().map(|hour| hours().swap_remove(*hour)).collect(),
                ["hour", ""],
            ),
            &cells,
            &keys,
        );

        let seasons = stability.by_season.iter().map(|(season, counts)| (self.message(season), counts));
        let periods = self
            .months()
            .into_iter()
            .zip(&stability.by_month)
            .chain(seasons)
            .chain([(self.word("whole_period"), &year)]);
        let frequencies = self.table(
            "class_frequency",
            &["period"],
            classes.iter().cloned().chain([self.word("records")]),
            periods.filter_map(|(name, counts)| share_row(&name, counts)),
        );
        let mut means = vec![
            row(self.word("records"), year.iter().map(|count| Cell::count(*count))),
            row(self.word("wind_speed"), stability.mean_speed.values().map(|speed| Cell::number(*speed, 2))),
        ];
        means.extend(station.mixing_height.iter().map(|heights| {
            row(self.word("height"), heights.by_class.values().map(|height| Cell::number(*height, 0)))
        }));

        let percent = |count: f64| 100.0 * count / station.records.used as f64;
        let joint = station.joint_frequency.as_ref().map(|table| Joint {
            sectors: &station.sectors,
            edges: &table.speed_edges,
            classes: &table.classes,
            cells: table
                .counts
                .iter()
                .map(|bins| {
                    bins.iter()
                        .map(|classes| classes.iter().map(|count| percent(count.0)).collect())
                        .collect()
                })
                .collect(),
            apart: [("calm", &table.calm), ("variable", &table.variable)]
                .into_iter()
                .filter(|(key, counts)| *key == "calm" || counts.iter().any(|count| *count > 0))
                .map(|(key, counts)| {
                    (self.word(key), counts.iter().map(|count| percent(*count as f64)).collect())
                })
                .collect(),
        });
        self.section(
            "stability",
            [
                charts([by_month, heat_map], false),
                Language::shown(frequencies),
                Language::shown(self.table("class_means", &["quantity"], classes.iter().cloned(), means)),
                charts(joint.iter().flat_map(|joint| self.class_roses(joint)), true),
                joint.and_then(|joint| self.joint_table(&joint)),
            ],
        )
    }

    fn side_by_side(&self, heights: &MixingComparison) -> (Option<Chart>, Option<Block>) {
        let at = |method: &String, hour: f64| format!("{method}, {hour:02}:00");
        let series: [Series; 3] = [
            (at(&heights.surface_method, heights.hours[0]), heights.surface_morning.clone()),
            (at(&heights.surface_method, heights.hours[1]), heights.surface_afternoon.clone()),
            (at(&heights.sounding_method, heights.hours[1]), heights.sounding_afternoon.clone()),
        ];
        let others = [
            row(self.word("difference"), numbers(&heights.difference_percent, 1)),
            row(self.word("days"), heights.days.iter().map(|days| Cell::count(*days))),
        ];
        let rows = series.iter().map(|(name, values)| row(name, numbers(values, 0))).chain(others);
        let lost: Vec<String> = heights
            .missing
            .iter()
            .map(|(reason, days)| self.say("counted", &[&self.message(reason), days]))
            .collect();
        let table = self.table(
            "side_by_side",
            &["method"],
            self.months().into_iter().chain([self.word("whole_period")]),
            rows,
        );
        let table = Table {
            note: (!lost.is_empty())
                .then(|| self.say("pair", &[&self.word("afternoons_without"), &lost.join("; ")])),
            ..table
        };
        let months = series.map(|(name, values)| (name, values[..12].to_vec()));
        (
            chart::lines(
                &self.frame("mixing-height-side-by-side", "side_by_side", self.months(), ["", "height"]),
                &months,
            ),
            Language::shown(table),
        )
    }

    fn mixing_height(&self, station: &Station) -> Section {
        let (both_chart, both_table) = station
            .mixing_height_comparison
            .as_ref()
            .map(|heights| self.side_by_side(heights))
            .unwrap_or_default();
        let Some(heights) = &station.mixing_height else {
            return self.section("mixing_height", [charts(both_chart, false), both_table]);
        };
        let (hourly_chart, hourly_table) =
            self.by_season_and_hour("height_by_hour", "height", &heights.by_season_and_hour, 0);
        let monthly_chart = chart::lines(
            &self.frame("height-by-month", "height_by_month", self.months(), ["", "height"]),
            &[(String::new(), heights.by_month.clone())],
        );
        let monthly = heights
            .mean
            .map(|mean| row(&heights.method, numbers(&heights.by_month, 0).chain([Cell::number(mean, 0)])));
        let lost = heights
            .missing
            .iter()
            .map(|(reason, count)| self.say("counted", &[&self.message(reason), count]));
        self.section(
            "mixing_height",
            [
                charts([hourly_chart, monthly_chart, both_chart].into_iter().flatten(), false),
                hourly_table,
                Language::shown(self.table(
                    "height_by_month",
                    &["method"],
                    self.months().into_iter().chain([self.word("whole_period")]),
                    monthly,
                )),
                both_table,
                self.list("without_value", lost, false),
            ],
        )
    }

    fn records(&self, station: &Station) -> Section {
        let records = &station.records;
        let line = |what: String, reason: Option<&String>, count: u64| {
            let first = reason
                .and_then(|reason| records.first_lines.get(reason)?.first())
                .map(|place| format!(" ({})", place.rsplit(['/', '\\']).next().unwrap_or(place)));
            row(
                what + first.unwrap_or_default().as_str(),
                [Cell::count(count), Cell::percent(count as f64, records.read as f64, 2)],
            )
        };
        let lists = [("dropped_because", &records.dropped), ("value_rejected", &records.rejected_values)];
        let reasons = lists.into_iter().flat_map(|(key, counts)| {
            counts.iter().map(move |(reason, count)| {
                line(self.say(key, &[&self.message(reason)]), Some(reason), *count)
            })
        });
        let rows = [line(self.word("read"), None, records.read), line(self.word("used"), None, records.used)]
            .into_iter()
            .chain(reasons);
        self.section(
            "data",
            [Language::shown(self.table(
                "record_counts",
                &["what"],
                [self.word("records"), self.word("percent")],
                rows,
            ))],
        )
    }
}
