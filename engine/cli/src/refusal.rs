//! Why a command line is not understood, as notices that can be translated.

use crate::language::chosen;
use crate::terminal::say_error;
use clap::error::{ContextKind, ErrorKind};
use pasquill::Error;
use pasquill_base::{Notice, Raise, notice};

fn context(refusal: &clap::Error, kind: ContextKind) -> Option<String> {
    refusal.get(kind).map(ToString::to_string).filter(|text| !text.is_empty())
}

/// `--lat` from `--lat <N>`.
fn flag(refusal: &clap::Error, kind: ContextKind) -> Option<String> {
    context(refusal, kind)?.split(' ').next().map(String::from)
}

fn bad_value(refusal: &clap::Error) -> Option<Notice> {
    let flag = flag(refusal, ContextKind::InvalidArg)?;
    let Some(value) = context(refusal, ContextKind::InvalidValue) else {
        return Some(notice!(flag_needs_value, flag));
    };
    let why = match std::error::Error::source(refusal) {
        Some(cause) => Notice::stated(cause.to_string()),
        None => notice!(value_is_one_of, choices = context(refusal, ContextKind::ValidValue)?),
    };
    Some(notice!(flag_refuses_value, flag, value, why))
}

fn conflict(refusal: &clap::Error) -> Option<Notice> {
    let other = flag(refusal, ContextKind::PriorArg)?;
    let flag = flag(refusal, ContextKind::InvalidArg)?;
    Some(if flag == other { notice!(flag_repeated, flag) } else { notice!(flags_conflict, flag, other) })
}

/// Nothing for help, and for the rare refusals that have no notice.
pub fn as_error(refusal: &clap::Error) -> Option<Error> {
    let notice = match refusal.kind() {
        ErrorKind::UnknownArgument => {
            notice!(unknown_flag, flag = context(refusal, ContextKind::InvalidArg)?)
        }
        ErrorKind::InvalidSubcommand => {
            notice!(unknown_flag, flag = context(refusal, ContextKind::InvalidSubcommand)?)
        }
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => bad_value(refusal)?,
        ErrorKind::MissingRequiredArgument => {
            notice!(flags_lacking, flags = context(refusal, ContextKind::InvalidArg)?)
        }
        ErrorKind::ArgumentConflict => conflict(refusal)?,
        _ => return None,
    };
    let meant =
        context(refusal, ContextKind::SuggestedArg).or(context(refusal, ContextKind::SuggestedSubcommand));
    Some(Error::input(notice).with_help(meant.map(|name| notice!(did_you_mean, name))))
}

pub fn exit(refusal: &clap::Error) -> ! {
    let Some(error) = as_error(refusal).filter(|_| !chosen().is_plain()) else { refusal.exit() };
    let help = error.fault().help.as_deref().cloned().unwrap_or(notice!(see_the_help, flag = "--help"));
    say_error(&error.with_help(help));
    std::process::exit(refusal.exit_code())
}
