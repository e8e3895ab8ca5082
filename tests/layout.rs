//! The shape of the sources: short files, no cycles between modules, and nothing public that is hidden.

use crate::support::*;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const MOST_LINES: usize = 500;

/// The names that lead from a crate's root to a module or an item.
type Route = Vec<String>;

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push(path);
        }
    }
    files
}

/// The text of each source in these folders of the project, by its path from the project's root.
fn sources(folders: &[&str]) -> BTreeMap<String, String> {
    let mut sources = BTreeMap::new();
    for folder in folders {
        for path in rust_files(&root().join(folder)) {
            let name = path.strip_prefix(root()).unwrap().display().to_string().replace('\\', "/");
            sources.insert(name, text_of(path));
        }
    }
    assert!(sources.len() > 10, "there are too few sources in {folders:?}");
    sources
}

/// What stands before the module of tests. A single item that is only for tests does not end it.
fn before_tests(source: &str) -> &str {
    const MARK: &str = "#[cfg(test)]\n";
    for (start, _) in source.match_indices(MARK) {
        let next_line = source[start + MARK.len()..].lines().next().unwrap_or_default();
        if next_line.contains("mod ") && next_line.ends_with('{') {
            return &source[..start];
        }
    }
    source
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the quoted text that `rest` starts with.
fn quoted_length(rest: &str, quote: u8) -> usize {
    let mut end = 1;
    while rest.as_bytes()[end] != quote {
        end += if rest.as_bytes()[end] == b'\\' { 2 } else { 1 };
    }
    end + 1
}

/// The length of the comment, literal, word or sign that `rest` starts with.
fn token_length(rest: &str) -> usize {
    let after_prefix = rest.strip_prefix("br").or(rest.strip_prefix('r')).unwrap_or_default();
    let after_hashes = after_prefix.trim_start_matches('#');
    let first = rest.chars().next().unwrap();
    if rest.starts_with("//") {
        rest.find('\n').unwrap_or(rest.len())
    } else if rest.starts_with("/*") {
        rest.find("*/").unwrap() + 2
    } else if let Some(raw) = after_hashes.strip_prefix('"') {
        let closing = format!("\"{}", "#".repeat(after_prefix.len() - after_hashes.len()));
        rest.len() - raw.len() + raw.find(&closing).unwrap() + closing.len()
    } else if first == '"' || rest.starts_with("'\\") || (first == '\'' && rest.chars().nth(2) == Some('\''))
    {
        quoted_length(rest, first as u8)
    } else if is_in_word(first) {
        rest.find(|character| !is_in_word(character)).unwrap_or(rest.len())
    } else if ["::", "==", "=>"].iter().any(|sign| rest.starts_with(sign)) {
        2
    } else {
        first.len_utf8()
    }
}

/// The words, literals and signs of a source, without its comments.
fn tokens(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while !rest.is_empty() {
        let token = &rest[..token_length(rest)];
        if !token.starts_with("//") && !token.starts_with("/*") {
            tokens.push(token);
        }
        rest = rest[token.len()..].trim_start();
    }
    tokens
}

/// Where the parenthesis that is opened at `start` is closed.
fn closing(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        if depth == 0 {
            return index;
        }
    }
    panic!("a parenthesis is not closed");
}

/// The left side of each statement that assigns to a tuple.
fn tuple_assignments(source: &str) -> Vec<String> {
    let tokens = tokens(source);
    let mut found = Vec::new();
    for start in 1..tokens.len() {
        if tokens[start] == "(" && [";", "{", "}", "=>", "|"].contains(&tokens[start - 1]) {
            let end = closing(&tokens, start);
            if tokens.get(end + 1) == Some(&"=") && tokens[start..end].contains(&",") {
                found.push(tokens[start..=end].concat());
            }
        }
    }
    found
}

fn hides_something(source: &str) -> bool {
    let tokens = tokens(source);
    tokens.windows(3).any(|run| run == ["doc", "(", "hidden"] || run[..2] == ["mod", "internal"])
}

/// A path in a source, and the name that it goes by there if it is in a `use`.
struct Mention {
    path: Route,
    name: String,
}

