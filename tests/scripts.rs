//! Rhai: its traps, its sandbox, and the compiler against the interpreter.

use crate::support::*;
use pasquill::{Engine, Options, Value};

/// The same script with a loop at the start of each function whose name begins so. Only the interpreter runs loops.
fn with_loops(script: &str, beginning: &str) -> String {
    let mut changed = String::new();
    for line in script.lines() {
        if line.starts_with(&format!("fn {beginning}")) {
            changed += &line.replacen('{', "{ for nothing in 0..1 {} ;", 1);
        } else {
            changed += line;
        }
        changed.push('\n');
    }
    changed
}

/// One that compiles `s`, and one that interprets it.
fn engines(script: &str) -> [Engine; 2] {
    [script.to_owned(), with_loops(script, "value")].map(|text| {
        let mut engine = Engine::new();
        engine.add_definition("s.rhai", &text).unwrap();
        engine
    })
}

#[test]
fn arithmetic_is_what_a_scientist_expects() {
    let cases = [
        ("1 / 3", 1.0 / 3.0),
        ("let n = 1; n /= 4; n", 0.25),
        ("sqrt(4) + 2 ** -1", 2.5),
        ("10 ** 20", 1e20),
        ("9223372036854775807 * 2", 2.0 * i64::MAX as f64),
        ("-(x ** 2) + (-x) ** 2 + 1", 1.0),
        ("if 1e-20 > 0 && 0.1 + 0.2 != 0.3 { 1 } else { 0 }", 1.0),
        ("if x / 2 in 1..2 && x in 1..=3 && !(x in 1..3) { 1 } else { 0 }", 1.0),
        ("[10, 20, 30][x / 3 + 1]", 30.0),
        ("switch x { 3.0 => 1, _ => 0 }", 1.0),
        ("switch x / 2 { 0..1 => 1, 1..2 => 2, _ => 3 }", 2.0),
        ("let class = \"D\"; switch class { 'D' => 1, _ => 0 }", 1.0),
        ("(if x > 1 { 2 } else { 3 }) + 10 - x ** 2", 3.0),
        ("let all = [2.5, 1, x]; all.sort(); all[0]", 1.0),
        ("log(8, 2) + log10(100) + ln(1) + round(2.5) + x.abs()", 11.0),
        ("weibull::cdf(x, 1, x)", 1.0 - (-1.0_f64).exp()),
        ("K * global::K + twice(x)", 10.0),
        ("1 / (x - 3)", f64::NAN),
        ("if sqrt(-x) > 0 { 1 } else { 2 }", f64::NAN),
        ("let unused = ln(x - 3); 5", f64::NAN),
        ("if x > 5 { 1 }", f64::NAN),
    ];
    for (body, expected) in cases {
        for engine in engines(&format!("const K = 2;\nfn twice(y) {{ K * y }}\nfn value(x) {{ {body} }}")) {
            let point = engine
                .evaluate("s", &[("x", Value::from(3.0))], &Options::default())
                .unwrap_or_else(|error| panic!("{body}\n{error}"));
            let value = point.get("value").unwrap().as_number();
            assert!(
                value.map_or(expected.is_nan(), |value| (value - expected).abs() <= 1e-14 * expected.abs()),
                "{body} gave {value:?}"
            );
        }
    }
}

#[test]
fn what_would_give_another_number_than_it_reads_as_is_refused_on_loading() {
    for (body, why) in [
        ("if x < 0.5 { return 0; }\n-(x - 1) ** 2", "`-x ** y`"),
        ("switch stability { \"D\" => -x ** 2, _ => 0 }", "`-x ** y`"),
        ("1 + /* less */ -x ** 2", "`-x ** y`"),
        ("if x > 1 { 2 } else { 3 } + 10", "is lost"),
        ("for i in 0..2 { if x < 1 { 0 } x += 1; } x", "is lost"),
        ("let all = [2.5, 2.1, x]; all.sort(|a, b| a - b); all[0]", "misorders"),
        ("if x in [1..5] { 1 } else { 0 }", "holds a range"),
        ("switch stability { \"A\" | \"d\" => 1, _ => 0 }", "never `d`"),
        ("switch stability { \"A\" => { 1 } 4 => 2, _ => 0 }", "compares a label with a number"),
        ("for i in 0..2 {} if stability in [\"E\", \"f\"] { 1 } else { 0 }", "never `f`"),
    ] {
        Folder::with("s.rhai", format!("fn value(x, stability) {{ {body} }}"))
            .run("check s.rhai")
            .refused(&["s.rhai:", why]);
    }
}

