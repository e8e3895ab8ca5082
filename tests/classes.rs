//! Schemes whose classes are not Pasquill's.

use crate::support::*;

const NIGHT: &str = "~/authoring/night.csv SITE 36.1 -79.95 -5";

/// One scheme, with these names for its classes from stable to unstable.
fn scheme([stable, neutral, unstable]: [&str; 3], letters: &str) -> String {
    format!(
        r#"format = 1
kind = "stability"
classes = ["{stable}", "{neutral}", "{unstable}"]
{letters}
formula.stability = 'if wind_speed >= 4 {{ "{neutral}" }} else if is_day {{ "{unstable}" }} else {{ "{stable}" }}'"#
    )
}

fn twins() -> Folder {
    let folder = Folder::with("in.csv", csv(&weather(24 * 20, 6)[1..=24 * 19]));
    folder.write("usual.toml", scheme(["F", "C-D", "A"], ""));
    folder.write(
        "roman.toml",
        scheme(["I", "III/1", "V"], r#"pasquill = { I = "F", "III/1" = "C-D", V = "A" }"#),
    );
    folder.write("mixed.toml", scheme(["A", "B", "D"], r#"pasquill = { A = "F", B = "C-D", D = "A" }"#));
    folder.write("bare.toml", scheme(["I", "III/1", "V"], ""));
    folder.write(
        "heights.csv",
        table("date,morning,afternoon", (1..=20).map(|day| format!("2021-01-{day:02},200,900"))),
    );
    folder
}

#[test]
fn every_method_and_export_goes_by_the_letters() {
    let folder = twins();
    for method in [
        "--region cn-north",
        "--mixing-height nozaki --wind-height 30",
        "--twice-daily heights.csv --from 2021-01-02",
    ] {
        let results = |scheme: &str| {
            let flags = format!(
                "{BEIJING} --scheme {scheme}.toml {method} --stack-height 50 --export isc --export star"
            );
            let station = folder.station(&format!("in.csv {flags} --out out"));
            let parts = [&station["mixing_height"]["mean"], &station["indices"], &station["dilution"]];
            (parts.map(numbers), folder.read("out/isc.met"), folder.read("out/star.sta"))
        };
        let usual = results("usual");
        assert!(usual.0.iter().all(|numbers| !numbers.is_empty()));
        assert!(results("roman") == usual && results("mixed") == usual, "{method}");
    }
}

#[test]
fn schemes_are_compared_by_their_letters() {
    let folder = twins();
    let schemes = "--scheme usual.toml --scheme roman.toml --scheme mixed.toml";
    let compared = folder.json(&format!("compare in.csv {BEIJING} {schemes}"));
    for pair in compared["stations"][0]["agreement"].as_array().unwrap() {
        assert_eq!(pair["same"], 1.0);
    }
    has(
        &folder.run(&format!("compare in.csv {BEIJING} --scheme usual.toml --scheme bare.toml")).ok().err,
        &["no Pasquill letter"],
    );
}

#[test]
fn classes_without_letters_are_refused_with_the_line_to_write() {
    let folder = twins();
    for flags in ["--mixing-height nozaki", "--stack-height 50", "--export star --out out"] {
        folder.run(&format!("run in.csv {BEIJING} --scheme bare.toml {flags}")).refused(&["as in pasquill."]);
    }
    for (letters, said) in [
        (r#"{ I = "F", V = "A" }"#, "III/1 has no Pasquill letter"),
        (r#"{ I = "H", "III/1" = "D", V = "A" }"#, "`H` is not a Pasquill letter"),
        (r#"{ I = "F", "III/1" = "D", V = "A", II = "E" }"#, "`II`"),
    ] {
        folder.write("s.toml", scheme(["I", "III/1", "V"], &format!("pasquill = {letters}")));
        folder.run("check s.toml").refused(&[said, "s.toml:4"]);
    }
    folder.write("x.toml", index("formula.value = 'stability == \"F\"'"));
    folder
        .run(&format!("run in.csv {BEIJING} --scheme roman.toml --index x.toml"))
        .refused(&["`pasquill_letter`"]);
}

#[test]
fn a_schemes_own_coefficient_class_wins() {
    // 0.70 √(4.1 / 8.59e-5), which is class F's.
    for scheme in ["own-letters", "roman"] {
        let read = Read::of(&format!(
            "{NIGHT} --scheme ~/authoring/{scheme}.toml --mixing-height regional --region cn-north"
        ));
        near(read.station["mixing_height"]["mean"].clone(), 152.9, 0.05);
    }
}

#[test]
fn run_takes_the_model_that_check_takes() {
    let files = "--scheme ~/authoring/roman.toml";
    Folder::new().run(&spelt_out(&format!("check ~/authoring/roman-plume.toml {files}"))).ok();
    let read = Read::of(&format!(
        "{NIGHT} {files} --model ~/authoring/roman-plume.toml --stack-height 50 --distances 1000"
    ));
    let sigma = 0.241 * 1000_f64.powf(0.9);
    let expected = (2.0 / std::f64::consts::PI).sqrt() * (-1250.0 / (sigma * sigma)).exp()
        / (sigma * 4.1 * 5_f64.powf(0.2) * 1000.0 * std::f64::consts::PI / 8.0);
    near(sum(&read.station["dilution"]["chi_over_q"]), expected, 1e-15);
}

#[test]
fn a_pack_is_checked_with_its_own_scheme() {
    let folder = Folder::new();
    for name in ["roman-plume.toml", "roman.toml"] {
        folder.write(
            &format!("pack/{name}"),
            std::fs::read(root().join("tests/faults/authoring").join(name)).unwrap(),
        );
    }
    has(&folder.run("check pack").ok().out, &["checked with the classes of roman"]);
    folder.run("check pack/roman-plume.toml").refused(&["no key `A`"]);
}

#[test]
fn a_step_that_only_the_scheme_sees_is_noted() {
    let folder = twins();
    folder.write("s.toml", scheme(["F", "D", "A"], "formula.is_day = \"solar_elevation > 10\""));
    has(
        &folder.station(&format!("in.csv {BEIJING} --scheme s.toml"))["notes"].to_string(),
        &["`is_day` of s holds for the scheme alone"],
    );
}

#[test]
fn a_class_moves_along_its_list_and_stays_at_the_end() {
    let scheme = r#"format = 1
kind = "stability"
classes = ["I", "II", "III"]
formula.stability = "shift_class(base, correction)"
table.base = { by = ["wind_speed"], rows = [["<2", "I"], [">=2", "III"]] }
table.correction = { by = ["hour"], rows = [["<3", 1], [">=3", -2]] }"#;
    let folder = Folder::with("in", winds_at(&[(1, "1"), (2, "3"), (3, "1"), (4, "3")]));
    folder.write("s.toml", scheme);
    folder.write("half.toml", scheme.replace("-2", "0.5"));
    folder.run("check half.toml").refused(&["whole number of places"]);
    Read::within(folder, "in --scheme s.toml").has(&[("stability", "II III I I")]);
}
