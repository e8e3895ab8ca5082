//! Charts on two axes.

use super::colour::{Colour, speed_colour};
use super::{Canvas, FAINT, INK, RULE, SMALL, ticks};
use crate::document::{Chart, width};
use pasquill::internal::short;

const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 200.0;

/// What a chart is called, and what its axes are.
pub struct Frame<'a> {
    pub name: &'a str,
    pub title: String,
    /// The label of each place along the bottom.
    pub places: Vec<String>,
    pub across: String,
    pub up: String,
    pub notes: Vec<String>,
}

/// A value for each place, under a name.
pub type Series = (String, Vec<Option<f64>>);

struct Area {
    left: f64,
    top: f64,
    /// The width of one place.
    pitch: f64,
    low: f64,
    high: f64,
}

impl Area {
    fn x(&self, place: f64) -> f64 {
        self.left + self.pitch * place
    }

    fn y(&self, value: f64) -> f64 {
        self.top + HEIGHT * (self.high - value) / (self.high - self.low)
    }
}

impl Frame<'_> {
    /// Draws the axes for values from `low` to `high`. Labels stand `shift` of the way into their places.
    fn draw(&self, low: f64, high: f64, shift: f64) -> (Canvas, Area) {
        let mut canvas = Canvas::new(WIDTH, &self.title);
        let ticks = ticks(low, high, 6.0);
        let left = 30.0 + ticks.iter().map(|tick| width(&short(*tick)) * SMALL).fold(0.0, f64::max);
        let area = Area {
            left,
            top: canvas.y + 12.0,
            pitch: (WIDTH - left - 12.0) / self.places.len().max(1) as f64,
            low: ticks[0],
            high: ticks[ticks.len() - 1],
        };
        for tick in ticks {
            canvas.line(
                (left, area.y(tick)),
                (WIDTH - 12.0, area.y(tick)),
                if tick == 0.0 { FAINT } else { RULE },
            );
            canvas.label((left - 5.0, area.y(tick)), "end", &short(tick));
        }
        canvas.styled(
            (-(area.top + HEIGHT / 2.0), 16.0),
            &self.up,
            "transform=\"rotate(-90)\" text-anchor=\"middle\"",
        );
        canvas.y = area.top + HEIGHT;
        self.label_places(&mut canvas, &area, shift);
        (canvas, area)
    }

    fn label_places(&self, canvas: &mut Canvas, area: &Area, shift: f64) {
        let widest = self.places.iter().map(|place| width(place) * SMALL + 3.0).fold(0.0, f64::max);
        for (index, place) in
            self.places.iter().enumerate().step_by(((widest / area.pitch).ceil() as usize).max(1))
        {
            canvas.label((area.x(index as f64 + shift), canvas.y + 11.0), "middle", place);
        }
        canvas.y += if self.across.is_empty() { 20.0 } else { 36.0 };
        if !self.across.is_empty() {
            canvas.label((area.x(self.places.len() as f64 / 2.0), canvas.y - 8.0), "middle", &self.across);
        }
    }
}

/// Lines are told apart by their dashes and markers as well as by colour.
fn stroke(canvas: &mut Canvas, style: usize, points: &[(f64, f64)], marked: &[(f64, f64)]) {
    const STYLES: [(&str, &str, &str); 4] = [
        ("#0072b2", "none", "m-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0-5.6 0"),
        ("#d55e00", "6 2", "m-2.6-2.6h5.2v5.2h-5.2z"),
        ("#009e73", "2 2", "m0-3.5 3.3 6h-6.6z"),
        (INK, "8 2 2 2", "m0-3.6 3.3 3.6-3.3 3.6-3.3-3.6z"),
    ];
    let (colour, dashes, marker) = STYLES[style % STYLES.len()];
    let path: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    canvas.add(format_args!("<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dashes}\"/>", path.join(" ")));
    marked.iter().for_each(|(x, y)| {
        canvas.add(format_args!("<path d=\"M{x:.1} {y:.1}{marker}\" fill=\"{colour}\"/>"))
    });
}

/// Nothing if there is no value to draw.
pub fn lines(frame: &Frame, series: &[Series]) -> Option<Chart> {
    let series: Vec<(usize, &Series)> =
        series.iter().enumerate().filter(|(_, (_, values))| values.iter().any(Option::is_some)).collect();
    let values = || series.iter().flat_map(|(_, (_, values))| values).flatten().copied();
    let (mut canvas, area) =
        frame.draw(values().reduce(f64::min)?.min(0.0), values().fold(0.0, f64::max), 0.5);
    for (style, (_, values)) in &series {
        let points: Vec<(f64, f64)> = values
            .iter()
            .enumerate()
            .filter_map(|(place, value)| Some((area.x(place as f64 + 0.5), area.y((*value)?))))
            .collect();
        stroke(&mut canvas, *style, &points, &points);
    }
    let names: Vec<String> =
        series.iter().map(|(_, (name, _))| name.clone()).filter(|name| !name.is_empty()).collect();
    canvas.legend(&names, 26.0, |canvas, index, (x, y)| {
        stroke(canvas, series[index].0, &[(x, y), (x + 26.0, y)], &[(x + 13.0, y)])
    });
    Some(canvas.finish(frame.name, &frame.notes))
}

