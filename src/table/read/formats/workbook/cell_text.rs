//! Writes a workbook's typed cells as text. No float gets past this file.

use calamine::{Data, ExcelDateTime};
use chrono::{Duration, NaiveDateTime, SubsecRound, Timelike};

use crate::market::timestamp::duration_seconds;

/// A time that is at most this many seconds from a whole minute is taken as that minute.
const LARGEST_DRIFT_SECONDS: i64 = 2;

/// Excel has no later dates. Its last one, in 9999, is often written for "no end".
const DAYS_UNTIL_YEAR_10000: f64 = 2_958_466.0;

/// Returns a cell's value in a form that the parsers of numbers and times understand.
pub(super) fn cell_text(cell: &Data) -> String {
    match cell {
        Data::Empty => String::new(),
        Data::Int(number) => number.to_string(),
        Data::Float(number) => float_text(*number),
        Data::String(text) | Data::DateTimeIso(text) => text.clone(),
        Data::DurationIso(text) => duration_text(text),
        Data::Bool(value) => value.to_string(),
        Data::Error(error) => error.to_string(),
        Data::DateTime(serial) => date_time_text(serial),
    }
}

/// Returns the 15 digits that Excel shows, without the binary noise behind them.
fn float_text(number: f64) -> String {
    match format!("{number:.14e}").parse::<f64>() {
        Ok(shown) if shown.abs() < 1e15 => shown.to_string(),
        _ => format!("{number:E}"),
    }
}

/// Writes a duration such as `PT8H15M` as `08:15:00`.
fn duration_text(iso_duration: &str) -> String {
    let Some(seconds) = duration_seconds(iso_duration) else {
        return iso_duration.to_owned();
    };
    format!(
        "{:02}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

/// Writes Excel's count of days as a time of day, a date, or both.
fn date_time_text(serial: &ExcelDateTime) -> String {
    let days = serial.as_f64();
    if !(0.0..DAYS_UNTIL_YEAR_10000).contains(&days) {
        return float_text(days);
    }
    let Some(clock) = serial.as_datetime() else {
        return float_text(days);
    };

    let clock = remove_drift(clock);
    if days < 0.999 {
        clock.format("%H:%M:%S").to_string()
    } else if days <= 1.001 {
        "24:00".into()
    } else if clock.num_seconds_from_midnight() == 0 {
        clock.date().to_string()
    } else {
        clock.format("%Y-%m-%dT%H:%M:%S").to_string()
    }
}

/// A sheet that adds 15 minutes row after row drifts, by up to seconds in a year of rows.
fn remove_drift(clock: NaiveDateTime) -> NaiveDateTime {
    let clock = clock.round_subsecs(0);
    let past_minute = i64::from(clock.second());
    let before_minute = 60 - past_minute;

    if past_minute <= LARGEST_DRIFT_SECONDS {
        clock - Duration::seconds(past_minute)
    } else if before_minute <= LARGEST_DRIFT_SECONDS {
        clock + Duration::seconds(before_minute)
    } else {
        clock
    }
}
