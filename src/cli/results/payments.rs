//! Showing who pays whom.

use flextoe::{Result, printable};

use crate::cli::context::Context;
use crate::cli::output::{Destination, print};

/// Under a table the sentences are part of the result. Beside rows for a program they are a
/// message.
pub(in crate::cli) fn print_who_pays(
    title: &str,
    sentences: &[String],
    destination: &Destination,
    context: &Context,
) -> Result<()> {
    if destination.is_table_on_standard_output() && !sentences.is_empty() {
        return print(&format!("\n{title}{}\n", one_per_line(sentences)));
    }

    note_who_pays(title, sentences, context);
    Ok(())
}

/// Prints the sentences as a message, on standard error.
pub(in crate::cli) fn note_who_pays(title: &str, sentences: &[String], context: &Context) {
    if !sentences.is_empty() {
        let text = one_per_line(sentences);
        context.console.note(format!("{title}{text}"));
    }
}

fn one_per_line(sentences: &[String]) -> String {
    let lines: Vec<_> = sentences.iter().map(|line| printable(line)).collect();
    lines.join("\n")
}
