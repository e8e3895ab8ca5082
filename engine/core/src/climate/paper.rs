//! Xu's joint table: one Weibull shape for the station, a scale for each sector, and a top speed for some classes.

use super::job::{Job, Table};
use super::spec::Wind;
use super::speed::{merged, slices};
use super::validate::{SECTORS, sector_index};
use crate::error::{Error, ErrorKind, Result};
use crate::names;
use indexmap::IndexMap;

impl Job<'_> {
    /// Shares by whole class. A half class gives half to each neighbour.
    pub fn whole_classes(&self, shares: &IndexMap<String, f64>) -> Result<IndexMap<String, f64>> {
        let ranks = self.ranks()?;
        let mut whole: IndexMap<String, f64> = IndexMap::new();
        for (class, share) in shares {
            let neighbours: Vec<&String> = match ranks.get(class).filter(|rank| rank.fract() != 0.0) {
                Some(rank) => ranks
                    .iter()
                    .filter(|(_, other)| **other == rank.floor() || **other == rank.ceil())
                    .map(|(name, _)| name)
                    .collect(),
                None => vec![class],
            };
            neighbours.iter().for_each(|name| {
                *whole.entry((*name).clone()).or_default() += share / neighbours.len() as f64
            });
        }
        Ok(whole)
    }

    /// The top speed of each class, which is infinite where it has none.
    pub fn top_speeds<'c>(&self, classes: impl Iterator<Item = &'c String>) -> Result<Vec<f64>> {
        let tops = self.settings.table("class_top_speed")?;
        Ok(classes.map(|class| tops.get(class.as_str()).copied().unwrap_or(f64::INFINITY)).collect())
    }

    pub fn paper_table(
        &mut self,
        wind: &Wind,
        shares: &IndexMap<String, f64>,
        edges: &[f64],
    ) -> Result<Table> {
        let lacking = || Error::new(ErrorKind::Missing, "it needs the station's mean_speed");
        let station = self.station_weibull(wind)?.ok_or_else(lacking)?;
        let shares = self.whole_classes(shares)?;
        let tops = self.top_speeds(shares.keys())?;
        let fine = merged(edges.iter().chain(&tops).copied().chain(slices()));
        let allowed: Vec<f64> = tops
            .iter()
            .map(|top| fine.partition_point(|edge| *edge <= top + 1e-9) as f64 + f64::from(top.is_infinite()))
            .collect();
        let mut table = Table::new(shares.keys().cloned().collect(), edges);
        let mut repaired = [Vec::new(), Vec::new()];
        let mut fits = vec![None; SECTORS];
        for (index, sector) in wind
            .sectors
            .iter()
            .filter_map(|(name, sector)| Some((sector_index(name)?, sector)))
            .filter(|(_, sector)| *sector.percent > 0.0)
        {
            let own = sector
                .stability
                .as_ref()
                .map(|percent| self.whole_classes(&self.class_shares(percent)?))
                .transpose()?;
            let own = own.as_ref().unwrap_or(&shares);
            if let Some(stray) = own.keys().find(|class| !shares.contains_key(*class)) {
                return Err(self
                    .file
                    .span(sector.range.clone())
                    .fault(format!("this sector has class {stray}, and the station does not"))
                    .into());
            }
            let class_shares: Vec<f64> =
                shares.keys().map(|class| own.get(class).copied().unwrap_or_default()).collect();
            let fit = *fits[index]
                .insert(self.with_mean(station.k, self.speed(&sector.mean_speed).unwrap_or_default())?);
            let bins = self.cut(fit, &fine, |edge| edge)?;
            let speed_shares: Vec<f64> = bins.iter().map(|bin| bin.share).collect();
            let [cells, repair] = self.plugin("joint-probability", "allocate")?.apply(
                &[&speed_shares, &class_shares, &allowed],
                &[],
                [bins.len() * shares.len(), 1],
            )?;
            repaired
                .iter_mut()
                .zip([1.0, 2.0])
                .filter(|(_, level)| *level == repair[0])
                .for_each(|(list, _)| list.push(names::sector_name(index, SECTORS)));
            for (bin, cells) in bins.iter().zip(cells.chunks(shares.len())) {
                cells
                    .iter()
                    .enumerate()
                    .for_each(|(class, share)| table.add(index, bin, class, share * *sector.percent / 100.0));
            }
        }
        let how = [
            "the classes with a top speed were shifted within their range, which keeps every margin",
            "the classes with a top speed do not fit under the Weibull curve, so the sector's and the classes' frequencies are kept and the speeds are lowered",
        ];
        for (sectors, how) in repaired.iter().zip(how).filter(|(sectors, _)| !sectors.is_empty()) {
            self.estimate.warnings.push(format!(
                "the paper's formula gives negative frequencies in {}: {how}",
                sectors.join(", ")
            ));
        }
        let (calm, total) =
            (wind.calm_percent.as_ref().map_or(0.0, |calm| calm.value / 100.0), shares.values().sum::<f64>());
        table.calm = shares.values().map(|share| calm * share / total).collect();
        self.estimate.wind.get_or_insert_default().sector_weibull = fits;
        Ok(table)
    }
}
