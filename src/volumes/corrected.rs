//! Sets pass-through volumes beside meter readings.
//!
//! The corrected power is what the meter would have shown without the flexibility.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::profile::{Delivery, UpAndDown};
use super::totals::grouped;
use crate::archive::Dataset;
use crate::market::{KeyColumn, Month, Power, SupplyDirection};
use crate::meter::analysis::connection::{PreparedChannel, connections, load_channels};
use crate::meter::analysis::power::{Metered, Powers};
use crate::meter::{Direction, Quality, Selection, Store};
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

/// A meter knows of no FSP or regime, so the series are summed over all other key columns.
const GROUP_BY: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::AccessPoint,
    KeyColumn::SupplyDirection,
];

/// Returns the columns that [`write_rows`] fills.
pub(crate) fn columns() -> Vec<Column> {
    let mut columns = Column::keys(GROUP_BY);
    columns.extend(Column::START);
    columns.extend([
        Column::kw("metered_kw"),
        Column::kw("up_kw"),
        Column::kw("down_kw"),
        Column::kw("corrected_kw"),
        Column::text("quality"),
        Column::text("flag"),
    ]);
    columns
}

/// Writes one row for each access point and quarter-hour with volume.
///
/// `on_flagged_row` is called before each row that has a flag is written.
pub(crate) fn write_rows(
    dataset: &Dataset,
    store: &Store,
    table: &mut TableWriter<'_>,
    on_flagged_row: &mut dyn FnMut(),
) -> Result<()> {
    let channels = load_channels(store, &Selection::default())?;

    for revision in dataset.revisions() {
        let month = revision.view().month;

        for (key, entries) in grouped(revision.entries()?, GROUP_BY) {
            let Some(ean) = key.access_point else {
                continue;
            };
            let direction = match key.supply_direction {
                Some(SupplyDirection::Injection) => Direction::Injection,
                _ => Direction::OffTake,
            };
            let readings = metered_powers(store, &channels, &ean.to_string(), direction, month)?;
            let profiles = UpAndDown::sum(revision, &entries)?;

            table.set_leading_cells(&Cell::keys(&key, GROUP_BY))?;
            for delivery in profiles.deliveries() {
                let metered = readings.get(&delivery.quarter.start());
                let row = CorrectedRow::new(delivery, metered, direction);
                if !row.flags.is_empty() {
                    on_flagged_row();
                }
                table.write_row(&row.into_cells())?;
            }
        }
    }
    Ok(())
}

/// Returns the power at an access point in each quarter-hour that was metered in full.
fn metered_powers(
    store: &Store,
    channels: &[PreparedChannel],
    ean: &str,
    direction: Direction,
    month: Month,
) -> Result<BTreeMap<DateTime<Utc>, Metered>> {
    let mut by_start = BTreeMap::new();

    // The first reading of a quarter-hour counts, and the API's come before the portal's.
    for connection in connections(channels) {
        if connection.ean != ean {
            continue;
        }
        let powers = Powers::per_quarter_hour(store, connection, direction, month)?;
        for (start, metered) in powers.powers {
            if metered.is_whole {
                by_start.entry(start).or_insert(metered);
            }
        }
    }
    Ok(by_start)
}

/// One quarter-hour of one access point.
struct CorrectedRow {
    delivery: Delivery,
    metered: Option<Power>,
    corrected: Option<Power>,
    quality: Quality,
    /// The reasons to doubt the corrected power.
    flags: Vec<&'static str>,
}

impl CorrectedRow {
    fn new(delivery: Delivery, metered: Option<&Metered>, direction: Direction) -> Self {
        let quality = metered.map_or(Quality::Missing, |metered| metered.quality);
        let metered = metered.map(|metered| metered.power);

        // Upward delivery is more injection, or less off-take. The correction undoes that.
        let net_up = delivery.up - delivery.down;
        let correction = if direction == Direction::Injection {
            -net_up
        } else {
            net_up
        };
        let corrected = metered.map(|power| power + correction);

        let mut flags = Vec::new();
        if quality > Quality::Unvalidated {
            flags.push(quality.name());
        }
        if corrected.is_some_and(|power| power < Power::ZERO) {
            flags.push("below-zero");
        }

        Self {
            delivery,
            metered,
            corrected,
            quality,
            flags,
        }
    }

    fn into_cells(self) -> [Cell; 8] {
        [
            self.delivery.quarter.into(),
            self.delivery.quarter.into(),
            self.metered.into(),
            self.delivery.up.into(),
            self.delivery.down.into(),
            self.corrected.into(),
            self.quality.name().into(),
            self.flags.join(" ").into(),
        ]
    }
}
