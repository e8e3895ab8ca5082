//! A report as one page that needs no network and no script.

use crate::document::{Chart, Fact, Report, ReportTable, Section, SectionContent};
use crate::entry::TableEntry;
use crate::text::escape;
use std::fmt::Write;

/// How many columns of values fit across A4. A wider table is cut into parts that repeat its labels.
const COLUMNS_ACROSS: usize = 20;
/// The same for a table with long numbers.
const WIDE_COLUMNS_ACROSS: usize = 12;
/// A number of this size is long.
const WIDE_FROM: f64 = 1e4;
/// A table of at most this many rows is kept on one page.
const ROWS_TOGETHER: usize = 30;

impl Report {
    pub fn html(&self) -> String {
        let mut out = String::new();
        write_head(&mut out, self);
        write_header(&mut out, self);
        for (index, section) in self.sections.iter().enumerate() {
            write_section(&mut out, index, section);
        }
        out + "</main></body></html>\n"
    }
}

fn write_head(out: &mut String, report: &Report) {
    out.push_str("<!DOCTYPE html>\n");
    _ = writeln!(out, "<html lang=\"{}\"><head><meta charset=\"utf-8\">", escape(&report.language));
    out.push_str("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    _ = writeln!(out, "<title>{} {}</title>", escape(&report.title), escape(&report.subtitle));
    _ = writeln!(out, "<style>\n{}</style></head><body>", include_str!("report.css"));
}

fn write_header(out: &mut String, report: &Report) {
    _ = write!(out, "<header><h1>{}</h1><p>{}</p><nav>", escape(&report.title), escape(&report.subtitle));
    // The first section follows at once, and needs no link.
    for (index, section) in report.sections.iter().enumerate().skip(1) {
        _ = write!(out, "<a href=\"#section-{index}\">{}</a> ", escape(&section.title));
    }
    out.push_str("</nav></header><main>\n");
}

fn write_section(out: &mut String, index: usize, section: &Section) {
    _ = writeln!(out, "<section id=\"section-{index}\"><h2>{}</h2>", escape(&section.title));
    for content in &section.contents {
        match content {
            SectionContent::Text(text) => _ = writeln!(out, "<p>{}</p>", escape(text)),
            SectionContent::Facts(facts) => write_facts(out, facts),
            SectionContent::List { title, items, warns } => write_list(out, title, items, *warns),
            SectionContent::Table(table) => write_table(out, table),
            SectionContent::Charts(charts) => write_charts(out, charts, "charts"),
            SectionContent::Panel { charts, .. } => write_charts(out, charts, "charts small"),
        }
    }
    out.push_str("</section>\n");
}

fn write_facts(out: &mut String, facts: &[Fact]) {
    out.push_str("<dl>");
    for fact in facts {
        _ = writeln!(out, "<dt>{}</dt><dd>{}</dd>", escape(&fact.label), escape(&fact.text));
    }
    out.push_str("</dl>\n");
}

fn write_list(out: &mut String, title: &str, items: &[String], warns: bool) {
    let class = if warns { " class=\"warns\"" } else { "" };
    _ = write!(out, "<div{class}><h3>{}</h3><ul>", escape(title));
    for item in items {
        _ = writeln!(out, "<li>{}</li>", escape(item));
    }
    out.push_str("</ul></div>\n");
}

fn write_charts(out: &mut String, charts: &[Chart], class: &str) {
    _ = write!(out, "<div class=\"{class}\">");
    for chart in charts {
        _ = writeln!(out, "<figure data-chart=\"{}\">{}</figure>", escape(&chart.name), chart.svg);
    }
    out.push_str("</div>\n");
}

fn write_table(out: &mut String, table: &ReportTable) {
    let class = if table.rows.len() <= ROWS_TOGETHER { " class=\"whole\"" } else { "" };
    _ = write!(out, "<div data-table=\"{}\"{class}>", table.id);
    _ = write!(out, "<p class=\"caption\">{}</p>", escape(&table.title));
    for columns in columns_of_parts(table) {
        write_columns(out, table, &columns);
    }
    if let Some(note) = &table.note {
        _ = write!(out, "<p class=\"note\">{}</p>", escape(note));
    }
    out.push_str("</div>\n");
}

/// Cuts a table into as few parts as fit the page, all about as wide. Each starts with the rows' headings.
fn columns_of_parts(table: &ReportTable) -> Vec<Vec<usize>> {
    let headings = table.heading_columns();
    let values: Vec<usize> = (headings..table.header.len()).collect();
    if values.is_empty() {
        return Vec::new();
    }
    let has_wide = table.rows.iter().flatten().any(is_wide);
    let across = if has_wide { WIDE_COLUMNS_ACROSS } else { COLUMNS_ACROSS };
    let part_count = values.len().div_ceil(across);
    let mut parts = Vec::new();
    for chunk in values.chunks(values.len().div_ceil(part_count)) {
        let mut columns: Vec<usize> = (0..headings).collect();
        columns.extend(chunk);
        parts.push(columns);
    }
    parts
}

fn is_wide(entry: &TableEntry) -> bool {
    match entry {
        TableEntry::Scientific(_) => true,
        TableEntry::Number { value, .. } => value.abs() >= WIDE_FROM,
        _ => false,
    }
}

fn write_columns(out: &mut String, table: &ReportTable, columns: &[usize]) {
    let class = if table.is_text() { " class=\"text\"" } else { "" };
    _ = write!(out, "<div class=\"scroll\"><table{class}><thead><tr>");
    for &column in columns {
        let class = if column < table.labels { " class=\"label\"" } else { "" };
        _ = write!(out, "<th scope=\"col\"{class}>{}</th>", escape(&table.header[column]));
    }
    out.push_str("</tr></thead><tbody>\n");
    for row in &table.rows {
        out.push_str("<tr>");
        for &column in columns {
            let text = entry_html(row.get(column).unwrap_or(&TableEntry::Empty));
            if column < table.heading_columns() {
                _ = write!(out, "<th scope=\"row\">{text}</th>");
            } else {
                _ = write!(out, "<td>{text}</td>");
            }
        }
        out.push_str("</tr>\n");
    }
    out.push_str("</tbody></table></div>");
}

fn entry_html(entry: &TableEntry) -> String {
    match entry {
        TableEntry::Link { text, address } => format!("<a href=\"{}\">{}</a>", escape(address), escape(text)),
        _ => escape(&entry.shown()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_table_is_cut_evenly_and_repeats_its_labels() {
        assert_eq!(columns_of_parts(&ReportTable::of_one_row(TableEntry::count(1), 20)).len(), 1);
        let parts = columns_of_parts(&ReportTable::of_one_row(TableEntry::count(1), 21));
        assert_eq!(parts[0], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
        assert_eq!(parts[1], [0, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]);
    }

    #[test]
    fn fewer_long_numbers_fit_across() {
        assert_eq!(columns_of_parts(&ReportTable::of_one_row(TableEntry::count(9_999), 13)).len(), 1);
        assert_eq!(columns_of_parts(&ReportTable::of_one_row(TableEntry::count(10_000), 13)).len(), 2);
    }
}
