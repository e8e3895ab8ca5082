//! A setting means the same everywhere, however it is given, and a period changes no record that it keeps.

use crate::support::*;
use serde_json::Value;
use std::collections::BTreeMap;

const SEED: u64 = 7;

/// No latitude and no anemometer height, since the file's own would outrank a region's.
const CLIMATE: &str = r#"format = 1
kind = "climate"
stability.percent = { A = 5, B = 10, B-C = 5, C = 10, D = 40, E = 15, F = 15 }
[wind]
mean_speed = 3
"#;

const DIRECTIONS: &str = "sectors.N = { percent = 60, mean_speed = 3 }
sectors.E = { percent = 40, mean_speed = 3 }
";

/// The flags of the site, with the values that hold unless one is the setting under test.
const SITE: [(&str, &str); 4] =
    [("--lat", "39.8"), ("--lon", "116.47"), ("--utc-offset", "7"), ("--wind-height", "20")];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Absent,
    Flag,
    Set,
    Region,
    Scheme,
}

struct Setting {
    name: &'static str,
    /// Empty if it has no flag.
    flag: &'static str,
    /// As in TOML.
    value: String,
    /// The outputs that must differ from those without it.
    changes: &'static [&'static str],
}

/// What each job wrote, by the name of the output.
type Outputs = BTreeMap<&'static str, String>;

/// Hours in UTC, with directions in tens of degrees and measured mixing heights.
fn observations() -> String {
    let mut random = Random(SEED);
    let mut lines = Vec::new();
    for mut hour in weather(400, SEED) {
        hour.index += 150 * 24;
        hour.direction = 10.0 * (1 + random.below(36)) as f64;
        let height = 200 + random.below(900);
        lines.push(format!("{},{height}", hour.line().replacen(":00,", ":00Z,", 1)));
    }
    table(&format!("{HEADER},lidar"), lines)
}

/// Every way has files of the same names, since the names are in the results.
fn folder_for(setting: &Setting, way: Way) -> Folder {
    let folder = Folder::with("in.csv", observations());
    let directions = if setting.name == "sectors" { "" } else { DIRECTIONS };
    folder.write("climate.toml", format!("{CLIMATE}{directions}"));
    for (file, kind, parent, holds_it) in [
        ("region.toml", "region", "cn-north", way == Way::Region),
        ("scheme.toml", "stability", "gb3840", way == Way::Scheme),
        ("second.toml", "stability", "pt-yi", way == Way::Scheme),
    ] {
        let mut text = format!("format = 1\nkind = \"{kind}\"\nextends = \"{parent}\"\n");
        if holds_it {
            text.push_str(&format!("[parameters]\n{} = {}\n", setting.name, setting.value));
        }
        folder.write(file, text);
    }
    folder
}

fn flags_for(setting: &Setting, way: Way) -> String {
    let mut flags = String::from("--region region.toml --scheme scheme.toml");
    for (flag, value) in SITE {
        if way == Way::Absent || flag != setting.flag {
            flags.push_str(&format!(" {flag} {value}"));
        }
    }
    let bare = setting.value.trim_matches(['"', '[', ']']);
    match way {
        Way::Flag if bare == "true" => format!("{flags} {}", setting.flag),
        Way::Flag => format!("{flags} {}={bare}", setting.flag),
        Way::Set => format!("{flags} --set {}={bare}", setting.name),
        Way::Absent | Way::Region | Way::Scheme => flags,
    }
}

/// A summary without the account of how it was asked for.
fn findings(mut summary: Value) -> String {
    summary.as_object_mut().unwrap().remove("provenance").unwrap();
    format!("{summary:#}")
}

/// A calibrated definition without its comments and the account of how it was made.
fn calibrated(folder: &Folder, arguments: &str) -> String {
    folder.run(&format!("calibrate {arguments} --out fitted.toml")).ok();
    // It names the region and the scheme by their whole paths.
    let place = pasquill_base::names::of_path(&folder.path("").canonicalize().unwrap());
    let mut definition: toml::Table = folder.read("fitted.toml").replace(&place, "").parse().unwrap();
    definition.remove("calibration").unwrap();
    format!("{:#}", serde_json::to_value(definition).unwrap())
}

