//! What a sync remembers from one run to the next: the mandates, and how far each has come.

use chrono::{DateTime, Utc};

use super::mandates::Mandate;
use crate::meter::store::records::{FluviusRecord, MandateListRecord, MandateRecord, SpansRecord};
use crate::meter::store::spans::Spans;
use crate::meter::vendors::periods::Periods;

/// How far the sync of one mandate has come.
#[derive(Default)]
pub(crate) struct MandateState {
    /// Only a store of version 1 keeps the mandate here.
    pub(super) mandate: Option<Mandate>,
    /// All the time that was ever asked for. Later syncs keep it up to date.
    pub(super) wanted: Spans,
    pub(super) periods: Periods,
    /// Everything that reached Fluvius before this instant is in the store.
    pub(super) inserted_until: Option<DateTime<Utc>>,
}

impl From<FluviusRecord> for MandateState {
    fn from(record: FluviusRecord) -> Self {
        Self {
            mandate: record.mandate.map(Mandate::from),
            wanted: record.wanted.into(),
            periods: record.periods.into(),
            inserted_until: record.inserted_until,
        }
    }
}

impl MandateState {
    pub(crate) fn to_record(&self) -> FluviusRecord {
        FluviusRecord {
            mandate: self.mandate.as_ref().map(MandateRecord::from),
            wanted: SpansRecord::from(&self.wanted),
            periods: self.periods.to_record(),
            inserted_until: self.inserted_until,
        }
    }
}

impl From<MandateRecord> for Mandate {
    fn from(record: MandateRecord) -> Self {
        Self {
            reference: record.reference,
            status: record.status,
            ean: record.ean,
            energy_type: record.energy_type,
            service_name: record.service,
            from: record.from,
            to: record.to,
            expires: record.expires,
            renewal: record.renewal,
            is_hidden: record.is_hidden,
            user_left: record.user_left,
        }
    }
}

impl From<&Mandate> for MandateRecord {
    fn from(mandate: &Mandate) -> Self {
        Self {
            reference: mandate.reference.clone(),
            status: mandate.status.clone(),
            ean: mandate.ean.clone(),
            energy_type: mandate.energy_type.clone(),
            service: mandate.service_name.clone(),
            from: mandate.from,
            to: mandate.to,
            expires: mandate.expires,
            renewal: mandate.renewal.clone(),
            is_hidden: mandate.is_hidden,
            user_left: mandate.user_left,
        }
    }
}

pub(crate) fn mandates_from_record(record: MandateListRecord) -> Vec<Mandate> {
    record.mandates.into_iter().map(Mandate::from).collect()
}

pub(crate) fn mandates_to_record(mandates: &[Mandate]) -> MandateListRecord {
    MandateListRecord {
        mandates: mandates.iter().map(MandateRecord::from).collect(),
    }
}
