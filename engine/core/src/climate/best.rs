//! The closest table that a climate file allows: a seed of P(sector) · P(speed | sector) · P(class | speed),
//! fitted to every margin that is known. Nothing in it is tuned to a station.

use super::Classes;
use super::job::{Job, Table};
use super::push::Pusher;
use super::spec::{Sector, Wind};
use super::speed::{Bin, merged, slices};
use super::validate::{SECTORS, sector_index};
use crate::error::{Error, ErrorKind, Result};
use crate::findings::Weibull;

/// A weight that lets the fit reach a cell only when the margins leave no other way.
const LAST_RESORT: f64 = 1e-12;

fn scaled(shares: &[f64], total: f64) -> Vec<f64> {
    let sum: f64 = shares.iter().sum();
    shares
        .iter()
        .map(|share| if sum > 0.0 { share / sum * total } else { total / shares.len() as f64 })
        .collect()
}

/// The speeds of winds that are not calm.
struct Speeds {
    bins: Vec<Bin>,
    edges: Vec<f64>,
    /// Whether the shares are the file's own, and so a margin to hold.
    known: bool,
    shape: Option<f64>,
    resolution: f64,
}

/// The true speed from which on the recorded one reaches `edge`.
fn threshold(edge: f64, resolution: f64) -> f64 {
    if resolution > 0.0 { ((edge / resolution - 1e-6).ceil() - 0.5) * resolution } else { edge }
}

