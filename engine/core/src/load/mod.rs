//! From text to definitions: finding files, reading TOML, and following `extends`.

mod definition;
mod document;
mod library;
pub mod spec;

pub use definition::{Definition, INHERITED, Item, Step};
pub use document::{At, Document, Map};
pub use library::{File, Kind, Library};
