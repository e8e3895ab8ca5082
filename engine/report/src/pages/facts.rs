//! Statements that observations and estimates both make.

use crate::document::Fact;
use crate::language::Language;
use pasquill::findings::{Dominant, Weibull};

/// A statement under the word of this key.
pub fn fact(language: &Language, key: &str, text: String) -> Fact {
    Fact { label: language.word(key), text }
}

pub fn mean_wind(speed: f64, calm_percent: f64, language: &Language) -> Fact {
    let text = language.say("wind_is", &[&format!("{speed:.2}"), &format!("{calm_percent:.1}")]);
    fact(language, "wind", text)
}

pub fn dominant_wind(dominant: Option<&Dominant>, language: &Language) -> Fact {
    let text = match dominant {
        Some(dominant) => {
            let percent = format!("{:.1}", dominant.percent);
            language.say("dominant_is", &[&dominant.sectors.join(", "), &percent])
        }
        None => language.word("no_dominant"),
    };
    fact(language, "dominant", text)
}

pub fn commonest_class(class: &str, percent: f64, scheme: &str, language: &Language) -> Fact {
    let text =
        language.say("commonest_class", &[&class, &format!("{percent:.1}"), &language.title_of(scheme)]);
    fact(language, "stability", text)
}

pub fn mean_height(height: f64, method: &str, language: &Language) -> Fact {
    let text = language.say("mean_height", &[&format!("{height:.0}"), &language.title_of(method)]);
    fact(language, "mixing_height", text)
}

pub fn weibull_text(fit: Weibull, language: &Language) -> String {
    language.say("weibull_fit", &[&format!("{:.2}", fit.k), &format!("{:.2}", fit.c)])
}

pub fn calms_text(percent: f64, language: &Language) -> String {
    language.say("calms_are", &[&format!("{percent:.1}")])
}
