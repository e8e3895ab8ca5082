//! What needs more than Rust: a browser, other languages, and installing outside the checkout.

use crate::support::*;

#[test]
#[ignore = "needs C, Fortran, Python and valgrind"]
fn every_language_gives_the_same_classes_and_heights() {
    let folder = Folder::new();
    let day = format!("@/examples/embed/day.csv {BEIJING} --scheme gb3840 --region cn-north");
    let mean = folder.station(&format!("{day} --out out"))["mixing_height"]["mean"].take();
    let printed = folder
        .in_checkout(
            r#"cargo build --quiet --release
            cargo run --quiet --example day
            cd "$SCRATCH"
            LIBRARY="-L$ROOT/target/release -Wl,-rpath,$ROOT/target/release -lpasquill_c"
            cc -std=c11 -Wall -Wextra -Werror -I"$ROOT/engine/capi/include" "$ROOT/examples/embed/day.c" $LIBRARY -o c
            valgrind --quiet --error-exitcode=9 --leak-check=full --show-leak-kinds=definite,indirect \
                --errors-for-leak-kinds=definite,indirect ./c
            gfortran -std=f2018 -Wall -Werror "$ROOT/engine/capi/include/pasquill.f90" "$ROOT/examples/embed/day.f90" \
                "$ROOT/target/release/libpasquill_c.a" -lpthread -ldl -lm -o fortran
            ./fortran
            python3 "$ROOT/examples/embed/day.py""#,
        )
        .ok()
        .out;
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!(lines, lines[..6].repeat(4));

    let (classes, heights): (Vec<&str>, Vec<f64>) = lines[..5]
        .iter()
        .map(|line| {
            line.split_once(' ').map(|(class, height)| (class, height.parse::<f64>().unwrap())).unwrap()
        })
        .unzip();
    // From the tables of GB/T 3840-91, by hand: at 08:00 the sun is at 34.7°, under the edge of 35°.
    // The last record has no cloud.
    assert_eq!((&classes[..], lines[5]), (&["F", "C", "A", "B-C", "D"][..], "missing"));
    assert_eq!(folder.column("out/records.csv", "stability")[..5], classes);
    for (written, height) in folder.column("out/records.csv", "mixing_height").iter().zip(&heights) {
        // The examples print six decimals.
        assert_eq!(format!("{:.6}", written.parse::<f64>().unwrap()), format!("{height:.6}"));
    }
    near(mean, heights.iter().sum::<f64>() / 5.0, 1e-6);
}

