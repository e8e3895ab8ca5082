//! Comparing the names that people type.

/// A name without its case, spaces and punctuation, so that `PM2.5` and `pm25` are one column.
pub fn loose(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The known name that `name` is most likely a slip for.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    const LONGEST: usize = 80;
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    let allowed = (length / 4).clamp(1, 3);
    let score = |other: &str| {
        let other = other.to_lowercase();
        let distance = strsim::damerau_levenshtein(&wanted, &other);
        let shortened = length >= 4 && other.starts_with(&wanted);
        (distance <= allowed || shortened).then_some(distance)
    };
    let candidates = known.into_iter().filter(|other| length <= LONGEST && other.as_ref() != name);
    let best =
        candidates.filter_map(|other| Some((score(other.as_ref())?, other))).min_by_key(|(score, _)| *score);
    best.map(|(_, other)| other.as_ref().to_owned())
}

/// A hint that gives the nearest name or, where there are few, all of them.
pub fn suggest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let known: Vec<S> = known.into_iter().collect();
    match nearest(name, &known) {
        Some(near) => Some(format!("did you mean `{near}`?")),
        None if (1..=24).contains(&known.len()) => Some(format!("choose from {}", listed(&known))),
        None => None,
    }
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
    let inner = edges.windows(2).map(|pair| format!("[{},{})", pair[0], pair[1]));
    [format!("<{first}")].into_iter().chain(inner).chain([format!(">={last}")]).collect()
}
