//! Reads the layouts in which prices are published, with a file per layout.
//!
//! Start at `layout.rs`, which says what a layout is, and then at `pandas.rs`, the smallest one.
//! To add a layout, add a file here and a line to `TABLE_LAYOUTS`.

mod columns;
mod elexys;
pub(super) mod elia;
pub(super) mod elia_json;
mod ember;
mod energy_charts;
mod entsoe_csv;
mod entsoe_extract;
mod entsoe_workbook;
pub(super) mod entsoe_xml;
mod epex;
pub(super) mod layout;
mod nord_pool;
pub(super) mod own_table;
mod pandas;
mod time_series;
mod values;

use crate::table::read::Record;
use layout::Layout;

/// The first of these that recognises a header is used.
const TABLE_LAYOUTS: &[Layout] = &[
    elexys::HOURLY,
    elexys::WORKBOOK,
    entsoe_extract::LAYOUT,
    entsoe_csv::LAYOUT,
    entsoe_workbook::LAYOUT,
    elia::LAYOUT,
    ember::LAYOUT,
    energy_charts::LAYOUT,
    epex::LAYOUT,
    nord_pool::LAYOUT,
    pandas::LAYOUT,
];

/// A row that is the header of a known layout.
pub(super) struct HeaderMatch {
    pub(super) layout: &'static Layout,
    /// How many rows lie above the header.
    pub(super) position: usize,
}

/// Finds the first of these rows that is the header of a known layout.
pub(super) fn find_header(rows: &[Record]) -> Option<HeaderMatch> {
    for (position, row) in rows.iter().enumerate() {
        for layout in TABLE_LAYOUTS {
            if (layout.is_header)(row) {
                return Some(HeaderMatch { layout, position });
            }
        }
    }
    None
}
