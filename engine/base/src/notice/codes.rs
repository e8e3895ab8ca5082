//! Every code, with its arguments and its English, which are listed by subject in `english/`.
//!
//! A code that has been released keeps its name and arguments, since JSON, stored results and words files hold them.
#![allow(non_camel_case_types, reason = "a code is spelt as in JSON and in words files")]

use super::coded::{Argument, Notice};
use super::template::Template;

/// Makes a [`Notice`] from a code and its arguments: `notice!(unknown_name, name = word)`. An argument may be
/// written alone if a variable has its name. One that is lacking or unknown does not compile.
#[macro_export]
macro_rules! notice {
    ($code:ident $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::notice::codes::$code { $($name: $crate::notice!(@argument $name $(= $value)?)),* }.notice()
    };
    (@argument $name:ident) => { $crate::notice::ToArgument::to_argument(&$name) };
    (@argument $name:ident = $value:expr) => { $crate::notice::ToArgument::to_argument(&$value) };
}

/// Declares a struct for each code, whose fields are its arguments, and a list of their templates.
macro_rules! codes {
    ($list:ident: $($code:ident($($argument:ident),*) $english:literal;)*) => {
        const $list: &[&Template] = &[$($code::TEMPLATE),*];
        $(
            #[doc = $english]
            #[allow(rustdoc::all, reason = "it is a message, not Markdown")]
            pub struct $code {
                $(pub $argument: Argument),*
            }

            impl $code {
                pub const TEMPLATE: &'static Template = &Template {
                    code: stringify!($code),
                    arguments: &[$(stringify!($argument)),*],
                    english: $english,
                };

                pub fn notice(self) -> Notice {
                    Notice::new(Self::TEMPLATE, vec![$(self.$argument),*])
                }
            }
        )*
    };
}

include!("english/general.rs");
include!("english/loading.rs");
include!("english/compiling.rs");
include!("english/analysis.rs");
include!("english/climate.rs");
include!("english/reading.rs");
include!("english/doubts.rs");
include!("english/jobs.rs");
include!("english/terminal.rs");

impl Notice {
    /// Words that are not pasquill's own: those of a definition, a plugin or an embedder.
    pub fn stated(text: impl AsRef<str>) -> Notice {
        notice!(stated, text = text.as_ref())
    }

    /// A definition's hint, in which `{--flag}` stands for an option.
    pub fn hint(text: &str) -> Notice {
        notice!(hint, text)
    }

    /// Several notices as one.
    pub fn all(clauses: Vec<Notice>) -> Notice {
        notice!(all, clauses)
    }

    /// Whether it is a warning that the files may have been misread.
    pub fn is_doubt(&self) -> bool {
        const OTHERS: [&Template; 7] = [
            mentions_utc::TEMPLATE,
            positions_apart::TEMPLATE,
            sounding_heights_odd::TEMPLATE,
            high_mean_speed::TEMPLATE,
            warmest_hour_is_odd::TEMPLATE,
            many_rejected::TEMPLATE,
            many_repeated::TEMPLATE,
        ];
        DOUBTS.iter().chain(&OTHERS).any(|template| self.is(template))
    }
}

/// The reasons and remarks that the first release stored as text.
pub(super) fn stored() -> impl Iterator<Item = &'static Template> {
    [REASONS, READING_REMARKS, JOB_REMARKS].into_iter().flatten().copied()
}

pub fn all() -> impl Iterator<Item = &'static Template> {
    let others = [
        GENERAL,
        LOADING,
        COMPILING,
        ANALYSIS,
        CLIMATE,
        READING_NOTES,
        DOUBTS,
        READING_ERRORS,
        JOB_ERRORS,
        CALIBRATION,
        TERMINAL,
        COMMAND_LINE,
        WORKBENCH,
    ];
    stored().chain(others.into_iter().flatten().copied())
}

pub fn find(code: &str) -> Option<&'static Template> {
    all().find(|template| template.code == code)
}

#[cfg(test)]
mod tests {
    use super::super::{Caller, Notice, fill};

    #[test]
    fn each_english_uses_just_its_arguments_and_names_no_bare_flag() {
        for template in super::all() {
            let mark = |name: &str| template.arguments.contains(&name).then(|| format!("<{name}>"));
            let text = fill(template.english, Caller::Command, &mark);
            for name in template.arguments {
                assert!(text.contains(&format!("<{name}>")), "{} leaves out {name}", template.code);
            }
            assert!(!text.contains(['{', '$']), "{} has an unknown argument: {text}", template.code);
            for caller in [Caller::Python, Caller::C, Caller::Rust] {
                assert!(!fill(template.english, caller, &mark).contains("--"), "{}", template.code);
            }
        }
    }

    #[test]
    fn only_a_hint_may_name_an_option() {
        assert_eq!(Notice::hint("give {--region}").english(Caller::Python), "give `region`");
        assert_eq!(Notice::stated("give {--region}").english(Caller::Python), "give {--region}");
    }
}
