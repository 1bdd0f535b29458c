//! Tells October's two hours from 02:00 apart, by the order of the rows of a series.

use chrono::{DateTime, MappedLocalTime, Utc};

use crate::market::QuarterHour;
use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, Result};

/// Finds the instant of each row of one series. Rows in the repeated hour wait here until their
/// order shows which are in summer time and which in winter time.
pub(crate) struct RepeatedHourQueue<T> {
    /// The time of the last row that did not have to wait.
    previous: Option<QuarterHour>,
    waiting: Vec<WaitingRow<T>>,
}

struct WaitingRow<T> {
    /// The instant that the row means if it is in summer time.
    summer: DateTime<Utc>,
    /// The instant that the row means if it is in winter time.
    winter: DateTime<Utc>,
    /// This is `None` for a row without a value, which only helps to show the order.
    value: Option<T>,
    /// The row's place in its file, for an error.
    place: String,
}

impl<T> Default for RepeatedHourQueue<T> {
    fn default() -> Self {
        Self {
            previous: None,
            waiting: Vec::new(),
        }
    }
}

impl<T> RepeatedHourQueue<T> {
    /// Adds the next row. `emit` gets each value with its instant, during this call or a later one.
    pub(crate) fn push(
        &mut self,
        time: Timestamp,
        value: Option<T>,
        place: impl FnOnce() -> String,
        emit: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        match time.instant() {
            MappedLocalTime::Single(instant) => {
                self.release(Some(instant), emit)?;
                self.previous = Some(QuarterHour::containing(instant));
                match value {
                    Some(value) => emit(instant, value),
                    None => Ok(()),
                }
            }
            MappedLocalTime::Ambiguous(summer, winter) => {
                // The rows that are waiting may be those of another year.
                if let Some(first) = self.waiting.first()
                    && first.summer.date_naive() != summer.date_naive()
                {
                    self.release(Some(summer), emit)?;
                }
                self.waiting.push(WaitingRow {
                    summer,
                    winter,
                    value,
                    place: place(),
                });
                Ok(())
            }
            // Templates keep March's skipped hour as empty rows.
            MappedLocalTime::None if value.is_none() => Ok(()),
            MappedLocalTime::None => Err(does_not_exist(time).at(place())),
        }
    }

    /// Lets a row whose quarter-hour is already known skip the queue, so that the caller can use
    /// its value at once. Returns false if other rows are waiting: the row must then be pushed.
    #[inline]
    pub(crate) fn try_skip(&mut self, quarter_hour: QuarterHour) -> bool {
        if !self.waiting.is_empty() {
            return false;
        }
        self.previous = Some(quarter_hour);
        true
    }

    /// Emits the rows that are still waiting at the end of the series.
    pub(crate) fn finish(
        &mut self,
        emit: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        self.release(None, emit)
    }

    /// Emits the waiting rows. `next` is the time of the row that follows them.
    ///
    /// The clock must step back exactly once among them. That is where winter time starts.
    fn release(
        &mut self,
        next: Option<DateTime<Utc>>,
        emit: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        let rows = std::mem::take(&mut self.waiting);
        let Some(first_with_value) = rows.iter().find(|row| row.value.is_some()) else {
            return Ok(());
        };

        let steps_back: Vec<usize> = (1..rows.len())
            .filter(|&index| rows[index].summer <= rows[index - 1].summer)
            .collect();
        // Two rows of a list that runs newest first step back once too.
        let is_reversed_pair = rows.len() == 2 && self.runs_newest_first(first_with_value, next);
        let first_in_winter = match steps_back[..] {
            [index] if !is_reversed_pair => index,
            _ => return Err(occurs_twice().at(&first_with_value.place)),
        };

        for (index, row) in rows.into_iter().enumerate() {
            let Some(value) = row.value else {
                continue;
            };
            if index < first_in_winter {
                emit(row.summer, value)?;
            } else {
                emit(row.winter, value)?;
            }
        }
        Ok(())
    }

    /// Whether the rows around a waiting row show that the series runs from new to old.
    fn runs_newest_first(&self, row: &WaitingRow<T>, next: Option<DateTime<Utc>>) -> bool {
        let has_neighbour = self.previous.is_some() || next.is_some();
        let previous_is_later = self
            .previous
            .is_none_or(|previous| previous.start() > row.winter);
        let next_is_earlier = next.is_none_or(|next| next < row.summer);
        has_neighbour && previous_is_later && next_is_earlier
    }
}

/// Returns the error for a time in the repeated hour that nothing tells apart.
pub(super) fn occurs_twice() -> Error {
    Error::input(
        "this time occurs twice in Brussels, at +02:00 and at +01:00, and the order of the rows \
         does not tell which",
    )
    .help("add the offset, as in 2025-10-26T02:15+01:00, or give the times in UTC")
}

fn does_not_exist(time: Timestamp) -> Error {
    Error::input(format!(
        "{} does not exist in Brussels: the clocks go from 02:00+01:00 to 03:00+02:00",
        time.clock
    ))
    .help("correct the time, or add its offset")
}