impl Job<'_> {
    /// Slices of a fit, as speeds recorded at this resolution fall into them.
    fn recorded(&mut self, fit: Weibull, edges: &[f64], resolution: f64) -> Result<Vec<Bin>> {
        let mut bins = self.cut(fit, edges, |edge| threshold(edge, resolution))?;
        for bin in bins.iter_mut().filter(|_| resolution > 0.0) {
            let (lowest, highest) = (
                threshold(bin.low, resolution) + resolution / 2.0,
                threshold(bin.high, resolution) - resolution / 2.0,
            );
            bin.mean = if lowest <= highest + 1e-9 {
                bin.mean.min(highest).max(lowest).max(bin.low)
            } else {
                bin.mean
            };
        }
        Ok(bins)
    }

    fn speeds(&mut self, wind: &Wind, mut cuts: Vec<f64>, calm: f64) -> Result<Speeds> {
        let given = self.given_bins(wind, true);
        let resolution = self.speed(&wind.resolution).unwrap_or_default();
        let calm_below = self.settings.number("calm")?;
        cuts.extend(given.iter().flat_map(|(edges, _)| edges).copied().chain(slices()));
        // Each speed that can be recorded gets a slice of its own, since a scheme may cut between any two.
        cuts.extend((1..=30).map(|step| (f64::from(step) - 0.5) * resolution).filter(|_| resolution > 0.2));
        // Where the file counts calms, the first slice is theirs.
        let edges = merged(cuts.into_iter().filter(|cut| *cut > calm_below).chain([calm_below.max(1e-6)]));
        let fit = self.station_weibull(wind)?;
        let lacking = || Error::new(ErrorKind::Missing, "it needs the station's mean_speed");
        let mut bins = self.recorded(fit.ok_or_else(lacking)?, &edges, resolution)?;
        if calm > 0.0 {
            bins[0].share = 0.0;
        }
        if let Some((given_edges, shares)) = &given {
            let mut shares = scaled(shares, 1.0);
            let mut calms = calm;
            shares
                .iter_mut()
                .for_each(|share| (*share, calms) = ((*share - calms).max(0.0), (calms - *share).max(0.0)));
            let band = |bin: &Bin| given_edges.partition_point(|edge| *edge <= bin.low + 1e-9);
            let weights: Vec<f64> = bins
                .iter()
                .enumerate()
                .map(|(index, bin)| if index == 0 && calm > 0.0 { 0.0 } else { bin.share.max(LAST_RESORT) })
                .collect();
            let mut sums = vec![0.0; shares.len()];
            bins.iter().zip(&weights).for_each(|(bin, weight)| sums[band(bin)] += weight);
            bins.iter_mut().zip(weights).for_each(|(bin, weight)| {
                bin.share = if weight > 0.0 { shares[band(bin)] * weight / sums[band(bin)] } else { 0.0 }
            });
        }
        Ok(Speeds { bins, edges, known: given.is_some(), shape: fit.map(|fit| fit.k), resolution })
    }

    /// P(speed | sector): the station's own distribution, where it is known, reweighted to the sector's moments.
    fn sector_speeds(&mut self, speeds: &Speeds, sector: &Sector, has_calms: bool) -> Result<Vec<f64>> {
        let mean = self.speed(&sector.mean_speed).unwrap_or_default();
        let deviation = self.speed(&sector.standard_deviation).filter(|deviation| *deviation > 0.0);
        let mut prior: Vec<f64> = speeds.bins.iter().map(|bin| bin.share).collect();
        if !speeds.known {
            let own = deviation
                .map(|deviation| self.weibull("shape_from_deviation", &[mean, deviation]))
                .transpose()?;
            let fit =
                self.with_mean(own.filter(|k| k.is_finite()).or(speeds.shape).unwrap_or(f64::NAN), mean)?;
            prior =
                self.recorded(fit, &speeds.edges, speeds.resolution)?.iter().map(|bin| bin.share).collect();
            prior[0] *= f64::from(!has_calms);
        }
        let means: Vec<f64> = speeds.bins.iter().map(|bin| bin.mean).collect();
        let parameters: [&[f64]; 2] = [&[mean], &[deviation.unwrap_or_default()]];
        let [shares] = self.plugin("joint-probability", "tilt")?.apply(
            &[&scaled(&prior, 1.0), &means],
            &parameters,
            [prior.len()],
        )?;
        Ok(shares)
    }

    /// P(class | speed) up to a factor for each class, which the fit finds.
    fn class_weights(
        &mut self,
        pusher: Option<&Pusher>,
        classes: &[String],
        bins: &[Bin],
    ) -> Result<Vec<Vec<f64>>> {
        let climate = self.climate;
        let mut weights = match (pusher, &climate.cloud) {
            (Some(pusher), Some(cloud)) => {
                let pushed = pusher.push(self, (climate.sun.as_deref(), cloud, &self.months), bins, false);
                // Bands too coarse for the scheme leave Xu's top speeds, which need none.
                pushed.ok().map(|pushed| {
                    let share = |shares: &[f64], class: &String| {
                        pusher
                            .scheme
                            .definition
                            .classes
                            .iter()
                            .position(|own| own == class)
                            .map_or(0.0, |index| shares[index])
                    };
                    pushed
                        .given_speed
                        .iter()
                        .map(|shares| classes.iter().map(|class| share(shares, class)).collect())
                        .collect::<Vec<Vec<f64>>>()
                })
            }
            _ => None,
        };
        if weights.is_none() {
            let tops = self.top_speeds(classes.iter())?;
            weights = Some(
                bins.iter()
                    .map(|bin| tops.iter().map(|top| f64::from(bin.low < top - 1e-9)).collect())
                    .collect(),
            );
            self.estimate.notes.push("the classes are spread over the speeds by their top speeds alone, since the file does not give what the scheme's tables need".into());
        }
        Ok(weights.unwrap_or_default())
    }

    pub fn best_table(
        &mut self,
        wind: &Wind,
        given: &Classes,
        pusher: Option<&Pusher>,
        edges: &[f64],
    ) -> Result<Table> {
        let classes: Vec<String> = given.frequencies.keys().cloned().collect();
        let fraction = |percent: &Option<crate::load::At<f64>>| {
            percent.as_ref().map_or(0.0, |percent| percent.value / 100.0)
        };
        let cuts = edges
            .iter()
            .copied()
            .chain(self.top_speeds(classes.iter())?)
            .chain(pusher.iter().flat_map(|pusher| pusher.plan().cuts("wind_speed")));
        let calm = fraction(&wind.calm_percent);
        let speeds = self.speeds(wind, cuts.collect(), calm)?;
        let weights = self.class_weights(pusher, &classes, &speeds.bins)?;

        // The rows are the sectors, the calms, and whatever else there is: variable winds, or sectors that the file leaves out.
        let mut rows = vec![(0.0, vec![0.0; speeds.bins.len()]); SECTORS + 2];
        for (index, sector) in wind
            .sectors
            .iter()
            .filter_map(|(name, sector)| Some((sector_index(name)?, sector)))
            .filter(|(_, sector)| *sector.percent > 0.0)
        {
            rows[index] = (*sector.percent / 100.0, self.sector_speeds(&speeds, sector, calm > 0.0)?);
        }
        (rows[SECTORS].0, rows[SECTORS].1[0]) = (calm, 1.0);
        let rest = (1.0 - rows.iter().map(|(share, _)| share).sum::<f64>()).max(0.0);
        rows[SECTORS + 1] = (rest, scaled(&speeds.bins.iter().map(|bin| bin.share).collect::<Vec<_>>(), 1.0));
        let row_shares: Vec<f64> = rows.iter().map(|(share, _)| *share).collect();
        let total: f64 = row_shares.iter().sum();
        let in_bin = |bin: usize| {
            if speeds.known {
                speeds.bins[bin].share + calm * f64::from(bin == 0)
            } else {
                rows.iter().map(|(share, bins)| share * bins[bin]).sum()
            }
        };
        let speed_shares = scaled(&(0..speeds.bins.len()).map(in_bin).collect::<Vec<_>>(), total);
        let class_shares = scaled(&given.frequencies.values().copied().collect::<Vec<_>>(), total);

        let mut seed = Vec::new();
        for (row, (share, bins)) in rows.iter().enumerate() {
            for (bin, (in_bin, weights)) in bins.iter().zip(&weights).enumerate() {
                let possible = if row == SECTORS { bin == 0 } else { bin > 0 || calm == 0.0 };
                seed.extend(weights.iter().map(|weight| {
                    f64::from(possible) * share * in_bin.max(LAST_RESORT) * weight.max(LAST_RESORT)
                }));
            }
        }
        let fit = self.plugin("joint-probability", "fit_margins")?;
        let [mut cells] =
            fit.apply(&[&seed, &row_shares, &speed_shares, &class_shares], &[], [seed.len()])?;
        self.hold_class_speeds(given, &speeds.bins, &mut cells, [&row_shares, &speed_shares, &class_shares])?;

        let mut table = Table::new(classes.clone(), edges);
        let mut by_row: Vec<Vec<f64>> =
            cells.chunks(speeds.bins.len() * classes.len()).map(<[f64]>::to_vec).collect();
        for (index, percent) in wind
            .sectors
            .iter()
            .filter_map(|(name, sector)| Some((sector_index(name)?, sector.stability.as_ref()?)))
        {
            let own = self.class_shares(percent)?;
            let own = scaled(
                &classes.iter().map(|class| own.get(class).copied().unwrap_or_default()).collect::<Vec<_>>(),
                row_shares[index],
            );
            let bins: Vec<f64> =
                by_row[index].chunks(classes.len()).map(|cells| cells.iter().sum()).collect();
            let seed: Vec<f64> =
                by_row[index].iter().map(|cell| cell.max(LAST_RESORT * LAST_RESORT * LAST_RESORT)).collect();
            [by_row[index]] =
                fit.apply(&[&seed, &row_shares[index..=index], &bins, &own], &[], [seed.len()])?;
        }
        for (sector, cells) in by_row.iter().enumerate().take(SECTORS) {
            for (bin, cells) in speeds.bins.iter().zip(cells.chunks(classes.len())) {
                // What is left of a last resort that was not needed is no frequency.
                cells
                    .iter()
                    .enumerate()
                    .filter(|(_, share)| **share > 1e-11)
                    .for_each(|(class, share)| table.add(sector, bin, class, *share));
            }
        }
        table.calm = by_row[SECTORS][..classes.len()].to_vec();
        Ok(table)
    }

    /// Where the file gives each class's mean speed, reweights the classes' speeds to it and fits again, in turn.
    /// This carries what independence misses: that wind, sun and cloud go together.
    fn hold_class_speeds(
        &mut self,
        given: &Classes,
        bins: &[Bin],
        cells: &mut Vec<f64>,
        [rows, speeds, classes]: [&[f64]; 3],
    ) -> Result<()> {
        const ROUNDS: usize = 8;
        let known = self.climate.stability.as_ref().is_some_and(|stability| !stability.mean_speed.is_empty());
        let means: Vec<f64> = bins.iter().map(|bin| bin.mean).collect();
        let (tilt, fit) =
            (self.plugin("joint-probability", "tilt")?, self.plugin("joint-probability", "fit_margins")?);
        for _ in (0..ROUNDS).filter(|_| known) {
            for (class, mean) in
                given.mean_speed.values().enumerate().filter_map(|(class, mean)| Some((class, (*mean)?)))
            {
                let mut now = vec![0.0; bins.len()];
                cells
                    .iter()
                    .skip(class)
                    .step_by(classes.len())
                    .enumerate()
                    .for_each(|(index, cell)| now[index % bins.len()] += cell);
                // Speeds that the scheme rules out for the class must stay out.
                let now: Vec<f64> = scaled(&now, 1.0)
                    .into_iter()
                    .map(|share| if share > 1e-9 { share } else { 0.0 })
                    .collect();
                let [wanted] = tilt.apply(&[&now, &means], &[&[mean], &[0.0]], [bins.len()])?;
                for (index, cell) in cells
                    .iter_mut()
                    .skip(class)
                    .step_by(classes.len())
                    .enumerate()
                    .filter(|(index, _)| now[index % bins.len()] > 0.0)
                {
                    *cell *= (wanted[index % bins.len()] / now[index % bins.len()]).clamp(0.25, 4.0);
                }
            }
            [*cells] = fit.apply(&[cells, rows, speeds, classes], &[], [cells.len()])?;
        }
        Ok(())
    }
}
