//! Turning a summary's counts into findings.

use super::tally::{HOURS, MONTHS, SPEED_UNITS, Tally};
use super::warnings::Evidence;
use super::{Analysis, SectorStatistics, Sum, Summary};
use crate::error::Result;
use crate::findings::{
    Count, Dominant, JointFrequency, MixingHeight, Period, RecordCounts, Rose, Stability, Station,
    Temperature, Weibull, Wind,
};
use crate::{names, time};
use indexmap::IndexMap;

const YEAR: [usize; MONTHS] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

/// A tally seen by the sectors that are reported.
struct View<'a> {
    analysis: &'a Analysis,
    tally: &'a Tally,
    sectors: usize,
    /// For each reported sector, then calm and variable: the counted sectors in it, and their shares.
    shares: Vec<Vec<(usize, f64)>>,
    seasons: IndexMap<String, Vec<usize>>,
}

fn shares(counted: usize, reported: usize) -> Vec<Vec<(usize, f64)>> {
    // In units that make every edge whole, a counted sector is 2·reported wide.
    let (width, other, circle) = (2 * reported as i64, 2 * counted as i64, 2 * (counted * reported) as i64);
    let overlap = |from: usize, to: usize| -> i64 {
        let (start, edge) = (from as i64 * width - width / 2, to as i64 * other - other / 2);
        [-circle, 0, circle]
            .iter()
            .map(|turn| ((start + width).min(edge + turn + other) - start.max(edge + turn)).max(0))
            .sum()
    };
    let sector = |to| {
        (0..counted)
            .map(|from| (from, overlap(from, to) as f64 / width as f64))
            .filter(|(_, share)| *share > 0.0)
            .collect()
    };
    (0..reported).map(sector).chain([vec![(counted, 1.0)], vec![(counted + 1, 1.0)]]).collect()
}

fn ratio(sum: f64, count: f64) -> Option<f64> {
    Some(sum / count).filter(|ratio| ratio.is_finite())
}

fn in_months<'a>(sums: &'a [Sum], months: &'a [usize]) -> impl Iterator<Item = &'a [Sum]> {
    months.iter().map(|month| &sums[(month - 1) * sums.len() / MONTHS..][..sums.len() / MONTHS])
}

fn by_month(sums: &[Sum]) -> Vec<Option<f64>> {
    in_months(sums, &YEAR).map(|month| Sum::of(month).mean()).collect()
}

