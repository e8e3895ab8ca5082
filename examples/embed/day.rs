//! The classes and mixing heights of the records in `day.csv`, from Rust.

use pasquill::{Engine, Options, timestamp};

fn main() -> pasquill::Result<()> {
    let time =
        [2.0, 8.0, 12.0, 15.0, 20.0, 23.0].map(|hour| timestamp(2024, 6, 21, hour).unwrap_or(f64::NAN));
    let speed = [1.0, 2.5, 1.5, 3.5, 6.0, 2.0];
    let total = [0.0, 3.0, 2.0, 6.0, 10.0, f64::NAN];
    let low = [0.0, 1.0, 0.0, 2.0, 9.0, 0.0];

    let mut options = Options::at(39.8, 116.47, 8.0);
    (options.scheme, options.region) = (Some("gb3840".into()), Some("cn-north".into()));
    let analysis = Engine::new().analysis(&options, &["time", "wind_speed", "total_cloud", "low_cloud"])?;
    let results =
        analysis.plan().evaluate(&[&time, &speed, &total, &low], &["stability", "mixing_height"])?;

    for row in 0..results.rows() {
        match results.columns[0].label(row) {
            Some(class) => println!("{class} {:.6}", results.columns[1].values[row]),
            None => println!("missing"),
        }
    }
    Ok(())
}
