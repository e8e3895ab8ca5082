//! The program for Windows, under Wine. `.ci/windows/build` makes it.

use crate::served::{Served, repeated};
use crate::support::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Once;

fn built(name: &str) -> PathBuf {
    root().join("target/windows").join(name)
}

fn bare_wine() -> Command {
    let mut command = Command::new("wine");
    // With no winebrowser, nothing outside Wine is opened.
    command
        .env("WINEPREFIX", built("wine"))
        .env("WINEDEBUG", "-all")
        .env("WINEDLLOVERRIDES", "mscoree,mshtml,winebrowser.exe=")
        .env("LC_ALL", "C.UTF-8");
    command
}

/// Wine has none of the fonts that Windows comes with.
fn set_up() {
    const FONT: &str = "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc";
    Ran::of(bare_wine().args(["wineboot", "--init"])).ok();
    std::fs::copy(FONT, built("wine/drive_c/windows/Fonts/noto.ttc")).unwrap();
}

/// No shell sees the arguments, so the program gets their wildcards.
fn wine(folder: &Folder, program: &str, arguments: &str) -> Command {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(set_up);
    let mut command = bare_wine();
    command.arg(built(program)).args(arguments.split_whitespace()).current_dir(folder.path(""));
    command
}

fn run(folder: &Folder, arguments: &str) -> Ran {
    Ran::of(&mut wine(folder, "pasquill.exe", arguments))
}

fn summary(folder: &Folder, out: &str) -> Value {
    serde_json::from_str(&folder.read(&format!("{out}/summary.json"))).unwrap()
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn a_checkout_for_windows_has_the_same_bytes() {
    let files = Ran::of(Command::new("git").args(["ls-files", "-z"]).current_dir(root())).ok().out;
    let names: Vec<&str> =
        files.split_terminator('\0').filter(|name| !root().join(name).is_symlink()).collect();
    assert!(names.contains(&"Cargo.toml"));
    assert!(built("source/engine/base/schemes").is_file());
    for name in names {
        let theirs = std::fs::read(built("source").join(name)).unwrap();
        assert!(theirs == std::fs::read(root().join(name)).unwrap(), "{name}");
    }
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn the_example_year_gives_what_it_does_on_linux_under_chinese_names() {
    let folder =
        Folder::with("气象/全年.csv", std::fs::read(root().join("examples/greensboro-tmy3.csv")).unwrap());
    let job = format!("run 气象/全年.csv {GREENSBORO} --export star --lang zh --docx");
    has(&run(&folder, &format!("{job} --out 结果")).ok().out, &["读取 8760 条"]);
    folder.run(&format!("{job} --out linux")).ok();
    let windows = summary(&folder, "结果");
    let linux = summary(&folder, "linux");
    assert_eq!(windows["stations"], linux["stations"]);
    assert_eq!(windows["provenance"]["definitions"], linux["provenance"]["definitions"]);
    // Not the whole file: the systems' sines differ in their last bit, and it has the sun's height to that.
    for column in ["time", "stability"] {
        assert!(folder.column("结果/records.csv", column) == folder.column("linux/records.csv", column));
    }
    assert!(folder.path("结果/report.docx").is_file());
    // Each system repeats the other's project.
    folder.run("run 结果/project.toml --strict").ok();
    run(&folder, "run linux\\project.toml --strict").ok();
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn wildcards_and_folders_are_inputs() {
    let hours = weather(200, 1);
    let folder = Folder::with("资料/一月.csv", csv(&hours[..120]));
    folder.write("资料/二月.CSV", csv(&hours[120..]));
    folder.write("资料/~$一月.csv", "Excel's lock");
    for input in ["资料", "资料\\", "资料\\*.csv", "资料/?月.csv", ".\\资*\\*"] {
        has(&run(&folder, &format!("run {input} {BEIJING}")).ok().out, &["200 read"]);
    }
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn a_plugin_loads_from_a_dll() {
    let folder = Folder::with("插件/wind_power.dll", std::fs::read(built("wind_power.dll")).unwrap());
    folder.write("power.toml", std::fs::read(root().join("examples/plugin-rust/wind-power.toml")).unwrap());
    folder.write("in.csv", winds_at(&[(0, "4"), (1, "2")]));
    run(&folder, "run in.csv --index power.toml --plugin 插件\\wind_power.dll --out out").ok();
    // Half of 1.225 kg/m³ times the mean cube of the speed.
    near(summary(&folder, "out")["stations"][0]["indices"]["power"]["mean"].clone(), 0.6125 * 36.0, 1e-9);
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn a_file_that_excel_holds_is_named_before_any_data_are_read() {
    let folder = Folder::with("in.csv", csv(&weather(100, 1)));
    let job = format!("run in.csv {BEIJING} --out out");
    run(&folder, &job).ok();
    let mut holding = wine(&folder, "hold.exe", "out/tables.xlsx");
    let mut holder = holding.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    has(&BufReader::new(holder.stdout.take().unwrap()).lines().next().unwrap().unwrap(), &["held"]);
    // Reading this would be an error of its own.
    folder.write("in.csv", "no weather");
    run(&folder, &job).refused(&["tables.xlsx is open in another program", "close it in Excel"]);
    holder.wait().unwrap();
    folder.write("in.csv", csv(&weather(50, 1)));
    has(&run(&folder, &job).ok().out, &["50 read"]);
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn a_station_renamed_only_in_case_keeps_its_files() {
    let folder = Folder::new();
    for name in ["north", "NORTH"] {
        let lines = [name, "south"].map(|station| format!("{station},2021-01-01 00:00,90,2"));
        folder.write("in.csv", table("station,time,wind_dir,wind_speed", lines));
        run(&folder, "run in.csv --out out").ok();
    }
    has(&folder.shell("cat out/stations/001-*/report.html").ok().out, &["NORTH"]);
}

#[test]
#[ignore = "needs Wine and the program for Windows"]
fn with_no_arguments_it_opens_the_workbench() {
    let folder = Folder::new();
    let served = Served::exactly_by(wine(&folder, "pasquill.exe", ""));
    served.upload("一月.csv", winds_at(&[(0, "4"), (1, "2")])).ok();
    served.upload("nul.csv", "").refused(&["cannot be the name"]);
    let index = index("[formula]\nvalue = \"2 * wind_speed\"\n");
    let settings = json!([{ "flag": "index", "value": "mine" }]);
    let order = json!({ "files": ["一月.csv"], "settings": settings, "edits": { "mine.toml": index } });
    let (_, summary) = repeated(&served.ask("folder", &order).ok().body);
    near(summary["stations"][0]["indices"]["mine"]["mean"].clone(), 6.0, 1e-12);
}
