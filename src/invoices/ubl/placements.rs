//! The months that the user gives to e-invoices under `[invoices.months]`.

use std::collections::{BTreeMap, HashMap};

use super::document::{Document, Identity};
use super::register::Register;
use super::type_code::DocumentKind;
use crate::market::{EnterpriseNumber, Month};
use crate::support::error::{Error, Result};
use crate::support::text::{file_name, join, quote};

/// What follows the key in the line that a notice proposes.
const BLANK_MONTH: &str = " = \"YYYY-MM\"";

/// The month of each document that the user has placed.
pub(super) struct Placements<'a> {
    months: HashMap<Identity<'a>, Month>,
    /// The keys that fit no document.
    pub(super) unused: Vec<&'a str>,
}

impl<'a> Placements<'a> {
    /// Finds the document of each key. A key that fits several is an error.
    pub(super) fn new(
        months_by_key: &'a BTreeMap<String, Month>,
        files: &'a [Document],
        register: &Register<'a>,
    ) -> Result<Self> {
        let mut placements = Self {
            months: HashMap::new(),
            unused: Vec::new(),
        };
        for (key, &month) in months_by_key {
            match fitting(key, files, register)[..] {
                [] => placements.unused.push(key),
                [only] => placements.place(only, month)?,
                ref several => return Err(fits_several(key, several, register)),
            }
        }
        Ok(placements)
    }

    fn place(&mut self, document: &'a Document, month: Month) -> Result<()> {
        match self.months.insert(document.identity(), month) {
            Some(other) if other != month => {
                let problem = format!(
                    "[invoices.months] places {} both in {other} and in {month}",
                    document.path
                );
                Err(Error::input(problem).help("remove one of the two lines"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn month_of(&self, document: &'a Document) -> Option<Month> {
        self.months.get(&document.identity()).copied()
    }
}

/// Returns the documents that a number, `SELLER/NUMBER` or the name of a file stands for.
fn fitting<'a>(key: &str, files: &'a [Document], register: &Register<'a>) -> Vec<&'a Document> {
    let mut documents = fitting_by_number(key.trim(), register);
    if documents.is_empty() {
        documents.extend(files.iter().filter(|file| file_name(&file.path) == key));
        documents.dedup_by(|one, other| one.identity() == other.identity());
    }
    documents
}

/// A pro forma never counts, so it needs no month and stands in no other's way.
fn fitting_by_number<'a>(key: &str, register: &Register<'a>) -> Vec<&'a Document> {
    let mut documents = register.numbered(key).to_vec();

    // A number may have a slash of its own.
    if let Some((seller, number)) = key.split_once('/')
        && let Ok(seller) = seller.parse::<EnterpriseNumber>()
    {
        let numbered = register.numbered(number).iter();
        documents.extend(numbered.filter(|document| document.seller == Some(seller)));
    }

    documents.retain(|document| document.kind() != DocumentKind::ProForma);
    documents
}

/// Returns the line that would place this document and no other, with a blank for its month.
pub(super) fn line_for(document: &Document, register: &Register<'_>) -> String {
    let number = document.number();
    let with_seller = document.seller.map(|seller| format!("{seller}/{number}"));

    let mut keys = [Some(number.to_owned()), with_seller].into_iter().flatten();
    let key = keys
        .find(|key| fitting_by_number(key, register).len() == 1)
        .unwrap_or_else(|| file_name(&document.path).into());

    // A key in TOML is quoted as a string in JSON is.
    format!("{}{BLANK_MONTH}", serde_json::Value::from(key))
}

/// Returns the key under which to place the invoice that a notice says has no month.
#[cfg(feature = "web")]
pub(crate) fn placement_key(notice: &crate::notice::Notice) -> Option<String> {
    let crate::notice::Message::InvoiceUnplaced { line, .. } = &notice.message else {
        return None;
    };
    serde_json::from_str(line.0.strip_suffix(BLANK_MONTH)?).ok()
}

fn fits_several(key: &str, documents: &[&Document], register: &Register<'_>) -> Error {
    let paths = documents.iter().map(|document| &document.path);
    let problem = format!(
        "{} under [invoices.months] fits several documents: {}",
        quote(key),
        join(paths, ", ")
    );
    let lines = documents
        .iter()
        .map(|document| line_for(document, register));
    Error::input(problem).help(format!("tell them apart:\n  {}", join(lines, "\n  ")))
}
