//! Chooses the rows that count: those of Belgium, and of the day-ahead auction.

use std::collections::BTreeSet;

use super::raw_row::RawRow;
use super::sheet::row_number;
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::{quote, some_of};
use crate::table::read::words::normalize;
use crate::table::read::{LeftOut, ReadLog};

/// The names that files have for Belgium, without case, spaces and punctuation.
const BELGIUM: [&str; 8] = [
    "be", "bel", "bznbe", "bebzn", "10ybe2", "belgium", "belgie", "belgique",
];

pub(super) fn is_belgium(zone: &str) -> bool {
    BELGIUM.contains(&normalize(zone).as_str())
}

/// The bidding zone whose prices count in one file.
pub(super) struct ChosenZone {
    /// A file may spell one zone in several ways.
    names: Vec<String>,
}

impl ChosenZone {
    /// Chooses Belgium among the zones of the file at `path`. A file with just one other zone is
    /// used with a warning, and a file with several others is refused.
    pub(super) fn among<'a>(
        zones: impl Iterator<Item = &'a str>,
        path: &str,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let zones: BTreeSet<&str> = zones.filter(|zone| !zone.is_empty()).collect();
        let mut names: Vec<String> = zones
            .iter()
            .filter(|zone| is_belgium(zone))
            .map(|zone| zone.to_string())
            .collect();

        if names.is_empty() && zones.len() > 1 {
            let others = some_of(zones.iter().map(|zone| quote(zone)), 8, ", ");
            let message = format!("{path} has prices of {others}, and none of Belgium");
            return Err(Error::input(message).help("download Belgium's prices"));
        }

        if names.is_empty()
            && let Some(&only_zone) = zones.first()
        {
            let message = Message::PriceZone {
                zone: Name(only_zone.into()),
            };
            log.notice(Notice::new(message).in_file(path));
            names.push(only_zone.into());
        }

        let name = names.first().map_or("not stated", String::as_str);
        log.fact(format!("Zone: {name}"));
        Ok(Self { names })
    }

    /// Whether a row of this zone counts. A row that names no zone always does.
    pub(super) fn includes(&self, zone: &str) -> bool {
        zone.is_empty() || self.names.iter().any(|name| name == zone)
    }
}

/// Removes the rows of other zones and other auctions, and logs each as left out.
pub(super) fn drop_other_markets(
    rows: &mut Vec<RawRow>,
    path: &str,
    log: &mut ReadLog,
) -> Result<()> {
    let zones = rows.iter().map(|row| row.zone.as_str());
    let zone = ChosenZone::among(zones, path, log)?;
    check_has_day_ahead(rows, &zone, path)?;

    rows.retain(|row| {
        let Some(reason) = reason_to_leave_out(row, &zone) else {
            return true;
        };
        log.leave_out(row_number(row.spot), reason);
        false
    });
    Ok(())
}

fn reason_to_leave_out(row: &RawRow, zone: &ChosenZone) -> Option<LeftOut> {
    if !zone.includes(&row.zone) {
        Some(LeftOut::OtherZone)
    } else if row.other_auction.is_some() {
        Some(LeftOut::OtherAuction)
    } else {
        None
    }
}

/// Refuses a file in which the chosen zone has only prices of other auctions.
fn check_has_day_ahead(rows: &[RawRow], zone: &ChosenZone, path: &str) -> Result<()> {
    let mut other_auctions = BTreeSet::new();
    for row in rows.iter().filter(|row| zone.includes(&row.zone)) {
        let Some(auction) = &row.other_auction else {
            return Ok(());
        };
        other_auctions.insert(auction);
    }

    if other_auctions.is_empty() {
        return Ok(());
    }

    let others = some_of(other_auctions, 4, " and ");
    let message = format!("{path} has no day-ahead prices, only those of {others}");
    Err(Error::input(message).help("download the prices of the day-ahead auction"))
}
