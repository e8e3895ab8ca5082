//! A climate file from observations: one-way distributions and means, as in a yearbook, and never the joint table.

use super::cloud;
use super::ledger::Calibrator;
use super::rose::{self, Winds};
use super::toml::{key, list, quoted, reference};
use crate::station::Analysed;
use pasquill::climate::Approach;
use pasquill::findings::{JointFrequency, Stability, Station};
use pasquill::{Engine, Error, Records, Result};
use pasquill_analysis::climate::SECTORS;
use pasquill_analysis::engine::Open;
use pasquill_analysis::setup::{ClassRanks, Setup};
use pasquill_analysis::summary::{DROPPED, Feed};
use pasquill_base::{Raise, notice, short, time};
use std::collections::BTreeMap;

/// A table as shares of its total, by the place of its sector and speed bin and by whole class.
/// Half classes are split between their neighbours, so that any two tables have the same classes.
fn by_whole_class(cells: &[f64], classes: &[String], ranks: &ClassRanks) -> BTreeMap<(usize, String), f64> {
    let total: f64 = cells.iter().sum();
    let mut shares = BTreeMap::new();
    for (place, by_class) in cells.chunks(classes.len()).enumerate() {
        for (class, cell) in classes.iter().zip(by_class) {
            let halves = match ranks.get(class) {
                Some(rank) => [rank.floor().to_string(), rank.ceil().to_string()],
                None => [class.clone(), class.clone()],
            };
            for whole in halves {
                *shares.entry((place, whole)).or_default() += cell / total / 2.0;
            }
        }
    }
    shares
}

/// Half the sum of the absolute differences: 0 for equal tables, and 1 for tables with no cell in common.
fn distance(mut one: BTreeMap<(usize, String), f64>, other: BTreeMap<(usize, String), f64>) -> f64 {
    for (cell, share) in other {
        *one.entry(cell).or_default() -= share;
    }
    one.values().map(|difference| difference.abs()).sum::<f64>() / 2.0
}

/// How near the tables that are estimated from the new file come to the counted one, calms apart.
fn score(
    calibrator: &mut Calibrator,
    engine: &Engine,
    setup: &Setup,
    toml: &str,
    counted: &JointFrequency,
) -> Result<()> {
    let ranks = setup.settings().class_ranks()?;
    let counts: Vec<f64> = counted.counts.iter().flatten().flatten().map(|count| count.0).collect();
    let mut engine = engine.clone();
    engine.add_definition("calibrated-climate.toml", toml)?;
    let mut site = setup.site();
    // The counted table has the speeds as measured, so for the score they are not brought to 10 m.
    site.wind_height = Some(10.0);
    let unconverted = setup
        .clone()
        .in_catalog(engine.catalog())
        .with_mixing_height(None)
        .with_indices(Vec::new())
        .at_site(site)?;
    for (approach, name) in [(Approach::Paper, "paper"), (Approach::Best, "best")] {
        let estimate = pasquill_analysis::climate::estimate(&unconverted, "calibrated-climate", approach)?;
        let found = estimate.joint_frequency.map_or(f64::NAN, |table| {
            let estimated = by_whole_class(&table.frequencies.concat().concat(), &table.classes, &ranks);
            distance(estimated, by_whole_class(&counts, &counted.classes, &ranks))
        });
        calibrator.ledger.score(
            &format!("distance_{name}"),
            found,
            notice!(distance_of_estimate, command = format!("estimate --method {name}")),
        );
    }
    Ok(())
}

/// The used records.
struct Used<'a> {
    records: &'a Records,
    rows: Vec<usize>,
}

