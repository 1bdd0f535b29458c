//! Holds series between reading them and handing them out.
//!
//! A field may follow the children that it applies to, so a series can end before its key is whole.
//! Such a series waits on disk. So do those after it, which keeps them in the order of the file.

use std::collections::VecDeque;

use super::spool::{Entry, Spool};
use crate::market::{Series, SeriesKey};
use crate::support::error::Result;
use crate::toe::rules::fields::Located;

/// The series that have ended, each located at its start tag.
#[derive(Default)]
pub(super) struct SeriesQueue {
    /// The series that have just ended, with as much of their keys as is known.
    recent: VecDeque<Located<Series>>,
    /// The series that came before those, and whose observations are in the spool.
    waiting: VecDeque<Located<Entry>>,
    spool: Spool,
    /// How many series have left `waiting`.
    released: usize,
}

impl SeriesQueue {
    #[inline]
    pub(super) fn push(&mut self, series: Located<Series>) {
        self.recent.push_back(series);
    }

    /// Returns the number that the next series to wait will get.
    pub(super) fn next_waiting_number(&self) -> usize {
        self.released + self.waiting.len()
    }

    /// Gives the key of a parent to the waiting series, from number `first` on.
    pub(super) fn complete_keys(&mut self, first: usize, key: &SeriesKey) {
        let first_index = first.saturating_sub(self.released);
        for entry in self.waiting.range_mut(first_index..) {
            entry.value.key.complete_from(key);
        }
    }

    /// Takes the first series if its key is ready. Series that must wait are moved to the spool.
    #[inline]
    pub(super) fn pop_if(
        &mut self,
        is_ready: impl Fn(&SeriesKey) -> bool,
    ) -> Result<Option<Located<Series>>> {
        while let Some(series) = self.recent.pop_front() {
            if self.waiting.is_empty() && is_ready(&series.value.key) {
                return Ok(Some(series));
            }
            self.waiting.push_back(Located {
                value: self.spool.put(series.value)?,
                span: series.span,
            });
        }

        let first = self
            .waiting
            .pop_front_if(|entry| is_ready(&entry.value.key));
        let Some(entry) = first else {
            return Ok(None);
        };
        self.released += 1;
        Ok(Some(Located {
            value: self.spool.get(&entry.value)?,
            span: entry.span,
        }))
    }
}
