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
        // Rounding by adding 2⁵², and choosing between finished values, let this loop vectorise.
        const WHOLE_FROM: f64 = (1_u64 << 52) as f64;
        let place = (direction * sectors + 180.0) / 360.0;
        let nearest = (place + WHOLE_FROM) - WHOLE_FROM;
        let floor = nearest - if nearest > place { 1.0 } else { 0.0 };
        let sector = if floor == sectors { 0.0 } else { floor };
        let sector = if (0.0..=360.0).contains(&direction) { sector } else { f64::NAN };
        let blowing = if direction.is_nan() { sectors + 1.0 } else { sector };
        let otherwise = if speed < calm { sectors } else { f64::NAN };
        *result = if speed >= calm { blowing } else { otherwise };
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
