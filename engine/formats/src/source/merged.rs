//! A source with all that it extends laid under it.

use super::spec::{self, Content, Layout, Spec};
use crate::zone::{Zone, offset_seconds};
use indexmap::{IndexMap, IndexSet};
use pasquill_base::reading::Basis;
use pasquill_base::time::HOUR;
use pasquill_base::toml_file::{At, Map};
use pasquill_base::{Fault, File, Notice, SiteField, Span, names, notice};
use pasquill_plan::units::Conversion;
use regex_lite::Regex;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Columns that the reader itself understands, beside the quantities.
pub const TIME_PARTS: [&str; 8] = ["time", "date", "year", "month", "day", "hour", "minute", "day_of_year"];
/// What a file's first lines may state, beside the site's fields.
pub const STATEMENTS: [&str; 4] = ["station", "zone", "zone_seconds", "missing"];
/// The column of a site's own classes, as ranks. Users name it as `stability`.
pub const GIVEN_CLASS: &str = "given_class";
pub const LAYER_RESULTS: [&str; 3] = ["layer_total", "layer_low", "layer_ceiling"];

pub struct Source {
    pub file: Arc<File>,
    pub files: Vec<Arc<File>>,
    pub spec: Spec,
    /// The file that each of the derivations is written in.
    pub derive_files: Vec<Arc<File>>,
    /// The columns that its own file declares.
    pub own_columns: IndexMap<String, spec::Column>,
    /// How many of its last missing codes are the usual ones, which every source has.
    pub usual_missing: usize,
    /// The columns that others are `like`.
    pub(super) models: Vec<String>,
    /// The unit of each quantity.
    pub quantity_units: IndexMap<String, String>,
}

fn lay_over(column: spec::Column, base: &spec::Column) -> spec::Column {
    let words = base.words.clone().into_iter().chain(column.words).collect();
    spec::Column {
        headers: [column.headers, base.headers.clone()].concat(),
        tenths_headers: [column.tenths_headers, base.tenths_headers.clone()].concat(),
        plain_headers: [column.plain_headers, base.plain_headers.clone()].concat(),
        patterns: [column.patterns, base.patterns.clone()].concat(),
        level: column.level.or(base.level),
        beside: column.beside.or(base.beside.clone()),
        stands_for: column.stands_for.or(base.stands_for.clone()),
        field: column.field.or(base.field),
        part: column.part.or(base.part),
        before: [column.before, base.before.clone()].concat(),
        characters: column.characters.or(base.characters),
        quality: column.quality.or(base.quality),
        like: None,
        unit: column.unit.or(base.unit.clone()),
        likely_unit: column.likely_unit.or(base.likely_unit.clone()),
        doubted_by: column.doubted_by.or(base.doubted_by.clone()),
        scale: column.scale.or(base.scale),
        overpunch: column.overpunch.or(base.overpunch),
        missing: [column.missing, base.missing.clone()].concat(),
        strip: [column.strip, base.strip.clone()].concat(),
        words,
        keep: column.keep.or(base.keep),
    }
}

/// Each is compiled once, since many files of one format would otherwise spend their time on that.
pub fn pattern(text: &str) -> Result<Regex, regex_lite::Error> {
    /// A long-lived process may meet any number of users' own.
    const MOST_KEPT: usize = 512;
    static COMPILED: Mutex<BTreeMap<String, Regex>> = Mutex::new(BTreeMap::new());
    let compiled = || COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = compiled().get(text) {
        return Ok(known.clone());
    }
    let expression = regex_lite::RegexBuilder::new(text).multi_line(true).crlf(true).build()?;
    let mut all = compiled();
    if all.len() < MOST_KEPT {
        all.insert(text.to_owned(), expression.clone());
    }
    Ok(expression)
}

impl Source {
    /// Lays what one file says over the source that it extends.
    pub(super) fn lay(
        file: &Arc<File>,
        mut spec: Spec,
        parent: Option<Source>,
        units: &IndexMap<String, String>,
        faults: &mut Vec<Fault>,
    ) -> Source {
        let columns = std::mem::take(&mut spec.column);
        let mut source = Source {
            file: file.clone(),
            files: vec![file.clone()],
            derive_files: vec![file.clone(); spec.derive.len()],
            own_columns: columns.iter().map(|(name, column)| (name.value.clone(), column.clone())).collect(),
            usual_missing: spec.missing.len(),
            models: Vec::new(),
            quantity_units: units.clone(),
            spec,
        };
        if let Some(parent) = parent {
            source.inherit(parent);
        }
        source.add_columns(columns, faults);
        source
    }

