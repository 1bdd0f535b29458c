//! The user's choice of sources, connections, channels and days.

use chrono::NaiveDate;

use super::spans::Span;
use crate::market::calendar::{YEARS, midnight};
use crate::market::{Month, Months};
use crate::meter::reading::{Channel, Source};
use crate::support::error::{Error, Result};

/// Which readings to sync or to read.
///
/// An empty list allows everything, so the default selects all readings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The sources to read from the store.
    pub sources: Vec<Source>,
    /// The connections, by their EANs.
    pub eans: Vec<String>,
    /// The first local day.
    pub from: Option<NaiveDate>,
    /// The local day after the last.
    pub to: Option<NaiveDate>,
    /// The meters or metering points, in any letter case.
    pub points: Vec<String>,
    /// The names of the channels, in any letter case.
    pub channels: Vec<String>,
    /// Whether a sync loads the period again, even though its readings are final.
    pub reload: bool,
}

impl Selection {
    /// Sets the period to whole months. An open end of the range leaves that end of the period
    /// open.
    pub fn set_months(&mut self, months: Months) {
        self.from = months.first().map(Month::first_day);
        self.to = months.last().map(|last| last.plus(1).first_day());
    }

    pub(crate) fn includes_source(&self, source: Source) -> bool {
        self.sources.is_empty() || self.sources.contains(&source)
    }

    pub(crate) fn includes_ean(&self, ean: &str) -> bool {
        self.eans.is_empty() || self.eans.iter().any(|selected| selected == ean)
    }

    pub(crate) fn includes_point(&self, point: &str) -> bool {
        allows_name(&self.points, point)
    }

    pub(crate) fn includes_channel_name(&self, name: &str) -> bool {
        allows_name(&self.channels, name)
    }

    /// Returns whether both the point and the name of a channel are selected.
    pub(crate) fn includes_channel(&self, channel: &Channel) -> bool {
        self.includes_point(&channel.point) && self.includes_channel_name(&channel.name)
    }

    /// Returns whether only some of a connection's points or channels are selected.
    pub(crate) fn is_narrowed(&self) -> bool {
        !self.points.is_empty() || !self.channels.is_empty()
    }

    /// Returns the selected time. Where a day is not given, it reaches as far as the calendar does.
    pub(crate) fn span(&self) -> Result<Span> {
        let from = self.from.unwrap_or_else(|| new_years_day(YEARS.start));
        let to = self.to.unwrap_or_else(|| new_years_day(YEARS.end));

        let span = midnight(from)..midnight(to);
        if span.is_empty() {
            let help = "--to is the day after the last one, and comes after --from";
            return Err(Error::input("the period is empty").help(help));
        }
        Ok(span)
    }
}

fn allows_name(selected: &[String], name: &str) -> bool {
    selected.is_empty() || selected.iter().any(|one| one.eq_ignore_ascii_case(name))
}

fn new_years_day(year: i32) -> NaiveDate {
    NaiveDate::from_ymd_opt(year, 1, 1).unwrap_or_default()
}
