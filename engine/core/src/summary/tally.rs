//! The counts and sums behind every finding.

use super::Sum;
use crate::error::Result;
use crate::plan::{Block, Graph, Id, Reason};
use crate::{missing, plugins};
use rustc_hash::FxHashMap;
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

    fn sums(&self) -> impl Iterator<Item = &Vec<Sum>> {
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
        let fixed = [
            &mut self.speed_by_sector,
            &mut self.speed_by_hour,
            &mut self.speed_by_class,
            &mut self.mixing.sums,
            &mut self.mixing_by_class,
            &mut self.temperature,
        ];
        let sums = fixed.into_iter().chain(self.values.iter_mut().map(|value| &mut value.sums));
        sums.flatten().zip(other.sums().flatten()).for_each(|(into, from)| into.merge(from));
    }
}

/// Which list of reasons a missing value goes to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Loss {
    Record,
    Input,
    MixingHeight,
    Value(usize),
}

/// One thread's tally, with what is quicker to hold in another form while counting.
pub struct Counter {
    tally: Tally,
    speeds: FxHashMap<u32, u64>,
    reasons: FxHashMap<(Loss, Reason), u64>,
    /// Each row's `[month][hour]`, sector and class, as indices.
    places: [Vec<u32>; 3],
    classes: Vec<f64>,
    table: Vec<f64>,
}

/// Adds each value to the sum of its row's group. Rows with no value or no such group are passed over.
fn add_by(sums: &mut [Sum], groups: impl Iterator<Item = u32>, values: &[f64]) {
    for (group, &value) in groups.zip(values) {
        if let Some(sum) = sums.get_mut(group as usize).filter(|_| value.is_finite()) {
            sum.add(value);
        }
    }
}

impl Counter {
    pub fn new(layout: &Layout) -> Counter {
        let (speeds, reasons, places, classes) = Default::default();
        Counter {
            tally: Tally::new(layout),
            speeds,
            reasons,
            places,
            classes,
            table: vec![0.0; layout.cells()],
        }
    }

    fn explain(&mut self, block: &Block, id: Id, loss: Loss, is_lost: impl Fn(f64) -> bool) {
        let values = block.get(id);
        // Most blocks lose nothing, and this form of the test vectorises.
        if values.iter().fold(false, |any, value| any | value.is_nan()) {
            for (row, _) in values.iter().enumerate().filter(|(_, value)| is_lost(**value)) {
                *self.reasons.entry((loss, block.reason(id, row))).or_default() += 1;
            }
        }
    }

    pub fn add(&mut self, layout: &Layout, block: &Block) -> Result<()> {
        self.explain(block, layout.key, Loss::Record, f64::is_nan);
        layout.inputs.iter().for_each(|id| self.explain(block, *id, Loss::Input, missing::is_bad));
        layout.mixing_height.iter().for_each(|id| self.explain(block, *id, Loss::MixingHeight, f64::is_nan));
        layout
            .values
            .iter()
            .enumerate()
            .for_each(|(index, id)| self.explain(block, *id, Loss::Value(index), f64::is_nan));

        let Counter { tally, places: [times, sectors, classes], .. } = self;
        let (rows, months) = (block.rows.len(), block.get(layout.month));
        let indices = |into: &mut Vec<u32>, id: Option<Id>, none: usize| {
            into.clear();
            into.extend(
                id.iter()
                    .flat_map(|id| block.get(*id))
                    .map(|x| if x.is_nan() { none as u32 } else { *x as i32 as u32 }),
            );
            into.resize(rows, none as u32);
        };
        indices(sectors, layout.wind.map(|(sector, _)| sector), layout.sectors + 2);
        indices(classes, layout.class, layout.classes);
        times.clear();
        times.extend(
            months
                .iter()
                .zip(block.get(layout.hour))
                .map(|(month, hour)| ((month - 1.0) * HOURS as f64 + hour) as i32 as u32),
        );
        let by_time = || times.iter().copied();

        tally.read += rows as u64;
        for ((time, class), key) in times.iter().zip(&*classes).zip(block.get(layout.key)) {
            if let Some(count) = tally
                .used
                .get_mut(*time as usize * layout.classes.max(1) + *class as usize)
                .filter(|_| !key.is_nan())
            {
                *count += 1;
            }
        }
        if let Some(id) = layout.temperature {
            add_by(&mut tally.temperature, by_time(), block.get(id));
        }
        if let Some(id) = layout.mixing_height {
            add_by(&mut tally.mixing.sums, by_time(), block.get(id));
            add_by(&mut tally.mixing_by_class, classes.iter().copied(), block.get(id));
        }
        for (value, id) in tally.values.iter_mut().zip(&layout.values) {
            add_by(&mut value.sums, sectors.iter().copied(), block.get(*id));
        }
        for (message, id) in &layout.warnings {
            let count = block.get(*id).iter().filter(|holds| **holds == 1.0).count() as u64;
            if count > 0 {
                *tally.warned.entry(message.clone()).or_default() += count;
            }
        }
        layout.wind.map_or(Ok(()), |(sector, speed)| {
            self.add_wind(layout, months, block.get(sector), block.get(speed))
        })
    }

    fn add_wind(
        &mut self,
        layout: &Layout,
        months: &[f64],
        sector_column: &[f64],
        speeds: &[f64],
    ) -> Result<()> {
        let Counter { tally, places: [times, sectors, classes], .. } = self;
        let (calm, none) = (layout.sectors as u32, layout.sectors as u32 + 2);
        let with_wind = |group: fn(u32, u32, u32) -> u32| {
            times
                .iter()
                .zip(&*sectors)
                .map(move |(&time, &sector)| if sector < none { group(time, sector, none) } else { u32::MAX })
        };
        add_by(&mut tally.speed_by_hour, with_wind(|time, _, _| time), speeds);
        add_by(
            &mut tally.speed_by_sector,
            with_wind(|time, sector, width| time / HOURS as u32 * width + sector),
            speeds,
        );
        add_by(&mut tally.speed_by_class, classes.iter().copied(), speeds);
        for (_, speed) in sectors.iter().zip(speeds).filter(|(sector, _)| **sector != calm && **sector < none)
        {
            *self.speeds.entry((speed * SPEED_UNITS + 0.5) as u32).or_default() += 1;
        }
        self.classes.clear();
        self.classes.extend(classes.iter().map(|class| f64::from(*class)));
        let mut start = 0;
        for run in months.chunk_by(|a, b| a == b) {
            let rows = start..start + run.len();
            start = rows.end;
            let inputs = [sector_column, speeds, &self.classes].map(|column| &column[rows.clone()]);
            layout.count.call(
                &inputs,
                &[&layout.speed_edges, &[layout.classes as f64 + 1.0]],
                &mut [&mut self.table],
            )?;
            let month = &mut tally.joint[(run[0] as usize).saturating_sub(1) * layout.cells()..];
            month.iter_mut().zip(&self.table).for_each(|(total, count)| *total += u64::from(*count as u32));
        }
        Ok(())
    }

    pub fn finish(self, graph: &Graph) -> Tally {
        let mut tally = self.tally;
        tally.speeds.extend(self.speeds);
        for ((loss, reason), count) in self.reasons {
            let reasons = match loss {
                Loss::Record => &mut tally.dropped,
                Loss::Input => &mut tally.rejected,
                Loss::MixingHeight => &mut tally.mixing.missing,
                Loss::Value(index) => &mut tally.values[index].missing,
            };
            *reasons.entry(reason.text(graph)).or_default() += count;
        }
        tally
    }
}