    fn add_columns(&mut self, columns: Map<spec::Column>, faults: &mut Vec<Fault>) {
        for (name, mut column) in columns {
            if let Some(like) = column.like.take() {
                self.models.push(like.value.clone());
                if let Some(model) = self.spec.column.get(like.as_str()) {
                    // It is read like that one, but is not found where that one is.
                    let model = spec::Column {
                        headers: Vec::new(),
                        tenths_headers: Vec::new(),
                        patterns: Vec::new(),
                        field: None,
                        ..model.clone()
                    };
                    column = lay_over(column, &model);
                } else {
                    let fault = self.span(&like).fault(notice!(no_earlier_column, name = like));
                    faults.push(fault.with_help(names::suggest(&like, self.spec.column.keys())));
                }
            }
            let earlier = self.spec.column.get(&name).cloned().unwrap_or_default();
            self.spec.column.insert(name, lay_over(column, &earlier));
        }
    }

    fn inherit(&mut self, parent: Source) {
        let spec = &mut self.spec;
        let old = parent.spec;
        // A file that takes the place of the source it extends is recognised as that one was.
        if parent.file.name() == self.file.name() {
            spec.recognise = spec.recognise.take().or(old.recognise);
            spec.partial |= old.partial;
            spec.general = spec.general.or(old.general);
        }
        macro_rules! unless_given {
            ($($field:ident),+) => { $(spec.$field = spec.$field.take().or(old.$field);)+ };
        }
        unless_given!(
            content,
            layout,
            skip_lines,
            time_zone,
            zone_doubt,
            synoptic,
            companions,
            date_order,
            earliest_year,
            airport,
            typical_year,
            blank_is_dry,
            other_columns,
            wrong_quality,
            note
        );
        spec.missing.extend(old.missing);
        spec.site = old.site.into_iter().chain(std::mem::take(&mut spec.site)).collect();
        spec.preamble = old.preamble.into_iter().chain(std::mem::take(&mut spec.preamble)).collect();
        spec.zones = old.zones.into_iter().chain(std::mem::take(&mut spec.zones)).collect();
        spec.ends_at.extend(old.ends_at);
        spec.fillers.extend(old.fillers);
        spec.non_detects.extend(old.non_detects);
        spec.column = old.column;
        spec.layers.extend(old.layers);
        spec.derive.extend(old.derive);
        spec.unit.extend(old.unit);
        self.derive_files.extend(parent.derive_files);
        self.files.extend(parent.files);
        self.models = parent.models;
        // A partial source has no provider, and its codes are only what is usual.
        self.usual_missing = if self.spec.partial && self.file.shipped {
            self.spec.missing.len()
        } else {
            parent.usual_missing
        };
    }

    pub(super) fn span<T>(&self, at: &At<T>) -> Span {
        self.file.span(at.range.clone())
    }

    /// Every name that a formula of this source may use.
    pub fn all_names(&self) -> IndexSet<String> {
        let mut names: IndexSet<String> = self.spec.column.keys().map(|name| name.value.clone()).collect();
        names.extend(self.spec.derive.iter().map(|derive| derive.name.value.clone()));
        names.extend(self.quantity_units.keys().cloned());
        names.insert("time".to_owned());
        names.extend(LAYER_RESULTS.map(String::from));
        names.extend(self.constant_names().cloned());
        names
    }

    /// The numbers that it finds in a file's first lines for its own formulas.
    pub fn constant_names(&self) -> impl Iterator<Item = &String> {
        let keys = self.spec.site.keys().chain(self.spec.preamble.keys()).map(|key| &key.value);
        keys.filter(|key| !STATEMENTS.contains(&key.as_str()) && SiteField::named(key).is_none())
    }

    pub fn is_quantity(&self, name: &str) -> bool {
        self.quantity_units.contains_key(name)
    }

