//! Reading invoices from tables and e-invoices.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::claim::{Claim, KeyedAmount, NumberInUse};
use super::issued_rows::remove_copies;
use super::table_rows::read_table;
use super::ubl::{self, Document, DocumentOptions};
use crate::archive::Dataset;
use crate::books::allocation::Allocation;
use crate::books::keyed_table::KeyedTable;
use crate::market::{KeyColumn, Month};
use crate::notice::{FilePath, Message, Notice, Word};
use crate::settle::statement::STATEMENT_KEY_COLUMNS;
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::table::read::{KeyGroups, ReadLog, TableFiles, TableKind, TableReader};
use crate::table::{Frame, TableOptions};

/// The invoices in some files.
pub(crate) struct Invoices {
    /// The keys of all claims.
    pub(super) table: KeyedTable,
    /// The keys again, apart for each set of key columns that files fill. An e-invoice has no
    /// regime, for example.
    pub(super) key_sets: Vec<KeyedTable>,
    /// Every claim, in the order of the files. The e-invoices come last.
    claims: Vec<FiledClaim>,
    /// The positions in `claims` of each month's.
    positions_by_month: BTreeMap<Month, Vec<usize>>,
    /// The e-invoices' numbers that flextoe must not give again, whether or not they count.
    pub(crate) numbers_in_use: Vec<NumberInUse>,
    pub(crate) notices: Vec<Notice>,
}

/// A claim, with the key columns that its file fills.
pub(super) struct FiledClaim {
    pub(super) claim: Claim,
    /// This is a position in [`Invoices::key_sets`].
    pub(super) key_set: usize,
}

impl Invoices {
    /// Reads the tables and e-invoices in these files and folders, and the frames.
    pub(crate) fn read(
        named_paths: &[PathBuf],
        frames: &[Frame],
        options: &TableOptions,
        document_options: DocumentOptions<'_>,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let reader = TableReader::new(TableKind::Invoices, options)?;
        let files = TableFiles::find(named_paths, &["xml"])?.with_frames(frames);

        let mut groups = KeyGroups::default();
        let mut claims_by_file = Vec::new();
        let mut documents = Vec::new();
        for file in files.open_each() {
            let file = file?;
            if !file.is_xml() {
                claims_by_file.push(read_table(&reader, &file, &mut groups, log)?);
            } else if let Some(document) = Document::read(&file)? {
                documents.push(document);
            } else {
                let reason = Word("document-receipt".into());
                log.notice(
                    Notice::new(Message::DocumentPassedOver { reason }).in_file(&file.label),
                );
            }
        }

        // A credit note may refer to any of the other documents, so they count as one file.
        let collected = ubl::claims(&documents, document_options, &mut groups, log)?;
        claims_by_file.push(collected.claims);

        let issued = document_options.issued;
        let about_copies = remove_copies(&mut claims_by_file, &groups, issued, collected.copied);
        log.notices.extend(about_copies);

        // In books, a row of zero says nothing. An invoice for zero euros is still an invoice.
        for claim in claims_by_file.iter().flatten() {
            if claim.amount.is_zero() {
                groups.list[claim.group].first.get_or_insert_default();
            }
        }

        let table = KeyedTable::new(named_paths, &files, groups, options)?;
        let mut invoices = Self {
            table,
            key_sets: Vec::new(),
            claims: Vec::new(),
            positions_by_month: BTreeMap::new(),
            numbers_in_use: documents
                .iter()
                .filter_map(Document::number_like_ours)
                .collect(),
            notices: files.notices,
        };
        invoices.notices.extend_from_slice(&log.notices);
        invoices.add_claims(claims_by_file);
        Ok(invoices)
    }

