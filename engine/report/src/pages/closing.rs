//! The last section of every report: the methods, their sources and the provenance.

use super::facts::fact;
use super::parts::{messages, pair, table};
use crate::document::{Fact, ReportTable, Section};
use crate::entry::TableEntry;
use crate::language::Language;
use indexmap::IndexMap;
use pasquill::Value;
use pasquill::findings::{Method, Provenance, Skipped};

pub fn closing_section(
    methods: &[Method],
    skipped: &[Skipped],
    notes: &[String],
    provenance: &Provenance,
    language: &Language,
) -> Section {
    let mut section = methods_section(methods, skipped, notes, language);
    add_provenance(&mut section, provenance, language);
    section
}

pub fn methods_section(
    methods: &[Method],
    skipped: &[Skipped],
    notes: &[String],
    language: &Language,
) -> Section {
    let mut section = Section::new(language.word("methods_and_provenance"));
    section.add_table(methods_table(methods, language));
    section.add_list(language.word("skipped"), skipped_lines(skipped, language));
    section.add_list(language.word("notes"), messages(language, notes));
    section
}

pub fn add_provenance(section: &mut Section, provenance: &Provenance, language: &Language) {
    section.add_table(files_table(provenance, language));
    section.add_facts(settings_facts(provenance, language));
}

fn methods_table(methods: &[Method], language: &Language) -> ReportTable {
    let mut table = table(language, "methods", &["definition", "what", "source", "valid"], &[]);
    for method in methods {
        let title = TableEntry::Text(language.message(&method.title));
        let source = TableEntry::optional_text(method.source.as_ref().map(|text| language.message(text)));
        let valid = TableEntry::optional_text(method.valid.as_ref().map(|text| language.message(text)));
        table.add_row(&method.name, [title, source, valid]);
    }
    table
}

fn skipped_lines(skipped: &[Skipped], language: &Language) -> Vec<String> {
    let mut lines = Vec::new();
    for item in skipped {
        lines.push(pair(language, &language.title_of(&item.name), &language.message(&item.reason)));
    }
    lines
}

fn files_table(provenance: &Provenance, language: &Language) -> ReportTable {
    let mut table = table(language, "files", &["kind", "name", "hash"], &[]);
    for input in &provenance.inputs {
        let name = format!("{} ({})", input.name, input.format);
        table.add_row(&language.word("input"), [TableEntry::Text(name), TableEntry::text(&input.sha256)]);
    }
    for used in &provenance.definitions {
        table.add_row(
            &language.word("definition"),
            [TableEntry::text(&used.path), TableEntry::text(&used.sha256)],
        );
    }
    for plugin in &provenance.plugins {
        let origin = plugin.path.clone().unwrap_or_else(|| language.word("linked"));
        let name = format!("{} {} ({origin})", plugin.name, plugin.version);
        let hash = TableEntry::optional_text(plugin.sha256.as_ref());
        table.add_row(&language.word("plugin"), [TableEntry::Text(name), hash]);
    }
    table
}

fn settings_facts(provenance: &Provenance, language: &Language) -> Vec<Fact> {
    let mut facts = vec![fact(language, "program", format!("pasquill {}", provenance.version))];
    if !provenance.options.is_empty() {
        facts.push(fact(language, "options", assignments(&provenance.options)));
    }
    if !provenance.overrides.is_empty() {
        facts.push(fact(language, "overrides", assignments(&provenance.overrides)));
    }
    facts
}

/// Numbers have all their digits, since these are to be typed again. A long list is whole only in the JSON.
fn assignments(values: &IndexMap<String, Value>) -> String {
    const LONGEST_LIST: usize = 36;
    let mut assignments = Vec::new();
    for (name, value) in values {
        assignments.push(match value {
            Value::Number(number) => format!("{name} = {number}"),
            Value::List(items) if items.len() > LONGEST_LIST => {
                format!("{name} = [{}, … ({})]", items[0], items.len())
            }
            _ => format!("{name} = {value}"),
        });
    }
    assignments.join("; ")
}
