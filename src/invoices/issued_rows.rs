//! Recognising the rows of a table that repeat a document that flextoe has issued.
//!
//! A desk's accounting program lists those documents among all others. A row that has a document's
//! number is sure to be its copy. A row without any number is taken for one by its amount.

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::claim::Claim;
use super::issued::IssuedDocument;
use crate::market::{DocumentNumber, Month, Parties};
use crate::notice::{Detail, Message, Notice};
use crate::support::text::some_of;
use crate::table::read::{KeyGroups, RowKey};

const MOST_NUMBERS_SHOWN: usize = 10;

/// Takes the copies out of the claims, and returns the notices that tell of them.
///
/// `copied` are the documents of which an e-invoice was a copy.
pub(super) fn remove_copies(
    claims_by_file: &mut [Vec<Claim>],
    groups: &KeyGroups,
    issued: &[IssuedDocument],
    mut copied: BTreeSet<DocumentNumber>,
) -> Vec<Notice> {
    let all_claims: Vec<&Claim> = claims_by_file.iter().flatten().collect();
    let copies = CopiedRows::find(&all_claims, groups, issued);

    let mut position = 0;
    for claims in claims_by_file {
        claims.retain(|_| {
            let is_copy = copies.positions.contains(&position);
            position += 1;
            !is_copy
        });
    }

    let mut notices = Vec::new();
    copied.extend(copies.by_number);
    if !copied.is_empty() {
        let documents = copied.len() as u64;
        notices.push(Notice::new(Message::IssuedCopies { documents }));
    }
    if !copies.by_amount.is_empty() {
        let newest_first = copies.by_amount.iter().rev();
        let numbers = Detail(some_of(newest_first, MOST_NUMBERS_SHOWN, ", "));
        notices.push(Notice::new(Message::IssuedCopiesAssumed { numbers }));
    }
    notices
}

/// The rows that are copies.
#[derive(Default)]
struct CopiedRows {
    /// Their positions among the claims.
    positions: BTreeSet<usize>,
    /// The documents that are known by their numbers.
    by_number: BTreeSet<DocumentNumber>,
    /// The documents that are known only by their amounts.
    by_amount: BTreeSet<DocumentNumber>,
}

/// A claim, with its position.
#[derive(Clone, Copy)]
struct Row<'a> {
    position: usize,
    claim: &'a Claim,
}

impl CopiedRows {
    fn find(claims: &[&Claim], groups: &KeyGroups, issued: &[IssuedDocument]) -> Self {
        let mut accounts: BTreeMap<(Month, Parties), Vec<&IssuedDocument>> = BTreeMap::new();
        for document in issued {
            let account = (document.month, document.parties);
            accounts.entry(account).or_default().push(document);
        }

        let mut rows_by_month: BTreeMap<Month, Vec<Row<'_>>> = BTreeMap::new();
        for (position, &claim) in claims.iter().enumerate() {
            let row = Row { position, claim };
            rows_by_month.entry(claim.month).or_default().push(row);
        }

        let mut copies = Self::default();
        for ((month, parties), documents) in accounts {
            let mut rows = rows_by_month.get(&month).cloned().unwrap_or_default();
            rows.retain(|row| may_be_between(&groups.list[row.claim.group].key, parties));
            copies.find_by_number(&rows, &documents);
            copies.find_by_amount(&rows, &documents);
        }
        copies
    }

    fn find_by_number(&mut self, rows: &[Row<'_>], documents: &[&IssuedDocument]) {
        for document in documents {
            let mut named = self.unmatched(rows);
            named.retain(|row| row.claim.source.mentioned.contains(&document.number));

            // A credit note's row may name its invoice too, so only the amount tells the two apart.
            let is_whole = |row: &&Row<'_>| row.claim.amount == document.amount();
            let matching = match named.iter().find(is_whole) {
                Some(&whole) => vec![whole],
                None => rows_that_add_up(named, document),
            };

            if !matching.is_empty() {
                self.add(&matching);
                self.by_number.insert(document.number.clone());
            }
        }
    }

    fn find_by_amount(&mut self, rows: &[Row<'_>], documents: &[&IssuedDocument]) {
        let given_before = documents.last().map(|last| last.given_before);
        let given_before = given_before.unwrap_or_default();
        let mut not_found = documents.to_vec();
        not_found.retain(|document| !self.by_number.contains(&document.number));

        let mut others = Vec::new();
        for document in not_found {
            // A row that was there before the document is another invoice for the same amount.
            let newly_given = sum_of(&self.unmatched(rows)) - given_before;
            let may_be_new = given_before.is_zero() || !newly_given.is_zero();

            let nameless = self.nameless(rows);
            let same = nameless
                .iter()
                .find(|row| row.claim.amount == document.amount());
            match same {
                Some(&row) if may_be_new => {
                    self.add(&[row]);
                    self.by_amount.insert(document.number.clone());
                }
                _ => others.push(document),
            }
        }

        // A table may have a row for each regime, or one for the whole account.
        let nameless = self.nameless(rows);
        let newly_given = sum_of(&self.unmatched(rows)) - given_before;
        let issued: Decimal = others.iter().map(|document| document.amount()).sum();
        if !issued.is_zero() && newly_given == issued && sum_of(&nameless) == issued {
            self.add(&nameless);
            let numbers = others.iter().map(|document| document.number.clone());
            self.by_amount.extend(numbers);
        }
    }

    fn add(&mut self, rows: &[Row<'_>]) {
        self.positions.extend(rows.iter().map(|row| row.position));
    }

    fn unmatched<'a>(&self, rows: &[Row<'a>]) -> Vec<Row<'a>> {
        let mut unmatched = rows.to_vec();
        unmatched.retain(|row| !self.positions.contains(&row.position));
        unmatched
    }

    /// A row with a number of its own is another document, and so is every e-invoice.
    fn nameless<'a>(&self, rows: &[Row<'a>]) -> Vec<Row<'a>> {
        let mut nameless = self.unmatched(rows);
        nameless.retain(|row| row.claim.source.number.is_none());
        nameless
    }
}

/// Returns those of the rows with a document's number that make up its amount together.
///
/// A table may give them the seller's sign, which is not the statement's if the FSP sells.
fn rows_that_add_up<'a>(named: Vec<Row<'a>>, document: &IssuedDocument) -> Vec<Row<'a>> {
    let number = document.number.to_string();
    let mut own = named;
    own.retain(|row| {
        let own_number = row.claim.source.number.as_ref();
        own_number.is_none_or(|own_number| *own_number == number)
    });

    if sum_of(&own).abs() == document.net() {
        own
    } else {
        Vec::new()
    }
}

fn sum_of(rows: &[Row<'_>]) -> Decimal {
    rows.iter().map(|row| row.claim.amount).sum()
}

fn may_be_between(key: &RowKey, parties: Parties) -> bool {
    let is_either = key.party.is_none() || [parties.supplier, parties.fsp].contains(&key.party);
    is_either && key.series.parties().include(parties) && !key.is_pass_through()
}
