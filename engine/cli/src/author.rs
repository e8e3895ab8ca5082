//! The commands for those who write definitions.

use crate::definitions;
use crate::language::chosen;
use crate::terminal::{print, print_json, say, warn_of};
use pasquill::{Engine, Error, Options, Result};
use pasquill_analysis::authoring::{ExampleRun, TableCoverage};
use pasquill_base::{Fault, Notice, Raise, notice};

pub fn list(engine: &Engine, kind: Option<&str>, json: bool) -> Result<()> {
    let kind = kind.map(definitions::kind).transpose()?;
    let mut entries = definitions::list(engine);
    entries.retain(|entry| kind.is_none_or(|kind| entry.kind == kind));
    if json {
        return print_json(&entries);
    }
    let width = entries.iter().map(|entry| entry.name.chars().count()).max().unwrap_or_default();
    let mut groups = Vec::new();
    for group in entries.chunk_by(|a, b| a.kind == b.kind) {
        let mut text = format!("{}\n", group[0].kind.name());
        for entry in group {
            let own = if entry.shipped { String::new() } else { format!("  [{}]", entry.path) };
            text += &format!(
                "  {:width$}  {}{own}\n",
                entry.name,
                chosen().message(&entry.title).replace(char::is_control, " ")
            );
        }
        groups.push(text);
    }
    print(&groups.join("\n"))
}

pub fn new(kind: &str, name: &str) -> Result<()> {
    print(&format!("{}\n", definitions::new(definitions::kind(kind)?, name)?.display()))
}

/// Says each fault once, though several files may build on the one that has it. Whether there were none.
fn report(faults: Vec<Fault>) -> bool {
    let Err(all) = Error::unless_empty(faults) else { return true };
    let count = all.diagnostics().len();
    let total = if count == 1 { notice!(one_fault) } else { notice!(fault_count, count) };
    say(&format!("{}\n\n{}", chosen().error(&all), chosen().notice(&total)));
    false
}

pub fn check(
    mut engine: Engine,
    paths: &[String],
    scheme: Option<String>,
    region: Option<String>,
) -> Result<bool> {
    let mut options = Options::default();
    options.scheme = scheme;
    options.region = region;
    let mut faults = Vec::new();
    for file in definitions::files(&mut engine, paths)? {
        let checked = match definitions::check(&engine, &file, &options) {
            Ok(checked) => checked,
            Err(error) => {
                faults.extend(error.faults());
                continue;
            }
        };
        print(&format!("ok  {}\n", file.path))?;
        for remark in &checked.remarks {
            print(&format!("    {}\n", chosen().notice(remark)))?;
        }
        for warning in &checked.warnings {
            warn_of(warning);
        }
    }
    Ok(report(faults))
}

fn in_words(notice: Notice) -> String {
    chosen().with_names_kept(&notice)
}

fn coverage_lines(TableCoverage { name, cells, unreached }: &TableCoverage) -> String {
    let reached = cells - unreached.len();
    let mut text = format!("  {}\n", in_words(notice!(cells_reached, name, reached, cells)));
    for row in unreached.chunk_by(|a, b| a.line() == b.line()) {
        let mut shown = Vec::new();
        for cell in row {
            shown.push(in_words(notice!(cell_in_column, cell = cell.text(), column = cell.column())));
        }
        let place = row[0].to_string();
        text += &format!("    {}\n", in_words(notice!(cells_not_reached, place, cells = shown.join(", "))));
    }
    text
}

fn passes(example: &ExampleRun) -> bool {
    example.expectations.iter().all(|expectation| expectation.passed)
}

fn example_lines(example: &ExampleRun) -> String {
    let source = example.source.as_ref().map(|source| format!("  ({source})")).unwrap_or_default();
    let mut text = format!("  {} {}{source}\n", if passes(example) { "ok  " } else { "FAIL" }, example.at);
    for expectation in &example.expectations {
        let actual = match &expectation.actual {
            Ok(value) => value.to_string(),
            Err(why) => in_words(notice!(gives_nothing, why)),
        };
        let mark = if expectation.passed { "" } else { "  <--" };
        let expected = expectation.expected.to_string();
        let outcome = in_words(notice!(expected_and_actual, name = expectation.name, expected, actual));
        text += &format!("       {outcome}{mark}\n");
    }
    text
}

pub fn test(mut engine: Engine, paths: &[String]) -> Result<bool> {
    let mut faults = Vec::new();
    let mut examples = Vec::new();
    for file in definitions::files(&mut engine, paths)? {
        match definitions::test(&engine, &file) {
            Ok(Some(tested)) => {
                let mut text = if tested.examples.is_empty() {
                    in_words(notice!(has_no_examples, path = file.path))
                } else {
                    file.path.clone()
                };
                text += "\n";
                text.extend(tested.examples.iter().map(example_lines));
                text.extend(tested.tables.iter().map(coverage_lines));
                print(&text)?;
                examples.extend(tested.examples);
            }
            Ok(None) => {}
            Err(error) => faults.extend(error.faults()),
        }
    }
    let wrong = examples.iter().filter(|example| !passes(example)).count();
    let right = examples.len() - wrong;
    print(&format!("{}\n", in_words(notice!(examples_are, right, wrong))))?;
    Ok(report(faults) && wrong == 0)
}
