//! Reads a table of prices that the user made, in any layout that books may have.

use std::collections::HashMap;
use std::sync::Arc;

use super::columns::find_column;
use crate::notice::{Message, Notice, Spot};
use crate::prices::lengths;
use crate::prices::options::PriceOptions;
use crate::prices::selection::ChosenZone;
use crate::prices::sheet::{PriceRow, PriceSheet, row_number};
use crate::support::error::Result;
use crate::table::TableOptions;
use crate::table::read::words::List;
use crate::table::read::{Entry, KeyGroups, Label, ReadLog, Status, TableFile};
use crate::table::read::{Origin, Record, Records};
use crate::table::read::{TableKind, TableReader};

/// A header with a bidding zone is looked for within this many rows from the top.
const HEADER_SEARCH_ROWS: usize = 20;

const ZONE_HEADERS: &[&str] = &[
    "area",
    "zone",
    "mapcode",
    "biddingzone",
    "country",
    "land",
    "pays",
];

/// Adds bidding zones and the lengths of prices to the general reader of tables.
pub(in crate::prices) struct OwnTableReader {
    reader: TableReader,
}

/// Identifies a row within its file.
#[derive(PartialEq, Eq, Hash)]
struct RowId {
    sheet: Option<String>,
    number: u64,
}

impl RowId {
    fn new(origin: &Origin, number: u64) -> Self {
        let sheet = origin.sheet.clone();
        Self { sheet, number }
    }
}

impl OwnTableReader {
    pub(in crate::prices) fn new(options: &PriceOptions) -> Result<Self> {
        let table_options = TableOptions {
            price_column: options.column.clone(),
            ..options.table.clone()
        };
        let reader = TableReader::new(TableKind::Prices, &table_options)?;
        Ok(Self { reader })
    }

    /// Whether a text is the header of a column that a table of prices may have.
    pub(in crate::prices) fn knows_header(&self, text: &str) -> bool {
        self.reader.is_known_heading(text)
    }

    /// Reads every sheet that has prices, without the rows of other zones.
    pub(in crate::prices) fn read(
        &self,
        file: &TableFile,
        log: &mut ReadLog,
    ) -> Result<Vec<PriceSheet>> {
        log.fact("Layout: an own table".into());

        let zones = self.read_zones(file)?;
        let chosen = ChosenZone::among(zones.values().map(String::as_str), &file.label, log)?;

        let is_of_other_zone = |origin: &Origin, row: u64| {
            let zone = zones.get(&RowId::new(origin, row));
            zone.is_some_and(|zone| !chosen.includes(zone))
        };

        let mut sheets = Vec::new();
        self.reader.read_without_other_zones(
            file,
            &is_of_other_zone,
            &mut KeyGroups::default(),
            log,
            &mut |entry, origin| {
                add_to_its_sheet(&mut sheets, origin, price_row(entry));
                Ok(())
            },
        )?;

        for sheet in &mut sheets {
            fill_in_lengths(sheet, log);
        }
        Ok(sheets)
    }

    /// Returns the bidding zone of each row. A table that was cut from a download may still have
    /// that column, which the general reader does not know.
    fn read_zones(&self, file: &TableFile) -> Result<HashMap<RowId, String>> {
        let mut zones = HashMap::new();
        file.for_each_sheet(&|text| self.knows_header(text), &mut |sheet| {
            self.read_zones_of_sheet(sheet, &mut zones)
        })?;
        Ok(zones)
    }

    fn read_zones_of_sheet(
        &self,
        sheet: &mut Records<'_>,
        zones: &mut HashMap<RowId, String>,
    ) -> Result<()> {
        let mut top_rows = sheet.peek(HEADER_SEARCH_ROWS).iter();
        let found = top_rows.find_map(|row| Some((row.clone(), find_column(row, ZONE_HEADERS)?)));
        let Some((header, column)) = found else {
            return Ok(());
        };
        if sheet.origin.is_hidden || self.reader.ignores(header.text(column)) {
            return Ok(());
        }

        let mut row = Record::default();
        while sheet.next(&mut row)? {
            let is_data = row.number > header.number && !row.texts().eq(header.texts());
            let zone = row.text(column);
            if is_data && !is_time_zone(zone) {
                zones.insert(RowId::new(&sheet.origin, row.number), zone.into());
            }
        }
        Ok(())
    }
}

/// A column that is headed "Zone" may be about the times.
fn is_time_zone(text: &str) -> bool {
    let label = Label::new(text);
    label.has(List::Utc) || label.has(List::BrusselsTime)
}

fn price_row(entry: &Entry) -> PriceRow {
    PriceRow {
        spot: Spot::Row(entry.row),
        start: entry.start,
        quarters: entry.quarters,
        has_only_end: entry.has_only_end,
        price: entry.value,
        is_provisional: entry.status != Status::Final,
        is_unit_assumed: entry.is_unit_assumed,
        opens_next_month: false,
    }
}

/// Rows arrive sheet by sheet, so a row belongs to the last sheet or starts a new one.
fn add_to_its_sheet(sheets: &mut Vec<PriceSheet>, origin: &Arc<Origin>, row: PriceRow) {
    match sheets.last_mut() {
        Some(sheet) if Arc::ptr_eq(&sheet.origin, origin) => sheet.rows.push(row),
        _ => sheets.push(PriceSheet {
            origin: Arc::clone(origin),
            rows: vec![row],
        }),
    }
}

/// Works out how long each price lasts, and corrects the log, which was written without that.
fn fill_in_lengths(sheet: &mut PriceSheet, log: &mut ReadLog) {
    if let Some(length) = lengths::fill_in_for_own_table(&mut sheet.rows) {
        let notice = Notice::new(Message::PriceStepAssumed { length });
        log.notice(notice.at(sheet.origin.place(None)));
    }

    let spans = sheet
        .rows
        .iter()
        .map(|row| (row_number(row.spot), row.span()));
    log.correct_spans(&sheet.origin, spans);
}
