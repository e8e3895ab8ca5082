//! Each way of calling pasquill has its own names for the options.

/// Who is to read a message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Caller {
    #[default]
    Rust,
    Command,
    Python,
    C,
}

struct Spelling {
    flag: &'static str,
    rust: &'static str,
    /// Empty where Python has no such keyword, and so is never told of it.
    python: &'static str,
    /// Empty where the C API has no such argument.
    c: &'static str,
}

const fn spelling(flag: &'static str, rust: &'static str, python: &'static str, c: &'static str) -> Spelling {
    Spelling { flag, rust, python, c }
}

const SPELLINGS: &[Spelling] = &[
    spelling("lat", "Options::latitude", "latitude", "`latitude`"),
    spelling("lon", "Options::longitude", "longitude", "`longitude`"),
    spelling("utc-offset", "Options::utc_offset", "utc_offset", "`utc_offset`"),
    spelling("wind-height", "Options::wind_height", "wind_height", "the option \"wind_height\""),
    spelling(
        "roughness-length",
        "Options::roughness_length",
        "roughness_length",
        "the option \"roughness_length\"",
    ),
    spelling("elevation", "Options::station_elevation", "elevation", "the option \"station_elevation\""),
    spelling("scheme", "Options::scheme", "scheme", "the option \"scheme\""),
    spelling("region", "Options::region", "region", "the option \"region\""),
    spelling("mixing-height", "Options::mixing_height", "mixing_height", "the option \"mixing_height\""),
    spelling("index", "Options::indices", "indices", "the option \"index\""),
    spelling("set", "Options::set", "parameters", "the option"),
    spelling("plugin", "Engine::load_plugin", "Engine(plugins=...)", "pasquill_engine_load_plugin()"),
    spelling("pack", "Engine::add_pack", "Engine(packs=...)", "pasquill_engine_add_pack()"),
    spelling("column", "Request::columns", "columns", "a column named"),
    spelling("unit", "Request::units", "units", ""),
    spelling("missing", "Request::missing", "missing", ""),
    spelling("ignore", "Request::ignore", "ignore", ""),
    spelling("strict", "Request::strict", "strict", ""),
    spelling("date-order", "Request::date_order", "date_order", ""),
    spelling("time-zone", "Request::time_zone", "time_zone", ""),
    spelling("source", "Request::source", "source", ""),
    spelling("from", "Request::from", "start", ""),
    spelling("to", "Request::to", "end", ""),
    spelling("soundings", "Request::soundings", "soundings", ""),
    spelling("twice-daily", "Request::twice_daily", "twice_daily", ""),
    spelling("stations", "Request::stations", "stations", ""),
    spelling("join", "Request::join", "join", ""),
    spelling("fill-hours", "Request::fill_hours", "fill_hours", ""),
    spelling("keep-going", "Request::keep_going", "keep_going", ""),
    spelling("surface", "Request::surface", "surface", ""),
    spelling("measured", "Calibration::mixing_height", "measured", ""),
    spelling("out", "Request::output", "out", ""),
    spelling("png", "Output::png", "png", ""),
    spelling("docx", "Output::docx", "docx", ""),
];

/// The flags that are short for `--set`.
const SHORTHANDS: [(&str, &str); 2] =
    [("land-use NAME", "set land_use=NAME"), ("share-directions", "set share_directions=true")];

/// Whether a word such as `FILE` only stands for a value.
fn is_placeholder(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_uppercase())
}

fn python_value(value: &str) -> String {
    match value {
        "true" => "True".into(),
        "false" => "False".into(),
        _ if is_placeholder(value) || value.parse::<f64>().is_ok() => value.into(),
        _ => format!("\"{value}\""),
    }
}

impl Caller {
    /// An option, given as on the command line but without its dashes, as this caller writes it.
    pub(super) fn spell(self, option: &str) -> String {
        if self == Caller::Command {
            return format!("--{option}");
        }
        let option = SHORTHANDS.iter().find(|(flag, _)| *flag == option).map_or(option, |(_, long)| long);
        let (flag, value) = option.split_once(' ').unwrap_or((option, ""));
        let Some(spelling) = SPELLINGS.iter().find(|spelling| spelling.flag == flag) else {
            return format!("`{}`", flag.replace('-', "_"));
        };
        match value.split_once('=') {
            Some((key, value)) => self.spell_pair(spelling, key, value),
            None => self.spell_single(spelling, value),
        }
    }

    fn spell_pair(self, spelling: &Spelling, key: &str, value: &str) -> String {
        match self {
            Caller::Python => format!("`{}={{\"{key}\": {}}}`", spelling.python, python_value(value)),
            Caller::C if spelling.flag == "column" => format!("{} \"{key}\"", spelling.c),
            Caller::C if spelling.c.is_empty() => format!("{key} in its standard {}", spelling.flag),
            Caller::C => format!("{} \"{key}\" = {value}", spelling.c),
            Caller::Rust | Caller::Command => format!("`{}` with {key} = {value}", spelling.rust),
        }
    }

    fn spell_single(self, spelling: &Spelling, value: &str) -> String {
        let is_literal = !is_placeholder(value) && !value.contains(' ');
        match self {
            Caller::Python if is_literal => format!("`{}={}`", spelling.python, python_value(value)),
            Caller::Python if !spelling.python.is_empty() => format!("`{}`", spelling.python),
            Caller::C if !spelling.c.is_empty() => spelling.c.to_owned(),
            Caller::Python | Caller::C => format!("the {}", spelling.flag.replace('-', " ")),
            Caller::Rust | Caller::Command if is_literal => format!("`{}` = {value}", spelling.rust),
            Caller::Rust | Caller::Command => format!("`{}`", spelling.rust),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Caller;

    #[test]
    fn each_caller_is_told_of_its_own_argument() {
        assert_eq!(Caller::Command.spell("unit wind_speed=UNIT"), "--unit wind_speed=UNIT");
        assert_eq!(Caller::Python.spell("unit wind_speed=knots"), r#"`units={"wind_speed": "knots"}`"#);
        assert_eq!(Caller::Python.spell("share-directions"), r#"`parameters={"share_directions": True}`"#);
        assert_eq!(Caller::Python.spell("from"), "`start`");
        assert_eq!(Caller::Python.spell("soundings FILE"), "`soundings`");
        assert_eq!(Caller::C.spell("set calm=0.5"), r#"the option "calm" = 0.5"#);
        assert_eq!(Caller::C.spell("column low_cloud=HEADER"), r#"a column named "low_cloud""#);
        assert_eq!(Caller::Rust.spell("region"), "`Options::region`");
    }
}
