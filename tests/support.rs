//! Running the program in a folder of its own, and made-up weather.

use serde_json::Value;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_pasquill");
pub const BEIJING: &str = "--lat 39.8 --lon 116.47 --utc-offset 8";
pub const GREENSBORO: &str = "--lat 36.1 --lon -79.95 --utc-offset -5";
pub const HEADER: &str = "time,wind_dir,wind_speed,total_cloud,low_cloud,temperature,dew_point";

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

/// A file of the project, whatever a checkout has done to its line ends.
pub fn text_of(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// Where the reference files are: `PASQUILL_REFERENCE`, or `shared` beside the checkout.
pub fn reference() -> PathBuf {
    std::env::var_os("PASQUILL_REFERENCE").map_or_else(|| root().join("../shared"), PathBuf::from)
}

/// A library that cargo built for these tests.
pub fn library(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!(
        "{}{name}{}",
        std::env::consts::DLL_PREFIX,
        std::env::consts::DLL_SUFFIX
    ))
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Ran {
            code: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    #[track_caller]
    pub fn ok(self) -> Ran {
        assert_eq!(self.code, Some(0), "{}\n{}", self.out, self.err);
        self
    }

    /// Asserts a clean refusal that says each of these.
    #[track_caller]
    pub fn refused(self, words: &[&str]) -> Ran {
        assert_eq!(self.code, Some(1), "{}\n{}", self.out, self.err);
        has(&self.err, words);
        self
    }
}

#[track_caller]
pub fn has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no `{word}` in:\n{text}");
    }
}

#[track_caller]
pub fn near(actual: impl Into<Value>, expected: f64, tolerance: f64) {
    let actual = actual.into();
    assert!(
        actual.as_f64().is_some_and(|x| (x - expected).abs() <= tolerance),
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// Every number in a JSON value, in order.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(entries) => entries.values().flat_map(numbers).collect(),
        other => other.as_f64().into_iter().collect(),
    }
}

pub fn sum(value: &Value) -> f64 {
    numbers(value).iter().sum()
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder with one file in it.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The column of a CSV file.
    pub fn column(&self, name: &str, column: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let index = reader
            .headers()
            .unwrap()
            .iter()
            .position(|header| header == column)
            .unwrap_or_else(|| panic!("no column {column} in {name}"));
        reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
    }

    /// The program with these arguments, split at spaces. `@/` is the checkout, and `@@/` the reference files.
    pub fn command(&self, arguments: &str) -> Command {
        let path = |word: &str| match (word.strip_prefix("@@/"), word.strip_prefix("@/")) {
            (Some(rest), _) => reference().join(rest),
            (_, Some(rest)) => root().join(rest),
            _ => word.into(),
        };
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split_whitespace().map(path))
            .current_dir(self.0.path())
            .env_remove("RUST_LOG")
            .env_remove("PASQUILL_LANG")
            .env_remove("PASQUILL_PLUGIN_PATH");
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).ok().out).unwrap()
    }

    /// The first station of a run.
    #[track_caller]
    pub fn station(&self, arguments: &str) -> Value {
        self.json(&format!("run {arguments}"))["stations"][0].take()
    }

    /// A bash script, with the program on its path.
    pub fn shell(&self, script: &str) -> Ran {
        let mut folders = vec![Path::new(PROGRAM).parent().unwrap().to_owned()];
        folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
        let path = std::env::join_paths(folders).unwrap();
        Ran::of(
            Command::new("bash")
                .args(["-ec", script])
                .current_dir(self.0.path())
                .env("PATH", path)
                .env("ROOT", root())
                .env("REFERENCE", reference()),
        )
    }

    /// A bash script in the checkout, with `SCRATCH` naming this folder. One runs at a time, since they share builds.
    pub fn in_checkout(&self, script: &str) -> Ran {
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _turn = TURN.lock();
        // What cargo sets for a test would make it rebuild the build scripts that watch those names.
        let clean = "unset $(compgen -e | grep -E '^(CARGO_(PKG|MANIFEST|BIN)|OUT_DIR|LD_LIBRARY_PATH)')";
        self.shell(&format!("{clean}\nSCRATCH=$PWD\ncd \"$ROOT\"\n{script}"))
    }
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.next() * count as f64) as usize
    }

    pub fn weibull(&mut self, k: f64, c: f64) -> f64 {
        c * (-(1.0 - self.next()).ln()).powf(1.0 / k)
    }
}

#[derive(Clone, Copy)]
pub struct Hour {
    /// Hours since 2021-01-01 00:00.
    pub index: usize,
    pub direction: f64,
    pub speed: f64,
    pub total: f64,
    pub low: f64,
    pub temperature: f64,
    pub dew_point: f64,
}

impl Hour {
    /// The year, month, day and hour, within years that have no leap day.
    pub fn date(&self) -> [usize; 4] {
        let (mut day, mut month) = (self.index / 24 % 365, 0);
        for length in [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if day < length {
                break;
            }
            (day, month) = (day - length, month + 1);
        }
        [2021 + self.index / 8760, month + 1, day + 1, self.index % 24]
    }

    pub fn time(&self) -> String {
        let [year, month, day, hour] = self.date();
        format!("{year}-{month:02}-{day:02} {hour:02}:00")
    }

    pub fn line(&self) -> String {
        format!(
            "{},{},{},{},{},{},{}",
            self.time(),
            self.direction,
            self.speed,
            self.total,
            self.low,
            self.temperature,
            self.dew_point
        )
    }
}