impl View<'_> {
    /// The count and the sum in each reported sector, then calm and variable.
    fn shared(&self, sum_of: impl Fn(usize) -> Sum) -> Vec<(f64, f64)> {
        let add = |(count, total): (f64, f64), (from, share): &(usize, f64)| {
            let sum = sum_of(*from);
            (count + share * sum.count() as f64, total + share * sum.total())
        };
        self.shares.iter().map(|shares| shares.iter().fold((0.0, 0.0), add)).collect()
    }

    /// Counts by sector and speed bin, over some months and classes.
    fn counts(&self, months: &[usize], classes: std::ops::Range<usize>) -> Vec<Vec<f64>> {
        let layout = &self.analysis.layout;
        let counted = |sector: usize, bin: usize| -> u64 {
            let cell = |month: &usize| {
                &self.tally.joint
                    [(month - 1) * layout.cells() + (sector * layout.bins() + bin) * (layout.classes + 1)..]
            };
            months.iter().flat_map(|month| &cell(month)[classes.clone()]).sum()
        };
        let sector = |shares: &Vec<(usize, f64)>| {
            (0..layout.bins())
                .map(|bin| shares.iter().map(|(from, share)| share * counted(*from, bin) as f64).sum())
                .collect()
        };
        self.shares.iter().map(sector).collect()
    }

    fn rose(&self, months: &[usize]) -> Rose {
        let counts = self.counts(months, 0..self.analysis.layout.classes + 1);
        let all = Sum::of(in_months(&self.tally.speed_by_sector, months).flatten());
        let sectors = self.shared(|sector| {
            Sum::of(in_months(&self.tally.speed_by_sector, months).map(|month| &month[sector]))
        });
        let percent = |count: f64| ratio(100.0 * count, all.count() as f64).unwrap_or_default();
        Rose {
            records: all.count(),
            calm: sectors[self.sectors].0 as u64,
            variable: sectors[self.sectors + 1].0 as u64,
            mean_speed: all.mean(),
            frequency: sectors[..self.sectors].iter().map(|(count, _)| percent(*count)).collect(),
            sector_mean_speed: sectors[..self.sectors]
                .iter()
                .map(|(count, sum)| ratio(*sum, *count))
                .collect(),
            frequency_by_speed: counts[..self.sectors]
                .iter()
                .map(|bins| bins.iter().map(|count| percent(*count)).collect())
                .collect(),
        }
    }

    fn by_season<T>(&self, f: impl Fn(&[usize]) -> T) -> IndexMap<String, T> {
        self.seasons.iter().map(|(name, months)| (name.clone(), f(months))).collect()
    }

    fn by_season_and_hour(&self, sums: &[Sum]) -> IndexMap<String, Vec<Option<f64>>> {
        self.by_season(|months| {
            (0..HOURS).map(|hour| Sum::of(in_months(sums, months).map(|month| &month[hour])).mean()).collect()
        })
    }

    fn by_class<T>(&self, f: impl Fn(usize) -> T) -> IndexMap<String, T> {
        self.analysis.classes.iter().enumerate().map(|(index, class)| (class.clone(), f(index))).collect()
    }

    fn wind(&self) -> Result<Wind> {
        let (speeds, counts): (Vec<f64>, Vec<f64>) = self
            .tally
            .speeds
            .iter()
            .map(|(speed, count)| (f64::from(*speed) / SPEED_UNITS, *count as f64))
            .unzip();
        let [k, c] = self.analysis.weibull.apply(&[&speeds, &counts], &[], [1, 1])?.map(|result| result[0]);
        let mut histogram = vec![0; speeds.last().map_or(0, |top| *top as usize + 1)];
        speeds.iter().zip(&counts).for_each(|(speed, count)| histogram[*speed as usize] += *count as u64);
        let year = self.rose(&YEAR);
        Ok(Wind {
            calm_below: self.analysis.settings.number("calm")?,
            speed_edges: self.analysis.layout.speed_edges.clone(),
            weibull: (k.is_finite() && c.is_finite()).then_some(Weibull { k, c }),
            dominant: Dominant::of(&year.frequency, self.analysis.settings.number("dominant_percent")?),
            histogram,
            by_season: self.by_season(|months| self.rose(months)),
            by_month: YEAR.iter().map(|month| self.rose(&[*month])).collect(),
            mean_speed_by_season_and_hour: self.by_season_and_hour(&self.tally.speed_by_hour),
            year,
        })
    }

    fn stability(&self) -> Stability {
        let classes = self.analysis.classes.len();
        let by_month_and_hour: Vec<Vec<Vec<u64>>> = self
            .tally
            .used
            .chunks(HOURS * classes)
            .map(|month| month.chunks(classes).map(<[u64]>::to_vec).collect())
            .collect();
        let over = |months: &[usize]| -> Vec<u64> {
            (0..classes)
                .map(|class| {
                    months
                        .iter()
                        .flat_map(|month| &by_month_and_hour[month - 1])
                        .map(|hour| hour[class])
                        .sum()
                })
                .collect()
        };
        let year = over(&YEAR);
        Stability {
            counts: self.by_class(|class| year[class]),
            mean_speed: self.by_class(|class| self.tally.speed_by_class[class].mean()),
            by_season: self.by_season(over),
            by_month: YEAR.iter().map(|month| over(&[*month])).collect(),
            by_month_and_hour,
        }
    }

    fn joint_frequency(&self) -> JointFrequency {
        let by_class: Vec<_> =
            (0..self.analysis.classes.len()).map(|class| self.counts(&YEAR, class..class + 1)).collect();
        let cell =
            |sector: usize, bin: usize| by_class.iter().map(|counts| Count(counts[sector][bin])).collect();
        let beside =
            |sector: usize| by_class.iter().map(|counts| counts[sector].iter().sum::<f64>() as u64).collect();
        JointFrequency {
            classes: self.analysis.classes.clone(),
            speed_edges: self.analysis.layout.speed_edges.clone(),
            counts: (0..self.sectors)
                .map(|sector| (0..self.analysis.layout.bins()).map(|bin| cell(sector, bin)).collect())
                .collect(),
            calm: beside(self.sectors),
            variable: beside(self.sectors + 1),
        }
    }

    fn mixing_height(&self, method: &str) -> MixingHeight {
        let mixing = &self.tally.mixing;
        let all = Sum::of(&mixing.sums);
        MixingHeight {
            method: method.to_owned(),
            records: all.count(),
            mean: all.mean(),
            missing: mixing.missing.clone(),
            by_class: self.by_class(|class| self.tally.mixing_by_class[class].mean()),
            by_month: by_month(&mixing.sums),
            by_season_and_hour: self.by_season_and_hour(&mixing.sums),
        }
    }

    fn indices(&self, wind: &Rose, station: &mut Station) -> Result<()> {
        let known = |value: Option<f64>| value.unwrap_or(f64::NAN);
        let rose = SectorStatistics {
            frequency: wind.frequency.clone(),
            mean_speed: wind.sector_mean_speed.iter().copied().map(known).collect(),
            calm_frequency: known(ratio(100.0 * wind.calm as f64, wind.records as f64)),
            station_mean_speed: known(wind.mean_speed),
        };
        let mut values = self.tally.values.iter();
        for index in &self.analysis.indices {
            let value = index.definition.steps.contains_key("value").then(|| values.next()).flatten();
            let sectors =
                value.map(|value| self.shared(|sector| value.sums[sector].clone())).unwrap_or_default();
            let mut found = index.rose(&rose, &sectors)?;
            found.records = Some(wind.records);
            if let Some(value) = value {
                let (all, calm) = (Sum::of(&value.sums), &value.sums[self.analysis.layout.sectors]);
                (found.records, found.mean, found.missing) =
                    (Some(all.count()), all.mean(), value.missing.clone());
                let used = station.records.used;
                if 100.0 * (all.count() as f64)
                    < self.analysis.settings.number("least_recovery_percent")? * used as f64
                {
                    station.warnings.push(format!(
                        "{} has a value for only {} of {used} used records",
                        index.definition.name(),
                        all.count()
                    ));
                }
                (found.calm_mean, found.calm_sum) = (calm.mean(), Some(calm.total()));
            }
            station.indices.insert(index.definition.name().to_owned(), found);
        }
        Ok(())
    }
}