    /// Adds the claims, and puts together the files that fill the same key columns.
    fn add_claims(&mut self, claims_by_file: Vec<Vec<Claim>>) {
        struct Files {
            columns: Vec<KeyColumn>,
            groups: HashSet<usize>,
        }

        let mut sets: Vec<Files> = Vec::new();
        for claims in claims_by_file {
            if claims.is_empty() {
                continue;
            }
            let groups: HashSet<usize> = claims.iter().map(|claim| claim.group).collect();
            let columns = self.table.columns_of(&groups);

            let key_set = match sets.iter().position(|set| set.columns == columns) {
                Some(known) => {
                    sets[known].groups.extend(groups);
                    known
                }
                None => {
                    sets.push(Files { columns, groups });
                    sets.len() - 1
                }
            };
            for claim in claims {
                self.table.add_file(claim.month, &claim.origin.path);
                let positions = self.positions_by_month.entry(claim.month).or_default();
                positions.push(self.claims.len());
                self.claims.push(FiledClaim { claim, key_set });
            }
        }

        for set in sets {
            self.key_sets.push(self.table.with_only(&set.groups));
        }
    }

    /// Returns the columns to group the statement by: its own, and any more that the invoices fill.
    pub(crate) fn grouping(&self) -> Vec<KeyColumn> {
        let mut columns = STATEMENT_KEY_COLUMNS.to_vec();
        if self.claims.is_empty() {
            return columns;
        }

        for column in self.table.columns() {
            if !STATEMENT_KEY_COLUMNS.contains(&column) {
                columns.push(column);
            }
        }
        columns
    }

    /// Returns the months that have an invoice.
    pub(crate) fn months(&self) -> BTreeSet<Month> {
        self.positions_by_month.keys().copied().collect()
    }

    pub(super) fn claims_of(&self, month: Month) -> impl Iterator<Item = &FiledClaim> {
        let positions = self.positions_by_month.get(&month).into_iter().flatten();
        positions.map(|&position| &self.claims[position])
    }

    /// Returns the paths of the files that have an invoice of a month.
    pub(crate) fn files_of(&self, month: Month) -> impl Iterator<Item = &str> {
        self.table.files_of(month)
    }

    /// Returns a digest of each month's invoices, as they are understood beside this dataset.
    pub(crate) fn digests(&self, dataset: &Dataset) -> BTreeMap<Month, String> {
        let mut of_key_sets = Vec::new();
        for table in &self.key_sets {
            of_key_sets.push(Allocation::digest_of(dataset, table));
        }
        let grouping = self.grouping();

        let mut digests = BTreeMap::new();
        for month in self.months() {
            let mut digest = Fingerprint::default();
            digest.add_debug(&grouping);
            for FiledClaim { claim, key_set } in self.claims_of(month) {
                digest.add_debug(&self.table.groups[claim.group].key);
                digest.add_debug(&claim.energy);
                digest.add(&(claim.amount, &of_key_sets[*key_set]));
            }
            digests.insert(month, digest.text());
        }
        digests
    }

    /// Returns every claim with its key. The `dataset` gives a role to a party that has none.
    pub(crate) fn keyed_amounts(&self, dataset: &Dataset) -> Result<Vec<KeyedAmount>> {
        let mut allocations = Vec::new();
        for table in &self.key_sets {
            allocations.push(Allocation::new(dataset, table)?);
        }

        let mut amounts = Vec::new();
        for FiledClaim { claim, key_set } in &self.claims {
            amounts.push(KeyedAmount {
                month: claim.month,
                key: allocations[*key_set].resolve(&self.table.groups[claim.group].key),
                amount: claim.amount,
                energy: claim.energy,
                origin: Arc::clone(&claim.origin),
                source: Arc::clone(&claim.source),
            });
        }
        Ok(amounts)
    }

    /// Returns what notices call these invoices.
    pub(crate) fn path(&self) -> FilePath {
        self.table.path()
    }

    /// Returns a notice that counts the rows for months without a ToE file, if there are any.
    pub(crate) fn rows_outside(&self, dataset: &Dataset) -> Option<Notice> {
        let mut months = self.months();
        months.retain(|&month| dataset.of_month(month).is_empty());
        if months.is_empty() {
            return None;
        }

        let is_outside = |filed: &&FiledClaim| months.contains(&filed.claim.month);
        let rows = self.claims.iter().filter(is_outside).count() as u64;

        Some(Notice::new(Message::RowsOutside {
            rows,
            table: self.path(),
            months: months.into_iter().collect(),
        }))
    }
}
