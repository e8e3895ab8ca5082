//! How each row of one table is to be read, settled from its header and its head.

use super::cell::{CellReader, Comma};
use super::clock::{self, Dates};
use super::header::{Found, Header};
use super::place::{Place, TimePlan};
use super::split::{self, Splitter};
use crate::reader::Choices;
use crate::source::spec::{self, Content, DateOrder, Layout, Zone};
use crate::source::{Conversion, Source, TIME_PARTS};
use indexmap::IndexMap;
use pasquill::internal::{Settings, missing, names, time};
use pasquill::{Error, Result};

/// The column that holds each time's seconds ahead of UTC, where it is not the station's own clock.
pub const OFFSET: &str = "#offset";
/// How many rows the kind of each column is judged from.
const SAMPLED_ROWS: usize = 400;

pub struct Field {
    pub name: String,
    pub place: Place,
    pub reader: CellReader,
    pub quality: Option<usize>,
    /// For a cloud with no stated unit: whether its header means tenths by convention.
    pub unstated_cloud: Option<bool>,
    /// The unit that its header states.
    pub stated_unit: Option<String>,
    /// Whether it is a column of class letters, read as their ranks.
    pub is_class: bool,
    /// Whether it is there only for the source's own formulas.
    pub is_helper: bool,
}

pub struct RowPlan {
    pub splitter: Splitter,
    pub header: Vec<String>,
    /// How many cells a sound row has, apart from empty ones at its end.
    pub width: std::ops::RangeInclusive<usize>,
    /// The least length of a line of fixed width.
    pub length: usize,
    pub time: Option<TimePlan>,
    pub station: Option<Place>,
    pub fields: Vec<Field>,
    pub wrong_quality: Vec<u8>,
    pub notes: Vec<String>,
}

struct Planner<'a> {
    source: &'a Source,
    choices: &'a Choices,
    header: &'a Header,
    name: &'a str,
    body: &'a [u8],
    sample: Vec<Vec<&'a [u8]>>,
    notes: Vec<String>,
}

impl<'a> Planner<'a> {
    fn place(&self, name: &str) -> Option<Place> {
        let characters = self.source.spec.column.get(name).and_then(|column| column.characters);
        Some(Place {
            cell: self.header.found.get(name)?.cell,
            characters,
            fixed: self.source.layout() == Layout::Fixed,
            half: None,
        })
    }