impl Analysis {
    /// The findings for all that a summary holds.
    ///
    /// # Errors
    /// If the summary is another analysis's, or a script or a plugin fails.
    pub fn finish(&self, summary: &Summary) -> Result<Station> {
        self.ensure_own(summary)?;
        let (tally, quality) = (&summary.0.tally, &summary.0.quality);
        let sectors = self.settings.sectors()?;
        let mut station = self.blank.clone();
        let view = View {
            analysis: self,
            tally,
            sectors,
            shares: shares(self.layout.sectors, sectors),
            seasons: self.settings.seasons(station.site.latitude)?,
        };
        let used: u64 = tally.used.iter().sum();
        station.records = RecordCounts {
            read: tally.read,
            used,
            dropped: tally.dropped.clone(),
            rejected_values: tally.rejected.clone(),
            ..RecordCounts::default()
        };
        station.period = quality.spans.first().zip(quality.last_time()).map(|(first, last)| {
            let interval = quality
                .steps
                .iter()
                .max_by_key(|(step, count)| (**count, std::cmp::Reverse(**step)))
                .map(|(step, _)| *step as f64);
            let expected = interval.map_or(1, |interval| ((last - first[0]) / interval) as u64 + 1).max(used);
            let (from, to) = (time::format(first[0]), time::format(last));
            Period {
                from,
                to,
                interval_minutes: interval.map(|seconds| seconds / 60.0),
                expected,
                recovery: used as f64 / expected as f64,
            }
        });
        station.sectors = (0..sectors).map(|sector| names::sector_name(sector, sectors)).collect();
        station.seasons = view.seasons.clone();
        station.stability = self.layout.class.map(|_| view.stability());
        station.mixing_height = self.mixing_method.as_deref().map(|method| view.mixing_height(method));
        let temperature = Sum::of(&tally.temperature);
        station.temperature = temperature.mean().map(|mean| Temperature {
            records: temperature.count(),
            mean,
            by_month: by_month(&tally.temperature),
        });
        if self.layout.wind.is_some() {
            let wind = view.wind()?;
            view.indices(&wind.year, &mut station)?;
            station.wind = Some(wind);
            station.joint_frequency = self.layout.class.map(|_| view.joint_frequency());
        }
        if sectors != self.layout.sectors {
            station.notes.push("each direction is taken to span ten degrees and is shared among the sectors, so counts are fractional".into());
        }
        let uneven_sectors = sectors == self.layout.sectors && sectors.is_multiple_of(4) && 36 % sectors != 0;
        let evidence = Evidence {
            settings: &self.settings,
            quality,
            tally,
            site: &station.site,
            period: station.period.as_ref(),
            wind: station.wind.as_ref().map(|wind| &wind.year),
            uneven_sectors,
        };
        let counted = tally.warned.iter().map(|(message, records)| format!("{message} ({records} records)"));
        station.warnings =
            evidence.warnings()?.into_iter().chain(counted).chain(station.warnings.clone()).collect();
        Ok(station)
    }
}
