//! Lines of cells into columns of numbers.

mod cell;
mod clock;
mod complete;
mod doubt;
mod header;
mod place;
mod plan;
mod quick;
mod rows;
mod split;
mod timing;

pub use cell::finite;
pub use clock::{month_of, parse_time};
pub use complete::Completion;
pub use header::Header;
pub use plan::{OFFSET, RowPlan};
pub use rows::{Chunk, Trouble};
pub use split::end_of_rows;
