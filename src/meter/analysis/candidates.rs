//! Divides time between the ranks of one scope, so that its energy counts once.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Duration, Utc};

use crate::meter::store::spans::{Span, Spans};

/// The start and end of a reading. Unlike a [`Span`], it can be sorted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interval {
    pub(super) start: DateTime<Utc>,
    pub(super) end: DateTime<Utc>,
}

impl Interval {
    pub(super) fn span(&self) -> Span {
        self.start..self.end
    }
}

/// What one rank could contribute to its scope.
pub(super) struct Candidate {
    pub(super) rank: u8,
    /// The intervals for which the rank has a value.
    pub(super) intervals: BTreeSet<Interval>,
    /// The time in which every part that is due has a value.
    pub(super) complete: Spans,
}

/// Returns, for each candidate in turn, the time in which it counts.
///
/// The candidates come with the best rank first. Of those that are complete the best counts, unless
/// it covers only part of a longer reading: a day's total is better than a few of its
/// quarter-hours. A rank that lacks a register or a device only fills the time that is left.
pub(super) fn divide_time(candidates: &[Candidate]) -> Vec<Spans> {
    if let [only] = candidates {
        return vec![only.intervals.iter().map(Interval::span).collect()];
    }

    let mut claims = Claims::default();
    for candidate in candidates {
        for interval in &candidate.intervals {
            if candidate.complete.covers(&interval.span()) {
                claims.claim_complete(candidate.rank, interval);
            }
        }
    }
    for candidate in candidates {
        for interval in &candidate.intervals {
            if !candidate.complete.covers(&interval.span()) {
                claims.claim_if_free(candidate.rank, interval);
            }
        }
    }

    candidates
        .iter()
        .map(|candidate| claims.time_of(candidate.rank))
        .collect()
}

/// The intervals that count so far.
#[derive(Default)]
struct Claims {
    by_end: BTreeMap<DateTime<Utc>, Claim>,
}

struct Claim {
    start: DateTime<Utc>,
    rank: u8,
}

impl Claims {
    /// Claims an interval if it is free, or if other ranks hold only some pieces inside it.
    fn claim_complete(&mut self, rank: u8, interval: &Interval) {
        let rivals = self.rivals(rank, interval);
        if !rivals.is_empty() && !are_only_pieces_of(&rivals, interval) {
            return;
        }

        for rival in &rivals {
            self.by_end.remove(&rival.end);
        }
        self.insert(rank, interval);
    }

    fn claim_if_free(&mut self, rank: u8, interval: &Interval) {
        if self.rivals(rank, interval).is_empty() {
            self.insert(rank, interval);
        }
    }

    /// Returns the claims of other ranks that overlap an interval.
    fn rivals(&self, rank: u8, interval: &Interval) -> Vec<Span> {
        let earliest_end = interval.start + Duration::seconds(1);
        self.by_end
            .range(earliest_end..)
            .take_while(|(_, claim)| claim.start < interval.end)
            .filter(|(_, claim)| claim.rank != rank)
            .map(|(&end, claim)| claim.start..end)
            .collect()
    }

    /// Two parts of a rank may have intervals with the same end. The longer one then stays.
    fn insert(&mut self, rank: u8, interval: &Interval) {
        let claim = self.by_end.entry(interval.end).or_insert(Claim {
            start: interval.start,
            rank,
        });
        claim.start = claim.start.min(interval.start);
    }

    fn time_of(&self, rank: u8) -> Spans {
        self.by_end
            .iter()
            .filter(|(_, claim)| claim.rank == rank)
            .map(|(&end, claim)| claim.start..end)
            .collect()
    }
}

/// Returns whether the spans all lie inside an interval, without filling it.
fn are_only_pieces_of(spans: &[Span], interval: &Interval) -> bool {
    let are_inside = spans
        .iter()
        .all(|span| interval.start <= span.start && span.end <= interval.end);
    if !are_inside {
        return false;
    }

    let together: Spans = spans.iter().cloned().collect();
    !together.covers(&interval.span())
}
