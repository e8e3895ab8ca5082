//! Evidence about the data themselves, gathered in time order. [`super::warnings`] judges it.

use crate::{math, missing, time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The columns that the evidence is taken from.
pub const WATCHED: [&str; 5] = ["time", "wind_dir", "wind_speed", "total_cloud", "low_cloud"];

/// A stretch of records with one value.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Run {
    pub records: u64,
    pub from: f64,
    pub to: f64,
    pub value: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    current: Run,
    longest: Run,
}

impl Runs {
    #[inline]
    fn add(&mut self, time: f64, value: f64) {
        if self.current.value == value && self.current.records > 0 {
            self.current.records += 1;
            self.current.to = time;
        } else {
            if self.current.records >= self.longest.records {
                self.longest = self.current;
            }
            self.current = Run { records: 1, from: time, to: time, value };
        }
    }

    pub fn longest(&self) -> Run {
        if self.current > self.longest { self.current } else { self.longest }
    }

    fn merge(&mut self, other: &Runs) {
        let longest = if other.longest() > self.longest() { other.longest() } else { self.longest() };
        *self = Runs {
            longest,
            current: if other.current.to > self.current.to { other.current } else { self.current },
        };
    }
}

/// How many records were tested for something, and how many had it.
pub type Share = [u64; 2];

/// Observing practice changes over the years, and a fault of a few would vanish in the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Year {
    pub obscured_at_night: Share,
    pub low_equals_total: Share,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Quality {
    /// The first and last time of each part that was merged in.
    pub spans: Vec<[f64; 2]>,
    /// How often each interval between records, in seconds, occurred.
    pub steps: BTreeMap<u64, u64>,
    pub years: BTreeMap<i16, Year>,
    pub directions_in_tens: Share,
    pub direction: Runs,
    pub speed: Runs,
    /// Over successive total clouds x and y: the sums of 1, x, y, x², y² and xy.
    pub cloud_pairs: [u64; 6],
    last_cloud: Option<(f64, u64)>,
}

/// The settings that the evidence is gathered under.
#[derive(Clone)]
pub struct Watch {
    pub calm: f64,
    /// The hours at which night begins and ends.
    pub night: [f64; 2],
    /// The most seconds between two clouds that count as successive.
    pub cloud_step: f64,
}

fn add<const N: usize>(into: &mut [u64; N], more: [u64; N]) {
    into.iter_mut().zip(more).for_each(|(into, more)| *into += more);
}

impl Quality {
    pub fn last_time(&self) -> Option<f64> {
        self.spans.iter().map(|span| span[1]).reduce(f64::max)
    }

    /// `columns` are those of [`WATCHED`], empty where absent. The times rise.
    pub fn add(&mut self, watch: &Watch, [times, directions, speeds, totals, lows]: [&[f64]; 5]) {
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else { return };
        self.add_steps(times);
        match self.spans.iter_mut().max_by(|a, b| a[1].total_cmp(&b[1])) {
            Some(span) => span[1] = last,
            None => self.spans.push([first, last]),
        }
        let (mut speed_runs, mut direction_runs, mut in_tens) =
            (self.speed.clone(), self.direction.clone(), [0; 2]);
        for (time, speed) in times.iter().zip(speeds).filter(|(_, speed)| speed.is_finite()) {
            speed_runs.add(*time, *speed);
        }
        for ((&time, &direction), &speed) in times.iter().zip(directions).zip(speeds) {
            if direction.is_finite() && speed >= watch.calm {
                direction_runs.add(time, direction);
                add(&mut in_tens, [1, (f64::from(math::index(direction * 0.1)) * 10.0 == direction).into()]);
            }
        }
        (self.speed, self.direction) = (speed_runs, direction_runs);
        add(&mut self.directions_in_tens, in_tens);
        let mut start = 0;
        while start < totals.len() {
            let year = time::civil(times[start]).year();
            let next = time::timestamp(i32::from(year) + 1, 1, 1, 0.0).unwrap_or(f64::INFINITY);
            let end = times.partition_point(|time| *time < next);
            let lows = lows.get(start..end).unwrap_or_default();
            math::widely(
                #[inline(always)]
                || self.add_cloud(watch, year, &times[start..end], &totals[start..end], lows),
            );
            start = end;
        }
    }

    fn add_steps(&mut self, times: &[f64]) {
        let mut before = self.last_time().unwrap_or(times[0]);
        let mut run = (0.0, 0);
        for &time in times.iter().chain(&[f64::NAN]) {
            if time - before != run.0 {
                if run.0 > 0.0 {
                    *self.steps.entry(f64::ceil(run.0) as u64).or_default() += run.1;
                }
                run = (time - before, 0);
            }
            (before, run.1) = (time, run.1 + 1);
        }
    }

    #[inline(always)]
    fn add_cloud(&mut self, watch: &Watch, year: i16, times: &[f64], totals: &[f64], lows: &[f64]) {
        let year = self.years.entry(year).or_default();
        let [dusk, dawn] = watch.night.map(|hour| hour * time::HOUR);
        for (&time, &total) in times.iter().zip(totals) {
            let seconds = time - (time / time::DAY).floor() * time::DAY;
            let (at_night, is_obscured) =
                ((seconds >= dusk) | (seconds <= dawn), missing::is(total, missing::OBSCURED));
            add(
                &mut year.obscured_at_night,
                [at_night & (is_obscured | !total.is_nan()), at_night & is_obscured].map(u64::from),
            );
        }
        // How often each cloud follows each other, which is one addition a record where the sums are six.
        let (mut follows, mut last) = ([[0; 11]; 11], self.last_cloud);
        for (&time, &total) in times.iter().zip(totals).filter(|(_, total)| (0.0..=10.0).contains(*total)) {
            let y = u64::from(math::index(total));
            if let Some((_, x)) = last.replace((time, y)).filter(|(then, _)| time - then <= watch.cloud_step)
            {
                follows[x.min(10) as usize][y as usize] += 1;
            }
        }
        self.last_cloud = last;
        for (x, y) in (0..11).flat_map(|x| (0..11).map(move |y| (x, y))) {
            add(
                &mut self.cloud_pairs,
                [1, x, y, x * x, y * y, x * y].map(|term| term * follows[x as usize][y as usize]),
            );
        }
        for (total, low) in totals.iter().zip(lows) {
            let cloudy = (*total > 0.0) & !low.is_nan();
            add(&mut year.low_equals_total, [cloudy.into(), (cloudy & (low == total)).into()]);
        }
    }

    pub fn merge(&mut self, other: &Quality) {
        if other.last_time() > self.last_time() {
            self.last_cloud = other.last_cloud;
        }
        self.spans.extend(&other.spans);
        self.spans.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        other.steps.iter().for_each(|(step, count)| *self.steps.entry(*step).or_default() += count);
        for (year, more) in &other.years {
            let year = self.years.entry(*year).or_default();
            add(&mut year.obscured_at_night, more.obscured_at_night);
            add(&mut year.low_equals_total, more.low_equals_total);
        }
        add(&mut self.directions_in_tens, other.directions_in_tens);
        add(&mut self.cloud_pairs, other.cloud_pairs);
        self.direction.merge(&other.direction);
        self.speed.merge(&other.speed);
    }

    /// The correlation of each total cloud with the next.
    pub fn cloud_persistence(&self) -> f64 {
        let [n, x, y, xx, yy, xy] = self.cloud_pairs.map(|sum| sum as f64);
        (n * xy - x * y) / ((n * xx - x * x) * (n * yy - y * y)).sqrt()
    }
}
