//! The numbers of one table, under the decimal mark that the table itself shows.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::header::Header;
use super::number::{self, Ambiguous, DecimalMark, Marks};
use super::plan::Plan;
use super::record::Record;
use super::rows::Rescan;
use super::trail::Trail;
use crate::support::error::Result;

pub(super) struct Numbers<'a> {
    marks: Marks,
    columns: Vec<usize>,
    /// Taken when the sample does not settle a number, and the rest of the sheet must.
    rescan: Option<Rescan<'a>>,
    /// For each column and mark, the first number that was read on trust.
    trusted: Vec<[Option<Trusted>; 2]>,
    all_negative: HashSet<usize>,
}

/// A number, its value, its text and its place.
type Trusted = (Ambiguous, Decimal, String, String);

impl<'a> Numbers<'a> {
    pub(super) fn new(
        mut marks: Marks,
        plan: &Plan,
        sample: &[&Record],
        rescan: Rescan<'a>,
    ) -> Self {
        let values = plan.values.columns.iter().map(|value| value.column);
        let (columns, mut all_negative): (Vec<usize>, _) = (
            values
                .chain(plan.values.second.map(|(column, _)| column))
                .collect(),
            HashSet::new(),
        );
        for &column in &columns {
            let mut signs = HashSet::new();
            for record in sample
                .iter()
                .filter(|record| !number::is_nothing(record.text(column)))
            {
                let text = record.text(column);
                if !record.facts(column).is_number {
                    marks.observe(column, text);
                }
                if text.contains(|c: char| ('1'..='9').contains(&c)) {
                    signs.insert(text.starts_with('-'));
                }
            }
            if signs == HashSet::from([true]) {
                all_negative.insert(column);
            }
        }
        let trusted = plan.is_used.iter().map(|_| [None, None]).collect();
        Self {
            marks,
            columns,
            rescan: Some(rescan),
            trusted,
            all_negative,
        }
    }

    /// Going by the sample.
    pub(super) fn is_all_negative(&self, column: usize) -> bool {
        self.all_negative.contains(&column)
    }

    /// `None` where the cell gives no value, which is not the same as zero.
    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record,
        column: usize,
        header: &Header,
    ) -> Result<Option<Decimal>> {
        let (text, place) = (record.text(column), || header.place(record.number, column));
        record
            .check_calculated(column)
            .map_err(|error| error.at(place()))?;
        if number::is_nothing(text) {
            return Ok(None);
        }
        if record.facts(column).is_number
            && let Some(value) = number::parse(text, DecimalMark::Point)
        {
            return Ok(Some(value));
        }
        let number = match self.marks.observe(column, text) {
            Some(Ok(value)) => return Ok(Some(value)),
            Some(Err(number)) => number,
            None => return Err(number::no_number(text).at(place())),
        };
        let mut value = self.marks.settle(column, &number);
        if value.is_none()
            && let Some(rescan) = self.rescan.take()
        {
            rescan(&self.columns, &mut |column, text| {
                _ = self.marks.observe(column, text)
            })?;
            value = self.marks.settle(column, &number);
        }
        let value = value.ok_or_else(|| number::ambiguous(text, &number).at(place()))?;
        self.trusted[column][usize::from(text.contains(','))]
            .get_or_insert_with(|| (number, value, text.into(), place()));
        Ok(Some(value))
    }

    /// A later row may have shown the other mark.
    pub(super) fn finish(self, main_column: usize, trail: &mut Trail) -> Result<()> {
        for (column, trusted) in self.trusted.iter().enumerate() {
            for (number, value, text, place) in trusted.iter().flatten() {
                if self.marks.settle(column, number) != Some(*value) {
                    return Err(number::ambiguous(text, number).at(place));
                }
            }
        }
        trail.fact(format!(
            "Decimal mark: {}",
            self.marks
                .mark(main_column)
                .map_or("no number needs one", DecimalMark::name)
        ));
        Ok(())
    }
}
