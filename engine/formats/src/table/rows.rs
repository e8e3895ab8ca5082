//! One block of lines into columns. Blocks are parsed on all threads.

use super::clock::IsoCache;
use super::plan::RowPlan;
use super::split;
use indexmap::IndexSet;
use pasquill::internal::missing;
use std::collections::BTreeMap;

/// How many line numbers are kept for each kind of trouble.
const FIRST_LINES: usize = 5;

/// How often something went wrong, and where first.
#[derive(Clone, Debug, Default)]
pub struct Trouble {
    pub count: u64,
    pub lines: Vec<usize>,
    /// The text at the first of those lines.
    pub example: String,
}

impl Trouble {
    pub fn add(&mut self, line: usize, example: &[u8]) {
        const SHOWN: usize = 60;
        if self.count == 0 {
            self.example = split::text(&example[..example.len().min(4 * SHOWN)])
                .chars()
                .filter(|c| !c.is_control())
                .take(SHOWN)
                .collect();
        }
        self.count += 1;
        self.lines.extend((self.lines.len() < FIRST_LINES).then_some(line));
    }

    /// Adds the troubles of a later block.
    pub fn merge(&mut self, later: &Trouble) {
        if self.count == 0 {
            self.example = later.example.clone();
        }
        self.count += later.count;
        self.lines.extend(later.lines.iter().take(FIRST_LINES - self.lines.len()));
    }
}

#[derive(Default)]
pub struct Chunk {
    pub lines: Vec<usize>,
    pub times: Vec<f64>,
    /// Empty while every time is on the station's own clock.
    pub offsets: Vec<f64>,
    pub stations: IndexSet<String>,
    /// Each row's place in `stations`. Empty if the table has no such column.
    pub station_of: Vec<u32>,
    pub columns: Vec<Vec<f64>>,
    /// Rows that could not be read, by reason.
    pub broken: BTreeMap<String, Trouble>,
    /// Values that could not be taken, by reason.
    pub rejected: BTreeMap<String, Trouble>,
}

impl RowPlan {
    fn is_no_record(&self, line: &[u8], cells: &[&[u8]]) -> bool {
        let texts = || cells.iter().map(|cell| split::text(cell));
        line.starts_with(b"#")
            || !cells.is_empty() && texts().all(|cell| cell.is_empty())
            || line.trim_ascii().is_empty()
            || !self.header.is_empty() && texts().eq(self.header.iter().cloned())
    }

    /// `first_line` is the number of the block's first line.
    pub fn parse(&self, block: &[u8], first_line: usize) -> Chunk {
        let rows = memchr::memchr_iter(b'\n', block).count().min(block.len() / (8 + self.fields.len())) + 1;
        let mut chunk =
            Chunk { lines: Vec::with_capacity(rows), times: Vec::with_capacity(rows), ..Chunk::default() };
        chunk.columns = self.fields.iter().map(|_| Vec::with_capacity(rows)).collect();
        let (mut cells, mut cache, mut station) = (Vec::new(), IsoCache::default(), None);
        for (index, line) in split::lines(block) {
            let number = first_line + index;
            self.splitter.split(line, &mut cells);
            let fits = cells.len() >= *self.width.start()
                && line.len() >= self.length
                && cells.iter().skip(*self.width.end()).all(|cell| cell.trim_ascii().is_empty());
            let time = match &self.time {
                _ if !fits || line.starts_with(b"#") => None,
                Some(plan) => plan.read(&cells, &mut cache),
                None => (!self.is_no_record(line, &cells)).then_some((0.0, f64::NAN)),
            };
            let Some((time, offset)) = time else {
                if !self.is_no_record(line, &cells) {
                    let reason = if fits { "unreadable time" } else { "wrong number of cells" };
                    chunk.broken.entry(reason.to_owned()).or_default().add(number, line);
                }
                continue;
            };
            if !offset.is_nan() || !chunk.offsets.is_empty() {
                chunk.offsets.resize(chunk.times.len(), f64::NAN);
                chunk.offsets.push(offset);
            }
            chunk.lines.push(number);
            chunk.times.push(time);
            if let Some(cell) = self.station.as_ref().map(|place| place.of(&cells)) {
                let known = station.filter(|(last, _)| *last == cell);
                let (_, index) = *station.insert(
                    known.unwrap_or_else(|| (cell, chunk.stations.insert_full(split::text(cell)).0 as u32)),
                );
                chunk.station_of.push(index);
            }
            for (field, column) in self.fields.iter().zip(&mut chunk.columns) {
                let cell = field.place.of(&cells);
                let mut value = field.reader.read(cell);
                if missing::is(value, missing::UNREADABLE) {
                    // A helper column has words for only some of what it holds.
                    if field.is_helper {
                        value = f64::NAN;
                    } else {
                        chunk
                            .rejected
                            .entry(format!("{} is not a number", field.name))
                            .or_default()
                            .add(number, cell);
                    }
                } else if field.quality.is_some_and(|at| {
                    field.place.character(&cells, at).is_some_and(|code| self.wrong_quality.contains(&code))
                }) {
                    value = missing::IMPOSSIBLE;
                }
                column.push(value);
            }
        }
        chunk
    }
}
