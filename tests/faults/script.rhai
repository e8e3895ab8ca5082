//! Slips that Rhai itself would let through.

fn value(wind_sped, stability) {
    let limits = #{ lowest: 1, highest: 5 };
    if wind_sped > limits.higest { return sqr(2); }
    mixing_height
}

fn sector(frequency, temperature) {
    frequency * temperature
}
