//! Mixing heights from surface data beside those from soundings, by month, as in Ma's table 1.

use crate::station::{Prepared, Remarks};
use pasquill::findings::{MixingComparison, Provenance};
use pasquill::internal::{self, Settings, time};
use pasquill::{Engine, ErrorKind, Result};
use std::collections::BTreeMap;

/// Each day's record that is nearest to an hour and within the allowed time of it.
pub fn rows_at(times: &[f64], hour: f64, settings: &Settings) -> Result<Vec<usize>> {
    let within = settings.number("sounding_comparison.within_hours")?;
    let off = |row: usize| (times[row].rem_euclid(time::DAY) / time::HOUR - hour).abs();
    let mut days: BTreeMap<i64, usize> = BTreeMap::new();
    for row in (0..times.len()).filter(|row| off(*row) <= within) {
        let best = days.entry((times[row] / time::DAY).floor() as i64).or_insert(row);
        *best = if off(row) < off(*best) { row } else { *best };
    }
    Ok(days.into_values().collect())
}

/// Each record's height by a method, and why it has none.
pub fn heights(
    engine: &Engine,
    station: &Prepared,
    method: &str,
    provenance: &mut Provenance,
) -> Result<(Vec<f64>, Vec<Option<String>>)> {
    let mut options = station.options.clone();
    options.mixing_height = Some(method.to_owned());
    options.indices.clear();
    // A parameter that was set for another method is no fault here.
    let (own, base) = (internal::definition(engine, method, None)?, internal::base(engine)?);
    let scheme =
        options.scheme.as_deref().map(|scheme| internal::definition(engine, scheme, None)).transpose()?;
    options.set.retain(|(key, _)| {
        key.split('.').any(|name| {
            [&own, &base]
                .into_iter()
                .chain(&scheme)
                .any(|d| d.steps.contains_key(name) || d.quantities.contains_key(name))
        })
    });
    let analysis = station.analysis(engine, &options, false)?;
    provenance.absorb(analysis.provenance());
    station.with_columns(analysis.plan().columns(), |columns| {
        let heights = analysis.plan().evaluate(columns, &["mixing_height"])?.columns.remove(0).values;
        Ok((heights, internal::reasons(analysis.plan(), columns, "mixing_height")?))
    })
}

pub fn compare(
    engine: &Engine,
    station: &Prepared,
    provenance: &mut Provenance,
    remarks: &mut Remarks,
) -> Result<Option<MixingComparison>> {
    let settings = internal::settings(engine, &station.options)?;
    let mut found = MixingComparison::default();
    // A method of the user's that needs no soundings is the one to set beside them.
    let named = station
        .options
        .mixing_height
        .as_deref()
        .map(|name| Ok::<_, pasquill::Error>((name, internal::definition(engine, name, None)?)))
        .transpose()?;
    let named = named.filter(|(_, method)| !method.uses_soundings());
    let surface_method =
        named.as_ref().map_or(settings.text("sounding_comparison.surface")?, |(name, _)| name);
    found.surface_method = named.as_ref().map_or(surface_method, |(_, method)| method.name()).to_owned();
    (found.sounding_method, found.hours) = (
        settings.text("sounding_comparison.sounding")?.to_owned(),
        settings.pair("sounding_comparison.hours")?,
    );
    let mut by = |method: &str| match heights(engine, station, method, provenance) {
        Err(error) if matches!(error.kind(), ErrorKind::Missing | ErrorKind::Input) => {
            remarks.notes.insert(format!(
                "the mixing heights are not set side by side: {}",
                error.diagnostics()[0].message()
            ));
            Ok(None)
        }
        other => other.map(Some),
    };
    let (Some((surface, _)), Some((sounding, reasons))) = (by(surface_method)?, by(&found.sounding_method)?)
    else {
        return Ok(None);
    };
    let times = station.series.times();
    let (mornings, mut afternoons) =
        (rows_at(times, found.hours[0], &settings)?, rows_at(times, found.hours[1], &settings)?);
    afternoons
        .iter()
        .filter_map(|row| reasons[*row].clone())
        .for_each(|reason| *found.missing.entry(reason).or_default() += 1);
    afternoons.retain(|row| !(surface[*row] + sounding[*row]).is_nan());
    for month in (1..=12).map(Some).chain([None]) {
        let of = |rows: &[usize], heights: &[f64]| -> Vec<f64> {
            rows.iter()
                .filter(|row| month.is_none_or(|month| time::civil(times[**row]).month() == month))
                .map(|row| heights[*row])
                .filter(|height| !height.is_nan())
                .collect()
        };
        let mean =
            |values: Vec<f64>| (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64);
        let (by_surface, by_sounding) = (mean(of(&afternoons, &surface)), mean(of(&afternoons, &sounding)));
        found.days.push(of(&afternoons, &surface).len() as u64);
        found.surface_morning.push(mean(of(&mornings, &surface)));
        found.surface_afternoon.push(by_surface);
        found.sounding_afternoon.push(by_sounding);
        found.difference_percent.push(
            by_surface.zip(by_sounding).map(|(a, b)| 100.0 * (a - b) / a).filter(|share| share.is_finite()),
        );
    }
    if found.days[12] == 0 {
        remarks.warnings.insert(
            "no afternoon has a height from the soundings: check that they cover the same days".into(),
        );
    }
    Ok(Some(found))
}