/// Hourly weather with cloud that persists and afternoons that are warm. Directions are on the sixteen
/// points, and clouds are the tenths that whole oktas give.
pub fn weather(hours: usize, seed: u64) -> Vec<Hour> {
    const TENTHS: [f64; 9] = [0.0, 1.0, 3.0, 4.0, 5.0, 6.0, 8.0, 9.0, 10.0];
    let (mut random, mut oktas) = (Random(seed), 4);
    let hour = |index: usize| {
        oktas = if random.next() < 0.2 { random.below(9) } else { oktas };
        let temperature = (120.0
            + 50.0 * ((index % 24) as f64 / 24.0 * TAU - 14.0 / 24.0 * TAU).cos()
            + 20.0 * random.next())
        .round();
        Hour {
            index,
            direction: random.below(16) as f64 * 22.5,
            speed: (10.0 * random.weibull(1.8, 3.5)).round() / 10.0,
            total: TENTHS[oktas],
            low: TENTHS[random.below(oktas + 1)],
            temperature: temperature / 10.0,
            dew_point: (temperature - (100.0 * random.next()).round()) / 10.0,
        }
    };
    (0..hours).map(hour).collect()
}

pub fn table(header: &str, lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().fold(format!("{header}\n"), |text, line| text + line.as_str() + "\n")
}

pub fn csv(hours: &[Hour]) -> String {
    table(HEADER, hours.iter().map(Hour::line))
}

/// A seeded configuration, so that a property test is the same on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn index(body: &str) -> String {
    format!("format = 1\nkind = \"index\"\n{body}")
}

/// Westerly winds of these speeds, at these hours after 2021-01-01 00:00.
pub fn winds_at(speeds: &[(usize, &str)]) -> String {
    let line = |(hour, speed): &(usize, &str)| {
        format!("{},270,{speed}", Hour { index: *hour, ..weather(1, 1)[0] }.time())
    };
    table("time,wind_dir,wind_speed", speeds.iter().map(line))
}

/// A run on one of the files under `tests/faults`, with its records.
pub struct Read {
    pub station: Value,
    folder: Folder,
}

/// `SITE a b c` stands for the latitude, the longitude and the zone, and `~` for the folder of faults.
pub fn spelt_out(arguments: &str) -> String {
    let mut words: Vec<String> =
        arguments.replace('~', "@/tests/faults").split(' ').map(String::from).collect();
    if let Some(at) = words.iter().position(|word| word == "SITE") {
        let site = format!("--lat {} --lon {} --utc-offset {}", words[at + 1], words[at + 2], words[at + 3]);
        words.splice(at..at + 4, [site]);
    }
    words.join(" ")
}

impl Read {
    pub fn of(arguments: &str) -> Read {
        Read::within(Folder::new(), arguments)
    }

    /// The text is the file `in`.
    pub fn of_text(content: impl AsRef<[u8]>, flags: &str) -> Read {
        Read::within(Folder::with("in", content), &format!("in {flags}"))
    }

    /// The index `x`, which has this body, on a text.
    pub fn indexed(body: &str, content: impl AsRef<[u8]>, flags: &str) -> Read {
        let folder = Folder::with("in", content);
        folder.write("x.toml", index(body));
        Read::within(folder, &format!("in --index x.toml {flags}"))
    }

    pub fn within(folder: Folder, arguments: &str) -> Read {
        Read { station: folder.station(&format!("{} --out out", spelt_out(arguments))), folder }
    }

    pub fn file(&self, name: &str) -> String {
        self.folder.read(&format!("out/{name}"))
    }

    /// A column of `records.csv`, with a space between its cells and a dash for a blank.
    pub fn cells(&self, column: &str) -> String {
        let cells = self.folder.column("out/records.csv", column);
        cells.iter().map(|cell| if cell.is_empty() { "-" } else { cell }).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn has(&self, columns: &[(&str, &str)]) -> &Read {
        for (column, expected) in columns {
            assert_eq!(self.cells(column), *expected, "{column}");
        }
        self
    }

    /// The records read, the winds, their mean, and the first time.
    #[track_caller]
    pub fn gives(&self, read: u64, winds: u64, mean: f64, first: &str) -> &Read {
        let station = &self.station;
        assert_eq!((&station["records"]["read"], &station["wind"]["records"]), (&read.into(), &winds.into()));
        near(station["wind"]["mean_speed"].clone(), mean, 0.01);
        assert_eq!(station["period"]["from"], first);
        self
    }

    #[track_caller]
    pub fn calm_and_variable(&self, calm: u64, variable: u64) -> &Read {
        assert_eq!([&self.station["wind"]["calm"], &self.station["wind"]["variable"]], [calm, variable]);
        self
    }

    #[track_caller]
    pub fn at(&self, latitude: f64, longitude: f64) -> &Read {
        assert_eq!(
            [&self.station["site"]["latitude"], &self.station["site"]["longitude"]],
            [latitude, longitude]
        );
        self
    }

    #[track_caller]
    pub fn warns(&self, words: &[&str]) -> &Read {
        has(&self.station["warnings"].to_string(), words);
        self
    }

    #[track_caller]
    pub fn notes(&self, words: &[&str]) -> &Read {
        has(&self.station["notes"].to_string(), words);
        self
    }

    /// No warning says how to read it otherwise.
    #[track_caller]
    pub fn is_sure(&self) -> &Read {
        let warnings = self.station["warnings"].to_string();
        let flags = ["--unit", "--time-zone", "--column", "--ignore", "--soundings", "--from"];
        assert!(!flags.iter().any(|flag| warnings.contains(flag)), "{warnings}");
        self
    }
}
