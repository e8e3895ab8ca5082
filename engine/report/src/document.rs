//! What a report holds, before it is HTML or a workbook.

#[derive(Clone, Debug)]
pub enum Cell {
    Text(String),
    /// A value, and how many decimals to show.
    Number(f64, usize),
    /// A value that is shown with an exponent.
    Scientific(f64),
    /// Text, and the address that it leads to.
    Link(String, String),
    Empty,
}

impl Cell {
    pub fn text(text: impl ToString) -> Cell {
        Cell::Text(text.to_string())
    }

    pub fn number(value: impl Into<Option<f64>>, decimals: usize) -> Cell {
        value
            .into()
            .filter(|value| value.is_finite())
            .map_or(Cell::Empty, |value| Cell::Number(value, decimals))
    }

    pub fn count(count: u64) -> Cell {
        Cell::Number(count as f64, 0)
    }

    pub fn percent(part: f64, whole: f64, decimals: usize) -> Cell {
        Cell::number(100.0 * part / whole, decimals)
    }

    /// Values of any size, shown alike to about three digits of the largest.
    pub fn alike(values: &[Option<f64>]) -> Vec<Cell> {
        let cell =
            |value: f64| match values.iter().flatten().fold(0.0, |top: f64, value| top.max(value.abs())) {
                0.0 => Cell::Number(value, 0),
                top if !(0.01..1e5).contains(&top) => Cell::Scientific(value),
                top => Cell::Number(value, (2.0 - top.log10().floor()).max(0.0) as usize),
            };
        values.iter().map(|value| value.map_or(Cell::Empty, cell)).collect()
    }
}

pub struct Table {
    /// Its name in the HTML.
    pub id: &'static str,
    /// The name of its sheet.
    pub sheet: String,
    /// Its title, with the unit.
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many columns label a row. All of them, in a table of text.
    pub labels: usize,
    pub note: Option<String>,
}

pub struct Chart {
    /// The stem of its file.
    pub name: String,
    pub svg: String,
}

pub enum Block {
    Text(String),
    /// Labelled statements.
    Facts(Vec<(String, String)>),
    /// A heading and its items. Warnings stand out.
    List {
        title: String,
        items: Vec<String>,
        warns: bool,
    },
    Table(Table),
    /// Charts side by side, as many as fit.
    Charts {
        charts: Vec<Chart>,
        small: bool,
    },
}

pub struct Section {
    pub title: String,
    pub blocks: Vec<Block>,
}

pub struct Document {
    /// The language's code.
    pub language: String,
    pub title: String,
    pub subtitle: String,
    pub sections: Vec<Section>,
}

impl Document {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    pub fn charts(&self) -> impl Iterator<Item = &Chart> {
        self.blocks()
            .flat_map(|block| if let Block::Charts { charts, .. } = block { &charts[..] } else { &[] })
    }
}

/// Text that stays text in HTML and XML.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            _ if c.is_control() || c == '\u{fffe}' || c == '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// About how wide a text is, in units of the font's size.
pub fn width(text: &str) -> f64 {
    let of = |c: char| match c {
        '\u{2e80}'.. | 'W' | 'M' | '%' | 'm' | 'w' => 1.0,
        'A'..='Z' | '<' | '>' | '=' | '≥' | '+' => 0.74,
        ' ' | '.' | ',' | 'i' | 'l' | 'j' | 't' | 'f' | 'r' | '(' | ')' | ':' | ';' => 0.38,
        _ => 0.62,
    };
    text.chars().map(of).sum()
}
