//! What stands for `png.rs` and `word` in a build without their feature.

use crate::document::{Chart, Report};
use crate::language::Language;
use pasquill_base::{Error, Raise, Result, notice};

impl Chart {
    pub fn png(&self) -> Result<Vec<u8>> {
        Err(Error::input(notice!(built_without_png)))
    }
}

impl Report {
    pub fn docx(&self, _: &Language) -> Result<Vec<u8>> {
        Err(Error::input(notice!(built_without_png)))
    }
}
