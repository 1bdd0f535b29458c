//! What the user sends on: one counterparty's differences and changes, and nothing about any other.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::review::{Ending, Review};
use super::tables;
use crate::archive::Revision;
use crate::market::{EnterpriseNumber, FileType, Parties, Power, SeriesKey};
use crate::notice::{Language, Message, Notice, Step, Value};
use crate::reconcile::compared::Compared;
use crate::reconcile::{Comparison, euros};
use crate::settle::pricing::Pricer;
use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::table::write::cell::Kind;
use crate::table::write::xlsx::Workbook;
use crate::table::{Cell, Column, Names, Table};

/// Those with an open matter that this run has the quarter-hours or the amounts of.
pub(crate) fn counterparties(review: &Review<'_>) -> BTreeSet<EnterpriseNumber> {
    let was_done = |notice: &&Notice| {
        review
            .steps
            .iter()
            .any(|(step, ending)| Some(*step) == notice.step && matches!(ending, Ending::Done(_)))
    };
    review
        .notices
        .iter()
        .filter(was_done)
        .filter_map(Notice::disputed_with)
        .collect()
}

struct Dispute<'a> {
    review: &'a Review<'a>,
    matters: Vec<&'a Notice>,
    language: Language,
}

fn headed(columns: &[(&'static str, Kind)], language: Language) -> Vec<Column> {
    columns
        .iter()
        .map(|&(name, kind)| Column::new(language.phrase(name), kind))
        .collect()
}

const EUR: Kind = Column::eur("").kind;
const KW: Kind = Column::kw("").kind;
const KWH: Kind = Column::kwh("").kind;

pub(crate) fn write(
    review: &Review<'_>,
    counterparty: EnterpriseNumber,
    names: &Names,
    language: Language,
    path: &Path,
) -> Result<AtomicFile> {
    let matters = review
        .notices
        .iter()
        .filter(|notice| notice.disputed_with() == Some(counterparty))
        .collect();
    let (dispute, mut workbook, label) = (
        Dispute {
            review,
            matters,
            language,
        },
        Workbook::default(),
        path.display().to_string(),
    );

    let columns = [
        ("head-month", Kind::Text),
        ("head-counterparty", Kind::Text),
        ("head-message", Kind::Text),
        ("head-old-or-calculated", EUR),
        ("head-new-or-invoiced", EUR),
        ("head-difference-eur", EUR),
    ];
    let mut table = Table::on_sheet(
        &mut workbook,
        language.phrase("sheet-summary"),
        &label,
        &headed(&columns, language),
    )?;
    let number = counterparty.to_string();
    table.lead(&[
        language.month(review.month).into(),
        if names.of(&number) == number {
            number.clone()
        } else {
            format!("{} ({number})", names.of(&number))
        }
        .into(),
    ])?;
    dispute.write_summary(&mut table)?;
    table.finish()?;

    let series = [
        ("head-comparison", Kind::Text),
        ("head-series", Kind::Text),
        ("head-from", Kind::Text),
        ("head-until", Kind::Text),
    ];
    let sides = [
        ("head-first-kw", KW),
        ("head-second-kw", KW),
        ("head-difference-kwh", KWH),
        ("head-cause", Kind::Text),
        ("head-price", Kind::Exact),
        ("head-difference-eur", Kind::Exact),
    ];
    let mut table = Table::on_sheet(
        &mut workbook,
        language.phrase("sheet-quarter-hours"),
        &label,
        &headed(&[&series[..], &sides].concat(), language),
    )?;
    dispute.write_quarter_hours(&mut table)?;
    table.finish()?;

    if dispute.matters.iter().any(|notice| {
        matches!(
            notice.message,
            Message::AmountChanged { .. } | Message::InvoiceDiffers { .. }
        )
    }) {
        let columns = [
            ("head-series", Kind::Text),
            ("head-from", Kind::Text),
            ("head-power", KW),
            ("head-price", Kind::Exact),
            ("head-amount", Kind::Exact),
        ];
        let mut table = Table::on_sheet(
            &mut workbook,
            language.phrase("sheet-volumes"),
            &label,
            &headed(&columns, language),
        )?;
        dispute.write_volumes(&mut table)?;
        table.finish()?;
    }
    let file = AtomicFile::create(path)?;
    workbook
        .save(Box::new(file.writer()?))
        .or_cannot("write", label)?;
    file.close()
}

impl Dispute<'_> {
    fn is_open(&self, parties: Parties, step: Step) -> bool {
        self.matters
            .iter()
            .any(|notice| notice.parties == Some(parties) && notice.step == Some(step))
    }

    fn write_summary(&self, table: &mut Table<'_>) -> Result<()> {
        let language = self.language;
        for notice in &self.matters {
            let (old, new) = match notice.message {
                Message::AmountChanged { old, new, .. }
                | Message::InvoiceDiffers {
                    calculated: old,
                    invoiced: new,
                } => (Some(old), Some(new)),
                _ => (None, None),
            };
            table.row(&[
                notice.message.text(language).into(),
                Cell::eur(old),
                Cell::eur(new),
                Cell::eur(notice.amount),
            ])?;
        }
        Ok(())
    }

    fn write_quarter_hours(&self, table: &mut Table<'_>) -> Result<()> {
        let review = self.review;
        for compared in &review.comparisons {
            let step = if compared.is_against_books {
                Step::ReconcileBooks
            } else {
                Step::Reconcile
            };
            self.write_runs(compared, &|parties| self.is_open(parties, step), table)?;
        }
        for (parties, old_files) in review
            .old_files
            .iter()
            .filter(|(parties, _)| self.is_open(*parties, Step::Settle))
        {
            let before = review.dataset.as_before(old_files)?;
            if before.revisions().len() < old_files.len() {
                table.lead(&[self.language.phrase("old-file-absent").into(), Cell::Empty])?;
                table.row(&[const { Cell::Empty }; 8])?;
            }
            self.write_runs(
                &Comparison::between_revisions(&before, review.dataset).compare()?,
                &|other| other == *parties,
                table,
            )?;
        }
        Ok(())
    }

    fn write_runs(
        &self,
        compared: &Compared,
        is_wanted: &dyn Fn(Parties) -> bool,
        table: &mut Table<'_>,
    ) -> Result<()> {
        let (language, mut pricer) = (self.language, self.review.contracts.map(Pricer::new));
        for run in compared.runs() {
            let run = run?;
            if !is_wanted(run.parties) {
                continue;
            }
            let it = &run.difference;
            // The name of the user's own file is nobody else's business.
            let second = if compared.is_against_books {
                language.phrase("our-books")
            } else {
                &it.right
            };
            table.lead(&[
                format!("{} / {second}", it.left).into(),
                Value::text(&it.key, language).into(),
            ])?;
            for (row, &(_, left, right)) in it.volumes.iter().enumerate() {
                let (span, [left_energy, right_energy]) = it.row(row);
                let valued = pricer
                    .as_mut()
                    .map(|pricer| euros::value(&run, row, pricer))
                    .transpose()?
                    .unwrap_or_default();
                let [from, until] =
                    [span.start, span.end].map(|edge| language.time(edge.start_local()).into());
                table.row(&[
                    from,
                    until,
                    left.into(),
                    right.into(),
                    (right_energy - left_energy).into(),
                    tables::cause(it, language).into(),
                    valued.price.into(),
                    valued.amount.into(),
                ])?;
            }
        }
        Ok(())
    }

    /// The quarter-hours behind the amount as it is now, from one type of file.
    fn write_volumes(&self, table: &mut Table<'_>) -> Result<()> {
        let Some(contracts) = self.review.contracts else {
            return Ok(());
        };
        let (mut pricer, mut seen) = (Pricer::new(contracts), HashSet::new());
        let mut revisions: Vec<&Revision> =
            self.review.revisions.unwrap_or_default().iter().collect();
        revisions.sort_by_key(|revision| {
            (
                !self
                    .review
                    .changes
                    .iter()
                    .any(|change| change.line.view == revision.view()),
                revision.view().file_type != FileType::Toe02,
            )
        });
        for revision in revisions {
            let is_wanted = |key: &SeriesKey| {
                [Step::Settle, Step::Invoices]
                    .iter()
                    .any(|&step| self.is_open(key.parties(), step))
            };
            for entry in revision
                .entries()?
                .iter()
                .filter(|entry| is_wanted(&entry.key) && seen.insert(entry.key.clone()))
            {
                let matching = contracts.matching(self.review.month, &entry.key);
                table.lead(&[Value::text(&entry.key, self.language).into()])?;
                for (quarter, power) in revision.load(entry)?.volumes() {
                    let price = |contract: usize| {
                        pricer.price(contract, quarter, Power(power.0 * entry.key.sign()))
                    };
                    let (price, amount) = contracts
                        .at(&matching, quarter)
                        .map(price)
                        .transpose()?
                        .flatten()
                        .map(|priced| (priced.price, priced.amount))
                        .unzip();
                    table.row(&[
                        self.language.time(quarter.start_local()).into(),
                        power.into(),
                        price.into(),
                        amount.into(),
                    ])?;
                }
            }
        }
        Ok(())
    }
}
