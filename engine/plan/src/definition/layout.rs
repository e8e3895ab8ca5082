//! An export's layout, as it has been read and laid over the one that it extends.

use super::export_spec::{CellsSpec, Dimension, FieldSpec, FileSpec, Gaps, Rows};
use super::spec::FormulaText;
use super::template::{self, Format, Piece};
use crate::limits;
use indexmap::IndexMap;
use pasquill_base::toml_file::{At, Map};
use pasquill_base::{Fault, File, Notice, Span, Value, notice};
use std::sync::Arc;

/// Texts that only a whole field or a whole pair of braces can name.
pub const TEXTS: [&str; 4] = ["station_name", "sector_name", "season_name", "speed_name"];
/// The numbers that any export is given.
pub const OF_STATION: [&str; 2] = ["station_number", "upper_air_number"];
/// The interval that a line's record stands for.
pub const RECORD_HOURS: &str = "record_hours";
/// Those that it is given for each cell.
pub const OF_CELL: [&str; 11] = [
    "count",
    "calm_count",
    "variable_count",
    "total",
    "season_number",
    "class_number",
    "sector_number",
    "sector_direction",
    "speed_number",
    "speed_from",
    "speed_to",
];

/// What a run writes itself, unasked.
pub const TAKEN: [&str; 10] = [
    "records.csv",
    "joint_frequency.csv",
    "dilution.csv",
    "twice_daily.csv",
    "summary.json",
    "report.html",
    "tables.xlsx",
    "project.toml",
    "charts",
    "stations",
];

/// A field, or a line of the header.
pub struct Field {
    pub name: String,
    pub at: Span,
    pub pieces: Vec<Piece>,
    /// Of the whole.
    pub format: Format,
    /// What stands for no value, before it is padded.
    pub missing: Option<String>,
    pub across: Option<Dimension>,
}

pub struct Placed<T> {
    pub spec: T,
    pub at: Span,
}

#[derive(Clone, Default)]
pub struct Layout {
    pub file: Option<Arc<Placed<FileSpec>>>,
    pub cells: Option<Arc<Placed<CellsSpec>>>,
    pub header: Vec<Arc<Field>>,
    pub fields: IndexMap<String, Arc<Field>>,
}

/// A plain name on any system, so that the file lies in the output folder.
fn check_name(name: &str) -> Result<(), Notice> {
    const LONGEST: usize = 100;
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
    let lower = name.to_lowercase();
    let stem = lower.split('.').next().unwrap_or_default().trim_end_matches(|c: char| c.is_numeric());
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
    if !is_plain
        || name.starts_with('.')
        || name.ends_with('.')
        || !(1..=LONGEST).contains(&name.len())
        || DEVICES.contains(&stem)
    {
        return Err(notice!(not_a_plain_file_name, name));
    }
    if TAKEN.contains(&lower.as_str()) { Err(notice!(file_name_taken, name)) } else { Ok(()) }
}

fn missing_code(code: &Value, format: Format) -> Result<String, Notice> {
    let mut text = String::new();
    match code {
        Value::Number(number) if number.is_finite() => format.push_digits(&mut text, *number),
        Value::Text(own) => text += own,
        _ => return Err(notice!(code_is_number_or_text)),
    }
    if format.pad(&mut text.clone(), 0) { Ok(text) } else { Err(notice!(code_too_wide, code = text)) }
}

fn field(file: &Arc<File>, name: At<String>, spec: FieldSpec) -> Result<Field, Fault> {
    let at = file.span(name.range.clone());
    let format = Format {
        width: spec.width,
        decimals: spec.decimals,
        zeros: spec.zeros,
        left: spec.left,
        ..Format::default()
    };
    let format = format.checked().map_err(|why| at.fault(why))?;
    let pieces = match (spec.text, spec.of) {
        (Some(text), None) if format.decimals.is_none() => {
            template::pieces(&text).map_err(|why| file.span(text.range).fault(why))?
        }
        (Some(_), _) => return Err(at.fault(notice!(text_or_formula))),
        (None, of) => {
            let format =
                Format { decimals: format.decimals, signed_zero: spec.signed_zero, ..Format::default() };
            vec![Piece::Value { formula: of.unwrap_or(name.clone()), format }]
        }
    };
    let mut missing = None;
    if let Some(code) = spec.missing {
        missing = Some(missing_code(&code, format).map_err(|why| file.span(code.range).fault(why))?);
    }
    Ok(Field { name: name.value, at, pieces, format, missing, across: spec.across })
}

