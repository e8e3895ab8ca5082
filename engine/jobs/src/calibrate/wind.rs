//! Xu's regression of the Weibull shape on the mean speed, over several stations.

use super::fit::{Line, Pair, deviation, held_out, mean, root_mean_square};
use super::ledger::Calibrator;
use super::toml::{quoted, reference};
use crate::signs::Signs;
use crate::station::Prepared;
use pasquill::{Error, Options, Result};
use pasquill_analysis::climate::{MethodSettings, compile_methods};
use pasquill_analysis::plugins::PluginCalls;
use pasquill_analysis::setup::Setup;
use pasquill_base::{Raise, Remarks, notice, short};
use pasquill_formats::tidy::{self, ColumnKey, Series};

/// The winds of each station. Files that name no station are taken as one station each.
fn stations(calibrator: &mut Calibrator) -> Result<Vec<Prepared>> {
    let preparer = &calibrator.preparer;
    let mut parts = Vec::new();
    for input in &preparer.request.inputs {
        for part in preparer.read(std::slice::from_ref(input), &mut calibrator.provenance)? {
            let warnings =
                part.batch.remarks.warnings.iter().filter(|warning| warning.is_doubt()).cloned().collect();
            let remarks = Remarks { warnings, ..Remarks::default() };
            let station = part.batch.station.clone().or(Some(input.file.name.clone()));
            let mut series = Series { station, times: part.times().to_vec(), remarks, ..Series::default() };
            for name in ["wind_dir", "wind_speed"] {
                if let Some(values) = part.batch.column(name) {
                    series.columns.insert(ColumnKey::value(name), values[part.wanted.clone()].to_vec());
                }
            }
            parts.push(series);
        }
    }
    let setup = preparer.setup.clone().without_methods();
    let mut stations = Vec::new();
    for mut series in tidy::by_station(parts) {
        tidy::arrange(&mut series, 0.0);
        stations.push(Prepared {
            wanted: 0..series.times.len(),
            batch: series.into_batch(),
            setup: setup.clone(),
            has_only_columns_of_period: false,
            signs: Signs::default(),
            checks: preparer.checks.clone(),
        });
    }
    Ok(stations)
}

/// A station's mean speed and its shape, and its line in the record.
struct StationShape {
    pair: Pair,
    line: String,
}

/// Nothing if it has too few winds, or they do not vary.
fn shape_of(station: &Prepared, name: &str, fewest: f64) -> Result<Option<StationShape>> {
    let analysed = station.analyse(&station.setup).map_err(|error| error.within(name))?;
    // As in `estimate`, the curve is for all the speeds. A fit without the calms would be too narrow.
    let mut speeds =
        analysed.records.get("wind_speed").map(|speeds| speeds.values.clone()).unwrap_or_default();
    speeds.retain(|speed| !speed.is_nan());
    let records = speeds.len();
    let mean = mean(speeds.iter().copied());
    let k = PluginCalls::new(station.setup.catalog()).shape_from_deviation(mean, deviation(&speeds))?;
    let Some(period) = analysed.findings.period.filter(|_| k.is_finite() && records as f64 >= fewest) else {
        return Ok(None);
    };
    let whose =
        format!("station = {}, from = {}, to = {}", quoted(name), quoted(&period.from), quoted(&period.to));
    let line = format!("  {{ {whose}, records = {records}, mean_speed = {mean:.3}, k = {k:.3} }},\n");
    Ok(Some(StationShape { pair: Pair { x: mean, y: k }, line }))
}

fn score(calibrator: &mut Calibrator, pairs: &[Pair], line: Line) -> Result<()> {
    let each_its_own_fold: Vec<usize> = (0..pairs.len()).collect();
    let misses = held_out(pairs, &each_its_own_fold, Line::through, |line, pair| {
        line.map_or(f64::NAN, |line| line.at(pair.x) - pair.y)
    });
    let calibrated = root_mean_square(misses);
    let plain = Setup::new(calibrator.preparer.setup.catalog(), &Options::default())?;
    let xu = MethodSettings::read(&compile_methods(&plain)?.settings)?;
    let uncalibrated = root_mean_square(
        pairs.iter().map(|pair| xu.weibull_k_intercept + xu.weibull_k_slope * pair.x - pair.y),
    );
    let ledger = &mut calibrator.ledger;
    ledger.score("rmse_calibrated", calibrated, notice!(shape_error_calibrated));
    ledger.score("rmse_uncalibrated", uncalibrated, notice!(shape_error_of_xu));
    ledger.score("correlation", line.correlation, notice!(correlation_of_shape));
    if calibrated >= uncalibrated {
        ledger.warnings.push(notice!(line_no_better));
    }
    Ok(())
}

pub fn fit(calibrator: &mut Calibrator) -> Result<String> {
    /// With one left out, two must remain for a line.
    const LEAST_STATIONS: f64 = 3.0;
    let fewest = calibrator.settings.fewest_records;
    let mut pairs = Vec::new();
    let mut lines = String::new();
    for station in stations(calibrator)? {
        let name = station.batch.station.clone().unwrap_or_default();
        match shape_of(&station, &name, fewest)? {
            Some(shape) => {
                pairs.push(shape.pair);
                lines += &shape.line;
            }
            None => calibrator.ledger.warnings.push(notice!(station_left_out, name, fewest)),
        }
    }
    let count = pairs.len();
    let needed = calibrator.settings.fewest_stations.max(LEAST_STATIONS);
    let Some(line) = Line::through(&pairs).filter(|_| count as f64 >= needed) else {
        return Err(Error::input(notice!(too_few_stations, count, fewest, needed)));
    };
    let intercept = short(line.intercept);
    let slope = short(line.slope);
    calibrator.ledger.enter("stations", format!("[\n{lines}]"));
    calibrator.ledger.findings.push(notice!(shape_line, intercept, slope, count));
    score(calibrator, &pairs, line)?;

    let mut toml =
        String::from("# Use it with `pasquill estimate --region`.\nformat = 1\nkind = \"region\"\n");
    toml += "title = \"The Weibull shape calibrated on local stations\"\n";
    if let Some(region) = &calibrator.preparer.request.options.region {
        toml += &format!("extends = {}\n", reference(region));
    }
    toml += "\n# k = intercept + slope × the station's mean speed in m/s, where k is from its mean and deviation, calms included.\n";
    toml += &format!("[parameters]\nweibull_k_intercept = {intercept}\nweibull_k_slope = {slope}\n");
    Ok(toml)
}
