//! Wind roses and the wind's tables.

use super::{charts, numbers, row, speed_names};
use crate::Language;
use crate::chart::{self, Petals, Series};
use crate::document::{Block, Cell, Chart, Section, Table};
use indexmap::IndexMap;
use pasquill::findings::{Rose, Station, Wind};
use pasquill::internal::short;

/// One wind rose: percent by `[sector][speed bin]`, and the percent of calm and variable winds.
pub struct WindRose {
    pub name: String,
    pub title: String,
    pub percent: Vec<Vec<f64>>,
    pub apart: [f64; 2],
}

pub fn hours() -> Vec<String> {
    (0..24).map(|hour: u8| hour.to_string()).collect()
}

impl Language {
    /// Roses side by side. With `one_scale` they can be compared by eye. One with no petal is left out.
    pub(super) fn roses(
        &self,
        roses: Vec<WindRose>,
        edges: &[f64],
        small: bool,
        one_scale: bool,
    ) -> Vec<Chart> {
        let names = speed_names(edges);
        let keys: Vec<_> = names
            .iter()
            .enumerate()
            .map(|(bin, name)| (name.clone(), chart::speed_colour(bin as f64 / edges.len().max(1) as f64)))
            .collect();
        let longest = |rose: &WindRose| rose.percent.iter().map(|bins| bins.iter().sum()).fold(0.0, f64::max);
        let reach = if one_scale { roses.iter().map(longest).fold(0.0, f64::max) } else { 0.0 };
        let draw = |rose: WindRose| {
            let [calm, variable] = rose.apart.map(|share| format!("{share:.1}"));
            let apart = if rose.apart[1] > 0.0 {
                self.say("calms_and_variable", &[&calm, &variable])
            } else {
                self.say("calms_are", &[&calm])
            };
            chart::rose(
                &rose.name,
                &rose.title,
                &Petals { parts: rose.percent, keys: &keys, reach, unit: "%" },
                &[self.word("rose_note"), apart],
                small,
            )
        };
        roses.into_iter().filter(|rose| longest(rose) > 0.0).map(draw).collect()
    }

    /// A chart and a table of something by season and hour. Hours with no value are left out of the table.
    pub(super) fn by_season_and_hour(
        &self,
        id: &'static str,
        axis: &str,
        values: &IndexMap<String, Vec<Option<f64>>>,
        decimals: usize,
    ) -> (Option<Chart>, Option<Block>) {
        let series: Vec<Series> =
            values.iter().map(|(season, values)| (self.message(season), values.clone())).collect();
        let kept: Vec<usize> =
            (0..24).filter(|hour| values.values().any(|values| values[*hour].is_some())).collect();
        let rows =
            series.iter().filter(|(_, values)| values.iter().any(Option::is_some)).map(|(season, values)| {
                row(season, kept.iter().map(|hour| Cell::number(values[*hour], decimals)))
            });
        let table = self.table(id, &["season"], kept.iter().map(|hour| format!("{hour:02}:00")), rows);
        (
            chart::lines(&self.frame(&id.replace('_', "-"), id, hours(), ["hour", axis]), &series),
            Language::shown(table),
        )
    }

    fn speed_histogram(&self, wind: &Wind) -> Option<Chart> {
        let total = Some(wind.histogram.iter().sum::<u64>()).filter(|total| *total > 0)?;
        let shares: Vec<f64> =
            wind.histogram.iter().map(|count| 100.0 * *count as f64 / total as f64).collect();
        let mut frame = self.frame(
            "speed-histogram",
            "speed_histogram",
            (0..=shares.len()).map(|speed| speed.to_string()).collect(),
            ["wind_speed", "percent_per_unit"],
        );
        frame.notes.push(self.say("histogram_note", &[&short(wind.calm_below)]));
        let density = |speed: f64| {
            wind.weibull.map_or(0.0, |fit| {
                100.0 * fit.k / fit.c
                    * (speed / fit.c).powf(fit.k - 1.0)
                    * (-(speed / fit.c).powf(fit.k)).exp()
            })
        };
        let curve = wind.weibull.map(|fit| {
            (
                self.say("weibull_fit", &[&format!("{:.2}", fit.k), &format!("{:.2}", fit.c)]),
                &density as &dyn Fn(f64) -> f64,
            )
        });
        Some(chart::histogram(&frame, &shares, curve))
    }

    pub(super) fn wind(&self, station: &Station) -> Section {
        let Some(wind) = station.wind.as_ref().filter(|wind| wind.year.records > 0) else {
            return self.section("wind", []);
        };
        type Period<'a> = (String, String, &'a Rose);
        let year: Vec<Period> = vec![("year".into(), self.word("whole_period"), &wind.year)];
        let seasons: Vec<Period> = wind
            .by_season
            .iter()
            .enumerate()
            .map(|(index, (season, rose))| (format!("season-{}", index + 1), self.message(season), rose))
            .collect();
        let months: Vec<Period> = self
            .months()
            .into_iter()
            .zip(&wind.by_month)
            .zip(1..)
            .map(|((name, rose), month): (_, u8)| (format!("month-{month:02}"), name, rose))
            .collect();
        let roses = |periods: &[Period], small: bool| {
            let rose = |(name, title, rose): &Period| WindRose {
                name: format!("wind-rose-{name}"),
                title: self.say("wind_rose", &[title]),
                percent: rose.frequency_by_speed.clone(),
                apart: [rose.calm, rose.variable]
                    .map(|count| 100.0 * count as f64 / rose.records.max(1) as f64),
            };
            self.roses(periods.iter().map(rose).collect(), &wind.speed_edges, small, true)
        };
        let periods = || months.iter().chain(&seasons).chain(&year).filter(|(.., rose)| rose.records > 0);
        let has_variable = wind.year.variable > 0;
        let frequencies = periods().map(|(_, name, rose)| {
            let apart = [rose.calm]
                .into_iter()
                .chain(has_variable.then_some(rose.variable))
                .map(|count| Cell::percent(count as f64, rose.records as f64, 2));
            row(name, rose.frequency.iter().map(|share| Cell::number(*share, 2)).chain(apart))
        });
        let columns = station
            .sectors
            .iter()
            .cloned()
            .chain([self.word("calm")])
            .chain(has_variable.then(|| self.word("variable")));
        let frequencies = Table {
            note: Some(self.say("calm_note", &[&short(wind.calm_below)])),
            ..self.table("wind_frequency", &["period"], columns, frequencies)
        };
        let speeds = periods().map(|(_, name, rose)| {
            row(name, numbers(&rose.sector_mean_speed, 2).chain([Cell::number(rose.mean_speed, 2)]))
        });
        let (hourly_chart, hourly_table) =
            self.by_season_and_hour("speed_by_hour", "wind_speed", &wind.mean_speed_by_season_and_hour, 2);
        let blows = wind.year.frequency.iter().any(|share| *share > 0.0);
        self.section(
            "wind",
            [
                (!blows).then(|| Block::Text(self.word("no_rose"))),
                charts(roses(&year, false).into_iter().chain(self.speed_histogram(wind)), false),
                charts(roses(&seasons, true), true),
                Language::shown(frequencies),
                Language::shown(self.table(
                    "sector_speed",
                    &["period"],
                    station.sectors.iter().cloned().chain([self.word("all")]),
                    speeds,
                )),
                charts(hourly_chart, false),
                hourly_table,
                charts(roses(&months, true), true),
            ],
        )
    }
}
