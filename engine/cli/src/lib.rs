//! The `pasquill` command: arguments in, library calls, messages out. It is a library only so that the Python
//! package can offer the same command, and is no API.

mod analyse;
mod arguments;
mod author;
mod command;
mod definitions;
mod inspect;
mod language;
mod refusal;
mod requests;
mod terminal;
mod workbench;

pub use command::main;
