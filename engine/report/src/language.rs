//! The words of the report and the terminal, from `schemes/words`.

use indexmap::IndexMap;
use pasquill_analysis::findings::{Method, Skipped, Worded};
use pasquill_analysis::setup::{ClassRanks, Options, Setup};
use pasquill_base::notice::{Argument, codes, fill, format_1};
use pasquill_base::toml_file::{At, Map};
use pasquill_base::{Caller, Error, Fault, File, Glossary, Kind, Notice, Raise, Result, names, notice};
use pasquill_plan::Catalog;
use pasquill_plan::library::Extending;
use std::fmt::Display;
use std::sync::Arc;

const WHOLE_PERIOD: &str = "whole_period";
const WHOLE_YEAR: &str = "whole_year";
/// The arguments of notices that may hold a definition's name.
const NAMING_ARGUMENTS: [&str; 5] = ["definition", "method", "name", "region", "scheme"];
/// Those that hold the words of the system or of a parser.
const FOREIGN_ARGUMENTS: [&str; 3] = ["cause", "expected", "found"];

/// The words of the report in one language.
#[derive(serde::Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct WordsSpec {
    /// Always 1.
    #[serde(rename = "format")]
    #[cfg_attr(feature = "schema", schemars(range(min = 1, max = 1)))]
    _format: u32,
    /// Always "words".
    #[serde(rename = "kind")]
    _kind: Kind,
    /// The language's name.
    #[serde(rename = "title")]
    _title: Option<String>,
    /// Words to start from. Without it, English.
    extends: Option<At<String>>,
    /// Headings and labels by key. {0}, {1} and so on stand for values.
    #[serde(default)]
    words: Map<String>,
    /// The engine's warnings, notes and reasons by code. {name} stands for the argument of that name.
    #[serde(default)]
    notices: Map<At<String>>,
    /// Translations of what definitions say, such as titles and notes, by their English.
    #[serde(default)]
    messages: IndexMap<String, String>,
}

impl Extending for WordsSpec {
    const KIND: Kind = Kind::Words;
    /// The language that has every key.
    const ROOT: &'static str = "en";

    fn extends(&self) -> Option<&At<String>> {
        self.extends.as_ref()
    }

    fn ends_chain(file: &File) -> bool {
        file.shipped && file.name() == Self::ROOT
    }
}

#[derive(Default)]
struct Vocabulary {
    words: IndexMap<String, String>,
    notices: IndexMap<String, String>,
    messages: IndexMap<String, String>,
}

#[derive(Clone)]
pub struct Language {
    vocabulary: Arc<Vocabulary>,
    caller: Caller,
    /// The notices behind the text of the findings at hand.
    glossary: Glossary,
    /// Whether the names of quantities stay as they are typed.
    keeps_names: bool,
    /// The titles of the definitions behind those findings, by name.
    titles: IndexMap<String, String>,
    /// Whether those findings have every month.
    has_whole_year: bool,
    /// Each usual class's place from unstable to stable, which sets its colour.
    pub(crate) ranks: ClassRanks,
}

/// Puts values in place of `{0}`, `{1}` and so on.
fn fill_numbered(sentence: &str, values: &[String]) -> String {
    fill(sentence, Caller::Command, &|gap| values.get(gap.parse::<usize>().ok()?).cloned())
}

/// A code that there is not, or a gap that is none of its arguments.
fn notice_fault(file: &Arc<File>, code: &At<String>, sentence: &At<String>) -> Option<Fault> {
    let Some(template) = codes::find(code) else {
        let help = names::did_you_mean(code, codes::all().map(|template| template.code));
        return Some(file.span(code.range.clone()).fault(notice!(unknown_key, key = code)).with_help(help));
    };
    let mut gaps = sentence.split('{').skip(1).filter_map(|piece| piece.split_once('}')).map(|(gap, _)| gap);
    let name = gaps.find(|gap| !gap.starts_with("--") && !template.arguments.contains(gap))?;
    Some(
        file.span(sentence.range.clone())
            .fault(notice!(unknown_name, name))
            .with_help(names::suggest(name, template.arguments)),
    )
}

impl Vocabulary {
    /// Lays a file over those that it extends.
    fn add(&mut self, file: &Arc<File>, spec: WordsSpec) -> Result<()> {
        let mut faults = Vec::new();
        let is_root = self.words.is_empty();
        for key in spec.words.keys().filter(|key| !is_root && !self.words.contains_key(key.as_str())) {
            faults.push(
                file.span(key.range.clone())
                    .fault(notice!(unknown_key, key))
                    .with_help(names::suggest(key, self.words.keys())),
            );
        }
        faults.extend(spec.notices.iter().filter_map(|(code, sentence)| notice_fault(file, code, sentence)));
        Error::unless_empty(faults)?;
        // A file that has one word for both keeps it.
        if let Some((_, word)) = spec.words.iter().find(|(key, _)| key.value == WHOLE_PERIOD) {
            self.words.insert(WHOLE_YEAR.into(), word.clone());
        }
        self.words.extend(spec.words.into_iter().map(|(key, word)| (key.value, word)));
        self.notices.extend(spec.notices.into_iter().map(|(code, sentence)| (code.value, sentence.value)));
        self.messages.extend(spec.messages);
        Ok(())
    }
}

