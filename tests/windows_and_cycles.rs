//! Windows, and steps that use their own last value.

use crate::support::*;
use pasquill::{Engine, Options, Summary};
use proptest::prelude::*;

const SMOOTHED: &str = r#"formula.value = "0.5 * (before ?? wind_speed) + 0.5 * wind_speed"
window.before = { of = "value", take = "previous" }"#;

fn with_a_gap() -> String {
    winds_at(&[(1, "2"), (2, "4"), (3, "8"), (6, "1"), (7, "3"), (8, ""), (9, "6"), (10, "2")])
}

fn check(body: &str) -> Ran {
    Folder::with("x.toml", index(body)).run("check x.toml")
}

#[test]
fn a_step_uses_its_own_last_value_and_forgets_it_at_a_gap() {
    Read::indexed(SMOOTHED, with_a_gap(), "").has(&[("x", "2 3 5.5 1 2 - 6 4")]);
}

#[test]
fn a_cycle_may_be_entered_at_its_window_and_hold_other_windows_and_scripts() {
    let body = r#"formula.value = "before"
window.before = { of = "state", take = "previous" }
window.pair = { of = "(before ?? 0) + wind_speed", take = "sum", hours = 2, coverage = 0 }
script.state.code = "fn state(pair) { let total = 0; for i in 0..2 { total += pair / 2; } total }""#;
    let winds = winds_at(&[(1, "1"), (2, "1"), (3, "1"), (4, "1")]);
    Read::indexed(body, winds, "").has(&[("x", "- 1 3 6")]);
}

#[test]
fn two_cycles_may_feed_one_another() {
    let body = r#"formula = { a = "(last_a ?? 1) + (last_b ?? 0)", b = "last_a ?? 1", value = "a" }
window.last_a = { of = "a", take = "previous" }
window.last_b = { of = "b", take = "previous" }"#;
    let winds = winds_at(&[1, 2, 3, 4, 5, 6].map(|hour| (hour, "1")));
    Read::indexed(body, winds, "").has(&[("x", "1 2 3 5 8 13")]);
}

#[test]
fn a_scheme_may_look_at_its_own_last_class() {
    let scheme = r#"format = 1
kind = "stability"
classes = ["D", "F"]
formula.stability = 'if wind_speed < 2 || wind_speed < 4 && (before ?? "D") == "F" { "F" } else { "D" }'
window.before = { of = "stability", take = "previous" }"#;
    let folder = Folder::with("in", winds_at(&[(1, "3"), (2, "1"), (3, "3"), (4, "5"), (5, "3")]));
    folder.write("s.toml", scheme);
    Read::within(folder, "in --scheme s.toml").has(&[("stability", "D F F D D")]);
}

#[test]
fn what_a_cycle_lacks_or_gets_wrong_is_said() {
    let cycle = |state: &str| {
        format!(
            "formula = {{ value = \"before\", state = '{state}' }}\nwindow.before = {{ of = \"state\", take = \"previous\" }}"
        )
    };
    let folder = Folder::with("in", with_a_gap());
    folder.write("x.toml", index(&cycle("(before ?? 0) + temperature")));
    folder.run("run in --index x.toml").refused(&["it needs temperature"]);
    check(&cycle("before + temperture")).refused(&["unknown name `temperture`", "1 fault"]);
    check(&cycle("if before > 0 { \"a\" } else { \"b\" }")).refused(&["its type must be declared"]);
    let ahead = "\nwindow.top = { of = \"before\", take = \"day-max\" }";
    check(&(cycle("top") + ahead)).refused(&["cannot pass through `top`"]);
    check("formula = { value = \"a\", a = \"value\" }").refused(&["in a cycle", "take = \"previous\""]);
}

