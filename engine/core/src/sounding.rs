//! Upper-air profiles.

use serde::{Deserialize, Serialize};

/// A time, and levels of pressure, temperature and height.
type Stored = (f64, Vec<(f64, f64, Option<f64>)>);

/// One ascent, from the ground up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Sounding {
    pub(crate) time: f64,
    pub(crate) pressure: Vec<f64>,
    pub(crate) temperature: Vec<f64>,
    pub(crate) height: Vec<f64>,
}

impl Sounding {
    /// An ascent at `time`, in seconds since 1970 UTC, from levels of `[pressure in hPa, temperature in °C,
    /// height in m or NaN]` in any order. Levels with no pressure or temperature are passed over, and the
    /// lowest one left is the ground. Nothing if fewer than two are left.
    pub fn new(time: f64, levels: impl IntoIterator<Item = [f64; 3]>) -> Option<Sounding> {
        let mut levels: Vec<_> =
            levels.into_iter().filter(|[p, t, _]| *p > 0.0 && p.is_finite() && t.is_finite()).collect();
        levels.sort_by(|a, b| b[0].total_cmp(&a[0]).then(a[2].is_nan().cmp(&b[2].is_nan())));
        levels.dedup_by_key(|level| level[0]);
        let column = |index: usize| levels.iter().map(|level| level[index]).collect();
        (levels.len() >= 2 && time.is_finite()).then(|| Sounding {
            time,
            pressure: column(0),
            temperature: column(1),
            height: column(2),
        })
    }

    /// Its time, in seconds since 1970 UTC.
    pub fn time(&self) -> f64 {
        self.time
    }
}

impl From<Sounding> for Stored {
    fn from(sounding: Sounding) -> Stored {
        let levels = sounding.pressure.iter().zip(sounding.temperature).zip(sounding.height);
        (sounding.time, levels.map(|((p, t), z)| (*p, t, Some(z).filter(|z| !z.is_nan()))).collect())
    }
}

impl TryFrom<Stored> for Sounding {
    type Error = &'static str;

    fn try_from((time, levels): Stored) -> Result<Sounding, Self::Error> {
        Sounding::new(time, levels.into_iter().map(|(p, t, z)| [p, t, z.unwrap_or(f64::NAN)]))
            .ok_or("a sounding needs two levels")
    }
}

/// The sounding nearest to `time` and within `seconds` of it. They are in time order.
pub fn nearest(soundings: &[Sounding], time: f64, seconds: f64) -> Option<&Sounding> {
    let after = soundings.partition_point(|sounding| sounding.time < time);
    let neighbours = soundings[after.saturating_sub(1)..].iter().take(2);
    let gap = |sounding: &Sounding| (sounding.time - time).abs();
    neighbours.filter(|sounding| gap(sounding) <= seconds).min_by(|a, b| gap(a).total_cmp(&gap(b)))
}
