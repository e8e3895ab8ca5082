//! TOML into Rust types, reporting every fault of a file and not only the first.

use super::{File, Kind};
use crate::error::{Diagnostic, Error, Result};
use crate::{limits, names};
use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use std::borrow::{Borrow, Cow};
use std::ops::{Deref, Range};
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value and where it stands in its file.
#[derive(Clone, Debug, Default)]
pub struct At<T> {
    pub value: T,
    pub range: Range<usize>,
}

/// A TOML table whose keys know their place.
pub type Map<T> = IndexMap<At<String>, T>;

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: PartialEq> PartialEq for At<T> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<T: Eq> Eq for At<T> {}

impl<T: std::hash::Hash> std::hash::Hash for At<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

impl Borrow<str> for At<String> {
    fn borrow(&self) -> &str {
        &self.value
    }
}

impl AsRef<str> for At<String> {
    fn as_ref(&self) -> &str {
        &self.value
    }
}

impl<T: std::fmt::Display> std::fmt::Display for At<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for At<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Spanned::deserialize(deserializer)
            .map(|spanned| At { range: spanned.span(), value: spanned.into_inner() })
    }
}

impl<T: schemars::JsonSchema> schemars::JsonSchema for At<T> {
    fn inline_schema() -> bool {
        T::inline_schema()
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn schema_id() -> Cow<'static, str> {
        T::schema_id()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        T::json_schema(generator)
    }
}

/// What could be read of a file.
pub struct Document<T> {
    pub content: T,
    pub faults: Vec<Diagnostic>,
    /// Entries left out for their faults. Whatever refers to them is not at fault itself.
    pub broken: Vec<String>,
}

impl<T: DeserializeOwned> Document<T> {
    /// Reads a file of one kind that must have no fault.
    pub fn strict(file: &Arc<File>, kind: Kind) -> Result<T> {
        if let Some(other) = file.kind().filter(|other| *other != kind) {
            return Err(Error::input(format!(
                "{} is of kind `{}`, not `{}`",
                file.path,
                other.name(),
                kind.name()
            )));
        }
        let document = Document::parse(file, &file.text)?;
        Error::unless_empty(document.faults).map(|()| document.content)
    }

    /// Reads `text`, whose offsets are those of `file`. Each fault is noted and mended or cut out,
    /// and the rest is read again.
    pub fn parse(file: &Arc<File>, text: &str) -> Result<Self> {
        Document::parse_with(file, text, "")
    }

    /// The same, with the keys of `implied` added.
    pub fn parse_with(file: &Arc<File>, text: &str, implied: &str) -> Result<Self> {
        let (mut table, errors) = DeTable::parse_recoverable(text);
        let mut faults = syntax_faults(file, text, &errors);
        if !faults.is_empty() {
            return Err(failure(faults));
        }
        if let Some(format) =
            table.get_ref().get("format").filter(|format| text.get(format.span()) != Some("1"))
        {
            let help = "write `format = 1`, or upgrade pasquill if the file is newer".to_owned();
            return Err(file
                .span(format.span())
                .fault("this version reads only format 1")
                .with_help(help)
                .into());
        }
        table.get_mut().extend(DeTable::parse_recoverable(implied).0.into_inner());
        let mut broken = Vec::new();
        while faults.len() < limits::FAULTS_PER_FILE {
            let error = match T::deserialize(toml::de::Deserializer::from(table.clone())) {
                Ok(content) => return Ok(Document { content, faults, broken }),
                Err(error) => error,
            };
            let range = error.span().unwrap_or_default();
            let quoted: Vec<&str> = error.message().split('`').skip(1).step_by(2).collect();
            let fault = |message: String| file.span(range.clone()).fault(message);
            let mended = match (error.message().split(" `").next(), quoted.split_first()) {
                (Some("unknown field"), Some((key, known))) => {
                    faults.push(fault(format!("unknown key `{key}`")).with_help(names::suggest(key, known)));
                    rename(table.get_mut(), &range, names::nearest(key, known).as_deref())
                }
                (Some("unknown variant"), Some((word, known))) => {
                    faults.push(
                        fault(format!("`{word}` is not allowed here")).with_help(names::suggest(word, known)),
                    );
                    cut(table.get_mut(), &range, &mut broken)
                }
                (Some("missing field"), Some((key, _))) if broken.iter().any(|name| name == key) => false,
                (Some("missing field"), Some((key, _))) => {
                    let help = (*key == "format").then(|| "begin the file with `format = 1`".to_owned());
                    faults.push(fault(format!("the key `{key}` is missing")).with_help(help));
                    range != table.span() && cut(table.get_mut(), &range, &mut broken)
                }
                _ => {
                    let plain = [
                        ("invalid type:", "found"),
                        ("f64", "a number"),
                        ("u32", "a whole number"),
                        ("usize", "a whole number"),
                        ("sequence", "list"),
                        ("floating point", "number"),
                    ];
                    faults.push(fault(
                        plain.iter().fold(error.message().to_owned(), |text, (a, b)| text.replace(a, b)),
                    ));
                    cut(table.get_mut(), &range, &mut broken)
                }
            };
            if !mended {
                break;
            }
        }
        Err(failure(faults))
    }
}