    /// Whether it reads tables that anyone may have made, as against one known format.
    pub fn is_free_form(&self) -> bool {
        self.spec.general.unwrap_or(self.spec.recognise.is_none())
    }

    /// Whose word it is when this definition says something of a file.
    pub fn basis(&self) -> Basis {
        if self.file.shipped { Basis::Provider } else { Basis::User }
    }

    /// The quantity whose units a column has.
    pub fn measure_of<'a>(&'a self, column: &'a str) -> &'a str {
        let stands_for = self.spec.column.get(column).and_then(|column| column.stands_for.as_ref());
        stands_for.map_or(column, |quantity| quantity.as_str())
    }

    fn units_of(&self, column: &str) -> Vec<&spec::Unit> {
        let own = self.quantity_units.get(self.measure_of(column));
        self.spec.unit.iter().filter(|unit| own.is_none_or(|own| *own == unit.to)).collect()
    }

    /// Nothing if the column has no such unit.
    pub fn conversion(&self, column: &str, unit: &str) -> Option<Conversion> {
        Conversion::find(&self.units_of(column), unit)
    }

    /// One spelling of each of a column's units.
    pub fn unit_names(&self, column: &str) -> IndexSet<&String> {
        self.units_of(column).into_iter().filter_map(|unit| unit.spellings.first()).collect()
    }

    pub fn units_on_offer(&self, column: &str) -> String {
        names::listed(self.unit_names(column))
    }

    pub fn suggest_unit(&self, column: &str, unit: &str) -> Notice {
        let mut clauses = Vec::from_iter(names::did_you_mean(unit, self.unit_names(column)));
        clauses.push(notice!(units_on_offer, units = self.units_on_offer(column)));
        Notice::all(clauses)
    }

    /// The zone that one of its words names, perhaps with an offset after it, as in `UTC+8`.
    pub fn zone_in_words(&self, text: &str) -> Option<Zone> {
        let sign = text
            .find(['+', '-'])
            .filter(|at| text[at + 1..].trim_start().starts_with(|c: char| c.is_ascii_digit()));
        let (word, shift) = text.split_at(sign.unwrap_or(text.len()));
        let word = names::loose(word);
        let (_, meaning) = self.spec.zones.iter().find(|(zone, _)| names::loose(zone) == word)?;
        let shift =
            if shift.is_empty() { 0.0 } else { offset_seconds(shift.trim_end_matches([')', ']', ' ']))? };
        match (meaning.as_number(), meaning.as_text()) {
            (Some(hours), _) => Some(Zone::Fixed(hours * HOUR + shift)),
            (_, Some("solar")) => Some(Zone::Solar),
            (_, text) => Zone::parse(text?),
        }
    }

    /// The same, or any zone that an option could name.
    pub fn zone_named(&self, text: &str) -> Option<Zone> {
        self.zone_in_words(text).or_else(|| Zone::parse(text))
    }

    pub fn name(&self) -> &str {
        self.file.name()
    }

    pub fn layout(&self) -> Layout {
        self.spec.layout.unwrap_or_default()
    }

    pub fn content(&self) -> Content {
        self.spec.content.unwrap_or_default()
    }

    /// Whether a text names UTC, and not a zone such as UTC+8. A shorter name may be anything.
    pub fn mentions_utc(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        for (name, _) in
            self.spec.zones.iter().filter(|(name, hours)| hours.as_number() == Some(0.0) && name.len() > 2)
        {
            for (at, name) in text.match_indices(&name.to_lowercase()) {
                let after = &text[at + name.len()..];
                let is_word = !text[..at].ends_with(|c: char| c.is_ascii_alphabetic())
                    && !after.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
                if is_word && !after.trim_start_matches(' ').starts_with(['+', '-']) {
                    return true;
                }
            }
        }
        false
    }

    /// The first group of a site pattern in the first lines.
    pub fn site_text(&self, key: &str, lines: &str) -> Option<String> {
        let pattern = pattern(self.spec.site.get(key)?).ok()?;
        let text = pattern.captures(lines)?.get(1)?.as_str().trim();
        (!text.is_empty()).then(|| text.to_owned())
    }
}
