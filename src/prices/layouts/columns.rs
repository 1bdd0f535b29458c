//! Finds the columns of a price table by their headers.

use crate::prices::selection::is_belgium;
use crate::table::read::Record;
use crate::table::read::words::normalize;

/// Finds the column with the first of these `names` that the header has. The names are given
/// without case, spaces and punctuation.
pub(super) fn find_column(header: &Record, names: &[&str]) -> Option<usize> {
    names
        .iter()
        .find_map(|name| header.texts().position(|text| normalize(text) == *name))
}

/// Whether the header has a column with any of these `names`.
pub(super) fn has_column(header: &Record, names: &[&str]) -> bool {
    find_column(header, names).is_some()
}

/// In a table with a column per zone, finds the column of Belgium, or else that of the only zone.
/// `zone_in` returns the zone in a column's header, if it names one.
pub(super) fn find_zone_column(
    header: &Record,
    zone_in: fn(&str) -> Option<&str>,
) -> Option<usize> {
    let zone_count = header.texts().filter_map(zone_in).count();
    let is_wanted = |zone: &str| is_belgium(zone) || zone_count == 1;

    header
        .texts()
        .position(|text| zone_in(text).is_some_and(is_wanted))
}

/// Returns the text of a cell, which is empty if the table lacks the column.
pub(super) fn cell(row: &Record, column: Option<usize>) -> &str {
    match column {
        Some(column) => row.text(column),
        None => "",
    }
}
