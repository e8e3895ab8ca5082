//! What is added to an estimate from a climate file, which [`Engine::estimate`] makes.

use crate::output::Staging;
use crate::{Output, Stack, dilution};
use pasquill::climate::Estimate;
use pasquill::{Engine, Options, Result};

/// Adds the long-term dilution around a stack.
///
/// # Errors
/// If the estimate has no joint table, or the model has a fault.
pub fn add_dilution(
    engine: &Engine,
    options: &Options,
    stack: &Stack,
    estimate: &mut Estimate,
) -> Result<()> {
    dilution::of_estimate(engine, options, stack, estimate).map(|map| estimate.dilution = Some(map))
}

/// Writes an estimate's summary, tables and report.
///
/// # Errors
/// If a file cannot be written. Earlier output is then untouched.
pub fn write_estimate(engine: &Engine, estimate: &Estimate, output: &Output) -> Result<()> {
    let staging = Staging::new(engine, output)?;
    staging.add_estimate(estimate)?;
    staging.commit()
}
