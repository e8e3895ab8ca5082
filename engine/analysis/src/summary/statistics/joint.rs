//! Direction by speed by class, for each month.

use super::counted::{Counted, Found, YEAR, in_months};
use super::counter::{Counter, Rows, Statistic};
use super::layout::{Layout, MONTHS};
use crate::findings::{Count, JointCounts, JointFrequency};
use crate::plugins::PluginCalls;
use crate::summary::tallies::Tallies;
use pasquill_base::Result;
use pasquill_base::vector::vectorised;
use pasquill_plan::graph::Graph;
use pasquill_plan::math;
use pasquill_plan::plugin::Function;
use std::ops::Range;
use std::sync::Arc;

/// `[month][sector][speed bin][class]`. The last class is "none", so that every wind is in it.
const JOINT: &str = "joint";

pub struct JointTable {
    count: Arc<Function>,
}

struct JointCounter {
    count: Arc<Function>,
    joint: Vec<u64>,
    /// The plugin's input and its output.
    classes: Vec<f64>,
    table: Vec<f64>,
}

fn bins(layout: &Layout) -> usize {
    layout.wind_settings.speed_edges.len() + 1
}

/// `[counted sector][speed bin][class]`, over some months.
fn summed(counted: &Counted, months: &[usize]) -> Vec<u64> {
    let joint = counted.tallies.counts.get(JOINT).map_or(&[][..], Vec::as_slice);
    let mut sums = vec![0; joint.len() / MONTHS];
    for month in in_months(joint, months) {
        for (sum, count) in sums.iter_mut().zip(month) {
            *sum += count;
        }
    }
    sums
}

/// `[counted sector][speed bin]`, flat, over some classes. Calm and variable winds follow the sectors.
fn by_counted_sector(layout: &Layout, cells: &[u64], classes: Range<usize>) -> Vec<u64> {
    let mut counts = vec![0; layout.compass.unknown() * bins(layout)];
    for (count, cell) in counts.iter_mut().zip(cells.chunks(layout.classes.len() + 1)) {
        *count = cell[classes.clone()].iter().sum();
    }
    counts
}

fn of_sector<'c>(layout: &Layout, counts: &'c [u64], sector: usize) -> &'c [u64] {
    &counts[sector * bins(layout)..][..bins(layout)]
}

fn shared(layout: &Layout, counts: &[u64]) -> Vec<Vec<f64>> {
    let mut shared = vec![vec![0.0; bins(layout)]; layout.compass.reported];
    for overlap in layout.compass.overlaps() {
        for (total, count) in
            shared[overlap.reported].iter_mut().zip(of_sector(layout, counts, overlap.counted))
        {
            *total += overlap.part * *count as f64;
        }
    }
    shared
}

/// The winds of some months, `[reported sector][speed bin]`, whether or not they have a class.
pub fn winds_in(counted: &Counted, months: &[usize]) -> Vec<Vec<f64>> {
    let layout = counted.layout;
    shared(layout, &by_counted_sector(layout, &summed(counted, months), 0..layout.classes.len() + 1))
}

fn counts_in(counted: &Counted, months: &[usize]) -> JointCounts {
    let layout = counted.layout;
    let by_class = vec![Count(0.0); layout.classes.len()];
    let mut table = JointCounts {
        records: 0,
        counts: vec![vec![by_class; bins(layout)]; layout.compass.reported],
        calm: Vec::new(),
        variable: Vec::new(),
    };
    let cells = summed(counted, months);
    for class in 0..layout.classes.len() {
        let counts = by_counted_sector(layout, &cells, class..class + 1);
        for (cell, count) in table.counts.iter_mut().flatten().zip(shared(layout, &counts).concat()) {
            cell[class] = Count(count);
        }
        table.records += counts.iter().sum::<u64>();
        table.calm.push(of_sector(layout, &counts, layout.compass.calm()).iter().sum());
        table.variable.push(of_sector(layout, &counts, layout.compass.variable()).iter().sum());
    }
    table
}

impl JointTable {
    pub fn new(plugins: &PluginCalls) -> Result<JointTable> {
        Ok(JointTable { count: plugins.count_function()? })
    }
}

impl Statistic for JointTable {
    fn counter(&self, layout: &Layout) -> Box<dyn Counter> {
        let cells = layout.compass.unknown() * bins(layout) * (layout.classes.len() + 1);
        Box::new(JointCounter {
            count: self.count.clone(),
            joint: vec![0; MONTHS * cells],
            classes: Vec::new(),
            table: vec![0.0; cells],
        })
    }

    fn finish(&self, counted: &Counted, found: &mut Found) -> Result<()> {
        let layout = counted.layout;
        if layout.wind.is_none() || layout.class.is_none() {
            return Ok(());
        }
        let year = counts_in(counted, &YEAR);
        let mut by_season = counted.by_season(|months| counts_in(counted, months));
        by_season.retain(|_, season| season.records > 0);
        found.station.joint_frequency = Some(JointFrequency {
            classes: layout.classes.clone(),
            speed_edges: layout.wind_settings.speed_edges.clone(),
            counts: year.counts,
            calm: year.calm,
            variable: year.variable,
            by_season,
        });
        Ok(())
    }
}

impl JointCounter {
    #[inline(always)]
    fn count(&mut self, rows: &Rows) -> Result<()> {
        let Rows { layout, block, .. } = *rows;
        let Some(wind) = &layout.wind else { return Ok(()) };
        self.classes.clear();
        self.classes.extend(rows.classes.iter().map(|class| f64::from(*class)));
        let columns = [block.get(wind.sector.id), block.get(wind.speed.id), &self.classes];
        let parameters = [&layout.wind_settings.speed_edges[..], &[layout.classes.len() as f64 + 1.0]];
        let mut start = 0;
        for month in block.get(layout.month).chunk_by(|a, b| a == b) {
            let inputs = columns.map(|column| &column[start..start + month.len()]);
            self.count.call(&inputs, &parameters, &mut [&mut self.table])?;
            let offset = (month[0] as usize).saturating_sub(1) * self.table.len();
            for (total, count) in self.joint.get_mut(offset..).unwrap_or_default().iter_mut().zip(&self.table)
            {
                *total += u64::from(math::index(*count));
            }
            start += month.len();
        }
        Ok(())
    }
}

impl Counter for JointCounter {
    fn add(&mut self, rows: &Rows) -> Result<()> {
        vectorised(
            #[inline(always)]
            || self.count(rows),
        )
    }

    fn finish(self: Box<Self>, _: &Graph, tallies: &mut Tallies) {
        tallies.counts.insert(JOINT.into(), self.joint);
    }
}
