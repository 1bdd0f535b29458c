//! Telling October's two hours from 02:00 apart by the order of a series' rows.

use chrono::{DateTime, MappedLocalTime, Utc};

use crate::market::QuarterHour;
use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, Result};

/// Places the rows of one series in time. Rows in the repeated hour wait until their order is known.
pub(crate) struct Sequence<T> {
    last: Option<QuarterHour>,
    waiting: Vec<Waiting<T>>,
}

struct Waiting<T> {
    summer: DateTime<Utc>,
    winter: DateTime<Utc>,
    /// `None` for a row without a value, which only helps to show the order.
    value: Option<T>,
    place: String,
}

impl<T> Default for Sequence<T> {
    fn default() -> Self {
        Self {
            last: None,
            waiting: Vec::new(),
        }
    }
}

impl<T> Sequence<T> {
    /// Gives `placed` each value, now or later, with its instant.
    pub(crate) fn push(
        &mut self,
        time: Timestamp,
        value: Option<T>,
        place: impl FnOnce() -> String,
        placed: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        match time.instant() {
            MappedLocalTime::Single(instant) => {
                self.release(Some(instant), placed)?;
                self.last = Some(QuarterHour::containing(instant));
                value.map_or(Ok(()), |value| placed(instant, value))
            }
            MappedLocalTime::Ambiguous(summer, winter) => {
                if self
                    .waiting
                    .first()
                    .is_some_and(|first| first.summer.date_naive() != summer.date_naive())
                {
                    self.release(Some(summer), placed)?;
                }
                self.waiting.push(Waiting {
                    summer,
                    winter,
                    value,
                    place: place(),
                });
                Ok(())
            }
            // Templates keep the skipped hour as empty rows.
            MappedLocalTime::None if value.is_none() => Ok(()),
            MappedLocalTime::None => Err(Error::input(format!(
                "{} does not exist in Brussels: the clocks go from 02:00+01:00 to 03:00+02:00",
                time.clock
            ))
            .help("correct the time, or add its offset")
            .at(place())),
        }
    }

    /// The same for a row whose instant is known, and whose value need not wait. False if others are waiting.
    #[inline]
    pub(super) fn pass(&mut self, quarter: QuarterHour) -> bool {
        if self.waiting.is_empty() {
            self.last = Some(quarter);
        }
        self.waiting.is_empty()
    }

    pub(crate) fn finish(
        &mut self,
        placed: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        self.release(None, placed)
    }

    fn release(
        &mut self,
        next: Option<DateTime<Utc>>,
        placed: &mut impl FnMut(DateTime<Utc>, T) -> Result<()>,
    ) -> Result<()> {
        let rows = std::mem::take(&mut self.waiting);
        let Some(with_value) = rows.iter().find(|row| row.value.is_some()) else {
            return Ok(());
        };
        let steps_back: Vec<usize> = (1..rows.len())
            .filter(|&row| rows[row].summer <= rows[row - 1].summer)
            .collect();
        // Two rows of a list that runs newest first step back once too.
        let backwards = rows.len() == 2
            && self
                .last
                .is_none_or(|last| last.start() > with_value.winter)
            && next.is_none_or(|next| next < with_value.summer)
            && (self.last.is_some() || next.is_some());
        let (&[turn], false) = (steps_back.as_slice(), backwards) else {
            return Err(twice().at(&with_value.place));
        };
        for (index, row) in rows.into_iter().enumerate() {
            if let Some(value) = row.value {
                placed(if index < turn { row.summer } else { row.winter }, value)?;
            }
        }
        Ok(())
    }
}

pub(super) fn twice() -> Error {
    Error::input("this time occurs twice in Brussels, at +02:00 and at +01:00, and the order of the rows does not tell which")
        .help("add the offset, as in 2025-10-26T02:15+01:00, or give the times in UTC")
}
