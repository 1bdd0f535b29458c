//! The form in which a key enters a digest that is stored.

use serde::Serialize;

use super::key::{KeyColumn, SeriesKey};

/// A [`SeriesKey`] as a JSON object: each part as its text, or `null` if it is absent.
///
/// A user's acceptance of a notice holds only while the notice's digest stays the same. The names
/// and the order of these fields must therefore never change, whatever happens to `SeriesKey`.
#[derive(Serialize)]
pub(crate) struct DigestedKey {
    supplier: Option<String>,
    brp: Option<String>,
    fsp: Option<String>,
    access_point: Option<String>,
    regime: Option<String>,
    supply_direction: Option<String>,
    delivery_direction: Option<String>,
}

impl From<&SeriesKey> for DigestedKey {
    fn from(key: &SeriesKey) -> Self {
        Self {
            supplier: key.text(KeyColumn::Supplier),
            brp: key.text(KeyColumn::Brp),
            fsp: key.text(KeyColumn::Fsp),
            access_point: key.text(KeyColumn::AccessPoint),
            regime: key.text(KeyColumn::Regime),
            supply_direction: key.text(KeyColumn::SupplyDirection),
            delivery_direction: key.text(KeyColumn::DeliveryDirection),
        }
    }
}
