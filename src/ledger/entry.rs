//! The entries of the ledger. An entry is never changed or removed; a later one overrides it.
//!
//! These types are not serialised, so they may be renamed freely. `records.rs` has their stored
//! form.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, SubsecRound, Utc};
use rust_decimal::Decimal;

use crate::accounts::{Account, Side, Volumes};
use crate::invoices::IssuedDocument;
use crate::market::{Energy, EnterpriseNumber, Filter, Month, Parties, Regime, SeriesKey, View};
use crate::notice::Notice;
use crate::settle::StatementLine;
use crate::support::macros::named_enum;
use crate::support::text::file_name;

/// One line of the ledger's file.
pub(super) enum Entry {
    /// A run priced a month from these inputs.
    Inputs(PricingInputs),
    /// A statement line has a new version, which was priced from the last inputs above it.
    Line(LineVersion),
    /// From here on, the desk is on this side. Format 1 has none, so the first one ends its part.
    Side(RecordedSide),
    /// An account has a new state, which follows from the lines above it.
    Account(AccountVersion),
    /// A run found other volumes in our files of a month, or was the first to see them.
    Volumes(SeenVolumes),
    /// The ledger was found empty or gone, and the entries around this hold what could be saved.
    Restarted(DateTime<Utc>),
    /// Someone accepted a notice.
    Accepted(AcceptedNotice),
    /// Someone took back an acceptance.
    Reopened(Reopening),
    /// flextoe issued an invoice or a credit note.
    Issued(IssuedEntry),
}

impl Entry {
    /// Returns the month whose amounts or volumes the entry records.
    pub(super) fn month(&self) -> Option<Month> {
        match self {
            Self::Inputs(inputs) => Some(inputs.month),
            Self::Line(version) => Some(version.line.view.month),
            Self::Account(version) => Some(version.account.month),
            Self::Volumes(seen) => Some(seen.month),
            Self::Issued(issued) => Some(issued.document.month),
            Self::Side(_) | Self::Restarted(_) | Self::Accepted(_) | Self::Reopened(_) => None,
        }
    }

    pub(super) fn as_issued(&self) -> Option<&IssuedEntry> {
        match self {
            Self::Issued(issued) => Some(issued),
            _ => None,
        }
    }
}

/// What one run priced a month from.
pub(crate) struct PricingInputs {
    pub(crate) recorded: DateTime<Utc>,
    pub(super) month: Month,
    /// The version of flextoe that priced it. It is empty for results that were taken over.
    pub(super) flextoe_version: String,
    pub(super) filter: Filter,
    pub(super) toe_files: Vec<ViewFiles>,
    /// When the hub made each view's revision. Format 1 does not say.
    pub(super) created: BTreeMap<View, DateTime<Utc>>,
    /// Results without a ledger do not say which input is which. Where those were taken over, this
    /// and `price_files` both list every input that is no ToE file.
    pub(super) contract_files: Vec<NamedFile>,
    pub(super) price_files: Vec<NamedFile>,
    /// The digests of each index, by its name. They are unknown for results that were taken over.
    pub(super) indexes: Option<BTreeMap<String, IndexDigests>>,
    /// The parties in each view whose lines were not recorded, for want of a contract or a price.
    pub(super) unpriced: BTreeSet<(View, Parties)>,
}

impl PricingInputs {
    pub(super) fn views(&self) -> impl Iterator<Item = View> + '_ {
        self.toe_files.iter().map(|files| files.view)
    }

    /// Returns the files that a view's volumes came from, if the run had that view.
    pub(super) fn files_of(&self, view: View) -> Option<&[NamedFile]> {
        let of_view = self.toe_files.iter().find(|files| files.view == view)?;
        Some(&of_view.files)
    }

    /// Returns true if that run would have recorded any line that had this view and key.
    pub(super) fn covers(&self, view: View, key: &SeriesKey) -> bool {
        let was_priced = !self.unpriced.contains(&(view, key.parties()));
        was_priced && self.files_of(view).is_some() && self.filter.keeps(key)
    }
}

/// The ToE file that gave a view's volumes, or the parts that did so together.
#[derive(PartialEq)]
pub(super) struct ViewFiles {
    pub(super) view: View,
    pub(super) files: Vec<NamedFile>,
}

/// A file's name, without its folder, and the digest of its content.
#[derive(Clone, PartialEq)]
pub(crate) struct NamedFile {
    pub(super) name: String,
    pub(super) sha256: String,
}

impl NamedFile {
    pub(crate) fn new(path: &str, sha256: String) -> Self {
        Self {
            name: file_name(path).into(),
            sha256,
        }
    }
}

/// The two digests that tell a correction of an index's prices from an edit of its terms.
#[derive(PartialEq)]
pub(super) struct IndexDigests {
    /// This covers how the contracts file says to read the index.
    pub(super) terms_digest: String,
    /// This covers the index's price in every quarter-hour of the month.
    pub(super) prices_digest: String,
}

