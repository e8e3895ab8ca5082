//! Ventilation: mixing height times wind speed.
//! ---
//! unit = "m²/s"
//! source = "The usual ventilation coefficient"
//! valid = "It takes the measured wind, which is weaker than the mean over the mixed layer."
//! higher_is_cleaner = true
//!
//! [[example]]
//! given = { mixing_height = 800, wind_speed = 2.5 }
//! expect = { value = 2000 }

// The parameters name the quantities needed. The rose is the mean value in each sector.
fn value(mixing_height, wind_speed) {
    mixing_height * wind_speed
}