/// Reads the path or the tree of paths at `index`, and returns where it ends.
fn read_tree(tokens: &[&str], mut index: usize, mut path: Route, mentions: &mut Vec<Mention>) -> usize {
    while tokens[index] != "{" {
        if tokens[index] != "self" {
            path.push(tokens[index].into());
        }
        if tokens[index + 1] != "::" {
            let is_renamed = tokens[index + 1] == "as";
            let name =
                if is_renamed { tokens[index + 2].into() } else { path.last().cloned().unwrap_or_default() };
            mentions.push(Mention { path, name });
            return if is_renamed { index + 3 } else { index + 1 };
        }
        index += 2;
    }
    index += 1;
    while tokens[index] != "}" {
        index = read_tree(tokens, index, path.clone(), mentions);
        index += usize::from(tokens[index] == ",");
    }
    index + 1
}

/// The paths that a module imports, and those that it spells out from `crate` or `super`.
fn mentions(source: &str) -> Vec<Mention> {
    let tokens = tokens(before_tests(source));
    let mut mentions = Vec::new();
    let mut index = 0;
    while index + 1 < tokens.len() {
        if tokens[index] == "use" && tokens[index + 1].starts_with(is_in_word) {
            index = read_tree(&tokens, index + 1, Vec::new(), &mut mentions);
        } else if ["crate", "super"].contains(&tokens[index]) && tokens[index + 1] == "::" {
            let mut spelt_out = Vec::new();
            index = read_tree(&tokens, index, Vec::new(), &mut spelt_out);
            for mention in spelt_out {
                mentions.push(Mention { path: mention.path, name: String::new() });
            }
        } else {
            index += 1;
        }
    }
    mentions
}

/// What each module of one crate mentions.
#[derive(Default)]
struct Modules(BTreeMap<Route, Vec<Mention>>);

impl Modules {
    /// Adds a file, by its path within `src`.
    fn add(&mut self, file: &str, source: &str) {
        let mut module: Route = file.trim_end_matches(".rs").split('/').map(String::from).collect();
        if file == "lib.rs" || file == "main.rs" || file.ends_with("/mod.rs") {
            module.pop();
        }
        self.0.entry(module).or_default().extend(mentions(source));
    }

    /// The module that defines what a path names, after any re-exports.
    fn home(&self, from: &Route, path: &[String], hops: usize) -> Route {
        let mut module = from.clone();
        for (index, name) in path.iter().enumerate() {
            let child = [&module[..], &path[index..=index]].concat();
            if name == "crate" {
                module.clear();
            } else if name == "super" {
                module.pop();
            } else if self.0.contains_key(&child) {
                module = child;
            } else {
                let mut imports = self.0.get(&module).into_iter().flatten();
                return match imports.find(|import| import.name == *name) {
                    Some(import) if hops > 0 => self.home(&module, &import.path, hops - 1),
                    _ => module,
                };
            }
        }
        module
    }

    /// For each module, the siblings that it or anything within it uses. A module and its own parts are one
    /// unit, so what passes between them is left out.
    fn uses(&self) -> BTreeMap<String, BTreeSet<String>> {
        const MOST_RE_EXPORTS: usize = 8;
        let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (module, mentions) in &self.0 {
            for mention in mentions {
                let home = self.home(module, &mention.path, MOST_RE_EXPORTS);
                if let Some(depth) = module.iter().zip(&home).position(|(one, other)| one != other) {
                    uses.entry(module[..=depth].join("::")).or_default().insert(home[..=depth].join("::"));
                }
            }
        }
        uses
    }

    /// The shortest cycle through each module that is in one.
    fn cycles(&self) -> Vec<String> {
        let uses = self.uses();
        uses.keys().filter_map(|start| shortest_cycle(&uses, start)).collect()
    }
}

