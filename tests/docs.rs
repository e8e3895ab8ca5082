//! Runs the commands that the README and the docs show.
//!
//! Each page's `sh` blocks run in order, in a folder that holds a copy of `examples`. A comment on the line
//! before a block marks it:
//!
//! - `<!-- file: NAME -->`: the block is written to that file.
//! - `<!-- shows -->`: each line of the block is in what the last commands printed.
//! - `<!-- fails -->`: the commands must fail.
//! - `<!-- serves -->`: the command, with no browser opened, must serve the workbench.
//! - `<!-- from: PATH -->`: the block is part of that file of the project.
//! - `<!-- checkout -->`: the commands run in the checkout, and need more than the built program.
//! - `<!-- runs the tests -->`: the commands run this test, so they must be in `.ci/run` or be a script of `.ci`.
//!
//! Blocks that name `$REFERENCE` run only with the ignored tests of `.ci/run`, and those for the checkout with
//! those of `.ci/release`.

use crate::served::Served;
use crate::support::*;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
enum Needs {
    Nothing,
    Reference,
    Checkout,
}

fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let (folders, files): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_dir());
    let within = folders.into_iter().filter(|path| path.starts_with(root().join("docs")));
    let own = files.into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    own.chain(within.flat_map(|path| pages_in(&path))).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = [root(), root().join("examples")].into_iter().flat_map(|folder| pages_in(&folder));
    paths.map(|path| (path.clone(), text_of(path))).collect()
}

/// Each fenced block's mark, language and text.
fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let parts: Vec<&str> = page.split("\n```").collect();
    let pairs = parts.chunks_exact(2).map(|pair| {
        let before = pair[0].lines().last().unwrap_or_default();
        let (language, text) = pair[1].split_once('\n').unwrap();
        (
            before.strip_prefix("<!-- ").and_then(|mark| mark.strip_suffix(" -->")).unwrap_or_default(),
            language,
            text,
        )
    });
    pairs.collect()
}

fn needs(mark: &str, commands: &str) -> Needs {
    match mark {
        "checkout" => Needs::Checkout,
        _ if commands.contains("$REFERENCE") => Needs::Reference,
        _ => Needs::Nothing,
    }
}

fn serves(folder: &Folder, command: &str) {
    let served = Served::by(folder.command(command.strip_prefix("pasquill ").unwrap()));
    has(&served.get("").text(), &["<title>pasquill"]);
}

/// Runs the pages that have a block of this need, and returns how many such blocks ran.
fn run_pages(wanted: Needs) -> usize {
    let mut count = 0;
    for (path, page) in pages() {
        let all = blocks(&page);
        if wanted != Needs::Nothing && !all.iter().any(|(mark, _, text)| needs(mark, text) == wanted) {
            continue;
        }
        println!("{}", path.display());
        let (folder, mut printed) = (Folder::new(), None::<String>);
        folder.shell("cp -r \"$ROOT/examples\" .").ok();
        for (mark, language, text) in all {
            let read = |name: &str| std::fs::read_to_string(root().join(name)).unwrap();
            let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| *line != "…").collect();
            match (mark.split_once(": "), mark, language) {
                (Some(("file", name)), ..) => folder.write(name, format!("{text}\n")),
                (Some(("from", name)), ..) => has(&read(name), &lines),
                (_, "runs the tests", _) => has(&(read(".ci/run") + " .ci/run .ci/release"), &lines),
                (_, "serves", "sh") => serves(&folder, text),
                (_, "shows", _) => printed.iter().for_each(|printed| has(printed, &lines)),
                (_, _, "sh") if ![Needs::Nothing, wanted].contains(&needs(mark, text)) => printed = None,
                (_, "" | "fails" | "checkout", "sh") => {
                    let ran = if mark == "checkout" { folder.in_checkout(text) } else { folder.shell(text) };
                    assert_eq!(ran.code != Some(0), mark == "fails", "{text}\n{}\n{}", ran.out, ran.err);
                    printed = Some(ran.out + ran.err.as_str());
                    count += usize::from(needs(mark, text) == wanted);
                }
                _ => assert_eq!(mark, "", "an unknown mark"),
            }
        }
    }
    count
}

#[test]
#[cfg_attr(windows, ignore = "needs bash")]
fn the_commands_shown_work() {
    assert!(run_pages(Needs::Nothing) > 30);
}

#[test]
#[ignore = "needs the reference files"]
fn the_commands_shown_on_reference_files_work() {
    assert!(run_pages(Needs::Reference) > 5);
}

#[test]
#[ignore = "needs a release build, C, Fortran and Python"]
fn the_commands_shown_for_the_checkout_work() {
    assert!(run_pages(Needs::Checkout) > 3);
}

#[test]
fn the_release_checks_run_the_tests_that_the_others_leave() {
    let run = std::fs::read_to_string(root().join(".ci/run")).unwrap();
    let release = std::fs::read_to_string(root().join(".ci/release")).unwrap();
    for name in ["installs::", "wine::", "the_commands_shown_for_the_checkout_work"] {
        has(&run, &[&format!("--skip {name}")]);
        has(&release, &[&format!("cargo test -- --ignored {name}")]);
    }
    assert!(!run.contains("--release"));
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let prose: String = page.split("\n```").step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_there = link.starts_with("http") || path.parent().unwrap().join(link).exists();
            assert!(is_there, "{} links to {link}", path.display());
        }
    }
}
