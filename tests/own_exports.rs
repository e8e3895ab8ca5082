//! Exports of the user's own.

use crate::support::*;

fn export(file: &str, rest: &str) -> String {
    format!("format = 1\nkind = \"export\"\n[file]\nname = \"x.txt\"\n{file}\n{rest}")
}

fn folder(file: &str, rest: &str) -> Folder {
    let folder = Folder::with("in", winds_at(&[(1, "2"), (2, ""), (4, "12.25"), (5, "0")]));
    folder.write("e.toml", export(file, rest));
    folder
}

fn written(file: &str, rest: &str, flags: &str) -> Read {
    Read::within(folder(file, rest), &format!("in --export e.toml {flags}"))
}

const FIELDS: &str = "[field]\nhour = { width = 2, zeros = true }\nwind_speed = { width = 5, decimals = 1 }";

#[test]
fn each_rule_for_gaps_says_what_it_did() {
    let refused = |file: &str| folder(file, FIELDS).run("run in --export e.toml --out out");
    refused("").refused(&["x.txt needs every value", "02:00 (wind_speed)", "`missing` code"]);
    refused("rows = \"hours\"").refused(&["2 of 5 are missing", "03:00 (no record)"]);
    let skipped = written("gaps = \"skip\"", FIELDS, "");
    assert_eq!(skipped.notes(&["leaves out 1 of 4 lines"]).file("x.txt"), "01  2.0\n04 12.2\n05  0.0\n");
    let coded = FIELDS.replace("decimals = 1", "decimals = 1, missing = -9");
    let filled = written("rows = \"hours\"\ngaps = \"fill\"", &coded, "--fill-hours 1");
    filled.notes(&["1 of 5 hours filled", "a missing code on 1 of 5 lines"]);
    assert_eq!(filled.file("x.txt"), "01  2.0\n02  2.0\n03 -9.0\n04 12.2\n05  0.0\n");
}

#[test]
fn a_value_that_is_too_wide_is_an_error_and_nothing_is_written() {
    let folder = folder("gaps = \"skip\"", &FIELDS.replace("width = 5", "width = 3"));
    folder.run("run in --export e.toml --out out").refused(&[
        "`12.2` is too wide",
        "2021-01-01 04:00",
        "e.toml:8",
    ]);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_header_has_the_station_and_statistics_and_text_stays_text() {
    let file = "separator = \",\"\nheader = [\"{station_name},{station_number:06},{{{top:.1}}}\"]";
    let rest = "[field]\nstation_name = {}\ntime = { text = \"{year}-{month:02}\" }\nsky = { of = 'if wind_speed > 5 { \"=windy\" } else { \"a,b\" }', missing = \"\" }
[statistic]\ntop = { of = \"wind_speed\", take = \"max\" }";
    let read = written(file, rest, "--station-name =Peak --station-number 54511 --to 2021-01-01T04:00");
    assert_eq!(
        read.file("x.txt"),
        "'=Peak,054511,{12.2}\n'=Peak,2021-01,\"a,b\"\n'=Peak,2021-01,\n'=Peak,2021-01,'=windy\n"
    );
}

#[test]
fn a_file_by_cell_is_the_joint_table() {
    let folder = Folder::with("in", csv(&weather(2000, 3)));
    let fields = "[field]\nsector_name = {}\nspeed_from = {}\ncount = { across = \"class\" }\nall = { of = \"count\" }";
    folder
        .write("e.toml", export("rows = \"cells\"\nby = [\"sector\", \"speed\"]\nseparator = \" \"", fields));
    let read = Read::within(folder, &format!("in {BEIJING} --export e.toml --sectors 8 --share-directions"));
    let text = read.file("x.txt");
    assert_eq!(text.lines().count(), 8 * 5);
    for (index, line) in text.lines().enumerate() {
        let cells: Vec<f64> = line.split(' ').skip(2).map(|cell| cell.parse().unwrap()).collect();
        let counts = &read.station["joint_frequency"]["counts"][index / 5][index % 5];
        assert_eq!(cells, [numbers(counts), vec![sum(counts)]].concat());
    }
    assert!(text.lines().nth(7).unwrap().starts_with("NE 3 "));
}

#[test]
fn an_export_writes_only_a_new_file_in_the_output_folder() {
    for name in ["../x.txt", "/tmp/x.txt", "a\\\\b", "C:x", ".pasquill-files", "nul.txt", "Summary.json", ""]
    {
        let folder = folder("", FIELDS);
        folder.write("e.toml", export("gaps = \"skip\"", FIELDS).replace("x.txt", name));
        folder.run("check e.toml").refused(&["e.toml:4"]);
        folder.run("run in --export e.toml --out out").refused(&["e.toml:4"]);
    }
    let folder = folder("gaps = \"skip\"", FIELDS);
    folder.write("out/x.txt", "mine");
    folder.run("run in --export e.toml --out out").refused(&["no run wrote it"]);
    for _ in 0..2 {
        folder.run("run in --export e.toml --out fresh").ok();
    }
    folder.run("run in --export star --export star-seasons --out fresh").refused(&["both write star.sta"]);
}

#[test]
fn faults_of_a_layout_are_shown_at_their_lines() {
    for (file, rest, said) in [
        ("", "[field]\nwind_sped = {}", "did you mean `wind_speed`"),
        ("header = [\"{year\"]", FIELDS, "brace"),
        ("by = [\"class\"]", FIELDS, "`by` does not go with"),
        ("", "", "at least one [field]"),
        ("", "[field]\nhour = { width = 2, missing = -999 }", "wider than its field"),
        ("", "[field]\ncount = {}", "unknown name `count`"),
    ] {
        folder(file, rest).run("check e.toml").refused(&[said, "e.toml:"]);
    }
    folder("", "[field]\ntemperature = {}\nstability = {}")
        .run("run in --export e.toml --out out")
        .refused(&["needs temperature, stability"]);
}

#[test]
fn a_copy_of_a_shipped_export_writes_the_same_file() {
    let folder = Folder::with("in", csv(&weather(8760, 3)));
    folder.write("pack/star.toml", index("formula.value = \"wind_speed\""));
    for (name, file) in [("isc", "isc.met"), ("star-seasons", "star.sta")] {
        folder.write("copy.toml", folder.run(&format!("show {name}")).ok().out);
        folder.run(&format!("run in {BEIJING} --export copy.toml --out a")).ok();
        folder.run(&format!("run in {BEIJING} --export {name} --pack pack --index star --out b")).ok();
        assert!(folder.read(&format!("a/{file}")) == folder.read(&format!("b/{file}")));
    }
}

#[test]
fn an_example_gives_parameters_steps_the_site_and_the_station() {
    let body = r#"separator = " "
header = ["{station_name} {station_number} {latitude}"]
[field]
speed = { of = "scale * wind_speed + shift + calm" }
[parameters]
scale = 1
[formula]
shift = "0"
[[example]]
given = { scale = 10, shift = 100, calm = 1, latitude = 40, station_name = "Town", station_number = 7 }
records.wind_speed = [2]
expect.lines = ["Town 7 40", "121"]"#;
    has(&folder(body, "").run("test e.toml").ok().out, &["1 ok, 0 wrong"]);
}
