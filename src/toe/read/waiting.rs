//! Series whose key is not whole yet, because a field follows its children. Their volumes wait on disk.

use std::collections::VecDeque;

use super::spool::{Entry, Spool};
use crate::market::{Series, SeriesKey};
use crate::support::error::Result;
use crate::toe::rules::finding::Span;

#[derive(Default)]
pub(crate) struct Waiting {
    spool: Spool,
    queue: VecDeque<(Entry, Span)>,
    /// How many have left the queue.
    released: usize,
}

impl Waiting {
    /// The number that the next series gets.
    pub(crate) fn next_number(&self) -> usize {
        self.released + self.queue.len()
    }

    pub(crate) fn first_key(&self) -> Option<&SeriesKey> {
        self.queue.front().map(|(entry, _)| &entry.key)
    }

    pub(crate) fn push(&mut self, series: Series, span: Span) -> Result<()> {
        self.queue.push_back((self.spool.put(series)?, span));
        Ok(())
    }

    /// Gives a parent's key to the series from number `first` on.
    pub(crate) fn complete(&mut self, first: usize, key: &SeriesKey) {
        for (entry, _) in self.queue.range_mut(first.saturating_sub(self.released)..) {
            entry.key.complete_from(key);
        }
    }

    pub(crate) fn pop(&mut self) -> Result<Option<(Series, Span)>> {
        let Some((entry, span)) = self.queue.pop_front() else {
            return Ok(None);
        };
        self.released += 1;
        Ok(Some((self.spool.get(&entry)?, span)))
    }
}
