//! Charts as pictures of a fixed size on the page.

use super::styles::FIGURE;
use crate::document::Chart;
use crate::png::Picture;
use crate::text::escape;
use docx_rs::{Paragraph, Pic, Run};
use pasquill::Result;
use rayon::prelude::*;

const PIXELS_PER_CM: f64 = 300.0 / 2.54;
/// Word's own unit of length.
const UNITS_PER_CM: f64 = 360_000.0;
/// At this size a chart's labels are of about 8 points.
const CM_PER_DRAWN_UNIT: f64 = 0.026;
const PANEL_WIDTH_CM: f64 = 16.5;
const PANEL_COLUMNS: usize = 3;
pub const MOST_IN_PANEL: usize = 9;

/// A chart that has been drawn for the page.
pub struct Figure {
    picture: Picture,
    title: String,
}

fn draw(chart: &Chart, width_cm: f64, cut: f64) -> Result<Figure> {
    let scale = width_cm * PIXELS_PER_CM / chart.width;
    Ok(Figure { picture: chart.picture(scale as f32, cut as f32)?, title: chart.title.clone() })
}

/// Without their titles, which their captions have.
pub fn singles(charts: &[Chart]) -> Result<Vec<Figure>> {
    let drawn =
        charts.par_iter().map(|chart| draw(chart, chart.width * CM_PER_DRAWN_UNIT, chart.title_height));
    drawn.collect::<Vec<_>>().into_iter().collect()
}

/// Four make a square.
pub fn panel_columns(count: usize) -> usize {
    if count == 4 { 2 } else { PANEL_COLUMNS }
}

pub fn panel(charts: &[Chart]) -> Result<Vec<Figure>> {
    let room = PANEL_WIDTH_CM / panel_columns(charts.len()).min(charts.len()) as f64;
    let drawn = charts.par_iter().map(|chart| draw(chart, room.min(chart.width * CM_PER_DRAWN_UNIT), 0.0));
    drawn.collect::<Vec<_>>().into_iter().collect()
}

/// The pictures that have been placed, by their titles.
#[derive(Default)]
pub struct Gallery {
    titles: Vec<String>,
}

impl Gallery {
    /// A line of pictures, which stays on the page of what follows it.
    pub fn line(&mut self, figures: &[Figure]) -> Paragraph {
        let length = |pixels: u32| (f64::from(pixels) / PIXELS_PER_CM * UNITS_PER_CM) as u32;
        let mut line = Paragraph::new().style(FIGURE).keep_next(true);
        for Figure { picture, title } in figures {
            self.titles.push(title.clone());
            let placed = Pic::new_with_dimensions(picture.png.clone(), picture.width, picture.height)
                .id(format!("rIdImage{}", self.titles.len()))
                .size(length(picture.width), length(picture.height));
            line = line.add_run(Run::new().add_image(placed));
        }
        line
    }

    /// Gives each picture a number of its own and a text for screen readers, for which the library has no call.
    pub fn described(&self, document: &str) -> String {
        let mut pieces = document.split(r#"<wp:docPr id="1" name="Figure""#);
        let mut described = pieces.next().unwrap_or_default().to_owned();
        for (index, piece) in pieces.enumerate() {
            let number = index + 1;
            let title = escape(&self.titles[index]);
            described += &format!(r#"<wp:docPr id="{number}" name="Figure {number}" descr="{title}"{piece}"#);
        }
        described
    }
}
