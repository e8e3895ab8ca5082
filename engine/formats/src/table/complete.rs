//! What is done to parsed columns: settling the unit of cloud, combining layers, and the source's formulas.

use super::plan::RowPlan;
use super::rows::Chunk;
use crate::source::spec::Layers;
use crate::source::{CALM, Conversion, LAYER_RESULTS, Source};
use pasquill::internal::{self, Settings, missing, short, widely};
use pasquill::{Engine, Error, Plan, Result};
use std::sync::atomic::{AtomicBool, Ordering};

/// A quantity's column, its range, and the column that it cannot exceed, with the tolerance.
type Bounds = (usize, [f64; 2], Option<(usize, f64)>);
/// Columns, each with its conversion.
type Conversions = Vec<(usize, Conversion)>;

struct Derivation {
    target: usize,
    plan: Plan,
    replace: bool,
    note: Option<String>,
    used: AtomicBool,
}

pub struct Completion {
    /// The table's fields, then the columns that are made here.
    pub names: Vec<String>,
    clouds: Conversions,
    layers: Vec<Layers>,
    low_cloud_base: f64,
    derivations: Vec<Derivation>,
    bounds: Vec<Bounds>,
    notes: Vec<String>,
}

/// The unit of a cloud column that states none, if it is not tenths.
fn cloud_unit(
    name: &str,
    values: &[f64],
    in_tenths: bool,
    settings: &Settings,
) -> Result<Option<&'static str>> {
    let enough = values.len() as f64 >= settings.number("fewest_records_to_judge")?;
    let count = |test: &dyn Fn(f64) -> bool| values.iter().filter(|value| test(**value)).count();
    // 99 is a common code for missing.
    let above_ten: std::collections::BTreeSet<u32> = values
        .iter()
        .filter(|value| (10.5..=100.0).contains(*value) && **value != 99.0)
        .map(|value| *value as u32)
        .collect();
    let mostly_above = 2 * count(&|x| x > 10.0 && x <= 100.0 && x != 99.0) > count(&|x| x > 0.0 && x != 99.0);
    if mostly_above
        && (above_ten.len() >= 2 && values.len() >= 5
            || !in_tenths && above_ten.iter().any(|value| *value >= 20))
    {
        return Ok(Some("percent"));
    }
    let top = values.iter().copied().filter(|value| *value <= 10.0).fold(0.0, f64::max);
    let levels = (0..=8).filter(|level| values.contains(&f64::from(*level))).count();
    let could_be = match top {
        0.0 => return Ok(None),
        ..=1.0 if !in_tenths || enough && count(&|x| x.fract() != 0.0) > 0 => "a fraction",
        ..=8.0 if !in_tenths && count(&|x| x.fract() != 0.0) == 0 => "oktas",
        // Under a header that means tenths, only a long record that is often 8 and never 10 is in doubt.
        8.0 | 9.0
            if enough
                && levels >= 7
                && count(&|x| x == 8.0) > (2 * count(&|x| x == 9.0)).max(values.len() / 50) =>
        {
            "oktas"
        }
        _ => return Ok(None),
    };
    let message = format!(
        "{name} is ambiguous: it is never above {}, so it may be in tenths or {could_be}",
        short(top)
    );
    Err(Error::input(message).with_help(format!(
        "say which with --unit {name}=tenths or --unit {name}={}",
        could_be.trim_start_matches("a ")
    )))
}

