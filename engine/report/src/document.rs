//! What a report holds, before it is HTML, a workbook or a Word file. Whatever is empty is left out as it is added.

use crate::entry::TableEntry;

pub struct ReportTable {
    /// Its name in the HTML.
    pub id: &'static str,
    /// The name of its sheet.
    pub sheet: String,
    /// Its title, with the unit.
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<TableEntry>>,
    /// How many columns label a row. All of them, in a table of text.
    pub labels: usize,
    pub note: Option<String>,
}

impl ReportTable {
    pub fn add_row(&mut self, label: &str, entries: impl IntoIterator<Item = TableEntry>) {
        let mut row = vec![TableEntry::text(label)];
        row.extend(entries);
        self.rows.push(row);
    }

    /// How many columns head a row.
    pub fn heading_columns(&self) -> usize {
        if self.is_text() { 1 } else { self.labels }
    }

    /// Whether it has labels alone, and no column of values.
    pub fn is_text(&self) -> bool {
        self.labels >= self.header.len()
    }
}

pub struct Chart {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub svg: String,
    /// In the drawing's units, as is the next.
    pub width: f64,
    /// How much of the top the title takes.
    pub title_height: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ChartSize {
    Full,
    Small,
}

/// A labelled statement.
pub struct Fact {
    pub label: String,
    pub text: String,
}

pub enum SectionContent {
    Text(String),
    Facts(Vec<Fact>),
    /// A heading and its items. Warnings stand out.
    List {
        title: String,
        items: Vec<String>,
        warns: bool,
    },
    Table(ReportTable),
    /// Charts side by side, as many as fit.
    Charts(Vec<Chart>),
    /// Small charts that make one figure.
    Panel {
        title: String,
        charts: Vec<Chart>,
    },
}

pub struct Section {
    pub title: String,
    pub contents: Vec<SectionContent>,
}

impl Section {
    pub fn new(title: String) -> Section {
        Section { title, contents: Vec::new() }
    }

    pub fn add_text(&mut self, text: String) {
        self.contents.push(SectionContent::Text(text));
    }

    pub fn add_facts(&mut self, facts: Vec<Fact>) {
        if !facts.is_empty() {
            self.contents.push(SectionContent::Facts(facts));
        }
    }

    pub fn add_list(&mut self, title: String, items: Vec<String>) {
        if !items.is_empty() {
            self.contents.push(SectionContent::List { title, items, warns: false });
        }
    }

    pub fn add_warnings(&mut self, title: String, items: Vec<String>) {
        if !items.is_empty() {
            self.contents.push(SectionContent::List { title, items, warns: true });
        }
    }

    pub fn add_table(&mut self, table: ReportTable) {
        if !table.rows.is_empty() {
            self.contents.push(SectionContent::Table(table));
        }
    }

    pub fn add_charts(&mut self, charts: impl IntoIterator<Item = Chart>) {
        let charts = Vec::from_iter(charts);
        if !charts.is_empty() {
            self.contents.push(SectionContent::Charts(charts));
        }
    }

    pub fn add_panel(&mut self, title: String, charts: Vec<Chart>) {
        if !charts.is_empty() {
            self.contents.push(SectionContent::Panel { title, charts });
        }
    }
}

pub struct Report {
    /// The language's code.
    pub language: String,
    pub title: String,
    pub subtitle: String,
    pub sections: Vec<Section>,
}

impl Report {
    pub(crate) fn add(&mut self, section: Section) {
        if !section.contents.is_empty() {
            self.sections.push(section);
        }
    }

    pub(crate) fn contents(&self) -> impl Iterator<Item = &SectionContent> {
        self.sections.iter().flat_map(|section| &section.contents)
    }

    pub fn charts(&self) -> Vec<&Chart> {
        let mut all = Vec::new();
        for content in self.contents() {
            if let SectionContent::Charts(charts) | SectionContent::Panel { charts, .. } = content {
                all.extend(charts);
            }
        }
        all
    }
}

#[cfg(test)]
impl ReportTable {
    /// A label, then this entry so many times.
    pub fn of_one_row(entry: TableEntry, count: usize) -> ReportTable {
        let mut table = ReportTable {
            id: "test",
            sheet: String::new(),
            title: String::new(),
            header: vec![String::new(); 1 + count],
            rows: Vec::new(),
            labels: 1,
            note: None,
        };
        table.add_row("label", vec![entry; count]);
        table
    }
}
