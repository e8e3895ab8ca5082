//! One calibration, from the request to the definition.

use super::ledger::{Calibrator, Ledger};
use super::settings::CalibrationSettings;
use super::toml::{one_line, quoted};
use super::{climate, index, mixing, wind};
use crate::preparer::Preparer;
use crate::request::Request;
use pasquill::findings::Provenance;
use pasquill::{Engine, Result};
use pasquill_analysis::compiled;
use pasquill_analysis::engine::Open;
use pasquill_analysis::setup::Setup;
use pasquill_base::{Caller, Glossary, Notice, SiteField, notice};

/// What to calibrate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Calibration {
    /// A region with a and b by class, and the regression of measured heights on Nozaki's.
    #[non_exhaustive]
    MixingHeight {
        /// The column of measured heights in metres. Without one: `mixing_height`, or else the soundings.
        measured: Option<String>,
    },
    /// A region with the regression of the Weibull shape on the mean speed, over several stations.
    Wind,
    /// An index with the threshold that best tells polluted records from clean ones.
    #[non_exhaustive]
    Index {
        /// The column of concentrations.
        measured: String,
        /// The concentration above which a record is polluted. Without one, the upper quartile.
        limit: Option<f64>,
    },
    /// A climate file with what a yearbook could hold.
    Climate,
}

impl Calibration {
    /// [`Calibration::MixingHeight`].
    pub fn mixing_height(measured: Option<String>) -> Calibration {
        Calibration::MixingHeight { measured }
    }

    /// [`Calibration::Index`].
    pub fn index(measured: String, limit: Option<f64>) -> Calibration {
        Calibration::Index { measured, limit }
    }
}

/// A calibration's result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibrated {
    /// The definition, with its data, period and quality of fit under `[calibration]`.
    pub toml: String,
    /// The quality of fit, a line at a time.
    pub findings: Vec<String>,
    /// Where the data or the fit may mislead.
    pub warnings: Vec<String>,
    glossary: Glossary,
}

/// For the command line's other languages. `Glossary` is no part of the API.
impl AsRef<Glossary> for Calibrated {
    fn as_ref(&self) -> &Glossary {
        &self.glossary
    }
}

/// Fits a definition to the request's files.
///
/// # Errors
/// As for [`run`](crate::run), and if there is too little data to fit.
pub fn calibrate(engine: &Engine, request: &Request, what: &Calibration) -> Result<Calibrated> {
    engine.answer(|| {
        let setup = Setup::new(engine.catalog(), &request.options)?;
        let caller = setup.caller();
        let own = setup.definition("calibration", None)?;
        let settings = CalibrationSettings::read(
            &compiled::compile(&setup.clone().without_methods(), &own, &[])?.settings,
        )?;
        let preparer = Preparer::new(setup.also_using([own.clone()]), request)?;
        let mut provenance = preparer.provenance.clone();
        // How the fit was made is no condition of its use.
        provenance.overrides.retain(|name, _| !own.has_step(name));
        let mut calibrator = Calibrator { preparer, settings, provenance, ledger: Ledger::default() };
        let mut toml = match what {
            Calibration::MixingHeight { measured } => mixing::fit(&mut calibrator, measured.as_deref())?,
            Calibration::Wind => wind::fit(&mut calibrator)?,
            Calibration::Index { measured, limit } => index::fit(&mut calibrator, measured, *limit)?,
            Calibration::Climate => climate::fit(&mut calibrator, engine)?,
        };
        let Calibrator { provenance, mut ledger, .. } = calibrator;
        request.refuse_doubts(ledger.warnings.iter().cloned())?;
        if matches!(what, Calibration::MixingHeight { .. } | Calibration::Index { .. })
            && let Some(condition) = condition(&provenance, caller)
        {
            toml.insert_str(0, &format!("# Note: {}.\n", one_line(&condition.english(caller))));
            ledger.warnings.push(condition);
        }
        let mut glossary = Glossary::new(caller);
        let warnings = glossary.word_all(&ledger.warnings);
        toml += &record(&provenance, &ledger.entries, &warnings);
        let findings = glossary.word_all(&ledger.findings);
        Ok(Calibrated { toml, findings, warnings, glossary })
    })
}

/// The parameters that were set, which the fit depends on and the new file does not hold.
fn condition(provenance: &Provenance, caller: Caller) -> Option<Notice> {
    let mut settings = Vec::new();
    for (name, value) in provenance.overrides.iter().filter(|(name, _)| SiteField::named(name).is_none()) {
        settings.push(notice!(one_setting, name, value = value.to_string()).english(caller));
    }
    if settings.is_empty() {
        return None;
    }
    Some(notice!(fit_holds_only_with, settings = settings.join(" ")))
}

/// The table `[calibration]`.
fn record(provenance: &Provenance, entries: &[String], warnings: &[String]) -> String {
    let mut toml = String::from("\n# Where this comes from. Nothing below has any effect.\n[calibration]\n");
    toml += &format!("pasquill = {}\n{}\ndata = [\n", quoted(&provenance.version), entries.join("\n"));
    for input in &provenance.inputs {
        toml += &format!("  {{ file = {}, sha256 = {} }},\n", quoted(&input.name), quoted(&input.sha256));
    }
    let given = provenance.options.iter().chain(&provenance.overrides);
    let options: Vec<String> = given.map(|(name, value)| quoted(&format!("{name} = {value}"))).collect();
    toml += &format!("]\noptions = [{}]\n", options.join(", "));
    if !warnings.is_empty() {
        toml += "warnings = [\n";
        for warning in warnings {
            toml += &format!("  {},\n", quoted(warning));
        }
        toml += "]\n";
    }
    toml
}
