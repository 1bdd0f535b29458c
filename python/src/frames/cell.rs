//! A frame's value as the cell that a sheet would have. No float gets past this file.

use std::fmt::{Display, UpperExp};

use chrono::{DateTime, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use flextoe::FrameCell;

/// From these on, a float no longer holds every whole number.
const EXACT_F64: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
const EXACT_F32: f64 = (1_u64 << f32::MANTISSA_DIGITS) as f64;

pub(super) enum Cell {
    Empty,
    Text(String),
    Number(String),
    Instant(DateTime<Utc>),
}

impl Cell {
    pub(super) fn of_f64(number: f64) -> Self {
        Self::of_float(number, EXACT_F64)
    }

    /// Widening would turn 400.1 into 400.1000061035156, so this has its own shortest decimal.
    pub(super) fn of_f32(number: f32) -> Self {
        Self::of_float(number, EXACT_F32)
    }

    /// Gives a float as the shortest decimal that stands for it. NaN is how frames say "no value".
    ///
    /// A float that is too large to be exact gets an exponent. The library then takes it as a
    /// volume or an amount, but refuses it as an EAN or an enterprise number.
    fn of_float(number: impl Into<f64> + Copy + Display + UpperExp, exact_below: f64) -> Self {
        let size = number.into().abs();
        if size.is_nan() {
            Self::Empty
        } else if size < exact_below {
            Self::Number(number.to_string())
        } else {
            Self::Number(format!("{number:E}"))
        }
    }

    /// Gives a time without a zone. Frames keep a date as its midnight, just as workbooks do.
    pub(super) fn of_clock(clock: NaiveDateTime) -> Self {
        if clock.time() == NaiveTime::MIN {
            return Self::Text(clock.date().to_string());
        }
        Self::Text(format!("{}T{}", clock.date(), clock.time()))
    }

    /// Gives a duration such as `00:45:00`. One with a sign or a fraction stays in a form that the
    /// library refuses.
    pub(super) fn of_duration(duration: TimeDelta) -> Self {
        if duration < TimeDelta::zero() || duration.subsec_nanos() != 0 {
            return Self::Text(duration.to_string());
        }

        let hours = duration.num_hours();
        let minutes = duration.num_minutes() % 60;
        let seconds = duration.num_seconds() % 60;
        Self::Text(format!("{hours:02}:{minutes:02}:{seconds:02}"))
    }

    pub(super) fn for_library(&self) -> FrameCell<'_> {
        match self {
            Self::Empty => FrameCell::Empty,
            Self::Text(text) => FrameCell::Text(text),
            Self::Number(digits) => FrameCell::Number(digits),
            Self::Instant(instant) => FrameCell::Instant(*instant),
        }
    }
}