impl Field {
    /// Its formulas, but for those that name a text.
    pub fn formulas(&self) -> impl Iterator<Item = &FormulaText> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Value { formula, .. } if !TEXTS.contains(&formula.as_str()) => Some(formula),
            _ => None,
        })
    }
}

impl Layout {
    pub fn is_empty(&self) -> bool {
        self.file.is_none() && self.cells.is_none() && self.fields.is_empty()
    }

    pub fn rows(&self) -> Rows {
        self.file.as_ref().map_or(Rows::Records, |file| file.spec.rows)
    }

    /// The names of the numbers that it is given beside the records' own.
    pub fn given_names(&self) -> impl Iterator<Item = &'static str> {
        let of_cell: &[&str] = if self.rows() == Rows::Cells { &OF_CELL } else { &[RECORD_HOURS] };
        OF_STATION.iter().chain(of_cell).copied()
    }

    pub fn set_file(&mut self, file: &Arc<File>, spec: FileSpec) -> Vec<Fault> {
        let at = file.span(spec.name.range.clone());
        let mut faults = Vec::from_iter(check_name(&spec.name).err().map(|why| at.fault(why)));
        self.header.clear();
        for line in &spec.header {
            let at = file.span(line.range.clone());
            match template::pieces(line) {
                Ok(pieces) => {
                    let name = format!("header {}", self.header.len() + 1);
                    self.header.push(Arc::new(Field {
                        name,
                        at,
                        pieces,
                        format: Format::default(),
                        missing: None,
                        across: None,
                    }));
                }
                Err(why) => faults.push(at.fault(why)),
            }
        }
        self.file = Some(Arc::new(Placed { spec, at }));
        faults
    }

    /// A field takes the place of one of its name, and any other follows the rest.
    pub fn add_fields(&mut self, file: &Arc<File>, mut fields: Map<FieldSpec>) -> Vec<Fault> {
        let mut faults = Vec::new();
        fields.sort_by_cached_key(|name, _| name.range.start);
        for (name, spec) in fields {
            match field(file, name, spec) {
                Ok(field) => _ = self.fields.insert(field.name.clone(), Arc::new(field)),
                Err(fault) => faults.push(fault),
            }
        }
        faults
    }

    /// What its parts lack, and the keys that do not go with its rows.
    pub fn fault(&self, top: &Span) -> Option<Fault> {
        let Some(Placed { spec, at }) = self.file.as_deref().filter(|_| !self.fields.is_empty()) else {
            return Some(top.fault(notice!(export_incomplete)));
        };
        if self.fields.len() > limits::FIELDS {
            return Some(top.fault(notice!(too_many_fields, limit = limits::FIELDS)));
        }
        let is_of_cells = spec.rows == Rows::Cells;
        let has_seasons = spec.by.contains(&Dimension::Season);
        let strays = [
            ("whole_days", spec.whole_days && spec.rows != Rows::Hours),
            (
                "first_hour",
                spec.first_hour.is_some_and(|hour| hour >= 24 || spec.whole_days || spec.rows != Rows::Hours),
            ),
            ("least_lines", spec.least_lines > 0 && is_of_cells),
            ("by", !spec.by.is_empty() && !is_of_cells),
            ("seasons", !spec.seasons.is_empty() && !has_seasons),
            ("[cells]", self.cells.is_some() && !is_of_cells),
            ("gaps", spec.gaps == Gaps::Fill && is_of_cells),
        ];
        if let Some((key, _)) = strays.into_iter().find(|(_, is_stray)| *is_stray) {
            return Some(at.fault(notice!(key_not_for_rows, key)));
        }
        if (1..spec.by.len()).any(|place| spec.by[..place].contains(&spec.by[place])) {
            return Some(at.fault(notice!(dimension_twice)));
        }
        for field in self.fields.values() {
            match field.across {
                Some(_) if !is_of_cells => {
                    return Some(field.at.fault(notice!(key_not_for_rows, key = "across")));
                }
                Some(across) if spec.by.contains(&across) => {
                    return Some(field.at.fault(notice!(dimension_twice)));
                }
                _ => {}
            }
        }
        let cells =
            self.cells.as_ref().filter(|cells| cells.spec.class.is_some() != cells.spec.classes.is_some())?;
        Some(cells.at.fault(notice!(class_and_classes)))
    }
}
