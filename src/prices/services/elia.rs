//! Fetches imbalance prices from Elia's open data.

use super::outcome::{FetchedFile, refusal};
use super::settings::PriceServices;
use crate::http::reply::Reply;
use crate::http::server::{Request, Server};
use crate::http::url::encode_query;
use crate::market::calendar::utc_label;
use crate::market::{Month, QuarterHour};
use crate::support::error::Result;

const DEFAULT_URL: &str = "https://opendata.elia.be/api/explore/v2.1";

/// Elia has had a single imbalance price since 22 May 2024, in Brussels time.
const SINGLE_PRICE_SINCE: QuarterHour = QuarterHour(1_716_328_800 / 900);
/// This dataset has the quarter-hours before [`SINGLE_PRICE_SINCE`].
const TWO_PRICES_DATASET: &str = "ods047";
/// This dataset has the quarter-hours from [`SINGLE_PRICE_SINCE`].
const SINGLE_PRICE_DATASET: &str = "ods134";

/// Returns a CSV file from each dataset that has prices for the month.
pub(super) fn fetch(month: Month, services: &PriceServices) -> Result<Vec<FetchedFile>> {
    let url = services.elia_url.as_deref().unwrap_or(DEFAULT_URL);
    let mut server = Server::new(url, "[elia] api_url")?;
    server.set_completeness_check(is_complete);

    let query = query_for(month);
    let mut files = Vec::new();
    for dataset in datasets_for(month) {
        let reply = server.send(&Request {
            path: &format!("/catalog/datasets/{dataset}/exports/csv?{query}"),
            ..Request::default()
        })?;
        if reply.status != 200 {
            return Err(refusal(&server, reply.status, &reply.text()).help("check [elia] api_url"));
        }

        let has_rows_under_header = reply.text().trim().lines().count() > 1;
        if has_rows_under_header {
            files.push(FetchedFile {
                name: format!("elia-{dataset}-{month}.csv"),
                bytes: reply.bytes,
            });
        }
    }
    Ok(files)
}

/// May 2024 is in both datasets.
fn datasets_for(month: Month) -> Vec<&'static str> {
    let span = month.span();

    let mut datasets = Vec::new();
    if span.start < SINGLE_PRICE_SINCE {
        datasets.push(TWO_PRICES_DATASET);
    }
    if span.end > SINGLE_PRICE_SINCE {
        datasets.push(SINGLE_PRICE_DATASET);
    }
    datasets
}

fn query_for(month: Month) -> String {
    let start = utc_label(month.instants().start);
    let end = utc_label(month.instants().end);
    let condition = format!("datetime >= date'{start}' and datetime < date'{end}'");

    encode_query(&[
        ("where", &condition),
        ("timezone", "UTC"),
        ("order_by", "datetime"),
    ])
}

/// The last line must have its line break, since a line that is cut could end in half a price.
fn is_complete(reply: &Reply) -> bool {
    let text = reply.text();
    if text.trim().is_empty() {
        return true;
    }

    let is_markup_or_json = text.trim_start().starts_with(['<', '{']);
    text.ends_with('\n') && !is_markup_or_json
}
