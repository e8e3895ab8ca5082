//! Settling a column's unit, and on whose word.

use super::aliases::{Finding, Match};
use super::cell::Comma;
use super::legend::{UnitClue, UnitSearch};
use super::place::Place;
use super::sample::{FEW_CELLS, Sample};
use super::split;
use crate::source::spec::{Column, Content};
use crate::source::{Conversion, pattern};
use pasquill_base::reading::Basis;
use pasquill_base::{Error, Raise, Remarks, Result, notice};

#[derive(Clone, Default)]
pub struct Unit {
    /// Nothing for a column that is no quantity, and is taken as it is.
    pub name: Option<String>,
    pub basis: Basis,
    /// Nothing if no unit is named.
    pub conversion: Option<Conversion>,
    /// Whether it is written after each number.
    pub is_in_cells: bool,
}

/// One column, and all that may say what its unit is.
pub struct UnitQuestion<'a, 't> {
    pub sample: &'a Sample<'t>,
    pub name: &'a str,
    pub column: &'a Column,
    pub found: &'a Match,
    pub place: &'a Place,
}

/// What follows the number in most cells, as the unit does in `3 m/s`.
fn common_suffix(sample: &Sample, place: &Place) -> Option<String> {
    let mut suffixes = Vec::new();
    for text in sample.cells(place).take(FEW_CELLS).map(split::text) {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.,".contains(c));
        if rest.len() < text.len() {
            suffixes.push(rest.trim().to_owned());
        }
    }
    let first = suffixes.iter().find(|suffix| !suffix.is_empty())?;
    let count = suffixes.iter().filter(|suffix| *suffix == first).count();
    (2 * count > suffixes.len()).then(|| first.clone())
}

impl UnitQuestion<'_, '_> {
    /// The quantity that the user names in giving its unit.
    fn measure(&self) -> &str {
        self.sample.table.source.measure_of(self.name)
    }

    fn header(&self) -> &str {
        self.sample.header_of(self.found.cell).unwrap_or(self.name)
    }

    fn known(&self, text: &str, basis: Basis) -> Option<Unit> {
        let conversion = self.sample.table.source.conversion(self.name, text)?;
        let name = text.trim_matches([' ', '_']).to_owned();
        Some(Unit { name: Some(name), basis, conversion: Some(conversion), is_in_cells: false })
    }

    fn has_numbers(&self) -> bool {
        self.sample.cells(self.place).any(|cell| Comma::Decimal.number(&split::text(cell)).is_some())
    }

    /// The unit in its cells, unless its header states another.
    fn in_cells(&self) -> Option<Unit> {
        let source = self.sample.table.source;
        if !source.is_quantity(self.name) || !source.is_free_form() {
            return None;
        }
        let unit = self.known(&common_suffix(self.sample, self.place)?, Basis::File)?;
        let in_header = self.found.remark.as_ref().and_then(|remark| source.conversion(self.name, remark));
        (in_header.is_none() || in_header == unit.conversion).then_some(Unit { is_in_cells: true, ..unit })
    }

    /// The text that follows each number, whoever settles the unit.
    pub fn suffix(&self) -> String {
        self.in_cells().and_then(|unit| unit.name).unwrap_or_default()
    }

    /// The user's choices are about the observations, and no table beside them.
    fn of_user(&self) -> Result<Option<Unit>> {
        let table = self.sample.table;
        let name = self.measure();
        let given = table.choices.unit(self.name).or_else(|| table.choices.unit(name));
        let Some(unit) = given.filter(|_| table.source.content() == Content::Surface) else {
            return Ok(None);
        };
        if !table.source.is_quantity(name) && !table.settings.declared_units_of(name).is_empty() {
            return Ok(None);
        }
        let unknown = || {
            Error::input(notice!(not_a_unit_of, unit, name)).with_help(table.source.suggest_unit(name, unit))
        };
        self.known(unit, Basis::User).ok_or_else(unknown).map(Some)
    }

    fn in_header(&self) -> Result<Option<Unit>> {
        let source = self.sample.table.source;
        let has_units = source.is_quantity(self.measure()) || self.column.unit.is_some();
        let Some(unit) = self.found.remark.as_ref().filter(|_| has_units) else { return Ok(None) };
        let known = self.known(unit, Basis::File);
        if known.is_none() && self.column.unit.is_none() && self.has_numbers() {
            let name = self.measure();
            let help =
                notice!(state_the_unit, name, header = self.header(), units = source.units_on_offer(name));
            return Err(self.sample.error(notice!(unknown_unit, unit, name), help));
        }
        Ok(known)
    }

    fn in_preamble(&self) -> Option<UnitClue> {
        let table = self.sample.table;
        // A scale is the format's word on its numbers, which a legend would only repeat.
        if !table.source.is_quantity(self.measure()) || self.column.scale.is_some() {
            return None;
        }
        let header = self.sample.header_of(self.found.cell)?;
        let is_name = |text: &str| text.trim().len() > 1 && self.sample.aliases.names(self.measure(), text);
        let search = || UnitSearch::new(table.source, self.name);
        let named = search().by_name(table.preamble.lines(), header, &is_name);
        let takes_any = !self.column.plain_headers.is_empty() && self.column.unit.is_none();
        if named.is_some() || !takes_any {
            return named;
        }
        search().anywhere(table.preamble.lines()).or_else(|| self.in_other_cells().map(UnitClue::Unclear))
    }