/// A stack of parts at each place, one for each key.
pub fn bars(frame: &Frame, stacks: &[Vec<f64>], keys: &[(String, Colour)], legend: bool) -> Chart {
    let (mut canvas, area) =
        frame.draw(0.0, stacks.iter().map(|parts| parts.iter().sum()).fold(0.0, f64::max), 0.5);
    let breadth = (area.pitch * 0.76).min(48.0);
    for (place, parts) in stacks.iter().enumerate() {
        let mut reached = 0.0;
        for (part, (_, colour)) in parts.iter().zip(keys).filter(|(part, _)| **part > 0.0) {
            reached += part;
            canvas.rectangle(
                (area.x(place as f64 + 0.5) - breadth / 2.0, area.y(reached)),
                (breadth, area.y(0.0) - area.y(*part)),
                *colour,
                FAINT,
            );
        }
    }
    canvas.swatches(if legend { keys } else { &[] });
    canvas.finish(frame.name, &frame.notes)
}

/// Bars of one unit from zero, and a curve over them.
pub fn histogram(frame: &Frame, shares: &[f64], curve: Option<(String, &dyn Fn(f64) -> f64)>) -> Chart {
    const POINTS: usize = 160;
    let tallest = shares.iter().copied().fold(0.0, f64::max);
    let speeds = (1..=POINTS).map(|point| point as f64 * frame.places.len() as f64 / POINTS as f64);
    // A shape under one has no bound at zero, and must not set the scale.
    let points: Vec<(f64, f64)> = curve
        .iter()
        .flat_map(|(_, density)| speeds.clone().map(|speed| (speed, density(speed))))
        .filter(|(_, height)| *height <= 1.5 * tallest)
        .collect();
    let (mut canvas, area) =
        frame.draw(0.0, points.iter().map(|(_, height)| *height).fold(tallest, f64::max), 0.0);
    for (bin, share) in shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
        canvas.rectangle(
            (area.x(bin as f64), area.y(*share)),
            (area.pitch, area.y(0.0) - area.y(*share)),
            speed_colour(0.25),
            FAINT,
        );
    }
    if let Some((name, _)) = curve {
        stroke(
            &mut canvas,
            0,
            &points.iter().map(|(speed, height)| (area.x(*speed), area.y(*height))).collect::<Vec<_>>(),
            &[],
        );
        canvas.legend(&[name], 26.0, |canvas, _, (x, y)| stroke(canvas, 0, &[(x, y), (x + 26.0, y)], &[]));
    }
    canvas.finish(frame.name, &frame.notes)
}

/// Rows of cells, each with the colour and the name of one key, or empty.
pub fn heat_map(frame: &Frame, rows: &[(String, Vec<Option<usize>>)], keys: &[(String, Colour)]) -> Chart {
    let mut canvas = Canvas::new(WIDTH, &frame.title);
    let left = 14.0 + rows.iter().map(|(name, _)| width(name) * SMALL).fold(0.0, f64::max);
    let area = Area {
        left,
        top: canvas.y + 12.0,
        pitch: (WIDTH - left - 8.0) / frame.places.len().max(1) as f64,
        low: 0.0,
        high: 1.0,
    };
    let height = HEIGHT / rows.len().max(1) as f64;
    for (row, (name, cells)) in rows.iter().enumerate() {
        let y = area.top + height * row as f64;
        canvas.label((left - 5.0, y + height / 2.0), "end", name);
        for (place, key) in
            cells.iter().enumerate().map(|(place, key)| (place as f64, key.map(|key| &keys[key])))
        {
            canvas.rectangle(
                (area.x(place), y),
                (area.pitch, height),
                key.map_or(Colour::WHITE, |(_, colour)| *colour),
                RULE,
            );
            if let Some((name, colour, size)) = key
                .map(|(name, colour)| (name, colour, ((area.pitch - 1.5) / width(name)).min(9.5)))
                .filter(|(.., size)| *size >= 6.0)
            {
                let style = format!(
                    "font-size=\"{size:.1}\" fill=\"{}\" text-anchor=\"middle\"",
                    if colour.is_dark() { "#fff" } else { INK }
                );
                canvas.styled((area.x(place + 0.5), y + height / 2.0 + size * 0.36), name, &style);
            }
        }
    }
    canvas.y = area.top + HEIGHT;
    frame.label_places(&mut canvas, &area, 0.5);
    canvas.swatches(keys);
    canvas.finish(frame.name, &frame.notes)
}