/// Whether a sentence quotes this argument, or puts it in an option. The reader may then have to type it.
fn is_verbatim(sentence: &str, name: &str) -> bool {
    sentence.contains(&format!("`{{{name}}}`")) || sentence.contains(&format!("${name}"))
}

impl Language {
    /// The engine's own English, for the terminal. It loads nothing, and so has no words for a report.
    pub fn plain(caller: Caller) -> Language {
        Language {
            vocabulary: Arc::default(),
            caller,
            glossary: Glossary::default(),
            keeps_names: false,
            titles: IndexMap::new(),
            has_whole_year: false,
            ranks: ClassRanks::default(),
        }
    }

    pub fn load(catalog: &Arc<Catalog>, name: &str) -> Result<Language> {
        Language::of_file(catalog, &catalog.library().find(name, Some(Kind::Words))?)
    }

    pub fn of_file(catalog: &Arc<Catalog>, file: &Arc<File>) -> Result<Language> {
        let mut vocabulary = Vocabulary::default();
        for (file, spec) in catalog.library().chain::<WordsSpec>(file)? {
            vocabulary.add(&file, spec)?;
        }
        let ranks = Setup::new(catalog, &Options::default())?.settings().class_ranks()?;
        Ok(Language { vocabulary: Arc::new(vocabulary), ranks, ..Language::plain(catalog.caller) })
    }

    /// The same language, able to translate the notes, warnings and reasons of these findings.
    pub(crate) fn about(&self, findings: &[impl Worded]) -> Language {
        let mut language = self.clone();
        for each in findings {
            language.glossary.absorb(each.glossary());
        }
        language
    }

    /// The same for one glossary.
    pub fn knowing(&self, glossary: &Glossary) -> Language {
        let mut language = self.clone();
        if !self.is_plain() {
            language.glossary.absorb(glossary);
        }
        language
    }

    /// The same, calling these definitions by their titles.
    pub(crate) fn naming(mut self, methods: &[Method], skipped: &[Skipped]) -> Language {
        // The English terminal shows the names that one types.
        if self.is_plain() {
            return self;
        }
        for method in methods {
            self.titles.insert(method.name.clone(), method.title.clone());
        }
        for item in skipped {
            self.titles.extend(item.title.clone().map(|title| (item.name.clone(), title)));
        }
        self
    }

    pub(crate) fn title_of(&self, definition: &str) -> String {
        self.message(self.titles.get(definition).map_or(definition, String::as_str))
    }

    pub(crate) fn with_whole_year(self, has_whole_year: bool) -> Language {
        Language { has_whole_year, ..self }
    }

    /// What all the records together are called.
    pub(crate) fn whole_period(&self) -> String {
        self.word(if self.has_whole_year { WHOLE_YEAR } else { WHOLE_PERIOD })
    }

    pub fn is_plain(&self) -> bool {
        self.vocabulary.words.is_empty()
    }

    /// A notice whose arguments are the user's own names and values, or ones to be typed.
    pub fn with_names_kept(&self, notice: &Notice) -> String {
        Language { keeps_names: true, ..self.clone() }.notice(notice)
    }

    pub fn error(&self, error: &Error) -> String {
        error.clone().for_caller(self.caller).in_words(&|notice| self.with_names_kept(notice))
    }

    pub fn words(&self) -> &IndexMap<String, String> {
        &self.vocabulary.words
    }

    pub(crate) fn word(&self, key: &str) -> String {
        let word = self.vocabulary.words.get(key);
        debug_assert!(word.is_some(), "no word for {key}");
        word.map_or(key, String::as_str).to_owned()
    }

    pub fn say(&self, key: &str, values: &[&dyn Display]) -> String {
        fill_numbered(&self.word(key), &values.iter().map(ToString::to_string).collect::<Vec<_>>())
    }

    /// Text of the findings in this language, or as it is if there is no translation.
    pub fn message(&self, text: &str) -> String {
        self.notice(&self.glossary.notice(text))
    }

