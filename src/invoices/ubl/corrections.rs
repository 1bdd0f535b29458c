//! Corrected invoices, which count in place of the invoices that they refer to.

use std::collections::{HashMap, HashSet};

use super::document::{Document, Identity};
use super::issued::IssuedRegister;
use super::register::Register;
use super::type_code::DocumentKind;
use crate::notice::{Message, Name};
use crate::support::error::{Error, Result};

/// Which documents are replaced, and by which.
pub(super) struct Corrections<'a> {
    register: &'a Register<'a>,
    corrected_by: HashMap<Identity<'a>, Vec<&'a Document>>,
}

impl<'a> Corrections<'a> {
    pub(super) fn new(register: &'a Register<'a>) -> Self {
        let mut corrected_by: HashMap<Identity<'a>, Vec<&Document>> = HashMap::new();
        for &document in &register.documents {
            if document.kind() != DocumentKind::Corrected {
                continue;
            }
            for reference in document.references() {
                if let Some(corrected) = register.referred_to(document, &reference) {
                    let corrections = corrected_by.entry(corrected.identity()).or_default();
                    corrections.push(document);
                }
            }
        }
        Self {
            register,
            corrected_by,
        }
    }

    /// Returns the corrected invoice that stands in a document's place, if there is one.
    ///
    /// It is an error if its corrections do not end in exactly one that is not corrected itself.
    pub(super) fn replacement(&self, document: &'a Document) -> Result<Option<&'a Document>> {
        let mut seen = HashSet::new();
        let mut to_follow = self.corrections_of(document).to_vec();
        if to_follow.is_empty() {
            return Ok(None);
        }

        let mut last_ones = Vec::new();
        while let Some(correction) = to_follow.pop() {
            if !seen.insert(correction.identity()) {
                continue;
            }
            match self.corrections_of(correction) {
                [] => last_ones.push(correction),
                later => to_follow.extend(later),
            }
        }

        match last_ones[..] {
            [only] => Ok(Some(only)),
            [] => Err(Error::input(
                "it and its corrections each replace the other",
            )),
            [one, other, ..] => Err(Error::input(format!(
                "both {} and {} correct it, and neither refers to the other",
                other.path, one.path
            ))),
        }
    }

    fn corrections_of(&self, document: &'a Document) -> &[&'a Document] {
        let corrections = self.corrected_by.get(&document.identity());
        corrections.map_or(&[], Vec::as_slice)
    }

    /// Returns a warning for each invoice that a corrected one refers to, and that is not there.
    ///
    /// It is an error if it refers to none at all, since it would then count beside its original.
    pub(super) fn missing_originals(
        &self,
        document: &Document,
        issued: &IssuedRegister<'_>,
    ) -> Result<Vec<Message>> {
        if document.kind() != DocumentKind::Corrected {
            return Ok(Vec::new());
        }

        let references = document.references();
        if references.is_empty() {
            return Err(Error::input(
                "it is a corrected invoice (type code 384), but does not say which it corrects",
            ));
        }

        let mut messages = Vec::new();
        for reference in references {
            let is_issued = issued.referred_to(document, &reference).is_some();
            if !is_issued && self.register.referred_to(document, &reference).is_none() {
                let number = Name(reference.number.into());
                messages.push(Message::CorrectedInvoiceAlone { number });
            }
        }
        Ok(messages)
    }
}
