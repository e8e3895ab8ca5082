//! Tables from margins.

use pasquill_plugin_api::{Call, Result};

fn check_shares(columns: &[&[f64]]) -> Result {
    let sound = columns.iter().all(|c| !c.is_empty() && c.iter().all(|p| p.is_finite() && *p >= 0.0));
    if sound { Ok(()) } else { Err("shares must be present and not negative".into()) }
}

/// Xu's `[speed bin][class]` table for one sector. A class with a top speed follows the speed
/// distribution over the first `bins_allowed` bins, and the other classes share what is left.
///
/// `repair` is 0 if that leaves nothing negative. It is 1 if limited classes had to be shifted within
/// their bins, which keeps both margins, and 2 if they do not fit there: then the speed margin gives way.
pub fn allocate(call: &mut Call) -> Result {
    let [speed, class, allowed] = call.inputs()?;
    check_shares(&[speed, class, allowed])?;
    let [table, repair] = call.outputs()?;
    let (bins, classes) = (speed.len(), class.len());
    if table.len() != bins * classes || allowed.len() != classes {
        return Err("the table must have one cell for each speed bin and class".into());
    }
    let reach = |s: usize| (allowed[s] as usize).clamp(1, bins);
    let (mut limited, free): (Vec<usize>, Vec<usize>) = (0..classes).partition(|&s| reach(s) < bins);
    limited.sort_by_key(|&s| reach(s));
    let share_of = |set: &[usize]| set.iter().map(|&s| class[s]).sum::<f64>();
    let (limited_share, free_share) = (share_of(&limited), share_of(&free));
    // Printed shares need not sum to one. The free classes absorb the difference where they can.
    let total: f64 = speed.iter().sum();
    let scale =
        if free_share > 0.0 && limited_share < total { 1.0 } else { total / (limited_share + free_share) };

    let mut left = speed.to_vec();
    let mut level: f64 = 0.0;
    for follow_room in [false, true] {
        table.fill(0.0);
        left.copy_from_slice(speed);
        for &s in &limited {
            let (top, wanted) = (reach(s), class[s] * scale);
            let room: f64 = left[..top].iter().sum();
            let fits = if follow_room { wanted.min(room) } else { 0.0 };
            let below: f64 = speed[..top].iter().sum();
            if follow_room && wanted > room + 1e-12 {
                level = 2.0;
            }
            for bin in 0..top {
                let shape = if below > 0.0 { speed[bin] / below } else { f64::from(bin + 1 == top) };
                let taken = if fits > 0.0 { fits * left[bin] / room } else { 0.0 };
                table[bin * classes + s] = taken + (wanted - fits) * shape;
                let rest = left[bin] - table[bin * classes + s];
                left[bin] = if follow_room { rest.max(0.0) } else { rest };
            }
        }
        if left.iter().all(|rest| *rest >= -1e-15) {
            break;
        }
        level = 1.0;
    }
    let room: f64 = left.iter().map(|rest| rest.max(0.0)).sum();
    let remainder = (total - limited_share * scale).max(0.0);
    if room > 0.0 && free_share > 0.0 {
        for (bin, rest) in left.iter().enumerate() {
            for &s in &free {
                table[bin * classes + s] = remainder * rest.max(0.0) / room * class[s] / free_share;
            }
        }
    }
    repair.fill(level);
    Ok(())
}

/// Scales a `[sector][speed bin][class]` seed to three margins by iterative proportional fitting.
/// Where they conflict the sectors hold exactly, then the classes, and the speeds give way.
pub fn fit_margins(call: &mut Call) -> Result {
    const ROUNDS: usize = 400;
    let [seed, sector, speed, class] = call.inputs()?;
    check_shares(&[seed, sector, speed, class])?;
    let [table] = call.outputs()?;
    if seed.len() != sector.len() * speed.len() * class.len() || table.len() != seed.len() {
        return Err("the seed must have one cell for each sector, speed bin and class".into());
    }
    table.copy_from_slice(seed);
    let margins = [(speed, class.len()), (class, 1), (sector, speed.len() * class.len())];
    for first in [0, 1] {
        for _ in 0..ROUNDS {
            let mut worst: f64 = 0.0;
            for (target, stride) in &margins[first..] {
                let mut sums = vec![0.0; target.len()];
                let index = |cell: usize| cell / stride % target.len();
                table.iter().enumerate().for_each(|(cell, p)| sums[index(cell)] += p);
                worst = sums.iter().zip(*target).fold(worst, |worst, (a, b)| worst.max((a - b).abs()));
                for (cell, p) in table.iter_mut().enumerate().filter(|(_, p)| **p > 0.0) {
                    *p = *p / sums[index(cell)] * target[index(cell)];
                }
            }
            if worst < 1e-13 {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Reweights a speed distribution so that it has this mean and deviation.
/// A deviation of 0 leaves it free. The factor is exp(a·u + b·ln(1 + u)), which keeps tails light.
pub fn tilt(call: &mut Call) -> Result {
    let (mean, deviation) = (call.number(0)?, call.number(1)?);
    let [share, speed] = call.inputs()?;
    check_shares(&[share, speed])?;
    let [output] = call.outputs()?;
    if output.len() != share.len() || speed.len() != share.len() {
        return Err("the columns differ in length".into());
    }
    let mut moments = |a: f64, b: f64| {
        for ((p, prior), u) in output.iter_mut().zip(share).zip(speed) {
            *p = prior.ln() + a * u + b * u.ln_1p();
        }
        let top = output.iter().fold(f64::MIN, |top, p| top.max(*p));
        output.iter_mut().for_each(|p| *p = (*p - top).exp());
        let total: f64 = output.iter().sum();
        output.iter_mut().for_each(|p| *p /= total);
        let first: f64 = output.iter().zip(speed).map(|(p, u)| p * u).sum();
        (first, output.iter().zip(speed).map(|(p, u)| p * (u - first).powi(2)).sum::<f64>().sqrt())
    };
    let mut deviation_at = |b: f64| {
        let a = bisect(40.0, |a| moments(a, b).0 - mean);
        moments(a, b).1
    };
    // At a fixed mean, a larger b narrows the distribution.
    let b = if deviation > 0.0 { bisect(40.0, |b| deviation - deviation_at(b)) } else { 0.0 };
    deviation_at(b);
    Ok(())
}

/// The zero of a rising function within ±`limit`, or the nearer limit.
fn bisect(limit: f64, mut rising: impl FnMut(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-limit, limit);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        *(if rising(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}
