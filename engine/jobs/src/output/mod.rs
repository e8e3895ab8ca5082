//! The output folder.

mod contents;
mod held;
mod records;
mod staging;

pub use contents::{add_estimate, add_stations, station_folder, station_report};
pub use records::RecordSpool;
pub use staging::{Output, Staging, in_order};
