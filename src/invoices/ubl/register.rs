//! All the documents that were given, by their numbers.

use std::collections::{HashMap, HashSet};

use super::document::{Document, Reference};
use super::type_code::DocumentKind;

/// The documents without their copies.
pub(super) struct Register<'a> {
    /// The first file of each document, in the order of the files.
    pub(super) documents: Vec<&'a Document>,
    by_number: HashMap<&'a str, Vec<&'a Document>>,
}

impl<'a> Register<'a> {
    pub(super) fn new(files: &'a [Document]) -> Self {
        let mut seen = HashSet::new();
        let mut documents: Vec<&Document> = files.iter().collect();
        documents.retain(|document| seen.insert(document.identity()));

        let mut by_number: HashMap<&str, Vec<&Document>> = HashMap::new();
        for &document in &documents {
            by_number
                .entry(document.number())
                .or_default()
                .push(document);
        }
        Self {
            documents,
            by_number,
        }
    }

    /// Returns the documents of any seller that have this number.
    pub(super) fn numbered(&self, number: &str) -> &[&'a Document] {
        self.by_number.get(number).map_or(&[], Vec::as_slice)
    }

    /// Finds the document that another refers to.
    ///
    /// A seller may use a number again each year, and for a credit note. The likeliest of those is
    /// an invoice to the same buyer, of the date in the reference or else the latest before.
    pub(super) fn referred_to(
        &self,
        by: &Document,
        reference: &Reference<'_>,
    ) -> Option<&'a Document> {
        let may_be_meant = |other: &&Document| {
            let is_other_buyers = other.buyer != by.buyer && other.is_self_billed();
            let is_other_year = match reference.issue_date.get(..4) {
                Some(year) => !other.issue_date().starts_with(year),
                None => false,
            };
            other.seller == by.seller
                && other.identity() != by.identity()
                && !is_other_buyers
                && !is_other_year
        };

        let candidates = self.numbered(reference.number).iter().copied();
        candidates.filter(may_be_meant).max_by_key(|other| {
            (
                other.buyer == by.buyer,
                !other.is_credit_note(),
                other.kind() != DocumentKind::ProForma,
                other.issue_date() <= by.issue_date(),
                other.issue_date(),
                other.kind() == DocumentKind::Corrected,
            )
        })
    }
}
