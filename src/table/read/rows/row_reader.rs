//! Reads the rows under one header: each becomes entries, is left out, or is refused.

use rust_decimal::Decimal;

use super::entry::{Entry, Output};
use super::key_groups::KeyGroups;
use super::number_reader::NumberReader;
use super::repeated_cells::{KeyCache, RowTime, TimeCache};
use super::row_status::{StatusReader, leave_out_if_void};
use super::slot_time::slot_time;
use super::timeline::Timeline;
use super::totals::{RunningSum, TotalLabel};
use super::{amount, references, unit_cell, width};
use crate::market::{DeliveryDirection, QuarterHour, Regime};
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::{Record, Rescan};
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::Rank;
use crate::table::read::layout::plan::Plan;
use crate::table::read::layout::time::time_error::TimeError;
use crate::table::read::layout::value::columns::ValueColumn;
use crate::table::read::log::LeftOut;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::number::DecimalMark;
use crate::table::read::values::party::PartyNames;
use crate::table::read::values::status::Status;
use crate::table::read::values::unit::Unit;

/// A longer text in a value column is a sentence, even if it has digits.
const LONGEST_NUMBER: usize = 24;

/// Among rows that have a time of day, the label of a total must start with one of these letters.
/// That spares most cells the look-up of their words.
const TOTAL_INITIALS: [char; 6] = ['T', 't', 'S', 's', 'E', 'e'];

/// What the key cells of a row hold.
enum KeyCells {
    /// A key, given as the number of its group.
    Group(usize),
    /// The label of a total, in the place of a key.
    TotalLabel,
}

/// What a row without a time has turned out to be.
#[derive(PartialEq)]
pub(crate) enum UntimedRow {
    /// It has words and no value, and so may say something about the other rows.
    Note,
    Other,
}

/// Reads the rows under one header.
///
/// Call [`read_time`](Self::read_time) for each row, then [`read_row`](Self::read_row) or
/// [`read_row_without_time`](Self::read_row_without_time), and at the end [`finish`](Self::finish).
pub(crate) struct RowReader<'a> {
    plan: Plan,
    parties: &'a PartyNames,
    number_reader: NumberReader<'a>,
    statuses: StatusReader,
    times: TimeCache,
    keys: KeyCache,
    timeline: Timeline,
    running_sum: RunningSum,
    /// The current row's number in each value column.
    numbers: Vec<Option<Decimal>>,
    /// The columns that have no time, key or value, and so may hold the label of a total. These
    /// are in order.
    label_columns: Vec<usize>,
}

