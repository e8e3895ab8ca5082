//! From definitions to a graph of column operations, and running that graph.
//!
//! [`Compiler`] resolves names and builds the [`Graph`]; checking a definition is compiling it with
//! every known quantity assumed present. [`Program`] runs the part of a graph that some results need.

mod check;
mod compiler;
mod context;
mod explain;
mod expression;
mod function;
mod graph;
mod grid;
mod program;
mod public;
mod reason;
mod resolve;
mod steps;
mod table;
mod types;
mod window;

pub use check::{Checked, check, check_unless_shipped};
pub use compiler::{Compiler, Outcome, Scope, Stop};
pub use context::Context;
pub use explain::{Explanation, Point, evaluate};
pub use graph::{Graph, Id, Op, PluginCall};
pub use program::{Block, Program};
pub use public::{Output, Plan, Records};
pub use reason::Reason;
pub use table::interval;
pub use types::{Node, Type};
pub use window::{Carry, Window};
