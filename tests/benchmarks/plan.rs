//! The `gb3840` plan over columns in memory, beside the same scheme written by hand. Both run on one thread.

use pasquill::{Engine, Options, timestamp};
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

const ROWS: usize = 1_000_000;
const LATITUDE: f64 = 39.8;
const LONGITUDE: f64 = 116.47;
const UTC_OFFSET: f64 = 8.0;

/// The class of each row, as its place in A, A-B, B, B-C, C, C-D, D, E, F.
fn by_hand([times, speeds, totals, lows]: [&[f64]; 4]) -> Vec<f64> {
    const RADIATION: [[i8; 5]; 5] =
        [[-2, -1, 1, 2, 3], [-1, 0, 1, 2, 3], [-1, 0, 0, 1, 1], [0, 0, 0, 0, 1], [0, 0, 0, 0, 0]];
    const CLASS: [[u8; 6]; 5] =
        [[0, 1, 2, 6, 7, 8], [1, 2, 4, 6, 7, 8], [2, 3, 4, 6, 6, 7], [4, 5, 6, 6, 6, 6], [6, 6, 6, 6, 6, 6]];
    let new_year = |year| timestamp(year, 1, 1, 0.0).unwrap_or(f64::INFINITY);
    let (mut year, mut midnight, mut sines, mut cosines) = (2000, f64::MIN, 0.0, 0.0);
    let class = |row: usize| {
        let time = times[row];
        if time >= midnight + 86_400.0 {
            midnight = (time / 86_400.0).floor() * 86_400.0;
            year += i32::from(time >= new_year(year + 1));
            let t = TAU * (midnight - new_year(year)) / 86_400.0 / 365.0;
            let declination = 0.006918 - 0.399912 * t.cos() + 0.070257 * t.sin() - 0.006758 * (2.0 * t).cos()
                + 0.000907 * (2.0 * t).sin()
                - 0.002697 * (3.0 * t).cos()
                + 0.001480 * (3.0 * t).sin();
            sines = LATITUDE.to_radians().sin() * declination.sin();
            cosines = LATITUDE.to_radians().cos() * declination.cos();
        }
        let angle = 15.0 * ((time - midnight) / 3600.0 - UTC_OFFSET - 12.0) + LONGITUDE;
        let elevation = (sines + cosines * angle.to_radians().cos()).asin().to_degrees();
        let sun = [0.0, 15.0, 35.0, 65.0].iter().filter(|edge| elevation > **edge).count();
        let cloud = match (totals[row], lows[row]) {
            (_, 8.0..) => 4,
            (_, 5.0..) => 3,
            (8.0.., _) => 2,
            (5.0.., _) => 1,
            _ => 0,
        };
        let speed = [2.0, 3.0, 5.0, 6.0].iter().filter(|edge| speeds[row] >= **edge).count();
        f64::from(CLASS[speed][(3 - RADIATION[cloud][sun]) as usize])
    };
    (0..times.len()).map(class).collect()
}

/// The least of several timings, in nanoseconds a row.
fn time<T>(work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64() * 1e9 / ROWS as f64
    };
    (0..15).map(once).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut state = 1_u64;
    let mut below = |count: f64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % count as u64) as f64
    };
    let speeds: Vec<f64> = (0..ROWS).map(|_| below(80.0) / 10.0).collect();
    let totals: Vec<f64> = (0..ROWS).map(|_| below(11.0)).collect();
    let lows: Vec<f64> = totals.iter().map(|total| below(total + 1.0)).collect();

    let mut options = Options::at(LATITUDE, LONGITUDE, UTC_OFFSET);
    options.scheme = Some("gb3840".into());
    let analysis = Engine::new().analysis(&options, &["time", "wind_speed", "total_cloud", "low_cloud"])?;
    let start = timestamp(2000, 1, 1, 0.0).ok_or("no such date")?;
    for (name, seconds) in [("a minute", 60.0), ("an hour", 3600.0)] {
        let times: Vec<f64> = (0..ROWS).map(|row| start + seconds * row as f64).collect();
        let columns = [&times[..], &speeds, &totals, &lows];
        let by_plan = || analysis.plan().evaluate(black_box(&columns), &["stability"]);
        assert!(by_plan()?.columns[0].values == by_hand(columns), "the classes differ");
        let (plan, hand) = (time(by_plan), time(|| by_hand(black_box(columns))));
        println!("a row {name}: plan {plan:.1} ns, by hand {hand:.1} ns, ratio {:.2}", plan / hand);
    }
    Ok(())
}