    fn sampled<'s>(&'s self, place: &'s Place) -> impl Iterator<Item = &'a [u8]> + 's {
        self.sample.iter().map(|cells| place.of(cells)).filter(|cell| !cell.trim_ascii().is_empty())
    }

    fn error(&self, message: String, help: impl Into<Option<String>>) -> Error {
        Error::input(message).at(self.name, self.header.line.max(1)).with_help(help)
    }

    /// Day or month first, from all the dates at hand.
    fn date_order(&mut self, place: &Place, dates: Dates) -> Result<Option<DateOrder>> {
        let reads = |order, cell: &[u8]| Dates { order, ..dates }.stamp(cell).map(|stamp| stamp.midnight);
        let orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        let needs_order = |cell: &[u8]| {
            reads(None, cell).is_none() && orders.iter().any(|order| reads(Some(*order), cell).is_some())
        };
        let Some(example) = self.sampled(place).take(20).find(|cell| needs_order(cell)).map(split::text)
        else {
            return Ok(None);
        };
        let mut times: [Vec<f64>; 3] = Default::default();
        let mut cells = Vec::new();
        for (_, line) in split::lines(self.body) {
            self.header.splitter.split(line, &mut cells);
            times
                .iter_mut()
                .zip(orders)
                .for_each(|(times, order)| times.extend(reads(Some(order), place.of(&cells))));
        }
        let span = |times: &[f64]| {
            times.iter().copied().fold(f64::MIN, f64::max) - times.iter().copied().fold(f64::MAX, f64::min)
        };
        let most = times.iter().map(Vec::len).max().unwrap_or_default();
        let mut fitting: Vec<usize> = (0..orders.len()).filter(|order| times[*order].len() == most).collect();
        // With two digits for the year, reading it first nearly always gives dates, but scatters them over decades.
        if fitting.len() > 1 && fitting.ends_with(&[2]) && span(&times[2]) > span(&times[fitting[0]]) {
            fitting.pop();
        }
        match fitting[..] {
            [only] => Ok(Some(orders[only])),
            [0, 1] if times[0] == times[1] => Ok(Some(DateOrder::Dmy)),
            [0, 1] if example.split(' ').next().is_some_and(|date| date.matches('.').count() == 2) => {
                self.notes.push("dates written with dots are read with the day first".into());
                Ok(Some(DateOrder::Dmy))
            }
            _ => Err(self.error(format!("the dates are ambiguous: nothing in the file says whether `{example}` has the day or the month first"), "give --date-order dmy, mdy or ymd".to_owned())),
        }
    }

    fn time(&mut self) -> Result<TimePlan> {
        let mut dates = Dates {
            order: self.choices.date_order.or(self.source.spec.date_order),
            earliest_year: self.source.spec.earliest_year.unwrap_or_default(),
        };
        let [stamp, date, year, month, day, hour, minute] = TIME_PARTS.map(|name| self.place(name));
        let holds_dates = |place: &Place| {
            let reads = |cell: &[u8]| {
                [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd]
                    .iter()
                    .any(|order| Dates { order: Some(*order), ..dates }.stamp(cell).is_some())
            };
            self.sampled(place).take(20).any(reads)
        };
        let (stamp, clock) = match stamp {
            Some(stamp) if holds_dates(&stamp) || date.is_none() && year.is_none() => (Some(stamp), None),
            other => (None, other),
        };
        // A column headed "date" beside a year and a month is the day of the month.
        let (date, day) =
            if date.as_ref().is_some_and(|date| !holds_dates(date)) && year.is_some() && day.is_none() {
                (None, date)
            } else {
                (date, day)
            };
        let date = match (stamp.or(date), year, month, day) {
            (Some(date), ..) => vec![date],
            (None, Some(year), Some(month), Some(day)) => vec![year, month, day],
            _ => {
                let help = format!(
                    "name it with --column time=HEADER; the headers are {}",
                    names::listed(self.header.cells.iter().take(30))
                );
                return Err(self.error("there is no column for the time".into(), help));
            }
        };
        let mut has_clock = false;
        if let [date] = &date[..] {
            dates.order =
                dates.order.map_or_else(|| self.date_order(date, dates), |order| Ok(Some(order)))?;
            let clocks: Vec<Option<f64>> =
                self.sampled(date).filter_map(|cell| dates.stamp(cell)).map(|stamp| stamp.clock).collect();
            // A workbook's plain dates come as midnights, so a column of hours outranks those.
            let alone = hour.is_none() && clock.is_none();
            has_clock =
                clocks.iter().flatten().any(|seconds| *seconds != 0.0 || alone) || clocks.is_empty() && alone;
        }
        let clock = clock.or(hour).filter(|_| !has_clock);
        if !has_clock && clock.is_none() && self.source.content() != Content::TwiceDaily {
            return Err(self.error(
                "the dates have no time of day".into(),
                "name the column of hours with --column hour=HEADER".to_owned(),
            ));
        }
        let numbers: Vec<f64> = clock
            .iter()
            .flat_map(|clock| self.sampled(clock))
            .filter_map(|cell| split::text(cell).replace(',', ".").parse().ok())
            .collect();
        let remarks = TIME_PARTS.iter().filter_map(|name| self.header.found.get(*name)?.remark.as_deref());
        let stated = remarks.filter_map(|remark| self.zone(remark)).next();
        let zone = |zone: Zone| if zone == Zone::Utc { 0.0 } else { f64::NAN };
        Ok(TimePlan {
            minute: minute.filter(|_| {
                clock.as_ref().is_some_and(|clock| self.sampled(clock).all(|cell| !cell.contains(&b':')))
            }),
            packed_clock: 2 * numbers.iter().filter(|hours| **hours > 24.0).count() > numbers.len(),
            fraction_of_day: numbers.iter().all(|hours| *hours <= 1.0)
                && numbers.iter().any(|hours| hours.fract() != 0.0),
            offset: self
                .choices
                .time_zone
                .map(zone)
                .or(stated)
                .or(self.source.spec.time_zone.map(zone))
                .unwrap_or(f64::NAN),
            date,
            clock,
            dates,
        })
    }

    /// The seconds ahead of UTC that a header's remark, such as `UTC+8`, states.
    fn zone(&self, remark: &str) -> Option<f64> {
        let (word, shift) = remark.split_at(
            remark
                .rfind(['+', '-'])
                .filter(|at| remark[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
                .unwrap_or(remark.len()),
        );
        let hours =
            self.source.spec.zones.iter().find(|(zone, _)| names::loose(zone) == names::loose(word))?.1;
        let shift = if shift.is_empty() {
            0.0
        } else {
            clock::clock(format!("00:00{shift}").as_bytes(), false, false)?.1?
        };
        Some(hours * time::HOUR + shift)
    }

    fn field(&self, name: &str, found: &Found, place: Place) -> Result<Field> {
        let column = self.source.spec.column.get(name).cloned().unwrap_or_default();
        let chosen = self
            .choices
            .units
            .iter()
            .rfind(|(other, _)| other == name && self.source.content() == Content::Surface)
            .map(|(_, unit)| unit);
        let is_quantity = self.source.quantity_units.contains_key(name);
        let stated = found
            .remark
            .as_ref()
            .filter(|_| is_quantity || column.unit.is_some())
            .map(|remark| (remark, self.source.conversion(name, remark)));
        let has_numbers =
            || self.sampled(&place).any(|cell| Comma::Unknown.number(&split::text(cell)).is_some());
        let is_height = |remark: &str| {
            remark
                .trim_start_matches("at")
                .trim()
                .strip_suffix('m')
                .is_some_and(|number| number.trim().parse::<f64>().is_ok())
        };
        let conversion =
            match (chosen, stated) {
                (Some(unit), _) => Some(self.source.conversion(name, unit).map_err(|help| {
                    Error::input(format!("`{unit}` is not a unit of {name}")).with_help(help)
                })?),
                (None, Some((_, Ok(conversion)))) => Some(conversion),
                (None, Some((remark, Err(_))))
                    if column.unit.is_none() && has_numbers() && !is_height(remark) =>
                {
                    return Err(self.error(
                        format!("`{remark}` is not a known unit of {name}"),
                        format!("state the unit with --unit {name}=UNIT"),
                    ));
                }
                _ => column.unit.as_ref().and_then(|unit| self.source.conversion(name, unit).ok()),
            };
        let is_cloud = self.source.quantity_units.get(name).is_some_and(|unit| unit == "tenths")
            && self.source.spec.recognise.is_none();
        let unstated_cloud =
            (is_cloud && conversion.is_none() && column.scale.is_none()).then_some(found.in_tenths);
        let is_helper = !is_quantity
            && self.source.content() == Content::Surface
            && self.source.spec.column.contains_key(name)
            && column.keep != Some(true);
        let reader = CellReader::new(self.source, &column, conversion.unwrap_or(Conversion::NONE));
        Ok(Field {
            name: name.to_owned(),
            place,
            reader,
            quality: column.quality,
            unstated_cloud,
            stated_unit: found.remark.clone(),
            is_class: false,
            is_helper,
        })
    }

    fn declared_fields(&self) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        for (name, found) in self
            .header
            .found
            .iter()
            .filter(|(name, _)| !TIME_PARTS.contains(&name.as_str()) && *name != "station")
        {
            let Some(place) = self.place(name) else { continue };
            let is_pair = |cell: &[u8]| cell.first().is_some_and(u8::is_ascii_digit) && cell.contains(&b'/');
            if name == "cloud_pair"
                || name == "total_cloud" && place.characters.is_none() && self.sampled(&place).any(is_pair)
            {
                for (half, name) in ["total_cloud", "low_cloud"]
                    .into_iter()
                    .enumerate()
                    .filter(|(_, other)| other == name || !self.header.found.contains_key(*other))
                {
                    fields.push(self.field(
                        name,
                        &Found {
                            remark: found.remark.clone().filter(|remark| !remark.contains('/')),
                            in_tenths: true,
                            ..*found
                        },
                        Place { half: Some(half), ..place.clone() },
                    )?);
                }
            } else {
                fields.push(self.field(name, found, place)?);
            }
        }
        Ok(fields)
    }

    /// Undeclared columns that hold numbers, or class letters.
    fn other_fields(&self, ranks: &IndexMap<&str, f64>, taken: &mut Vec<String>) -> Vec<Field> {
        let mut fields = Vec::new();
        let is_taken = |cell: usize| self.header.found.values().any(|found| found.cell == cell);
        for (cell, header) in self
            .header
            .cells
            .iter()
            .enumerate()
            .filter(|(cell, header)| !is_taken(*cell) && !names::loose(header).is_empty())
        {
            let place = Place { cell, characters: None, fixed: false, half: None };
            let plain = CellReader::new(self.source, &spec::Column::default(), Conversion::NONE);
            let mut lettered = plain.clone();
            ranks.iter().for_each(|(class, rank)| lettered.add_word(class, *rank));
            let reads = |reader: &CellReader| {
                let values: Vec<f64> = self.sampled(&place).map(|cell| reader.read(cell)).collect();
                values.iter().filter(|value| missing::is_bad(**value)).count()
                    <= values.iter().filter(|value| !value.is_nan()).count() / 2
            };
            let Some((reader, is_class)) =
                [(plain, false), (lettered, true)].into_iter().find(|(reader, _)| reads(reader))
            else {
                continue;
            };
            let mut name = header
                .split(['(', '['])
                .next()
                .map(str::trim)
                .filter(|name| !names::loose(name).is_empty())
                .unwrap_or(header)
                .trim_start_matches('#')
                .to_owned();
            while taken.iter().any(|other| names::loose(other) == names::loose(&name)) {
                name = format!("file_{name}");
            }
            taken.push(name.clone());
            fields.push(Field {
                name,
                place,
                reader,
                quality: None,
                unstated_cloud: None,
                stated_unit: None,
                is_class,
                is_helper: false,
            });
        }
        fields
    }
}

