//! Counting observations.

use pasquill_plugin_api::{Call, Result};

/// The sector of each wind, clockwise from 0 at north. With n sectors, n is calm and n + 1 variable.
pub fn sector(call: &mut Call) -> Result {
    let (sectors, calm) = (call.number(0)?, call.number(1)?);
    if sectors < 1.0 || sectors.fract() != 0.0 {
        return Err("the number of sectors must be a whole number from 1".into());
    }
    let [directions, speeds] = call.inputs()?;
    let [output] = call.outputs()?;
    for ((result, &direction), &speed) in output.iter_mut().zip(directions).zip(speeds) {
        if speed < calm {
            *result = sectors;
        } else if speed >= calm && direction.is_nan() {
            *result = sectors + 1.0;
        } else if speed >= calm && (0.0..=360.0).contains(&direction) {
            let sector = f64::from(((direction * sectors + 180.0) / 360.0) as i32);
            *result = if sector == sectors { 0.0 } else { sector };
        }
    }
    Ok(())
}

/// Counts `[sector][speed bin][class]`. A bin includes its lower edge. Rows with a gap are skipped.
pub fn count(call: &mut Call) -> Result {
    let (edges, classes) = (call.list(0)?, call.number(1)? as usize);
    if !edges.is_sorted_by(|a, b| a < b) {
        return Err("the speed edges must rise".into());
    }
    let [sectors, speeds, labels] = call.inputs()?;
    let [counts] = call.outputs()?;
    counts.fill(0.0);
    for ((&sector, &speed), &class) in sectors.iter().zip(speeds).zip(labels) {
        if (sector + speed + class).is_nan() {
            continue;
        }
        let bin = edges.iter().filter(|edge| speed >= **edge).count();
        let cell = (sector as u32 as usize * (edges.len() + 1) + bin) * classes + class as u32 as usize;
        match counts.get_mut(cell) {
            Some(count) if class < classes as f64 => *count += 1.0,
            _ => return Err(format!("sector {sector}, class {class} lies outside the table")),
        }
    }
    Ok(())
}