fn failure(faults: Vec<Diagnostic>) -> Error {
    Error::unless_empty(faults).err().unwrap_or_else(|| Error::input("the file cannot be read"))
}

/// The first error of each entry. After one the parser is lost until the next `key =` or `[table]`.
fn syntax_faults(file: &Arc<File>, text: &str, errors: &[toml::de::Error]) -> Vec<Diagnostic> {
    let mut sorted: Vec<_> =
        errors.iter().map(|error| (error.span().unwrap_or_default(), error.message())).collect();
    sorted.sort_by_key(|(range, _)| range.start);
    let starts_entry = |line: &str| {
        line.starts_with(|c: char| c.is_alphabetic()) && line.contains('=') || line.starts_with('[')
    };
    let mut faults = Vec::new();
    let mut last: Option<usize> = None;
    for (range, message) in sorted.into_iter().take(limits::FAULTS_PER_FILE) {
        let start = text.floor_char_boundary(range.start);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        if last.is_none_or(|last| text[last..line_end].lines().skip(1).any(starts_entry)) {
            let line = text[..line_end].rsplit('\n').next().unwrap_or_default();
            let wide =
                line.split('#').next().is_some_and(|code| code.contains(['，', '“', '”', '＝', '【', '】']));
            let help = wide.then(|| {
                "this line has full-width punctuation: type , \" = [ ] in English input mode".to_owned()
            });
            faults.push(file.span(range).fault(message).with_help(help));
        }
        last = Some(start);
    }
    faults
}

/// Gives the key at `range` the name that was meant, or removes it.
fn rename(table: &mut DeTable, range: &Range<usize>, to: Option<&str>) -> bool {
    if let Some(key) = table.keys().find(|key| key.span() == *range).cloned() {
        let value = table.remove(&key);
        if let (Some(to), Some(value)) = (to.filter(|to| !table.contains_key(*to)), value) {
            table.insert(Spanned::new(range.clone(), to.to_owned().into()), value);
        }
        return true;
    }
    fn inside(value: &mut DeValue, range: &Range<usize>, to: Option<&str>) -> bool {
        match value {
            DeValue::Table(table) => rename(table, range, to),
            DeValue::Array(items) => items.iter_mut().any(|item| inside(item.get_mut(), range, to)),
            _ => false,
        }
    }
    table.iter_mut().any(|(_, value)| inside(value.get_mut(), range, to))
}

fn holds(value: &Spanned<DeValue>, range: &Range<usize>) -> bool {
    value.span() == *range
        || match value.get_ref() {
            DeValue::Table(table) => {
                table.iter().any(|(key, value)| key.span() == *range || holds(value, range))
            }
            DeValue::Array(items) => items.iter().any(|item| holds(item, range)),
            _ => false,
        }
}

/// Removes the step, or failing that the top-level entry, that holds `range`.
fn cut(table: &mut DeTable, range: &Range<usize>, broken: &mut Vec<String>) -> bool {
    let holder = |table: &DeTable| {
        table.iter().find(|(_, value)| holds(value, range)).map(|(key, _)| key.get_ref().to_string())
    };
    let Some(key) = holder(table) else { return false };
    if let Some(DeValue::Table(steps)) = table.get_mut(key.as_str()).map(Spanned::get_mut)
        && let Some(step) = holder(steps)
    {
        steps.remove(step.as_str());
        broken.push(step);
    } else {
        table.remove(key.as_str());
        broken.push(key);
    }
    true
}