/// Random functions of the subset that is compiled.
struct Writer(Random);

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.below(choices.len())]
    }

    fn number(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.pick(&["x", "y", "a", "b", "month", "0", "1", "2", "0.5", "(-3)", "7.25"]).into();
        };
        match self.0.below(7) {
            0..3 => format!(
                "({} {} {})",
                self.number(depth),
                self.pick(&["+", "-", "*", "/", "%"]),
                self.number(depth)
            ),
            3 => format!(
                "{}({})",
                self.pick(&["sqrt", "abs", "ln", "round", "floor", "sin", "sign", "-", "helper"]),
                self.number(depth)
            ),
            4 => format!(
                "{}({}, {})",
                self.pick(&["min", "max", "atan", "pow", "hypot"]),
                self.number(depth),
                self.number(0)
            ),
            5 => format!(
                "(if {} {{ {} }} else {{ {} }})",
                self.condition(depth),
                self.number(depth),
                self.number(depth)
            ),
            _ => self.number(0),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.0.below(if depth == 0 { 2 } else { 6 }) {
            0 | 1 => format!(
                "{} {} {}",
                self.number(depth),
                self.pick(&["<", "<=", ">", ">=", "==", "!="]),
                self.number(depth)
            ),
            2 => format!("!({})", self.condition(depth - 1)),
            5 => format!("{} in {}", self.number(depth), self.pick(&["0..2", "1..=2"])),
            _ => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["&&", "||"]),
                self.condition(depth - 1)
            ),
        }
    }

    fn statements(&mut self, depth: usize) -> String {
        let statement = |_| match self.0.below(if depth == 0 { 2 } else { 5 }) {
            0 => format!("let {} = {}; ", self.pick(&["a", "b", "unused"]), self.number(2)),
            1 => format!(
                "{} {} {}; ",
                self.pick(&["a", "b"]),
                self.pick(&["=", "+=", "*=", "/="]),
                self.number(1)
            ),
            2 => format!("if {} {{ {}return {}; }} ", self.condition(1), self.statements(0), self.number(1)),
            _ => format!(
                "if {} {{ {}}} else {{ {}}} ",
                self.condition(1),
                self.statements(depth - 1),
                self.statements(depth - 1)
            ),
        };
        (0..2).map(statement).collect()
    }
}

#[test]
fn compiled_scripts_equal_the_interpreter() {
    let mut writer = Writer(Random(11));
    let values = [0.0, 1.0, -1.0, 2.0, 0.5, 2.5, -7.25, 30.0, f64::NAN];
    let (xs, ys): (Vec<f64>, Vec<f64>) = values.iter().flat_map(|x| values.map(|y| (*x, y))).unzip();
    let months: Vec<f64> = (0..xs.len()).map(|row| (row % 12 + 1) as f64).collect();
    let (folder, mut defined) = (Folder::new(), 0);
    for number in 0..300 {
        let script = format!(
            "fn helper(z) {{ if z < 1 {{ return 1; }} 4 / (z - 2) }}\nfn value(x, y, month) {{ let a = x; let b = 1; {}{} }}",
            writer.statements(2),
            writer.number(3)
        );
        let [compiled, interpreted] = engines(&script).map(|engine| {
            let plan = engine
                .compile("s", &Options::default(), &["x", "y", "month"])
                .unwrap_or_else(|error| panic!("{script}\n{error}"));
            plan.evaluate(&[&xs, &ys, &months], &["value"]).unwrap().columns.remove(0).values
        });
        for (row, (a, b)) in compiled.iter().zip(&interpreted).enumerate() {
            assert!(
                a == b || a.is_nan() && b.is_nan(),
                "{script}\nx = {}, y = {}, month = {}: compiled {a}, interpreted {b}",
                xs[row],
                ys[row],
                months[row]
            );
        }
        defined += compiled.iter().filter(|value| !value.is_nan()).count();
        folder.write(&format!("looped{number}.rhai"), with_loops(&script, "value"));
        folder.write(&format!("s{number}.rhai"), script);
    }
    assert!(defined > 5_000);
    assert_eq!(folder.run("check .").ok().out.matches("is compiled to column operations").count(), 300);
}

#[test]
fn grey_cluster_is_the_same_both_ways() {
    let hours = weather(600, 12);
    let columns = [
        |hour: &Hour| 1_609_459_200.0 + 3600.0 * 13.0 * hour.index as f64,
        |hour: &Hour| hour.speed,
        |hour: &Hour| hour.total,
    ]
    .map(|f| hours.iter().map(f).collect::<Vec<f64>>());
    let text = |name: &str| std::fs::read_to_string(root().join("schemes/stability").join(name)).unwrap();
    let folder = Folder::with("grey-cluster.toml", text("grey-cluster.toml"));
    folder.write("grey-shapes.rhai", with_loops(&text("grey-shapes.rhai"), ""));
    assert!(!folder.run("check grey-cluster.toml").ok().out.contains("is compiled to column operations"));
    let mut looped = Engine::new();
    looped.add_pack(folder.path("")).unwrap();
    let [compiled, interpreted] = [Engine::new(), looped].map(|engine| {
        let plan = engine
            .compile("grey-cluster", &Options::at(32.0, 119.0, 8.0), &["time", "wind_speed", "total_cloud"])
            .unwrap();
        plan.evaluate(
            &columns.each_ref().map(Vec::as_slice),
            &["stability", "coefficient_b", "coefficient_d"],
        )
        .unwrap()
    });
    assert_eq!(compiled, interpreted);
}

