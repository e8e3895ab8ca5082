//! The workbench's server, without a browser.

use crate::served::*;
use crate::support::*;
use serde_json::{Value, json};

/// A sunny noon of light wind in June, and an overcast one.
const NOONS: &str = "time,wind_dir,wind_speed,total_cloud,low_cloud
2024-06-21 12:00,180,1.5,0,0
2024-06-22 12:00,90,4,10,10
";

/// For `in.csv` in Beijing, with more flags as `flag=value`.
fn order(flags: &[&str]) -> Value {
    let mut settings = Vec::new();
    for setting in ["lat=39.8", "lon=116.47", "utc-offset=8"].iter().chain(flags) {
        let (flag, value) = setting.split_once('=').unwrap();
        settings.push(json!({ "flag": flag, "value": value }));
    }
    json!({ "files": ["in.csv"], "settings": settings })
}

fn editing(name: &str, text: &str, flags: &[&str]) -> Value {
    let mut order = order(flags);
    order["edits"] = json!({ name: text });
    order["subject"] = name.into();
    order
}

fn with_noons() -> Served {
    let served = Served::new();
    served.upload("in.csv", NOONS).ok();
    served
}

fn copy_of(served: &Served, name: &str) -> String {
    served.ask("copy", &json!({ "subject": name })).json()["text"].as_str().unwrap().to_owned()
}

#[test]
fn only_its_own_page_at_its_own_address_is_answered() {
    let served = Served::new();
    let host = format!("Host: {}", served.host());
    let page = format!("GET /{}/", served.token());
    assert_eq!(served.status_of(&page, &[&host, &format!("Origin: http://{}", served.host())]), 200);
    let other = Served::new();
    assert!(served.token().len() >= 32);
    for request in ["GET /", "GET /main.js", "POST /report", &format!("GET /{}/", other.token())] {
        assert_eq!(served.status_of(request, &[&host]), 403, "{request}");
    }
    for stranger in ["Host: elsewhere.example", "Host: 127.0.0.1", "Accept: */*"] {
        assert_eq!(served.status_of(&page, &[stranger]), 403, "{stranger}");
    }
    for origin in ["http://elsewhere.example", "null", &format!("http://{}", other.host())] {
        assert_eq!(served.status_of(&page, &[&host, &format!("Origin: {origin}")]), 403, "{origin}");
    }
}

#[test]
fn no_path_leads_out_of_the_workspace() {
    let served = with_noons();
    served.temporary.write("secret.csv", NOONS);
    served.ask("report", &order(&[])).ok();
    has(&served.get("out/records.csv").ok().text(), &["2024-06-21"]);
    let host = format!("Host: {}", served.host());
    for path in ["out/../secret.csv", "out/..%2Fsecret.csv", "out/charts/../../secret.csv", "../secret.csv"] {
        assert_eq!(served.status_of(&format!("GET /{}/{path}", served.token()), &[&host]), 404, "{path}");
    }
    let outside = served.temporary.path("secret.csv").display().to_string();
    for name in ["../../secret.csv", "..\\secret.csv", &outside] {
        served.upload(name, "lost").refused(&["cannot be the name of a file"]);
        served.ask("inspect", &json!({ "files": [name] })).refused(&["no file"]);
        served.ask("report", &order(&[&format!("join={name}")])).refused(&["no file"]);
        served.ask("check", &editing(&format!("{name}.toml"), "", &[])).refused(&["cannot be the name"]);
    }
    assert_eq!(served.temporary.read("secret.csv"), NOONS);
}

#[test]
fn a_page_reads_no_definition_by_its_path_and_loads_no_code() {
    let served = with_noons();
    served.temporary.write("secret.toml", index("[formula]\nvalue = \"wind_speed\"\n"));
    served.temporary.write("secret.rhai", "fn one() { 1 }");
    let outside = served.temporary.path("secret.toml").display().to_string();
    for flag in ["plugin", "pack", "out", "lang"] {
        served.ask("report", &order(&[&format!("{flag}={outside}")])).refused(&["does not take"]);
    }
    for path in [outside.as_str(), "../secret.toml", "../../secret.toml"] {
        served.ask("report", &order(&[&format!("index={path}")])).refused(&["secret.toml"]);
        let extending = index(&format!("extends = '{path}'\n"));
        served.ask("report", &editing("x.toml", &extending, &["index=x"])).refused(&["secret.toml"]);
    }
    let importing = "import \"../../secret\" as s;\nfn value(wind_speed) { s::one() }";
    served.ask("report", &editing("x.rhai", importing, &["index=x"])).refused(&["secret"]);
    let project = "format = 1\nkind = \"project\"\nfiles = [\"../../secret.csv\"]\n";
    served.upload("p.toml", project).refused(&["p.toml"]);
    served.ask("report", &editing("p.toml", project, &[])).refused(&["does not take"]);
}

