//! Fetches Belgium's day-ahead prices from ENTSO-E's Transparency Platform.

use secrecy::{ExposeSecret, SecretString};

use super::outcome::{FetchedFile, refusal};
use super::settings::PriceServices;
use crate::http::reply::Reply;
use crate::http::server::{Request, Server};
use crate::http::url::encode_query;
use crate::market::Month;
use crate::support::error::{Error, ErrorKind, Result};
use crate::toe::xml::tree::Node;

const DEFAULT_URL: &str = "https://web-api.tp.entsoe.eu/api";
/// The EIC code of Belgium's bidding zone.
const BELGIUM: &str = "10YBE----------2";
const REFUSAL_HELP: &str = "check FLEXTOE_ENTSOE_TOKEN and [entsoe] api_url";

/// Returns the month's document, or no file if ENTSO-E has no prices for it.
///
/// A month has fewer series than one reply may hold, so there are no further pages to ask for.
pub(super) fn fetch(month: Month, services: &PriceServices) -> Result<Vec<FetchedFile>> {
    let token = token(services)?;

    let url = services.entsoe_url.as_deref().unwrap_or(DEFAULT_URL);
    let mut server = Server::new(url, "[entsoe] api_url")?;
    server.set_completeness_check(is_complete);
    server.redact(token);

    let reply = server.send(&Request {
        path: &format!("?{}", query_for(month, token)),
        ..Request::default()
    })?;

    if let Some(reason) = acknowledged_reason(&reply) {
        if matches!(reply.status, 200 | 400) && reason.contains("No matching data found") {
            return Ok(Vec::new());
        }
        return Err(refusal(&server, reply.status, &reason).help(REFUSAL_HELP));
    }

    // A reply that repeats the token must not be written to a file.
    if reply.status != 200 || reply.text().contains(token.expose_secret()) {
        return Err(refusal(&server, reply.status, &reply.text()).help(REFUSAL_HELP));
    }

    let extension = if is_zip(&reply) { "zip" } else { "xml" };
    Ok(vec![FetchedFile {
        name: format!("entsoe-{month}.{extension}"),
        bytes: reply.bytes,
    }])
}

fn token(services: &PriceServices) -> Result<&SecretString> {
    if let Some(token) = &services.entsoe_token
        && !token.expose_secret().is_empty()
    {
        return Ok(token);
    }

    let message = "FLEXTOE_ENTSOE_TOKEN is not set";
    Err(Error::new(ErrorKind::Access, message)
        .help("put the token from your ENTSO-E account in that variable"))
}

/// Asks for the price document (A44) of the day-ahead auction (A01).
fn query_for(month: Month, token: &SecretString) -> String {
    const TIME_FORMAT: &str = "%Y%m%d%H%M";
    let start = month.instants().start.format(TIME_FORMAT).to_string();
    let end = month.instants().end.format(TIME_FORMAT).to_string();

    encode_query(&[
        ("documentType", "A44"),
        ("in_Domain", BELGIUM),
        ("out_Domain", BELGIUM),
        ("contract_MarketAgreement.type", "A01"),
        ("periodStart", &start),
        ("periodEnd", &end),
        ("securityToken", token.expose_secret()),
    ])
}

/// Where ENTSO-E gives no prices, it sends an acknowledgement. This returns the reason in it.
fn acknowledged_reason(reply: &Reply) -> Option<String> {
    let root = Node::parse(reply.text().as_bytes()).ok()?;
    if root.name != "Acknowledgement_MarketDocument" {
        return None;
    }
    Some(root.value("Reason/text").to_owned())
}

fn is_complete(reply: &Reply) -> bool {
    is_zip(reply) || reply.text().trim_end().ends_with("_MarketDocument>")
}

fn is_zip(reply: &Reply) -> bool {
    reply.bytes.starts_with(b"PK")
}