    pub fn notice(&self, notice: &Notice) -> String {
        if let Some(translation) = self.by_english(&notice.english(Caller::Command)) {
            return translation;
        }
        let template = notice.template();
        let sentence = match self.vocabulary.notices.get(template.code) {
            Some(sentence) => sentence,
            None if notice.is(codes::all::TEMPLATE) => template.english,
            None => return notice.english(self.caller),
        };
        let argument = |name: &str| match notice.argument(name)? {
            Argument::Text(text)
                if self.keeps_names && !FOREIGN_ARGUMENTS.contains(&name) || is_verbatim(sentence, name) =>
            {
                Some(text.clone())
            }
            Argument::Text(text) if NAMING_ARGUMENTS.contains(&name) => Some(self.argument_naming(text)),
            argument => Some(self.argument(argument)),
        };
        fill(sentence, self.caller, &argument)
    }

    fn argument_naming(&self, text: &String) -> String {
        let title = self.titles.get(text).unwrap_or(text);
        self.by_english(title).unwrap_or_else(|| title.clone())
    }

    fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Text(text) => self.by_english(text).unwrap_or_else(|| text.clone()),
            Argument::Notice(notice) => self.notice(notice),
            Argument::Clauses(clauses) => {
                self.clauses(&Vec::from_iter(clauses.iter().map(|clause| self.notice(clause))))
            }
        }
    }

    /// By `[messages]`. Words files of the first release translate the engine's own sentences there too, with `{}`
    /// for any text, so the longest such pattern that fits is still honoured.
    fn by_english(&self, text: &str) -> Option<String> {
        let messages = &self.vocabulary.messages;
        if let Some(exact) = messages.get(text) {
            return Some(exact.clone());
        }
        let patterns = messages
            .iter()
            .filter_map(|(pattern, translation)| Some((pattern, format_1::fit(pattern, text)?, translation)));
        let (_, values, translation) = patterns.max_by_key(|(pattern, ..)| pattern.len())?;
        let mut translated = Vec::new();
        for value in values {
            // Each part is shorter than the text, or this would never end.
            let part = |part: &str| {
                if part.len() < text.len() {
                    self.notice(&format_1::notice_of(part))
                } else {
                    part.to_owned()
                }
            };
            translated.push(value.split("; ").map(part).collect::<Vec<_>>().join("; "));
        }
        Some(fill_numbered(translation, &translated))
    }

    pub(crate) fn clauses(&self, clauses: &[String]) -> String {
        clauses.join(self.vocabulary.words.get("semicolon").map_or("; ", String::as_str))
    }

    pub(crate) fn phrases(&self, phrases: &[String]) -> String {
        phrases.join(self.vocabulary.words.get("comma").map_or(", ", String::as_str))
    }

    pub(crate) fn months(&self) -> Vec<String> {
        let names = self.word("months");
        let names: Vec<&str> = names.split(',').collect();
        (0..12)
            .map(|month| names.get(month).map_or((month + 1).to_string(), |name| name.trim().to_owned()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pasquill_analysis::engine::Open;

    fn chinese() -> Language {
        let mut engine = pasquill::Engine::new();
        engine.set_caller(Caller::Command);
        Language::load(engine.catalog(), "zh").unwrap()
    }

    /// The flags that a sentence names.
    fn flags(sentence: &str) -> std::collections::BTreeSet<&str> {
        sentence.split("{--").skip(1).filter_map(|rest| rest.split([' ', '}']).next()).collect()
    }

    #[test]
    fn every_notice_has_its_chinese_with_the_same_arguments_and_flags() {
        let language = chinese();
        let only_frames = [codes::stated::TEMPLATE, codes::hint::TEMPLATE, codes::all::TEMPLATE];
        let mut faults = Vec::new();
        for template in codes::all().filter(|template| !only_frames.contains(template)) {
            let Some(sentence) = language.vocabulary.notices.get(template.code) else {
                faults.push(format!("{} has no translation", template.code));
                continue;
            };
            let text = fill(sentence, Caller::Command, &|name| Some(format!("<{name}>")));
            for name in template.arguments.iter().filter(|name| !text.contains(&format!("<{name}>"))) {
                faults.push(format!("{} leaves out {name}", template.code));
            }
            if flags(sentence) != flags(template.english) {
                faults.push(format!("{} names other flags", template.code));
            }
        }
        assert_eq!(faults, [""; 0]);
    }

    #[test]
    fn a_name_that_is_to_be_typed_is_not_translated() {
        let language = chinese();
        assert_eq!(language.notice(&notice!(missing_value, name = "wind_speed")), "风速缺测");
        assert!(
            language.notice(&notice!(check_the_unit, name = "wind_speed")).contains("--unit wind_speed=")
        );
        assert_eq!(language.notice(&notice!(did_you_mean, name = "time")), "是否应为 `time`？");
    }
}