impl<'a> RowReader<'a> {
    pub(crate) fn new(
        plan: Plan,
        sample: &[&Record],
        parties: &'a PartyNames,
        decimal_mark: Option<DecimalMark>,
        rescan: Rescan<'a>,
    ) -> Self {
        let headings = &plan.header.headings;
        let mut label_columns: Vec<usize> = (0..headings.len())
            .filter(|&column| !plan.is_used[column] && headings[column].rank != Rank::OwnName)
            .collect();
        label_columns.extend(plan.declarations.columns());
        label_columns.sort_unstable();

        Self {
            number_reader: NumberReader::new(&plan, sample, decimal_mark, rescan),
            statuses: StatusReader::new(&plan),
            plan,
            parties,
            times: TimeCache::default(),
            keys: KeyCache::default(),
            timeline: Timeline::default(),
            running_sum: RunningSum::default(),
            numbers: Vec::new(),
            label_columns,
        }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Reads a row's time. A row without one may be a header, a total or a note.
    #[inline]
    pub(crate) fn read_time(&mut self, record: &Record) -> Result<RowTime, TimeError> {
        self.times.read(record, &self.plan.time)
    }

    /// Reads a row that has a time.
    #[inline]
    pub(crate) fn read_row(
        &mut self,
        record: &Record,
        time: RowTime,
        output: &mut Output<'_>,
    ) -> Result<()> {
        if record.separator == Some(b',') {
            width::check(record, &self.plan)?;
        }
        if self.is_total_with_time(record)? {
            self.leave_out_total(record, output);
            return Ok(());
        }

        let status = self.statuses.read(record, &self.plan, output.log);
        if status == Status::Void {
            return Ok(());
        }

        let KeyCells::Group(group) = self.read_key(record, output.groups)? else {
            self.leave_out_total(record, output);
            return Ok(());
        };

        self.read_numbers(record)?;
        if self.numbers.iter().all(Option::is_none) {
            output.log.leave_out(record.number, LeftOut::NoValue);
        } else {
            unit_cell::check_currency(record, &self.plan)?;
            output.log.use_row(record);
            for &number in self.numbers.iter().flatten() {
                self.running_sum.add(number);
            }
        }

        // The value and the period are filled in by the next steps.
        let mut entry = Entry {
            group,
            start: QuarterHour(0),
            quarters: None,
            has_only_end: self.plan.time.has_only_ends(),
            value: None,
            unit: Unit::Eur,
            is_unit_assumed: self.plan.declarations.assumed.is_per_mwh,
            status,
            second: self.read_second_value(record),
            references: None,
            row: record.number,
            column: self.plan.values.main().column,
        };
        if self.plan.kind == TableKind::Invoices {
            amount::fill_in(&mut entry, record, &self.numbers, &self.plan)?;

            let references = references::read(record, self.plan.number_column);
            entry.references = Some(output.log.references.len());
            output.log.references.push(references);

            self.timeline.add(entry, time, &self.plan, output)
        } else {
            self.add_entry_per_column(entry, record, time, output)
        }
    }

    /// Deals with a row whose time cannot be read. It is left out if it is a total, a note or
    /// without value. Otherwise it is refused with `time_error`.
    pub(crate) fn read_row_without_time(
        &mut self,
        record: &Record,
        time_error: TimeError,
        output: &mut Output<'_>,
    ) -> Result<UntimedRow> {
        // A time that is there but cannot be read is a fault, whatever else the row says.
        let has_bad_time = looks_like_time(record.text(time_error.column))
            || self.plan.time.is_zone_column(time_error.column);
        if !has_bad_time && self.mentions_total(record) {
            self.leave_out_total(record, output);
            return Ok(self.kind_of_total(record));
        }
        if leave_out_if_void(record, &self.plan, output.log) {
            return Ok(UntimedRow::Other);
        }

        for &column in self.plan.time.columns() {
            self.check_calculated(record, column)?;
        }
        if self.is_note(record) {
            output.log.leave_out(record.number, LeftOut::Note);
            return Ok(UntimedRow::Note);
        }

        if are_empty(record, self.plan.time.columns().iter().copied()) {
            self.read_numbers(record)?;
            let sum = self.row_sum();
            // Prices have no totals, and a price of zero is a price.
            let can_add_up = self.plan.kind != TableKind::Prices;
            if can_add_up && sum.is_zero() {
                output.log.leave_out(record.number, LeftOut::NoValue);
                return Ok(UntimedRow::Other);
            }

            let has_no_key = are_empty(record, self.plan.keys.iter().map(|key| key.column));
            if can_add_up && has_no_key && self.running_sum.is_total(sum) {
                self.leave_out_total(record, output);
                return Ok(UntimedRow::Other);
            }
        }

        let TimeError { column, error } = time_error;
        Err(error.at(self.plan.header.cell_place(record.number, column)))
    }

    /// A total that is the plain sum of the rows says of them what it says of itself, such as
    /// "incl. btw". One that is more than their sum does not.
    fn kind_of_total(&mut self, record: &Record) -> UntimedRow {
        let is_plain_sum =
            self.read_numbers(record).is_ok() && self.running_sum.is_total_of_all(self.row_sum());
        if is_plain_sum {
            UntimedRow::Note
        } else {
            UntimedRow::Other
        }
    }

    /// Emits the entries that are still waiting, and makes the checks that need all rows.
    pub(crate) fn finish(mut self, output: &mut Output<'_>) -> Result<()> {
        self.timeline.finish(&self.plan, output)?;
        self.number_reader
            .finish(self.plan.values.main().column, output.log)
    }

    /// Reads the key cells of a row.
    #[inline]
    fn read_key(&mut self, record: &Record, groups: &mut KeyGroups) -> Result<KeyCells> {
        if record.has_facts() {
            for key in &self.plan.keys {
                self.check_calculated(record, key.column)?;
            }
        }
        if let Some(group) = self.keys.look_up(record, &self.plan.keys) {
            return Ok(KeyCells::Group(group));
        }

        let mut key = RowKey::default();
        for source in &self.plan.keys {
            let text = record.text(source.column);
            let outcome = key.read_cell(source.role, text, self.parties);

            let is_unknown =
                outcome.is_err() || matches!(key.series.regime, Some(Regime::Other(_)));
            if is_unknown && TotalLabel::of(text, self.parties) == TotalLabel::Clear {
                return Ok(KeyCells::TotalLabel);
            }
            if let Err(error) = outcome {
                return Err(error.at(self.plan.header.cell_place(record.number, source.column)));
            }
        }

        let group = groups.number(key);
        self.keys.remember(group);
        Ok(KeyCells::Group(group))
    }

    /// Reads the row's value columns into `self.numbers`.
    #[inline]
    fn read_numbers(&mut self, record: &Record) -> Result<()> {
        let header = &self.plan.header;
        self.numbers.clear();
        for value in &self.plan.values.columns {
            let number = self.number_reader.read(record, value.column, header)?;
            self.numbers.push(number);
        }
        Ok(())
    }

    /// The second value only serves as a check, so one that cannot be read is no fault.
    #[inline]
    fn read_second_value(&mut self, record: &Record) -> Option<(Decimal, Unit)> {
        let second = self.plan.values.second?;
        let header = &self.plan.header;
        match self.number_reader.read(record, second.column, header) {
            Ok(Some(number)) => Some((number, second.unit)),
            Ok(None) | Err(_) => None,
        }
    }

    /// Makes an entry of each volume or price in the row. `row_entry` has what they all share.
    #[inline]
    fn add_entry_per_column(
        &mut self,
        row_entry: Entry,
        record: &Record,
        row_time: RowTime,
        output: &mut Output<'_>,
    ) -> Result<()> {
        let plan = &self.plan;
        for (value, &number) in plan.values.columns.iter().zip(&self.numbers) {
            let unit = match value.unit {
                Some(unit) if plan.values.unit_column.is_none() && !record.has_facts() => unit,
                // An empty cell needs no unit, so any will do.
                _ if number.is_none() => Unit::Kw,
                _ => unit_cell::checked_unit(record, value, plan)?,
            };
            let mut entry = Entry {
                value: number,
                unit,
                column: value.column,
                ..row_entry
            };
            if unit.is_price() && unit != Unit::EurPerMwh {
                convert_price(&mut entry, plan)?;
            }

            let time = match value.slot {
                Some(slot) => slot_time(slot, row_time.written, &entry, plan)?,
                None => Some(row_time),
            };
            if !value.key.is_empty() {
                self.apply_column_key(&mut entry, value, output.groups);
            }
            if let Some(time) = time {
                self.timeline.add(entry, time, plan, output)?;
            }
        }
        Ok(())
    }

    /// Adds to an entry's key the party, access point or direction that its column is about.
    fn apply_column_key(&self, entry: &mut Entry, value: &ValueColumn, groups: &mut KeyGroups) {
        let row_key = &groups.list[entry.group].key;
        let mut key = RowKey {
            series: value.key.series.clone(),
            party: value.key.party.or(row_key.party),
            ..*row_key
        };
        key.series.complete_from(&row_key.series);
        entry.group = groups.number(key);

        // If all volumes in a downward column have a minus, that minus only says "down" again.
        let is_downward = value.key.series.delivery_direction == Some(DeliveryDirection::Down);
        if is_downward && self.number_reader.is_all_negative(value.column) {
            entry.value = entry.value.map(|number| -number);
        }
    }

    /// Whether a row is a total although it has a time.
    ///
    /// Among days, months and invoices, a clear label is enough. Otherwise the row must also be the
    /// sum of the rows above it.
    #[inline]
    fn is_total_with_time(&mut self, record: &Record) -> Result<bool> {
        let has_long_periods =
            self.plan.time.is_by_day_or_month() || self.plan.kind == TableKind::Invoices;
        if self.label_columns.is_empty() && !has_long_periods {
            return Ok(false);
        }

        let mut label = TotalLabel::Absent;
        for column in record.stored_columns() {
            if self.label_columns.binary_search(&column).is_err() {
                continue;
            }
            let text = record.text(column);
            if has_long_periods || text.trim_start().starts_with(TOTAL_INITIALS) {
                label = label.max(TotalLabel::of(text, self.parties));
            }
        }

        match label {
            TotalLabel::Absent => Ok(false),
            TotalLabel::Clear if has_long_periods => Ok(true),
            TotalLabel::Clear | TotalLabel::Possible => {
                self.read_numbers(record)?;
                Ok(self.running_sum.is_total(self.row_sum()))
            }
        }
    }

    fn mentions_total(&self, record: &Record) -> bool {
        record
            .filled_texts()
            .any(|text| TotalLabel::of(text, self.parties) != TotalLabel::Absent)
    }

    /// Whether a row without a time is a remark, which has nothing that could be a value.
    fn is_note(&mut self, record: &Record) -> bool {
        let values = &self.plan.values.columns;
        if !values
            .iter()
            .any(|value| may_be_value(record, value.column))
        {
            return true;
        }

        // A lone cell such as "checked on 3 May" has a digit, and yet is no number.
        let is_lone_phrase = record.count_filled_cells() == 1
            && values
                .iter()
                .any(|value| record.text(value.column).contains(' '));
        is_lone_phrase && self.read_numbers(record).is_err()
    }

    fn leave_out_total(&mut self, record: &Record, output: &mut Output<'_>) {
        self.running_sum.note_total();
        output.log.leave_out(record.number, LeftOut::Total);
    }

    /// Adds up the numbers that were read last.
    fn row_sum(&self) -> Decimal {
        let numbers = self.numbers.iter().flatten();
        numbers.fold(Decimal::ZERO, |sum, &number| sum.saturating_add(number))
    }

    #[inline]
    fn check_calculated(&self, record: &Record, column: usize) -> Result<()> {
        record
            .check_calculated(column)
            .map_err(|error| error.at(self.plan.header.cell_place(record.number, column)))
    }
}

fn convert_price(entry: &mut Entry, plan: &Plan) -> Result<()> {
    if let Some(price) = entry.value {
        let converted = entry.unit.to_eur_per_mwh(price).ok_or_else(|| {
            Error::input(format!("{price} is too large for a price"))
                .help("check the column")
                .at(plan.header.cell_place(entry.row, entry.column))
        })?;
        entry.value = Some(converted);
    }
    entry.unit = Unit::EurPerMwh;
    Ok(())
}

fn looks_like_time(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(':')
}

fn are_empty(record: &Record, mut columns: impl Iterator<Item = usize>) -> bool {
    columns.all(|column| record.text(column).is_empty())
}

/// Whether a cell may hold a value: it has a formula without a result, or a short text of its own
/// with a digit.
fn may_be_value(record: &Record, column: usize) -> bool {
    let facts = record.facts(column);
    let text = record.text(column);
    let may_be_number = text.len() <= LONGEST_NUMBER && text.contains(|c: char| c.is_ascii_digit());
    facts.is_uncalculated || (may_be_number && !facts.is_merged)
}
