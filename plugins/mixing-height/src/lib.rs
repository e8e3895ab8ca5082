//! Mixing heights, in metres above ground. Every coefficient is passed in by a definition.

use pasquill_plugin_api::{Call, Result, missing, plugin};
use std::f64::consts::FRAC_PI_2;

plugin! {
    entry pasquill_mixing_height_entry, name "mixing-height";
    PER_ROW regional(wind_speed, coefficient, is_stable, coriolis) -> (height);
    PER_ROW nozaki(class_number, dew_point_depression, wind_speed, height_ratio, coriolis;
        thermal_coefficient, stablest_number, mechanical_coefficient, speed_offset) -> (height)
        or "the anemometer is not above the roughness length";
    PER_ROW friction_ratio(height, roughness_length, inverse_length;
        von_karman, unstable_coefficient, stable_coefficient) -> (ratio)
        or "the wind profile does not hold at this roughness";
    PER_ROW dry_adiabat(temperature;
        profile_pressure, profile_temperature, profile_height, poisson_exponent, metres_per_kelvin) -> (height)
        or "surface air colder than the sounding", "the adiabat does not cross the sounding";
}

const ZERO_CELSIUS: f64 = 273.15;

/// a·u/f, or b·√(u/f) when stable.
fn regional(call: &mut Call) -> Result {
    call.map_rows(|[speed, coefficient, is_stable, coriolis]| {
        let length = speed / coriolis;
        coefficient * if is_stable != 0.0 { length.sqrt() } else { length }
    })
}

/// A thermal term from the dew-point depression, plus a mechanical one from the wind.
fn nozaki(call: &mut Call) -> Result {
    let (thermal, stablest) = (call.number(0)?, call.number(1)?);
    let (mechanical, offset) = (call.number(2)?, call.number(3)?);
    // The ratio seldom changes from row to row, and its logarithm is most of the cost.
    let mut last = (f64::NAN, f64::NAN);
    call.map_rows(|[class, depression, speed, ratio, coriolis]| {
        if ratio <= 1.0 {
            return missing(0);
        }
        if ratio != last.0 {
            last = (ratio, ratio.ln());
        }
        thermal * (stablest - class) * depression
            + mechanical * class * (speed + offset) / (coriolis * last.1)
    })
}

/// u*/u at `height`, from the Businger–Dyer profile.
fn friction_ratio(call: &mut Call) -> Result {
    let (von_karman, unstable, stable) = (call.number(0)?, call.number(1)?, call.number(2)?);
    let psi = |zeta: f64| {
        if zeta >= 0.0 {
            return -stable * zeta;
        }
        let x = (1.0 - unstable * zeta).powf(0.25);
        2.0 * ((1.0 + x) / 2.0).ln() + ((1.0 + x * x) / 2.0).ln() - 2.0 * x.atan() + FRAC_PI_2
    };
    call.map_rows(|[height, roughness, inverse_length]| {
        let profile = (height / roughness).ln() - psi(height * inverse_length);
        if profile > 0.0 { von_karman / profile } else { missing(0) }
    })
}

/// Lifts air of this temperature (°C) from the foot of a sounding until it is no warmer than its
/// surroundings. Levels run upwards. One without a height gets it from the hypsometric equation.
fn dry_adiabat(call: &mut Call) -> Result {
    let (pressure, temperature, height) = (call.list(0)?, call.list(1)?, call.list(2)?);
    let (exponent, metres_per_kelvin) = (call.number(3)?, call.number(4)?);
    if pressure.is_empty() || temperature.len() != pressure.len() || height.len() != pressure.len() {
        return Err("the profile needs a pressure, a temperature and a height for each level".into());
    }
    let thickness = |level: usize| {
        let mean = (temperature[level - 1] + temperature[level]) / 2.0 + ZERO_CELSIUS;
        metres_per_kelvin * mean * (pressure[level - 1] / pressure[level]).ln()
    };
    // Each level: its height above ground, and the temperature that its air would have at the ground.
    let mut levels = vec![(0.0, temperature[0])];
    let mut ground = height[0];
    for level in 1..pressure.len() {
        let below = levels[level - 1].0;
        let computed = below + thickness(level);
        if ground.is_nan() {
            ground = height[level] - computed;
        }
        let reported = height[level] - ground;
        let potential = (temperature[level] + ZERO_CELSIUS) * (pressure[0] / pressure[level]).powf(exponent);
        levels.push((if reported >= below { reported } else { computed }, potential - ZERO_CELSIUS));
    }
    call.map_rows(|[parcel]| {
        if parcel < temperature[0] - 1e-9 {
            return missing(0);
        }
        let crossing = levels.windows(2).find(|layer| layer[1].1 > parcel);
        crossing.map_or(missing(1), |layer| {
            let ((z0, t0), (z1, t1)) = (layer[0], layer[1]);
            z0 + (z1 - z0) * ((parcel - t0) / (t1 - t0)).max(0.0)
        })
    })
}
