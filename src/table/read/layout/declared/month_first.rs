//! Refuses dates that are said to have the month first, since they would be read day first.

use super::sources::Sources;
use crate::support::error::{Error, Result};
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::values::label::Label;
use crate::table::read::words::List;

pub(super) fn refuse(sources: &Sources<'_>, time: &TimeColumns) -> Result<()> {
    let pattern_in = |label: &Label| {
        let pattern = label.find(List::MonthFirst).next()?;
        Some(label.written(pattern))
    };

    for &column in time.columns() {
        let in_title = || sources.in_titles(pattern_in).into_iter().next();
        let Some(declared) = sources.in_heading(column, pattern_in).or_else(in_title) else {
            continue;
        };
        if sources.cells(column).any(starts_with_two_small_numbers) {
            let problem = format!("the dates are said to be {}, month first", declared.value);
            let error = Error::input(problem).help("write them like 2025-10-26, or save as XLSX");
            return Err(declared.source.locate(error));
        }
    }
    Ok(())
}

/// Recognises `10/02/2025`, and neither `2025-10-02` nor `Oct 2, 2025`.
fn starts_with_two_small_numbers(text: &str) -> bool {
    let is_small = |part: &str| (1..=2).contains(&part.len()) && part.parse::<u8>().is_ok();
    let parts: Vec<&str> = text.splitn(3, ['/', '-', '.']).collect();
    matches!(parts[..], [first, second, _] if is_small(first) && is_small(second))
}