    /// A foreign unit in a column of its own.
    fn in_other_cells(&self) -> Option<String> {
        let source = self.sample.table.source;
        let cells = self.sample.rows.iter().take(FEW_CELLS).flatten();
        let mut words = cells
            .filter(|cell| cell.len() > 1 && cell[0].is_ascii_alphabetic())
            .map(|cell| split::text(cell));
        words.find(|word| source.conversion(self.name, word).is_some_and(|found| found.changes()))
    }

    /// A line above the table by which its numbers may mean something else.
    fn doubting_line(&self) -> Option<&str> {
        let mut lines = self.sample.table.preamble.lines().peekable();
        lines.peek()?;
        let expression = pattern(self.column.doubted_by.as_ref()?).ok()?;
        lines.find(|line| expression.is_match(line))
    }

    /// What the source says: a unit, a scale or, in a format of fixed columns, the quantity's own.
    fn of_source(&self) -> Option<Unit> {
        let source = self.sample.table.source;
        if let Some(unit) = &self.column.unit {
            return self.known(unit, source.basis());
        }
        let own = source.quantity_units.get(self.measure());
        let is_fixed = !source.is_free_form() && self.found.finding != Finding::User;
        let is_users = !source.file.shipped
            && self.found.rank > 0
            && !source.spec.partial
            && source.own_columns.contains_key(self.name);
        let name = match self.column.scale {
            Some(scale) => own.map(|own| format!("{scale} {own}")),
            None if is_fixed || is_users || own.is_none() => own.cloned(),
            None => return None,
        };
        Some(Unit { name, basis: source.basis(), ..Unit::default() })
    }

    /// Warns where the quantity is often in other units, or the file has words that may give one.
    fn assumed(&self, unclear: Option<String>, remarks: &mut Remarks) -> Unit {
        let source = self.sample.table.source;
        let name = self.measure();
        let header = self.header();
        let likely = self.column.likely_unit.as_ref().and_then(|unit| self.known(unit, Basis::Assumed));
        let own = Unit { name: source.quantity_units.get(name).cloned(), ..Unit::default() };
        let plain_headers = source.spec.column.get(name).map_or(&[][..], |column| &column.plain_headers);
        let bare = header.split(['(', '[']).next().unwrap_or_default().trim();
        let is_plain = plain_headers.is_empty() || plain_headers.iter().any(|plain| plain == bare);
        // In a provider's file, a column that the source does not know may be in any unit.
        let is_in_doubt = likely.is_some() || !is_plain || !source.is_free_form();
        let taken = likely.unwrap_or(own);
        let unit = taken.name.as_deref().unwrap_or_default();
        let units = source.units_on_offer(name);
        match unclear {
            Some(text) if self.has_numbers() => {
                remarks.warn(notice!(unit_not_understood, text, header, name, unit, units))
            }
            None if is_in_doubt => remarks.warn(notice!(unit_assumed, header, name, unit, units)),
            _ => {}
        }
        taken
    }

    pub fn settle(&self, remarks: &mut Remarks) -> Result<Unit> {
        let warnings = remarks.warnings.len();
        let unit = self.by_best_word(remarks)?;
        let is_settled = unit.basis == Basis::User || self.found.remark.is_some() && self.name != "wind_dir";
        if !is_settled
            && remarks.warnings.len() == warnings
            && let Some(text) = self.doubting_line()
        {
            let taken = unit.name.as_deref().unwrap_or_default();
            remarks.warn(notice!(
                line_casts_doubt,
                text,
                header = self.header(),
                name = self.measure(),
                unit = taken
            ));
        }
        Ok(unit)
    }

    /// Among several files, a unit that is meant for one may fall on another that has its own.
    fn warn_if_overruled(&self, given: &Unit, remarks: &mut Remarks) {
        if !self.sample.table.choices.are_for_several_files {
            return;
        }
        let own = self.in_cells().or_else(|| self.in_header().ok().flatten()).or_else(|| self.of_source());
        let Some(stated) = own.and_then(|unit| unit.name) else { return };
        if self.known(&stated, Basis::File).is_some_and(|unit| unit.conversion != given.conversion) {
            let unit = given.name.as_deref().unwrap_or_default();
            remarks.warn(notice!(unit_overruled, header = self.header(), stated, unit));
        }
    }

    /// The user's, or else the file's, or else the source's.
    fn by_best_word(&self, remarks: &mut Remarks) -> Result<Unit> {
        if let Some(unit) = self.of_user()? {
            self.warn_if_overruled(&unit, remarks);
            return Ok(unit);
        }
        if let Some(unit) = self.in_cells() {
            return Ok(unit);
        }
        if let Some(unit) = self.in_header()? {
            return Ok(unit);
        }
        let mut unclear = self.found.text_below.clone();
        match self.in_preamble() {
            Some(UnitClue::Stated(unit)) => return Ok(self.known(&unit, Basis::File).unwrap_or_default()),
            Some(UnitClue::Unclear(text)) => unclear = Some(text),
            None => {}
        }
        Ok(self.of_source().unwrap_or_else(|| self.assumed(unclear, remarks)))
    }
}