#[test]
fn a_mean_is_missing_and_counted_where_the_records_do_not_cover_it() {
    let mean = "window.value = { of = \"wind_speed\", take = \"mean\", hours = 2 }";
    let read = Read::indexed(mean, with_a_gap(), "");
    read.has(&[("x", "- 3 6 - 2 - - 4")]);
    let missing = serde_json::json!({ "the records do not cover value": 3, "missing wind_speed": 1 });
    assert_eq!(read.station["indices"]["x"]["missing"], missing);
    Read::indexed(mean, with_a_gap(), "--from 2021-01-01T03:00 --to 2021-01-01T03:00").has(&[("x", "6")]);
}

#[test]
fn a_steady_wind_has_the_same_run_on_three_hourly_records() {
    let records = std::fs::read(root().join("tests/faults/authoring/3-hourly.csv")).unwrap();
    let mean = "window.value = { of = \"3.6 * 24 * wind_speed\", take = \"mean\", hours = 24 }";
    Read::indexed(mean, &records, "").has(&[("x", "- - - - - - - 345.6 -")]);
    let sum = "window.value = { of = \"3.6 * wind_speed * interval_hours\", take = \"sum\", hours = 24 }";
    let read = Read::indexed(sum, &records, "");
    assert_eq!(read.cells("x").split(' ').nth(7), Some("345.6"));
    assert!(!read.station["warnings"].to_string().contains("not an hour apart"));
}

#[test]
fn a_sum_keeps_its_meaning_and_warns() {
    let read = Read::of("~/authoring/3-hourly.csv --index ~/authoring/wind-run.toml");
    assert_eq!(read.cells("wind-run").split(' ').nth(7), Some("115.2"));
    read.warns(&["do not cover its hours", "(8 records)", "not an hour apart"]);
}

#[test]
fn running_sums_and_runs_need_their_beginning() {
    let body = r#"record = ["run"]
window.value = { of = "wind_speed", take = "running-sum", reset = "hour in [2, 9]" }
window.run = { of = "wind_speed > 2", take = "run-length" }"#;
    Read::indexed(body, with_a_gap(), "").has(&[("x", "- 4 12 - - - 6 8"), ("run", "0 1 2 0 1 - - 0")]);
}

#[test]
fn a_days_sum_and_mean_need_the_whole_day() {
    let body = r#"record = ["total", "most"]
window.value = { of = "wind_speed", take = "day-mean" }
window.total = { of = "wind_speed * interval_hours", take = "day-sum" }
window.most = { of = "wind_speed", take = "day-mean", coverage = 0.75 }"#;
    let winds = winds_at(&[(2, "1"), (8, "2"), (14, "3"), (20, "6"), (26, "1"), (38, "3"), (44, "2")]);
    Read::indexed(body, winds, "").has(&[
        ("x", "3 3 3 3 - - -"),
        ("total", "72 72 72 72 - - -"),
        ("most", "3 3 3 3 2 2 2"),
    ]);
}

#[test]
fn no_other_day_or_record_stands_in_for_an_absent_one() {
    Read::of("~/authoring/three-days.csv --index ~/authoring/yesterday.toml").has(&[
        ("yesterday", "- 1 - 9 9"),
        ("tomorrow", "2 - 10 - -"),
        ("last", "1 2 9 - -"),
    ]);
}

#[test]
fn examples_and_explanations_show_a_memory() {
    let examples =
        "\n[[example]]\nrecords.wind_speed = [2, 4, nan]\nexpect = { value = [2, 3, nan], before = 3 }
[[example]]\ngiven = { before = 1, wind_speed = 5 }\nexpect.value = 3";
    let folder = Folder::with("x.toml", index(SMOOTHED) + examples);
    has(&folder.run("test x.toml").ok().out, &["2 ok, 0 wrong"]);
    folder.write("in", with_a_gap());
    let lines = folder.run("run in --index x.toml --explain 2021-01-01T03:00").ok().out;
    has(&lines, &["before = 3 ", "x = 5.5 "]);
    folder.write("x.toml", index(SMOOTHED) + examples.replace("[2, 3, nan]", "[2, 4, nan]").as_str());
    assert_eq!(folder.run("test x.toml").code, Some(1));
}

