//! An EAN's installation data, as rows.
//!
//! No manual describes the reply, so every field is passed on as it comes, in a row of its own.

use super::client::{Client, payload};
use crate::http::json::{Object, objects};
use crate::market::Ean;
use crate::support::error::Result;
use crate::table::{Cell, Column};

/// The section of the fields that are in no list.
const METER_SECTION: &str = "meter";

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("ean"),
        Column::text("section"),
        Column::count("item"),
        Column::text("field"),
        Column::text("value"),
    ]
}

impl Client {
    /// Returns the cells of each row. This needs a mandate for the installation service.
    pub(crate) fn installation(&self, ean: Ean, reference: Option<&str>) -> Result<Vec<Vec<Cell>>> {
        let ean = ean.to_string();
        let mut query = vec![(self.ean_key(), ean.as_str())];
        if let Some(reference) = reference {
            query.push(("referenceNumber", reference));
        }

        let reply = self.api.get("/mandate/installation", &query)?;
        let installation = payload(&reply)?.object("installation")?;
        Ok(rows(&ean, &installation))
    }
}

fn rows(ean: &str, installation: &Object<'_>) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (field, value) in installation.scalars() {
        rows.push(row(ean, METER_SECTION, None, field, &value));
    }

    for (key, json) in installation.members() {
        if !json.starts_with(['[', '{']) {
            continue;
        }

        // A list of anything but objects is passed on whole.
        let Ok(items) = objects(json) else {
            rows.push(row(ean, METER_SECTION, None, key, json));
            continue;
        };
        for (number, item) in (1..).zip(&items) {
            for (field, value) in item.scalars() {
                rows.push(row(ean, section_name(key), Some(number), field, &value));
            }
        }
    }
    rows
}

fn section_name(key: &str) -> &str {
    match key.to_ascii_lowercase().as_str() {
        "localproductioninstallation" | "localproductioninstallations" => "production",
        "exv" | "estimatedvalues" | "estimatedvolumes" => "estimate",
        _ => key,
    }
}

fn row(ean: &str, section: &str, item: Option<u64>, field: &str, value: &str) -> Vec<Cell> {
    vec![
        Cell::text(ean),
        Cell::text(section),
        item.into(),
        Cell::text(field),
        Cell::text(value),
    ]
}