fn shortest_cycle(uses: &BTreeMap<String, BTreeSet<String>>, start: &str) -> Option<String> {
    let mut trails = std::collections::VecDeque::from([vec![start]]);
    let mut seen = BTreeSet::new();
    while let Some(trail) = trails.pop_front() {
        for next in uses.get(trail[trail.len() - 1]).into_iter().flatten() {
            if next == start {
                return Some(format!("{} -> {start}", trail.join(" -> ")));
            }
            if seen.insert(next) {
                trails.push_back([&trail[..], &[next.as_str()]].concat());
            }
        }
    }
    None
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn no_source_is_long() {
    let mut faults = Vec::new();
    for (path, source) in sources(&["engine", "plugins"]) {
        let lines = before_tests(&source).trim_end().lines().count();
        if lines > MOST_LINES {
            faults.push(format!("{path} has {lines} lines before its tests"));
        }
    }
    assert_none(&faults);
}

#[test]
fn no_modules_use_one_another_in_a_cycle() {
    let mut crates: BTreeMap<String, Modules> = BTreeMap::new();
    for (path, source) in sources(&["engine", "plugins"]) {
        if let Some((folder, file)) = path.split_once("/src/") {
            crates.entry(folder.into()).or_default().add(file, &source);
        }
    }
    assert!(!crates["engine/analysis"].uses().is_empty());
    let mut faults = Vec::new();
    for (folder, modules) in crates {
        for cycle in modules.cycles() {
            faults.push(format!("{folder}: {cycle}"));
        }
    }
    assert_none(&faults);
}

#[test]
fn the_libraries_hide_nothing_that_is_public() {
    let mut faults = Vec::new();
    for (path, source) in sources(&["engine/core", "engine/jobs"]) {
        if hides_something(&source) {
            faults.push(format!("{path} has a hidden item or an `internal` module"));
        }
    }
    assert_none(&faults);
}

#[test]
fn no_statement_assigns_to_a_tuple() {
    let mut faults = Vec::new();
    for (path, source) in sources(&["engine", "plugins"]) {
        for tuple in tuple_assignments(&source) {
            faults.push(format!("{path}: {tuple} = ..."));
        }
    }
    assert_none(&faults);
}

#[test]
fn only_the_module_of_tests_is_left_out_of_the_count() {
    let code = "#[cfg(test)]\nfn helper() {}\nfn work() {}\n";
    assert_eq!(before_tests(code), code);
    assert_eq!(before_tests(&format!("{code}#[cfg(test)]\nmod tests {{\n}}\n")), code);
}

#[test]
fn tuple_assignments_are_told_from_what_looks_like_them() {
    let assigning = "fn f() { (a, b) = (b, a); (c.x, d[g(1)]) =\n pair(); }";
    assert_eq!(tuple_assignments(assigning), ["(a,b)", "(c.x,d[g(1)])"]);
    let innocent = r##"fn f<'a>() { let (a, b) = ('(', '\''); // ; (a, b) = c;
        g("\"; (a, b) = c", r#""; (a, b) = c"#); match c { (a, b) => {} } (a, b) == c }"##;
    assert_eq!(tuple_assignments(innocent), [""; 0]);
}

#[test]
fn hidden_items_are_told_from_talk_of_them() {
    assert!(hides_something("#[doc(hidden)]\npub fn f() {}"));
    assert!(hides_something("pub mod internal;"));
    assert!(!hides_something("// no #[doc(hidden)] and no mod internal;\npub fn internal() {}"));
}

#[test]
fn a_cycle_is_found_however_its_paths_are_written() {
    let cycles = |in_low: &str| {
        let mut modules = Modules::default();
        modules.add("lib.rs", "pub use high::{Other, Top as Peak};");
        modules.add("high/mod.rs", "pub use part::Top; use std::fmt;");
        modules.add("high/part.rs", "use super::Other; use crate::{middle::{self, Thing}};");
        modules.add("middle.rs", "fn f() { crate::low::g(); }");
        modules.add("low.rs", in_low);
        modules.cycles()
    };
    for source in
        ["use crate::high::part::Top;", "use super::high;", "use crate::Peak;", "fn g(_: crate::Other) {}"]
    {
        assert_eq!(cycles(source)[0], "high -> middle -> low -> high", "{source}");
    }
    for source in ["use std::fmt;", "/// [`crate::high`]", "#[cfg(test)]\nmod tests {\nuse crate::high;\n}"] {
        assert_eq!(cycles(source), [""; 0], "{source}");
    }
}
