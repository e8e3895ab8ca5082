//! The page, the fonts and the styles. Lengths are in twentieths of a point, and sizes of type in half points.

use crate::language::Language;
use crate::text::is_unwritable;
use docx_rs::{
    AbstractNumbering, AlignmentType, Docx, FieldCharType, Footer, InstrText, Level, LevelJc, LevelText,
    LineSpacing, NumberFormat, Numbering, PageMargin, Paragraph, Run, RunFonts, SpecialIndentType, Start,
    Style, StyleType,
};

const PAGE_WIDTH: u32 = 11_906;
const PAGE_HEIGHT: u32 = 16_838;
/// Two centimetres.
const MARGIN: i32 = 1_134;
pub const TEXT_WIDTH: usize = PAGE_WIDTH as usize - 2 * MARGIN as usize;

pub const TITLE: &str = "Title";
pub const SUBTITLE: &str = "Subtitle";
pub const HEADING: &str = "Heading1";
pub const SUBHEADING: &str = "Heading2";
pub const BODY: &str = "BodyText";
pub const BULLET: &str = "ListBullet";
pub const CAPTION: &str = "Caption";
pub const FIGURE: &str = "Figure";
pub const NOTE: &str = "TableNote";
/// The library keeps the first numbering for itself.
pub const BULLETS: usize = 2;

const BODY_SIZE: usize = 21;

/// The type of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TableType {
    pub style: &'static str,
    pub size: usize,
    /// On each side of a cell.
    pub padding: usize,
}

pub const USUAL_TYPE: TableType = TableType { style: "TableText", size: 18, padding: 20 };
pub const ROOMY_TYPE: TableType = TableType { padding: 80, ..USUAL_TYPE };
pub const SMALL_TYPE: TableType = TableType { style: "TableSmall", size: 15, padding: 20 };

fn fonts(language: &Language, chinese: &str) -> RunFonts {
    let latin = language.word("font");
    RunFonts::new().ascii(&latin).hi_ansi(&latin).cs(&latin).east_asia(language.word(chinese))
}

/// Word knows its own styles by their English names, in any language.
fn style(id: &str, name: &str, size: usize) -> Style {
    Style::new(id, StyleType::Paragraph).name(name).based_on("Normal").size(size)
}

fn spacing(before: u32, after: u32) -> LineSpacing {
    LineSpacing::new().before(before).after(after)
}

fn styles(language: &Language) -> Vec<Style> {
    let bold = |style: Style| style.bold().fonts(fonts(language, "font_chinese_headings"));
    let centre = AlignmentType::Center;
    vec![
        bold(style(TITLE, "Title", 36)).align(centre).line_spacing(spacing(0, 120)),
        style(SUBTITLE, "Subtitle", 24).align(centre).line_spacing(spacing(0, 240)),
        bold(style(HEADING, "heading 1", 30)).outline_lvl(0).line_spacing(spacing(360, 160)),
        bold(style(SUBHEADING, "heading 2", 24)).outline_lvl(1).line_spacing(spacing(240, 100)),
        style(BODY, "Body Text", BODY_SIZE).line_spacing(spacing(40, 80)),
        style(BULLET, "List Bullet", BODY_SIZE).line_spacing(spacing(0, 60)),
        bold(style(CAPTION, "caption", 20)).align(centre).line_spacing(spacing(160, 100)),
        style(FIGURE, "Figure", BODY_SIZE).align(centre).line_spacing(spacing(120, 0)),
        style(NOTE, "Table Note", USUAL_TYPE.size).line_spacing(spacing(60, 120)),
        style(USUAL_TYPE.style, "Table Text", USUAL_TYPE.size).line_spacing(spacing(20, 20)),
        style(SMALL_TYPE.style, "Table Small", SMALL_TYPE.size).line_spacing(spacing(10, 10)),
    ]
}

fn bullets() -> AbstractNumbering {
    const INDENT: i32 = 360;
    let level =
        Level::new(0, Start::new(1), NumberFormat::new("bullet"), LevelText::new("•"), LevelJc::new("left"));
    let level = level.indent(Some(INDENT), Some(SpecialIndentType::Hanging(INDENT)), None, None);
    AbstractNumbering::new(BULLETS).add_level(level)
}

/// A document with nothing in it yet.
pub fn blank(language: &Language) -> Docx {
    let margins = PageMargin::new().top(MARGIN).bottom(MARGIN).left(MARGIN).right(MARGIN);
    let page_number = with_field(Paragraph::new().align(AlignmentType::Center), "PAGE", 1);
    let mut document = Docx::new()
        .page_size(PAGE_WIDTH, PAGE_HEIGHT)
        .page_margin(margins.header(MARGIN / 2).footer(MARGIN / 2))
        .default_fonts(fonts(language, "font_chinese"))
        .default_size(BODY_SIZE)
        .add_abstract_numbering(bullets())
        .add_numbering(Numbering::new(BULLETS, BULLETS))
        .footer(Footer::new().add_paragraph(page_number));
    for style in styles(language) {
        document = document.add_style(style);
    }
    document
}

pub fn run(text: &str) -> Run {
    Run::new().add_text(text.replace(is_unwritable, " "))
}

pub fn paragraph(style: &str, text: &str) -> Paragraph {
    Paragraph::new().style(style).add_run(run(text))
}

/// Adds a number that Word keeps up to date. `code` is written as it is.
pub fn with_field(paragraph: Paragraph, code: &str, number: usize) -> Paragraph {
    let mark = |kind| Run::new().add_field_char(kind, false);
    paragraph
        .add_run(mark(FieldCharType::Begin))
        .add_run(Run::new().add_instr_text(InstrText::Unsupported(code.to_owned())))
        .add_run(mark(FieldCharType::Separate))
        .add_run(run(&number.to_string()))
        .add_run(mark(FieldCharType::End))
}
