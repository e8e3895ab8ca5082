//! A document as one page that needs no network and no script.

use crate::document::{Block, Cell, Document, Table, escape};
use std::fmt::Write;

/// How many columns of values fit across A4. A wider table is cut into parts that repeat its labels.
const COLUMNS_ACROSS: usize = 20;
/// A table of at most this many rows is kept on one page.
const ROWS_TOGETHER: usize = 30;

fn cell(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => escape(text),
        Cell::Number(value, decimals) => format!("{:.decimals$}", value + 0.0),
        Cell::Scientific(value) => format!("{value:.2e}"),
        Cell::Link(text, address) => format!("<a href=\"{}\">{}</a>", escape(address), escape(text)),
        Cell::Empty => "–".into(),
    }
}

fn table(out: &mut String, table: &Table) {
    let is_text = table.labels >= table.header.len();
    let labels = if is_text { 1 } else { table.labels };
    let is_wide = |cell: &Cell| {
        matches!(cell, Cell::Scientific(_)) || matches!(cell, Cell::Number(value, _) if value.abs() >= 1e4)
    };
    let across =
        if table.rows.iter().flatten().any(is_wide) { COLUMNS_ACROSS * 3 / 5 } else { COLUMNS_ACROSS };
    let values: Vec<usize> = (labels..table.header.len()).collect();
    _ = write!(
        out,
        "<div data-table=\"{}\"{}><p class=\"caption\">{}</p>",
        table.id,
        if table.rows.len() <= ROWS_TOGETHER { " class=\"whole\"" } else { "" },
        escape(&table.title)
    );
    for part in values.chunks(values.len().div_ceil(values.len().div_ceil(across).max(1)).max(1)) {
        let columns = || (0..labels).chain(part.iter().copied());
        _ = write!(
            out,
            "<div class=\"scroll\"><table{}><thead><tr>",
            if is_text { " class=\"text\"" } else { "" }
        );
        columns().for_each(|column| {
            _ = write!(
                out,
                "<th scope=\"col\"{}>{}</th>",
                if column < table.labels { " class=\"label\"" } else { "" },
                escape(&table.header[column])
            )
        });
        out.push_str("</tr></thead><tbody>\n");
        for row in &table.rows {
            out.push_str("<tr>");
            for (column, text) in
                columns().map(|column| (column, cell(row.get(column).unwrap_or(&Cell::Empty))))
            {
                _ = if column < labels {
                    write!(out, "<th scope=\"row\">{text}</th>")
                } else {
                    write!(out, "<td>{text}</td>")
                };
            }
            out.push_str("</tr>\n");
        }
        out.push_str("</tbody></table></div>");
    }
    table.note.iter().for_each(|note| _ = write!(out, "<p class=\"note\">{}</p>", escape(note)));
    out.push_str("</div>\n");
}

fn block(out: &mut String, block: &Block) {
    match block {
        Block::Text(text) => _ = writeln!(out, "<p>{}</p>", escape(text)),
        Block::Facts(facts) => {
            let entries: String = facts
                .iter()
                .map(|(label, text)| format!("<dt>{}</dt><dd>{}</dd>\n", escape(label), escape(text)))
                .collect();
            _ = writeln!(out, "<dl>{entries}</dl>");
        }
        Block::List { title, items, warns } => {
            let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escape(item))).collect();
            _ = writeln!(
                out,
                "<div{}><h3>{}</h3><ul>{items}</ul></div>",
                if *warns { " class=\"warns\"" } else { "" },
                escape(title)
            );
        }
        Block::Table(content) => table(out, content),
        Block::Charts { charts, small } => {
            let figures: String = charts
                .iter()
                .map(|chart| {
                    format!("<figure data-chart=\"{}\">{}</figure>\n", escape(&chart.name), chart.svg)
                })
                .collect();
            _ = writeln!(out, "<div class=\"charts{}\">{figures}</div>", if *small { " small" } else { "" });
        }
    }
}

impl Document {
    pub fn html(&self) -> String {
        let (title, subtitle) = (escape(&self.title), escape(&self.subtitle));
        let mut out = format!(
            "<!DOCTYPE html>\n<html lang=\"{}\"><head><meta charset=\"utf-8\">\n",
            escape(&self.language)
        );
        out += "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n";
        _ = writeln!(
            out,
            "<title>{title} {subtitle}</title>\n<style>\n{}</style></head><body>",
            include_str!("report.css")
        );
        let links: String = self
            .sections
            .iter()
            .enumerate()
            .skip(1)
            .map(|(index, section)| format!("<a href=\"#section-{index}\">{}</a> ", escape(&section.title)))
            .collect();
        _ = writeln!(out, "<header><h1>{title}</h1><p>{subtitle}</p><nav>{links}</nav></header><main>");
        for (index, section) in self.sections.iter().enumerate() {
            _ = writeln!(out, "<section id=\"section-{index}\"><h2>{}</h2>", escape(&section.title));
            section.blocks.iter().for_each(|content| block(&mut out, content));
            out += "</section>\n";
        }
        out + "</main></body></html>\n"
    }
}
