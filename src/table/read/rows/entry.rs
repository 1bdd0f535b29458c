//! What the reader yields: an entry for each value of each row.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::key_groups::KeyGroups;
use crate::market::QuarterHour;
use crate::support::error::Result;
use crate::table::read::formats::origin::Origin;
use crate::table::read::inspection::ValueRead;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::log::ReadLog;
use crate::table::read::values::period::ResolvedPeriod;
use crate::table::read::values::status::Status;
use crate::table::read::values::unit::Unit;

/// One value of one row.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The number of the entry's key in the [`KeyGroups`].
    pub(crate) group: usize,
    pub(crate) start: QuarterHour,
    /// How many quarter-hours the value lasts, if the table says so.
    pub(crate) quarters: Option<i32>,
    /// The table gives only the value's end. Its start and its length are then those of its last
    /// quarter-hour, and it may have begun earlier.
    pub(crate) has_only_end: bool,
    /// This is `None` for an empty cell. A price is in EUR/MWh, however it is written.
    pub(crate) value: Option<Decimal>,
    pub(crate) unit: Unit,
    /// The table names no unit for this price.
    pub(crate) is_unit_assumed: bool,
    pub(crate) status: Status,
    /// A value that serves to check this one, with its unit. In books, it is the same volume in
    /// another unit. On an invoice, it is the energy that the amount is for.
    pub(crate) second: Option<(Decimal, Unit)>,
    /// For an invoice, this is the position of its numbers in [`ReadLog::references`].
    pub(crate) references: Option<usize>,
    pub(crate) row: u64,
    pub(crate) column: usize,
}

/// A function that is called with each entry, and with the sheet that it is from.
pub(crate) type VisitEntry<'a> = &'a mut dyn FnMut(&Entry, &Arc<Origin>) -> Result<()>;

/// A function that says whether the row with this number has prices of another bidding zone.
pub(crate) type IsOfOtherZone<'a> = &'a dyn Fn(&Origin, u64) -> bool;

/// Everything that reading a table writes to, and which rows its caller does not want.
pub(crate) struct Output<'a> {
    pub(crate) is_of_other_zone: IsOfOtherZone<'a>,
    pub(crate) groups: &'a mut KeyGroups,
    pub(crate) log: &'a mut ReadLog,
    pub(crate) visit: VisitEntry<'a>,
}

impl Output<'_> {
    /// Gives an entry its period, logs it, and hands it to the caller.
    #[inline]
    pub(super) fn emit(
        &mut self,
        mut entry: Entry,
        period: ResolvedPeriod,
        header: &Header,
    ) -> Result<()> {
        entry.start = period.start;
        entry.quarters = period.quarters;

        if let Some(value) = entry.value {
            let group = &mut self.groups.list[entry.group];
            if group.first.is_none() && !value.is_zero() {
                group.first = Some((Arc::clone(&header.origin), entry.row));
            }
            self.log.value(entry.row, || ValueRead {
                span: entry.start..entry.start.plus(entry.quarters.unwrap_or(1)),
                key: group.key.to_string(),
                value,
                unit: entry.unit,
            });
        }

        (self.visit)(&entry, &header.origin)
            .map_err(|error| error.at(header.cell_place(entry.row, entry.column)))
    }
}
