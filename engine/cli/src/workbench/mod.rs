//! The workbench: a page in the browser over the same calls as the commands.
//!
//! The page keeps the settings and the edited definitions, and sends them with every request as an `Order`. The server
//! keeps only the uploaded files, in a temporary `Workspace` that is also the output folder.

mod bench;
mod catalogue;
mod editing;
mod explaining;
mod guard;
mod order;
mod reading;
mod results;
mod routes;
mod server;
mod shelf;
mod wording;
mod workspace;

pub use server::serve;
