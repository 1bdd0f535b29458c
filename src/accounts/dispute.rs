//! What is open with one counterparty, priced by the quarter-hour.
//!
//! A dispute may span millions of quarter-hours, so they are handed out a series at a time.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::change::OldFiles;
use super::month::MonthResult;
use super::step::StepOutcome;
use crate::archive::{Dataset, Revision};
use crate::market::money::Exact;
use crate::market::{
    Energy, EnterpriseNumber, FileType, Month, Parties, Power, QuarterHour, SeriesKey, View,
};
use crate::notice::{Message, Notice, Step};
use crate::reconcile::compared::{Compared, StoredDifference};
use crate::reconcile::valuation::{RowValue, value_row};
use crate::reconcile::{Comparison, Difference};
use crate::settle::pricing::Pricer;
use crate::support::error::Result;

/// One counterparty's open differences and changes in a month, and nothing about any other.
pub(crate) struct Dispute<'a> {
    pub(crate) counterparty: EnterpriseNumber,
    /// The open notices about this counterparty.
    pub(crate) notices: Vec<&'a Notice>,
    result: &'a MonthResult,
    /// The dataset has the superseded files too, which a changed amount is compared with.
    dataset: &'a Dataset,
}

/// One item among the quarter-hours that a dispute is about.
pub(crate) enum DisputeItem {
    Difference(Box<PricedDifference>),
    /// A file that an old amount was priced from is no longer there to compare with.
    OldFileAbsent,
}

/// A difference with the price of each of its intervals.
pub(crate) struct PricedDifference {
    pub(crate) difference: Difference,
    /// Whether the right side is the user's own books.
    pub(crate) is_against_books: bool,
    pub(crate) intervals: Vec<PricedInterval>,
}

/// A quarter-hour of a difference, or a longer interval where the books have those.
pub(crate) struct PricedInterval {
    pub(crate) span: Range<QuarterHour>,
    pub(crate) left: Power,
    pub(crate) right: Power,
    /// The energy on the right less that on the left.
    pub(crate) energy: Energy,
    pub(crate) price: Option<Exact>,
    pub(crate) amount: Option<Exact>,
}

/// One quarter-hour of a series. It has a price only if a contract gives it one.
pub(crate) struct PricedVolume {
    pub(crate) quarter_hour: QuarterHour,
    pub(crate) power: Power,
    pub(crate) price: Option<Exact>,
    pub(crate) amount: Option<Exact>,
}

impl<'a> Dispute<'a> {
    /// Returns a dispute for each counterparty with an open notice from a step that this run did.
    ///
    /// For any other notice, the run has neither the quarter-hours nor the amounts.
    pub(crate) fn all(result: &'a MonthResult, dataset: &'a Dataset) -> Vec<Self> {
        let mut counterparties = BTreeSet::new();
        for notice in &result.notices {
            if matches!(result.outcome_of_step(notice), Some(StepOutcome::Done(_))) {
                counterparties.extend(notice.disputed_with());
            }
        }

        let mut disputes = Vec::new();
        for counterparty in counterparties {
            let is_disputed = |notice: &&Notice| notice.disputed_with() == Some(counterparty);
            disputes.push(Self {
                counterparty,
                notices: result.notices.iter().filter(is_disputed).collect(),
                result,
                dataset,
            });
        }
        disputes
    }

    pub(crate) fn month(&self) -> Month {
        self.result.month
    }

    /// Returns true if an amount has changed or was invoiced otherwise.
    pub(crate) fn is_about_an_amount(&self) -> bool {
        self.notices.iter().any(|notice| {
            matches!(
                notice.message,
                Message::AmountChanged { .. } | Message::InvoiceDiffers { .. }
            )
        })
    }

    fn is_open(&self, parties: Parties, step: Step) -> bool {
        self.notices
            .iter()
            .any(|notice| notice.parties == Some(parties) && notice.step == Some(step))
    }

    /// Visits the differences between files and with the books, and then those between revisions.
    pub(crate) fn for_each_item(
        &self,
        visit: &mut dyn FnMut(DisputeItem) -> Result<()>,
    ) -> Result<()> {
        for compared in &self.result.comparisons {
            let step = if compared.is_against_books {
                Step::ReconcileBooks
            } else {
                Step::Reconcile
            };
            self.visit_differences(compared, |parties| self.is_open(parties, step), visit)?;
        }

        for change in &self.result.changes {
            let changed_parties = change.notice.parties.unwrap_or_default();
            if !self.is_open(changed_parties, Step::Settle) {
                continue;
            }
            let before = self.dataset_of(&change.old_files)?;
            if before.revisions().len() < change.old_files.len() {
                visit(DisputeItem::OldFileAbsent)?;
            }
            let compared = Comparison::between_revisions(&before, self.dataset).compare()?;
            self.visit_differences(&compared, |parties| parties == changed_parties, visit)?;
        }
        Ok(())
    }

