//! The Weibull distribution of wind speed, F(u) = 1 − exp(−(u/c)^k).

use libm::{lgamma, tgamma};
use pasquill_plugin_api::{Call, Result, missing, plugin};

plugin! {
    entry pasquill_weibull_entry, name "weibull";
    WHOLE fit(speed, count) -> (k, c);
    WHOLE fit_cumulative(speed, probability) -> (k, c);
    PER_ROW shape_from_deviation(mean, deviation) -> (k);
    PER_ROW shape_from_maximum(mean, maximum, observations) -> (k);
    PER_ROW scale(mean, k) -> (c);
    PER_ROW mean(k, c) -> (mean);
    PER_ROW deviation(k, c) -> (deviation);
    PER_ROW harmonic_mean(k, c) -> (harmonic_mean) or "the harmonic mean needs k above 1";
    PER_ROW cdf(speed, k, c) -> (probability);
    PER_ROW density(speed, k, c) -> (density);
    PER_ROW bin_probability(lower, upper, k, c) -> (probability);
    PER_ROW bin_mean(lower, upper, k, c) -> (mean);
}

/// The shapes searched. Wind lies between 1 and 4.
const SHAPES: (f64, f64) = (0.05, 200.0);

/// The shape at which a rising function is zero, or NaN if it is nowhere.
fn solve(from: f64, rising: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (from, SHAPES.1);
    if !(rising(low) < 0.0 && rising(high) > 0.0) {
        return f64::NAN;
    }
    for _ in 0..56 {
        let middle = (low * high).sqrt();
        *(if rising(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}

fn valid(k: f64, c: f64, value: f64) -> f64 {
    if k > 0.0 && c > 0.0 { value } else { f64::NAN }
}

fn survival(speed: f64, k: f64, c: f64) -> f64 {
    valid(k, c, (-(speed.max(0.0) / c).powf(k)).exp())
}

fn answer(call: &mut Call, k: f64, c: f64) -> Result {
    let [shape, scale] = call.outputs()?;
    shape.fill(k);
    scale.fill(c);
    Ok(())
}

/// Maximum likelihood over positive speeds, each seen `count` times. Missing if they do not vary.
fn fit(call: &mut Call) -> Result {
    let [speed, count] = call.inputs()?;
    let seen = || speed.iter().zip(count).filter(|(u, n)| **u > 0.0 && **n > 0.0);
    // Speeds are taken relative to the largest, so that no power overflows.
    let top = seen().fold(0.0, |top: f64, (u, _)| top.max(*u));
    let logs: Vec<(f64, f64)> = seen().map(|(u, n)| ((u / top).ln(), *n)).collect();
    let total: f64 = logs.iter().map(|(_, n)| n).sum();
    let mean_log = logs.iter().map(|(x, n)| n * x).sum::<f64>() / total;
    let sums = |k: f64| {
        logs.iter().fold((0.0, 0.0), |(plain, weighted), (x, n)| {
            let power = n * (k * x).exp();
            (plain + power, weighted + power * x)
        })
    };
    let k = solve(SHAPES.0, |k| {
        let (plain, weighted) = sums(k);
        weighted / plain - 1.0 / k - mean_log
    });
    answer(call, k, top * (sums(k).0 / total).powf(1.0 / k))
}

/// Least squares on Weibull paper, through points of the cumulative distribution.
fn fit_cumulative(call: &mut Call) -> Result {
    let [speed, probability] = call.inputs()?;
    let inside = speed.iter().zip(probability).filter(|(u, p)| **u > 0.0 && **p > 0.0 && **p < 1.0);
    let points: Vec<(f64, f64)> = inside.map(|(u, p)| (u.ln(), (-(1.0 - p).ln()).ln())).collect();
    let n = points.len() as f64;
    let (mean_x, mean_y) = points.iter().fold((0.0, 0.0), |(a, b), (x, y)| (a + x / n, b + y / n));
    let covariance: f64 = points.iter().map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
    let k = covariance / points.iter().map(|(x, _)| (x - mean_x).powi(2)).sum::<f64>();
    let c = (mean_x - mean_y / k).exp();
    answer(call, valid(k, c, k), valid(k, c, c))
}

/// The deviation over the mean, which depends on the shape alone.
fn variation(k: f64) -> f64 {
    (lgamma(1.0 + 2.0 / k) - 2.0 * lgamma(1.0 + 1.0 / k)).exp_m1().sqrt()
}

fn shape_from_deviation(call: &mut Call) -> Result {
    call.map_rows(|[mean, deviation]| solve(SHAPES.0, |k| deviation / mean - variation(k)))
}

/// Takes the maximum as the speed exceeded once in so many observations.
fn shape_from_maximum(call: &mut Call) -> Result {
    // The ratio of maximum to mean falls steadily only from about this shape on.
    const FROM: f64 = 0.5;
    call.map_rows(|[mean, maximum, observations]| {
        solve(FROM, |k| maximum / mean - observations.ln().powf(1.0 / k) / tgamma(1.0 + 1.0 / k))
    })
}

fn scale(call: &mut Call) -> Result {
    call.map_rows(|[mean, k]| valid(k, mean, mean / tgamma(1.0 + 1.0 / k)))
}

fn mean(call: &mut Call) -> Result {
    call.map_rows(|[k, c]| valid(k, c, c * tgamma(1.0 + 1.0 / k)))
}

fn deviation(call: &mut Call) -> Result {
    call.map_rows(|[k, c]| valid(k, c, c * tgamma(1.0 + 1.0 / k) * variation(k)))
}

fn harmonic_mean(call: &mut Call) -> Result {
    call.map_rows(|[k, c]| if k > 1.0 { valid(k, c, c / tgamma(1.0 - 1.0 / k)) } else { missing(0) })
}

fn cdf(call: &mut Call) -> Result {
    call.map_rows(|[speed, k, c]| 1.0 - survival(speed, k, c))
}

fn density(call: &mut Call) -> Result {
    call.map_rows(|[speed, k, c]| k / c * (speed / c).powf(k - 1.0) * survival(speed, k, c))
}

fn bin_probability(call: &mut Call) -> Result {
    call.map_rows(|[lower, upper, k, c]| survival(lower, k, c) - survival(upper.max(lower), k, c))
}

/// The mean speed within a bin, by Simpson's rule over s = √((u/c)^k − (lower/c)^k). In that
/// variable the weight is the same for every bin, so far tails keep their precision.
fn bin_mean(call: &mut Call) -> Result {
    const STEPS: usize = 600;
    call.map_rows(|[lower, upper, k, c]| {
        let start = (lower.max(0.0) / c).powf(k);
        if start > 1e12 {
            return lower;
        }
        let end = ((upper / c).powf(k) - start).min(50.0).sqrt();
        let (sum, total) = (0..=STEPS).fold((0.0, 0.0), |(sum, total), step| {
            let s = end * step as f64 / STEPS as f64;
            let simpson = if step % STEPS == 0 { 1.0 } else { [2.0, 4.0][step % 2] };
            let weight = simpson * s * (-s * s).exp();
            (sum + weight * c * (start + s * s).powf(1.0 / k), total + weight)
        });
        valid(k, c, sum / total)
    })
}
