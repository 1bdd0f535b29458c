//! Turns Elia's JSON export into the rows that its CSV export would have.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::Read;

use serde_json::value::RawValue;

use crate::support::error::{Error, IoContext, Result};
use crate::table::read::Record;
use crate::table::read::TableFile;

/// The file is held in memory. A year of quarter-hours takes about 12 MB.
const LARGEST_FILE: u64 = 128 << 20;

/// Every field of any object becomes a cell in every row, so their number needs a limit.
const MAX_FIELDS: usize = 100;

/// The values stay as written, so that a number keeps its digits. A float would not.
type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Returns a header, which has the number 0, and then a row for each object, numbered from 1.
pub(in crate::prices) fn records(file: &TableFile) -> Result<Vec<Record>> {
    if file.size > LARGEST_FILE {
        let message = format!("{} is larger than the limit of 128 MiB", file.label);
        return Err(Error::input(message).help("export fewer years at a time, or export CSV"));
    }

    let mut json = String::new();
    file.text()?
        .read_to_string(&mut json)
        .or_cannot("read", &file.label)?;

    let objects = parse_objects(&json).map_err(|cause| not_an_export(file, cause))?;
    let fields = field_names(&objects);
    if !fields.contains("datetime") || fields.len() > MAX_FIELDS {
        let cause = "it has no `datetime`, or too many other fields";
        return Err(not_an_export(file, cause));
    }

    let mut records = vec![record(0, fields.iter().copied())];
    for (number, object) in (1..).zip(&objects) {
        let cells = fields.iter().map(|field| cell_text(object, field));
        records.push(record(number, cells));
    }
    Ok(records)
}

/// An export is a list of objects. A page from Elia's API has that list under `results`.
fn parse_objects(json: &str) -> serde_json::Result<Vec<Object<'_>>> {
    let page: Object<'_> = serde_json::from_str(json).unwrap_or_default();
    let list = match page.get("results") {
        Some(&results) => results.get(),
        None => json,
    };
    serde_json::from_str(list)
}

fn field_names<'a>(objects: &'a [Object<'_>]) -> BTreeSet<&'a str> {
    // An empty export gets a header too, so that it reads as a file without prices.
    if objects.is_empty() {
        return BTreeSet::from(["datetime", "imbalanceprice"]);
    }

    objects
        .iter()
        .flat_map(Object::keys)
        .map(String::as_str)
        .collect()
}

fn cell_text<'a>(object: &Object<'a>, field: &str) -> &'a str {
    let Some(&value) = object.get(field) else {
        return "";
    };
    match value.get().trim_matches('"') {
        "null" => "",
        text => text,
    }
}

fn record<'a>(number: u64, cells: impl Iterator<Item = &'a str>) -> Record {
    let mut record = Record::default();
    record.number = number;
    for cell in cells {
        record.push(cell);
    }
    record
}

fn not_an_export(file: &TableFile, cause: impl Display) -> Error {
    let message = format!("{} is no JSON export of Elia's prices: {cause}", file.label);
    Error::input(message).help("export the imbalance prices again")
}
