//! Source definitions: what `schemes/sources` and users' packs say of each format.

mod check;
mod load;
mod merged;
pub mod spec;

pub use check::check_formulas;
pub use load::{Candidate, Recogniser, load};
pub use merged::{GIVEN_CLASS, LAYER_RESULTS, STATEMENTS, Source, TIME_PARTS, pattern};
pub use pasquill_plan::units::{Conversion, meaning};
