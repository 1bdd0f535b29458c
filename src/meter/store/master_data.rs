//! What a vendor says about a metering point, apart from its readings.

use rusqlite::{OptionalExtension, Row};

use super::database::Store;
use crate::meter::reading::Source;
use crate::support::error::Result;

/// The master data of a metering point, as the vendor writes it. What is not known is empty.
#[derive(Debug, Clone, Default)]
pub(crate) struct MasterData {
    pub(crate) name: String,
    pub(crate) address: String,
    pub(crate) status: String,
    pub(crate) contracted_capacity: String,
}

impl Store {
    pub(crate) fn set_master_data(
        &self,
        source: Source,
        ean: &str,
        point: &str,
        data: &MasterData,
    ) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO points VALUES (?, ?, ?, ?, ?, ?, ?)";
        let parameters = [
            source.name(),
            ean,
            point,
            &data.name,
            &data.address,
            &data.status,
            &data.contracted_capacity,
        ];
        self.db
            .execute(sql, parameters)
            .map_err(|cause| self.error(cause))?;
        Ok(())
    }

    /// Returns a point's master data, which is empty if the store has none.
    pub(crate) fn master_data(&self, source: Source, ean: &str, point: &str) -> Result<MasterData> {
        let sql = "
            SELECT name, address, status, contracted_capacity
            FROM points
            WHERE source = ? AND ean = ? AND point = ?";
        let found = self
            .db
            .query_row(sql, [source.name(), ean, point], master_data_from_row)
            .optional()
            .map_err(|cause| self.error(cause))?;
        Ok(found.unwrap_or_default())
    }
}

fn master_data_from_row(row: &Row<'_>) -> rusqlite::Result<MasterData> {
    Ok(MasterData {
        name: row.get("name")?,
        address: row.get("address")?,
        status: row.get("status")?,
        contracted_capacity: row.get("contracted_capacity")?,
    })
}
