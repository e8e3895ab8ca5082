//! The power in the wind, as a plugin. `wind-power.toml` calls it.
#![forbid(unsafe_code)]

use pasquill_plugin_api::{Call, Result, plugin};

/// In W/m².
fn density(call: &mut Call) -> Result {
    let air_density = call.number(0)?;
    if air_density <= 0.0 {
        return Err("the air's density must be above zero".into());
    }
    call.map_rows(|[speed]| air_density * speed.powi(3) / 2.0)
}

plugin! {
    entry wind_power_entry, name "wind-power";
    PER_ROW density(wind_speed; air_density) -> (power);
}
