//! Errors that point into the user's file.

use crate::load::File;
use codespan_reporting::{diagnostic, files::SimpleFile, term};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A definition is faulty or cannot be found, or a script failed.
    Definition,
    /// What was asked for needs a quantity that was not supplied.
    Missing,
    /// Data or options are unusable.
    Input,
    /// A plugin was refused, or failed.
    Plugin,
    /// A file could not be read or written.
    Io,
}

/// A stretch of a definition's text.
#[derive(Clone, Debug)]
pub struct Span {
    pub(crate) file: Arc<File>,
    pub(crate) range: Range<usize>,
}

impl Span {
    pub(crate) fn new(file: &Arc<File>, range: Range<usize>) -> Self {
        let fit = |offset| file.text.floor_char_boundary(offset);
        Span { file: file.clone(), range: fit(range.start)..fit(range.end.max(range.start)) }
    }

    /// The line and column, from 1.
    pub fn position(&self) -> (usize, usize) {
        let before = &self.file.text[..self.range.start];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }

    /// The text itself.
    pub fn text(&self) -> &str {
        &self.file.text[self.range.clone()]
    }

    /// A fault here.
    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(self.clone()), ..Diagnostic::new(message) }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.path, self.position().0)
    }
}

/// One fault. Its `Display` shows the source line where there is one.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    span: Option<Span>,
    line: Option<(String, usize)>,
    label: String,
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Diagnostic { message: message.into(), span: None, line: None, label: String::new(), help: None }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, and the line counted from 1.
    pub fn location(&self) -> Option<(&str, usize)> {
        let span = self.span.as_ref().map(|span| (span.file.path.as_str(), span.position().0));
        span.or(self.line.as_ref().map(|(file, line)| (file.as_str(), *line)))
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.help = help.into();
        self
    }

    pub(crate) fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    fn snippet(&self) -> Option<String> {
        const LONGEST_LINE: usize = 400;
        let Span { file, range } = self.span.as_ref()?;
        let start = file.text[..range.start].rfind('\n').map_or(0, |at| at + 1);
        let end = file.text[range.start..].find('\n').map_or(file.text.len(), |at| range.start + at);
        if end - start > LONGEST_LINE {
            return None;
        }
        let label = diagnostic::Label::primary((), range.start..range.end.min(end)).with_message(&self.label);
        let notes = self.help.iter().map(|help| format!("help: {help}")).collect();
        let report =
            diagnostic::Diagnostic::error().with_message(&self.message).with_label(label).with_notes(notes);
        term::emit_into_string(&term::Config::default(), &SimpleFile::new(&file.path, &*file.text), &report)
            .ok()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(snippet) = self.snippet() {
            return f.write_str(snippet.trim_end());
        }
        f.write_str("error: ")?;
        if let Some((file, line)) = self.location() {
            write!(f, "{file}:{line}: ")?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\n  = help: {help}"))
    }
}

/// One or more faults. Its `Display` is ready to show to a user.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each fault. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// An error with no place in a file.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error { kind, diagnostics: vec![Diagnostic::new(message)] }
    }

    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::Input, message)
    }

    #[doc(hidden)]
    pub fn io(doing: &str, path: impl AsRef<std::path::Path>, cause: impl fmt::Display) -> Self {
        Error::new(ErrorKind::Io, format!("cannot {doing} {}: {cause}", path.as_ref().display()))
    }

    #[doc(hidden)]
    #[must_use]
    pub fn at(mut self, file: &str, line: usize) -> Self {
        self.diagnostics[0].line = Some((file.to_owned(), line));
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.diagnostics[0].help = help.into();
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn within(mut self, what: &str) -> Self {
        self.diagnostics[0].message.insert_str(0, &format!("{what}: "));
        self
    }

    /// Fails with these faults, in file order and without repeats, if there are any.
    #[doc(hidden)]
    pub fn unless_empty(mut faults: Vec<Diagnostic>) -> Result<()> {
        let place =
            |fault: &Diagnostic| fault.span.as_ref().map(|span| (span.file.path.clone(), span.range.start));
        faults.sort_by_cached_key(|fault| (place(fault), fault.message.clone()));
        faults.dedup_by(|a, b| a.message == b.message && place(a) == place(b));
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Error { kind: ErrorKind::Definition, diagnostics: faults })
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(fault: Diagnostic) -> Self {
        Error { kind: ErrorKind::Definition, diagnostics: vec![fault] }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

// `unwrap` and `main` show an error's `Debug`, and the fault is what the reader needs.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
