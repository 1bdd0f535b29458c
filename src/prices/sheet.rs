//! The prices of one sheet or document, once they are placed in time.

use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;

use crate::market::QuarterHour;
use crate::notice::Spot;
use crate::table::read::Origin;

/// The rows that count in one sheet, CSV file or XML document.
pub(super) struct PriceSheet {
    pub(super) origin: Arc<Origin>,
    pub(super) rows: Vec<PriceRow>,
}

/// A price, and the quarter-hours that it is for.
pub(super) struct PriceRow {
    /// The row or line in the file.
    pub(super) spot: Spot,
    pub(super) start: QuarterHour,
    /// How many quarter-hours the price lasts. If the file does not say, this is `None` until
    /// `lengths.rs` has worked it out.
    pub(super) quarters: Option<i32>,
    /// The file gives only the price's end. Until `lengths.rs` has worked out when it starts, its
    /// start and its length are those of its last quarter-hour.
    pub(super) has_only_end: bool,
    /// A row without a price is kept too, since it shows how far apart the rows are.
    pub(super) price: Option<Decimal>,
    /// Whether the publisher has yet to validate the price.
    pub(super) is_provisional: bool,
    /// The file names no unit, so the price is taken to be per MWh.
    pub(super) is_unit_assumed: bool,
    /// Whether this is the sheet's last row and the first of a new month. The next file then
    /// decides how long the price lasts.
    pub(super) opens_next_month: bool,
}

impl PriceRow {
    /// Returns the quarter-hours that the price is for.
    pub(super) fn span(&self) -> Range<QuarterHour> {
        let quarters = self.quarters.unwrap_or(1);
        self.start..self.start.plus(quarters)
    }
}

/// Returns the number of the row or line that a spot lies in.
pub(super) fn row_number(spot: Spot) -> u64 {
    match spot {
        Spot::Line(line) | Spot::Character { line, .. } => line,
        Spot::Row(row) | Spot::Cell { row, .. } => row,
    }
}
