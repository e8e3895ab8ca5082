//! An index's value for each wind sector.

use crate::error::Result;
use crate::findings::Index;
use crate::load::Definition;
use crate::plan::{Compiler, Context, Plan};
use std::sync::Arc;

/// A wind rose. Frequencies are in percent of all winds, calms included. NaN is unknown.
pub struct SectorStatistics {
    pub frequency: Vec<f64>,
    pub mean_speed: Vec<f64>,
    pub calm_frequency: f64,
    pub station_mean_speed: f64,
}

const OF_ROSE: [&str; 5] =
    ["frequency", "mean_speed", "calm_frequency", "station_mean_speed", "sector_count"];
const OF_VALUES: [&str; 3] = ["value_mean", "value_sum", "value_total"];

#[derive(Clone)]
pub struct SectorIndex {
    pub definition: Arc<Definition>,
    /// Nothing if it has no `sector` step, and its rose is the mean value.
    plan: Option<Plan>,
}

impl SectorIndex {
    /// `unknown` names the statistics that are not to be had.
    pub fn new(context: &Context, definition: &Arc<Definition>, unknown: &[&str]) -> Result<SectorIndex> {
        let mut plan = None;
        if definition.steps.contains_key("sector") {
            let hidden = |name: &str| {
                unknown.contains(&name)
                    || OF_VALUES.contains(&name) && !definition.steps.contains_key("value")
            };
            // A column that is hidden keeps its place under a name that no step has.
            let columns: Vec<String> = OF_ROSE
                .iter()
                .chain(&OF_VALUES)
                .map(|name| if hidden(name) { String::new() } else { (*name).to_owned() })
                .collect();
            let mut for_sectors = (**definition).clone();
            if definition.steps.contains_key("value") {
                for_sectors.requirements.clear();
            }
            let mut compiler = Compiler::new(context, &[Arc::new(for_sectors)], &columns);
            let outcome = compiler.outcome_of(0, "sector").map_err(|stop| compiler.error(0, &stop))?;
            plan = Some(Plan::new(compiler, [("sector".to_owned(), outcome.node)].into())?);
        }
        Ok(SectorIndex { definition: definition.clone(), plan })
    }

    /// `values` are the count and the sum of the index's values in each sector, if it has any.
    pub fn rose(&self, rose: &SectorStatistics, values: &[(f64, f64)]) -> Result<Index> {
        let sectors = rose.frequency.len();
        let each = |f: &dyn Fn(f64, f64) -> f64| {
            (0..sectors)
                .map(|sector| values.get(sector).map_or(f64::NAN, |(count, sum)| f(*count, *sum)))
                .collect::<Vec<_>>()
        };
        let (means, sums) = (each(&|count, sum| sum / count), each(&|_, sum| sum));
        let [calm, station, count, total] =
            [rose.calm_frequency, rose.station_mean_speed, sectors as f64, sums.iter().sum()]
                .map(|x| vec![x; sectors]);
        let by_sector = match &self.plan {
            Some(plan) => {
                plan.evaluate(
                    &[&rose.frequency, &rose.mean_speed, &calm, &station, &count, &means, &sums, &total],
                    &["sector"],
                )?
                .columns
                .remove(0)
                .values
            }
            None => means,
        };
        let Definition { title, unit, higher_is_cleaner, .. } = (*self.definition).clone();
        let by_sector =
            by_sector.into_iter().map(|value| Some(value).filter(|value| value.is_finite())).collect();
        Ok(Index { title, unit, higher_is_cleaner, by_sector, ..Index::default() })
    }
}
