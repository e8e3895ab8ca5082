//! The counts and sums behind every finding.

use super::Sum;
use crate::plan::Id;
use crate::plugins;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

pub const MONTHS: usize = 12;
pub const HOURS: usize = 24;
/// Speeds are kept for the Weibull fit in units of this part of a metre a second.
pub const SPEED_UNITS: f64 = 10_000.0;

pub type Reasons = BTreeMap<String, u64>;

/// Which operations of a plan are counted, and into what.
#[derive(Clone)]
pub struct Layout {
    /// Direction sectors as counted. Calm and variable winds follow them.
    pub sectors: usize,
    pub speed_edges: Vec<f64>,
    pub classes: usize,
    pub month: Id,
    pub hour: Id,
    /// The sector and the speed.
    pub wind: Option<(Id, Id)>,
    pub class: Option<Id>,
    /// What a record needs to count as used.
    pub key: Id,
    pub mixing_height: Option<Id>,
    pub temperature: Option<Id>,
    /// The values of the indices that have one.
    pub values: Vec<Id>,
    pub inputs: Vec<Id>,
    pub warnings: Vec<(String, Id)>,
    pub count: Arc<plugins::Function>,
}

impl Layout {
    pub fn bins(&self) -> usize {
        self.speed_edges.len() + 1
    }

    /// The cells of one month's table. The last class is "none", so that every wind is in it.
    pub fn cells(&self) -> usize {
        (self.sectors + 2) * self.bins() * (self.classes + 1)
    }

    pub fn roots(&self) -> Vec<Id> {
        let (sector, speed) = self.wind.unzip();
        let single = [sector, speed, self.class, self.mixing_height, self.temperature].into_iter().flatten();
        let lists =
            self.values.iter().chain(&self.inputs).chain(self.warnings.iter().map(|(_, id)| id)).copied();
        [self.month, self.hour, self.key].into_iter().chain(single).chain(lists).collect()
    }
}

/// The sums of one result in groups, and why records had none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Grouped {
    pub sums: Vec<Sum>,
    pub missing: Reasons,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub read: u64,
    pub dropped: Reasons,
    /// Values that were supplied and could not be taken.
    pub rejected: Reasons,
    pub warned: Reasons,
    /// `[month][sector][speed bin][class]`.
    pub joint: Vec<u64>,
    /// Used records, `[month][hour][class]`. Without a scheme there is one class.
    pub used: Vec<u64>,
    /// `[month][sector]`.
    pub speed_by_sector: Vec<Sum>,
    /// `[month][hour]`.
    pub speed_by_hour: Vec<Sum>,
    pub speed_by_class: Vec<Sum>,
    /// How often each speed occurred, calms apart.
    pub speeds: BTreeMap<u32, u64>,
    /// `[month][hour]`.
    pub mixing: Grouped,
    pub mixing_by_class: Vec<Sum>,
    /// `[month][hour]`.
    pub temperature: Vec<Sum>,
    /// By sector, then calm, variable and no wind.
    pub values: Vec<Grouped>,
}

fn merge_counts<K: Ord + Clone>(into: &mut BTreeMap<K, u64>, from: &BTreeMap<K, u64>) {
    from.iter().for_each(|(key, count)| *into.entry(key.clone()).or_default() += count);
}

impl Tally {
    pub fn new(layout: &Layout) -> Tally {
        let sums = |count: usize| vec![Sum::default(); count];
        Tally {
            read: 0,
            dropped: Reasons::new(),
            rejected: Reasons::new(),
            warned: Reasons::new(),
            joint: vec![0; MONTHS * layout.cells()],
            used: vec![0; MONTHS * HOURS * layout.classes.max(1)],
            speed_by_sector: sums(MONTHS * (layout.sectors + 2)),
            speed_by_hour: sums(MONTHS * HOURS),
            speed_by_class: sums(layout.classes),
            speeds: BTreeMap::new(),
            mixing: Grouped { sums: sums(MONTHS * HOURS), ..Grouped::default() },
            mixing_by_class: sums(layout.classes),
            temperature: sums(MONTHS * HOURS),
            values: vec![
                Grouped { sums: sums(layout.sectors + 3), ..Grouped::default() };
                layout.values.len()
            ],
        }
    }

    pub fn sums(&self) -> impl Iterator<Item = &Vec<Sum>> {
        let fixed = [
            &self.speed_by_sector,
            &self.speed_by_hour,
            &self.speed_by_class,
            &self.mixing.sums,
            &self.mixing_by_class,
            &self.temperature,
        ];
        fixed.into_iter().chain(self.values.iter().map(|value| &value.sums))
    }

    pub fn sums_mut(&mut self) -> impl Iterator<Item = &mut Vec<Sum>> {
        let fixed = [
            &mut self.speed_by_sector,
            &mut self.speed_by_hour,
            &mut self.speed_by_class,
            &mut self.mixing.sums,
            &mut self.mixing_by_class,
            &mut self.temperature,
        ];
        fixed.into_iter().chain(self.values.iter_mut().map(|value| &mut value.sums))
    }

    pub fn shape(&self) -> Vec<usize> {
        [self.joint.len(), self.used.len()].into_iter().chain(self.sums().map(Vec::len)).collect()
    }

    pub fn merge(&mut self, other: &Tally) {
        self.read += other.read;
        for (into, from) in [
            (&mut self.dropped, &other.dropped),
            (&mut self.rejected, &other.rejected),
            (&mut self.warned, &other.warned),
        ] {
            merge_counts(into, from);
        }
        merge_counts(&mut self.speeds, &other.speeds);
        merge_counts(&mut self.mixing.missing, &other.mixing.missing);
        self.values
            .iter_mut()
            .zip(&other.values)
            .for_each(|(into, from)| merge_counts(&mut into.missing, &from.missing));
        self.joint
            .iter_mut()
            .chain(&mut self.used)
            .zip(other.joint.iter().chain(&other.used))
            .for_each(|(into, from)| *into += from);
        self.sums_mut().flatten().zip(other.sums().flatten()).for_each(|(into, from)| into.merge(from));
    }
}
