//! The roses of the pollution indices.

use super::counted::{Counted, Found, ratio};
use super::counter::{Counter, Losses, Rows, Statistic};
use super::layout::Layout;
use crate::findings::{Grouping, Index, Rose, Station, Wind};
use crate::rose::{SectorIndex, WindRose};
use crate::summary::stored::values_name;
use crate::summary::tallies::Tallies;
use indexmap::IndexMap;
use pasquill_base::sum::{Sum, Sums, Terms};
use pasquill_base::vector::vectorised;
use pasquill_base::{Result, notice};
use pasquill_plan::graph::Graph;

pub struct IndexRoses;

struct IndexCounter {
    /// One for each index that has a value.
    values: Vec<ValueCounter>,
    terms: Terms,
}

struct ValueCounter {
    /// By sector, then calm, variable and unknown wind.
    sums: Sums,
    missing: Losses,
}

fn or_unknown(value: Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

/// An index's own statistics, as its `sector` step sees them.
fn statistics_of(index: &SectorIndex, station: &Station) -> IndexMap<String, Vec<f64>> {
    let definition = index.definition.name();
    let sectors = station.sectors.len();
    let mut columns = IndexMap::new();
    for (name, _) in index.definition.statistics() {
        let found = station.statistics.get(&format!("{definition}.{name}")).or(station.statistics.get(name));
        let Some(statistic) = found.filter(|statistic| statistic.definition == definition) else { continue };
        let column = match statistic.by {
            Grouping::Sector => statistic.values[..sectors].iter().copied().map(or_unknown).collect(),
            _ => vec![or_unknown(statistic.overall); sectors],
        };
        columns.insert(name.clone(), column);
    }
    columns
}

fn wind_rose(wind: &Rose) -> WindRose {
    WindRose {
        frequency: wind.frequency.clone(),
        mean_speed: wind.sector_mean_speed.iter().copied().map(or_unknown).collect(),
        calm_frequency: or_unknown(ratio(100.0 * wind.calm as f64, wind.records as f64)),
        station_mean_speed: or_unknown(wind.mean_speed),
        statistics: IndexMap::new(),
    }
}

fn in_period(index: &SectorIndex, wind: &Rose) -> Result<Vec<Option<f64>>> {
    if wind.records == 0 {
        return Ok(Vec::new());
    }
    Ok(index.rose(&wind_rose(wind), &[])?.by_sector)
}

/// An index that has no value for each record. Statistics are not kept by month, so one with any has only its year.
fn of_winds(index: &SectorIndex, year: &WindRose, wind: &Wind) -> Result<Index> {
    let mut result = Index { records: Some(wind.year.records), ..index.rose(year, &[])? };
    if index.definition.statistics().next().is_some() {
        return Ok(result);
    }
    for month in &wind.by_month {
        result.by_month.push(in_period(index, month)?);
    }
    for (name, season) in &wind.by_season {
        result.by_season.insert(name.clone(), in_period(index, season)?);
    }
    Ok(result)
}

/// An index that has a value for each record, whose tallies have this name.
fn of_values(
    counted: &Counted,
    found: &mut Found,
    index: &SectorIndex,
    rose: &WindRose,
    tally: &str,
) -> Result<Option<Index>> {
    let Some(sums) = counted.tallies.sums.get(tally) else { return Ok(None) };
    let all = Sum::of(sums);
    let calm = &sums[counted.layout.compass.calm()];
    let used = found.station.records.used;
    if 100.0 * (all.count() as f64) < counted.thresholds.least_recovery_percent * used as f64 {
        let name = index.definition.name();
        found.remarks.warn(notice!(index_has_few_values, name, count = all.count(), used));
    }
    Ok(Some(Index {
        records: Some(all.count()),
        mean: all.mean(),
        calm_mean: calm.mean(),
        calm_sum: Some(calm.total()),
        missing: found.word(counted.tallies.reasons.get(tally)),
        ..index.rose(rose, &counted.by_reported_sector(sums))?
    }))
}

impl Statistic for IndexRoses {
    fn counter(&self, layout: &Layout) -> Box<dyn Counter> {
        let value =
            |_| ValueCounter { sums: Sums::new(layout.compass.unknown() + 1), missing: Losses::default() };
        Box::new(IndexCounter { values: layout.values.iter().map(value).collect(), terms: Terms::default() })
    }

    fn finish(&self, counted: &Counted, found: &mut Found) -> Result<()> {
        let Some(wind) = &found.station.wind else { return Ok(()) };

        let mut rose = wind_rose(&wind.year);
        let mut with_values = 0;
        for index in counted.indices {
            rose.statistics = statistics_of(index, &found.station);
            let result = if index.definition.has_step("value") {
                with_values += 1;
                of_values(counted, found, index, &rose, &values_name(with_values - 1))?
            } else {
                found.station.wind.as_ref().map(|wind| of_winds(index, &rose, wind)).transpose()?
            };
            if let Some(result) = result {
                found.station.indices.insert(index.definition.name().to_owned(), result);
            }
        }
        Ok(())
    }
}

impl Counter for IndexCounter {
    fn add(&mut self, rows: &Rows) -> Result<()> {
        vectorised(
            #[inline(always)]
            || {
                for (value, id) in self.values.iter_mut().zip(&rows.layout.values) {
                    value.missing.add(rows.block, *id, f64::is_nan);
                    value.sums.add(rows.sectors, self.terms.of(rows.block.get(*id)));
                }
            },
        );
        Ok(())
    }

    fn finish(self: Box<Self>, graph: &Graph, tallies: &mut Tallies) {
        for (index, value) in self.values.into_iter().enumerate() {
            tallies.sums.insert(values_name(index), value.sums.finish());
            tallies.reasons.insert(values_name(index), value.missing.finish(graph));
        }
    }
}
