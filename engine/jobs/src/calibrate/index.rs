//! The threshold of a pollution index, against measured concentrations.

use super::fit::{folds, held_out, mean};
use super::ledger::{Calibrator, measured};
use super::toml::{quoted, reference};
use crate::station::{Analysed, Prepared};
use pasquill::{Error, ErrorKind, Kind, Result};
use pasquill_analysis::compiled;
use pasquill_analysis::summary::Feed;
use pasquill_base::{Raise, notice, short};
use pasquill_plan::definition::Definition;
use std::sync::Arc;

/// An index that has a threshold already keeps its value before that in a step of this name.
const RAW: &str = "index";
const THRESHOLD: &str = "threshold";

#[derive(Clone, Copy)]
struct Trial {
    /// The index, with the sign that makes a higher one worse.
    value: f64,
    is_polluted: bool,
}

struct Verdict {
    is_flagged: bool,
    is_polluted: bool,
}

impl Trial {
    fn verdict(self, threshold: f64) -> Verdict {
        Verdict { is_flagged: self.value > threshold, is_polluted: self.is_polluted }
    }
}

/// The share of the polluted records, or of the clean ones, that are flagged.
fn flagged_share(verdicts: &[Verdict], polluted: bool) -> f64 {
    mean(
        verdicts
            .iter()
            .filter(|verdict| verdict.is_polluted == polluted)
            .map(|verdict| verdict.is_flagged.into()),
    )
}

/// Peirce's: the hit rate less the false-alarm rate.
fn skill(verdicts: &[Verdict]) -> f64 {
    flagged_share(verdicts, true) - flagged_share(verdicts, false)
}

/// The threshold with the best skill, midway between two values that occur. NaN if all are equal.
fn best_threshold(trials: &[Trial]) -> f64 {
    let mut worst_first = trials.to_vec();
    worst_first.sort_by(|a, b| b.value.total_cmp(&a.value));
    let polluted = trials.iter().filter(|trial| trial.is_polluted).count() as f64;
    let clean = trials.len() as f64 - polluted;
    let mut skill = 0.0;
    let mut best_skill = f64::NEG_INFINITY;
    let mut best = f64::NAN;
    for [flagged, next] in worst_first.array_windows() {
        skill += if flagged.is_polluted { 1.0 / polluted } else { -1.0 / clean };
        if flagged.value > next.value && skill > best_skill {
            best_skill = skill;
            best = (flagged.value + next.value) / 2.0;
        }
    }
    best
}

fn analyse(station: &Prepared, index: &Arc<Definition>) -> Result<Analysed> {
    station.analyse(&station.setup.clone().with_indices(vec![index.clone()])).map_err(|error| {
        if error.kind() != ErrorKind::Missing || station.setup.site().latitude.is_none() {
            return error;
        }
        error.with_help(notice!(join_for_quantities))
    })
}

/// Each record's index, before any threshold.
fn raw_values(
    station: &Prepared,
    analysed: &Analysed,
    index: &Arc<Definition>,
    name: &str,
) -> Result<Vec<f64>> {
    if !index.has_step(RAW) {
        let column = analysed.records.get(index.name());
        let lacking = || Error::input(notice!(index_has_no_values, name));
        return Ok(column.ok_or_else(lacking)?.values.clone());
    }
    let analysis = &analysed.analysis;
    let setup = analysis.setup().clone().with_mixing_height(analysis.mixing_method().cloned());
    let mut columns = station.filled_columns();
    columns.retain(|column| !index.has_step(column));
    Ok(station.evaluate(&compiled::compile(&setup, index, &columns)?.plan, RAW)?.values)
}

fn percentile(mut values: Vec<f64>, percent: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * (percent / 100.0).clamp(0.0, 1.0)) as usize]
}

fn sign_of(index: &Definition) -> f64 {
    if index.higher_is_cleaner { -1.0 } else { 1.0 }
}

fn score(calibrator: &mut Calibrator, index: &Definition, trials: &[Trial], times: &[f64]) {
    let Calibrator { settings, ledger, .. } = calibrator;
    let folds = folds(times, settings.folds, settings.fold_days);
    let verdicts = held_out(trials, &folds, best_threshold, |threshold, trial| trial.verdict(*threshold));
    ledger.score("hit_rate", flagged_share(&verdicts, true), notice!(hit_rate));
    ledger.score("false_alarm_rate", flagged_share(&verdicts, false), notice!(false_alarm_rate));
    ledger.score("skill", skill(&verdicts), notice!(peirce_skill));
    if index.has_step(RAW)
        && let Some(old) = index.parameter(THRESHOLD).and_then(|old| old.as_number())
    {
        let by_old: Vec<Verdict> = trials.iter().map(|trial| trial.verdict(sign_of(index) * old)).collect();
        ledger.score(
            "skill_uncalibrated",
            skill(&by_old),
            notice!(skill_of_old_threshold, old = old.to_string()),
        );
    }
    if skill(&verdicts) < settings.least_skill {
        ledger.warnings.push(notice!(index_has_no_skill));
    }
}

