//! From files to each station's rows.
//!
//! A file is unpacked (`unpack`, `workbook`) and decoded (`decode`), matched to a source definition (`readers`), and
//! parsed in blocks on all threads (`table`, `rows`). A `reader` gives the rows of one text, and `waves` those of many.

pub mod auxiliary;
mod decode;
mod drift;
mod opening;
mod reader;
mod readers;
mod refusal;
mod rows;
pub mod soundings;
mod stream;
mod surface;
mod table;
mod unpack;
mod wall_clock;
mod waves;
mod workbook;

pub use readers::{Readers, Survey};
pub use stream::Progress;
pub use surface::SurfaceTable;
pub use table::{listed_headers, parse_time, stated_number};
pub use unpack::{DataFile, Location};
pub use waves::{FileFailure, Waves};
