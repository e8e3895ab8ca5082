//! The layout of the text: labels on the left, and lines or tables beside them.

use crate::Language;
use pasquill::findings::{Method, Skipped};
use pasquill_base::{Glossary, Notice};
use std::fmt::Write;

const LABEL_WIDTH: usize = 14;

pub struct Screen {
    text: String,
    chosen: Language,
    /// The same, knowing the findings at hand.
    language: Language,
}

/// For what goes on under the label above.
pub fn no_label() -> Notice {
    Notice::stated("")
}

impl Screen {
    pub fn new(language: &Language) -> Screen {
        Screen { text: String::new(), chosen: language.clone(), language: language.clone() }
    }

    /// Turns to the findings that have this glossary.
    pub fn turn_to(&mut self, glossary: &Glossary) {
        self.language = self.chosen.knowing(glossary);
    }

    /// From now on, calls these definitions as the language does.
    pub(crate) fn name(&mut self, methods: &[Method], skipped: &[Skipped]) {
        self.language = self.language.clone().naming(methods, skipped);
    }

    /// A text after the definition that it is about.
    pub(crate) fn about(&self, definition: &str, text: &str) -> String {
        if self.language.is_plain() {
            return format!("{definition}: {text}");
        }
        self.language.say("pair", &[&self.language.title_of(definition), &text])
    }

    pub(crate) fn language(&self) -> &Language {
        &self.language
    }

    pub fn say(&self, notice: Notice) -> String {
        self.language.notice(&notice)
    }

    /// A note, a warning or a reason of the findings at hand.
    pub fn message(&self, text: &str) -> String {
        self.language.message(text)
    }

    pub fn line(&mut self, label: Notice, text: &str) {
        let label = self.say(label);
        // Text from a file must not be able to drive the terminal.
        let harmless = text.replace(char::is_control, " ");
        _ = writeln!(self.text, "{label}{}{}", padding(&label, LABEL_WIDTH), harmless.trim_end());
    }

    pub fn sentence(&mut self, label: Notice, sentence: Notice) {
        self.line(label, &self.say(sentence));
    }

    pub fn messages(&mut self, label: Notice, texts: &[String]) {
        let lines: Vec<String> = texts.iter().map(|text| self.message(text)).collect();
        self.lines(label, lines);
    }

    pub fn blank_line(&mut self) {
        self.text.push('\n');
    }

    /// Lines under one label. Without any, the label is left out too.
    pub fn lines(&mut self, label: Notice, lines: impl IntoIterator<Item = String>) {
        for (index, line) in lines.into_iter().enumerate() {
            self.line(if index == 0 { label.clone() } else { no_label() }, &line);
        }
    }

    /// Rows whose columns are aligned to the right, but for the first.
    pub fn table(&mut self, label: Notice, rows: &[Vec<String>]) {
        let widths = column_widths(rows);
        self.lines(label, rows.iter().map(|row| aligned(row, &widths)));
    }

    /// Rows whose columns are all aligned to the left.
    pub fn text_table(&mut self, label: Notice, rows: &[Vec<String>]) {
        let widths = column_widths(rows);
        let padded = |(text, width): (&String, &usize)| format!("{text}{}  ", padding(text, *width));
        self.lines(label, rows.iter().map(|row| row.iter().zip(&widths).map(padded).collect()));
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// A row of a table.
pub fn row(label: &str, values: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut row = vec![label.to_owned()];
    row.extend(values);
    row
}

/// A number, or a dash if it is unknown. One that rounds to zero has no sign.
pub fn number(value: Option<f64>, decimals: usize) -> String {
    let Some(value) = value else { return "-".into() };
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// Chinese characters take two cells of a terminal.
fn cells_wide(text: &str) -> usize {
    text.chars()
        .map(|c| if matches!(c, '\u{2e80}'..='\u{9fff}' | '\u{ff01}'..='\u{ff60}') { 2 } else { 1 })
        .sum()
}

fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(cells_wide(text)))
}

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or_default();
    let mut widths = vec![0; columns];
    for row in rows {
        for (width, text) in widths.iter_mut().zip(row) {
            *width = cells_wide(text).max(*width);
        }
    }
    widths
}

fn aligned(row: &[String], widths: &[usize]) -> String {
    let mut line = String::new();
    for (column, (text, &width)) in row.iter().zip(widths).enumerate() {
        if column == 0 {
            _ = write!(line, "{text}{}", padding(text, width));
        } else {
            _ = write!(line, "  {}{text}", padding(text, width));
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_aligned_by_cells_under_one_label() {
        let mut screen = Screen::new(&Language::plain(pasquill_base::Caller::Command));
        let rows = [row("χ", ["1".into(), "22".into()]), row("风向", ["333".into()])];
        screen.table(Notice::stated("标签"), &rows);
        assert_eq!(screen.finish(), "标签          χ       1  22\n              风向  333\n");
    }

    #[test]
    fn control_characters_do_not_reach_the_terminal() {
        let mut screen = Screen::new(&Language::plain(pasquill_base::Caller::Command));
        screen.line(Notice::stated("Station"), "a\u{1b}[2Jb\n");
        assert_eq!(screen.finish(), "Station       a [2Jb\n");
    }

    #[test]
    fn zero_has_no_sign_and_the_unknown_is_a_dash() {
        assert_eq!(number(Some(-0.04), 1), "0.0");
        assert_eq!(number(Some(-0.06), 1), "-0.1");
        assert_eq!(number(None, 1), "-");
    }
}
