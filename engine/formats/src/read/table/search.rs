//! Finding the line of a text that is its header, and its separator.
//!
//! Each line is split in each way, alone and joined with the line above. The best has rows of data under it, names a
//! time and a value, and names the most columns, in that order. The search ends where the data of such a one begin.

use super::aliases::Aliases;
use super::split::{self, Splitter};
use crate::choices::Choices;
use crate::limits;
use crate::source::{Source, TIME_PARTS};
use pasquill_base::SiteField;
use pasquill_base::names::loose;
use std::collections::HashSet;

/// After this many rows of numbers, a better header is no longer looked for.
const MOST_ROWS_OF_NUMBERS: usize = 1000;
const SPLITTERS: [Splitter; 5] =
    [Splitter::At(b','), Splitter::At(b'\t'), Splitter::At(b';'), Splitter::At(b'|'), Splitter::Blanks];

/// A line taken as the header.
pub struct HeaderLine {
    /// Among the rows, from 0.
    pub index: usize,
    pub splitter: Splitter,
    pub cells: Vec<String>,
    merit: Merit,
}

/// The better header is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    heads_data: bool,
    has_time_and_value: bool,
    has_time_and_more: bool,
    /// How many columns it names.
    known: usize,
}

/// Those that could split this line, the likeliest first.
pub fn splitters_for(line: &[u8]) -> impl Iterator<Item = Splitter> {
    SPLITTERS.into_iter().filter(|splitter| match splitter {
        Splitter::At(separator) => line.contains(separator),
        _ => true,
    })
}

pub fn cells_of(splitter: Splitter, line: &[u8]) -> Vec<String> {
    let mut cells = Vec::new();
    splitter.split(line, &mut cells);
    let mut texts: Vec<String> = Vec::new();
    for cell in cells.into_iter().map(split::text) {
        match (splitter, texts.last_mut()) {
            (Splitter::Blanks, Some(name)) if cell.starts_with(['(', '[']) => *name += &cell,
            (Splitter::Blanks, _) if cell == "#" => {}
            _ => texts.push(cell),
        }
    }
    texts
}

pub fn starts_with_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// How many of a source's columns the best line of a text names.
pub fn known_columns(source: &Source, text: &[u8]) -> usize {
    search(source, &Choices::default(), text).map_or(0, |best| best.merit.known)
}

/// Whether some cells are a row of data, as against a header or prose, which has numbers among its words too.
fn are_numbers(splitter: Splitter, cells: &[String]) -> bool {
    const NARROW: usize = 3;
    let numbers = cells.iter().filter(|cell| starts_with_number(cell)).count();
    let is_enough = splitter != Splitter::Blanks || 2 * numbers >= cells.len();
    let is_lone_time = numbers == 1
        && cells.len() <= NARROW
        && cells[0].len() > "20110621".len()
        && starts_with_number(&cells[0]);
    is_enough && (numbers >= 2 || is_lone_time)
}

/// Whether a row of data about as wide as this header comes soon under it.
fn heads_data(splitter: Splitter, header: &[String], below: &[u8]) -> bool {
    const MOST_ROWS: usize = 7;
    let plain_numbers = header.iter().filter(|cell| cell.parse::<f64>().is_ok()).count();
    if 3 * plain_numbers > header.len() {
        return false;
    }
    for (_, line) in split::lines(below).take(MOST_ROWS) {
        let cells = cells_of(splitter, line);
        if are_numbers(splitter, &cells) {
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            return filled <= header.len() + 1 && 2 * cells.len() >= header.len();
        }
    }
    false
}

/// The first line that has rows of data under it, from 1, and its cells, whether or not any is known.
pub fn unknown_header(head: &[u8]) -> Option<(usize, Vec<String>)> {
    const SEARCHED_LINES: usize = 100;
    let mut below = head;
    let mut number = 1;
    while !below.is_empty() && number <= SEARCHED_LINES {
        let (line, lines) = split::take_row(&mut below);
        let splitter = splitters_for(line).next()?;
        let cells = cells_of(splitter, line);
        // A title in a sheet has empty cells beside it.
        let named = cells.iter().filter(|cell| !cell.is_empty()).count();
        if named > 1 && !are_numbers(splitter, &cells) && heads_data(splitter, &cells, below) {
            return Some((number, cells));
        }
        number += lines;
    }
    None
}