#[test]
fn scripts_use_columns_parameters_tables_and_imports() {
    let folder = Folder::with(
        "in.csv",
        "time,wind_dir,wind_speed,total_cloud,low_cloud,PM2.5 (µg/m³)\n2021-06-01 12:00,90,4,10,10,50\n2021-06-01 13:00,90,4,10,10,NA\n2021-06-01 14:00,90,4,10,10,0\n",
    );
    folder
        .write("pack/lib/units.rhai", "const PER = 10;\nfn inner(x) { x / PER }\nfn scaled(x) { inner(x) }");
    let body = "units::scaled(100 / pm2_5) + mixing_coefficient[stability] + radiation_class + calm";
    folder.write("pack/fast.rhai", format!("import \"lib/units\" as units;\nfn value(pm2_5, mixing_coefficient, coefficient_class, radiation_class, calm) {{ {} }}", body.replace("stability", "coefficient_class")));
    folder.write("pack/slow.rhai", format!("import \"lib/units\" as units;\nfn value(pm2_5, mixing_coefficient, stability, radiation_class, calm) {{ for i in 0..1 {{}} {body} }}"));
    let station =
        folder.station(&format!("in.csv {BEIJING} --region cn-north --pack pack --index fast --index slow"));
    for name in ["fast", "slow"] {
        near(station["indices"][name]["by_sector"][4].clone(), 0.2 + 0.019 + 0.3, 1e-12);
        assert_eq!(
            station["indices"][name]["missing"],
            serde_json::json!({"missing pm2_5": 1, "value is not a finite number": 1})
        );
    }
    has(
        &folder.run("check pack --region cn-north").ok().out,
        &[
            "`value` is compiled to column operations",
            "runs in the interpreter: it has a loop",
            "`pm2_5` is no known quantity",
        ],
    );
}

#[test]
fn runaway_and_prying_scripts_end_in_an_error() {
    let folder = Folder::with("in.csv", csv(&weather(5000, 13)));
    folder.write("secret.rhai", "fn number() { 1 }");
    let absolute = format!(
        "import {:?} as s;\nfn value() {{ s::number() }}",
        folder.path("secret").display().to_string()
    );
    let doubling = format!("fn value(wind_speed) {{ let a = [1]; {} 1 }}", "a = [a, a];".repeat(60));
    #[cfg_attr(not(unix), expect(unused_mut, reason = "the case of a link is for Unix"))]
    let mut cases = vec![
        (doubling.as_str(), "limit"),
        ("fn value(wind_speed) { loop {} }", "operations"),
        ("fn value(wind_speed) { loop { try { loop {} } catch {} } }", "operations"),
        ("fn value(wind_speed) { down(wind_speed) }\nfn down(x) { 1 + down(x) }", "nested calls"),
        ("fn value(wind_speed) { let text = \"x\"; loop { text += text; } }", "limit"),
        ("fn value(wind_speed) { let all = []; all.pad(2000000000, 0); 1 }", "limit"),
        ("const K = { loop {} };\nfn value() { K }", "operations"),
        ("fn value(wind_speed) { eval(\"1\") }", "eval"),
        ("fn value(wind_speed) { sleep(100); 1 }", "unknown function `sleep`"),
        ("fn value(wind_speed) { open_file(\"in.csv\"); 1 }", "unknown function"),
        ("import \"../secret\" as s;\nfn value() { s::number() }", "outside the pack"),
        (&absolute, "outside the pack"),
        ("import \"s\" as s;\nfn value() { 1 }", "imports itself"),
        ("fn value(wind_speed) { for i in 0..1 {} wind_speed > \"2\" }", "expected a number"),
        ("fn value(wind_speed) { for i in 0..1 {} #{ a: 1 }.b }", "b"),
        ("fn value(wind_speed) { for i in 0..1 {} \"high\" }", "a number is needed"),
    ];
    #[cfg(unix)]
    {
        std::fs::create_dir(folder.path("pack")).unwrap();
        std::os::unix::fs::symlink(folder.path("secret.rhai"), folder.path("pack/link.rhai")).unwrap();
        cases.push(("import \"link\" as s;\nfn value() { s::number() }", "outside the pack"));
    }
    for (script, why) in cases {
        folder.write("pack/s.rhai", script);
        folder.run(&format!("run in.csv {BEIJING} --pack pack --index s")).refused(&["s.rhai:", why]);
    }
}
