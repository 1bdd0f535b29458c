//! Belgium's day-ahead prices from ENTSO-E's Transparency Platform.

use secrecy::ExposeSecret;

use super::{Download, PriceServices, refused};
use crate::http::reply::Reply;
use crate::http::server::{Request, Server};
use crate::http::url::encode_query;
use crate::market::Month;
use crate::support::error::{Error, ErrorKind, Result};
use crate::toe::xml::tree::Node;

const URL: &str = "https://web-api.tp.entsoe.eu/api";
const BELGIUM: &str = "10YBE----------2";

fn is_whole(reply: &Reply) -> bool {
    reply.bytes.starts_with(b"PK") || reply.text().trim_end().ends_with("_MarketDocument>")
}

/// A month has fewer series than one reply may hold, so there are no pages.
pub(super) fn fetch(month: Month, services: &PriceServices) -> Result<Vec<Download>> {
    let token = services
        .entsoe_token
        .as_ref()
        .filter(|token| !token.expose_secret().is_empty());
    let token = token.ok_or_else(|| {
        Error::new(ErrorKind::Access, "FLEXTOE_ENTSOE_TOKEN is not set")
            .help("put the token from your ENTSO-E account in that variable")
    })?;
    let mut server = Server::new(
        services.entsoe_url.as_deref().unwrap_or(URL),
        "[entsoe] api_url",
    )?;
    server.set_completeness_check(is_whole);
    server.redact(token);
    let [start, end] = [month.instants().start, month.instants().end]
        .map(|edge| edge.format("%Y%m%d%H%M").to_string());
    let query = [
        ("documentType", "A44"),
        ("in_Domain", BELGIUM),
        ("out_Domain", BELGIUM),
        ("contract_MarketAgreement.type", "A01"),
        ("periodStart", &start),
        ("periodEnd", &end),
        ("securityToken", token.expose_secret()),
    ];
    let reply = server.send(&Request {
        path: &format!("?{}", encode_query(&query)),
        ..Request::default()
    })?;
    let is_acknowledgement = |root: &Node| root.name == "Acknowledgement_MarketDocument";
    let reason = Node::parse(reply.text().as_bytes())
        .ok()
        .filter(is_acknowledgement)
        .map(|root| root.value("Reason/text").to_owned());
    match (reply.status, reason) {
        (200 | 400, Some(reason)) if reason.contains("No matching data found") => Ok(Vec::new()),
        (200, None) if !reply.text().contains(token.expose_secret()) => Ok(vec![(
            format!(
                "entsoe-{month}.{}",
                if reply.bytes.starts_with(b"PK") {
                    "zip"
                } else {
                    "xml"
                }
            ),
            reply.bytes,
        )]),
        (status, reason) => Err(refused(
            &server,
            status,
            &reason.unwrap_or(reply.text().into()),
            "check FLEXTOE_ENTSOE_TOKEN and [entsoe] api_url",
        )),
    }
}
