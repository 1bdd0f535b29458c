//! Reads a table of prices that the user made, in any layout that books may have.

use std::collections::HashMap;
use std::sync::Arc;

use super::columns::{cell, find_column};
use super::values::check_currency;
use crate::notice::{Message, Notice, Spot, Word};
use crate::prices::lengths;
use crate::prices::options::PriceOptions;
use crate::prices::selection::{ChosenZone, is_belgium};
use crate::prices::sheet::{PriceRow, PriceSheet, row_number};
use crate::support::error::Result;
use crate::table::read::KeyGroups;
use crate::table::read::TableFile;
use crate::table::read::{LeftOut, ReadLog};
use crate::table::read::{Origin, Record, Records};
use crate::table::read::{TableKind, TableReader};

/// A header with a zone or a currency is looked for within this many rows from the top.
const HEADER_SEARCH_ROWS: usize = 20;
/// A notice gives the numbers of at most this many rows.
const MAX_ROWS_NAMED: usize = 200;

const ZONE_HEADERS: &[&str] = &[
    "area",
    "zone",
    "mapcode",
    "biddingzone",
    "country",
    "land",
    "pays",
];
const CURRENCY_HEADERS: &[&str] = &["currency", "munt", "devise"];

/// Adds zones, currencies and the lengths of prices to the general reader of tables.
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
        let mut table_options = options.table.clone();
        if let Some(column) = &options.column {
            table_options = table_options.column("price_eur_mwh", column);
        }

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

        let mut sheets = Vec::new();
        let mut rows_of_other_zones = Vec::new();
        let mut groups = KeyGroups::default();
        self.reader
            .read(file, &mut groups, log, &mut |entry, origin| {
                let zone = zones.get(&RowId::new(origin, entry.row));
                if zone.is_some_and(|zone| !chosen.includes(zone)) {
                    rows_of_other_zones.push(entry.row);
                    return Ok(());
                }

                let row = PriceRow {
                    spot: Spot::Row(entry.row),
                    start: entry.start,
                    quarters: entry.quarters,
                    price: entry.value,
                    is_provisional: false,
                    opens_next_month: false,
                };
                add_to_its_sheet(&mut sheets, origin, row);
                Ok(())
            })?;

        if !rows_of_other_zones.is_empty() {
            log.notice(other_zones_notice(rows_of_other_zones).in_file(&file.label));
        }
        for sheet in &mut sheets {
            fill_in_lengths(sheet, log);
        }
        Ok(sheets)
    }

    /// Returns the zone of each row, and checks the currencies. A table that was cut from a
    /// download may still have these columns, which the general reader does not know.
    fn read_zones(&self, file: &TableFile) -> Result<HashMap<RowId, String>> {
        let mut zones = HashMap::new();
        file.for_each_sheet(&|text| self.knows_header(text), &mut |sheet| {
            read_zones_of_sheet(sheet, &mut zones)
        })?;
        Ok(zones)
    }
}

/// A header with a column for the zone, for the currency, or for both.
struct MarketHeader {
    record: Record,
    zone_column: Option<usize>,
    currency_column: Option<usize>,
}

impl MarketHeader {
    fn recognise(row: &Record) -> Option<Self> {
        let zone_column = find_column(row, ZONE_HEADERS);
        let currency_column = find_column(row, CURRENCY_HEADERS);
        if zone_column.is_none() && currency_column.is_none() {
            return None;
        }

        Some(Self {
            record: row.clone(),
            zone_column,
            currency_column,
        })
    }

    /// Whether a row lies under this header, and is no copy of it.
    fn is_data_row(&self, row: &Record) -> bool {
        row.number > self.record.number && !row.texts().eq(self.record.texts())
    }
}

fn read_zones_of_sheet(sheet: &mut Records<'_>, zones: &mut HashMap<RowId, String>) -> Result<()> {
    let top_rows = sheet.peek(HEADER_SEARCH_ROWS);
    let Some(header) = top_rows.iter().find_map(MarketHeader::recognise) else {
        return Ok(());
    };
    if sheet.origin.is_hidden {
        return Ok(());
    }

    let mut row = Record::default();
    while sheet.next(&mut row)? {
        if !header.is_data_row(&row) {
            continue;
        }

        let zone = cell(&row, header.zone_column);
        zones.insert(RowId::new(&sheet.origin, row.number), zone.into());

        if zone.is_empty() || is_belgium(zone) {
            check_currency(cell(&row, header.currency_column))
                .map_err(|error| error.at(sheet.origin.row(row.number)))?;
        }
    }
    Ok(())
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

fn other_zones_notice(row_numbers: Vec<u64>) -> Notice {
    Notice::new(Message::RowsLeftOut {
        rows: row_numbers.len() as u64,
        reason: Word(LeftOut::OtherZone.name().into()),
        numbers: row_numbers.into_iter().take(MAX_ROWS_NAMED).collect(),
    })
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
