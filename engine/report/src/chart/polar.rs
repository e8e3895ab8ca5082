//! Roses and the dilution map. North is up, and angles run clockwise.

use super::colour::{Colour, harm_colour};
use super::{Canvas, FAINT, INK, RULE, ticks};
use crate::document::Chart;
use pasquill::internal::{names, short};
use std::f64::consts::TAU;

struct Dial {
    centre: (f64, f64),
    radius: f64,
}

impl Dial {
    /// Takes the next square of the canvas, and names the compass points round it.
    fn new(canvas: &mut Canvas) -> Dial {
        const RIM: f64 = 32.0;
        let radius = canvas.width / 2.0 - RIM;
        let dial = Dial { centre: (canvas.width / 2.0, canvas.y + radius + 22.0), radius };
        canvas.y += 2.0 * radius + 42.0;
        for point in 0..8 {
            canvas.label(
                dial.at(f64::from(point) / 8.0, radius + if point % 2 == 0 { 11.0 } else { 15.0 }),
                "middle",
                &names::sector_name(point as usize, 8),
            );
        }
        dial
    }

    /// The point this far round, as a fraction of a turn, and this far out.
    fn at(&self, turn: f64, distance: f64) -> (f64, f64) {
        (self.centre.0 + distance * (turn * TAU).sin(), self.centre.1 - distance * (turn * TAU).cos())
    }

    fn ring(&self, canvas: &mut Canvas, radius: f64, colour: &str) {
        canvas.add(format_args!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{radius:.1}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"0.7\"/>", self.centre.0, self.centre.1));
    }

    /// Part of a sector between two radii. `breadth` is its share of the sector's angle.
    fn wedge(
        &self,
        canvas: &mut Canvas,
        (sector, sectors): (usize, usize),
        breadth: f64,
        [inner, outer]: [f64; 2],
        fill: Colour,
        edge: &str,
    ) {
        let half = (breadth / sectors as f64 / 2.0).min(0.24);
        let (from, to) = (sector as f64 / sectors as f64 - half, sector as f64 / sectors as f64 + half);
        let [a, b, c, d] = [(from, inner), (from, outer), (to, outer), (to, inner)]
            .map(|(turn, distance)| self.at(turn, distance))
            .map(|(x, y)| format!("{x:.1} {y:.1}"));
        canvas.add(format_args!(
            "<path data-sector=\"{sector}\" d=\"M{a}L{b}A{outer:.1} {outer:.1} 0 0 1 {c}L{d}A{inner:.1} {inner:.1} 0 0 0 {a}Z\" fill=\"{fill}\" stroke=\"{edge}\" stroke-width=\"0.4\"/>"
        ));
    }

    /// Labels the rings along one direction, each on a pale patch so that it reads over anything.
    fn scale(&self, canvas: &mut Canvas, turn: f64, labels: impl Iterator<Item = (f64, String)>) {
        for (radius, text) in labels {
            let ((x, y), width) = (self.at(turn, radius), crate::document::width(&text) * 9.5 + 2.0);
            canvas.add(format_args!("<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"11\" rx=\"2\" fill=\"#fff\" opacity=\"0.85\"/>", x - width / 2.0, y - 5.5));
            canvas.styled(
                (x, y + 3.4),
                &text,
                &format!("font-size=\"9.5\" fill=\"{INK}\" text-anchor=\"middle\""),
            );
        }
    }
}

/// What a rose shows.
pub struct Petals<'a> {
    /// For each sector, the lengths of its parts from the middle out. Empty where it has no value.
    pub parts: Vec<Vec<f64>>,
    /// Each part's name and colour. With one part there is no legend.
    pub keys: &'a [(String, Colour)],
    /// The scale reaches at least this, so that roses side by side can share one.
    pub reach: f64,
    pub unit: &'a str,
}

