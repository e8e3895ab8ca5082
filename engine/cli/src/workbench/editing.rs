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

/// A script's title is its first line.
fn script_retitled(text: &str, change: impl Fn(&str) -> String) -> Option<String> {
    let (first, rest) = text.strip_prefix("//! ")?.split_once('\n')?;
    (first != "---").then(|| format!("//! {}\n{rest}", change(first.trim_end_matches('.'))))
}

/// Its title says that it is edited, or a report would pass it off as the standard.
pub fn copy(job: &Job) -> Result<Value> {
    let text = subject(job)?.text.replace("\r\n", "\n");
    let mark = |title: &str| job.language.say("page_edited_title", &[&title]);
    let edited = |title: &str| {
        if title.ends_with(&mark("")) { title.to_owned() } else { mark(&job.language.message(title)) }
    };
    let marked = retitled(&text, edited).or_else(|| script_retitled(&text, edited));
    Ok(json!({ "text": marked.unwrap_or(text) }))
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
        let script = script_retitled("//! A.\n//! ---\n", |title| format!("{title} (edited)"));
        assert_eq!(script.unwrap(), "//! A (edited)\n//! ---\n");
    }
}
