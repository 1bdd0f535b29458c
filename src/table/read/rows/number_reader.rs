//! Reads the numbers of one table, under the decimal mark that the table itself shows.

use std::collections::HashSet;

use rust_decimal::Decimal;

use crate::support::error::Result;
use crate::table::read::formats::record::{Record, Rescan};
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::layout::plan::Plan;
use crate::table::read::log::ReadLog;
use crate::table::read::values::mark_evidence::{Ambiguous, MarkEvidence, Parsed};
use crate::table::read::values::number::{self, DecimalMark};

/// An ambiguous number that was given a value on the evidence so far.
struct Assumption {
    number: Ambiguous,
    value: Decimal,
    text: String,
    place: String,
}

/// The first assumption for each mark in one column. If that one holds, so do the later ones.
#[derive(Default)]
struct ColumnAssumptions {
    with_point: Option<Assumption>,
    with_comma: Option<Assumption>,
}

/// Reads the cells of a table's value columns.
pub(super) struct NumberReader<'a> {
    evidence: MarkEvidence,
    columns: Vec<usize>,
    /// This is used at most once: when the rows so far do not decide an ambiguous number.
    rescan: Option<Rescan<'a>>,
    assumptions_by_column: Vec<ColumnAssumptions>,
    negative_columns: HashSet<usize>,
}

impl<'a> NumberReader<'a> {
    /// Starts with the evidence of the sample. `given_mark` is the decimal mark that the user gave.
    pub(super) fn new(
        plan: &Plan,
        sample: &[&Record],
        given_mark: Option<DecimalMark>,
        rescan: Rescan<'a>,
    ) -> Self {
        let columns = plan.values.number_columns();

        let separator = sample.first().and_then(|record| record.separator);
        let mut evidence = MarkEvidence::new(given_mark, separator, plan.kind);
        for record in sample {
            gather_evidence(&mut evidence, record, &columns);
        }

        let negative_columns = columns
            .iter()
            .copied()
            .filter(|&column| has_only_negatives(sample, column))
            .collect();
        let mut assumptions_by_column = Vec::new();
        assumptions_by_column.resize_with(plan.header.headings.len(), ColumnAssumptions::default);

        Self {
            evidence,
            columns,
            rescan: Some(rescan),
            assumptions_by_column,
            negative_columns,
        }
    }

    /// Whether the sample has negative numbers in this column, and no positive ones.
    pub(super) fn is_all_negative(&self, column: usize) -> bool {
        self.negative_columns.contains(&column)
    }

    /// Reads a cell. Returns `None` if it gives no value, which is not the same as zero.
    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record,
        column: usize,
        header: &Header,
    ) -> Result<Option<Decimal>> {
        record
            .check_calculated(column)
            .map_err(|error| error.at(header.cell_place(record.number, column)))?;

        let text = record.text(column);
        if number::is_nothing(text) {
            return Ok(None);
        }
        if record.is_number(column)
            && let Some(value) = number::parse(text, DecimalMark::Point)
        {
            return Ok(Some(value));
        }

        match self.evidence.observe(column, text) {
            Some(Parsed::Clear(value)) => Ok(Some(value)),
            Some(Parsed::Ambiguous(number)) => {
                let place = || header.cell_place(record.number, column);
                self.resolve(number, text, column, place).map(Some)
            }
            None => Err(number::not_a_number(text).at(header.cell_place(record.number, column))),
        }
    }

    /// Decides an ambiguous number, and remembers the decision so that `finish` can check it.
    #[inline]
    fn resolve(
        &mut self,
        number: Ambiguous,
        text: &str,
        column: usize,
        place: impl Fn() -> String,
    ) -> Result<Decimal> {
        let mut resolved = self.evidence.resolve(column, &number);
        if resolved.is_none()
            && let Some(rescan) = self.rescan.take()
        {
            rescan(&mut |record| gather_evidence(&mut self.evidence, record, &self.columns))?;
            resolved = self.evidence.resolve(column, &number);
        }
        let Some(value) = resolved else {
            return Err(number.error(text).at(place()));
        };

        let assumptions = &mut self.assumptions_by_column[column];
        let first = if text.contains(',') {
            &mut assumptions.with_comma
        } else {
            &mut assumptions.with_point
        };
        first.get_or_insert_with(|| Assumption {
            number,
            value,
            text: text.into(),
            place: place(),
        });
        Ok(value)
    }

    /// Checks that every assumption still holds, because a later row may have shown the other mark.
    /// Then it logs the decimal mark of `main_column`.
    pub(super) fn finish(self, main_column: usize, log: &mut ReadLog) -> Result<()> {
        for (column, assumptions) in self.assumptions_by_column.iter().enumerate() {
            for assumed in assumptions.with_point.iter().chain(&assumptions.with_comma) {
                if self.evidence.resolve(column, &assumed.number) != Some(assumed.value) {
                    return Err(assumed.number.error(&assumed.text).at(&assumed.place));
                }
            }
        }

        let mark = match self.evidence.mark(main_column) {
            Some(mark) => mark.name(),
            None => "no number needs one",
        };
        log.fact(format!("Decimal mark: {mark}"));
        Ok(())
    }
}

/// A cell that a workbook stores as a number says nothing about how its texts are written.
fn gather_evidence(evidence: &mut MarkEvidence, record: &Record, columns: &[usize]) {
    for &column in columns {
        if !record.is_number(column) {
            evidence.observe(column, record.text(column));
        }
    }
}

/// Whether the column has numbers other than zero, and all of those start with a minus.
fn has_only_negatives(sample: &[&Record], column: usize) -> bool {
    let mut nonzero = sample
        .iter()
        .map(|record| record.text(column))
        .filter(|text| text.contains(|c: char| matches!(c, '1'..='9')))
        .peekable();
    nonzero.peek().is_some() && nonzero.all(|text| text.starts_with('-'))
}
