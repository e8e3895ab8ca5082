//! Comparing the names that people type.

use crate::notice;
use crate::notice::Notice;
use std::path::Path;

/// A path as results and projects spell it, which is alike on every system.
pub fn of_path(path: &Path) -> String {
    let text = path.display().to_string();
    if cfg!(windows) { with_slashes(&text) } else { text }
}

/// Without the prefix that Windows gives a canonical path, on a drive or on a share.
fn with_slashes(path: &str) -> String {
    path.replacen(r"\\?\UNC\", r"\\", 1).trim_start_matches(r"\\?\").replace('\\', "/")
}

/// A name without its case, spaces and punctuation, so that `PM2.5` and `pm25` are one column.
pub fn loose(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The known name that `name` is most likely a slip for: one that is a few letters off, or that it begins.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    const LONGEST: usize = 80;
    const SHORTEST_BEGINNING: usize = 4;
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    if length > LONGEST {
        return None;
    }
    let allowed = (length / 4).clamp(1, 3);
    let mut best = None;
    let mut least = usize::MAX;
    for other in known {
        let candidate = other.as_ref().to_lowercase();
        let distance = strsim::damerau_levenshtein(&wanted, &candidate);
        let is_near = distance <= allowed || length >= SHORTEST_BEGINNING && candidate.starts_with(&wanted);
        if is_near && distance < least && other.as_ref() != name {
            best = Some(other.as_ref().to_owned());
            least = distance;
        }
    }
    best
}

/// A hint that gives the nearest name, if one is near.
pub fn did_you_mean<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<Notice> {
    nearest(name, known).map(|name| notice!(did_you_mean, name))
}

/// A hint that gives the nearest name or, where there are few, all of them.
pub fn suggest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<Notice> {
    const MOST_LISTED: usize = 24;
    let known: Vec<S> = known.into_iter().collect();
    let are_few = (1..=MOST_LISTED).contains(&known.len());
    did_you_mean(name, &known).or_else(|| are_few.then(|| notice!(choose_from, names = listed(&known))))
}

/// Whether a line of code has the punctuation of a Chinese input method, or a word processor's quotes.
pub fn has_full_width(code: &str) -> bool {
    code.contains(|c| {
        matches!(c, '\u{ff01}'..='\u{ff5e}' | '“' | '”' | '‘' | '’' | '【' | '】' | '。' | '、' | '《' | '》')
    })
}

/// Names in backticks, separated by commas.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect::<Vec<_>>().join(", ")
}

/// The compass point of a sector where it has one, else its middle in degrees.
pub fn sector_name(sector: usize, sectors: usize) -> String {
    const POINTS: [&str; 16] =
        ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"];
    if POINTS.len().is_multiple_of(sectors) {
        POINTS[sector % sectors * POINTS.len() / sectors].to_owned()
    } else {
        format!("{}°", (36000.0 * sector as f64 / sectors as f64).round() / 100.0)
    }
}

/// A label for each bin that these edges make: `<2`, `[2,3)`, `>=3`.
pub fn bin_names(edges: &[f64]) -> Vec<String> {
    let (Some(first), Some(last)) = (edges.first(), edges.last()) else { return vec!["*".into()] };
    let mut names = vec![format!("<{first}")];
    for [low, high] in edges.array_windows() {
        names.push(format!("[{low},{high})"));
    }
    names.push(format!(">={last}"));
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_of_windows_has_slashes_and_no_prefix() {
        assert_eq!(with_slashes(r"资料\a.csv"), "资料/a.csv");
        assert_eq!(with_slashes(r"\\?\C:\a.csv"), "C:/a.csv");
        assert_eq!(with_slashes(r"\\?\UNC\server\share\a.csv"), "//server/share/a.csv");
    }

    #[test]
    fn a_slip_finds_its_name_and_a_stranger_finds_none() {
        let known = ["wind_dir", "wind_speed", "calm"];
        assert_eq!(nearest("wind_sped", known).as_deref(), Some("wind_speed"));
        assert_eq!(nearest("wind_s", known).as_deref(), Some("wind_speed"));
        assert_eq!(nearest("ozone", known), None);
        assert_eq!(nearest("calm", known), None);
    }

    #[test]
    fn sectors_are_compass_points_where_they_can_be() {
        assert_eq!([sector_name(1, 8), sector_name(15, 16), sector_name(1, 12)], ["NE", "NNW", "30°"]);
    }
}
