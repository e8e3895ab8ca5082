//! Lines and cells.
//!
//! A quote that is never closed must spoil one row and not swallow the rest of the file, as it
//! would with a general CSV reader. So a row is a line, unless a quoted cell closes within a few more.

use crate::isd;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Splitter {
    At(u8),
    Blanks,
    /// Blanks, but a date and the clock time after it are one cell.
    BlanksJoiningTime,
    Whole,
    Isd,
}

fn quotes(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'"', bytes).count()
}

/// Takes the first row off a block. Returns it, and how many lines it had.
pub fn take_row<'a>(block: &mut &'a [u8]) -> (&'a [u8], usize) {
    const MOST_LINES_IN_A_CELL: usize = 8;
    let rest = *block;
    let line_end = |from: usize| memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |at| from + at);
    let (mut end, mut taken) = (line_end(0), 1);
    if opens_cell(&rest[..end]) && quotes(&rest[..end]) % 2 == 1 {
        let mut further = end;
        for more in (2..=MOST_LINES_IN_A_CELL).take_while(|_| end < rest.len()) {
            let from = (further + 1).min(rest.len());
            further = line_end(from);
            if let Some(at) = memchr::memchr(b'"', &rest[from..further]) {
                if quotes(&rest[..further]).is_multiple_of(2)
                    && rest.get(from + at + 1).is_none_or(|next| b",;\t|\r\n\"".contains(next))
                {
                    (end, taken) = (further, more);
                } else if quotes(&rest[from..further]).is_multiple_of(2)
                    && rest.get(from + at + 1).is_some_and(|next| b",;\t|\"".contains(next))
                {
                    continue;
                }
                break;
            }
        }
    }

    *block = rest.get(end + 1..).unwrap_or_default();
    (rest[..end].strip_suffix(b"\r").unwrap_or(&rest[..end]), taken)
}

/// The rows of a block, each with the number of lines before it.
pub fn lines(mut block: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut number = 0;
    std::iter::from_fn(move || {
        let (row, taken) = (!block.is_empty()).then(|| take_row(&mut block))?;
        number += taken;
        Some((number - taken, row))
    })
}

/// Whether the last quote of a line stands at the start of a cell, and is no mark of inches.
fn opens_cell(line: &[u8]) -> bool {
    memchr::memrchr(b'"', line).is_some_and(|at| at == 0 || b",;\t|\"".contains(&line[at - 1]))
}

/// Where to end a block of whole rows within these bytes, if anywhere.
pub fn end_of_rows(bytes: &[u8]) -> Option<usize> {
    let mut ends = memchr::memrchr_iter(b'\n', bytes).map(|at| at + 1);
    let last = ends.next()?;
    let mut open = quotes(&bytes[..last]);
    let mut end = last;
    for earlier in ends.take(8) {
        if open.is_multiple_of(2) {
            return Some(end);
        }
        (open, end) = (open - quotes(&bytes[earlier..end]), earlier);
    }
    Some(last)
}

impl Splitter {
    /// A quoted cell loses its outer quotes. Doubled quotes within it stay doubled.
    #[inline]
    pub fn split<'a>(self, line: &'a [u8], cells: &mut Vec<&'a [u8]>) {
        cells.clear();
        match self {
            Splitter::At(separator) => {
                let mut start = 0;
                for (at, &byte) in line.iter().enumerate() {
                    if byte == separator {
                        cells.push(&line[start..at]);
                        start = at + 1;
                    } else if byte == b'"' {
                        return split_quoted(&line[start..], |byte| byte == separator, false, cells);
                    }
                }
                cells.push(&line[start..]);
            }
            Splitter::Blanks => {
                split_quoted(line.trim_ascii(), |byte| byte.is_ascii_whitespace(), true, cells)
            }
            Splitter::BlanksJoiningTime => {
                Splitter::Blanks.split(line, cells);
                if let Some(at) =
                    cells.windows(2).position(|pair| pair[1].contains(&b':') && !pair[0].contains(&b':'))
                {
                    let offset = |cell: &[u8]| cell.as_ptr().addr() - line.as_ptr().addr();
                    let clock = cells.remove(at + 1);
                    cells[at] = &line[offset(cells[at])..offset(clock) + clock.len()];
                }
            }
            Splitter::Whole => cells.push(line),
            Splitter::Isd => isd::split(line, cells),
        }
    }
}

fn split_quoted<'a>(
    mut rest: &'a [u8],
    separates: impl Fn(u8) -> bool,
    merge: bool,
    cells: &mut Vec<&'a [u8]>,
) {
    loop {
        let start = rest.iter().take_while(|byte| **byte == b' ').count();
        let closing = rest[start..].strip_prefix(b"\"").and_then(|inner| {
            let mut at = 0;
            loop {
                at += memchr::memchr(b'"', &inner[at..])?;
                if inner.get(at + 1) != Some(&b'"') {
                    return Some(start + 1 + at);
                }
                at += 2;
            }
        });
        let from = closing.unwrap_or(0);
        let end = rest[from..].iter().position(|byte| separates(*byte)).map_or(rest.len(), |at| from + at);
        cells.push(
            closing
                .filter(|closing| rest[closing + 1..end].trim_ascii().is_empty())
                .map_or(&rest[..end], |closing| &rest[start + 1..closing]),
        );
        let Some(next) = rest.get(end + 1..) else { return };
        rest = if merge { next.trim_ascii_start() } else { next };
    }
}

/// A cell as text.
pub fn text(cell: &[u8]) -> String {
    let text = String::from_utf8_lossy(cell).replace("\"\"", "\"");
    // Full-width digits and letters are typed by accident with a Chinese input method.
    let narrow = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '−' => '-',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    text.chars()
        .filter(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}'))
        .map(narrow)
        .collect::<String>()
        .trim()
        .to_owned()
}