#[test]
#[ignore = "needs a C compiler"]
fn a_plugin_built_against_the_first_header_loads() {
    let folder = Folder::new();
    folder.shell(r#"cc -Wall -Wextra -Werror -shared -fPIC "$ROOT/examples/plugin-c/travel_time.c" -o libtravel_time.so"#).ok();
    let index = "@/examples/plugin-c/travel-time.toml --plugin ./libtravel_time.so";
    near(folder.json(&format!("eval {index} wind_speed=2"))["value"].take(), 25.0, 0.0);
    has(&folder.run(&format!("eval {index} wind_speed=0")).ok().err, &["no wind to carry the plume"]);
}

/// Reads a report in a frame of a phone's width, as a browser lays it out.
const PROBE: &str = r#"<iframe src="out/report.html" style="width:380px" onload="
  const page = this.contentDocument, all = (node, selector) => [...node.querySelectorAll(selector)];
  const tables = Object.fromEntries(all(page, '[data-table]').map(table =>
    [table.dataset.table, all(table, 'tbody tr').map(row => all(row, 'td').map(cell => parseFloat(cell.innerText)))]));
  const clipped = all(page, 'svg text').filter(text => {
    const [inner, outer] = [text, text.ownerSVGElement].map(node => node.getBoundingClientRect());
    return inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
  }).map(text => text.textContent);
  const { scrollWidth, clientWidth } = page.documentElement;
  const found = { tables, clipped, overflow: scrollWidth - clientWidth, charts: all(page, 'svg').length,
    outside: all(page, 'script, [src], link:not([href^=data])').length };
  document.body.textContent = '@@' + JSON.stringify(found) + '@@';
"></iframe>"#;

#[test]
#[ignore = "needs chromium"]
fn a_browser_shows_the_summarys_numbers_and_clips_nothing() {
    for language in ["en", "zh"] {
        let folder = Folder::with("probe.html", PROBE);
        let station = folder
            .station(&format!("@/examples/greensboro-tmy3.csv {GREENSBORO} --lang {language} --out out"));
        // Chromium will not start its sandbox as root.
        let page = folder.shell(
            r#"chromium --headless $([ "$(id -u)" = 0 ] && echo --no-sandbox) --user-data-dir=profile \
                --disable-background-networking --allow-file-access-from-files --dump-dom "file://$PWD/probe.html""#,
        );
        let found: serde_json::Value =
            serde_json::from_str(page.ok().out.split("@@").nth(1).unwrap()).unwrap();
        let shows = |table: &str, row: usize, expected: &serde_json::Value, rounding: f64| {
            let shown = found["tables"][table].as_array().unwrap().iter().rev().nth(row).unwrap();
            let expected = numbers(expected);
            assert!(expected.len() >= 6);
            expected
                .iter()
                .enumerate()
                .for_each(|(at, expected)| near(shown[at].clone(), *expected, rounding));
        };
        shows("wind_frequency", 0, &station["wind"]["frequency"], 0.005);
        shows("class_means", 2, &station["stability"]["counts"], 0.0);
        shows("height_by_month", 0, &station["mixing_height"]["by_month"], 0.5);
        assert_eq!(found["clipped"], serde_json::json!([]));
        assert_eq!((&found["overflow"], &found["outside"]), (&0.into(), &0.into()));
        assert_eq!(found["charts"], std::fs::read_dir(folder.path("out/charts")).unwrap().count());
    }
}

/// Makes `$SCRATCH/source` a git repository of the project as it stands. Builds from it share their dependencies
/// with one another. They cannot with the checkout: a plugin's file name has no hash, so they would overwrite its own.
const SOURCE: &str = r#"export CARGO_BUILD_BUILD_DIR="$ROOT/target/installs" CARGO_TARGET_DIR="$SCRATCH/target"
    mkdir "$SCRATCH/source"
    git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$SCRATCH/source"
    cd "$SCRATCH/source"
    git init --quiet && git add . && git -c user.name=test -c user.email=test@localhost commit --quiet -m test
    cd ..
    cp source/examples/greensboro-tmy3.csv ."#;

/// Runs a script that ends by printing the summary of the example year, which must be the checkout's.
fn installs(script: &str) {
    let folder = Folder::new();
    let printed = folder
        .in_checkout(&format!("{SOURCE}\nRUN='run greensboro-tmy3.csv {GREENSBORO} --json'\n{script}"))
        .ok()
        .out;
    let summary: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(summary["stations"][0], folder.station(&format!("greensboro-tmy3.csv {GREENSBORO}")));
}

#[test]
#[ignore = "builds the project again"]
fn cargo_installs_it_from_a_git_url() {
    installs(
        r#"cargo install --quiet --debug --locked --git "file://$PWD/source" --root . pasquill-cli
        rm -rf source
        bin/pasquill $RUN"#,
    );
}

#[test]
#[ignore = "builds the project again"]
fn cargo_installs_it_from_its_packaged_crates() {
    installs(
        r#"(cd source && cargo package --quiet --no-verify --workspace --exclude pasquill-python --exclude wind-power --target-dir ../packed)
        rm -rf source
        mkdir crates
        for crate in packed/package/*.crate; do tar -xzf "$crate" -C crates; done
        # Each crate stands in for its published self.
        echo '[patch.crates-io]' > patch.toml
        for crate in crates/*; do name=${crate#crates/}; echo "${name%-*} = { path = '$PWD/$crate' }" >> patch.toml; done
        cargo install --quiet --debug --config patch.toml --config 'profile.dev.opt-level=1' \
            --config 'profile.dev.package."*".debug=false' --path crates/pasquill-cli-* --root .
        bin/pasquill $RUN"#,
    );
}

#[test]
#[ignore = "builds the project again"]
fn a_new_crate_depends_on_the_library_by_its_git_url() {
    let script = r#"cargo new --quiet --vcs none model && cd model
        cargo add --quiet --git "file://$SCRATCH/source" pasquill
        cp ../source/examples/embed/day.rs src/main.rs
        cp ../source/Cargo.lock .
        cargo run --quiet
        cargo tree --prefix none"#;
    let printed = Folder::new().in_checkout(&format!("{SOURCE}\n{script}")).ok().out;
    has(&printed, &["\nB-C ", "\nrhai "]);
    assert!(["clap", "calamine", "resvg", "rust_xlsxwriter"].iter().all(|name| !printed.contains(name)));
}

const PYTHON: &str = r#"rm -rf source
    env/bin/python -c 'import json, pasquill
print(json.dumps(pasquill.run("greensboro-tmy3.csv", latitude=36.1, longitude=-79.95, utc_offset=-5).summary))'"#;

#[test]
#[ignore = "needs Python and maturin, and builds the project again"]
fn the_wheel_runs_in_a_clean_environment() {
    let install = r#"(cd source && maturin build --quiet --profile dev --out "$SCRATCH/wheels") >&2
        python3 -m venv env && env/bin/pip install --quiet wheels/*abi3*.whl"#;
    installs(&format!("{install}\n{PYTHON}"));
}

#[test]
#[ignore = "needs Python, and builds the project again"]
fn pip_installs_it_from_a_git_url() {
    let install = r#"python3 -m venv env
        MATURIN_PEP517_ARGS='--profile dev' env/bin/pip install --quiet "git+file://$PWD/source""#;
    installs(&format!("{install}\n{PYTHON}"));
}