impl<'a> Used<'a> {
    fn of(records: &'a Records) -> Used<'a> {
        let dropped = records.get(DROPPED);
        let rows = (0..records.rows())
            .filter(|row| dropped.is_none_or(|dropped| dropped.values[*row].is_nan()))
            .collect();
        Used { records, rows }
    }

    fn column(&self, name: &str) -> Option<Vec<f64>> {
        let column = self.records.get(name)?;
        Some(self.rows.iter().map(|row| column.values[*row]).collect())
    }
}

fn head(calibrator: &Calibrator, findings: &Station, first: f64, last: f64) -> String {
    let options = &calibrator.preparer.request.options;
    let station = findings.station.as_deref().unwrap_or("Observations");
    let title = format!("{station}, {} to {}", time::format_date(first), time::format_date(last));
    let mut toml = String::from("# What a yearbook could hold of a station. `pasquill estimate` reads it.\n");
    toml += &format!("format = 1\nkind = \"climate\"\ntitle = {}\n", quoted(&title));
    if let Some(scheme) = options.scheme.as_ref().or(findings.scheme.as_ref()) {
        toml += &format!("scheme = {}\n", reference(scheme));
    }
    if let Some(region) = &options.region {
        toml += &format!("region = {}\n", reference(region));
    }
    if let Some(latitude) = findings.site.latitude {
        toml += &format!("latitude = {latitude}\n");
    }
    toml
}

fn class_section(stability: &Stability, used: usize) -> String {
    let mut toml = String::from("\n[stability.percent]\n");
    for (class, count) in &stability.counts {
        toml += &format!("{} = {}\n", key(class), short(100.0 * *count as f64 / used as f64));
    }
    toml += "\n[stability.mean_speed]\n";
    for (class, speed) in &stability.mean_speed {
        if let Some(speed) = speed {
            toml += &format!("{} = {}\n", key(class), short(*speed));
        }
    }
    toml
}

pub fn fit(calibrator: &mut Calibrator, engine: &Engine) -> Result<String> {
    let station = calibrator.one_station("a climate file")?;
    let setup = station.setup.clone().fixing("sectors", (SECTORS as f64).into())?.without_default_indices();
    let Analysed { analysis, findings, records } = station.analyse(&setup)?;
    let setup = analysis.setup();
    calibrator.ledger.warn_as(&findings);
    let used = Used::of(&records);
    let times = used.column("time").unwrap_or_default();
    calibrator.rests_on(&times, "a wind and, where there is a scheme, a class")?;
    let (Some(directions), Some(speeds)) = (used.column("wind_dir"), used.column("wind_speed")) else {
        return Err(Error::missing(notice!(climate_needs_wind)));
    };

    let all_times = station.times();
    let mut toml = head(calibrator, &findings, all_times[0], all_times[all_times.len() - 1]);
    let settings = &calibrator.settings;
    if findings.scheme.is_some() {
        if let Some(elevations) = used.column("solar_elevation") {
            let percent = rose::distribution(&elevations, &settings.elevation_edges, |elevation, edge| {
                elevation > edge
            });
            toml += &format!(
                "\n[sun]\nelevation_edges = {}\npercent = {percent}\n",
                list(settings.elevation_edges.clone())
            );
        }
        toml += &cloud::section(
            &settings.cloud_groups,
            analysis.scheme_reads(),
            &records,
            &used.rows,
            &setup.context().common,
        )?;
    }
    toml += &rose::section(setup, settings, &Winds { times, directions, speeds })?;
    if let Some(stability) = &findings.stability {
        toml += &class_section(stability, used.rows.len());
    }
    if let Some(counted) = &findings.joint_frequency {
        score(calibrator, engine, setup, &toml, counted)?;
    }
    Ok(toml)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_half_class_is_half_way_from_each_neighbour() {
        let ranks: ClassRanks =
            [("A", 1.0), ("A-B", 1.5), ("B", 2.0)].map(|(class, rank)| (class.to_owned(), rank)).into();
        let only = |class: &str| by_whole_class(&[7.0], &[class.to_owned()], &ranks);
        assert_eq!(
            [
                distance(only("A"), only("A")),
                distance(only("A"), only("A-B")),
                distance(only("A"), only("B"))
            ],
            [0.0, 0.5, 1.0]
        );
    }
}
