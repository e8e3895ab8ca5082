//! A region's mixing coefficients, against measured heights.
//!
//! The regional formula is run with every coefficient at one. A class's coefficient is then the slope, through the
//! origin, of the measured heights on those.

use super::fit::{Pair, folds, held_out, root_mean_square};
use super::ledger::{Calibrator, measured};
use super::regression::{self, HeightPair};
use super::toml::{quoted, reference};
use crate::side_by_side::{self, HeightMethods};
use crate::station::{Analysed, Prepared};
use indexmap::IndexMap;
use pasquill::{Error, ErrorKind, Kind, Result, Value};
use pasquill_analysis::compiled::regional_method;
use pasquill_analysis::letters::coefficient_class;
use pasquill_analysis::summary::Feed;
use pasquill_base::{Raise, Structure, notice, short, time};
use pasquill_plan::definition::Definition;
use std::sync::Arc;

const COEFFICIENTS: &str = "mixing_coefficient";

struct Region {
    /// As the new file is to name it.
    name: String,
    definition: Arc<Definition>,
    coefficients: IndexMap<String, f64>,
}

/// One measured height.
#[derive(Clone, Copy)]
struct Measurement {
    row: usize,
    /// Among the classes that have coefficients.
    class: usize,
    /// The regional formula's height with a coefficient of one.
    unit_height: f64,
    height: f64,
}

/// The coefficient of each class, where it has enough measurements.
fn coefficients(all: &[Measurement], classes: usize, fewest: f64) -> Vec<Option<f64>> {
    let mut fitted = Vec::new();
    for class in 0..classes {
        let own = all.iter().filter(|each| each.class == class);
        let products: f64 = own.clone().map(|each| each.unit_height * each.height).sum();
        let squares: f64 = own.clone().map(|each| each.unit_height.powi(2)).sum();
        let count = own.filter(|each| each.unit_height > 0.0).count();
        fitted.push((count as f64 >= fewest).then_some(products / squares));
    }
    fitted
}

fn heights_in_column(
    calibrator: &mut Calibrator,
    station: &Prepared,
    column: Option<&str>,
) -> Result<Vec<f64>> {
    let name = column.unwrap_or("mixing_height");
    let heights = match measured(station, name) {
        Err(error) if column.is_none() => return Err(error.with_help(notice!(name_the_heights))),
        heights => heights?,
    };
    calibrator.ledger.enter("measured", quoted(name));
    let least = calibrator.settings.least_greatest_height;
    let most = calibrator.settings.most_height;
    let greatest = heights.iter().copied().filter(|height| (0.0..=most).contains(height)).reduce(f64::max);
    if greatest.is_some_and(|greatest| greatest < least) {
        return Err(Error::input(notice!(heights_not_in_metres, least)));
    }
    let impossible: Vec<f64> =
        heights.iter().copied().filter(|height| *height < 0.0 || *height > most).collect();
    if let Some(first) = impossible.first() {
        calibrator.ledger.warnings.push(notice!(heights_left_out, count = impossible.len(), first, most));
    }
    Ok(heights.iter().map(|&height| if height > 0.0 && height <= most { height } else { f64::NAN }).collect())
}

/// One for each afternoon.
fn heights_from_soundings(
    calibrator: &mut Calibrator,
    station: &Prepared,
    method: &Arc<Definition>,
) -> Result<Vec<f64>> {
    let settings = station.setup.settings().sounding_comparison()?;
    let all = side_by_side::heights(station, &station.setup, method, &mut calibrator.provenance)?.values;
    let mut heights = vec![f64::NAN; all.len()];
    for row in side_by_side::rows_at(station.times(), settings.afternoon_hour, settings.within_hours) {
        heights[row] = all[row];
    }
    calibrator.ledger.enter(
        "measured",
        quoted(&format!("{} at {}:00", settings.sounding_method, settings.afternoon_hour)),
    );
    Ok(heights)
}

