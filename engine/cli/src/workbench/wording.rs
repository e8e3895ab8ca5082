//! Errors and names as the page shows them.

use pasquill::Error;
use pasquill_base::{Fault, Raise};
use pasquill_report::Language;
use serde::Serialize;

#[derive(Serialize)]
pub struct Said {
    pub message: String,
    pub help: Option<String>,
    pub file: Option<String>,
    /// From 1.
    pub line: Option<usize>,
}

impl Said {
    fn of(fault: &Fault, language: &Language) -> Said {
        let location = fault.location();
        Said {
            message: language.with_names_kept(&fault.notice),
            help: fault.help.as_ref().map(|help| language.with_names_kept(help)),
            file: location.map(|(file, _)| file.to_owned()),
            line: location.map(|(_, line)| line),
        }
    }

    pub fn all(error: &Error, language: &Language) -> Vec<Said> {
        error.faults().iter().map(|fault| Said::of(fault, language)).collect()
    }
}

pub fn messages(language: &Language, texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| language.message(text)).collect()
}

/// A quantity's name. The page has words for those that would be mistaken for other text in a message.
pub fn label(language: &Language, name: &str) -> String {
    let own = language.words().get(&format!("page_name_{}", name.replace(' ', "_")));
    own.cloned().unwrap_or_else(|| language.message(name))
}