#[test]
fn a_days_heat_is_one_window() {
    has(&Folder::new().run(&spelt_out("check ~/authoring/previous.toml")).ok().out, &["ok "]);
}

#[test]
fn the_tutorials_slab_is_the_same_for_any_threads_and_batches() {
    let page = text_of(root().join("docs/tutorials/slab.md"));
    let slab = page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(slab.lines().count() < 30);
    let mut engine = Engine::new();
    engine.add_definition("slab.toml", slab).unwrap();
    let mut options = Options::default();
    options.mixing_height = Some("slab".into());
    let columns = ["time", "wind_speed", "solar_radiation"];
    let analysis = engine.analysis(&options, &columns).unwrap();

    let mut random = Random(7);
    let times: Vec<f64> = (0..20_000).map(|hour| f64::from(hour) * 3600.0).collect();
    let mut sunshine = Vec::new();
    let mut expected: Vec<f64> = Vec::new();
    for hour in 0..times.len() {
        let sun = if (7..=18).contains(&(hour % 24)) { 1.0 + 800.0 * random.next() } else { 0.0 };
        expected.push(if sun > 0.0 { (expected[hour - 1].powi(2) + 504.0 * sun).sqrt() } else { 100.0 });
        sunshine.push(sun);
    }
    let heights = |threads: usize, length: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut summary = analysis.summary();
        let mut heights = Vec::new();
        for (times, sunshine) in times.chunks(length).zip(sunshine.chunks(length)) {
            let batch = [times, &vec![2.0; times.len()], sunshine];
            let records = pool.install(|| analysis.feed_records(&mut summary, &batch)).unwrap();
            heights.extend(&records.get("mixing_height").unwrap().values);
        }
        heights
    };
    let whole: Vec<f64> = heights(1, times.len());
    for (height, expected) in whole.iter().zip(expected) {
        near(*height, expected, 1e-9);
    }
    for (threads, length) in [(4, times.len()), (3, 513), (2, 7)] {
        assert!(heights(threads, length) == whole, "{threads} threads, batches of {length}");
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn no_window_depends_on_the_batches_or_on_being_stored(seed: u64, length in 1..40_usize) {
        let body = r#"record = ["mean", "total", "run", "lag"]
window.mean = { of = "value", take = "mean", hours = 4.5, coverage = 0.6 }
window.total = { of = "wind_speed * interval_hours", take = "running-sum", reset = "hour == 3" }
window.run = { of = "round(wind_speed / 3)", take = "run-length" }
window.lag = { of = "wind_speed", take = "previous", hours = 3 }
"#;
        let mut engine = Engine::new();
        engine.add_definition("x.toml", &index(&format!("{body}{SMOOTHED}"))).unwrap();
        let mut options = Options::default();
        options.indices = vec!["x".into()];
        let analysis = engine.analysis(&options, &["time", "wind_dir", "wind_speed"]).unwrap();
        let mut random = Random(seed);
        let times: Vec<f64> = (0..120).filter(|_| random.next() > 0.1).map(|hour| f64::from(hour) * 3600.0).collect();
        let speeds: Vec<f64> = times.iter().map(|_| if random.next() < 0.05 { f64::NAN } else { random.weibull(2.0, 3.0) }).collect();
        let in_batches = |length: usize| {
            let mut summary = analysis.summary();
            let mut rows = Vec::new();
            for (times, speeds) in times.chunks(length).zip(speeds.chunks(length)) {
                let records = analysis.feed_records(&mut summary, &[times, &vec![90.0; times.len()], speeds]).unwrap();
                rows.extend((0..times.len()).map(|row| format!("{:?}", ["x", "mean", "total", "run", "lag"].map(|name| records.get(name).unwrap().values[row]))));
                summary = Summary::from_json(&summary.to_json()).unwrap();
            }
            rows
        };
        prop_assert_eq!(in_batches(length), in_batches(times.len()));
    }
}
