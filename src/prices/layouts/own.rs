//! The user's own table, in any layout that books may have.

use std::collections::HashMap;
use std::sync::Arc;

use super::{check_currency, find, text};
use crate::notice::{Message, Notice, Spot, Word};
use crate::prices::quotes::{PriceRow, PriceSheet, choose_zone, is_belgium, number_of};
use crate::prices::{PriceOptions, lengths};
use crate::support::error::Result;
use crate::table::read::Subject;
use crate::table::read::file::TableFile;
use crate::table::read::keys::Accounts;
use crate::table::read::record::Origin;
use crate::table::read::record::Record;
use crate::table::read::trail::{LeftOut, Trail};

pub(in crate::prices) struct OwnTable(crate::table::read::Reader);

/// The zone of each row that has one, by its sheet and number.
type Zones = HashMap<(Option<String>, u64), String>;

impl OwnTable {
    pub(in crate::prices) fn new(options: &PriceOptions) -> Result<Self> {
        let table = options
            .column
            .iter()
            .fold(options.table.clone(), |table, column| {
                table.column("price_eur_mwh", column)
            });
        crate::table::read::Reader::new(Subject::Prices, &table).map(Self)
    }

    pub(in crate::prices) fn knows(&self, text: &str) -> bool {
        self.0.knows(text)
    }

    pub(in crate::prices) fn read(
        &self,
        file: &TableFile,
        trail: &mut Trail,
    ) -> Result<Vec<PriceSheet>> {
        trail.fact("Layout: an own table".into());
        let (zones, mut sheets) = (self.zones(file)?, Vec::<PriceSheet>::new());
        let chosen = choose_zone(
            zones.values().map(String::as_str),
            &Origin {
                path: file.label.clone(),
                ..Origin::default()
            },
            trail,
        )?;
        let mut foreign = Vec::new();
        self.0.read(
            file,
            &mut Accounts::default(),
            trail,
            &mut |entry, origin| {
                if zones
                    .get(&(origin.sheet.clone(), entry.row))
                    .is_some_and(|zone| !chosen.contains(zone))
                {
                    foreign.push(entry.row);
                    return Ok(());
                }
                if sheets
                    .last()
                    .is_none_or(|sheet| !Arc::ptr_eq(&sheet.origin, origin))
                {
                    sheets.push(PriceSheet {
                        origin: Arc::clone(origin),
                        rows: Vec::new(),
                    });
                }
                let row = PriceRow {
                    spot: Spot::Row(entry.row),
                    start: entry.start,
                    quarters: entry.quarters,
                    price: entry.value,
                    is_provisional: false,
                    spills_over: false,
                };
                if let Some(sheet) = sheets.last_mut() {
                    sheet.rows.push(row);
                }
                Ok(())
            },
        )?;
        if !foreign.is_empty() {
            let message = Message::RowsLeftOut {
                rows: foreign.len() as u64,
                reason: Word(LeftOut::OtherZone.name().into()),
                numbers: foreign.into_iter().take(200).collect(),
            };
            trail.notice(Notice::new(message).in_file(&file.label));
        }
        for sheet in &mut sheets {
            if let Some(length) = lengths::of_own_table(&mut sheet.rows) {
                trail.notice(
                    Notice::new(Message::PriceStepAssumed { length }).at(sheet.origin.place(None)),
                );
            }
            trail.correct_spans(
                &sheet.origin,
                sheet
                    .rows
                    .iter()
                    .map(|row| (number_of(row.spot), row.span())),
            );
        }
        Ok(sheets)
    }

    /// A table that was cut from a download may still have its zones and currencies.
    fn zones(&self, file: &TableFile) -> Result<Zones> {
        let mut zones = Zones::new();
        file.sheets(&|text| self.knows(text), &mut |records| {
            let columns = |row: &Record| {
                [
                    &[
                        "area",
                        "zone",
                        "mapcode",
                        "biddingzone",
                        "country",
                        "land",
                        "pays",
                    ][..],
                    &["currency", "munt", "devise"],
                ]
                .map(|names| find(row, names))
            };
            let Some((header, [zone, currency])) = records
                .peek(20)
                .iter()
                .map(|row| (row.clone(), columns(row)))
                .find(|(_, found)| *found != [None; 2])
            else {
                return Ok(());
            };
            let mut row = Record::default();
            while !records.origin.is_hidden && records.next(&mut row)? {
                if row.number > header.number && !row.texts().eq(header.texts()) {
                    zones.insert(
                        (records.origin.sheet.clone(), row.number),
                        text(&row, zone).into(),
                    );
                    if text(&row, zone).is_empty() || is_belgium(text(&row, zone)) {
                        check_currency(text(&row, currency))
                            .map_err(|error| error.at(records.origin.row(row.number)))?;
                    }
                }
            }
            Ok(())
        })?;
        Ok(zones)
    }
}
