//! A drawing that grows downwards: its title first, then the chart, the legend and the notes.

use super::colour::{Colour, FAINT, INK};
use crate::document::Chart;
use crate::text::{escape, width, wrap};
use std::fmt::Write;

pub const MARGIN: f64 = 8.0;

const FONTS: &str = "Arial, 'Noto Sans', 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif";

const LABEL_SIZE: f64 = 11.0;
/// How far the baseline lies below the middle of a line of text, in units of the font's size.
const BASELINE_DROP: f64 = 0.35;

const TITLE_SIZE: f64 = 13.0;
const TITLE_LINE_HEIGHT: f64 = TITLE_SIZE * 1.3;
const TITLE_DESCENT: f64 = 4.0;
/// Bold text is this much wider than plain.
const BOLD_WIDTH: f64 = 1.04;

const NOTE_SIZE: f64 = 10.5;
const NOTE_LINE_HEIGHT: f64 = 14.0;
const NOTE_DESCENT: f64 = 2.0;
const GAP_ABOVE_NOTES: f64 = 2.0;

/// A point of the drawing, from its top left corner.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub x: f64,
    pub y: f64,
}

/// `x` and `y` are its top left corner.
pub struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Canvas {
    pub width: f64,
    /// Where the next thing goes.
    pub y: f64,
    title: String,
    title_height: f64,
    body: String,
}

/// How wide [`Canvas::label`] draws a text.
pub fn label_width(text: &str) -> f64 {
    width(text) * LABEL_SIZE
}

impl Canvas {
    pub fn new(width: f64, title: &str) -> Canvas {
        let mut canvas =
            Canvas { width, y: MARGIN, title: title.to_owned(), title_height: 0.0, body: String::new() };
        let style = format!("font-size=\"{TITLE_SIZE}\" font-weight=\"bold\" text-anchor=\"middle\"");
        for line in wrap(title, (width - 2.0 * MARGIN) / TITLE_SIZE / BOLD_WIDTH) {
            canvas.y += TITLE_LINE_HEIGHT;
            canvas.text(Spot { x: width / 2.0, y: canvas.y - TITLE_DESCENT }, &line, &style);
        }
        canvas.title_height = canvas.y;
        canvas
    }

    pub fn add(&mut self, element: std::fmt::Arguments) {
        _ = writeln!(self.body, "{element}");
    }

    /// Text whose baseline is at this height. `style` is its SVG attributes.
    pub fn text(&mut self, Spot { x, y }: Spot, text: &str, style: &str) {
        self.add(format_args!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escape(text.trim())));
    }

    /// Small text whose middle is at this height. `anchor` is `start`, `middle` or `end`.
    pub fn label(&mut self, at: Spot, anchor: &str, text: &str) {
        let baseline = Spot { x: at.x, y: at.y + LABEL_SIZE * BASELINE_DROP };
        self.text(baseline, text, &format!("text-anchor=\"{anchor}\""));
    }

    pub fn line(&mut self, from: Spot, to: Spot, colour: &str) {
        self.add(format_args!(
            "<path d=\"M{:.1} {:.1}L{:.1} {:.1}\" stroke=\"{colour}\" stroke-width=\"0.7\"/>",
            from.x, from.y, to.x, to.y
        ));
    }

    pub fn rectangle(&mut self, Rectangle { x, y, width, height }: Rectangle, fill: Colour, edge: &str) {
        self.add(format_args!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             fill=\"{fill}\" stroke=\"{edge}\" stroke-width=\"0.5\"/>"
        ));
    }

    /// Ends the drawing with its notes.
    pub fn finish(mut self, name: &str, notes: &[String]) -> Chart {
        self.y += GAP_ABOVE_NOTES;
        for note in notes {
            self.note(note);
        }
        Chart {
            name: name.to_owned(),
            svg: self.svg(),
            title: self.title,
            width: self.width,
            title_height: self.title_height,
        }
    }

    fn note(&mut self, note: &str) {
        let style = format!("font-size=\"{NOTE_SIZE}\" fill=\"{FAINT}\" text-anchor=\"middle\"");
        for line in wrap(note, (self.width - MARGIN) / NOTE_SIZE) {
            self.y += NOTE_LINE_HEIGHT;
            self.text(Spot { x: self.width / 2.0, y: self.y - NOTE_DESCENT }, &line, &style);
        }
    }

    fn svg(&self) -> String {
        let width = self.width;
        let height = (self.y + MARGIN).ceil();
        let title = escape(&self.title);
        let body = &self.body;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
             width=\"{width}\" height=\"{height}\" role=\"img\" \
             font-family=\"{FONTS}\" font-size=\"{LABEL_SIZE}\" fill=\"{INK}\">\n\
             <title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             {body}</svg>\n"
        )
    }
}
