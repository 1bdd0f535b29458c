//! Reads whether a row's only time is the end of its interval, and not the start.

use chrono::{Duration, NaiveDateTime, NaiveTime, Timelike};

use super::sources::{Declared, Source, Sources};
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::{ROWS_IN_SAMPLE, Record, Rescan};
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::period::Length;
use crate::table::read::values::zone::words_for_ends;
use crate::table::read::words;

/// How `24:00` is written, at least in part.
const END_OF_DAY: [&str; 4] = ["24:00", "24u", "24h", "24.00"];

/// A table needs a row for each hour of a day before its first and last time mean anything.
const FEWEST_ROWS_OF_WHOLE_DAYS: u64 = 24;

/// Takes the times for ends if a heading or a title says so, or if the days run to 24:00.
pub(super) fn read(
    sources: &Sources<'_>,
    time: &mut TimeColumns,
    rescan: Rescan<'_>,
    log: &mut ReadLog,
) -> Result<()> {
    if sources.header.is_grid() || !(time.has_only_starts() || time.has_only_ends()) {
        return Ok(());
    }
    let column = time.main_column();
    let heading = &sources.header.headings[column];
    let heading_source = Source::heading(sources.header, column);

    let mut days = Days::default();
    for record in sources.sample {
        days.add(record, time);
    }
    if days.has_lengths {
        return Ok(());
    }

    let is_called_start = heading.role == Role::Start;
    let may_go_on = sources.sample.len() + 1 >= ROWS_IN_SAMPLE;
    if may_go_on && !is_called_start && days.depend_on_later_rows() {
        days = Days::default();
        rescan(&mut |record| days.add(record, time))?;
    }

    if days.close_at_midnight && !is_called_start {
        time.let_midnight_close_days();
    }
    if time.has_only_ends() {
        return Ok(());
    }

    let in_title = || sources.in_titles(words_for_ends).into_iter().next();
    let in_words = sources.in_heading(column, words_for_ends).or_else(in_title);
    let reason = match &in_words {
        Some(Declared { value, source }) => format!("{} says `{value}`", source.name),
        None if days.close_at_midnight => "the days end with 00:00, where others have 24:00".into(),
        // One activation may well be written as starting at 24:00.
        None if days.run_to_24() && (days.has_whole_day || !is_called_start) => {
            "the days run to 24:00 and have no 00:00".into()
        }
        None if days.lack_first_start() && !is_called_start => {
            return Err(heading_source.locate(may_be_either()));
        }
        None => return Ok(()),
    };

    if is_called_start {
        let says_start = words::split_with_signs(&heading.text)
            .iter()
            .any(|word| words::role(word) == Some(Role::Start));
        let is_only_mapped = heading.rank == Rank::Mapped && !says_start;
        return Err(heading_source.locate(contradiction(&reason, is_only_mapped)));
    }

    log.fact(format!("Times are ends: {reason}"));
    time.take_times_as_ends();
    Ok(())
}

fn contradiction(reason: &str, is_only_mapped: bool) -> Error {
    let help = if is_only_mapped {
        "if they are ends, map the column to `end` in place of `start`"
    } else {
        "if they are ends, head the column `end`"
    };
    Error::input(format!("these times are called starts, but {reason}")).help(help)
}

fn may_be_either() -> Error {
    Error::input(
        "the first day has no 00:00, and the last has nothing else, so these times may be the \
         ends of their intervals",
    )
    .help("head the column `end` if they are, or else `start`")
}

/// What the times of a table show about how its days begin and end.
#[derive(Default)]
struct Days {
    rows: u64,
    /// Some row gives its end too, so its time is certainly a start.
    has_lengths: bool,
    has_24: bool,
    has_00: bool,
    /// Some day has both its first end and 24:00.
    has_whole_day: bool,
    /// Some day runs from its first end to its last start, and then has 00:00 under its own date.
    close_at_midnight: bool,
    earliest: Option<NaiveDateTime>,
    latest: Option<NaiveDateTime>,
    previous: Option<NaiveDateTime>,
    /// The latest time that could be the first end of its day.
    first_end: Option<NaiveDateTime>,
}

impl Days {
    fn add(&mut self, record: &Record, time: &TimeColumns) {
        let Ok(period) = time.read(record) else {
            return;
        };
        self.has_lengths |= matches!(period.length, Length::Until { .. });

        let clock = period.time.clock;
        if is_first_end(clock) {
            self.first_end = Some(clock);
        }
        if clock.time() == NaiveTime::MIN {
            self.add_midnight(clock, record.text(time.main_column()));
        }

        self.rows += 1;
        self.earliest = Some(self.earliest.map_or(clock, |earliest| earliest.min(clock)));
        self.latest = self.latest.max(Some(clock));
        self.previous = Some(clock);
    }

    fn add_midnight(&mut self, midnight: NaiveDateTime, text: &str) {
        let first_end_day = self.first_end.map(|first_end| first_end.date());
        if END_OF_DAY.iter().any(|written| text.contains(written)) {
            self.has_24 = true;
            self.has_whole_day |= first_end_day == midnight.date().pred_opt();
            return;
        }

        let follows_evening = self
            .previous
            .is_some_and(|previous| previous.date() == midnight.date() && previous.hour() == 23);
        // Where one series follows another, a day's first 00:00 comes before any evening.
        if follows_evening && first_end_day == Some(midnight.date()) && !self.has_00 {
            self.close_at_midnight = true;
        }
        self.has_00 = true;
    }

    fn run_to_24(&self) -> bool {
        self.has_24 && !self.has_00
    }

    /// Whether the rows run from a first end to a midnight. Excel makes that of times up to 24:00.
    fn lack_first_start(&self) -> bool {
        let ends_at_midnight = self
            .latest
            .is_some_and(|last| last.time() == NaiveTime::MIN);
        self.rows >= FEWEST_ROWS_OF_WHOLE_DAYS
            && self.earliest.is_some_and(is_first_end)
            && ends_at_midnight
    }

    fn depend_on_later_rows(&self) -> bool {
        !self.has_00 || self.earliest.is_some_and(is_first_end)
    }
}

/// Whether a time is where the first quarter-hour, half hour or hour of a day ends.
fn is_first_end(clock: NaiveDateTime) -> bool {
    let since_midnight = clock.time() - NaiveTime::MIN;
    [15, 30, 60]
        .map(Duration::minutes)
        .contains(&since_midnight)
}
