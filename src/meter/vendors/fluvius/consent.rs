//! Consent links, and the sandbox's stand-in for the customer who answers one.

use chrono::{DateTime, Months, NaiveDate, Utc};
use serde_json::{Map, Value, json};

use super::mandates::{DataService, MandateStatus, RenewalStatus};
use super::{Client, data};
use crate::http::json::Object;
use crate::market::calendar::{midnight, today, utc_label};
use crate::market::{Ean, EnterpriseNumber};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{fold, named_enum, quote};

const PORTAL: &str = "https://mijn.fluvius.be/verbruik/dienstverlener?id=";
/// The sandbox's meters, each with its daily prefix. The finer one is 10 more.
const MOCK_PREFIXES: [u32; 11] = [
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

named_enum! {
    /// Who logs in at Fluvius to give consent.
    #[non_exhaustive]
    pub enum ConsentFlow as "a flow" {
        /// A private person logs in. Fluvius calls this `B2C`.
        Person = "B2C",
        /// Someone logs in on behalf of an organisation. Fluvius calls this `B2B`.
        Organisation = "B2B",
    }
}

// BRIDGE: use ConsentFlow
pub(crate) use ConsentFlow as Flow;

/// A service, and the local days that it is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) service: DataService,
    pub(crate) from: Option<NaiveDate>,
    pub(crate) to: Option<NaiveDate>,
}

pub(crate) struct Link {
    pub(crate) contract_number: String,
    pub(crate) reference: String,
    pub(crate) flow: ConsentFlow,
    pub(crate) services: Vec<Wanted>,
    pub(crate) most_eans: Option<u32>,
    pub(crate) success_url: Option<String>,
    pub(crate) failure_url: Option<String>,
    pub(crate) sso: bool,
    pub(crate) enterprise_number: Option<EnterpriseNumber>,
}

fn instant(day: Option<NaiveDate>) -> Option<String> {
    day.map(|day| utc_label(midnight(day)))
}

/// V2 refuses some nulls, so absent values are left out.
fn without_nulls(json: Value) -> Value {
    let Value::Object(members) = json else {
        return json;
    };
    members
        .into_iter()
        .filter(|(_, value)| !value.is_null())
        .collect::<Map<_, _>>()
        .into()
}

impl Link {
    /// The request, if it keeps every rule.
    pub(crate) fn request(&self) -> Result<Value> {
        let (reference, services) = (
            &self.reference,
            Vec::from_iter(self.services.iter().map(|it| it.service)),
        );
        let any = |is_so: &dyn Fn(&Wanted) -> bool| self.services.iter().any(is_so);
        let has = |service: DataService| services.contains(&service);
        let is_https = |url: &Option<String>| {
            url.as_ref().is_none_or(|url| {
                url.starts_with("https://") && url.len() > 8 && !url.contains(' ')
            })
        };
        let broken = [
            (
                !(1..=35).contains(&reference.len()),
                "--reference has 1 to 35 characters",
            ),
            (
                !reference
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || c == '-'),
                "--reference has only letters, digits and `-`",
            ),
            (
                reference.to_lowercase().starts_with("mijnfluvius-"),
                "--reference does not start with `MijnFluvius-`",
            ),
            (
                services.is_empty()
                    || (1..services.len()).any(|n| services[..n].contains(&services[n])),
                "each --service is given once",
            ),
            (
                has(DataService::Undecided) && services.len() > 1,
                "VH_onbepaald combines with no other service",
            ),
            (
                any(&|it| it.service == DataService::Installation && it.from.or(it.to).is_some()),
                if services.len() == 1 {
                    "IG alone takes no dates"
                } else {
                    "IG takes no dates"
                },
            ),
            (
                has(DataService::Installation)
                    && any(&|it| {
                        it.service == DataService::QuarterHourly && it.from.and(it.to).is_none()
                    }),
                "VH_kwartier_uur beside IG needs --from and --to",
            ),
            (
                any(&|it| it.from.is_none() && it.to.is_some()),
                "--to needs --from",
            ),
            (
                any(&|it| it.from.is_some_and(|from| from > today())),
                "--from is not in the future",
            ),
            (
                any(&|it| {
                    it.from
                        .is_some_and(|from| from <= today() - Months::new(36))
                }),
                "--from is less than 3 years back",
            ),
            (
                any(&|it| it.from.zip(it.to).is_some_and(|(from, to)| to <= from)),
                "--to is later than --from",
            ),
            (
                self.most_eans.is_some_and(|most| most > 1000),
                "--max-eans is at most 1000",
            ),
            (
                !is_https(&self.success_url) || !is_https(&self.failure_url),
                "a return URL starts with https://",
            ),
            (
                self.failure_url.is_some() && self.success_url.is_none(),
                "--failure-url needs --success-url",
            ),
            (
                self.enterprise_number.is_some()
                    && !(self.sso && self.flow == ConsentFlow::Organisation),
                "--enterprise-number needs --sso and --flow B2B",
            ),
        ];
        let broken: Vec<&str> = broken
            .iter()
            .filter(|rule| rule.0)
            .map(|rule| rule.1)
            .collect();
        if !broken.is_empty() {
            return Err(Error::input(format!(
                "the link breaks Fluvius' rules, and was not requested:\n  {}",
                broken.join("\n  ")
            ))
            .help("correct the arguments"));
        }
        let service = |&Wanted { service, from, to }: &Wanted| {
            let [from, to] = [from, to].map(instant);
            without_nulls(
                json!({ "dataServiceType": service, "dataPeriodFrom": from, "dataPeriodTo": to }),
            )
        };
        Ok(without_nulls(json!({
            "dataAccessContractNumber": self.contract_number,
            "referenceNumber": reference,
            "flow": self.flow,
            "dataServices": self.services.iter().map(service).collect::<Vec<_>>(),
            "numberOfEans": self.most_eans.filter(|&most| most > 0),
            "returnUrlSuccess": self.success_url,
            "returnUrlFailed": self.failure_url,
            "sso": self.sso.then_some(true),
            "enterpriseNumber": self.enterprise_number,
        })))
    }
}

