//! Slips in definitions and coarse directions, which must give neither a wrong number nor a poor message.

use crate::support::*;

fn check(name: &str, content: impl AsRef<[u8]>) -> Ran {
    Folder::with(name, content).run(&format!("check {name}"))
}

fn check_fault(name: &str) -> Ran {
    Folder::new().run(&spelt_out(&format!("check ~/authoring/{name}")))
}

fn region(parameters: &str) -> String {
    format!("format = 1\nkind = \"region\"\nextends = \"cn-north\"\n[parameters]\n{parameters}\n")
}

#[test]
fn points_of_the_compass_are_noticed_and_shared() {
    let frequency = |flags: &str| {
        numbers(&Read::of(&format!("~/authoring/points.csv {flags}")).station["wind"]["frequency"])
    };
    assert_eq!(frequency("--sectors 8 --share-directions"), [25.0, 25.0, 12.5, 0.0, 0.0, 0.0, 12.5, 25.0]);
    assert_eq!(frequency("--share-directions"), frequency("--sectors 16"));
    // NNE spans 11.25° to 33.75°, of which 10° lie in the sector of 20°.
    near(frequency("--sectors 36 --share-directions")[2], 25.0 * 10.0 / 22.5, 1e-12);
    for sectors in [8, 36] {
        Read::of(&format!("~/authoring/points.csv --sectors {sectors}"))
            .warns(&["16 points", "--share-directions"]);
    }
    for flags in ["--sectors 16", "--sectors 8 --share-directions"] {
        assert!(
            !Read::of(&format!("~/authoring/points.csv {flags}")).station["warnings"]
                .to_string()
                .contains("points")
        );
    }
    let whole: Vec<Hour> =
        weather(500, 1).into_iter().map(|hour| Hour { direction: hour.direction.round(), ..hour }).collect();
    Read::of_text(csv(&whole), &format!("{BEIJING} --sectors 8")).warns(&["16 points"]);
}

#[test]
fn slips_in_a_region_are_caught() {
    check_fault("slips.toml").refused(&["did you mean `sectors`?", "months are whole numbers from 1 to 12"]);
    let slips = region("calm_speed = 0.5\nseason_months.winter = [11, 12, 1, 2]\nmixing_coefficient.D = 19");
    let checked = check("r.toml", &slips).ok();
    has(&checked.err, &["class D has a mixing height of", "9000 m"]);
    has(&checked.out, &["autumn and winter both count the months 11"]);
    let folder = Folder::with("in", csv(&weather(100, 1)));
    folder.write("r.toml", slips);
    Read::within(folder, &format!("in {BEIJING} --region r.toml"))
        .warns(&["a mean mixing height is", "9000 m"])
        .notes(&["sets `calm_speed` of coefficient-xu to 0.5", "both count the months 11"]);
}

#[test]
fn a_regions_site_is_the_runs() {
    let read = Read::of("~/authoring/utc.csv --region ~/authoring/site.toml");
    read.at(40.08, 116.585).has(&[("time", "2024-06-01 12:00")]);
}

#[test]
fn a_range_that_runs_backwards_is_refused() {
    check_fault("northerly.rhai").refused(&["nothing lies in 315..45", "x >= 315 || x < 45", "1 fault"]);
    check("x.rhai", "fn value(wind_dir) { for i in 0..1 {} wind_dir in 315..=45 }").refused(&["never true"]);
    check("x.toml", index("parameters.from = 22\nformula.value = \"hour in from..6\"")).refused(&["22..6"]);
    check("x.rhai", "fn value(wind_dir) { wind_dir in 315..45 + 360 }").ok();
}

#[test]
fn a_mistyped_class_is_found_through_variables_and_helpers() {
    check_fault("relabel.rhai").refused(&["this is never `f`", "relabel.rhai:4"]);
    let script = |tested: &str| {
        format!(
            r#"fn up(c) {{ switch c {{ "B" => "best", _ => c }} }} fn value(stability) {{ let c = up(stability); c == "{tested}" }}"#
        )
    };
    check("x.rhai", script("best")).ok();
    check("x.rhai", script("bset")).refused(&["never `bset`"]);
    check("x.rhai", script("best").replace("\"B\"", "\"8\"")).refused(&["never `8`"]);
    check("x.rhai", r#"fn value(stability) { let c = stability + "x"; c == "Ax" }"#).ok();
}

#[test]
fn slips_in_typing_get_the_hint_that_mends_them() {
    for (line, hint) in [
        ("calm =\u{3000}0.5", "full-width or no-break space"),
        ("calm = 0.5 m/s", "leave out the unit, and write 0.5"),
        ("calm = .5", "write 0.5"),
        ("calm = 0,5", "write 0.5"),
    ] {
        check("r.toml", region(line)).refused(&["r.toml:5", hint]);
    }
    check("r.toml", region("").replace("[parameters]", "calm = 0.5")).refused(&["put it under [parameters]"]);
    for body in [
        "formula.value = \"max(wind_speed，1)\"",
        "formula.value = 'stability == “D”'",
        "table.value = { by = [\"wind_speed\"], rows = [[\"＜2\", 1], [\">=2\", 0]] }",
    ] {
        check("x.toml", index(body)).refused(&["full-width punctuation"]);
    }
    check("x.rhai", "fn value(wind_speed) { max（wind_speed, 1） }").refused(&["full-width punctuation"]);
    check("x.rhai", "fn value(PM2.5) { 1 }").refused(&["write `pm25`"]);
    let folder = Folder::with("h.toml.txt", region(""));
    for name in ["h.toml.txt", "h.toml"] {
        folder.run(&format!("check {name}")).refused(&["rename it to `h.toml`"]);
    }
}

#[test]
fn a_definition_saved_as_gbk_is_read() {
    let text = index("title = \"污染指数\"\nformula.value = \"wind_speed\"");
    let folder = Folder::with("pack/x.toml", encoding_rs::GBK.encode(&text).0);
    has(&folder.run("list index --pack pack").ok().out, &["污染指数"]);
    check("x.toml", [index("unit = \"").as_bytes(), b"\xb0C\""].concat()).refused(&["not UTF-8"]);
}

#[test]
fn a_wrong_class_behind_a_formula_is_shown_at_its_cell() {
    let scheme = r#"format = 1
kind = "stability"
classes = ["D", "F"]
formula.stability = 'if is_day { "D" } else { night }'
[table.night]
by = ["wind_speed"]
rows = [["<2", "f"], [">=2", "D"]]"#;
    check("s.toml", scheme).refused(&["s.toml:7:16", "`f` is not one of the classes"]);
}

#[test]
fn check_takes_a_column_that_run_takes() {
    has(&check_fault("pm.rhai").ok().out, &["`pm25` is no known quantity"]);
}

#[test]
fn sunrise_is_said_to_come_with_its_definition() {
    check("x.toml", index("formula.value = \"hour - sunrise\"")).refused(&["uses = [\"sun-epa\"]"]);
    let folder = Folder::with("in", csv(&weather(5, 1)));
    folder.write("x.rhai", "fn value(hour, sunrise) { hour - sunrise }");
    folder.run(&format!("run in {BEIJING} --index x.rhai")).refused(&["uses = [\"sun-epa\"]"]);
}
