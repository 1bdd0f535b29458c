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
pub(crate) const ENTERPRISE_SCHEME: &str = "0208";

/// Peppol's code for the Belgian VAT number.
const VAT_SCHEME: &str = "9925";

/// The name of the item property in which a line of flextoe's own states its MWh as up minus down.
///
/// The quantity cannot say that: it has the sign of the amount, because a price is never negative.
pub(crate) const NET_ENERGY_PROPERTY: &str = "UpMinusDownMWh";

/// Amounts stay below this many euros, so that no sum of them can overflow.
const AMOUNT_LIMIT: u64 = 10_u64.pow(15);

const MOST_DECIMALS: u32 = 8;

/// Returns a party's Belgian enterprise number.
///
/// The legal party comes before the address that the document is delivered to, which may be a
/// parent company's.
pub(super) fn enterprise_number(party: &Node) -> Option<EnterpriseNumber> {
    let mut numbers = Vec::new();
    // A number without a scheme may be another country's, unless its check digits are Belgian.
    let mut doubtful = None;

    for id in party.all("PartyLegalEntity/CompanyID") {
        let Ok(number) = id.text().parse::<EnterpriseNumber>() else {
            continue;
        };
        match id.attribute("schemeID") {
            None if number != number.corrected() => doubtful = doubtful.or(Some(number)),
            None | Some(ENTERPRISE_SCHEME) => numbers.push(number),
            Some(_) => {}
        }
    }

    for vat_number in party.all("PartyTaxScheme/CompanyID") {
        if vat_number.text().to_uppercase().starts_with("BE") {
            numbers.extend(vat_number.text().parse::<EnterpriseNumber>());
        }
    }

    for id in all_of(party, &["PartyIdentification/ID", "EndpointID"]) {
        if matches!(
            id.attribute("schemeID"),
            Some(ENTERPRISE_SCHEME | VAT_SCHEME)
        ) {
            numbers.extend(id.text().parse::<EnterpriseNumber>());
        }
    }
    numbers.first().copied().or(doubtful)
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

/// Returns the months in which a document's or a line's own period starts and ends.
pub(super) fn period_months(node: &Node) -> Result<BTreeSet<Month>> {
    months_at(node, &["InvoicePeriod/StartDate", "InvoicePeriod/EndDate"])
}

/// Returns the months of the dates at these paths.
pub(super) fn months_at(node: &Node, paths: &[&str]) -> Result<BTreeSet<Month>> {
    let dates = all_of(node, paths).into_iter();
    dates.map(|date| month_of(date.text())).collect()
}

fn month_of(text: &str) -> Result<Month> {
    // A date in XML may have a time zone after its ten characters.
    match text.get(..10).and_then(time::date) {
        Some(date) => Ok(Month::of(date)),
        None => {
            let problem = format!("{} is no date in the years 2000 to 2099", quote(text));
            Err(Error::input(problem))
        }
    }
}

/// Returns a line's quantity if that is energy. It takes the sign of the line's amount.
pub(super) fn line_energy(line: &Node) -> Option<Energy> {
    let quantity = *all_of(line, &["InvoicedQuantity", "CreditedQuantity"]).first()?;
    let unit = match quantity.attribute("unitCode")? {
        "KWH" => Unit::Kwh,
        "MWH" => Unit::Mwh,
        "GWH" => Unit::Gwh,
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

/// Returns what a line adds to the energy invoiced, as up minus down, if it states that.
pub(super) fn line_net_energy(line: &Node) -> Option<Energy> {
    let mut properties = line.all("Item/AdditionalItemProperty").into_iter();
    let property = properties.find(|property| property.value("Name") == NET_ENERGY_PROPERTY)?;

    let mwh = Decimal::from_str_exact(property.value("Value")).ok()?;
    to_energy(mwh, Unit::Mwh)
}

/// Returns the elements at each of the paths, in the order of the paths.
pub(super) fn all_of<'a>(node: &'a Node, paths: &[&str]) -> Vec<&'a Node> {
    paths.iter().flat_map(|path| node.all(path)).collect()
}
