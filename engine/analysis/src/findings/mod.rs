//! The results, as plain data. They serialise to `summary.json`, and the reports are made from them.

mod comparison;
mod count;
pub mod estimate;
mod provenance;
mod station;
mod statistic;
mod wind;
mod worded;

pub use comparison::{Agreement, Classification, Comparison};
pub use count::Count;
pub use provenance::{DefinitionUsed, FileUsed, Provenance, Record};
pub use station::{
    Dilution, Index, JointCounts, JointFrequency, Method, MixingComparison, MixingHeight, Period,
    RecordCounts, Skipped, Stability, Station, Temperature, describe,
};
pub use statistic::{Grouping, Statistic, Take};
pub use wind::{Dominant, Rose, Weibull, Wind};
pub use worded::Worded;
