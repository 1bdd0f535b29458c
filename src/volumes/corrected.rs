//! Sets pass-through volumes beside meter readings.
//!
//! The corrected power is what the meter would have shown without the flexibility.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::profile::{Delivery, UpAndDown};
use super::totals::grouped;
use crate::archive::Dataset;
use crate::market::{KeyColumn, Month, Power, QuarterHour, SeriesKey, SupplyDirection};
use crate::meter::analysis::connection::{PreparedChannel, connections, load_channels};
use crate::meter::analysis::power::{Metered, Powers};
use crate::meter::{Direction, Quality, Selection, Store};
use crate::support::error::Result;
use crate::support::scratch::{Extent, Scratch};
use crate::table::{Cell, Column, TableWriter};

/// A meter knows of no FSP or regime, so the series are summed over all other key columns.
const GROUP_BY: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::AccessPoint,
    KeyColumn::SupplyDirection,
];

/// Returns the columns that [`CorrectedPowers::write_rows`] fills.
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

/// A row for each access point and quarter-hour with volume.
///
/// There may be millions, so the rows wait in temporary space.
#[derive(Default)]
pub(crate) struct CorrectedPowers {
    series: Vec<StoredSeries>,
    scratch: Scratch,
    flagged_rows: u64,
}

/// The rows of one access point and supply direction in one file.
struct StoredSeries {
    key: SeriesKey,
    rows: Extent,
}

/// Works out the corrected power for all volumes of the dataset that have an access point.
pub(crate) fn correct(dataset: &Dataset, store: &Store) -> Result<CorrectedPowers> {
    let channels = load_channels(store, &Selection::default())?;

    let mut corrected = CorrectedPowers::default();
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

            let mut rows = Vec::new();
            for delivery in UpAndDown::sum(revision, &entries)?.deliveries() {
                let metered = readings.get(&delivery.quarter.start());
                rows.push(CorrectedRow::new(delivery, metered, direction));
            }
            corrected.add_series(key, &rows)?;
        }
    }
    Ok(corrected)
}

impl CorrectedPowers {
    fn add_series(&mut self, key: SeriesKey, rows: &[CorrectedRow]) -> Result<()> {
        let flagged = rows.iter().filter(|row| !row.flags().is_empty());
        self.flagged_rows += flagged.count() as u64;

        let extent = self.scratch.put_with(|out| {
            for row in rows {
                out.extend_from_slice(row.to_bytes().as_flattened());
            }
        })?;
        self.series.push(StoredSeries { key, rows: extent });
        Ok(())
    }

    /// Returns how many rows have a reason to doubt them.
    pub(crate) fn flagged_rows(&self) -> u64 {
        self.flagged_rows
    }

    pub(crate) fn write_rows(&self, table: &mut TableWriter<'_>) -> Result<()> {
        for series in &self.series {
            let bytes = self.scratch.get(series.rows)?;
            let (fields, _) = bytes.as_chunks::<FIELD_SIZE>();
            let (rows, _) = fields.as_chunks::<FIELDS_IN_ROW>();

            table.set_leading_cells(&Cell::keys(&series.key, GROUP_BY))?;
            for &row in rows {
                table.write_row(&CorrectedRow::from_bytes(row).cells())?;
            }
        }
        Ok(())
    }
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

    // The first reading of a quarter-hour counts, and the API's come before those of files.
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

/// In temporary space, each field of a row is stored as the bytes of an `i128`.
type StoredRow = [[u8; FIELD_SIZE]; FIELDS_IN_ROW];

const FIELD_SIZE: usize = size_of::<i128>();
const FIELDS_IN_ROW: usize = 6;

/// This is stored in place of a power that is not known. No real one comes near it.
const UNKNOWN_WATTS: i128 = i128::MIN;

/// One quarter-hour of one access point.
#[derive(Debug, PartialEq)]
struct CorrectedRow {
    quarter: QuarterHour,
    up: Power,
    down: Power,
    metered: Option<Power>,
    corrected: Option<Power>,
    quality: Quality,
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

        Self {
            quarter: delivery.quarter,
            up: delivery.up,
            down: delivery.down,
            metered,
            corrected: metered.map(|power| power + correction),
            quality,
        }
    }

    fn to_bytes(&self) -> StoredRow {
        let fields = [
            self.quarter.index().into(),
            self.up.watts(),
            self.down.watts(),
            self.metered.map_or(UNKNOWN_WATTS, Power::watts),
            self.corrected.map_or(UNKNOWN_WATTS, Power::watts),
            self.quality as i128,
        ];
        fields.map(i128::to_le_bytes)
    }

    fn from_bytes(bytes: StoredRow) -> Self {
        let [quarter, up, down, metered, corrected, quality] = bytes.map(i128::from_le_bytes);

        Self {
            quarter: QuarterHour::from_index(quarter as i32),
            up: Power::from_watts(up),
            down: Power::from_watts(down),
            metered: power_if_known(metered),
            corrected: power_if_known(corrected),
            quality: Quality::ALL[quality as usize],
        }
    }

    /// Returns the reasons to doubt the corrected power.
    fn flags(&self) -> Vec<&'static str> {
        let mut flags = Vec::new();
        if self.quality > Quality::Unvalidated {
            flags.push(self.quality.name());
        }
        if self.corrected.is_some_and(|power| power < Power::ZERO) {
            flags.push("below-zero");
        }
        flags
    }

    fn cells(&self) -> [Cell; 8] {
        [
            self.quarter.into(),
            self.quarter.into(),
            self.metered.into(),
            self.up.into(),
            self.down.into(),
            self.corrected.into(),
            self.quality.name().into(),
            self.flags().join(" ").into(),
        ]
    }
}

fn power_if_known(watts: i128) -> Option<Power> {
    (watts != UNKNOWN_WATTS).then_some(Power::from_watts(watts))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_comes_back_from_temporary_space_as_it_was() {
        for &quality in Quality::ALL {
            for metered in [None, Some(Power::ZERO), Some(Power::from_watts(3))] {
                let row = CorrectedRow {
                    quarter: QuarterHour::from_index(1_956_480),
                    up: Power::from_watts(1),
                    down: Power::from_watts(10),
                    metered,
                    corrected: metered.map(|power| power - Power::from_watts(9)),
                    quality,
                };
                assert_eq!(CorrectedRow::from_bytes(row.to_bytes()), row);
            }
        }
    }
}
