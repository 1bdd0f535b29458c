//! The zone of a row's time, where the time has no offset of its own.

use chrono::{FixedOffset, MappedLocalTime};

use super::time_error::{TimeError, TimeResult, is_not};
use crate::market::timestamp::Timestamp;
use crate::support::error::Error;
use crate::table::read::formats::record::Record;
use crate::table::read::values::zone::CellZone;

/// Where the zone of each row comes from.
#[derive(Debug, Clone)]
pub(crate) enum RowZone {
    Brussels,
    Utc,
    /// Each row names its own.
    Column(ZoneColumn),
    /// The table names a zone that cannot be read. That is a fault only for a time that needs one.
    Unreadable(Error),
}

/// A column in which each row names its zone.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ZoneColumn {
    pub(crate) column: usize,
    /// The column has both `CET` and `CEST`, so they tell October's repeated hours apart.
    pub(crate) has_both_seasons: bool,
}

impl RowZone {
    /// Gives a time its row's zone. `column` is where the time stands.
    #[inline]
    pub(super) fn apply(
        &self,
        time: Timestamp,
        record: &Record,
        column: usize,
    ) -> TimeResult<Timestamp> {
        if time.offset.is_some() {
            return Ok(time);
        }

        let offset = match self {
            Self::Brussels => None,
            Self::Utc => FixedOffset::east_opt(0),
            Self::Column(zones) => zones.offset_of(time, record)?,
            Self::Unreadable(error) => {
                let error = error.clone();
                return Err(TimeError { column, error });
            }
        };
        Ok(Timestamp { offset, ..time })
    }

    pub(super) fn describe(&self) -> &'static str {
        match self {
            Self::Brussels => "Brussels time",
            Self::Utc => "UTC",
            Self::Column(_) => "the zone of its row",
            Self::Unreadable(_) => "no zone that can be read",
        }
    }
}

impl ZoneColumn {
    /// Returns `None` for a time that is left to the clock in Brussels.
    fn offset_of(self, time: Timestamp, record: &Record) -> TimeResult<Option<FixedOffset>> {
        match CellZone::parse(record.text(self.column)) {
            Some(CellZone::Fixed(offset)) => Ok(Some(offset)),
            Some(CellZone::Brussels) => Ok(None),
            Some(CellZone::BrusselsSeason(offset)) => {
                let is_repeated = matches!(time.instant(), MappedLocalTime::Ambiguous(..));
                Ok((is_repeated && self.has_both_seasons).then_some(offset))
            }
            None => Err(is_not(
                record,
                self.column,
                "a time zone that flextoe reads",
                "write UTC, Europe/Brussels or an offset such as +02:00 in each row",
            )),
        }
    }
}
