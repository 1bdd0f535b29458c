//! Consent links, on which a customer gives mandates.

use std::collections::HashSet;

use chrono::{DateTime, Months, NaiveDate, Utc};
use serde_json::{Value, json};

use super::client::{Client, payload};
use super::mandates::DataService;
use super::post::{check_status, start_of_day, without_nulls};
use crate::http::url::percent_encode;
use crate::market::EnterpriseNumber;
use crate::market::calendar::today;
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;

/// A link is this address with an identifier behind it.
const PORTAL_URL: &str = "https://mijn.fluvius.be/verbruik/dienstverlener?id=";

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

/// What a consent link asks of a customer of Fluvius.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ConsentRequest {
    /// Your own reference for the customer. The mandates will carry it.
    pub reference: String,
    /// Who logs in to give consent.
    pub flow: ConsentFlow,
    /// The data that the customer is asked to share.
    pub services: Vec<RequestedService>,
    /// How many EANs the customer may choose. Zero sets no limit.
    pub max_eans: Option<u32>,
    /// Where the customer can go after giving consent.
    pub success_url: Option<String>,
    /// Where the customer can go without giving it.
    pub failure_url: Option<String>,
    /// Whether the customer is already identified by a federal login that is still active.
    pub sso: bool,
    /// The company to log in as.
    pub enterprise_number: Option<EnterpriseNumber>,
}

/// A data service, and the local days that it is asked for.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct RequestedService {
    /// The data that is asked for.
    pub service: DataService,
    /// The first day. Without it, the customer picks the period.
    pub from: Option<NaiveDate>,
    /// The day after the last. Without it, the period has no end.
    pub to: Option<NaiveDate>,
}

/// A link to send to the customer.
pub(crate) struct ConsentLink {
    pub(crate) url: String,
    /// When the link stops working, if Fluvius says so.
    pub(crate) valid_to: Option<DateTime<Utc>>,
}

impl Client {
    /// Has Fluvius make a link for a body from [`ConsentRequest::body`].
    pub(crate) fn create_link(&self, body: &Value) -> Result<ConsentLink> {
        let reply = self.api.post("/shortUrlIdentifier", body)?;
        let data = payload(&reply)?;
        check_status(&data)?;

        let identifier = data.required("shortUrlIdentifier")?;
        Ok(ConsentLink {
            url: format!("{PORTAL_URL}{}", percent_encode(&identifier)),
            valid_to: data.instant("validTo")?,
        })
    }
}

impl ConsentRequest {
    /// Makes a request for these services, with none of the further options set.
    pub fn new(reference: &str, flow: ConsentFlow, services: Vec<RequestedService>) -> Self {
        Self {
            reference: reference.into(),
            flow,
            services,
            max_eans: None,
            success_url: None,
            failure_url: None,
            sso: false,
            enterprise_number: None,
        }
    }

    /// Returns the body of the request, or an error that names every rule that it would break.
    pub(crate) fn body(&self, contract_number: &str) -> Result<Value> {
        let mut broken_rules = Vec::new();
        self.check_reference(&mut broken_rules);
        self.check_services(&mut broken_rules);
        self.check_periods(&mut broken_rules);
        self.check_other_options(&mut broken_rules);

        if !broken_rules.is_empty() {
            let rules = broken_rules.join("\n  ");
            let message =
                format!("the link breaks Fluvius' rules, and was not requested:\n  {rules}");
            return Err(Error::input(message).help("correct the arguments"));
        }

        let services: Vec<Value> = self.services.iter().map(service_json).collect();
        Ok(without_nulls(json!({
            "dataAccessContractNumber": contract_number,
            "referenceNumber": self.reference,
            "flow": self.flow,
            "dataServices": services,
            "numberOfEans": self.max_eans.filter(|&most| most > 0),
            "returnUrlSuccess": self.success_url,
            "returnUrlFailed": self.failure_url,
            "sso": self.sso.then_some(true),
            "enterpriseNumber": self.enterprise_number,
        })))
    }