named_enum! {
    /// Why an amount has a new version. Each name is stored, and is the name of a phrase too.
    pub(crate) enum Cause as "a cause" {
        FirstRecorded = "first-recorded",
        HubRevision = "hub-revision",
        FileGone = "file-gone",
        /// Another BRP's share has joined the account.
        FileAdded = "file-added",
        PriceCorrection = "price-correction",
        ContractsEdited = "contracts-edited",
        /// Nothing that went in has changed, so flextoe has.
        Recalculated = "recalculated",
    }
}

/// One version of a statement line.
#[derive(Clone)]
pub(crate) struct LineVersion {
    /// The versions of a line count from 1. An entry that repeats a number has no causes, and only
    /// renews `volumes_digest`.
    pub(crate) number: u32,
    pub(crate) causes: Vec<Cause>,
    /// The amount less that of the version before. A line that is first recorded has none, and
    /// nor has one without an amount.
    pub(crate) change_eur: Option<Decimal>,
    /// Whether the amount has changed by more than an edit of the contracts.
    pub(super) needs_attention: bool,
    /// Whether the line is no longer in the statement. Its energy and amount are then zero here.
    pub(crate) is_withdrawn: bool,
    pub(crate) line: StatementLine,
    pub(super) counterparty: Option<EnterpriseNumber>,
    /// A digest of the quarter-hours of the line's key, under whichever contract.
    pub(super) volumes_digest: Option<String>,
}

/// What makes versions those of the same statement line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LineId<'a> {
    view: View,
    key: &'a SeriesKey,
    contract: Option<&'a str>,
}

impl LineVersion {
    pub(crate) fn line_id(&self) -> LineId<'_> {
        LineId {
            view: self.line.view,
            key: &self.line.key,
            contract: self.line.contract.as_deref(),
        }
    }
}

/// The side that the desk is on, and when that was recorded.
pub(super) struct RecordedSide {
    pub(super) recorded: DateTime<Utc>,
    pub(super) side: Side,
}

/// One state of an account, with how it came from the one before.
///
/// The two are one entry, so that a ledger that is cut short never has one without the other.
pub(super) struct AccountVersion {
    pub(super) recorded: DateTime<Utc>,
    pub(super) account: Account,
    pub(super) changes: Vec<RegimeChange>,
}

/// A change of an account's amount under one regime.
#[derive(Clone)]
pub(super) struct RegimeChange {
    /// This is `None` only for a change that was saved from a notice that named no regime.
    pub(super) regime: Option<Regime>,
    pub(super) kind: ChangeKind,
    pub(super) causes: BTreeSet<Cause>,
    /// The amount after the change.
    pub(super) amount: Decimal,
    /// The amount after the change less that before it.
    pub(super) change: Decimal,
}

named_enum! {
    /// Who has changed an amount. Each name is stored.
    pub(crate) enum ChangeKind as "a kind of change" {
        /// The hub or a price has, so that somebody must accept it.
        Revised = "revised",
        /// The desk has, by an edit of the contracts.
        Edited = "edited",
        /// The desk has made it billed or not billed. The amounts are those of the billed part.
        Billing = "billing",
        /// Another file counts than before.
        Switched = "switched",
    }
}

/// The volumes that one run saw in our files of a month, priced or not.
pub(super) struct SeenVolumes {
    pub(super) recorded: DateTime<Utc>,
    pub(super) month: Month,
    pub(super) filter: Filter,
    /// The views of ours that the run saw, including those that are gone.
    pub(super) views: BTreeSet<View>,
    pub(super) totals: Volumes,
    pub(super) changes: Vec<VolumeChange>,
}

/// A change of volume that has no price, as up minus down.
pub(super) struct VolumeChange {
    pub(super) parties: Parties,
    pub(super) regime: Option<Regime>,
    pub(super) old: Energy,
    pub(super) new: Energy,
}

/// A notice as it was when someone accepted it.
pub(super) struct AcceptedNotice {
    pub(super) id: String,
    /// The digest of the notice's details. The acceptance holds while that stays the same.
    pub(super) state: String,
    pub(super) recorded: DateTime<Utc>,
    pub(super) reason: String,
    /// Who accepted it. Format 1 does not say.
    pub(super) by: Option<String>,
    pub(super) notice: Notice,
}

/// The taking back of the last acceptance that has this id and state.
pub(super) struct Reopening {
    pub(super) id: String,
    /// Format 1 has no state, and means the last acceptance of the id.
    pub(super) state: Option<String>,
    pub(super) recorded: DateTime<Utc>,
}

/// A document, with the digests of its two files.
pub(crate) struct IssuedEntry {
    pub(super) recorded: DateTime<Utc>,
    pub(super) document: IssuedDocument,
    pub(super) xml_sha256: String,
    pub(super) page_sha256: String,
}

/// Returns the time to record on a new entry, in whole seconds.
pub(super) fn now() -> DateTime<Utc> {
    Utc::now().trunc_subsecs(0)
}
