//! The command line: arguments in, rows and messages out, and an exit code.
//!
//! Start at `commands/`, which has one file per command. The flags that several commands share are
//! in `arguments/`.
//!
//! The Python package compiles this folder too, to install the command and to read keyword
//! arguments as flags are read. It uses what is `pub(crate)` here.

pub(crate) mod arguments;
mod command_line;
mod commands;
mod console;
mod context;
mod diagnostics;
mod output;
pub(crate) mod results;
pub(crate) mod start;
pub(crate) mod wildcards;
mod wording;
