//! Reading a request's files in waves, so that memory does not grow with a file that is in time order.

use crate::{Input, Request};
use indexmap::IndexMap;
use pasquill::findings::Provenance;
use pasquill::{Result, internal};
use pasquill_formats::auxiliary::file_used;
use pasquill_formats::bytes::{self, Hash};
use pasquill_formats::reader::{Reader, Readers};
use pasquill_formats::series::Series;
use pasquill_formats::source::spec::Content;
use rayon::prelude::*;
use std::collections::VecDeque;

/// Small files are read together, on all threads, up to about this size on disk.
const GROUP_BYTES: u64 = 4 << 20;

/// An input that is being read.
struct Open<'a> {
    input: &'a Input,
    hash: Hash,
    readers: Vec<Reader>,
    notes: Vec<String>,
}

pub struct Waves<'a> {
    readers: &'a Readers<'a>,
    progress: Option<bytes::Progress>,
    waiting: VecDeque<&'a Input>,
    open: VecDeque<Open<'a>>,
    pub provenance: Provenance,
}

/// Joins the parts of each station, in the order in which the stations first appear.
pub fn gather(parts: impl IntoIterator<Item = Series>) -> Vec<Series> {
    let mut stations: IndexMap<Option<String>, Series> = IndexMap::new();
    for part in parts {
        match stations.get_mut(&part.station) {
            Some(series) => series.append(part),
            None => _ = stations.insert(part.station.clone(), part),
        }
    }
    stations.into_values().collect()
}

impl<'a> Waves<'a> {
    pub fn new(readers: &'a Readers<'a>, request: &Request, inputs: &'a [Input]) -> Self {
        let progress = request.progress.clone();
        Waves {
            readers,
            progress,
            waiting: inputs.iter().collect(),
            open: VecDeque::new(),
            provenance: internal::provenance(&Default::default()),
        }
    }

    fn open(&self, input: &'a Input) -> Result<Open<'a>> {
        let _span = tracing::debug_span!("read", file = input.data.name).entered();
        let (texts, hash) = bytes::open(&input.data, self.progress.clone())?;
        let (mut open, mut first_failure) =
            (Open { input, hash, readers: Vec::new(), notes: Vec::new() }, None);
        // One of several may be a read-me or a sheet of notes.
        let optional = texts.len() > 1;
        for text in texts {
            let name = text.name.clone();
            if text.hidden {
                open.notes.push(format!("{name} is hidden, and is passed over"));
                continue;
            }
            let decoded = self
                .readers
                .decode(text, Content::Surface)
                .map(|decoded| (Readers::unrecognised(&name, &decoded.head), decoded));
            let failure = match decoded {
                Ok((unrecognised, decoded)) => match self.readers.open(&name, decoded, Content::Surface)? {
                    Some(reader) => {
                        open.readers.push(reader);
                        continue;
                    }
                    None => unrecognised,
                },
                Err(error) => error,
            };
            open.notes.extend(optional.then(|| format!("{name} holds no observations, and is passed over")));
            first_failure.get_or_insert(failure);
        }
        if let [first, .., last] = &open.readers[..] {
            open.notes.push(format!(
                "{} tables are read together, from {} to {}",
                open.readers.len(),
                first.name(),
                last.name()
            ));
        }
        if open.readers.is_empty() {
            Err(first_failure.unwrap_or_else(|| Readers::unrecognised(&input.data.name, b"")))
        } else {
            Ok(open)
        }
    }

    /// The next rows of each station. Nothing when all is read.
    pub fn next(&mut self) -> Result<Option<Vec<Series>>> {
        if self.open.is_empty() {
            let mut size = 0;
            let fitting = self.waiting.iter().take_while(|input| {
                size += input.size();
                size <= GROUP_BYTES
            });
            let count = fitting.count().max(1).min(self.waiting.len());
            let group: Vec<&Input> = self.waiting.drain(..count).collect();
            let span = tracing::Span::current();
            self.open = group
                .into_par_iter()
                .map(|input| span.in_scope(|| self.open(input)))
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<_>>()?;
        }
        // Later files wait for one that has more to come, so that each station's rows stay in the order given.
        let mut ready: Vec<&mut Reader> = Vec::new();
        for reader in
            self.open.iter_mut().flat_map(|open| &mut open.readers).filter(|reader| !reader.is_done())
        {
            let is_last = !reader.is_whole();
            ready.push(reader);
            if is_last {
                break;
            }
        }
        if ready.is_empty() {
            return Ok(None);
        }
        let parts: Vec<Result<Vec<Series>>> = ready.into_par_iter().map(Reader::next_wave).collect();
        let mut parts: Vec<Series> =
            parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        parts.iter_mut().take(1).for_each(|first| {
            first.notes.extend(self.open.iter_mut().flat_map(|open| std::mem::take(&mut open.notes)))
        });
        while let Some(done) = self.open.pop_front_if(|open| open.readers.iter().all(Reader::is_done)) {
            self.provenance.inputs.push(file_used(
                &done.input.data,
                done.readers[0].source.name(),
                &done.hash,
            ));
            done.readers
                .iter()
                .flat_map(|reader| &reader.source.files)
                .for_each(|file| self.provenance.add_definition(file));
        }
        Ok(Some(gather(parts)))
    }

    /// All that is left, as one wave.
    pub fn all(&mut self) -> Result<Vec<Series>> {
        let mut failure = None;
        let stations = gather(
            std::iter::from_fn(|| self.next().unwrap_or_else(|error| failure.replace(error).and(None)))
                .flatten(),
        );
        failure.map_or(Ok(stations), Err)
    }
}
