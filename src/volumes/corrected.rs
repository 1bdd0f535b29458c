//! Pass-through volumes beside the meter: what would have been metered without the flexibility.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::profile::Profile;
use super::summary::grouped;
use crate::archive::Dataset;
use crate::market::{KeyColumn, Power, SupplyDirection};
use crate::meter::analysis::quarters::{Metered, Powers};
use crate::meter::store::query::connections;
use crate::meter::{Direction, Quality, Selection, Store};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, TableWriter};

const BY: &[KeyColumn] = &[
    KeyColumn::Supplier,
    KeyColumn::AccessPoint,
    KeyColumn::SupplyDirection,
];

pub(crate) fn columns() -> Vec<Column> {
    let powers = ["metered_kw", "up_kw", "down_kw", "corrected_kw"].map(Column::kw);
    [
        &Column::keys(BY)[..],
        &Column::START,
        &powers,
        &["quality", "flag"].map(Column::text),
    ]
    .concat()
}

/// One row for each access point and quarter-hour with volume. `flagged` is called for each row with a flag.
pub(crate) fn write_rows(
    dataset: &Dataset,
    store: &Store,
    table: &mut TableWriter<'_>,
    flagged: &mut dyn FnMut(),
) -> Result<()> {
    let channels = store.channels(&Selection::default())?;
    for revision in dataset.revisions() {
        for (key, entries) in grouped(revision.entries()?, BY) {
            let Some(ean) = key.access_point.map(|ean| ean.to_string()) else {
                continue;
            };
            // Upward delivery is less off-take, or more injection.
            let (direction, sign) = if key.supply_direction == Some(SupplyDirection::Injection) {
                (Direction::Injection, -1)
            } else {
                (Direction::OffTake, 1)
            };
            // The API's readings come before those of the portal.
            let mut quarters: BTreeMap<DateTime<Utc>, Metered> = BTreeMap::new();
            for connection in
                connections(&channels).filter(|connection| connection[0].channel.ean == ean)
            {
                let powers =
                    Powers::per_quarter_hour(store, connection, direction, revision.view().month)?
                        .powers;
                for (start, metered) in powers.into_iter().filter(|(_, metered)| metered.is_whole) {
                    quarters.entry(start).or_insert(metered);
                }
            }
            let [ups, downs] = Profile::up_and_down(revision, &entries)?;
            table.set_leading_cells(&Cell::keys(&key, BY))?;
            for (quarter, up, down) in ups.beside(&downs) {
                let metered = quarters.get(&quarter.start());
                let (power, quality) = (
                    metered.map(|it| it.power),
                    metered.map_or(Quality::Missing, |it| it.quality),
                );
                let corrected = power.map(|power| power + Power((up - down).0 * sign));
                let doubt = (quality > Quality::Unvalidated).then_some(quality.name());
                let flag = join(
                    doubt.into_iter().chain(
                        (corrected.is_some_and(|it| it < Power::ZERO)).then_some("below-zero"),
                    ),
                    " ",
                );
                if !flag.is_empty() {
                    flagged();
                }
                let powers = [power, Some(up), Some(down), corrected].map(Cell::from);
                table.write_row(
                    &[
                        &[quarter.into(), quarter.into()][..],
                        &powers,
                        &[quality.name().into(), flag.into()],
                    ]
                    .concat(),
                )?;
            }
        }
    }
    Ok(())
}