impl Completion {
    /// `head` is the start of the table, parsed.
    pub fn new(
        engine: &Engine,
        source: &Source,
        choices: &crate::reader::Choices,
        settings: &Settings,
        plan: &RowPlan,
        head: &[Chunk],
    ) -> Result<Completion> {
        let mut names: Vec<String> = plan.fields.iter().map(|field| field.name.clone()).collect();
        let (clouds, notes) = Completion::settle_clouds(source, choices, settings, plan, head)?;
        let has_layers =
            source.spec.layers.iter().flat_map(|layers| &layers.cover).any(|cover| names.contains(cover));
        names.extend(LAYER_RESULTS.iter().filter(|_| has_layers).map(|name| (*name).to_owned()));
        let mut derivations = Vec::new();
        for (derive, file) in source.spec.derive.iter().zip(&source.derive_files) {
            let absent: Vec<String> =
                source.all_names().into_iter().filter(|name| !names.contains(name)).collect();
            let Some(plan) = internal::formula(engine, file, &derive.value, &names, &absent)? else {
                continue;
            };
            let target = names.iter().position(|name| *name == derive.name.value).unwrap_or(names.len());
            names.extend((target == names.len()).then(|| derive.name.value.clone()));
            derivations.push(Derivation {
                target,
                plan,
                replace: derive.replace,
                note: derive.note.clone(),
                used: false.into(),
            });
        }
        let base = internal::base(engine)?;
        let position = |name: &String| names.iter().position(|other| other == name);
        let bound = |name: &String| {
            let quantity = base.quantities.get(name)?;
            Some((
                position(name)?,
                quantity.range?,
                quantity.at_most.as_ref().and_then(position).map(|other| (other, quantity.tolerance)),
            ))
        };
        let bounds = source.quantity_units.keys().filter_map(bound).collect();
        let layers = source.spec.layers.iter().filter(|_| has_layers).cloned().collect();
        Ok(Completion {
            clouds,
            layers,
            low_cloud_base: settings.number("low_cloud_base")?,
            derivations,
            bounds,
            notes,
            names,
        })
    }