/// The region that is named or, failing that, every shipped one.
fn regions(calibrator: &Calibrator) -> Result<Vec<Region>> {
    let setup = &calibrator.preparer.setup;
    let mut names = Vec::from_iter(calibrator.preparer.request.options.region.clone());
    if names.is_empty() {
        let shipped = setup
            .catalog()
            .library()
            .visible()
            .into_iter()
            .rev()
            .filter(|file| file.shipped && file.kind == Some(Kind::Region));
        names = shipped.map(|file| file.name().to_owned()).collect();
    }
    let mut regions = Vec::new();
    for name in names {
        let definition = setup.definition(&name, Some(Kind::Region))?;
        let Some(table) = definition.parameter(COEFFICIENTS) else {
            return Err(Error::input(notice!(region_lacks, name, parameter = COEFFICIENTS)));
        };
        let coefficients = table
            .entries()
            .iter()
            .filter_map(|(class, value)| Some((class.clone(), value.as_number()?)))
            .collect();
        regions.push(Region { name, definition, coefficients });
    }
    Ok(regions)
}

fn with_unit_coefficients(station: &Prepared, region: &Region) -> Result<Analysed> {
    let ones = Value::Table(region.coefficients.keys().map(|class| (class.clone(), 1.0.into())).collect());
    let setup = station.setup.clone().with_region(&region.definition)?.fixing(COEFFICIENTS, ones)?;
    let method = regional_method(&setup)?;
    station.analyse(&setup.with_mixing_height(Some(method)).without_default_indices())
}

fn measurements(analysed: &Analysed, classes: &[&String], heights: &[f64]) -> Result<Vec<Measurement>> {
    let (Some(labels), Some(units)) =
        (analysed.records.get("stability"), analysed.records.get("mixing_height"))
    else {
        return Err(Error::input(notice!(no_classes_to_calibrate)));
    };
    let mut places = Vec::new();
    for label in &labels.labels {
        let whole = coefficient_class(analysed.analysis.setup(), label)?;
        places.push(classes.iter().position(|class| **class == whole));
    }
    let mut all = Vec::new();
    for (row, (&height, &unit_height)) in heights.iter().zip(&units.values).enumerate() {
        if labels.label(row).is_some()
            && (height + unit_height).is_finite()
            && let Some(class) = places[labels.values[row] as usize]
        {
            all.push(Measurement { row, class, unit_height, height });
        }
    }
    Ok(all)
}

/// Scores the fit and each region as it stands. Gives the region that does best, which the new one is to extend.
fn score<'r>(
    calibrator: &mut Calibrator,
    regions: &'r [Region],
    classes: &[&String],
    all: &[Measurement],
    folds: &[usize],
) -> &'r Region {
    let of_region = |region: &Region, each: &Measurement| {
        region.coefficients.get(classes[each.class]).copied().unwrap_or(f64::NAN)
    };
    let miss = |coefficient: f64, each: &Measurement| coefficient * each.unit_height - each.height;
    let errors: Vec<f64> = regions
        .iter()
        .map(|region| root_mean_square(all.iter().map(|each| miss(of_region(region, each), each))))
        .collect();
    let best =
        &regions[(0..errors.len()).min_by(|a, b| errors[*a].total_cmp(&errors[*b])).unwrap_or_default()];
    let fewest = calibrator.settings.fewest_in_class;
    let misses = held_out(
        all,
        folds,
        |others| coefficients(others, classes.len(), fewest),
        |fitted, each| miss(fitted[each.class].unwrap_or(of_region(best, &each)), &each),
    );
    let ledger = &mut calibrator.ledger;
    ledger.score("rmse_regional_calibrated", root_mean_square(misses), notice!(error_calibrated));
    for (Region { name, .. }, error) in regions.iter().zip(errors) {
        ledger.score(&format!("rmse_regional_{name}"), error, notice!(error_with_region, shipped = name));
    }
    best
}

