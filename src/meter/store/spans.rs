//! Sets of time, to tell what is wanted from what is loaded.

use std::ops::Range;

use chrono::{DateTime, Duration, Utc};

use crate::meter::Reading;

pub(crate) type Span = Range<DateTime<Utc>>;

/// In order, and apart from one another.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Spans(pub(crate) Vec<Span>);

impl FromIterator<Span> for Spans {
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
        Self(spans)
    }
}

impl From<Span> for Spans {
    fn from(span: Span) -> Self {
        std::iter::once(span).collect()
    }
}

impl Spans {
    pub(crate) fn add(&mut self, span: Span) {
        *self = self.0.drain(..).chain([span]).collect();
    }

    pub(crate) fn always() -> Self {
        (DateTime::UNIX_EPOCH..DateTime::<Utc>::MAX_UTC).into()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn with(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    /// Those that share some time with this span.
    fn across(&self, span: &Span) -> impl Iterator<Item = &Span> {
        let end = span.end;
        self.0[self.0.partition_point(|it| it.end <= span.start)..]
            .iter()
            .take_while(move |it| it.start < end)
    }

    pub(crate) fn overlap(&self, span: &Span) -> bool {
        self.across(span).next().is_some()
    }

    pub(crate) fn contain(&self, instant: DateTime<Utc>) -> bool {
        self.hold(&(instant..instant + Duration::seconds(1)))
    }

    /// The same, with the gaps of up to this length filled.
    pub(crate) fn bridged(&self, gap: Duration) -> Self {
        let bridges = self
            .0
            .array_windows()
            .map(|[a, b]| a.end..b.start)
            .filter(|it| it.end - it.start <= gap);
        self.with(&bridges.collect())
    }

    pub(crate) fn within(&self, other: &Self) -> Self {
        self.0
            .iter()
            .flat_map(|a| {
                other
                    .across(a)
                    .map(|b| a.start.max(b.start)..a.end.min(b.end))
            })
            .collect()
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        let starts = [DateTime::<Utc>::MIN_UTC]
            .into_iter()
            .chain(other.0.iter().map(|span| span.end));
        let ends = other
            .0
            .iter()
            .map(|span| span.start)
            .chain([DateTime::<Utc>::MAX_UTC]);
        self.within(&starts.zip(ends).map(|(start, end)| start..end).collect())
    }

    /// Whether all of a span lies here.
    pub(crate) fn hold(&self, span: &Span) -> bool {
        self.0
            .get(self.0.partition_point(|it| it.end < span.end))
            .is_some_and(|it| it.start <= span.start)
    }

    /// The same time in pieces of at most this many days.
    pub(crate) fn windows(&self, days: i64) -> Vec<Span> {
        let pieces = |span: &Span| {
            let (length, end) = (Duration::days(days), span.end);
            let starts =
                std::iter::successors(Some(span.start), move |start| Some(*start + length));
            starts
                .take_while(move |start| *start < end)
                .map(move |start| start..end.min(start + length))
        };
        self.0.iter().flat_map(pieces).collect()
    }

    /// Whether any of a reading's interval lies here. A position belongs to the time before it.
    pub(crate) fn touch(&self, reading: &Reading) -> bool {
        self.0.iter().any(|span| {
            span.start < reading.end && (reading.start < span.end || reading.end == span.end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(pairs: &[(i64, i64)]) -> Vec<Span> {
        let day = |number: i64| DateTime::UNIX_EPOCH + Duration::days(number);
        pairs
            .iter()
            .map(|&(start, end)| day(start)..day(end))
            .collect()
    }

    #[test]
    fn what_is_left_to_load() {
        let wanted: Spans = days(&[(5, 10), (0, 5), (2, 3), (12, 13), (20, 20)])
            .into_iter()
            .collect();
        assert_eq!(wanted.0, days(&[(0, 10), (12, 13)]));
        assert_eq!(
            wanted.without(&Spans(days(&[(1, 2), (11, 30)]))).windows(5),
            days(&[(0, 1), (2, 7), (7, 10)])
        );
    }
}
