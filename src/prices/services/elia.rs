//! Imbalance prices from Elia's open data.

use super::{Download, PriceServices, refused};
use crate::http::reply::Reply;
use crate::http::server::{Request, Server};
use crate::http::url::encode_query;
use crate::market::calendar::utc_label;
use crate::market::{Month, QuarterHour};
use crate::support::error::Result;

const URL: &str = "https://opendata.elia.be/api/explore/v2.1";
/// The first quarter-hour of the set `ods134`: 22 May 2024 in Brussels. Earlier ones are in `ods047`.
const SINGLE_PRICE_SINCE: QuarterHour = QuarterHour(1_716_328_800 / 900);

/// A last line that is cut could end in half a price.
fn is_whole(reply: &Reply) -> bool {
    let body = reply.text();
    body.trim().is_empty() || (body.ends_with('\n') && !body.trim_start().starts_with(['<', '{']))
}

pub(super) fn fetch(month: Month, services: &PriceServices) -> Result<Vec<Download>> {
    let mut server = Server::new(
        services.elia_url.as_deref().unwrap_or(URL),
        "[elia] api_url",
    )?;
    server.set_completeness_check(is_whole);
    let [from, until] = [month.instants().start, month.instants().end].map(utc_label);
    let period = format!("datetime >= date'{from}' and datetime < date'{until}'");
    let query = encode_query(&[
        ("where", &period),
        ("timezone", "UTC"),
        ("order_by", "datetime"),
    ]);
    let sets = [
        ("ods047", month.span().start < SINGLE_PRICE_SINCE),
        ("ods134", month.span().end > SINGLE_PRICE_SINCE),
    ];
    let mut downloads = Vec::new();
    for (set, _) in sets.into_iter().filter(|(_, has_month)| *has_month) {
        let reply = server.send(&Request {
            path: &format!("/catalog/datasets/{set}/exports/csv?{query}"),
            ..Request::default()
        })?;
        if reply.status != 200 {
            return Err(refused(
                &server,
                reply.status,
                &reply.text(),
                "check [elia] api_url",
            ));
        }
        if reply.text().trim().lines().count() > 1 {
            downloads.push((format!("elia-{set}-{month}.csv"), reply.bytes));
        }
    }
    Ok(downloads)
}
