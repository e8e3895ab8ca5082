//! Colours. Each scale darkens steadily, so its order survives colour blindness and a greyscale print.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3]);

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

impl Colour {
    pub const WHITE: Colour = Colour([255; 3]);

    /// Whether text on it should be white.
    pub fn is_dark(self) -> bool {
        self.0.iter().zip([0.299, 0.587, 0.114]).map(|(part, weight)| f64::from(*part) * weight).sum::<f64>()
            < 135.0
    }
}

/// The colour at a place from 0 to 1 along evenly spaced stops.
fn along(stops: &[[u8; 3]], place: f64) -> Colour {
    let place = place.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let (from, to) = (stops[place.floor() as usize], stops[place.ceil() as usize]);
    Colour([0, 1, 2].map(|part| {
        (f64::from(from[part]) + (f64::from(to[part]) - f64::from(from[part])) * place.fract()).round() as u8
    }))
}

/// From pale yellow for the most unstable class, through orange and mauve, to near black for the most stable.
pub fn class_colour(place: f64) -> Colour {
    along(
        &[
            [255, 247, 188],
            [254, 205, 92],
            [243, 145, 72],
            [189, 98, 112],
            [112, 72, 146],
            [45, 44, 110],
            [10, 10, 32],
        ],
        place,
    )
}

/// From pale for light winds to dark blue for strong ones.
pub fn speed_colour(place: f64) -> Colour {
    along(&[[237, 248, 190], [150, 214, 184], [58, 166, 194], [34, 94, 168], [14, 32, 96]], place)
}

/// From white for the least to dark red for the most.
pub fn harm_colour(place: f64) -> Colour {
    along(&[[255, 252, 240], [254, 217, 142], [247, 146, 56], [200, 70, 20], [100, 24, 8]], place)
}
