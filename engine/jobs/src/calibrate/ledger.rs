//! What every calibration has at hand, and what it says of its data and its fit.

use super::settings::CalibrationSettings;
use super::toml::{number, one_line, quoted};
use crate::preparer::Preparer;
use crate::station::Prepared;
use pasquill::findings::{Provenance, Station};
use pasquill::{Error, Result};
use pasquill_analysis::findings::Worded;
use pasquill_base::notice::codes::directions_in_tens;
use pasquill_base::{Caller, Notice, Raise, names, notice, time};
use std::fmt::Display;

pub struct Calibrator<'a> {
    pub preparer: Preparer<'a>,
    pub settings: CalibrationSettings,
    pub provenance: Provenance,
    pub ledger: Ledger,
}

#[derive(Default)]
pub struct Ledger {
    /// The lines of `[calibration]`.
    pub entries: Vec<String>,
    pub findings: Vec<Notice>,
    pub warnings: Vec<Notice>,
}

impl Ledger {
    pub fn enter(&mut self, key: &str, value: impl Display) {
        self.entries.push(format!("{key} = {value}"));
    }

    /// Passes on an analysis's warnings, but for the one about sectors. A yearbook's rose has that bias too, and the
    /// other fits do not depend on it.
    pub fn warn_as(&mut self, findings: &Station) {
        self.warnings.extend(
            findings
                .remarks()
                .warnings
                .into_iter()
                .filter(|warning| !warning.is(directions_in_tens::TEMPLATE)),
        );
    }

    /// Records a measure of the fit to four digits, with what it means.
    pub fn score(&mut self, key: &str, value: f64, meaning: Notice) {
        let value = number(format!("{value:.3e}").parse().unwrap_or(value));
        let key = key.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        self.enter(&key, format!("{value}  # {}", one_line(&meaning.english(Caller::Command))));
        self.findings.push(notice!(scored, meaning, value));
    }
}

impl Calibrator<'_> {
    pub fn one_station(&mut self, job: &str) -> Result<Prepared> {
        self.preparer.read_one(job, &mut self.provenance)
    }

    /// Records the period and size of the data that a fit rests on, or refuses too few.
    pub fn rests_on(&mut self, times: &[f64], what: &str) -> Result<()> {
        let fewest = self.settings.fewest_records;
        let count = times.len();
        if (count as f64) < fewest.max(1.0) {
            return Err(Error::input(notice!(too_few_records, count, what, fewest)));
        }
        let from = time::format(times[0]);
        let to = time::format(times[count - 1]);
        self.ledger.enter("from", quoted(&from));
        self.ledger.enter("to", quoted(&to));
        self.ledger.enter("records", count);
        self.ledger.findings.push(notice!(rests_on, count, from, to));
        Ok(())
    }
}

/// The wanted rows of a column of the data that the user names.
pub fn measured<'s>(station: &'s Prepared, wanted: &str) -> Result<&'s [f64]> {
    let bare = wanted.split(['(', '[']).next().unwrap_or(wanted);
    for spelling in [bare.to_owned(), format!("file_{bare}")] {
        if let Some((_, values)) =
            station.batch.columns.iter().find(|(name, _)| names::loose(name) == names::loose(&spelling))
        {
            return Ok(&values[station.wanted.clone()]);
        }
    }
    let help = names::suggest(wanted, station.batch.names());
    Err(Error::missing(notice!(no_numeric_column, wanted)).with_help(help))
}