fn outputs(setting: &Setting, way: Way) -> Outputs {
    let folder = folder_for(setting, way);
    let flags = flags_for(setting, way);
    let printed = |job: &str| findings(folder.json(&format!("{job} {flags}")));
    folder.run(&format!("run in.csv {flags} --export star --export isc --out out")).ok();
    let dilution = folder.json(&format!("dilution in.csv {flags} --stack-height 80"));
    Outputs::from([
        ("summary", findings(serde_json::from_str(&folder.read("out/summary.json")).unwrap())),
        ("records", folder.read("out/records.csv")),
        ("star", folder.read("out/star.sta")),
        ("isc", folder.read("out/isc.met")),
        ("dilution", format!("{:#}", dilution["stations"][0]["dilution"])),
        ("compare", printed("compare in.csv --scheme second.toml")),
        ("estimate", printed("estimate climate.toml")),
        ("climate", calibrated(&folder, &format!("climate in.csv {flags}"))),
        ("heights", calibrated(&folder, &format!("mixing-height in.csv --measured lidar {flags}"))),
    ])
}

fn first_difference(one: &str, other: &str) -> String {
    match one.lines().zip(other.lines()).find(|(one, other)| one != other) {
        Some((one, other)) => format!("`{}` against `{}`", one.trim(), other.trim()),
        None => "one is longer".into(),
    }
}

fn means_the_same_every_way(setting: &Setting) {
    let mut ways = vec![Way::Set, Way::Region, Way::Scheme];
    if !setting.flag.is_empty() {
        ways.insert(0, Way::Flag);
    }
    let without = outputs(setting, Way::Absent);
    let first = outputs(setting, ways[0]);
    let mut faults = Vec::new();
    for output in setting.changes {
        if first[output] == without[output] {
            faults.push(format!("{output}: {:?} changes nothing", ways[0]));
        }
    }
    for way in &ways[1..] {
        for (output, text) in outputs(setting, *way) {
            if text != first[output] {
                let difference = first_difference(&text, &first[output]);
                faults.push(format!("{output}: {way:?} differs from {:?}: {difference}", ways[0]));
            }
        }
    }
    assert!(faults.is_empty(), "{} = {}\n{}", setting.name, setting.value, faults.join("\n"));
}

/// A seeded number of tenths from `low` up to `high`.
fn drawn(low: f64, high: f64) -> String {
    format!("{:.1}", low + (high - low) * Random(SEED).next())
}

#[test]
fn the_calm_threshold_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "calm",
        flag: "--calm",
        value: drawn(1.1, 1.9),
        changes: &["summary", "star", "isc", "dilution", "climate"],
    });
}

#[test]
fn the_rule_for_half_classes_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "half_class",
        flag: "",
        value: "\"less-stable\"".into(),
        changes: &["summary", "records", "isc", "dilution", "estimate", "heights"],
    });
}

#[test]
fn the_terrain_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "terrain",
        flag: "",
        value: "\"urban\"".into(),
        changes: &["summary", "records", "isc", "dilution", "estimate", "heights"],
    });
}

#[test]
fn the_number_of_sectors_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "sectors",
        flag: "--sectors",
        value: [4, 8][Random(SEED).below(2)].to_string(),
        changes: &["summary", "dilution"],
    });
}

#[test]
fn the_speed_edges_mean_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "speed_edges",
        flag: "--speed-edges",
        value: format!("[{},{}]", drawn(1.0, 2.0), drawn(3.5, 5.5)),
        changes: &["summary", "estimate", "climate"],
    });
}

#[test]
fn sharing_directions_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "share_directions",
        flag: "--share-directions",
        value: "true".into(),
        changes: &["summary", "dilution", "climate"],
    });
}

#[test]
fn the_zone_means_the_same_every_way() {
    // The longitude suggests +8, so a zone that is guessed somewhere shows.
    means_the_same_every_way(&Setting {
        name: "utc_offset",
        flag: "--utc-offset",
        value: [5, 6, 9, 10][Random(SEED).below(4)].to_string(),
        changes: &["summary", "records", "isc"],
    });
}

#[test]
fn the_anemometers_height_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "wind_height",
        flag: "--wind-height",
        value: drawn(30.0, 60.0),
        changes: &["summary", "records", "isc", "dilution", "estimate", "climate", "heights"],
    });
}

#[test]
fn the_latitude_means_the_same_every_way() {
    means_the_same_every_way(&Setting {
        name: "latitude",
        flag: "--lat",
        value: drawn(-50.0, -25.0),
        changes: &[
            "summary", "records", "star", "isc", "dilution", "compare", "estimate", "climate", "heights",
        ],
    });
}

