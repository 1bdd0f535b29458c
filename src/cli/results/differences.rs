//! Showing what `reconcile` and `diff` found.

use flextoe::{Differences, Energy, JobResult, Rows};

use crate::cli::context::Context;
use crate::cli::output::Destination;
use crate::cli::wording::count;

/// People get the overview, and below it a line for each run of differing quarter-hours. A program
/// gets a row for each quarter-hour.
pub(in crate::cli) fn usual_tables(
    differences: &Differences,
    destination: &Destination,
) -> Vec<Rows> {
    if !destination.is_table() {
        return vec![differences.rows()];
    }

    let mut tables = vec![differences.overview_rows()];
    if differences.quarter_hours() > 0 {
        tables.push(differences.folded_rows());
    }
    tables
}

/// Prints the job's closing notices, and then how many quarter-hours differ.
pub(in crate::cli) fn print_closing_lines<T>(
    differences: &Differences,
    result: &JobResult<T>,
    context: &Context,
) {
    context.console.print_notices(result.closing_notices());

    let mut line = match differences.quarter_hours() {
        0 => String::from("No differences"),
        quarter_hours => count(quarter_hours, "quarter-hour difference"),
    };
    if differences.not_checked() != Energy::ZERO {
        line += "; some volumes have no second side and are not checked (see --overview)";
    }
    context.console.note(line);
}