pub fn search(source: &Source, choices: &Choices, head: &[u8]) -> Option<HeaderLine> {
    let mut search = Search { aliases: Aliases::of(source), choices, best: None };
    let mut above: &[u8] = &[];
    let mut below = head;
    let mut rows_of_numbers = 0;
    for index in 0..=limits::PREAMBLE_LINES {
        if below.is_empty() || rows_of_numbers > MOST_ROWS_OF_NUMBERS {
            break;
        }
        let (line, _) = split::take_row(&mut below);
        if line.len() > limits::LINE_BYTES {
            continue;
        }
        if splitters_for(line).any(|splitter| are_numbers(splitter, &cells_of(splitter, line))) {
            if search.best.as_ref().is_some_and(|best| best.merit.heads_data && best.merit.has_time_and_value)
            {
                break;
            }
            rows_of_numbers += 1;
        }
        for splitter in splitters_for(line) {
            let own = cells_of(splitter, line);
            let joined = search.joined(splitter, above, &own);
            search.consider(index, splitter, own, below);
            if let Some(joined) = joined {
                search.consider(index, splitter, joined, below);
            }
        }
        above = line;
    }
    search.best
}

struct Search<'a> {
    aliases: Aliases<'a>,
    choices: &'a Choices,
    best: Option<HeaderLine>,
}

impl<'a> Search<'a> {
    fn names_in(&self, cells: &[String]) -> HashSet<&'a str> {
        let mut names = HashSet::new();
        for (at, cell) in cells.iter().take(limits::COLUMNS).enumerate() {
            if !starts_with_number(cell) || cell.chars().any(char::is_alphabetic) {
                names.extend(self.aliases.matches(at, cell).into_iter().map(|(name, _)| name));
            }
        }
        for (name, header) in &self.choices.columns {
            // A number is a place, which any row of data might match.
            if header.parse::<usize>().is_err() && cells.iter().any(|cell| loose(cell) == loose(header)) {
                names.insert(name);
            }
        }
        names
    }

    /// A header of two rows, as where a group's name is merged over its columns.
    fn joined(&self, splitter: Splitter, above: &[u8], lower: &[String]) -> Option<Vec<String>> {
        let upper = cells_of(splitter, above);
        let could_be = splitter != Splitter::Blanks
            && upper.len() == lower.len()
            && upper.iter().filter(|cell| !cell.is_empty()).count() >= 2;
        if !could_be
            || lower.iter().any(|cell| cell.parse::<f64>().is_ok())
            || upper.iter().any(|cell| cell.parse::<f64>().is_ok())
            || self.names_in(lower).is_empty()
        {
            return None;
        }
        let mut cells = Vec::new();
        for (upper, lower) in upper.into_iter().zip(lower) {
            cells.push(match lower.trim_matches(['(', ')', '[', ']']) {
                "" => upper,
                _ if upper.is_empty() || !self.aliases.matches(0, lower).is_empty() => lower.clone(),
                unit => format!("{upper}({unit})"),
            });
        }
        Some(cells)
    }

    fn consider(&mut self, index: usize, splitter: Splitter, cells: Vec<String>, below: &[u8]) {
        let names = self.names_in(&cells);
        let known = names.len();
        if known == 0 {
            return;
        }
        let has_time = names.iter().any(|name| TIME_PARTS.contains(name));
        let is_value = |name: &&str| {
            !TIME_PARTS.contains(name) && *name != "station" && SiteField::named(name).is_none()
        };
        let merit = Merit {
            heads_data: known >= 2 && heads_data(splitter, &cells, below),
            has_time_and_value: has_time && names.iter().any(is_value),
            has_time_and_more: has_time && known >= 2,
            known,
        };
        let is_better = match &self.best {
            None => true,
            // Headers of several words may match word by word too, which says nothing for blanks as the separator.
            Some(best) if splitter == Splitter::Blanks && best.index == index && best.merit.known >= 2 => {
                false
            }
            Some(best) => merit > best.merit,
        };
        if is_better {
            self.best = Some(HeaderLine { index, splitter, cells, merit });
        }
    }
}