impl RowPlan {
    /// `reserved` are the names that a file's own column must not take, since the engine computes them.
    pub fn new(
        source: &Source,
        choices: &Choices,
        settings: &Settings,
        reserved: &[String],
        header: &Header,
        name: &str,
        body: &[u8],
    ) -> Result<RowPlan> {
        let rows = split::lines(body)
            .map(|(_, line)| line)
            .filter(|line| !line.trim_ascii().is_empty() && !line.starts_with(b"#"))
            .take(SAMPLED_ROWS);
        let split = |line| {
            let mut cells = Vec::new();
            header.splitter.split(line, &mut cells);
            cells
        };
        let mut planner = Planner {
            source,
            choices,
            header,
            name,
            body,
            sample: rows.map(split).collect(),
            notes: header.notes.clone(),
        };
        let time = (source.content() != Content::Stations).then(|| planner.time()).transpose()?;
        let mut fields = planner.declared_fields()?;
        if source.spec.other_columns == Some(true) {
            let mut taken = reserved.iter().cloned().chain(source.all_names()).collect();
            fields.extend(planner.other_fields(&settings.table("class_rank")?, &mut taken));
        }
        let comma = Comma::of(fields.iter().flat_map(|field| planner.sampled(&field.place)));
        fields.iter_mut().for_each(|field| field.reader.comma = comma);

        let needed = header.found.values().map(|found| found.cell + 1).max().unwrap_or(1);
        let named = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(needed, |last| last + 1);
        // Some programs leave out the empty cells that end a row. Elsewhere a short row has lost a cell, and may be shifted.
        let short = planner.sample.iter().filter(|cells| cells.len() < named).count();
        let trims = matches!(header.splitter, Splitter::At(_))
            && short >= 3
            && short * 10 > planner.sample.len()
            && !planner.sample.iter().any(|cells| cells.last().is_some_and(|cell| cell.is_empty()));
        let width = match source.layout() {
            Layout::Table => (if trims { 2 } else { named })..=header.cells.len(),
            Layout::Fields if header.splitter == Splitter::Blanks => {
                let mut widths: Vec<usize> = planner.sample.iter().map(Vec::len).collect();
                widths.sort_unstable();
                widths
                    .get(widths.len() / 2)
                    .map_or(needed..=needed, |usual| needed.max(*usual)..=needed.max(*usual))
            }
            _ => needed..=usize::MAX,
        };
        let ends = ["wind_speed", "hour", "day", "time"]
            .iter()
            .filter_map(|name| source.spec.column.get(*name)?.characters);
        let length =
            ends.map(|[_, last]| last).max().filter(|_| source.layout() == Layout::Fixed).unwrap_or_default();
        let wrong_quality = source.spec.wrong_quality.clone().unwrap_or_default().into_bytes();
        Ok(RowPlan {
            splitter: header.splitter,
            header: header.cells.clone(),
            width,
            length,
            time,
            station: planner.place("station"),
            fields,
            wrong_quality,
            notes: planner.notes,
        })
    }
}