#[test]
fn the_most_particular_source_of_a_setting_wins() {
    let folder = Folder::with("in.csv", format!("station,{HEADER}\na,2021-06-21 12:00,90,2.5,0,0,20,10\n"));
    folder.write("stations.csv", "station,latitude,longitude,utc_offset\na,45,120,8\n");
    folder.write(
        "scheme.toml",
        "format = 1\nkind = \"stability\"\nextends = \"gb3840\"\nparameters.latitude = 25",
    );
    folder.write(
        "region.toml",
        "format = 1\nkind = \"region\"\nextends = \"cn-north\"\nparameters.latitude = 30",
    );
    let mut arguments = String::from("in.csv --lon 120 --utc-offset 8");
    for (source, latitude) in [
        ("--scheme scheme.toml", 25),
        ("--region region.toml", 30),
        ("--lat 35", 35),
        ("--set latitude=40", 40),
        ("--stations stations.csv", 45),
    ] {
        arguments.push_str(&format!(" {source}"));
        let station = folder.station(&format!("{arguments} --out out"));
        assert_eq!(station["site"]["latitude"], f64::from(latitude), "{arguments}");
        // At noon on the solstice, the sun stands over 23.44° N.
        let elevation: f64 = folder.column("out/records.csv", "solar_elevation")[0].parse().unwrap();
        near(elevation, 90.0 - (f64::from(latitude) - 23.44), 0.5);
    }
}

#[test]
fn a_climate_files_own_site_outranks_a_regions() {
    let own = CLIMATE.replace("[wind]", "latitude = 30\n[wind]\nheight = 40");
    let folder = Folder::with("climate.toml", format!("{own}{DIRECTIONS}"));
    let plain = "format = 1\nkind = \"region\"\nextends = \"cn-north\"\n";
    let height = |region: &str, flags: &str| {
        folder.write("region.toml", region);
        let estimate = folder.json(&format!("estimate climate.toml --region region.toml {flags}"));
        estimate["mixing_height"]["mean"].as_f64().unwrap()
    };
    let expected = height(plain, "");
    assert_eq!(height(&format!("{plain}parameters = {{ latitude = 50, wind_height = 15 }}"), ""), expected);
    assert_ne!(height(plain, "--lat 50"), expected);
    assert_ne!(height(plain, "--wind-height 15"), expected);
}

/// An index that looks back a day, and ahead to the end of tomorrow.
const DAYS: &str = r#"format = 1
kind = "index"
window.yesterday = { of = "temperature", take = "day-min", day = -1 }
window.today = { of = "temperature", take = "day-max" }
window.tomorrow = { of = "temperature", take = "day-min", day = 1 }
formula.value = "today - (yesterday + tomorrow) / 2"
"#;

/// The rows of `records.csv`, after the header.
fn rows(folder: &Folder, flags: &str, period: &[String]) -> Vec<String> {
    let mut command = folder.command(&format!("run in.csv {BEIJING} --region cn-north {flags} --out out"));
    Ran::of(command.args(period)).ok();
    folder.read("out/records.csv").lines().skip(1).map(String::from).collect()
}

fn periods_keep_their_records(flags: &str) {
    let hours = weather(240, SEED);
    let mut random = Random(SEED);
    let mut lines = Vec::new();
    for hour in &hours {
        let rain = if random.next() < 0.15 { 1 + random.below(6) } else { 0 };
        lines.push(format!("{},{rain}", hour.line()));
    }
    let folder = Folder::with("in.csv", table(&format!("{HEADER},precipitation"), lines));
    folder.write("days.toml", DAYS);
    let whole = rows(&folder, flags, &[]);
    assert_eq!(whole.len(), hours.len());
    for case in 0..9 {
        let mut first = 0;
        let mut last = hours.len() - 1;
        let mut period = Vec::new();
        if case % 3 != 1 {
            first = 1 + random.below(120);
            period.push(format!("--from={}", hours[first].time()));
        }
        if case % 3 != 2 {
            last = first + random.below(100);
            period.push(format!("--to={}", hours[last].time()));
        }
        let kept = rows(&folder, flags, &period);
        assert_eq!(kept.len(), last + 1 - first, "{period:?}");
        for (row, expected) in kept.iter().zip(&whole[first..]) {
            assert_eq!(row, expected, "{period:?}");
        }
    }
}

#[test]
fn a_period_keeps_the_rain_that_fell_before_it() {
    periods_keep_their_records("");
}

#[test]
fn a_period_keeps_the_smoothed_classes() {
    periods_keep_their_records("--set smooth=true --set default_indices=ventilation");
}

#[test]
fn a_period_keeps_the_days_on_either_side() {
    periods_keep_their_records("--index days.toml --set default_indices=ventilation");
}
