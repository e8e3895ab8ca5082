//! Installing outside the checkout. Each test builds the project again, so only `.ci/release` runs them.

use crate::support::*;
use serde_json::Value;

/// Makes `$SCRATCH/source` a git repository of the project as it stands. Builds from it share their dependencies
/// with one another. They cannot with the checkout: a plugin's file name has no hash, so they would overwrite its own.
const SOURCE: &str = r#"export CARGO_BUILD_BUILD_DIR="$ROOT/target/installs" CARGO_TARGET_DIR="$SCRATCH/target"
    mkdir "$SCRATCH/source"
    git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$SCRATCH/source"
    cd "$SCRATCH/source"
    git init --quiet && git add . && git -c user.name=test -c user.email=test@localhost commit --quiet -m test
    cd ..
    cp source/examples/greensboro-tmy3.csv ."#;

/// Puts counts in place of the sentences, which name the caller's own options and so differ between languages.
fn without_wording(mut station: Value) -> Value {
    assert!(station["warning_codes"].is_array());
    for key in ["warnings", "notes"] {
        station[key] = station[key].as_array().unwrap().len().into();
    }
    for skipped in station["skipped"].as_array_mut().unwrap() {
        skipped["reason"].take();
    }
    station
}

/// Runs a script that ends by printing the summary of the example year, which must be the checkout's.
fn installs(script: &str) {
    let folder = Folder::new();
    let printed = folder
        .in_checkout(&format!("{SOURCE}\nRUN='run greensboro-tmy3.csv {GREENSBORO} --json'\n{script}"))
        .ok()
        .out;
    let mut summary: Value = serde_json::from_str(&printed).unwrap();
    let expected = folder.station(&format!("greensboro-tmy3.csv {GREENSBORO}"));
    assert_eq!(without_wording(summary["stations"][0].take()), without_wording(expected));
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
        r#"(cd source && cargo package --quiet --no-verify --workspace --exclude pasquill-python --exclude wind-power --exclude pasquill-fuzz --target-dir ../packed)
        rm -rf source
        mkdir crates
        # A package's files all have one old time, by which cargo would take an earlier build for theirs.
        for crate in packed/package/*.crate; do tar -xmzf "$crate" -C crates; done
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
    env/bin/pasquill $RUN > command.json
    ! env/bin/pasquill run absent.csv 2> /dev/null || exit 1
    env/bin/python -c 'import json, pasquill
summary = pasquill.run("greensboro-tmy3.csv", latitude=36.1, longitude=-79.95, utc_offset=-5).summary
assert summary["stations"][0]["joint_frequency"] == json.load(open("command.json"))["stations"][0]["joint_frequency"]
print(json.dumps(summary))'"#;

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
