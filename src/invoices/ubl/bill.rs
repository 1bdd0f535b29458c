//! A document between a supplier and an FSP, with what it asks for.

use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::document::Document;
use super::months::{Totals, Unplaced};
use super::roles::SellerRole;
use crate::invoices::claim::Claim;
use crate::market::{Month, Parties};
use crate::notice::{FilePath, Message, Name, Notice, Word};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::{KeyGroups, Origin, ReadLog, RowKey, Unit, ValueRead};

pub(super) struct Bill<'a> {
    pub(super) document: &'a Document,
    pub(super) seller_role: SellerRole,
    /// Its whole amount without VAT, as it is written.
    pub(super) total: Decimal,
    pub(super) totals: Totals,
}

impl Bill<'_> {
    pub(super) fn parties(&self) -> Parties {
        self.seller_role.parties(self.document)
    }

    /// Returns the factor that gives an amount the statement's sign.
    pub(super) fn sign(&self) -> Decimal {
        let of_an_invoice = match self.seller_role {
            SellerRole::Supplier => Decimal::ONE,
            SellerRole::Fsp => Decimal::NEGATIVE_ONE,
        };
        if self.document.is_credit_note() {
            -of_an_invoice
        } else {
            of_an_invoice
        }
    }

    pub(super) fn amounts(&self) -> Result<BTreeMap<Month, Decimal>, Unplaced> {
        let totals = self.totals.as_ref().map_err(|&unplaced| unplaced)?.iter();
        Ok(totals
            .map(|(&month, total)| (month, total.amount))
            .collect())
    }

    /// Says that this is a copy of an earlier document with its number, or fails if it is not.
    pub(super) fn copy_notice(&self, earlier: &Self) -> Result<Notice> {
        let earlier_path = &earlier.document.path;
        let is_same = self.parties() == earlier.parties()
            && self.total == earlier.total
            && self.amounts() == earlier.amounts();
        if !is_same {
            return Err(Error::input(format!(
                "it has the seller and number of {earlier_path}, but another buyer, month or amount"
            )));
        }

        let of = FilePath(earlier_path.clone());
        Ok(Notice::new(Message::FileCopy { of }).in_file(&self.document.path))
    }

    /// Returns its claims, and logs them as if the document were a sheet with one row.
    pub(super) fn claims(&self, groups: &mut KeyGroups, log: &mut ReadLog) -> Vec<Claim> {
        let root = &self.document.root;
        let origin = Arc::new(Origin {
            path: self.document.path.clone(),
            ..Origin::default()
        });
        log.begin_sheet(&origin);
        log.fact(format!(
            "File: a UBL {} with the number {} and the type code {}; its seller is shown as the \
             supplier",
            root.name,
            quote(self.document.number()),
            quote(self.document.type_code())
        ));

        let key = RowKey {
            series: self.parties().key(),
            ..RowKey::default()
        };
        let group = groups.number(key.clone());
        let first_row = (Arc::clone(&origin), root.line);
        groups.list[group].first.get_or_insert(first_row);

        let source = Arc::new(self.document.source());
        let mut claims = Vec::new();
        for (&month, total) in self.totals.iter().flatten() {
            let amount = total.amount * self.sign();
            log.value(root.line, || ValueRead {
                span: month.span(),
                key: key.to_string(),
                value: amount,
                unit: Unit::Eur,
            });
            claims.push(Claim {
                month,
                origin: Arc::clone(&origin),
                group,
                amount,
                energy: total.energy(),
                source: Arc::clone(&source),
            });
        }
        claims
    }
}

/// Returns the message that a document does not count, because `by` stands for it.
///
/// `reason` is the key of a phrase that says how.
pub(super) fn superseded(document: &Document, by: &Document, reason: &str) -> Message {
    Message::InvoiceSuperseded {
        number: Name(document.number().into()),
        reason: Word(reason.into()),
        by: FilePath(by.path.clone()),
    }
}
