//! Reads ENTSO-E's XML documents.
//!
//! A document has day-ahead prices (type A44) or imbalance prices (type A85), or acknowledges
//! that ENTSO-E has none. `time_series.rs` reads each series of prices in it.

use std::collections::HashMap;

use chrono::{Duration, NaiveDateTime};
use rust_decimal::Decimal;

use super::elia::imbalance_prices_differ;
use super::time_series::{SeriesReader, unexpected};
use super::values::{DOWNLOAD_AGAIN, describe_contract_type, other_auction_by_sequence};
use crate::prices::options::PriceOptions;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::{Error, Result};
use crate::support::text::{printable, shorten};
use crate::table::read::Length;
use crate::table::read::TableFile;
use crate::table::read::words::normalize;
use crate::toe::xml::tree::Node;

const DAY_AHEAD_DOCUMENT: &str = "A44";
const IMBALANCE_DOCUMENT: &str = "A85";
const DAY_AHEAD_CONTRACT: &str = "A01";
const PROVISIONAL_STATUS: &str = "A01";
const SURPLUS_CATEGORY: &str = "A04";
const SHORTAGE_CATEGORY: &str = "A05";

/// The prices in one document.
pub(in crate::prices) struct Document {
    /// The name that `inspect` shows.
    pub(in crate::prices) layout_name: &'static str,
    /// Each point is one row.
    pub(in crate::prices) rows: Vec<RawRow>,
}

/// Reads a document with prices. An acknowledgement is an error that gives ENTSO-E's reason.
pub(in crate::prices) fn read(file: &TableFile, options: &PriceOptions) -> Result<Document> {
    let label = &file.label;
    let root = Node::parse(file.text()?).map_err(|cause| {
        let message = format!("{label} is no whole ENTSO-E price document: {cause}");
        Error::input(message).help(DOWNLOAD_AGAIN)
    })?;

    read_root(&root, options).map_err(|error| error.at(label))
}

fn read_root(root: &Node, options: &PriceOptions) -> Result<Document> {
    if root.name == "Acknowledgement_MarketDocument" {
        let reason = shorten(root.value("Reason/text"), 300);
        let message = format!("ENTSO-E gave no prices: {}", printable(&reason));
        return Err(Error::input(message).help("remove this file, and download the prices again"));
    }

    let document_type = match root.value("type") {
        "" if !root.all("TimeSeries").is_empty() => DAY_AHEAD_DOCUMENT,
        stated => stated,
    };
    match document_type {
        DAY_AHEAD_DOCUMENT => Ok(Document {
            layout_name: "ENTSO-E A44",
            rows: read_day_ahead(root)?,
        }),
        IMBALANCE_DOCUMENT => Ok(Document {
            layout_name: "ENTSO-E A85",
            rows: read_imbalance(root, options)?,
        }),
        other => Err(unexpected("the document's type", other, "A44 or A85")),
    }
}

fn read_day_ahead(root: &Node) -> Result<Vec<RawRow>> {
    let mut reader = SeriesReader::new("price.amount");

    let mut rows = Vec::new();
    for series in root.all("TimeSeries") {
        let zone = series.value("in_Domain.mRID");
        let other_auction = other_auction(series);

        for mut row in reader.read(series, |_| true)? {
            row.zone = zone.into();
            row.other_auction = other_auction.clone();
            rows.push(row);
        }
    }
    Ok(rows)
}

/// Describes the auction of a series, unless it is the coupled day-ahead auction.
fn other_auction(series: &Node) -> Option<String> {
    let sequence = series.value("classificationSequence_AttributeInstanceComponent.position");
    match series.value("contract_MarketAgreement.type") {
        "" | DAY_AHEAD_CONTRACT => other_auction_by_sequence(sequence),
        contract_type => Some(describe_contract_type(contract_type)),
    }
}

fn read_imbalance(root: &Node, options: &PriceOptions) -> Result<Vec<RawRow>> {
    // A point without a category is the price of both a surplus and a shortage.
    let mut reader = SeriesReader::new("imbalance_Price.amount");
    let surplus = read_all_except(SHORTAGE_CATEGORY, root, &mut reader)?;
    let shortage = read_all_except(SURPLUS_CATEGORY, root, &mut reader)?;

    let chosen = options.column.as_deref().map(normalize).unwrap_or_default();
    let user_chose = |words: &[&str]| words.iter().any(|word| chosen.contains(word));
    let mut rows = if user_chose(&["positive", "surplus", "a04"]) {
        surplus
    } else if user_chose(&["negative", "shortage", "a05"]) {
        shortage
    } else if prices_differ(&surplus, &shortage) {
        return Err(imbalance_prices_differ());
    } else {
        surplus.into_iter().chain(shortage).collect()
    };

    // A document names its zone in one of these two elements.
    let area = root.value("area_Domain.mRID");
    let control_area = root.value("controlArea_Domain.mRID");
    let zone = format!("{area}{control_area}");
    let is_provisional = root.value("docStatus/value") == PROVISIONAL_STATUS;

    for row in &mut rows {
        row.zone = zone.clone();
        row.is_provisional = is_provisional;
    }
    Ok(rows)
}

/// Reads the imbalance prices of every series, except the points of one category.
fn read_all_except(category: &str, root: &Node, reader: &mut SeriesReader) -> Result<Vec<RawRow>> {
    let is_wanted = |point: &Node| point.value("imbalance_Price.category") != category;

    let mut rows = Vec::new();
    for series in root.all("TimeSeries") {
        rows.extend(reader.read(series, is_wanted)?);
    }
    Ok(rows)
}

/// Whether a quarter-hour has one price for a surplus and another for a shortage.
fn prices_differ(surplus: &[RawRow], shortage: &[RawRow]) -> bool {
    let surplus = prices_by_quarter(surplus);
    let shortage = prices_by_quarter(shortage);

    surplus
        .iter()
        .any(|(quarter, price)| shortage.get(quarter).is_some_and(|other| other != price))
}

/// Returns the price of each quarter-hour, by its start in UTC.
fn prices_by_quarter(rows: &[RawRow]) -> HashMap<NaiveDateTime, Option<Decimal>> {
    let mut prices = HashMap::new();
    for row in rows {
        if let Ok(TimedPrice { period, price }) = row.content
            && let Length::Quarters(quarters) = period.length
        {
            for quarter in 0..quarters {
                prices.insert(period.time.clock + Duration::minutes(15) * quarter, price);
            }
        }
    }
    prices
}
