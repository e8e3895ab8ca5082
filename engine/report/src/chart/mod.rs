//! SVG charts. Each carries its own title, legend and notes, so that it can be pasted anywhere.

mod colour;
mod plot;
mod polar;

pub use colour::{Colour, class_colour, speed_colour};
pub use plot::{Frame, Series, bars, heat_map, histogram, lines};
pub use polar::{Petals, dilution_map, rose};

use crate::document::{Chart, escape, width};
use std::fmt::Write;

const INK: &str = "#1c2430";
const FAINT: &str = "#4a5565";
const RULE: &str = "#d3d9e0";
const MARGIN: f64 = 8.0;
const SMALL: f64 = 11.0;

/// A drawing that grows downwards.
struct Canvas {
    width: f64,
    /// Where the next thing goes.
    y: f64,
    title: String,
    body: String,
}

/// Breaks text into lines of at most this width, at spaces where it has them.
fn wrap(text: &str, most: f64) -> Vec<String> {
    const MOST_LINES: usize = 5;
    let mut lines = vec![String::new()];
    for c in text.chars() {
        let (count, Some(line)) = (lines.len(), lines.last_mut()) else { break };
        // Closing punctuation never begins a line.
        if width(line) + width(c.encode_utf8(&mut [0; 4])) > most && !"，。；）".contains(c) {
            if count == MOST_LINES {
                line.push('…');
                break;
            }
            let rest = line
                .rfind(' ')
                .filter(|_| c != ' ' && c < '\u{2e80}')
                .map_or(String::new(), |at| line.split_off(at + 1));
            lines.push(rest);
        }
        lines.last_mut().into_iter().for_each(|line| line.push(c));
    }
    lines
}

/// A round step that cuts a span into at most this many parts.
fn step(span: f64, parts: f64) -> f64 {
    let rough = if span > 0.0 && span.is_finite() { span / parts } else { 1.0 };
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| *step >= rough * (1.0 - 1e-9))
        .unwrap_or(rough)
}

/// Round values from at most `low` to at least `high`. There are at least two.
fn ticks(low: f64, high: f64, parts: f64) -> Vec<f64> {
    let step = step(high - low, parts);
    let first = (low / step + 1e-9).floor();
    let count = ((high / step - 1e-9).ceil() - first).clamp(1.0, 2.0 * parts);
    (0..=count as usize).map(|index| (first + index as f64) * step).collect()
}

impl Canvas {
    fn new(width: f64, title: &str) -> Canvas {
        const SIZE: f64 = 13.0;
        let mut canvas = Canvas { width, y: MARGIN, title: title.to_owned(), body: String::new() };
        for line in wrap(title, (width - 2.0 * MARGIN) / SIZE / 1.04) {
            canvas.y += SIZE * 1.3;
            canvas.styled(
                (width / 2.0, canvas.y - 4.0),
                &line,
                &format!("font-size=\"{SIZE}\" font-weight=\"bold\" text-anchor=\"middle\""),
            );
        }
        canvas
    }

    fn add(&mut self, element: std::fmt::Arguments) {
        _ = writeln!(self.body, "{element}");
    }

    fn styled(&mut self, (x, y): (f64, f64), text: &str, style: &str) {
        self.add(format_args!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escape(text.trim())));
    }

    /// Small text whose middle is at this height.
    fn label(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        self.styled((x, y + SMALL * 0.35), text, &format!("text-anchor=\"{anchor}\""));
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) {
        self.add(format_args!(
            "<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"{colour}\" stroke-width=\"0.7\"/>"
        ));
    }

    fn rectangle(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), fill: Colour, edge: &str) {
        self.add(format_args!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{fill}\" stroke=\"{edge}\" stroke-width=\"0.5\"/>"));
    }

    /// Centred rows of entries. `mark` draws an entry's key, in a space of this width that starts at the point.
    fn legend(&mut self, names: &[String], key: f64, mark: impl Fn(&mut Canvas, usize, (f64, f64))) {
        const GAP: f64 = 8.0;
        let size = |name: &String| key + 3.0 + width(name) * SMALL + GAP;
        let mut start = 0;
        while start < names.len() {
            let mut used = 0.0;
            let fits = |name: &&String| {
                used += size(name);
                used <= self.width - MARGIN
            };
            let row = &names[start..start + names[start..].iter().take_while(fits).count().max(1)];
            let mut x = ((self.width - row.iter().map(size).sum::<f64>() + GAP) / 2.0).max(2.0);
            self.y += 16.0;
            for (index, name) in row.iter().enumerate() {
                mark(self, start + index, (x, self.y - 6.0));
                self.label((x + key + 3.0, self.y - 6.0), "start", name);
                x += size(name);
            }
            start += row.len();
        }
    }

    fn swatches(&mut self, entries: &[(String, Colour)]) {
        let names: Vec<String> = entries.iter().map(|(name, _)| wrap(name, 16.0).swap_remove(0)).collect();
        self.legend(&names, 10.0, |canvas, index, (x, y)| {
            canvas.rectangle((x, y - 5.0), (10.0, 10.0), entries[index].1, FAINT)
        });
    }

    fn finish(mut self, name: &str, notes: &[String]) -> Chart {
        self.y += 2.0;
        for line in notes.iter().flat_map(|note| wrap(note, (self.width - MARGIN) / 10.5)).collect::<Vec<_>>()
        {
            self.y += 14.0;
            self.styled(
                (self.width / 2.0, self.y - 2.0),
                &line,
                &format!("font-size=\"10.5\" fill=\"{FAINT}\" text-anchor=\"middle\""),
            );
        }
        let (width, height, title) = (self.width, (self.y + MARGIN).ceil(), escape(&self.title));
        let fonts = "Arial, 'Noto Sans', 'Microsoft YaHei', 'PingFang SC', 'Noto Sans CJK SC', sans-serif";
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
             font-family=\"{fonts}\" font-size=\"{SMALL}\" fill=\"{INK}\">\n<title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            self.body
        );
        Chart { name: name.to_owned(), svg }
    }
}
