//! Elia's JSON export, as the rows that its CSV export would have.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Read;

use serde_json::value::RawValue;

use crate::support::error::{Error, IoContext, Result};
use crate::table::read::file::TableFile;
use crate::table::read::record::Record;

type Object<'a> = BTreeMap<String, &'a RawValue>;

/// The first row is the header, and has the number 0; the others are numbered as the objects are.
pub(in crate::prices) fn rows(file: &TableFile) -> Result<Vec<Record>> {
    let mut json = String::new();
    file.text()?
        .read_to_string(&mut json)
        .or_cannot("read", &file.label)?;
    let unreadable = |cause: &dyn fmt::Display| {
        Error::input(format!(
            "{} is no JSON export of Elia's prices: {cause}",
            file.label
        ))
        .help("export the imbalance prices again")
    };
    let page = serde_json::from_str::<Object<'_>>(&json).unwrap_or_default();
    let objects: Vec<Object<'_>> =
        serde_json::from_str(page.get("results").map_or(&json, |results| results.get()))
            .map_err(|cause| unreadable(&cause))?;
    let mut names: BTreeSet<&str> = objects
        .iter()
        .flat_map(|object| object.keys().map(String::as_str))
        .collect();
    if objects.is_empty() {
        names.extend(["datetime", "imbalanceprice"]);
    }
    if !names.contains("datetime") || names.len() > 100 {
        return Err(unreadable(
            &"it has no `datetime`, or too many other fields",
        ));
    }
    let mut rows = vec![Record::default(); objects.len() + 1];
    names.iter().for_each(|name| rows[0].push(name));
    for ((row, object), number) in rows[1..].iter_mut().zip(&objects).zip(1..) {
        row.number = number;
        // A number keeps its digits, which a float would not.
        names.iter().for_each(|name| {
            row.push(
                object
                    .get(*name)
                    .map(|value| value.get().trim_matches('"'))
                    .filter(|text| *text != "null")
                    .unwrap_or_default(),
            )
        });
    }
    Ok(rows)
}
