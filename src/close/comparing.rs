//! The steps that compare volumes: between the parties' files, and with the books.

use crate::accounts::{MonthResult, SideSource, SkipReason, StepOutcome};
use crate::archive::{Dataset, Revision};
use crate::books::Books;
use crate::market::{Energy, Month, Power};
use crate::notice::{Message, Notice, NoticeSeverity, Phrase};
use crate::reconcile::Comparison;
use crate::reconcile::compared::Compared;
use crate::reconcile::notices::{ComparedFiles, by_account};
use crate::support::error::Result;

/// What the comparisons of every month have in common.
pub(super) struct Comparing<'a> {
    pub(super) dataset: &'a Dataset,
    /// The volumes that go into the accounts, which are those that the books must agree with.
    pub(super) counted: &'a Dataset,
    pub(super) books: Option<&'a Books>,
    pub(super) tolerance: Power,
}

impl Comparing<'_> {
    pub(super) fn reconcile_parties(&self, result: &mut MonthResult) -> Result<StepOutcome> {
        if result.is_blocked() {
            return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
        }

        let compared = self.compare(Comparison::between_views(self.dataset), result.month)?;
        if !compared.overlaps {
            return Ok(StepOutcome::Skipped(SkipReason::NoCounterpartyFile));
        }
        add_comparison(compared, result)
    }

    pub(super) fn reconcile_books(&self, result: &mut MonthResult) -> Result<StepOutcome> {
        let Some(books) = self.books else {
            return Ok(StepOutcome::Skipped(SkipReason::NoBooks));
        };
        if result.is_blocked() {
            return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
        }
        if result.counted.is_empty() {
            return Ok(StepOutcome::Skipped(SkipReason::NoOwnFile));
        }

        if books.months.contains_key(&result.month) {
            let comparison = Comparison::against_books(self.counted, books);
            let compared = self.compare(comparison, result.month)?;
            if compared.overlaps {
                return add_comparison(compared, result);
            }
        }

        // A month without volume needs no rows in the books.
        if has_volume(&result.counted)? {
            let table = books.table.path();
            let mut notice = Notice::new(Message::BooksMissing { table });
            notice.severity = self.severity_of_missing_books(books, result.month);
            result.notices.push(notice);
        }
        Ok(StepOutcome::Skipped(SkipReason::NoBooksOfMonth))
    }

    fn compare(&self, comparison: Comparison<'_>, month: Month) -> Result<Compared> {
        comparison
            .tolerance(self.tolerance)
            .in_month(month)
            .compare()
    }

    /// Books may well start after a month or end before it. But a gap within them needs attention,
    /// and so do books that fit no month of the files at all.
    pub(super) fn severity_of_missing_books(&self, books: &Books, month: Month) -> NoticeSeverity {
        let have_started = books.months.keys().any(|&booked| booked <= month);
        let go_on = books.months.keys().any(|&booked| booked >= month);
        let may_fit_another_month = books.months.keys().any(|&booked| {
            let has_files = !self.dataset.of_month(booked).is_empty();
            has_files || !self.dataset.filter.keeps_month(booked)
        });

        if (have_started && go_on) || !may_fit_another_month {
            NoticeSeverity::Attention
        } else {
            NoticeSeverity::Warning
        }
    }
}

fn has_volume(revisions: &[Revision]) -> Result<bool> {
    for revision in revisions {
        if !revision.is_empty()? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Adds a comparison to the result, with a notice for each account and regime that differs.
fn add_comparison(compared: Compared, result: &mut MonthResult) -> Result<StepOutcome> {
    let files = ComparedFiles {
        revisions: result.usable_revisions(),
        counts: &|view, parties| result.own_files.counts(view, parties),
    };
    let differences = by_account(&compared, &files, result.contracts.as_deref())?;

    result.notices.extend(compared.notices.iter().cloned());
    for mut notice in differences {
        if compared.is_against_books {
            result.add_notice_on_own_files(notice);
            continue;
        }

        if is_between_others(&notice, result) {
            notice.severity = NoticeSeverity::Warning;
        }
        result.notices.push(result.side.address(notice));
    }

    let phrase = comparison_phrase(&compared);
    result.comparisons.push(compared);
    Ok(StepOutcome::Done(phrase))
}

/// Returns whether a difference surely changes no amount of ours. Only `we` can make that sure.
fn is_between_others(difference: &Notice, result: &MonthResult) -> bool {
    let parties = difference.parties.unwrap_or_default();
    let are_we_a_party = result.side.role_between(parties).is_some();
    let is_account = !result.own_files.counting(parties).is_empty();
    result.side.source == SideSource::Stated && !are_we_a_party && !is_account
}

fn comparison_phrase(compared: &Compared) -> Phrase {
    let outcome = match compared.quarter_hours {
        0 => Phrase::new("no-differences"),
        quarter_hours => Phrase::new("differences").with("quarters", quarter_hours),
    };

    let unchecked = compared.not_checked();
    if unchecked == Energy::ZERO {
        return outcome;
    }
    Phrase::new("partly-unchecked")
        .with("outcome", outcome)
        .with("energy", unchecked)
}