    fn check_reference(&self, broken_rules: &mut Vec<&str>) {
        let reference = &self.reference;
        if !(1..=35).contains(&reference.len()) {
            broken_rules.push("--reference has 1 to 35 characters");
        }
        if reference.contains(|c: char| !c.is_ascii_alphanumeric() && c != '-') {
            broken_rules.push("--reference has only letters, digits and `-`");
        }
        if reference.to_lowercase().starts_with("mijnfluvius-") {
            broken_rules.push("--reference does not start with `MijnFluvius-`");
        }
    }

    fn check_services(&self, broken_rules: &mut Vec<&str>) {
        let count = self.services.len();
        let distinct: HashSet<DataService> = self.services.iter().map(|one| one.service).collect();

        if count == 0 || distinct.len() < count {
            broken_rules.push("each --service is given once");
        }
        if distinct.contains(&DataService::Undecided) && count > 1 {
            broken_rules.push("VH_onbepaald combines with no other service");
        }

        let installation_has_dates =
            self.any_service(|one| one.service == DataService::Installation && one.has_any_date());
        if installation_has_dates && count == 1 {
            broken_rules.push("IG alone takes no dates");
        } else if installation_has_dates {
            broken_rules.push("IG takes no dates");
        }

        let quarter_hours_lack_a_date = self
            .any_service(|one| one.service == DataService::QuarterHourly && !one.has_both_dates());
        if distinct.contains(&DataService::Installation) && quarter_hours_lack_a_date {
            broken_rules.push("VH_kwartier_uur beside IG needs --from and --to");
        }
    }

    fn check_periods(&self, broken_rules: &mut Vec<&str>) {
        let today = today();
        let three_years_ago = today - Months::new(36);

        if self.any_service(|one| one.from.is_none() && one.to.is_some()) {
            broken_rules.push("--to needs --from");
        }
        if self.any_service(|one| one.from.is_some_and(|from| from > today)) {
            broken_rules.push("--from is not in the future");
        }
        if self.any_service(|one| one.from.is_some_and(|from| from <= three_years_ago)) {
            broken_rules.push("--from is less than 3 years back");
        }
        if self.any_service(|one| one.has_both_dates() && one.to <= one.from) {
            broken_rules.push("--to is later than --from");
        }
    }

    fn check_other_options(&self, broken_rules: &mut Vec<&str>) {
        if self.max_eans.is_some_and(|most| most > 1000) {
            broken_rules.push("--max-eans is at most 1000");
        }

        let mut return_urls = self.success_url.iter().chain(&self.failure_url);
        if !return_urls.all(|url| is_https_url(url)) {
            broken_rules.push("a return URL starts with https://");
        }
        if self.failure_url.is_some() && self.success_url.is_none() {
            broken_rules.push("--failure-url needs --success-url");
        }

        let can_name_company = self.sso && self.flow == ConsentFlow::Organisation;
        if self.enterprise_number.is_some() && !can_name_company {
            broken_rules.push("--enterprise-number needs --sso and --flow B2B");
        }
    }

    fn any_service(&self, test: impl Fn(&RequestedService) -> bool) -> bool {
        self.services.iter().any(test)
    }
}

impl RequestedService {
    /// Asks for a service, and leaves the period to the customer.
    pub fn new(service: DataService) -> Self {
        Self {
            service,
            from: None,
            to: None,
        }
    }

    fn has_any_date(&self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    fn has_both_dates(&self) -> bool {
        self.from.is_some() && self.to.is_some()
    }
}

fn service_json(requested: &RequestedService) -> Value {
    without_nulls(json!({
        "dataServiceType": requested.service,
        "dataPeriodFrom": requested.from.map(start_of_day),
        "dataPeriodTo": requested.to.map(start_of_day),
    }))
}

fn is_https_url(url: &str) -> bool {
    let address = url.strip_prefix("https://");
    address.is_some_and(|address| !address.is_empty() && !address.contains(' '))
}
