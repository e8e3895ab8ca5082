//! A rules engine for air-pollution meteorology. Stability schemes, regional coefficients and indices
//! are TOML and Rhai definitions, which an [`Engine`] compiles to operations on columns.
//!
//! One point:
//!
//! ```
//! use pasquill::{Engine, Options, Value};
//!
//! let given = [("solar_elevation", 50.0), ("total_cloud", 2.0), ("low_cloud", 0.0), ("wind_speed", 1.5)];
//! let given = given.map(|(name, value)| (name, Value::from(value)));
//! let point = Engine::new().evaluate("gb3840", &given, &Options::default())?;
//! assert_eq!(point.get("stability"), Some(&"A-B".into()));
//! # Ok::<(), pasquill::Error>(())
//! ```
//!
//! A station's records, in batches that are summarised apart and merged:
//!
//! ```
//! use pasquill::{Engine, Options, timestamp};
//!
//! let mut options = Options::at(39.8, 116.47, 8.0);
//! options.region = Some("cn-north".into());
//! let columns = ["time", "wind_dir", "wind_speed", "total_cloud", "low_cloud"];
//! let analysis = Engine::new().analysis(&options, &columns)?;
//!
//! let (mut night, mut noon) = (analysis.summary(), analysis.summary());
//! let at = |hour| [timestamp(2024, 6, 21, hour).unwrap()];
//! analysis.feed(&mut night, &[&at(2.0), &[90.0], &[1.0], &[0.0], &[0.0]])?;
//! let records = analysis.feed_records(&mut noon, &[&at(12.0), &[180.0], &[1.0], &[0.0], &[0.0]])?;
//! assert_eq!(records.get("stability").unwrap().label(0), Some("A"));
//!
//! night.merge(&noon)?;
//! let counts = analysis.finish(&night)?.stability.unwrap().counts;
//! assert_eq!((counts["A"], counts["F"]), (1, 1));
//! # Ok::<(), pasquill::Error>(())
//! ```
//!
//! This crate reads no weather files and writes no reports: `pasquill-jobs` does. It never prints or exits.

pub use pasquill_analysis::engine::Engine;
pub use pasquill_analysis::setup::Options;
pub use pasquill_analysis::summary::{Analysis, Summary};
pub use pasquill_base::time::timestamp;
pub use pasquill_base::{Diagnostic, Error, ErrorKind, Kind, Result, Value};
pub use pasquill_plan::Sounding;
pub use pasquill_plan::compile::Point;
pub use pasquill_plan::run::{Explanation, Output, Plan, Records};

/// Estimates from a station's published statistics, where its observations are not to be had.
pub mod climate {
    pub use pasquill_analysis::findings::estimate::{
        Approach, Classes, Estimate, JointFrequency, MixingHeight, Wind,
    };
}

/// What an analysis finds. These types serialise to `summary.json`, and the report and the workbook are made from them.
///
/// Sectors run clockwise from north, and name where the wind comes from. `None` is unknown.
/// Lists by month start with January, and lists by class follow the scheme's order.
pub mod findings {
    pub use pasquill_analysis::findings::{
        Agreement, Classification, Comparison, Count, DefinitionUsed, Dilution, Dominant, FileUsed, Grouping,
        Index, JointCounts, JointFrequency, Method, MixingComparison, MixingHeight, Period, Provenance,
        RecordCounts, Rose, Skipped, Stability, Station, Statistic, Take, Temperature, Weibull, Wind,
    };
    pub use pasquill_base::Site;
    pub use pasquill_base::reading::{Basis, Clock, Column, MissingCodes};
    pub use pasquill_plan::plugin::PluginUsed;
}
