//! Runs that could end well with a wrong number. Each expects what was worked out by hand.

use crate::support::*;
use pasquill::{Engine, Options, Summary};
use pasquill_jobs::{Input, Request, Run};
use serde_json::{Value, json};

const SITE: &str = "--lat 40 --lon 116 --utc-offset 8";
const INDEX: &str = "format = 1\nkind = \"index\"\n";
const GB3840: &str = "format = 1\nkind = \"stability\"\nextends = \"gb3840\"\n";
const XU: &str = "@/examples/xu-example.toml";

/// A clear midsummer noon at 2.5 m/s, which is class A-B.
fn noon() -> Folder {
    Folder::with("in.csv", format!("{HEADER}\n2021-06-21 12:00,90,2.5,0,0,20,10\n"))
}

fn recorded(folder: &Folder, column: &str) -> Vec<f64> {
    folder.column("out/records.csv", column).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn times_in_utc_and_the_sun_take_the_same_zone() {
    let lines = ["01", "13", "07"].map(|hour| format!("2021-06-21T{hour}:00Z,90,1,0,0,20,10"));
    let folder = Folder::with("in.csv", table(HEADER, lines));
    folder.write("region.toml", "format = 1\nkind = \"region\"\nparameters.utc_offset = 8");
    folder.write("scheme.toml", format!("{GB3840}parameters.utc_offset = 8"));
    for zone in [
        "--utc-offset 8",
        "--set utc_offset=8",
        "--utc-offset 3 --set utc_offset=8",
        "--region region.toml --mixing-height nozaki",
        "--scheme scheme.toml",
    ] {
        let station = folder.station(&format!("in.csv --lat 43.8 --lon 87.6 {zone} --out out"));
        assert_eq!(folder.column("out/records.csv", "stability"), ["B", "A", "E"], "{zone}");
        let times = ["2021-06-21 09:00", "2021-06-21 15:00", "2021-06-21 21:00"];
        assert_eq!(folder.column("out/records.csv", "time"), times, "{zone}");
        assert_eq!(station["site"]["utc_offset"], 8.0, "{zone}");
    }
}

/// The one hour of an ISC file, with this parameter in the scheme.
fn isc_hour(parameter: &str) -> String {
    let folder = noon();
    folder.write("own.toml", format!("{GB3840}parameters.{parameter}"));
    folder.run(&format!("run in.csv {SITE} --scheme own.toml --region cn-north --export isc --out out")).ok();
    folder.read("out/isc.met").lines().nth(1).unwrap().into()
}

#[test]
fn isc_takes_the_schemes_rule_for_half_classes() {
    // a·u/f, where f is 9.372e-5 at 40°, and a is 0.073 for A and 0.060 for B.
    for (rule, class, height) in [("stabler", "2", 1600.5), ("less-stable", "1", 1947.3)] {
        let hour = isc_hour(&format!("half_class = \"{rule}\""));
        assert_eq!(hour[32..34].trim(), class, "{hour}");
        near(hour[34..41].trim().parse::<f64>().unwrap(), height, 0.11);
    }
}

#[test]
fn isc_takes_the_schemes_calm_threshold_and_least_speed() {
    for (parameter, speed) in
        [("calm = 2", "2.5000"), ("calm = 3", "0.0000"), ("isc_least_speed = 4", "4.0000")]
    {
        assert_eq!(isc_hour(parameter)[17..26].trim(), speed, "{parameter}");
    }
}

#[test]
fn a_mistyped_parameter_is_refused_wherever_else_the_word_stands() {
    for (title, comment) in [
        ("Valley", ""),
        ("Valley", "# top_sped is lowered for the valley"),
        ("Valley, where top_sped is lowered", ""),
    ] {
        let head =
            format!("format = 1\nkind = \"mixing-height\"\ntitle = \"{title}\"\nextends = \"regional\"");
        let folder = Folder::with("own.toml", format!("{head}\n[parameters]\n{comment}\ntop_sped = 2\n"));
        let ran = folder.run("check own.toml");
        assert_eq!(ran.code, Some(1), "{title} {comment}: {}", ran.out);
        has(&format!("{}{}", ran.out, ran.err), &["top_sped", "top_speed"]);
    }
}

#[test]
fn an_estimate_reduces_the_wind_to_ten_metres_once() {
    let folder = Folder::new();
    for flags in ["--wind-height 40", "--set wind_height=40", "--wind-height 20 --set wind_height=40"] {
        near(folder.json(&format!("estimate {XU} {flags}"))["mixing_height"]["mean"].take(), 585.0, 0.5);
    }
}

#[test]
fn an_estimate_puts_the_sun_at_the_latitude_that_was_set() {
    let climate = "format = 1\nkind = \"climate\"\nlatitude = 20\nwind.mean_speed = 2\n\
        cloud.groups = [{ total_cloud = 2, low_cloud = 0, percent = 100 }]";
    let folder = Folder::with("climate.toml", climate);
    let classes = |flags: &str| folder.json(&format!("estimate climate.toml {flags}"))["stability"].take();
    assert_ne!(classes("--lat 65"), classes(""));
    assert_eq!(classes("--set latitude=65"), classes("--lat 65"));
    assert_eq!(folder.json("estimate climate.toml --set latitude=65")["latitude"], 65.0);
    folder.write("climate.toml", climate.replace("latitude = 20\n", ""));
    assert_eq!(classes("--set latitude=65"), classes("--lat 65"));
}

/// A sheet whose speeds are text and whose concentrations are numbers.
fn sheet(speeds: [&str; 2], concentrations: [f64; 2]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["time", "wind_dir", "wind_speed", "SO2"]).unwrap();
    for index in 0..2 {
        let row = index as u32 + 1;
        sheet.write(row, 0, format!("2021-06-01 1{index}:00")).unwrap();
        sheet.write(row, 1, 90).unwrap();
        sheet.write(row, 2, speeds[index]).unwrap();
        sheet.write(row, 3, concentrations[index]).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_sheets_numbers_are_as_stored_beside_text_with_decimal_commas() {
    for concentrations in [[1.234, 2.125], [123.456, -7.001], [0.5, 1234.0]] {
        for speeds in [["2.5", "3.5"], ["2,5", "3,5"]] {
            let folder = Folder::with("in.xlsx", sheet(speeds, concentrations));
            folder.run(&format!("run in.xlsx {SITE} --out out")).ok();
            assert_eq!(recorded(&folder, "wind_speed"), [2.5, 3.5]);
            assert_eq!(recorded(&folder, "SO2"), concentrations, "{speeds:?}");
        }
    }
}

/// Overcast winds, at each speed equally often from each ten of degrees.
fn tens() -> Folder {
    let mut lines = Vec::new();
    for hour in weather(360, 1) {
        let speed = 3 + hour.index / 36 % 4;
        lines.push(format!("{},{},{speed},10,10", hour.time(), 10 * (hour.index % 36 + 1)));
    }
    Folder::with("in.csv", table("time,wind_dir,wind_speed,total_cloud,low_cloud", lines))
}

/// Counted whole, the four cardinal sectors catch three tens each and the others two. Shared, all have 2.25.
#[track_caller]
fn sharing_evens_out(by_sector: impl Fn(&str) -> Vec<f64>) {
    for (flag, tens) in [("", [3.0, 2.0, 2.0, 2.0]), ("--share-directions", [2.25; 4])] {
        let found = by_sector(flag);
        assert_eq!(found.len(), 16);
        let total: f64 = found.iter().sum();
        for (sector, value) in found.iter().enumerate() {
            near(36.0 * value / total, tens[sector % 4], 1e-3);
        }
    }
}

#[test]
fn the_dilution_map_shares_directions() {
    let folder = tens();
    sharing_evens_out(|flag| {
        let run = folder.json(&format!("dilution in.csv {SITE} --stack-height 50 --distances 1000 {flag}"));
        numbers(&run["stations"][0]["dilution"]["chi_over_q"])
    });
}

#[test]
fn star_counts_directions_whole_and_says_so() {
    let folder = tens();
    let run = |flag: &str| folder.run(&format!("run in.csv {SITE} --export star --out out {flag}")).ok();
    run("");
    let whole = folder.read("out/star.sta");
    has(&run("--share-directions").err, &["the STAR file counts each direction whole"]);
    assert_eq!(folder.read("out/star.sta"), whole);
}

#[test]
fn an_export_of_cells_shares_directions() {
    let folder = tens();
    let star = folder.run("show star").ok().out;
    folder.write("shared.toml", star.replace("share_directions = false", ""));
    sharing_evens_out(|flag| {
        folder.run(&format!("run in.csv {SITE} --export shared.toml --out out {flag}")).ok();
        let mut by_sector = vec![0.0; 16];
        for (index, line) in folder.read("out/star.sta").lines().enumerate() {
            by_sector[index % 16] +=
                line.split_whitespace().map(|cell| cell.parse::<f64>().unwrap()).sum::<f64>();
        }
        by_sector
    });
}

#[test]
fn a_calibrated_climate_shares_directions() {
    let folder = tens();
    sharing_evens_out(|flag| {
        folder.run(&format!("calibrate climate in.csv {SITE} --out fitted.toml {flag}")).ok();
        let fitted = json!(folder.read("fitted.toml").parse::<toml::Table>().unwrap());
        let points = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(' ');
        points.map(|point| fitted["wind"]["sectors"][point]["percent"].as_f64().unwrap()).collect()
    });
}

#[test]
fn rain_before_the_period_counts_for_twelve_hours() {
    let header = "time,wind_dir,wind_speed,total_cloud,low_cloud,precipitation";
    // Class D weighs 4, the speed 1 and a cloudy winter 1.5. Rain of 6 mm weighs 0.2, and none weighs 1.
    for (rained, weight) in [("23:00", 0.2), ("13:00", 0.2), ("12:00", 1.0)] {
        let text = format!("{header}\n2021-01-01 {rained},90,1,10,10,6\n2021-01-02 00:00,90,1,10,10,0\n");
        let folder = Folder::with("in.csv", text);
        let station = folder.station(&format!("in.csv {SITE} --from 2021-01-02 --out out"));
        assert_eq!(folder.column("out/records.csv", "time"), ["2021-01-02 00:00"]);
        assert_eq!(station["records"]["used"], 1);
        near(recorded(&folder, "pollution-index")[0], 4.0 * weight / 1.5, 1e-6);
        near(station["indices"]["pollution-index"]["mean"].clone(), 4.0 * weight / 1.5, 1e-6);
    }
}

#[test]
fn a_script_has_the_inherited_value_whatever_the_comments_say() {
    let function = "fn half(inherited_value) { inherited_value / 2 }";
    for step in [
        "file = \"half.rhai\" # It halves inherited_value.".to_owned(),
        format!("code = \"{function}\""),
        "file = \"half.rhai\"".to_owned(),
    ] {
        let folder = noon();
        folder.write("half.rhai", function);
        let text = format!("{INDEX}extends = \"ventilation\"\n[script.value]\nfunction = \"half\"\n{step}\n");
        folder.write("halved.toml", text);
        folder.run(&format!("run in.csv {SITE} --region cn-north --index halved.toml --out out")).ok();
        near(recorded(&folder, "halved")[0], 1600.54 * 2.5 / 2.0, 0.1);
    }
}

#[test]
fn an_estimate_reports_the_error_of_a_schemes_script() {
    let climate = "format = 1\nkind = \"climate\"\nlatitude = 40\nstability.percent = { A = 10, D = 60, F = 30 }\n\
        cloud.groups = [{ total_cloud = 2, low_cloud = 0, percent = 100 }]\n\
        [wind]\nmean_speed = 3\nsectors.N = { percent = 100, mean_speed = 3 }";
    let folder = Folder::with("climate.toml", climate);
    let head = "format = 1\nkind = \"stability\"\nclasses = [\"A\", \"B\", \"C\", \"D\", \"E\", \"F\"]";
    for body in [r#"throw "my bug";"#, r#"if wind_speed > 4 { throw "my bug"; } "D""#] {
        let code = format!("fn stability(wind_speed, total_cloud) {{ {body} }}");
        folder.write("throws.toml", format!("{head}\nscript.stability.code = '{code}'"));
        folder.run("estimate climate.toml --scheme throws.toml").refused(&["my bug", "throws.toml"]);
    }
}

#[test]
fn a_value_that_overflows_is_missing_and_counted() {
    let lines = ["2021-06-21 12:00,90,2.5,0,0,20,10", "2021-06-21 13:00,90,1,0,0,20,10"];
    let folder = Folder::with("in.csv", table(HEADER, lines.map(String::from)));
    // Each is finite at 1 m/s and overflows at 2.5.
    for formula in
        ["wind_speed * 1e308", "-1e308 * wind_speed", "wind_speed * 4e307 + 1e308", "wind_speed / 1e-308"]
    {
        folder.write("huge.toml", format!("{INDEX}formula.value = \"{formula}\""));
        let station = folder.station(&format!("in.csv {SITE} --index huge.toml --out out"));
        let index = &station["indices"]["huge"];
        assert_eq!(index["records"], 1, "{formula}");
        assert_eq!(sum(&index["missing"]), 1.0, "{formula}");
        assert_eq!(folder.column("out/records.csv", "huge")[0], "", "{formula}");
    }
}

/// Definitions in `pack` whose value is 42, by way of a file in `place`.
fn reaching_for(place: &str) -> Folder {
    let folder = Folder::with("pack/inner/note.txt", "");
    folder.write(&format!("pack/{place}/parent.rhai"), "fn value() { 42 }");
    folder
        .write(&format!("pack/{place}/shared.toml"), "format = 1\nkind = \"common\"\nparameters.answer = 42");
    folder.write("pack/extending.toml", format!("{INDEX}extends = \"{place}/parent.rhai\""));
    let whole = folder.path(&format!("pack/{place}/parent.rhai"));
    folder.write("pack/absolute.toml", format!("{INDEX}extends = '{}'", whole.display()));
    folder.write(
        "pack/using.toml",
        format!("{INDEX}uses = [\"{place}/shared.toml\"]\nformula.value = \"answer\""),
    );
    folder
}

#[test]
fn a_file_in_a_pack_may_not_reach_outside_it() {
    for place in ["..", "inner/../.."] {
        let folder = reaching_for(place);
        folder.run("eval extending --pack pack").refused(&["parent.rhai"]);
        folder.run("eval absolute --pack pack").refused(&["parent.rhai"]);
        folder.run("eval using --pack pack").refused(&["shared.toml"]);
    }
}

#[test]
fn a_file_in_a_pack_may_reach_within_it_and_one_given_by_path_anywhere() {
    for name in ["extending", "using"] {
        assert_eq!(reaching_for("inner").json(&format!("eval {name} --pack pack"))["value"], 42);
        assert_eq!(reaching_for("..").json(&format!("eval pack/{name}.toml"))["value"], 42);
    }
}

/// Whatever is asked of it needs no earlier record, so parts sum to the whole.
fn plain_options() -> Options {
    let mut options = Options::at(39.8, 116.47, 8.0);
    options.region = Some("cn-north".into());
    options.set.push(("default_indices".into(), "ventilation".into()));
    options
}

fn run_of(engine: &Engine, options: &Options, hours: &[Hour]) -> Run {
    pasquill_jobs::run(engine, &Request::new([Input::bytes("in.csv", csv(hours))], options.clone())).unwrap()
}

fn summary_of(engine: &Engine, options: &Options, time: f64) -> Summary {
    let columns = ["time", "wind_dir", "wind_speed", "total_cloud", "low_cloud"];
    let analysis = engine.analysis(options, &columns).unwrap();
    let mut summary = analysis.summary();
    analysis.feed(&mut summary, &[&[time], &[90.0], &[2.5], &[0.0], &[0.0]]).unwrap();
    summary
}

/// The plain engine and options, each with one thing changed.
fn unlike_parts() -> Vec<(&'static str, Engine, Options)> {
    let mut zone = plain_options();
    zone.utc_offset = Some(7.0);
    let mut height = plain_options();
    height.wind_height = Some(40.0);
    let mut roughness = plain_options();
    roughness.roughness_length = Some(0.5);
    let mut loaded = Engine::new();
    loaded.load_plugin(library("pasquill_mixing_height")).unwrap();
    vec![
        ("zone", Engine::new(), zone),
        ("wind height", Engine::new(), height),
        ("roughness length", Engine::new(), roughness),
        ("plugin", loaded, plain_options()),
    ]
}

#[test]
fn runs_of_one_position_merge_only_if_they_are_alike() {
    let engine = Engine::new();
    let hours = weather(96, 1);
    let first = run_of(&engine, &plain_options(), &hours[..48]);
    let mut joined = Vec::new();
    for (difference, other_engine, options) in unlike_parts() {
        let second = run_of(&other_engine, &options, &hours[48..]);
        if Run::merge(&engine, [&first, &second]).is_ok()
            || Run::merge(&other_engine, [&second, &first]).is_ok()
        {
            joined.push(difference);
        }
        let like_second = run_of(&other_engine, &options, &hours[..48]);
        let merged = Run::merge(&other_engine, [&like_second, &second]).unwrap();
        assert_eq!(merged.stations()[0].records.used, 96, "{difference}");
    }
    assert!(joined.is_empty(), "parts were merged that differ in {joined:?}");
}

#[test]
fn summaries_merge_only_if_they_are_alike() {
    let first = summary_of(&Engine::new(), &plain_options(), 0.0);
    let mut joined = Vec::new();
    for (difference, engine, options) in unlike_parts() {
        let second = summary_of(&engine, &options, 3600.0);
        let stored = Summary::from_json(&second.to_json()).unwrap();
        if first.clone().merge(&second).is_ok() || first.clone().merge(&stored).is_ok() {
            joined.push(difference);
        }
        summary_of(&engine, &options, 0.0).merge(&stored).unwrap();
    }
    assert!(joined.is_empty(), "summaries were merged that differ in {joined:?}");
}

#[test]
fn stored_runs_merge_to_the_whole_and_other_positions_follow() {
    let engine = Engine::new();
    let hours = weather(200, 2);
    let mut elsewhere = plain_options();
    elsewhere.latitude = Some(45.0);
    elsewhere.wind_height = Some(40.0);
    let mut parts = Vec::new();
    for (options, hours) in
        [(plain_options(), &hours[..70]), (elsewhere, &hours), (plain_options(), &hours[70..])]
    {
        let run = run_of(&engine, &options, hours);
        let restored = Run::restore(&engine, &run.store()).unwrap();
        assert_eq!(json!(restored), json!(run));
        parts.push(restored);
    }
    let merged = Run::merge(&engine, &parts).unwrap();
    assert_eq!(merged.stations().len(), 2);
    assert_eq!(json!(merged.stations()[0]), json!(run_of(&engine, &plain_options(), &hours).stations()[0]));
    assert_eq!(json!(merged.stations()[1]), json!(parts[1].stations()[0]));
    assert!(Run::restore(&engine, "{}").is_err());
}

#[test]
fn each_chart_is_written_as_a_png_too() {
    let folder = Folder::with("in.csv", csv(&weather(48, 1)));
    let ran = folder.run(&format!("run in.csv {SITE} --set default_indices=ventilation --png --out out"));
    if ran.code != Some(0) {
        ran.refused(&["font"]);
        assert!(!folder.path("out").exists());
        return;
    }
    let mut count = 0;
    for entry in std::fs::read_dir(folder.path("out/charts")).unwrap() {
        let picture = std::fs::read(entry.unwrap().path().with_extension("png")).unwrap();
        assert_eq!(&picture[..16], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
        for side in [&picture[16..20], &picture[20..24]] {
            assert!(u32::from_be_bytes(side.try_into().unwrap()) > 100);
        }
        assert!(picture.ends_with(b"IEND\xae\x42\x60\x82"));
        count += 1;
    }
    assert!(count > 4);
}

/// Name, latitude, longitude, offset from UTC and anemometer height.
const STATIONS: [&str; 5] = [
    "north,60,25,2,10",
    "mast,39.8,116.47,8,40",
    "equator,1.3,103.8,8,10",
    "south,-33.4,-70.6,-4,25",
    "plain,39.8,116.47,8,10",
];

/// The findings of the stations in these places of the list, run from one file.
fn run_stations(chosen: &[usize], flags: &str) -> Vec<Value> {
    let mut lines = Vec::new();
    for index in chosen {
        let name = STATIONS[*index].split(',').next().unwrap();
        for hour in weather(100, *index as u64) {
            lines.push(format!("{name},{}", hour.line()));
        }
    }
    let folder = Folder::with("in.csv", table(&format!("station,{HEADER}"), lines));
    let header = "station,latitude,longitude,utc_offset,wind_height";
    folder.write("stations.csv", table(header, STATIONS.map(String::from)));
    let run = folder.json(&format!("run in.csv --stations stations.csv {flags}"));
    run["stations"].as_array().unwrap().clone()
}

#[test]
fn each_of_many_stations_gets_what_it_gets_alone() {
    for flags in ["", "--region cn-north --set smooth=true --stack-height 50"] {
        let together = run_stations(&[0, 1, 2, 3, 4], flags);
        assert_eq!(together.len(), STATIONS.len());
        assert_eq!(together[1]["site"]["wind_height"], 40.0);
        assert_eq!(together[2]["site"]["latitude"], 1.3);
        for (index, station) in together.iter().enumerate() {
            assert_eq!(*station, run_stations(&[index], flags)[0], "{} {flags}", STATIONS[index]);
        }
    }
}

#[track_caller]
fn warning_codes(findings: &Value) -> Vec<&str> {
    let codes = findings["warning_codes"].as_array().expect("a list of warning codes");
    assert_eq!(codes.len(), findings["warnings"].as_array().unwrap().len());
    codes.iter().map(|code| code.as_str().unwrap()).collect()
}

#[test]
fn each_warning_has_a_code() {
    let folder = tens();
    let station = folder.station(&format!("in.csv {SITE}"));
    let codes = warning_codes(&station);
    let place = codes.iter().position(|code| *code == "not_annual").unwrap();
    has(station["warnings"][place].as_str().unwrap(), &["not annual"]);
    assert!(codes.len() > 2);

    assert!(!warning_codes(&folder.json(&format!("estimate {XU}"))).is_empty());
    let compared = folder.json(&format!("compare in.csv {SITE} --scheme gb3840 --scheme pt-yi"));
    assert!(!warning_codes(&compared["stations"][0]).is_empty());
}