#[test]
fn it_outlives_an_upload_too_large_a_bad_file_and_an_endless_script() {
    let served = with_noons();
    let limit = served.ask("catalogue", &json!({})).json()["upload_bytes"].as_u64().unwrap();
    assert_eq!(limit, 256 << 20);
    let host = format!("Host: {}", served.host());
    let length = format!("Content-Length: {}", limit + 1);
    let upload = format!("PUT /{}/file?name=big.csv", served.token());
    assert_eq!(served.status_of(&upload, &[&host, &length]), 413);

    served.upload("bad.xlsx", b"PK\x03\x04\xff\xff\0").ok();
    served.ask("report", &json!({ "files": ["bad.xlsx"] })).refused(&["bad.xlsx"]);
    let endless = editing("endless.rhai", "fn value(wind_speed) { loop {} }", &["index=endless"]);
    served.ask("report", &endless).refused(&["endless.rhai"]);
    assert_eq!(served.ask("report", &order(&[])).json()["scheme"], "gb3840");
}

#[test]
fn an_hour_is_explained_with_its_cell_marked() {
    let served = with_noons();
    let mut order = order(&[]);
    order["subject"] = "2024-06-21T12:00".into();
    let explained = served.ask("explain", &order).json();
    let steps = explained[0]["steps"].as_array().unwrap();
    let class = steps.iter().find(|step| step["is_class"] == true).unwrap();
    assert_eq!(class["value"], "A");
    let mut marked = Vec::new();
    for (row, cells) in class["table"]["rows"].as_array().unwrap().iter().enumerate() {
        for (column, cell) in cells.as_array().unwrap().iter().enumerate() {
            if cell["is_marked"] == true {
                marked.push([row, column]);
            }
        }
    }
    // The lightest wind, and the strongest sun.
    assert_eq!(marked, [[0, 1]]);
}

#[test]
fn a_gap_an_overlap_and_a_slip_are_shown_at_their_lines_and_refused() {
    let served = with_noons();
    let copy = copy_of(&served, "gb3840.toml");
    let line_of = |text: &str| copy.lines().position(|line| line.contains(text)).unwrap() + 1;
    assert_eq!(served.ask("check", &editing("gb3840.toml", &copy, &[])).json()["faults"], json!([]));
    let table = line_of("[table.stability]")..=line_of("\">=6\"");
    let row = line_of("[2,3)")..=line_of("[3,5)");
    for (slip, words, lines) in
        [("[2,2.5)\"", "has no row", table), ("[2,4)\"", "has two rows", row.clone()), ("[2,3)", "", row)]
    {
        let order = editing("gb3840.toml", &copy.replace("[2,3)\"", slip), &["scheme=gb3840"]);
        let fault = served.ask("check", &order).json()["faults"][0].take();
        has(fault["message"].as_str().unwrap(), &[words]);
        assert!(lines.contains(&(fault["line"].as_u64().unwrap() as usize)), "{fault}");
        served.ask("folder-without-word", &order).refused(&[words]);
    }
}

#[test]
fn the_folder_repeats_its_run_with_the_packs_and_the_edits() {
    let start = Folder::with("mine/double.toml", index("[formula]\nvalue = \"2 * wind_speed\"\n"));
    let served = Served::by(start.command("serve --pack mine"));
    served.upload("in.csv", NOONS).ok();
    let copy = copy_of(&served, "gb3840.toml").replace("\"<2\",    \"A\",  ", "\"<2\", \"C\",");
    let mut order = editing("gb3840.toml", &copy, &["index=double", "export=star", "unit=wind_speed=m/s"]);
    order["edits"]["double.toml"] = copy_of(&served, "double.toml").replace("2 *", "3 *").into();

    let (folder, summary) = repeated(&served.ask("folder-without-word", &order).ok().body);
    assert_eq!(folder.column("records.csv", "stability"), ["C", "D"]);
    near(summary["stations"][0]["indices"]["double"]["mean"].clone(), 3.0 * 2.75, 1e-12);
    assert_eq!(folder.read("definitions/gb3840.toml"), copy);
    has(&folder.read("report.html"), &["GB/T 3840-91 (edited)"]);
    has(&start.read("mine/double.toml"), &["2 *"]);

    // With the edits discarded, nothing of them is left.
    order["edits"] = json!({});
    let (folder, summary) = repeated(&served.ask("folder-without-word", &order).ok().body);
    assert_eq!(folder.column("records.csv", "stability"), ["A", "D"]);
    near(summary["stations"][0]["indices"]["double"]["mean"].clone(), 2.0 * 2.75, 1e-12);
    assert!(!folder.path("definitions").exists());
}

#[test]
fn every_word_has_its_chinese() {
    let keys = |language: &str| {
        let text = std::fs::read_to_string(root().join(format!("schemes/words/{language}.toml"))).unwrap();
        let file: toml::Table = text.parse().unwrap();
        Vec::from_iter(file["words"].as_table().unwrap().keys().cloned())
    };
    let chinese = keys("zh");
    let mut english = keys("en");
    assert!(english.iter().any(|key| key == "page_drop"));
    english.retain(|key| !chinese.contains(key));
    assert_eq!(english, [""; 0]);
}