    /// Low and opaque cloud are in the unit of the total, whose values say the most.
    fn settle_clouds(
        source: &Source,
        choices: &crate::reader::Choices,
        settings: &Settings,
        plan: &RowPlan,
        head: &[Chunk],
    ) -> Result<(Conversions, Vec<String>)> {
        let mut unstated: Vec<_> = plan
            .fields
            .iter()
            .enumerate()
            .filter_map(|(index, field)| Some((index, &field.name, field.unstated_cloud?)))
            .collect();
        unstated.sort_by_key(|(_, name, _)| *name != "total_cloud");
        let total =
            plan.fields.iter().find(|field| field.name == "total_cloud" && field.unstated_cloud.is_none());
        let chosen =
            choices.units.iter().rfind(|(name, _)| name == "total_cloud").map(|(_, unit)| unit.as_str());
        let unit = match (unstated.first(), total) {
            (None, _) => None,
            (Some(_), Some(total)) => chosen.or(total.stated_unit.as_deref()),
            (Some((index, name, in_tenths)), None) => {
                let values: Vec<f64> = head
                    .iter()
                    .flat_map(|chunk| &chunk.columns[*index])
                    .copied()
                    .filter(|value| !value.is_nan())
                    .collect();
                cloud_unit(name, &values, *in_tenths, settings)?
            }
        };
        let conversion = unit.and_then(|unit| {
            Some((unit, source.conversion("total_cloud", unit).ok().filter(Conversion::changes)?))
        });
        let Some((unit, conversion)) = conversion else { return Ok(Default::default()) };
        let note = format!(
            "{} states no unit, and is read as {unit}",
            unstated.iter().map(|(_, name, _)| name.as_str()).collect::<Vec<_>>().join(", ")
        );
        Ok((unstated.iter().map(|(index, ..)| (*index, conversion.clone())).collect(), vec![note]))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    /// The total cloud, the low cloud and the ceiling of one report. Covers are cumulative, so the largest is the total.
    fn sky(&self, layers: &Layers, seen: impl Iterator<Item = (f64, f64)>) -> Option<[f64; 3]> {
        let mut sky: Option<[f64; 3]> = None;
        for (cover, base) in seen {
            // An obscured sky with a vertical visibility is an overcast at that height. Without one it says nothing.
            let cover = if missing::is(cover, missing::OBSCURED) && !base.is_nan() { 10.0 } else { cover };
            if cover.is_nan() {
                continue;
            }
            let [total, low, ceiling] = sky.get_or_insert([0.0, 0.0, layers.unlimited]);
            *total = total.max(cover);
            let unknown = cover > 0.0 && base.is_nan();
            if unknown || base < self.low_cloud_base && cover > *low {
                *low = if unknown { f64::NAN } else { cover };
            }
            if cover >= layers.ceiling_cover && (unknown || base < *ceiling) {
                *ceiling = if unknown { f64::NAN } else { base };
            }
        }
        sky
    }

    fn combine_layers(&self, chunk: &mut Chunk) {
        let sets: Vec<Vec<_>> = self
            .layers
            .iter()
            .map(|layers| {
                layers
                    .cover
                    .iter()
                    .zip(&layers.base)
                    .filter_map(|(cover, base)| Some((self.position(cover)?, self.position(base))))
                    .collect()
            })
            .collect();
        let Some(first) = self.position(LAYER_RESULTS[0]) else { return };
        for row in 0..chunk.times.len() {
            let value = |column: Option<usize>| column.map_or(f64::NAN, |column| chunk.columns[column][row]);
            let sky = self.layers.iter().zip(&sets).find_map(|(layers, set)| {
                self.sky(layers, set.iter().map(|(cover, base)| (value(Some(*cover)), value(*base))))
            });
            sky.into_iter()
                .flatten()
                .enumerate()
                .for_each(|(index, value)| chunk.columns[first + index][row] = value);
        }
    }

    pub fn apply(&self, chunk: &mut Chunk) -> Result<()> {
        let rows = chunk.times.len();
        chunk.columns.resize_with(self.names.len(), || vec![f64::NAN; rows]);
        for (index, conversion) in &self.clouds {
            chunk.columns[*index]
                .iter_mut()
                .filter(|value| !value.is_nan())
                .for_each(|value| *value = conversion.apply(*value));
        }
        if let Some((direction, speed)) = self.position("wind_dir").zip(self.position("wind_speed")) {
            let [directions, speeds] = chunk
                .columns
                .get_disjoint_mut([direction, speed])
                .map_err(|_| Error::input("one column is both direction and speed"))?;
            let unstated = |(direction, speed): &(&f64, &mut f64)| {
                missing::is(**direction, CALM) && speed.is_nan() && !missing::is_bad(**speed)
            };
            directions.iter().zip(speeds).filter(unstated).for_each(|(_, speed)| *speed = 0.0);
        }
        self.combine_layers(chunk);
        for derivation in self.derivations.iter().filter(|_| rows > 0) {
            let columns: Vec<&[f64]> =
                chunk.columns[..derivation.plan.columns().len()].iter().map(Vec::as_slice).collect();
            let values = derivation.plan.evaluate(&columns, &["value"])?.columns.remove(0).values;
            for (old, new) in chunk.columns[derivation.target].iter_mut().zip(values) {
                if !new.is_nan()
                    && *old != new
                    && (derivation.replace || old.is_nan() && !missing::is_bad(*old))
                {
                    *old = new;
                    derivation.used.store(true, Ordering::Relaxed);
                }
            }
        }
        self.note_impossible(chunk);
        Ok(())
    }

    /// The engine refuses and counts impossible values. Only here are their lines known.
    fn note_impossible(&self, chunk: &mut Chunk) {
        let Chunk { columns, rejected, lines, .. } = chunk;
        for &(index, [low, high], above) in &self.bounds {
            let outside = |x: f64| (x < low) | (x > high) | missing::is(x, missing::IMPOSSIBLE);
            let mut note = |reason: String, row: usize| {
                rejected.entry(reason).or_default().add(lines[row], short(columns[index][row]).as_bytes())
            };
            if widely(
                #[inline(always)]
                || columns[index].iter().fold(false, |any, x| any | outside(*x)),
            ) {
                (0..lines.len())
                    .filter(|row| outside(columns[index][*row]))
                    .for_each(|row| note(format!("impossible {}", self.names[index]), row));
            }
            if let Some((other, tolerance)) = above {
                let exceeding = columns[index]
                    .iter()
                    .zip(&columns[other])
                    .enumerate()
                    .filter(|(_, (x, top))| **x > **top + tolerance && !outside(**x));
                exceeding.for_each(|(row, _)| {
                    note(format!("{} above {}", self.names[index], self.names[other]), row)
                });
            }
        }
    }

    /// The rules that have been applied so far.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let used = self.derivations.iter().filter(|derivation| derivation.used.load(Ordering::Relaxed));
        self.notes.iter().cloned().chain(used.filter_map(|derivation| derivation.note.clone()))
    }
}