fn definition(index: &Definition, name: &str, column: &str, threshold: f64) -> String {
    let past = if index.higher_is_cleaner { '<' } else { '>' };
    let mut key = THRESHOLD.to_owned();
    let mut counted = "index values";
    let mut value = format!("if {RAW} {past} {key} {{ {RAW} }} else {{ 0 }}");
    if !index.has_step(RAW) {
        // A threshold that the index itself uses must not be replaced.
        while index.has_step(&key) {
            key.insert_str(0, "fitted_");
        }
        counted = "records";
        value = format!("if inherited_value {past} {key} {{ 1 }} else {{ 0 }}");
    }
    let title = quoted(&format!("Pollution probability, calibrated on {column}"));
    let mut toml = format!("# Use it with --index.\nformat = 1\nkind = \"index\"\ntitle = {title}\n");
    toml += &format!("unit = \"%\"\nhigher_is_cleaner = false\nextends = {}\n\n", reference(name));
    toml += &format!("[parameters]\n{key} = {}\n\n", short(threshold));
    toml += &format!(
        "# Each sector's share of the {counted} that are past the threshold.\n[formula]\nvalue = \"{value}\"\n"
    );
    toml + "sector = \"if value_total > 0 { 100 * value_sum / value_total } else { 0 }\"\n"
}

pub fn fit(calibrator: &mut Calibrator, column: &str, limit: Option<f64>) -> Result<String> {
    let station = calibrator.one_station("this calibration")?;
    let concentrations = measured(&station, column)?;
    let name = calibrator
        .preparer
        .request
        .options
        .indices
        .last()
        .unwrap_or(&calibrator.settings.default_index)
        .clone();
    let index = station.setup.definition(&name, Some(Kind::Index))?;
    let analysed = analyse(&station, &index)?;
    calibrator.ledger.warn_as(&analysed.findings);
    let values = raw_values(&station, &analysed, &index, &name)?;

    let rows: Vec<usize> =
        (0..values.len()).filter(|row| values[*row].is_finite() && concentrations[*row] >= 0.0).collect();
    let times: Vec<f64> = rows.iter().map(|row| station.times()[*row]).collect();
    calibrator.rests_on(&times, "both an index and a concentration")?;
    let limit = limit.unwrap_or_else(|| {
        percentile(
            rows.iter().map(|row| concentrations[*row]).collect(),
            calibrator.settings.polluted_percentile,
        )
    });
    let trials: Vec<Trial> = rows
        .iter()
        .map(|row| Trial { value: sign_of(&index) * values[*row], is_polluted: concentrations[*row] > limit })
        .collect();
    let polluted = trials.iter().filter(|trial| trial.is_polluted).count();
    let fewest = calibrator.settings.fewest_in_class;
    let threshold = sign_of(&index) * best_threshold(&trials);
    if (polluted.min(trials.len() - polluted) as f64) < fewest || threshold.is_nan() {
        return Err(Error::input(notice!(
            too_few_on_a_side,
            polluted,
            count = trials.len(),
            column,
            limit,
            fewest
        )));
    }
    let ledger = &mut calibrator.ledger;
    ledger.enter("scheme", quoted(&analysed.findings.scheme.unwrap_or_default()));
    ledger.enter("measured", quoted(column));
    ledger.enter("limit", short(limit));
    ledger.findings.push(notice!(
        threshold_found,
        threshold = short(threshold),
        column,
        limit = short(limit),
        polluted
    ));
    score(calibrator, &index, &trials, &times);
    Ok(definition(&index, &name, column, threshold))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_threshold_lies_between_two_values_and_never_within_a_tie() {
        let trials = [(1.0, false), (2.0, false), (4.0, true), (4.0, false), (6.0, true)]
            .map(|(value, is_polluted)| Trial { value, is_polluted });
        assert_eq!(best_threshold(&trials), 3.0);
        assert_eq!(skill(&trials.map(|trial| trial.verdict(3.0))), 1.0 - 1.0 / 3.0);
        assert!(best_threshold(&trials[2..4]).is_nan());
    }
}
