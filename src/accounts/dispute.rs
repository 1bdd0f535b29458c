//! What is open with one counterparty, priced by the quarter-hour.
//!
//! A dispute may span millions of quarter-hours, so they are handed out a series at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use super::dispute_sources::DisputeSources;
use super::month::MonthResult;
use super::priced_volume::PricedVolume;
use super::step::StepOutcome;
use crate::archive::Dataset;
use crate::market::money::Exact;
use crate::market::{Energy, EnterpriseNumber, Month, Parties, Power, QuarterHour, SeriesKey};
use crate::notice::{Message, Notice, Step};
use crate::reconcile::Difference;
use crate::reconcile::compared::{Compared, StoredDifference};
use crate::reconcile::valuation::{RowValue, value_row};
use crate::settle::pricing::Pricer;
use crate::support::error::Result;

/// One counterparty's open differences and changes in a month, and nothing about any other.
pub(crate) struct Dispute<'a> {
    pub(crate) counterparty: EnterpriseNumber,
    /// The open notices about this counterparty.
    pub(crate) notices: Vec<&'a Notice>,
    result: &'a MonthResult,
    sources: Rc<DisputeSources<'a>>,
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
    /// The parties of the account that it is in.
    #[cfg_attr(
        not(feature = "web"),
        expect(dead_code, reason = "a sheet goes by counterparty")
    )]
    pub(crate) parties: Parties,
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

impl<'a> Dispute<'a> {
    /// Returns a dispute for each counterparty with an open notice that this run has looked at.
    ///
    /// For any other notice, the run has neither the quarter-hours nor the amounts.
    pub(crate) fn all(result: &'a MonthResult, dataset: &Dataset) -> Result<Vec<Self>> {
        let mut notices_by_party: BTreeMap<EnterpriseNumber, Vec<&Notice>> = BTreeMap::new();
        for notice in &result.notices {
            if let Some(counterparty) = result.disputed_with(notice) {
                notices_by_party
                    .entry(counterparty)
                    .or_default()
                    .push(notice);
            }
        }

        let was_looked_at = |notice: &&Notice| {
            let is_done = matches!(result.outcome_of_step(notice), Some(StepOutcome::Done(_)));
            is_done && result.has_all(&notice.views)
        };

        notices_by_party.retain(|_, notices| notices.iter().any(was_looked_at));
        if notices_by_party.is_empty() {
            return Ok(Vec::new());
        }

        let sources = Rc::new(DisputeSources::gather(result, dataset)?);
        let mut disputes = Vec::new();
        for (counterparty, notices) in notices_by_party {
            disputes.push(Self {
                counterparty,
                notices,
                result,
                sources: Rc::clone(&sources),
            });
        }
        Ok(disputes)
    }

    /// Returns the parties of each account that the dispute is about.
    fn accounts(&self) -> BTreeSet<Parties> {
        let notices = self.notices.iter();
        notices.filter_map(|notice| notice.parties).collect()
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

    /// Returns whether a step has an open notice about some volume between two parties.
    fn is_open(&self, step: Step, parties: Parties, key: &SeriesKey) -> bool {
        let mut notices = self.notices.iter();
        notices.any(|notice| notice.step == Some(step) && is_about(notice, parties, key))
    }

    /// A difference between two other files would repeat one of those with ours.
    fn is_with_our_file(&self, stored: &StoredDifference) -> bool {
        let revisions = self.result.usable_revisions().iter();
        let mut sides = revisions.filter(|revision| stored.difference.has_side(revision));
        sides.any(|revision| {
            self.result
                .own_files
                .counts(revision.view(), stored.parties)
        })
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
            let is_open = |stored: &StoredDifference| {
                let is_ours = compared.is_against_books || self.is_with_our_file(stored);
                is_ours && self.is_open(step, stored.parties, &stored.difference.key)
            };
            self.visit_differences(compared, is_open, visit)?;
        }

        for (change, old_against_new) in self.sources.changes_with(self.counterparty) {
            if old_against_new.lacks_an_old_file {
                visit(DisputeItem::OldFileAbsent)?;
            }
            let is_changed = |stored: &StoredDifference| {
                is_about(&change.notice, stored.parties, &stored.difference.key)
            };
            self.visit_differences(&old_against_new.compared, is_changed, visit)?;
        }
        Ok(())
    }

    fn visit_differences(
        &self,
        compared: &Compared,
        is_wanted: impl Fn(&StoredDifference) -> bool,
        visit: &mut dyn FnMut(DisputeItem) -> Result<()>,
    ) -> Result<()> {
        let mut pricer = self.result.contracts.as_deref().map(Pricer::new);
        for stored in compared.differences_around(&self.accounts()) {
            let stored = stored?;
            if !is_wanted(&stored) {
                continue;
            }
            let intervals = price_intervals(&stored, pricer.as_mut())?;
            let priced = PricedDifference {
                parties: stored.parties,
                difference: stored.difference,
                is_against_books: compared.is_against_books,
                intervals,
            };
            visit(DisputeItem::Difference(Box::new(priced)))?;
        }
        Ok(())
    }

    /// Visits the series behind the disputed amounts as they are now, in the files that count.
    pub(crate) fn for_each_series(
        &self,
        visit: &mut dyn FnMut(&SeriesKey, &[PricedVolume]) -> Result<()>,
    ) -> Result<()> {
        let Some(contracts) = self.result.contracts.as_deref() else {
            return Ok(());
        };
        let mut pricer = Pricer::new(contracts);

        for counted in self.sources.series_between(&self.accounts()) {
            let key = &counted.entry.key;
            if !self.is_amount_disputed(key) {
                continue;
            }

            let series = counted.revision.load(&counted.entry)?;
            visit(key, &PricedVolume::all_of(&series, &mut pricer)?)?;
        }
        Ok(())
    }

    fn is_amount_disputed(&self, key: &SeriesKey) -> bool {
        let parties = key.parties();
        self.is_open(Step::Settle, parties, key) || self.is_open(Step::Invoices, parties, key)
    }
}

/// A notice without a regime is about all the volume between its parties.
fn is_about(notice: &Notice, parties: Parties, key: &SeriesKey) -> bool {
    notice.parties == Some(parties) && (notice.regime.is_none() || notice.regime == key.regime)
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
