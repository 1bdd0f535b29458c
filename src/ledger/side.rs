//! The side that the ledger has on record, or that the files in a ledger of format 1 show.

use std::collections::BTreeSet;

use chrono::Duration;

use super::entry::{Entry, PricingInputs, RecordedSide, now};
use super::file::{END, Ledger};
use crate::accounts::{Side, SideSource};
use crate::market::View;

/// The months of one run are taken to be recorded no further apart than this.
const LONGEST_GAP_IN_A_RUN: Duration = Duration::hours(1);

impl Ledger {
    /// Returns who we are. In a ledger that knows of no file, we are nobody.
    pub(crate) fn side(&self) -> Side {
        match self.sides().next_back() {
            Some((_, side)) => side.clone(),
            None => self.side_by_files(),
        }
    }

    /// Records who we are, unless the ledger says so already.
    pub(crate) fn record_side(&mut self, side: &Side) {
        let is_recorded = self
            .sides()
            .next_back()
            .is_some_and(|(_, last)| last == side);
        if !is_recorded {
            self.entries.push(Entry::Side(RecordedSide {
                recorded: now(),
                side: side.clone(),
            }));
        }
    }

    /// Returns the position before which the lines alone tell what has changed, as in format 1.
    pub(super) fn end_of_format_1(&self) -> usize {
        self.sides().next().map_or(END, |(position, _)| position)
    }

    /// Returns the position from which we have been on the side that we are on now.
    pub(super) fn start_of_side(&self) -> usize {
        self.sides()
            .next_back()
            .map_or(END, |(position, _)| position)
    }

    fn sides(&self) -> impl DoubleEndedIterator<Item = (usize, &Side)> {
        let entries = self.entries.without_month();
        entries.filter_map(|(position, entry)| match entry {
            Entry::Side(recorded) => Some((position, &recorded.side)),
            _ => None,
        })
    }

    /// The first run without a filter decides, as it would have had the side been recorded then.
    fn side_by_files(&self) -> Side {
        let mut all_inputs: Vec<&PricingInputs> = Vec::new();
        for entry in self.entries.all() {
            if let Entry::Inputs(inputs) = entry {
                all_inputs.push(inputs);
            }
        }

        let mut unfiltered = all_inputs.clone();
        unfiltered
            .retain(|inputs| inputs.filter.keeps_all_of(None) && !inputs.toe_files.is_empty());
        let all_views = views_in(&all_inputs);
        let mut side = match unfiltered.chunk_by(|a, b| is_same_run(a, b)).next() {
            Some(first_run) => Side::inferred(&views_in(first_run)),
            None => Side {
                source: SideSource::Provisional,
                ..Side::inferred(&all_views)
            },
        };
        side.add_entities_in(&all_views);
        side.note_full_files(&all_views);
        side
    }
}

/// A run records its months in order, and soon after one another.
fn is_same_run(earlier: &PricingInputs, later: &PricingInputs) -> bool {
    earlier.month < later.month && later.recorded - earlier.recorded < LONGEST_GAP_IN_A_RUN
}

fn views_in(runs: &[&PricingInputs]) -> BTreeSet<View> {
    runs.iter().flat_map(|inputs| inputs.views()).collect()
}
