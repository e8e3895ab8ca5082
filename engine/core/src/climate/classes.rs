//! The frequency and mean speed of each class: as given, or by Yi's method.

use super::job::Job;
use super::push::Pusher;
use super::spec::{Cloud, Stability, Sun, Wind};
use super::speed::{Bin, ends, merged};
use super::{Approach, Classes};
use crate::error::{Error, ErrorKind, Result};
use crate::load::{At, Map};
use crate::{Kind, names};
use indexmap::IndexMap;

impl Job<'_> {
    /// The place of each class on the scale from unstable to stable. A half class lies between two whole numbers.
    pub fn ranks(&self) -> Result<IndexMap<String, f64>> {
        Ok(self
            .settings
            .table("class_rank")?
            .into_iter()
            .map(|(class, rank)| (class.to_owned(), rank))
            .collect())
    }

    /// Fractions by class, from unstable to stable.
    pub fn class_shares(&self, percent: &Map<At<f64>>) -> Result<IndexMap<String, f64>> {
        let known: Vec<String> = match &self.options.scheme {
            Some(scheme) => self.engine.definition(scheme, Some(Kind::Stability))?.classes.clone(),
            None => self.ranks()?.into_keys().collect(),
        };
        if let Some(stray) = percent.keys().find(|class| !known.contains(class)) {
            return Err(self
                .file
                .span(stray.range.clone())
                .fault(format!("`{stray}` is not one of the classes"))
                .with_help(names::suggest(stray, &known))
                .into());
        }
        Ok(known
            .into_iter()
            .filter_map(|class| percent.get(class.as_str()).map(|share| (class, share.value / 100.0)))
            .collect())
    }

    pub fn given_classes(&mut self, stability: &Stability) -> Result<Classes> {
        let frequencies = match (&stability.percent, &stability.from) {
            (Some(percent), _) => self.class_shares(percent)?,
            (None, name) => {
                let compiled = self.engine.compile_fully(
                    name.as_ref().map_or("", |name| name.as_str()),
                    &self.options,
                    &[],
                )?;
                self.used(&compiled);
                compiled
                    .settings
                    .table("class_percent")?
                    .into_iter()
                    .map(|(class, percent)| (class.to_owned(), percent / 100.0))
                    .collect()
            }
        };
        let mean = |class: &String| {
            (
                class.clone(),
                stability.mean_speed.get(class.as_str()).map(|speed| speed.value * self.to_ten_metres),
            )
        };
        let mut classes =
            Classes { mean_speed: frequencies.keys().map(mean).collect(), frequencies, ..Classes::default() };
        self.normalise(&mut classes.frequencies);
        Ok(classes)
    }

    /// The papers use rounded figures as they are printed. Otherwise they are scaled to sum to one.
    fn normalise(&self, shares: &mut IndexMap<String, f64>) {
        let total: f64 = shares.values().sum();
        shares.values_mut().filter(|_| self.approach != Approach::Paper).for_each(|share| *share /= total);
    }

    /// The wind's bins, and whether they are the file's own, as against slices of a fit.
    fn bins_to_push(&mut self, wind: &Wind, cuts: Vec<f64>) -> Result<(Vec<Bin>, bool)> {
        let fit = self.station_weibull(wind)?;
        let given =
            self.given_bins(wind, self.approach != Approach::Paper).filter(|_| self.to_ten_metres == 1.0);
        let (mut bins, exact) = match (given, fit) {
            (Some((edges, shares)), Some(fit)) => (
                self.cut(fit, &edges, |edge| edge)?
                    .into_iter()
                    .zip(shares)
                    .map(|(bin, share)| Bin { share, ..bin })
                    .collect(),
                true,
            ),
            (Some((edges, shares)), None) => {
                let middle = |((low, high), share): ((f64, f64), f64)| Bin {
                    low,
                    high,
                    share,
                    mean: if high.is_finite() { (low + high) / 2.0 } else { low },
                    fixed: None,
                };
                (ends(&edges).zip(shares).map(middle).collect(), true)
            }
            (None, Some(fit)) => {
                let fine = (1..=60).map(|step| f64::from(step) * 0.25);
                (
                    self.cut(
                        fit,
                        &merged(
                            cuts.into_iter().chain(fine).chain(self.settings.numbers("class_speed_edges")?),
                        ),
                        |edge| edge,
                    )?,
                    false,
                )
            }
            (None, None) => {
                return Err(Error::new(
                    ErrorKind::Missing,
                    format!(
                        "{}: classes need the wind's `mean_speed`, or its `percent` in bins",
                        self.file.path
                    ),
                ));
            }
        };
        // Yi takes fixed speeds for his bins, and the fit for the last only.
        let (edges, speeds) =
            (self.settings.numbers("class_speed_edges")?, self.settings.numbers("class_bin_speeds")?);
        for bin in bins.iter_mut().filter(|_| exact || self.approach == Approach::Paper) {
            let own = ends(&edges).zip(&speeds).find(|((low, high), _)| {
                if exact {
                    (bin.low, bin.high) == (*low, *high)
                } else {
                    bin.low >= *low - 1e-9 && bin.high <= *high + 1e-9
                }
            });
            bin.fixed = own.map(|(_, speed)| *speed);
        }
        Ok((bins, exact))
    }

    pub fn pushed_classes(
        &mut self,
        pusher: &Pusher,
        sky: (Option<&Sun>, &Cloud, &[u32]),
        wind: &Wind,
    ) -> Result<Classes> {
        let (bins, exact) = self.bins_to_push(wind, pusher.plan().cuts("wind_speed"))?;
        let pushed = pusher.push(self, sky, &bins, exact)?;
        let mut classes = Classes { steps: pushed.steps, ..Classes::default() };
        for (index, class) in pusher.scheme.definition.classes.iter().enumerate() {
            let cells = || {
                bins.iter()
                    .zip(&pushed.given_speed)
                    .map(|(bin, shares)| (bin.share * shares[index], bin.fixed.unwrap_or(bin.mean)))
            };
            let share: f64 = cells().map(|(share, _)| share).sum();
            classes.frequencies.insert(class.clone(), share);
            classes.mean_speed.insert(
                class.clone(),
                (share > 0.0).then(|| cells().map(|(share, speed)| share * speed).sum::<f64>() / share),
            );
        }
        self.normalise(&mut classes.frequencies);
        classes.steps.values_mut().for_each(|shares| self.normalise(shares));
        if let Some(amplitude) =
            wind.relative_daily_amplitude.as_ref().filter(|amplitude| amplitude.value > 0.0)
        {
            self.correct(&mut classes, amplitude.value)?;
        }
        Ok(classes)
    }

    /// Wind is strongest when the sun is highest, which independence overlooks.
    fn correct(&mut self, classes: &mut Classes, amplitude: f64) -> Result<()> {
        let (shares, to) = (&classes.frequencies, self.settings.text("daily_cycle_to")?.to_owned());
        let occurs = |class: &&str| shares.get(*class).is_some_and(|share| *share > 0.0);
        let Some(from) = self
            .settings
            .texts("daily_cycle_from")?
            .into_iter()
            .find(occurs)
            .filter(|_| shares.contains_key(&to))
        else {
            self.estimate.notes.push("no correction for the daily cycle of the wind was made, since the classes that it moves do not occur".into());
            return Ok(());
        };
        classes.uncorrected = Some(shares.clone());
        let moved = shares[from] * amplitude;
        classes.frequencies[from] -= moved;
        classes.frequencies[&to] += moved;
        Ok(())
    }
}
