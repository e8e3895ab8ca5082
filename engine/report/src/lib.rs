//! Findings as a report. This crate serves `pasquill-jobs`, and is no part of the API.
//!
//! The pages turn findings into a [`Report`] of tables and charts. The HTML, the workbook and the Word file are
//! renderings of that one report, so they cannot disagree with each other or with the JSON.
//! [`terminal`] is the summary that the command line prints.
#![allow(missing_docs, reason = "internal")]

mod chart;
mod document;
mod entry;
mod html;
mod json;
mod language;
pub mod pages;
#[cfg_attr(not(feature = "png"), path = "no_png.rs")]
mod png;
pub mod terminal;
mod text;
#[cfg(feature = "png")]
mod word;
mod workbook;

pub use document::{Chart, Report};
pub use json::write_json;
pub use language::{Language, WordsSpec};
