//! The command line: arguments in, rows and messages out, and an exit code.
//!
//! Start at `commands/`, which has one file per command. The flags that several commands share are
//! in `arguments/`.

mod arguments;
mod command_line;
mod commands;
mod console;
mod context;
mod diagnostics;
mod output;
mod results;
mod start;
mod wildcards;
mod wording;

pub(crate) use start::main;
