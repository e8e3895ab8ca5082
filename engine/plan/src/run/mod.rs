//! Running a graph over blocks of rows, with no look-up by name and no allocation for a row.

mod block;
mod calls;
mod compute;
mod cycle;
mod explain;
mod plan;
mod program;
mod reason;
mod records;
mod schedule;
mod trace;

pub use block::Block;
pub use explain::{Explanation, Root, cell_of, explain, why_missing};
pub use plan::{Blueprint, Inspect, Plan};
pub use program::{Data, Program};
pub use reason::Reason;
pub use records::{Gathered, Output, Records, labelled};
pub use trace::{Origin, StatisticUse, TableUse, Trace, Warning, behind, behind_until};
