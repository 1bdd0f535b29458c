//! Works out how long each reading lasts, where its row does not say.

use std::ops::Range;
use std::sync::Arc;

use crate::market::QuarterHour;
use crate::support::error::{Error, Result};
use crate::table::read::{Entry, Origin};

/// The quarter-hours from one reading of a meter to the next, within a day.
const USUAL_STEPS: [i32; 3] = [1, 2, 4];

/// One value of a table, and the sheet that it is from.
pub(super) struct Row {
    pub(super) entry: Entry,
    pub(super) origin: Arc<Origin>,
}

impl Row {
    pub(super) fn span(&self) -> Range<QuarterHour> {
        let start = self.entry.start;
        start..start.plus(self.entry.quarters.unwrap_or(1))
    }

    /// Puts the row's place before an error.
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(self.origin.row(self.entry.row))
    }

    fn lacks_length(&self) -> bool {
        self.entry.quarters.is_none() || self.entry.has_only_end
    }
}

/// Lets each row that has only a start or only an end last for the smallest gap between such rows.
pub(super) fn complete_intervals(rows: &mut [Row]) -> Result<()> {
    let mut rows: Vec<&mut Row> = rows.iter_mut().filter(|row| row.lacks_length()).collect();
    rows.sort_by_key(|row| row.entry.start);

    let starts = rows.iter().map(|row| row.entry.start);
    let step = QuarterHour::smallest_gap(starts).unwrap_or(1);

    if !USUAL_STEPS.contains(&step) {
        let minutes = i64::from(step) * 15;
        let problem =
            format!("the rows are {minutes} minutes apart, and do not say how long each lasts");
        return Err(rows[0].locate(Error::input(problem).help("add a column `end`")));
    }

    for row in rows {
        if row.entry.has_only_end {
            row.entry.start = row.span().end.plus(-step);
        }
        row.entry.quarters = Some(step);
    }
    Ok(())
}
