//! Projects: running one, overriding it, and repeating a run.

use crate::support::*;
use serde_json::Value;

const PROJECT: &str = r#"format = 1
kind = "project"
files = "data/in.csv"
station_name = "北京"
station_number = 54511
lat = 39.8
lon = 116.47
utc_offset = 8
from = 2021-01-02
pack = "methods"
index = ["double", "own/half.rhai"]
region = "cn-north"
export = "isc"
column.wind_speed = "U"
unit.wind_speed = "m/s"
set.calm = 0.5
set.mixing_coefficient.D = 0.02
seasons.heating = [11, 12, 1, 2, 3]
"#;

fn site() -> Folder {
    let folder = Folder::with("site/p.toml", format!("out = \"results\"\n{PROJECT}"));
    folder.write("site/data/in.csv", csv(&weather(200, 1)).replace("wind_speed", "U"));
    folder.write("site/methods/double.toml", index("formula.value = \"2 * wind_speed\""));
    folder.write("site/own/half.rhai", "fn value(wind_speed) { wind_speed / 2 }");
    folder
}

/// All but the paths of files.
fn findings(folder: &Folder, out: &str) -> (Value, String, String) {
    let mut summary: Value = serde_json::from_str(&folder.read(&format!("{out}/summary.json"))).unwrap();
    (
        summary["stations"].take(),
        folder.read(&format!("{out}/records.csv")),
        folder.read(&format!("{out}/isc.met")),
    )
}

#[test]
fn a_project_is_its_flags() {
    let folder = site();
    folder.run("check site/p.toml").ok();
    folder.run("run site/p.toml").ok();
    let flags =
        "--station-name 北京 --station-number 54511 --from 2021-01-02 --pack site/methods --index double
        --index site/own/half.rhai --region cn-north --export isc --column wind_speed=U --unit wind_speed=m/s
        --calm 0.5 --set mixing_coefficient.D=0.02 --set own_seasons.heating=11,12,1,2,3";
    folder.run(&format!("run site/data/in.csv {BEIJING} {flags} --out flags")).ok();
    assert_eq!(findings(&folder, "site/results"), findings(&folder, "flags"));
    assert!(folder.read("flags/isc.met").starts_with(" 54511 "));
    has(&folder.read("flags/report.html"), &["北京 · 54511", "heating"]);
}

#[test]
fn flags_override_it() {
    let folder = site();
    let station = folder.station("site/p.toml --calm 1 --index double --lat 30 --fill-hours 1 --out other");
    assert_eq!([&station["wind"]["calm_below"], &station["site"]["latitude"]], [1.0, 30.0]);
    assert!(station["indices"].get("half").is_none() && !folder.path("site/results").exists());
    folder.write("more.csv", csv(&weather(100, 1)).replace("wind_speed", "U"));
    assert_eq!(folder.station("site/p.toml more.csv")["records"]["read"], 100);
    has(&folder.run("inspect site/p.toml").ok().out, &["in.csv"]);
}

#[test]
fn an_output_folder_repeats_its_run_wherever_it_is_moved_with_the_data() {
    let folder = site();
    folder.run("run site/p.toml --sectors 8 --stack-height 40").ok();
    std::fs::rename(folder.path("site"), folder.path("moved")).unwrap();
    folder.run("run moved/results/project.toml --out again").ok();
    assert_eq!(findings(&folder, "again"), findings(&folder, "moved/results"));
    has(&folder.run("run again/project.toml").ok().err, &["exports are not written"]);
}

#[test]
fn a_repeat_says_what_has_changed() {
    let folder = site();
    folder.run("run site/p.toml").ok();
    folder.write("site/data/in.csv", csv(&weather(200, 2)).replace("wind_speed", "U"));
    folder.write("site/own/half.rhai", "fn value(wind_speed) { wind_speed / 3 }");
    folder.write("site/methods/ventilation.rhai", "fn value(wind_speed) { 1 }");
    let warnings = folder.station("site/results/project.toml")["warnings"].to_string();
    has(&warnings, &["in.csv has changed", "half.rhai has changed", "ventilation.rhai is used, and was not"]);
    assert!(!warnings.contains("double"));
    folder.run("run site/results/project.toml --strict").refused(&["has changed"]);
}

#[test]
fn a_users_own_project_is_never_replaced_and_written_ones_disturb_no_pack() {
    let folder = site();
    folder.write("site/project.toml", PROJECT);
    has(&folder.run("run site/project.toml --out site").ok().err, &["is your own"]);
    assert_eq!(folder.read("site/project.toml"), PROJECT);
    for out in ["a", "b", "c"] {
        folder.run(&format!("run site/p.toml --out site/methods/{out}")).ok();
    }
}

#[test]
fn a_strangers_project_loads_no_code_and_chooses_no_folder_but_its_own() {
    let folder = site();
    let run_with = |line: &str| {
        folder.write("site/p.toml", format!("{line}\n{PROJECT}"));
        folder.run("run site/p.toml")
    };
    run_with("plugin = \"libx.so\"").refused(&["p.toml:1", "loads no native code", "--plugin"]);
    let elsewhere = folder.path("elsewhere").display().to_string().replace('\\', "/");
    for out in ["..", "../elsewhere", &elsewhere, ".", ".ssh", "a/../../b", "data"] {
        run_with(&format!("out = \"{out}\"")).refused(&["p.toml:1", "--out"]);
    }
    folder.run("run site/p.toml --out chosen").ok();
    assert!(!folder.path("elsewhere").exists());
    run_with("latitud = 3").refused(&["did you mean `latitude`?"]);
    run_with("distances = [100]").refused(&["needs `stack_height`"]);
}

#[cfg(unix)]
#[test]
fn no_link_leads_output_out_of_its_folder() {
    let folder = site();
    folder.shell("mkdir elsewhere; ln -s ../elsewhere site/results").ok();
    folder.run("run site/p.toml").refused(&["must lie below"]);
    folder.shell("rm site/results; mkdir site/results; touch site/results/.pasquill-files; ln -s ../../elsewhere site/results/charts").ok();
    folder.run("run site/p.toml").refused(&["it is a link"]);
    assert_eq!(std::fs::read_dir(folder.path("elsewhere")).unwrap().count(), 0);
}

#[test]
fn a_run_does_not_replace_its_own_input() {
    let folder = Folder::with("in", winds_at(&[(1, "2"), (2, "3")]));
    folder.run("run in --out out").ok();
    folder.run("run out/records.csv --to 2021-01-01T01:00 --out out").refused(&["which this run reads"]);
    assert_eq!(folder.column("out/records.csv", "wind_speed"), ["2", "3"]);
}

#[test]
fn an_export_that_is_not_written_is_no_change() {
    let folder = Folder::with("in", winds_at(&[(1, "2"), (2, "3")]));
    folder.run("new export e").ok();
    folder.run("run in --export e.toml --out out").ok();
    assert!(!folder.run("run out/project.toml --strict").ok().err.contains("e.toml"));
}
