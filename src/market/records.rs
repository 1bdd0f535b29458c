//! The stored form of the market's values, in the ledger, in `run.json` and in stored notices.
//!
//! Users keep those files, so the names, the order and the shapes of the fields never change.

use serde::{Deserialize, Serialize};

use super::{
    DeliveryDirection, Ean, EnterpriseNumber, FileType, Filter, Month, Months, Parties, Regime,
    SeriesKey, SupplyDirection, View,
};

/// The stored form of a [`View`].
#[derive(Serialize, Deserialize)]
pub(crate) struct ViewRecord {
    month: Month,
    file_type: FileType,
    receiver: EnterpriseNumber,
}

/// The stored form of a [`SeriesKey`].
#[derive(Serialize, Deserialize)]
pub(crate) struct KeyRecord {
    supplier: Option<EnterpriseNumber>,
    brp: Option<EnterpriseNumber>,
    fsp: Option<EnterpriseNumber>,
    access_point: Option<Ean>,
    regime: Option<Regime>,
    supply_direction: Option<SupplyDirection>,
    delivery_direction: Option<DeliveryDirection>,
}

/// The stored form of [`Parties`].
#[derive(Serialize, Deserialize)]
pub(crate) struct PartiesRecord {
    supplier: Option<EnterpriseNumber>,
    fsp: Option<EnterpriseNumber>,
}

/// The stored form of a [`Filter`].
///
/// A notice's scope is a digest of this record, so even a field that is added changes what is
/// stored, unless it is left out while it is empty.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FilterRecord {
    months: Vec<Months>,
    file_types: Vec<FileType>,
    receivers: Vec<EnterpriseNumber>,
    suppliers: Vec<EnterpriseNumber>,
    brps: Vec<EnterpriseNumber>,
    fsps: Vec<EnterpriseNumber>,
    regimes: Vec<Regime>,
    access_points: Vec<Ean>,
}

impl From<View> for ViewRecord {
    fn from(view: View) -> Self {
        Self {
            month: view.month,
            file_type: view.file_type,
            receiver: view.receiver,
        }
    }
}

impl From<ViewRecord> for View {
    fn from(record: ViewRecord) -> Self {
        Self::new(record.file_type, record.receiver, record.month)
    }
}

impl From<Parties> for PartiesRecord {
    fn from(parties: Parties) -> Self {
        Self {
            supplier: parties.supplier,
            fsp: parties.fsp,
        }
    }
}

impl From<PartiesRecord> for Parties {
    fn from(record: PartiesRecord) -> Self {
        Self {
            supplier: record.supplier,
            fsp: record.fsp,
        }
    }
}

impl From<&SeriesKey> for KeyRecord {
    fn from(key: &SeriesKey) -> Self {
        Self {
            supplier: key.supplier,
            brp: key.brp,
            fsp: key.fsp,
            access_point: key.access_point,
            regime: key.regime.clone(),
            supply_direction: key.supply_direction,
            delivery_direction: key.delivery_direction,
        }
    }
}

impl From<KeyRecord> for SeriesKey {
    fn from(record: KeyRecord) -> Self {
        Self {
            supplier: record.supplier,
            brp: record.brp,
            fsp: record.fsp,
            access_point: record.access_point,
            regime: record.regime,
            supply_direction: record.supply_direction,
            delivery_direction: record.delivery_direction,
        }
    }
}

impl From<&Filter> for FilterRecord {
    fn from(filter: &Filter) -> Self {
        Self {
            months: filter.months.clone(),
            file_types: filter.file_types.clone(),
            receivers: filter.receivers.clone(),
            suppliers: filter.suppliers.clone(),
            brps: filter.brps.clone(),
            fsps: filter.fsps.clone(),
            regimes: filter.regimes.clone(),
            access_points: filter.access_points.clone(),
        }
    }
}

impl From<FilterRecord> for Filter {
    fn from(record: FilterRecord) -> Self {
        Self {
            months: record.months,
            file_types: record.file_types,
            receivers: record.receivers,
            suppliers: record.suppliers,
            brps: record.brps,
            fsps: record.fsps,
            regimes: record.regimes,
            access_points: record.access_points,
        }
    }
}
