//! Sets of time. A sync uses them to tell what is wanted from what is loaded, and the analysis to
//! tell what is there from what is missing.

use std::ops::Range;

use chrono::{DateTime, Duration, Utc};

use crate::meter::reading::Reading;

/// A stretch of time that includes its start, but not its end.
pub(crate) type Span = Range<DateTime<Utc>>;

/// A set of time. Its spans are in order, none is empty, and no two of them touch.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Spans {
    spans: Vec<Span>,
}

impl FromIterator<Span> for Spans {
    /// Takes spans in any order, and merges those that touch or overlap.
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<Span> = spans.into_iter().filter(|span| !span.is_empty()).collect();
        spans.sort_by_key(|span| span.start);

        spans.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        Self { spans }
    }
}

impl From<Span> for Spans {
    fn from(span: Span) -> Self {
        std::iter::once(span).collect()
    }
}

impl Spans {
    /// Returns all time since 1970.
    pub(crate) fn always() -> Self {
        Self::since(DateTime::UNIX_EPOCH)
    }

    /// Returns all time from an instant on.
    pub(crate) fn since(start: DateTime<Utc>) -> Self {
        Self::from(start..DateTime::<Utc>::MAX_UTC)
    }

    /// Returns the time from 1970 up to an instant.
    pub(crate) fn until(end: DateTime<Utc>) -> Self {
        Self::from(DateTime::UNIX_EPOCH..end)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Span> {
        self.spans.iter()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    pub(crate) fn insert(&mut self, span: Span) {
        *self = self.spans.drain(..).chain([span]).collect();
    }

    /// Returns the time that is in either set.
    pub(crate) fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).cloned().collect()
    }

    /// Returns the time that is in both sets.
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let mut shared = Vec::new();
        for ours in self.iter() {
            for theirs in other.overlapping(ours) {
                shared.push(ours.start.max(theirs.start)..ours.end.min(theirs.end));
            }
        }
        shared.into_iter().collect()
    }

    /// Returns the part of this set that lies within one span.
    pub(crate) fn within(&self, span: &Span) -> Self {
        self.intersection(&Self::from(span.clone()))
    }

    /// Returns the time that is in this set, but not in the other.
    pub(crate) fn without(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    fn complement(&self) -> Self {
        let mut gaps = Vec::with_capacity(self.spans.len() + 1);
        let mut gap_start = DateTime::<Utc>::MIN_UTC;
        for span in self.iter() {
            gaps.push(gap_start..span.start);
            gap_start = span.end;
        }
        gaps.push(gap_start..DateTime::<Utc>::MAX_UTC);
        gaps.into_iter().collect()
    }

    /// Returns this set with its gaps of up to the given length filled.
    pub(crate) fn with_gaps_filled(&self, longest_gap: Duration) -> Self {
        let short_gaps: Self = self
            .spans
            .array_windows()
            .map(|[earlier, later]| earlier.end..later.start)
            .filter(|gap| gap.end - gap.start <= longest_gap)
            .collect();
        self.union(&short_gaps)
    }

    /// Cuts the set into pieces of at most the given length.
    pub(crate) fn windows(&self, longest: Duration) -> Vec<Span> {
        let mut windows = Vec::new();
        for span in self.iter() {
            let mut start = span.start;
            while start < span.end {
                let end = span.end.min(start + longest);
                windows.push(start..end);
                start = end;
            }
        }
        windows
    }

    /// Returns whether any part of a span is in the set.
    pub(crate) fn overlaps(&self, span: &Span) -> bool {
        self.overlapping(span).next().is_some()
    }

    /// Returns whether all of a span is in the set.
    pub(crate) fn covers(&self, span: &Span) -> bool {
        let index = self.spans.partition_point(|ours| ours.end < span.end);
        let candidate = self.spans.get(index);
        candidate.is_some_and(|ours| ours.start <= span.start)
    }

    /// Returns whether the second that starts at an instant is in the set.
    pub(crate) fn contains(&self, instant: DateTime<Utc>) -> bool {
        self.covers(&(instant..instant + Duration::seconds(1)))
    }

    /// Returns whether any part of a reading's interval is in the set.
    ///
    /// A meter position has no length, and belongs to the time before it.
    pub(crate) fn overlaps_reading(&self, reading: &Reading) -> bool {
        self.iter().any(|span| {
            span.start < reading.end && (reading.start < span.end || reading.end == span.end)
        })
    }

    /// Returns those of our spans that share some time with the given one.
    fn overlapping(&self, span: &Span) -> impl Iterator<Item = &Span> {
        let first = self.spans.partition_point(|ours| ours.end <= span.start);
        self.spans[first..]
            .iter()
            .take_while(|ours| ours.start < span.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(first: i64, end: i64) -> Span {
        DateTime::UNIX_EPOCH + Duration::days(first)..DateTime::UNIX_EPOCH + Duration::days(end)
    }

    #[test]
    fn what_is_left_to_load() {
        let wanted = Spans::from_iter([
            days(5, 10),
            days(0, 5),
            days(2, 3),
            days(12, 13),
            days(20, 20),
        ]);
        assert_eq!(wanted.spans, [days(0, 10), days(12, 13)]);

        let loaded = Spans::from_iter([days(1, 2), days(11, 30)]);
        let windows = wanted.without(&loaded).windows(Duration::days(5));
        assert_eq!(windows, [days(0, 1), days(2, 7), days(7, 10)]);
    }
}
