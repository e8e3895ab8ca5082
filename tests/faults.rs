//! Each file in `faults/` has a snapshot of what `check` says of it.

use crate::support::*;

#[test]
fn faults_are_shown_with_file_line_and_hint() {
    for entry in std::fs::read_dir(root().join("tests/faults"))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        let name = entry.file_name().into_string().unwrap();
        let folder = Folder::with(&name, std::fs::read(entry.path()).unwrap());
        let said = folder.run(&format!("check {name}")).refused(&[&format!("{name}:")]).err;
        insta::with_settings!({ snapshot_path => root().join("tests/faults/said"), prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, said);
        });
    }
}

#[test]
fn run_and_eval_say_what_check_says() {
    let folder = Folder::with("in.csv", csv(&weather(5, 1)));
    let checked = folder.run("check @/tests/faults/many.toml").refused(&["9 faults"]).err;
    for command in [
        format!("run in.csv {BEIJING} --scheme @/tests/faults/many.toml"),
        "eval @/tests/faults/many.toml wind_speed=1".into(),
    ] {
        assert_eq!(folder.run(&command).refused(&[]).err + "\n9 faults\n", checked);
    }
}
