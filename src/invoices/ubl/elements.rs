//! Reading single values from a UBL document.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use crate::invoices::claim::to_energy;
use crate::market::{Energy, EnterpriseNumber, Month};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::{Unit, time};
use crate::toe::xml::tree::Node;

/// Peppol's code for the Belgian enterprise number.
const ENTERPRISE_SCHEME: &str = "0208";

/// Amounts stay below this many euros, so that no sum of them can overflow.
const AMOUNT_LIMIT: u64 = 10_u64.pow(15);

const MOST_DECIMALS: u32 = 8;

/// Returns the first of a party's identifiers that is a Belgian enterprise number.
pub(super) fn enterprise_number(party: &Node) -> Option<EnterpriseNumber> {
    let mut candidates = Vec::new();
    for id in all_of(party, &["EndpointID", "PartyIdentification/ID"]) {
        if id.attribute("schemeID") == Some(ENTERPRISE_SCHEME) {
            candidates.push(id);
        }
    }
    for vat_number in party.all("PartyTaxScheme/CompanyID") {
        if vat_number.text().to_uppercase().starts_with("BE") {
            candidates.push(vat_number);
        }
    }
    for id in party.all("PartyLegalEntity/CompanyID") {
        if matches!(id.attribute("schemeID"), None | Some(ENTERPRISE_SCHEME)) {
            candidates.push(id);
        }
    }

    candidates.iter().find_map(|id| id.text().parse().ok())
}

/// Returns the amount in euros at a path.
pub(super) fn amount(node: &Node, path: &str) -> Result<Decimal> {
    let Some(&element) = node.all(path).first() else {
        return Err(Error::input(format!("{path} is missing")));
    };

    let currency = element.attribute("currencyID").unwrap_or("EUR");
    if currency != "EUR" {
        let currency = quote(currency);
        return Err(Error::input(format!("{path} is in {currency}, not in EUR")));
    }

    parse_amount(element.text()).ok_or_else(|| {
        let text = quote(element.text());
        Error::input(format!("{path} is {text}, which is no amount"))
    })
}

fn parse_amount(text: &str) -> Option<Decimal> {
    // `Decimal` takes an underscore between digits, which XML does not.
    if text.contains('_') {
        return None;
    }

    let value = Decimal::from_str_exact(text).ok()?;
    let is_in_range = value.abs() < Decimal::from(AMOUNT_LIMIT);
    let has_few_decimals = value.normalize().scale() <= MOST_DECIMALS;
    (is_in_range && has_few_decimals).then_some(value)
}

/// Returns the month of a document's or a line's own period, or `None` if it has no period.
pub(super) fn period_month(node: &Node) -> Result<Option<Month>> {
    let mut months = BTreeSet::new();
    for date in all_of(node, &["InvoicePeriod/StartDate", "InvoicePeriod/EndDate"]) {
        months.insert(month_of(date.text())?);
    }

    let (Some(&first), Some(&last)) = (months.first(), months.last()) else {
        return Ok(None);
    };
    if first != last {
        return Err(Error::input(format!(
            "line {}: the period runs from {first} to {last}, so its amount has no single month",
            node.line
        )));
    }
    Ok(Some(first))
}

fn month_of(text: &str) -> Result<Month> {
    // A date in XML may have a time zone after its ten characters.
    match text.get(..10).and_then(time::date) {
        Some(date) => Ok(Month::of(date)),
        None => Err(Error::input(format!("{} is no date", quote(text)))),
    }
}

/// Returns a line's quantity if that is energy. It takes the sign of the line's amount.
pub(super) fn line_energy(line: &Node) -> Option<Energy> {
    let quantity = *all_of(line, &["InvoicedQuantity", "CreditedQuantity"]).first()?;
    let unit = match quantity.attribute("unitCode")? {
        "KWH" => Unit::Kwh,
        "MWH" => Unit::Mwh,
        "WHR" => Unit::Wh,
        _ => return None,
    };

    let value = Decimal::from_str_exact(quantity.text()).ok()?;
    let energy = to_energy(value, unit)?.abs();

    if line.value("LineExtensionAmount").starts_with('-') {
        Some(-energy)
    } else {
        Some(energy)
    }
}

/// Returns the elements at each of the paths, in the order of the paths.
pub(super) fn all_of<'a>(node: &'a Node, paths: &[&str]) -> Vec<&'a Node> {
    paths.iter().flat_map(|path| node.all(path)).collect()
}
