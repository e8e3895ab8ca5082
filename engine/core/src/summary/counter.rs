//! Counting blocks of results into a tally.

use super::sum::{Sums, Terms};
use super::tally::{HOURS, Layout, SPEED_UNITS, Tally};
use crate::error::Result;
use crate::plan::{Block, Graph, Id, Reason};
use crate::{math, missing};
use rustc_hash::FxHashMap;

/// A tenth of a metre a second.
const TENTH: u32 = SPEED_UNITS as u32 / 10;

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
    /// How often each speed in whole tenths occurred, as most are, and each other speed.
    tenths: [u64; 256],
    speeds: FxHashMap<u32, u64>,
    reasons: FxHashMap<(Loss, Reason), u64>,
    /// In the order of [`Tally::sums`].
    sums: Vec<Sums>,
    /// Each row's `[month][hour]`, sector and class as indices, and room for one more such column.
    places: [Vec<u32>; 4],
    terms: Terms,
    classes: Vec<f64>,
    table: Vec<f64>,
}

/// Fills a column of indices from two others.
#[inline(always)]
fn combine<'a>(into: &'a mut Vec<u32>, a: &[u32], b: &[u32], index: impl Fn(u32, u32) -> u32) -> &'a [u32] {
    into.resize(a.len(), 0);
    for ((into, a), b) in into.iter_mut().zip(a).zip(b) {
        *into = index(*a, *b);
    }
    into
}

impl Counter {
    pub fn new(layout: &Layout) -> Counter {
        let (speeds, reasons, places, terms, classes) = Default::default();
        let tally = Tally::new(layout);
        Counter {
            sums: tally.sums().map(|sums| Sums::new(sums.len())).collect(),
            tally,
            tenths: [0; 256],
            speeds,
            reasons,
            places,
            terms,
            classes,
            table: vec![0.0; layout.cells()],
        }
    }

    #[inline(always)]
    fn explain(&mut self, block: &Block, id: Id, loss: Loss, is_lost: impl Fn(f64) -> bool) {
        let values = block.get(id);
        if math::any(values.iter(), |value| value.is_nan()) {
            for (row, _) in values.iter().enumerate().filter(|(_, value)| is_lost(**value)) {
                *self.reasons.entry((loss, block.reason(id, row))).or_default() += 1;
            }
        }
    }

    pub fn add(&mut self, layout: &Layout, block: &Block) -> Result<()> {
        math::widely(
            #[inline(always)]
            || self.count(layout, block),
        )
    }

    #[inline(always)]
    fn count(&mut self, layout: &Layout, block: &Block) -> Result<()> {
        self.explain(block, layout.key, Loss::Record, f64::is_nan);
        layout.inputs.iter().for_each(|id| self.explain(block, *id, Loss::Input, missing::is_bad));
        layout.mixing_height.iter().for_each(|id| self.explain(block, *id, Loss::MixingHeight, f64::is_nan));
        layout
            .values
            .iter()
            .enumerate()
            .for_each(|(index, id)| self.explain(block, *id, Loss::Value(index), f64::is_nan));

        let Counter { tally, places: [times, sectors, classes, _], terms, sums, .. } = self;
        let [_, _, _, mixing, mixing_by_class, temperature, values @ ..] = &mut sums[..] else {
            return Ok(());
        };
        let (rows, months) = (block.rows.len(), block.get(layout.month));
        let sector = layout.wind.map(|(sector, _)| sector);
        for (into, id, none) in
            [(&mut *sectors, sector, layout.sectors + 2), (&mut *classes, layout.class, layout.classes)]
        {
            into.resize(rows, none as u32);
            for (into, x) in into.iter_mut().zip(id.map_or(&[][..], |id| block.get(id))) {
                *into = math::index(if x.is_nan() { none as f64 } else { *x });
            }
        }
        times.resize(rows, 0);
        for ((time, month), hour) in times.iter_mut().zip(months).zip(block.get(layout.hour)) {
            *time = math::index((month - 1.0) * HOURS as f64 + hour.floor());
        }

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
            temperature.add(times, terms.of(block.get(id)));
        }
        if let Some(id) = layout.mixing_height {
            let heights = terms.of(block.get(id));
            mixing.add(times, heights);
            mixing_by_class.add(classes, heights);
        }
        for (sums, id) in values.iter_mut().zip(&layout.values) {
            sums.add(sectors, terms.of(block.get(*id)));
        }
        for (message, id) in &layout.warnings {
            let count = block.get(*id).iter().filter(|holds| **holds == 1.0).count() as u64;
            if count > 0 {
                *tally.warned.entry(message.clone()).or_default() += count;
            }
        }
        let Some((sector, speed)) = layout.wind else { return Ok(()) };
        self.add_wind(layout, months, block.get(sector), block.get(speed))
    }

    #[inline(always)]
    fn add_wind(
        &mut self,
        layout: &Layout,
        months: &[f64],
        sector_column: &[f64],
        speeds: &[f64],
    ) -> Result<()> {
        let Counter { tally, places: [times, sectors, classes, room], terms, sums, .. } = self;
        let [by_sector, by_hour, by_class, ..] = &mut sums[..] else { return Ok(()) };
        let (calm, none, terms) = (layout.sectors as u32, layout.sectors as u32 + 2, terms.of(speeds));
        let with_wind = |sector: u32, group: u32| if sector < none { group } else { u32::MAX };
        by_class.add(classes, terms);
        by_hour.add(combine(room, times, sectors, |time, sector| with_wind(sector, time)), terms);
        let month_and_sector = |time: u32, sector| with_wind(sector, time / HOURS as u32 * none + sector);
        by_sector.add(combine(room, times, sectors, month_and_sector), terms);
        for (&sector, speed) in sectors.iter().zip(speeds) {
            let (units, count) =
                (math::index(speed * SPEED_UNITS), u64::from(sector != calm && sector < none));
            match self.tenths.get_mut((units / TENTH) as usize).filter(|_| units.is_multiple_of(TENTH)) {
                Some(all) => *all += count,
                None if count > 0 => *self.speeds.entry(units).or_default() += 1,
                None => {}
            }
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
            month
                .iter_mut()
                .zip(&self.table)
                .for_each(|(total, count)| *total += u64::from(math::index(*count)));
        }
        Ok(())
    }

    pub fn finish(self, graph: &Graph) -> Tally {
        let mut tally = self.tally;
        tally.sums_mut().zip(self.sums).for_each(|(into, sums)| *into = sums.finish());
        tally.speeds.extend(self.speeds);
        tally
            .speeds
            .extend((0..).map(|tenths| tenths * TENTH).zip(self.tenths).filter(|(_, count)| *count > 0));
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
