//! Mock mandates, which stand in for the customer who answers a link in Fluvius' sandbox.

use chrono::NaiveDate;
use serde_json::json;

use super::client::{ApiVersion, Client, payload};
use super::mandates::{DataService, MandateStatus, RenewalStatus};
use super::post::{check_status, start_of_day, without_nulls};
use crate::market::Ean;
use crate::support::error::{Error, Result};

/// The first nine digits of the EAN of each of the sandbox's meters with daily readings.
const DAILY_PREFIXES: [u32; 11] = [
    541_440_000,
    541_440_100,
    541_441_000,
    541_450_000,
    541_450_200,
    541_451_000,
    541_451_200,
    541_450_001,
    541_450_201,
    541_450_002,
    541_451_002,
];

/// The same meter with finer readings has a prefix that is this much higher.
const QUARTER_HOURLY_OFFSET: u32 = 10;

/// A mandate to make in Fluvius' sandbox. Its dates are local days.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MockMandate {
    /// The start of the EAN chooses the kind of meter.
    pub ean: Ean,
    /// The reference of a consent link that was made before.
    pub reference: Option<String>,
    /// The answer of the mock customer.
    pub status: MandateStatus,
    /// By default, this is the service that the EAN is for.
    pub service: Option<DataService>,
    /// The first day of the data.
    pub from: Option<NaiveDate>,
    /// The day after the last.
    pub to: Option<NaiveDate>,
    /// The day on which the mandate lapses.
    pub expires: Option<NaiveDate>,
    /// How far its renewal has come.
    pub renewal: Option<RenewalStatus>,
}

impl MockMandate {
    /// Makes an approved mandate for an EAN of the sandbox, without any dates.
    pub fn new(ean: Ean) -> Self {
        Self {
            ean,
            reference: None,
            status: MandateStatus::Approved,
            service: None,
            from: None,
            to: None,
            expires: None,
            renewal: None,
        }
    }
}

impl Client {
    pub(crate) fn mock_mandate(&self, mandate: &MockMandate) -> Result<()> {
        let ean = mandate.ean.to_string();
        let Some(meter) = MockMeter::of_ean(&ean) else {
            let help = "write a prefix such as 541440110, then 000000, then three digits; \
                        docs/meters.md lists the prefixes";
            return Err(Error::input(format!("{ean} is no EAN of the sandbox")).help(help));
        };
        let energy_type = match self.version {
            ApiVersion::V2 => None,
            ApiVersion::V3 => Some(meter.energy_type),
        };

        let request = without_nulls(json!({
            self.ean_key(): ean,
            "status": mandate.status,
            "referenceNumber": mandate.reference,
            "energyType": energy_type,
            "dataServiceType": mandate.service.unwrap_or(meter.service),
            "dataPeriodFrom": mandate.from.map(start_of_day),
            "dataPeriodTo": mandate.to.map(start_of_day),
            "mandateExpirationDate": mandate.expires.map(start_of_day),
            "renewalStatus": mandate.renewal,
        }));

        let reply = self.api.post("/mandate/mock", &request)?;
        if reply.is_empty() {
            return Ok(());
        }
        check_status(&payload(&reply)?)
    }
}

/// What an EAN of the sandbox says about its meter.
struct MockMeter {
    service: DataService,
    energy_type: &'static str,
}

impl MockMeter {
    /// Such an EAN is a known prefix, six zeros, and any three digits.
    fn of_ean(ean: &str) -> Option<Self> {
        let (prefix_digits, rest) = ean.split_at_checked(9)?;
        if !rest.starts_with("000000") {
            return None;
        }

        let prefix: u32 = prefix_digits.parse().ok()?;
        let service = if DAILY_PREFIXES.contains(&prefix) {
            DataService::Daily
        } else if DAILY_PREFIXES.contains(&prefix.checked_sub(QUARTER_HOURLY_OFFSET)?) {
            DataService::QuarterHourly
        } else {
            return None;
        };

        let is_gas = prefix_digits.chars().nth(5) == Some('1');
        Some(Self {
            service,
            energy_type: if is_gas { "G" } else { "E" },
        })
    }
}
