//! The report's contents in their order, with the numbering of tables and figures.

use super::figures::{self, Gallery};
use super::fitting::fit;
use super::styles::{self, paragraph, run, with_field};
use super::tables::{TablePart, with_repeated_headers};
use crate::document::{Chart, Fact, Report, ReportTable, SectionContent};
use crate::language::Language;
use docx_rs::{Docx, IndentLevel, NumberingId, Paragraph};
use pasquill::{Error, Result};
use pasquill_base::Raise;
use std::io::Cursor;

/// The captions of tables, or those of figures.
struct Captions {
    label: String,
    count: usize,
}

impl Captions {
    /// Its number is a field, so that Word numbers it again among the captions of a longer report.
    fn next(&mut self, title: &str) -> Paragraph {
        self.count += 1;
        let sequence: String = self.label.chars().filter(|c| c.is_alphanumeric()).collect();
        let label = paragraph(styles::CAPTION, &format!("{} ", self.label));
        with_field(label, &format!("SEQ {sequence} \\* ARABIC"), self.count)
            .add_run(run(&format!("  {title}")))
    }
}

struct Chapter<'a> {
    language: &'a Language,
    document: Docx,
    tables: Captions,
    figures: Captions,
    gallery: Gallery,
}

impl Chapter<'_> {
    fn new(language: &Language) -> Chapter<'_> {
        Chapter {
            language,
            document: styles::blank(language),
            tables: Captions { label: language.word("table_label"), count: 0 },
            figures: Captions { label: language.word("figure_label"), count: 0 },
            gallery: Gallery::default(),
        }
    }

    fn add(&mut self, paragraph: Paragraph) {
        self.document = std::mem::take(&mut self.document).add_paragraph(paragraph);
    }

    fn add_facts(&mut self, facts: &[Fact]) {
        for fact in facts {
            let label = run(&self.language.say("pair", &[&fact.label, &""])).bold();
            self.add(Paragraph::new().style(styles::BODY).add_run(label).add_run(run(&fact.text)));
        }
    }

    fn add_list(&mut self, title: &str, items: &[String]) {
        self.add(paragraph(styles::SUBHEADING, title).keep_next(true));
        for item in items {
            self.add(
                paragraph(styles::BULLET, item)
                    .numbering(NumberingId::new(styles::BULLETS), IndentLevel::new(0)),
            );
        }
    }

    fn add_table(&mut self, table: &ReportTable) {
        let fitted = fit(table);
        for (index, columns) in fitted.parts.iter().enumerate() {
            let caption = if index == 0 {
                self.tables.next(&table.title)
            } else {
                paragraph(styles::CAPTION, &self.language.say("table_continued", &[&self.tables.count]))
            };
            self.add(caption.keep_next(true));
            let part = TablePart { table, columns, table_type: fitted.table_type };
            self.document = std::mem::take(&mut self.document).add_table(part.build());
        }
        if let Some(note) = &table.note {
            self.add(paragraph(styles::NOTE, note));
        }
    }

    fn add_figure(&mut self, title: &str, figures: &[figures::Figure]) {
        for line in figures.chunks(figures::panel_columns(figures.len())) {
            let line = self.gallery.line(line);
            self.add(line);
        }
        let caption = self.figures.next(title);
        self.add(caption);
    }

    fn add_charts(&mut self, charts: &[Chart]) -> Result<()> {
        for (chart, figure) in charts.iter().zip(figures::singles(charts)?) {
            self.add_figure(&chart.title, &[figure]);
        }
        Ok(())
    }

    /// One that would not fit a page is cut into figures of their own.
    fn add_panel(&mut self, title: &str, charts: &[Chart]) -> Result<()> {
        let count = charts.len().div_ceil(figures::MOST_IN_PANEL);
        for (index, part) in charts.chunks(charts.len().div_ceil(count)).enumerate() {
            let numbered = self.language.say("part_of", &[&title, &(index + 1), &count]);
            self.add_figure(if count == 1 { title } else { &numbered }, &figures::panel(part)?);
        }
        Ok(())
    }

    fn add_content(&mut self, content: &SectionContent) -> Result<()> {
        match content {
            SectionContent::Text(text) => self.add(paragraph(styles::BODY, text)),
            SectionContent::Facts(facts) => self.add_facts(facts),
            SectionContent::List { title, items, .. } => self.add_list(title, items),
            SectionContent::Table(table) => self.add_table(table),
            SectionContent::Charts(charts) => self.add_charts(charts)?,
            SectionContent::Panel { title, charts } => self.add_panel(title, charts)?,
        }
        Ok(())
    }

    fn packed(self) -> std::io::Result<Vec<u8>> {
        let mut parts = self.document.build();
        let body = with_repeated_headers(&String::from_utf8_lossy(&parts.document));
        parts.document = self.gallery.described(&body).into_bytes();
        let mut file = Cursor::new(Vec::new());
        parts.pack(&mut file)?;
        Ok(file.into_inner())
    }
}

impl Report {
    pub fn docx(&self, language: &Language) -> Result<Vec<u8>> {
        let mut chapter = Chapter::new(language);
        chapter.add(paragraph(styles::TITLE, &self.title));
        chapter.add(paragraph(styles::SUBTITLE, &self.subtitle));
        for section in &self.sections {
            chapter.add(paragraph(styles::HEADING, &section.title).keep_next(true));
            for content in &section.contents {
                chapter.add_content(content)?;
            }
        }
        chapter.packed().map_err(|cause| Error::writing("report.docx", cause))
    }
}