pub fn rose(name: &str, title: &str, petals: &Petals, notes: &[String], small: bool) -> Chart {
    const HUB: f64 = 9.0;
    let mut canvas = Canvas::new(if small { 270.0 } else { 420.0 }, title);
    let dial = Dial::new(&mut canvas);
    let lengths: Vec<f64> = petals.parts.iter().map(|parts| parts.iter().sum()).collect();
    let rings = ticks(
        lengths.iter().copied().fold(0.0, f64::min),
        lengths.iter().copied().fold(petals.reach, f64::max),
        if small { 4.0 } else { 6.0 },
    );
    let (lowest, highest) = (rings[0], rings[rings.len() - 1]);
    let radius = |value: f64| HUB + (dial.radius - HUB) * (value - lowest) / (highest - lowest);
    (0..8).for_each(|spoke| {
        canvas.line(dial.at(f64::from(spoke) / 8.0, HUB), dial.at(f64::from(spoke) / 8.0, dial.radius), RULE)
    });
    rings
        .iter()
        .for_each(|ring| dial.ring(&mut canvas, radius(*ring), if *ring == 0.0 { FAINT } else { RULE }));
    for (sector, parts) in petals.parts.iter().enumerate() {
        let mut reached = 0.0;
        for (part, (_, colour)) in parts.iter().zip(petals.keys).filter(|(part, _)| **part != 0.0) {
            dial.wedge(
                &mut canvas,
                (sector, lengths.len()),
                0.86,
                [radius(reached + part.min(0.0)), radius(reached + part.max(0.0))],
                *colour,
                FAINT,
            );
            reached += part;
        }
    }
    // The scale goes where the petals are shortest, between two compass points and away from east and west, where its labels would touch.
    let crowding = |turn: &f64| {
        [-0.04, 0.0, 0.04]
            .iter()
            .map(|off| lengths[((turn + off) * lengths.len() as f64).round() as usize % lengths.len()].abs())
            .sum::<f64>()
    };
    let turn = [1.0, 7.0, 9.0, 15.0]
        .map(|point| point / 16.0)
        .into_iter()
        .min_by(|a, b| crowding(a).total_cmp(&crowding(b)))
        .unwrap_or_default();
    dial.scale(
        &mut canvas,
        turn,
        rings.iter().skip(1).map(|ring| (radius(*ring) - 3.0, format!("{}{}", short(*ring), petals.unit))),
    );
    if petals.keys.len() > 1 {
        canvas.swatches(petals.keys);
    }
    canvas.finish(name, notes)
}

/// Values by sector and distance, on a logarithmic scale of colour. The rings are evenly spaced.
pub fn dilution_map(
    name: &str,
    title: &str,
    distances: &[f64],
    values: &[Vec<f64>],
    notes: &[String],
) -> Chart {
    const BANDS: i32 = 6;
    const STEPS: [f64; 3] = [1.0, 2.0, 5.0];
    const HUB: f64 = 5.0;
    let mut canvas = Canvas::new(420.0, title);
    let dial = Dial::new(&mut canvas);
    let level = |value: f64| {
        let decade = value.max(1e-300).log10().floor();
        3 * decade as i32
            + STEPS[1..].iter().filter(|step| value >= *step * 10_f64.powf(decade)).count() as i32
    };
    let top = level(values.iter().flatten().copied().fold(1e-30, f64::max));
    let colour = |level: i32| harm_colour(f64::from(level - top + BANDS) / f64::from(BANDS));
    let radius = |ring: f64| HUB + (dial.radius - HUB) * ring / distances.len() as f64;
    for (sector, values_out) in values.iter().enumerate() {
        for (ring, value) in values_out.iter().enumerate() {
            dial.wedge(
                &mut canvas,
                (sector, values.len()),
                1.0,
                [radius(ring as f64), radius(ring as f64 + 1.0)],
                colour(level(*value)),
                RULE,
            );
        }
    }
    dial.ring(&mut canvas, dial.radius, FAINT);
    canvas.add(format_args!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3\"/>", dial.centre.0, dial.centre.1));
    let labels = distances.iter().enumerate().rev().step_by(distances.len().div_ceil(6).max(1));
    dial.scale(
        &mut canvas,
        0.0,
        labels.map(|(ring, distance)| (radius(ring as f64 + 0.5), format!("{} m", short(*distance)))),
    );
    let bound = |level: i32| format!("{}e{}", STEPS[level.rem_euclid(3) as usize], level.div_euclid(3));
    let bands = (top - BANDS + 1..=top).map(|level| (format!("≥{}", bound(level)), colour(level)));
    canvas.swatches(
        &[(format!("<{}", bound(top - BANDS + 1)), colour(top - BANDS))]
            .into_iter()
            .chain(bands)
            .collect::<Vec<_>>(),
    );
    canvas.finish(name, notes)
}