fn surface_regression(
    calibrator: &mut Calibrator,
    station: &Prepared,
    method: &Arc<Definition>,
    all: &[Measurement],
    folds: &[usize],
) -> Result<String> {
    let surface = match side_by_side::heights(station, &station.setup, method, &mut calibrator.provenance) {
        Err(error) if error.kind() == ErrorKind::Missing => Vec::new(),
        heights => heights?.values,
    };
    let mut pairs = Vec::new();
    for (each, &fold) in all.iter().zip(folds) {
        if let Some(&x) = surface.get(each.row).filter(|height| !height.is_nan()) {
            pairs.push(HeightPair {
                month: time::month(station.times()[each.row]) - 1,
                pair: Pair { x, y: each.height },
                fold,
            });
        }
    }
    Ok(regression::fit(calibrator, method.name(), &pairs))
}

fn coefficient_table(calibrator: &mut Calibrator, classes: &[&String], all: &[Measurement]) -> String {
    let mut toml = format!(
        "\n# By class: a for A to D, b for E and F. Least squares through the origin.\n[parameters.{COEFFICIENTS}]\n"
    );
    let fitted = coefficients(all, classes.len(), calibrator.settings.fewest_in_class);
    for (index, (class, fitted)) in classes.iter().zip(fitted).enumerate() {
        let count = all.iter().filter(|each| each.class == index).count();
        toml += &match fitted {
            Some(coefficient) => format!("{class} = {}  # {count} records\n", short(coefficient)),
            None => format!(
                "# {class} is not fitted, since it has only {count} records, and keeps the value of the region extended\n"
            ),
        };
        calibrator.ledger.findings.push(match fitted {
            Some(coefficient) => notice!(class_fitted, class, coefficient = short(coefficient), count),
            None => notice!(class_not_fitted, class, count),
        });
    }
    toml
}

pub fn fit(calibrator: &mut Calibrator, column: Option<&str>) -> Result<String> {
    let mut station = calibrator.one_station("this calibration")?;
    let methods = HeightMethods::of(&station.setup)?;
    let regions = regions(calibrator)?;
    let mut in_use =
        vec![methods.surface.clone(), methods.sounding.clone(), regional_method(&station.setup)?];
    in_use.extend(regions.iter().map(|region| region.definition.clone()));
    station.setup = station.setup.also_using(in_use);
    let heights = if column.is_some() || station.setup.context().soundings.is_empty() {
        heights_in_column(calibrator, &station, column)?
    } else {
        heights_from_soundings(calibrator, &station, &methods.sounding)?
    };
    let first = regions.first().ok_or_else(|| Error::input(notice!(no_region)))?;
    let classes: Vec<&String> = first.coefficients.keys().collect();
    let analysed = with_unit_coefficients(&station, first)?;
    calibrator.ledger.warn_as(&analysed.findings);
    let all = measurements(&analysed, &classes, &heights)?;
    let times: Vec<f64> = all.iter().map(|each| station.times()[each.row]).collect();
    calibrator.rests_on(&times, "both a class and a measured height")?;
    calibrator.ledger.enter("scheme", quoted(&analysed.findings.scheme.unwrap_or_default()));
    let folds = folds(&times, calibrator.settings.folds, calibrator.settings.fold_days);
    let best = score(calibrator, &regions, &classes, &all, &folds);

    let mut toml = String::from(
        "# Use it with --region, and --mixing-height regional or nozaki-corrected.\nformat = 1\nkind = \"region\"\n",
    );
    toml += &format!(
        "title = \"Mixing heights calibrated on local data\"\nextends = {}\n",
        reference(&best.name)
    );
    toml += &surface_regression(calibrator, &station, &methods.surface, &all, &folds)?;
    toml += &coefficient_table(calibrator, &classes, &all);
    Ok(toml)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coefficient_is_the_slope_through_the_origin_of_a_class_with_enough_records() {
        let all = [(0, 1.0, 3.0), (0, 2.0, 1.0), (1, 1.0, 7.0), (1, 0.0, 7.0)]
            .map(|(class, unit_height, height)| Measurement { row: 0, class, unit_height, height });
        assert_eq!(coefficients(&all, 2, 2.0), [Some(1.0), None]);
    }
}
