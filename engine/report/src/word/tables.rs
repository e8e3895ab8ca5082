//! Tables with three lines: above, under the header, and below.

use super::fitting::Column;
use super::styles::{TEXT_WIDTH, TableType, paragraph};
use crate::document::ReportTable;
use crate::entry::TableEntry;
use docx_rs::{
    AlignmentType, Table, TableAlignmentType, TableBorder, TableBorderPosition, TableBorders, TableCell,
    TableCellBorder, TableCellBorderPosition, TableCellMargins, TableLayoutType, TableRow, VAlignType,
    WidthType,
};

/// In eighths of a point.
const OUTER_LINE: usize = 12;
const INNER_LINE: usize = 6;
/// A table of at most this many rows is kept on one page.
const ROWS_TOGETHER: usize = 30;

/// One part of a table that has been fitted to the page.
pub struct TablePart<'a> {
    pub table: &'a ReportTable,
    pub columns: &'a [Column],
    pub table_type: TableType,
}

impl TablePart<'_> {
    fn cell(&self, column: &Column, text: &str, keeps_with_next: bool) -> TableCell {
        let mut content = paragraph(self.table_type.style, text);
        if column.index >= self.table.labels {
            content = content.align(AlignmentType::Right);
        }
        if keeps_with_next {
            content = content.keep_next(true);
        }
        TableCell::new()
            .width(column.width, WidthType::Dxa)
            .vertical_align(VAlignType::Center)
            .add_paragraph(content)
    }

    fn header(&self) -> TableRow {
        let mut cells = Vec::new();
        for column in self.columns {
            let line = TableCellBorder::new(TableCellBorderPosition::Bottom).size(INNER_LINE);
            let cell = self.cell(column, &self.table.header[column.index], true);
            cells.push(cell.set_borders(docx_rs::TableCellBorders::with_empty().set(line)));
        }
        TableRow::new(cells).cant_split()
    }

    fn row(&self, entries: &[TableEntry], keeps_with_next: bool) -> TableRow {
        let mut cells = Vec::new();
        for column in self.columns {
            let entry = entries.get(column.index).unwrap_or(&TableEntry::Empty);
            cells.push(self.cell(column, &entry.shown(), keeps_with_next));
        }
        TableRow::new(cells).cant_split()
    }

    pub fn build(&self) -> Table {
        let count = self.table.rows.len();
        let is_short = count <= ROWS_TOGETHER && !self.table.is_text();
        let mut rows = vec![self.header()];
        for (index, entries) in self.table.rows.iter().enumerate() {
            let is_last = index + 1 == count;
            rows.push(self.row(entries, if is_last { self.table.note.is_some() } else { is_short }));
        }
        let lines = TableBorders::with_empty()
            .set(TableBorder::new(TableBorderPosition::Top).size(OUTER_LINE))
            .set(TableBorder::new(TableBorderPosition::Bottom).size(OUTER_LINE));
        Table::new(rows)
            .set_borders(lines)
            .set_grid(self.columns.iter().map(|column| column.width).collect())
            .layout(TableLayoutType::Fixed)
            .width(TEXT_WIDTH, WidthType::Dxa)
            .align(TableAlignmentType::Center)
            .margins(TableCellMargins::new().margin(0, self.table_type.padding, 0, self.table_type.padding))
    }
}

/// Has the first row of each table repeated on every page, for which the library has no call.
pub fn with_repeated_headers(document: &str) -> String {
    const TABLE: &str = "<w:tbl>";
    let tables = document.split(TABLE).map(|table| table.replacen("</w:trPr>", "<w:tblHeader/></w:trPr>", 1));
    tables.collect::<Vec<_>>().join(TABLE)
}
