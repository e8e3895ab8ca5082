//! What the page sends with a request. Its settings are flags of `pasquill run`, and are read as those are.

use super::shelf::Edits;
use super::workspace::Workspace;
use crate::arguments::RunArguments;
use crate::refusal;
use clap::{Args, FromArgMatches};
use pasquill::{Error, Result};
use pasquill_base::{Notice, Raise, notice};
use pasquill_formats::project::Project;
use serde::Deserialize;

/// The flags that the page may give. None of them names a file of data, a folder or a library.
const SETTINGS: &[&str] = &[
    "calm",
    "column",
    "date-order",
    "distances",
    "elevation",
    "export",
    "fill-hours",
    "from",
    "ignore",
    "index",
    "land-use",
    "lat",
    "lon",
    "missing",
    "mixing-height",
    "model",
    "region",
    "roughness-length",
    "scheme",
    "sectors",
    "set",
    "source",
    "speed-edges",
    "stack-height",
    "station-name",
    "station-number",
    "surface-station",
    "time-zone",
    "to",
    "unit",
    "upper-air-station",
    "utc-offset",
    "wind-height",
];
/// The flags that take no value. The page gives each as `true`.
const SWITCHES: &[&str] = &["keep-going", "share-directions"];
/// The flags whose value is the name of an uploaded file.
const FILES: &[&str] = &["join", "soundings", "stations", "surface", "twice-daily"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setting {
    flag: String,
    value: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Order {
    pub chinese: bool,
    /// The names of the uploaded files that are observations.
    pub files: Vec<String>,
    pub settings: Vec<Setting>,
    pub edits: Edits,
    /// What this request is about: a time, or the name of a definition's file.
    pub subject: String,
}

impl Setting {
    fn word(&self, workspace: &Workspace) -> Result<String> {
        let Setting { flag, value } = self;
        if FILES.contains(&flag.as_str()) {
            return Ok(format!("--{flag}={}", workspace.path_of(value)?));
        }
        if SWITCHES.contains(&flag.as_str()) && value == "true" {
            return Ok(format!("--{flag}"));
        }
        if !SETTINGS.contains(&flag.as_str()) {
            return Err(Error::input(notice!(not_for_workbench, name = format!("--{flag}"))));
        }
        Ok(format!("--{flag}={value}"))
    }
}

fn parsed(words: Vec<String>) -> Result<RunArguments> {
    let command = RunArguments::augment_args(clap::Command::new("run").no_binary_name(true));
    let arguments =
        command.try_get_matches_from(words).and_then(|found| RunArguments::from_arg_matches(&found));
    arguments.map_err(|why| {
        refusal::as_error(&why).unwrap_or_else(|| Error::input(Notice::stated(why.to_string())))
    })
}

impl Order {
    pub fn language(&self) -> &'static str {
        if self.chinese { "zh" } else { "en" }
    }

    /// A run whose output folder is the workspace.
    pub fn project(&self, workspace: &Workspace) -> Result<Project> {
        let mut words = vec!["--out=.".to_owned(), format!("--lang={}", self.language())];
        for setting in &self.settings {
            words.push(setting.word(workspace)?);
        }
        for name in &self.files {
            words.push(workspace.path_of(name)?);
        }
        parsed(words)?.project()
    }

    pub fn setting(&self, flag: &str) -> Option<String> {
        self.settings.iter().find(|setting| setting.flag == flag).map(|setting| setting.value.clone())
    }
}
