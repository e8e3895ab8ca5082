//! Pieces of TOML. A calibration is written as text, since its comments and its layout are for people to read.

use pasquill_base::{names, short};
use std::path::Path;

/// Text as a string on one line. TOML's basic strings are JSON's, but for the delete character.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', " ")
}

pub fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// Text that cannot end the comment that it is in.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn number(value: f64) -> String {
    if value.is_nan() { "nan".into() } else { short(value) }
}

pub fn list(numbers: impl IntoIterator<Item = f64>) -> String {
    format!("[{}]", numbers.into_iter().map(number).collect::<Vec<_>>().join(", "))
}

/// A definition as another file should name it: a path is made absolute, since the new file may lie anywhere.
pub fn reference(name: &str) -> String {
    let path = Path::new(name);
    match std::path::absolute(path) {
        Ok(absolute) if path.is_file() => quoted(&names::of_path(&absolute)),
        _ => quoted(name),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_text_stays_one_string_or_one_key() {
        assert_eq!(quoted("a\"\n[b]"), r#""a\"\n[b]""#);
        assert_eq!([key("A-B"), key("不稳定")], ["A-B", "\"不稳定\""]);
    }
}