pub(crate) struct MockMandate {
    pub(crate) ean: Ean,
    pub(crate) reference: Option<String>,
    pub(crate) status: MandateStatus,
    pub(crate) service: Option<DataService>,
    pub(crate) from: Option<NaiveDate>,
    pub(crate) to: Option<NaiveDate>,
    pub(crate) expires: Option<NaiveDate>,
    pub(crate) renewal: Option<RenewalStatus>,
}

fn succeeded(data: &Object<'_>) -> Result<()> {
    match data.text("status") {
        status if ["", "success", "succeeded", "ok"].contains(&fold(&status).as_str()) => Ok(()),
        status if status.parse::<MandateStatus>().is_ok() => Ok(()),
        status => Err(Error::new(
            ErrorKind::Network,
            format!("Fluvius answered with the status {}", quote(&status)),
        )
        .help("check the contract number and the reference, and that Fluvius has allowed any return URL")),
    }
}

impl Client {
    /// The customer's link, and until when it works.
    pub(crate) fn link(&self, request: &Value) -> Result<(String, Option<DateTime<Utc>>)> {
        let reply = self.api.post("/shortUrlIdentifier", request)?;
        let data = data(&reply)?;
        succeeded(&data)?;
        Ok((
            format!(
                "{PORTAL}{}",
                crate::http::server::encode(&data.required("shortUrlIdentifier")?)
            ),
            data.instant("validTo")?,
        ))
    }

    pub(crate) fn mock_mandate(&self, it: &MockMandate) -> Result<()> {
        let ean = it.ean.to_string();
        let prefix: u32 = ean[..9].parse().unwrap_or_default();
        let is_fine = MOCK_PREFIXES.contains(&prefix.wrapping_sub(10));
        if &ean[9..15] != "000000" || !(is_fine || MOCK_PREFIXES.contains(&prefix)) {
            return Err(Error::input(format!("{ean} is no EAN of the sandbox"))
                .help("write a prefix such as 541440110, then 000000, then three digits; docs/meters.md lists the prefixes"));
        }
        let request = json!({
            self.ean_key(): ean,
            "status": it.status,
            "referenceNumber": it.reference,
            "energyType": (!self.is_v2).then_some(if prefix / 1000 % 10 == 1 { "G" } else { "E" }),
            "dataServiceType": it.service.unwrap_or(if is_fine { DataService::QuarterHourly } else { DataService::Daily }),
            "dataPeriodFrom": instant(it.from),
            "dataPeriodTo": instant(it.to),
            "mandateExpirationDate": instant(it.expires),
            "renewalStatus": it.renewal,
        });
        let reply = self.api.post("/mandate/mock", &without_nulls(request))?;
        if reply.is_empty() {
            Ok(())
        } else {
            succeeded(&data(&reply)?)
        }
    }
}