    /// Returns the volumes of old files, as far as those files are still there.
    fn dataset_of(&self, old_files: &[OldFiles]) -> Result<Dataset> {
        let digests: Vec<(View, Vec<String>)> = old_files
            .iter()
            .map(|old| (old.view, old.sha256s.clone()))
            .collect();
        self.dataset.as_before(&digests)
    }

    fn visit_differences(
        &self,
        compared: &Compared,
        is_wanted: impl Fn(Parties) -> bool,
        visit: &mut dyn FnMut(DisputeItem) -> Result<()>,
    ) -> Result<()> {
        let mut pricer = self.result.contracts.as_deref().map(Pricer::new);
        for stored in compared.differences() {
            let stored = stored?;
            if !is_wanted(stored.parties) {
                continue;
            }
            let intervals = price_intervals(&stored, pricer.as_mut())?;
            let priced = PricedDifference {
                difference: stored.difference,
                is_against_books: compared.is_against_books,
                intervals,
            };
            visit(DisputeItem::Difference(Box::new(priced)))?;
        }
        Ok(())
    }

    /// Visits the series behind the disputed amounts as they are now, each from one file only.
    pub(crate) fn for_each_series(
        &self,
        visit: &mut dyn FnMut(&SeriesKey, &[PricedVolume]) -> Result<()>,
    ) -> Result<()> {
        let Some(contracts) = self.result.contracts.as_deref() else {
            return Ok(());
        };
        let mut pricer = Pricer::new(contracts);
        let mut visited = HashSet::new();
        let mut volumes = Vec::new();

        for revision in self.revisions_by_preference() {
            for entry in revision.entries()? {
                let key = &entry.key;
                if !self.is_amount_disputed(key.parties()) || !visited.insert(key.clone()) {
                    continue;
                }

                let matching = contracts.matching(self.result.month, key);
                volumes.clear();
                for (quarter_hour, power) in revision.load(&entry)?.volumes() {
                    let net_power = power.times(key.sign());
                    let priced = match contracts.first_holding(&matching, quarter_hour) {
                        Some(contract) => pricer.price_volume(contract, quarter_hour, net_power)?,
                        None => None,
                    };
                    volumes.push(PricedVolume {
                        quarter_hour,
                        power,
                        price: priced.as_ref().map(|priced| priced.price),
                        amount: priced.as_ref().map(|priced| priced.amount),
                    });
                }
                visit(key, &volumes)?;
            }
        }
        Ok(())
    }

    fn is_amount_disputed(&self, parties: Parties) -> bool {
        self.is_open(parties, Step::Settle) || self.is_open(parties, Step::Invoices)
    }

    /// The files whose amounts have changed come first. Among equals, the supplier's TOE02 does.
    fn revisions_by_preference(&self) -> Vec<&'a Revision> {
        let changes = self.result.line_changes();
        let changed_views: HashSet<View> = changes.map(|change| change.line.view).collect();

        let mut revisions: Vec<&Revision> = self.result.usable_revisions().iter().collect();
        revisions.sort_by_key(|revision| {
            let is_unchanged = !changed_views.contains(&revision.view());
            let is_other_type = revision.view().file_type != FileType::Toe02;
            (is_unchanged, is_other_type)
        });
        revisions
    }
}

fn price_intervals(
    stored: &StoredDifference,
    mut pricer: Option<&mut Pricer<'_>>,
) -> Result<Vec<PricedInterval>> {
    let mut intervals = Vec::with_capacity(stored.difference.volumes.len());
    for row in stored.difference.rows() {
        let value = match &mut pricer {
            Some(pricer) => value_row(stored, &row, pricer)?,
            None => RowValue::default(),
        };
        intervals.push(PricedInterval {
            energy: row.energy(),
            span: row.span,
            left: row.left_power,
            right: row.right_power,
            price: value.price,
            amount: value.amount,
        });
    }
    Ok(intervals)
}
