//! Copying a definition, and checking the copy.

use super::bench::Job;
use super::wording::Said;
use crate::definitions;
use pasquill::{Error, Options, Result};
use pasquill_analysis::engine::Open;
use pasquill_base::{File, Raise, notice};
use serde_json::{Value, json};
use std::path::Path;
use std::sync::Arc;
use toml::de::DeTable;

/// The file in force of the name that the order is about.
fn subject(job: &Job) -> Result<Arc<File>> {
    let name = &job.order.subject;
    let mut files = job.engine.catalog().library().files().iter();
    let file = files.rfind(|file| Path::new(&file.path).file_name() == Some(name.as_ref()));
    file.cloned().ok_or_else(|| Error::input(notice!(not_in_workspace, name)))
}

/// Nothing if it has no title.
fn retitled(text: &str, change: impl Fn(&str) -> String) -> Option<String> {
    let table = DeTable::parse(text).ok()?;
    let title = table.get_ref().get("title")?;
    let mut copy = text.to_owned();
    copy.replace_range(title.span(), &toml::Value::String(change(title.get_ref().as_str()?)).to_string());
    Some(copy)
}

/// Its title says that it is edited, or a report would pass it off as the standard.
pub fn copy(job: &Job) -> Result<Value> {
    let file = subject(job)?;
    let edited = |title: &str| job.language.say("page_edited_title", &[&job.language.message(title)]);
    let text = retitled(&file.text, edited).unwrap_or_else(|| file.text.to_string());
    Ok(json!({ "text": text.replace("\r\n", "\n") }))
}

pub fn check(job: &Job) -> Result<Value> {
    let file = subject(job)?;
    let mut options = Options::default();
    options.region = job.order.setting("region");
    let mut faults = Vec::new();
    let mut warnings = Vec::new();
    match definitions::check(&job.engine, &file, &options) {
        Ok(checked) => {
            warnings.extend(checked.warnings.iter().map(|warning| job.language.with_names_kept(warning)))
        }
        Err(error) => faults = Said::all(&error, job.language),
    }
    Ok(json!({ "path": file.path, "faults": faults, "warnings": warnings }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_title_changes() {
        let text = "format = 1\ntitle = 'A'  # why\n[statistic.x]\ntitle = \"B\"\n";
        let copy = retitled(text, |title| format!("{title} (edited)")).unwrap();
        assert_eq!(copy, text.replace("'A'", "\"A (edited)\""));
        assert_eq!(retitled("fn value(wind_speed) { 1 }", str::to_owned), None);
    }
}
