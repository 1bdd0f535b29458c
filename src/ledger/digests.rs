//! The digests that are stored, and that a later run compares with its own.
//!
//! That run may be of a later release. If it made a digest from other bytes, it would report a
//! revision that never happened, or keep a settled matter open. So each digest is made from a
//! record type or from data that is spelled out here, and what goes into it must never change.

use std::collections::{BTreeMap, HashMap};

use rust_decimal::Decimal;

use super::entry::IndexDigests;
use crate::archive::Revision;
use crate::market::records::FilterRecord;
use crate::market::{Filter, Month, Power, QuarterHour, Series, SeriesKey, View};
use crate::prices::Index;
use crate::settle::Contracts;
use crate::settle::index::IndexTerms;
use crate::settle::statement::STATEMENT_KEY_COLUMNS;
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::volumes::totals::grouped;

/// Returns the scope of the notices that are found under a filter.
///
/// It is the same for the same filter, whatever its months, and empty where nothing is filtered.
pub(crate) fn scope_of(filter: &Filter) -> String {
    if filter.keeps_all_of(None) {
        return String::new();
    }
    filter_digest(&without_months(filter))
}

/// Returns a filter as it applies within any one month.
pub(super) fn without_months(filter: &Filter) -> Filter {
    Filter {
        months: Vec::new(),
        ..filter.clone()
    }
}

/// Returns a digest that two filters share only if they are stored alike.
pub(super) fn filter_digest(filter: &Filter) -> String {
    let record = FilterRecord::from(filter);
    Fingerprint::default().add(&record).text()
}

/// Returns the digests of every index in one month, by the index's name.
pub(super) fn index_digests(contracts: &Contracts, month: Month) -> BTreeMap<String, IndexDigests> {
    let mut by_name = BTreeMap::new();
    for (terms, index) in &contracts.indexes {
        let digests = IndexDigests {
            terms_digest: terms_digest(terms),
            prices_digest: prices_digest(index, month),
        };
        by_name.insert(terms.name.clone(), digests);
    }
    by_name
}

fn terms_digest(terms: &IndexTerms) -> String {
    let price_column: Option<&str> = terms.options.column.as_deref();
    let mean_decimals: Option<u32> = terms.mean_decimals;

    let mut renamed_columns: Vec<[&str; 2]> = Vec::new();
    for (ours, theirs) in &terms.options.table.renamed {
        renamed_columns.push([ours, theirs]);
    }

    Fingerprint::default()
        .add(&(price_column, renamed_columns, mean_decimals))
        .text()
}

fn prices_digest(index: &Index, month: Month) -> String {
    // Normalising makes 50.0 and 50.00 the same price.
    let prices: Vec<Option<Decimal>> = index
        .of_month(month)
        .map(|price| Some(price?.value.normalize()))
        .collect();
    Fingerprint::default().add(&prices).text()
}

/// Returns the digest of the prices of an index that has none in a month.
pub(super) fn digest_of_no_prices(month: Month) -> String {
    let prices: Vec<Option<Decimal>> = QuarterHour::each_in(&month.span()).map(|_| None).collect();
    Fingerprint::default().add(&prices).text()
}

/// Returns a digest of the quarter-hours behind each view and key of a statement.
///
/// It does not depend on the order of the series in their file.
pub(super) fn volume_digests(revisions: &[Revision]) -> Result<HashMap<(View, SeriesKey), String>> {
    let mut digests = HashMap::new();
    let mut bytes = Vec::new();
    for revision in revisions {
        for (key, mut entries) in grouped(revision.entries()?, STATEMENT_KEY_COLUMNS) {
            entries.sort_by(|a, b| a.key.cmp(&b.key));

            let mut digest = Fingerprint::default();
            for entry in &entries {
                encode_volumes(&revision.load(entry)?, &mut bytes);
                digest.add(&(entry.key.supply_direction, entry.key.delivery_direction));
                digest.add_bytes(&bytes);
            }
            digests.insert((revision.view(), key), digest.text());
        }
    }
    Ok(digests)
}

/// Replaces `bytes` with twelve bytes for each quarter-hour of the series that has volume.
fn encode_volumes(series: &Series, bytes: &mut Vec<u8>) {
    bytes.clear();
    for (quarter_hour, power) in series.volumes() {
        if power == Power::ZERO {
            continue;
        }
        let index: i32 = quarter_hour.0;
        let watts = power.watts() as u64;
        bytes.extend_from_slice(&index.to_le_bytes());
        bytes.extend_from_slice(&watts.to_le_bytes());
    }
}
