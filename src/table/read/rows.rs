//! Reading the rows under one header, by its plan.

use std::sync::Arc;

use chrono::{DateTime, Duration, FixedOffset, Utc};
use rust_decimal::Decimal;

use super::Subject;
use super::header::Header;
use super::heading::{Rank, Slot, header_words};
use super::keys::{Accounts, PartyNames, RowKey};
use super::numbers::Numbers;
use super::plan::{self, Plan};
use super::record::{Origin, Record};
use super::repeated_hour::Sequence;
use super::totals::{self, Label, RunningSum};
use super::trail::{LeftOut, Trail, ValueRead};
use super::unit::Unit;
use super::values::ValueColumn;
use super::when::{Length, Moment};
use super::words::Role;
use crate::market::timestamp::Timestamp;
use crate::market::{DeliveryDirection, QuarterHour, Regime};
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// Cells repeat from row to row, so each text is worked out once. This bounds the memory for that.
const MOST_REMEMBERED_TIMES: usize = 40_000;

/// One value of one row.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// Its number in the [`Accounts`].
    pub(crate) account: usize,
    pub(crate) start: QuarterHour,
    /// How many quarter-hours it lasts, where the table says.
    pub(crate) quarters: Option<i32>,
    /// `None` for an empty cell.
    pub(crate) value: Option<Decimal>,
    pub(crate) unit: Unit,
    /// The value in the plan's second column, with its unit.
    pub(crate) second: Option<(Decimal, Unit)>,
    pub(crate) row: u64,
    pub(crate) column: usize,
}

pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Entry, &Arc<Origin>) -> Result<()>;

/// Where entries go.
pub(super) struct Output<'a> {
    pub(super) accounts: &'a mut Accounts,
    pub(super) trail: &'a mut Trail,
    pub(super) visit: Visit<'a>,
}

impl Output<'_> {
    #[inline]
    fn give(&mut self, entry: &Entry, header: &Header) -> Result<()> {
        if let Some(value) = entry.value {
            let account = &mut self.accounts.list[entry.account];
            if account.first.is_none() && !value.is_zero() {
                account.first = Some((Arc::clone(&header.origin), entry.row));
            }
            let span = entry.start..entry.start.plus(entry.quarters.unwrap_or(1));
            self.trail.value(entry.row, || ValueRead {
                span,
                key: account.key.to_string(),
                value,
                unit: entry.unit,
            });
        }
        (self.visit)(entry, &header.origin)
            .map_err(|error| error.at(header.place(entry.row, entry.column)))
    }
}

/// A row's time as written, and its place in time where no other row is needed to tell.
type RowTime = (Moment, Option<(QuarterHour, Option<i32>)>);

/// Gives every cell of some columns in the whole sheet.
pub(super) type Rescan<'a> = &'a dyn Fn(&[usize], &mut dyn FnMut(usize, &str)) -> Result<()>;

pub(super) struct RowReader<'a> {
    plan: Plan,
    subject: Subject,
    names: &'a PartyNames,
    numbers: Numbers<'a>,
    times: foldhash::HashMap<Box<str>, RowTime>,
    last_time: Option<(String, RowTime)>,
    /// The account of each text of the key cells, where a value column adds no key of its own.
    keys: foldhash::HashMap<Box<str>, usize>,
    sequences: Vec<Sequence<(Moment, Entry)>>,
    sum: RunningSum,
    cells: String,
    values: Vec<Option<Decimal>>,
    /// The columns that are not read, and may hold a label.
    free_columns: Vec<usize>,
}

fn join_cells(record: &Record, columns: impl Iterator<Item = usize>, joined: &mut String) {
    joined.clear();
    for column in columns {
        joined.push_str(record.raw(column));
        joined.push('\u{1f}');
    }
}

impl<'a> RowReader<'a> {
    pub(super) fn new(
        plan: Plan,
        subject: Subject,
        names: &'a PartyNames,
        numbers: Numbers<'a>,
    ) -> Self {
        let free_columns = (0..plan.is_used.len())
            .filter(|&column| {
                !plan.is_used[column] && plan.header.headings[column].rank != Rank::Own
            })
            .collect();
        let (times, keys, sequences, sum, cells, values) = Default::default();
        Self {
            plan,
            subject,
            names,
            numbers,
            times,
            last_time: None,
            keys,
            sequences,
            sum,
            cells,
            values,
            free_columns,
        }
    }

    pub(super) fn header(&self) -> &Header {
        &self.plan.header
    }

    /// The row's time. A row without one may be a header, a total or a note.
    #[inline]
    pub(super) fn time(&mut self, record: &Record) -> std::result::Result<RowTime, (usize, Error)> {
        join_cells(
            record,
            self.plan.when.columns.iter().copied(),
            &mut self.cells,
        );
        if let Some((_, time)) = self
            .last_time
            .as_ref()
            .filter(|(cells, _)| *cells == self.cells)
        {
            return Ok(*time);
        }
        let time = match self.times.get(self.cells.as_str()) {
            Some(time) => *time,
            None => {
                let moment = self.plan.when.read(record)?;
                let time = (
                    moment,
                    moment
                        .time
                        .instant()
                        .single()
                        .and_then(|instant| moment.place(instant).ok()),
                );
                if self.times.len() == MOST_REMEMBERED_TIMES {
                    self.times.clear();
                }
                self.times.insert(self.cells.as_str().into(), time);
                time
            }
        };
        let (cells, last) = self.last_time.get_or_insert((String::new(), time));
        cells.clone_from(&self.cells);
        *last = time;
        Ok(time)
    }

    #[inline]
    fn read_values(&mut self, record: &Record) -> Result<()> {
        self.values.clear();
        for value in &self.plan.values.columns {
            self.values
                .push(self.numbers.read(record, value.column, &self.plan.header)?);
        }
        Ok(())
    }

    fn row_sum(&self) -> Decimal {
        self.values
            .iter()
            .flatten()
            .fold(Decimal::ZERO, |sum, value| sum.saturating_add(*value))
    }

    fn leave_out_total(&mut self, record: &Record, out: &mut Output<'_>) -> Result<()> {
        self.sum.note_total();
        out.trail.leave_out(record.number, LeftOut::Total);
        Ok(())
    }

    /// A row without a time is a total or a note, or else it is refused for the `failure` to read its time.
    pub(super) fn read_other(
        &mut self,
        record: &Record,
        failure: (usize, Error),
        out: &mut Output<'_>,
    ) -> Result<()> {
        // A date that cannot be read is a fault, whatever else the row says.
        let has_clock = record.text(failure.0).contains(':')
            && record
                .text(failure.0)
                .starts_with(|c: char| c.is_ascii_digit());
        if !has_clock
            && record
                .texts()
                .any(|text| totals::label(text, self.names) != Label::None)
        {
            return self.leave_out_total(record, out);
        }
        let header = &self.plan.header;
        self.plan.when.columns.iter().try_for_each(|&column| {
            record
                .check_calculated(column)
                .map_err(|error| error.at(header.place(record.number, column)))
        })?;
        let has_number = |value: &ValueColumn| {
            record
                .text(value.column)
                .contains(|c: char| c.is_ascii_digit())
                && !record.facts(value.column).is_merged
                && record.text(value.column).len() < 25
        };
        let is_formula = |value: &ValueColumn| record.facts(value.column).is_uncalculated;
        let has_no_time = self
            .plan
            .when
            .columns
            .iter()
            .all(|&column| record.text(column).is_empty());
        let is_alone = record.texts().filter(|text| !text.is_empty()).count() == 1
            && self
                .plan
                .values
                .columns
                .iter()
                .any(|value| record.text(value.column).contains(' '));
        if !self
            .plan
            .values
            .columns
            .iter()
            .any(|value| has_number(value) || is_formula(value))
            || (is_alone && self.read_values(record).is_err())
        {
            out.trail.leave_out(record.number, LeftOut::Note);
            return Ok(());
        }
        if has_no_time {
            self.read_values(record)?;
            let has_no_key = self
                .plan
                .keys
                .iter()
                .all(|(column, _)| record.text(*column).is_empty());
            if self.row_sum().is_zero() && self.subject != Subject::Prices {
                out.trail.leave_out(record.number, LeftOut::NoValue);
                return Ok(());
            }
            if has_no_key && self.subject != Subject::Prices && self.sum.is_total(self.row_sum()) {
                return self.leave_out_total(record, out);
            }
        }
        Err(failure
            .1
            .at(self.plan.header.place(record.number, failure.0)))
    }

    /// Whether a row that has a time is a total all the same.
    #[inline]
    fn is_total(&mut self, record: &Record) -> Result<bool> {
        let is_by_period = self.plan.when.is_by_period() || self.subject == Subject::Invoices;
        if self.free_columns.is_empty() && !is_by_period {
            return Ok(false);
        }
        let may_say = |text: &&str| {
            is_by_period
                || text
                    .trim_start()
                    .starts_with(['T', 't', 'S', 's', 'E', 'e'])
        };
        let cells = self
            .free_columns
            .iter()
            .copied()
            .chain(self.plan.document)
            .map(|column| record.text(column))
            .filter(may_say);
        Ok(
            match cells.map(|text| totals::label(text, self.names)).max() {
                Some(Label::Says) if is_by_period => true,
                Some(Label::Says | Label::Mentions) => {
                    self.read_values(record)?;
                    self.sum.is_total(self.row_sum())
                }
                _ => false,
            },
        )
    }

    /// `None` for a row of totals.
    #[inline]
    fn account(&mut self, record: &Record, accounts: &mut Accounts) -> Result<Option<usize>> {
        join_cells(
            record,
            self.plan.keys.iter().map(|(column, _)| *column),
            &mut self.cells,
        );
        if let Some(&account) = self.keys.get(self.cells.as_str()) {
            return Ok(Some(account));
        }
        let mut key = RowKey::default();
        for &(column, role) in &self.plan.keys {
            let outcome = self.names.set(role, record.text(column), &mut key);
            let is_unknown =
                outcome.is_err() || matches!(key.series.regime, Some(Regime::Other(_)));
            if is_unknown && totals::label(record.text(column), self.names) == Label::Says {
                return Ok(None);
            }
            outcome.map_err(|error| error.at(self.plan.header.place(record.number, column)))?;
        }
        let account = accounts.number(key);
        self.keys.insert(self.cells.as_str().into(), account);
        Ok(Some(account))
    }

    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record,
        time: RowTime,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if record.separator == Some(b',') {
            self.plan.header.check_width(record, &self.plan.is_used)?;
        }
        if self.is_total(record)? {
            return self.leave_out_total(record, out);
        }
        if !record.facts.is_empty() {
            for &(column, _) in &self.plan.keys {
                record
                    .check_calculated(column)
                    .map_err(|error| error.at(self.plan.header.place(record.number, column)))?;
            }
        }
        let Some(account) = self.account(record, out.accounts)? else {
            return self.leave_out_total(record, out);
        };
        self.read_values(record)?;
        if self.values.iter().all(Option::is_none) {
            out.trail.leave_out(record.number, LeftOut::NoValue);
        } else {
            out.trail.use_row(record);
            self.values
                .iter()
                .flatten()
                .for_each(|value| self.sum.add(*value));
        }
        let second = match self.plan.values.second {
            Some((column, unit)) => self
                .numbers
                .read(record, column, &self.plan.header)
                .ok()
                .flatten()
                .map(|value| (value, unit)),
            None => None,
        };
        let mut entry = Entry {
            account,
            start: QuarterHour(0),
            quarters: None,
            value: None,
            unit: Unit::Eur,
            second,
            row: record.number,
            column: self.plan.values.columns[0].column,
        };
        if self.subject == Subject::Invoices {
            entry.value = self.amount(record, &mut entry.second)?;
            return self.place(time, entry, out);
        }
        for number in 0..self.values.len() {
            let column = &self.plan.values.columns[number];
            (entry.value, entry.column) = (self.values[number], column.column);
            entry.unit = match (column.unit, self.plan.values.unit_column) {
                (Some(unit), None) if record.facts.is_empty() => unit,
                _ if entry.value.is_none() => Unit::Kw,
                _ => self.unit(record, column)?,
            };
            let (time, is_keyed) = (
                column
                    .slot
                    .map_or(Ok(Some(time)), |slot| self.slot_time(slot, time.0, &entry))?,
                column.key != RowKey::default(),
            );
            if is_keyed {
                entry.account =
                    self.column_account(column, account, &mut entry.value, out.accounts);
            }
            if let Some(time) = time {
                self.place(time, entry, out)?;
            }
        }
        Ok(())
    }

    /// The account of a column that is about one party, access point or direction.
    fn column_account(
        &self,
        column: &ValueColumn,
        account: usize,
        value: &mut Option<Decimal>,
        accounts: &mut Accounts,
    ) -> usize {
        let mut key = RowKey {
            series: column.key.series.clone(),
            ..accounts.list[account].key
        };
        key.series.complete_from(&accounts.list[account].key.series);
        key.party = column.key.party.or(key.party);
        // In a column of downward volumes, a minus only says "down" again, if all of them have one.
        if column.key.series.delivery_direction == Some(DeliveryDirection::Down)
            && self.numbers.is_all_negative(column.column)
        {
            *value = value.map(|value| -value);
        }
        accounts.number(key)
    }

    fn unit(&self, record: &Record, column: &ValueColumn) -> Result<Unit> {
        let at = |column: usize| self.plan.header.place(record.number, column);
        let said = self
            .plan
            .values
            .unit_column
            .map(|column| (column, Unit::among(&header_words(record.text(column)))));
        let unit = match (column.unit, said) {
            (Some(unit), Some((cell, Some(other)))) if other != unit => {
                return Err(Error::input(format!(
                    "the row says {other}, but the header says {unit}"
                ))
                .help("correct one of the two")
                .at(at(cell)));
            }
            (Some(unit), _) | (None, Some((_, Some(unit)))) => unit,
            (None, said) => {
                return Err(Error::input("the row has no known unit")
                    .help("write kW, MW, kWh or MWh; for a price, EUR/MWh")
                    .at(at(said.map_or(column.column, |(cell, _)| cell))));
            }
        };
        let fits = if self.subject == Subject::Prices {
            unit == Unit::EurPerMwh
        } else {
            unit.is_volume()
        };
        if !fits {
            return Err(Error::input(format!("the unit is {unit}"))
                .help("give volumes in kW, MW, kWh or MWh, and prices in EUR/MWh")
                .at(at(column.column)));
        }
        if record.facts(column.column).is_merged && unit.is_volume() && !unit.is_power() {
            return Err(merged_value().at(at(column.column)));
        }
        Ok(unit)
    }

    /// An invoice's amount, with the sign of a credit note.
    fn amount(
        &self,
        record: &Record,
        energy: &mut Option<(Decimal, Unit)>,
    ) -> Result<Option<Decimal>> {
        let (header, mut amount) = (&self.plan.header, None::<Decimal>);
        for (column, value) in self.plan.values.columns.iter().zip(&self.values) {
            let (Some(value), place) = (*value, header.place(record.number, column.column)) else {
                continue;
            };
            if record.facts(column.column).is_merged {
                return Err(merged_value().at(place));
            }
            if value < Decimal::ZERO && header.headings[column.column].role == Role::Credit {
                return Err(
                    Error::input("a negative credit may be a credit, or take one back")
                        .help("write credits without a sign")
                        .at(place),
                );
            }
            amount = Some(
                amount
                    .unwrap_or_default()
                    .saturating_add(if column.is_subtracted { -value } else { value }),
            );
        }
        let is_credit = match self
            .plan
            .document
            .map(|column| (column, record.text(column)))
        {
            Some((column, text)) if amount.is_some() => {
                plan::is_credit_note(text).ok_or_else(|| {
                    Error::input(format!(
                        "{} is neither an invoice nor a credit note",
                        quote(text)
                    ))
                    .help("write `invoice` or `credit note`")
                    .at(header.place(record.number, column))
                })?
            }
            _ => false,
        };
        let amount = amount.map(|amount| if is_credit { -amount.abs() } else { amount });
        let is_credited =
            is_credit || (self.plan.values.columns.len() > 1 && amount < Some(Decimal::ZERO));
        if let Some((energy, _)) = energy.as_mut()
            && is_credited
        {
            *energy = -energy.abs();
        }
        Ok(amount)
    }

    /// The time of one column on the row's day. `None` where the day has no such time and the cell no value.
    fn slot_time(&self, slot: Slot, day: Moment, entry: &Entry) -> Result<Option<RowTime>> {
        let step = self.plan.values.slot_length;
        let time = match slot {
            Slot::Clock(minutes, _) => Timestamp {
                clock: day.time.clock + Duration::minutes(minutes),
                ..day.time
            },
            Slot::Number(number) => {
                let Some((first, Some(quarters))) = day
                    .time
                    .instant()
                    .single()
                    .map(|instant| day.place(instant))
                    .transpose()?
                else {
                    return Ok(None);
                };
                let (has_value, count) = (
                    entry.value.is_some_and(|value| !value.is_zero()),
                    self.plan.values.columns.len() as i32,
                );
                let problem = match number * step {
                    end if end > quarters && !has_value => return Ok(None),
                    end if end > quarters => {
                        Some(format!("this day has only {} such columns", quarters / step))
                    }
                    end if end > 12 && has_value && count * step < quarters => Some(
                        "this day has 25 hours, so the columns may follow the clock or the time elapsed"
                            .into(),
                    ),
                    _ => None,
                };
                if let Some(problem) = problem {
                    return Err(Error::input(problem)
                        .help("number the quarter-hours of each day from 1 to 92, 96 or 100")
                        .at(self.plan.header.place(entry.row, entry.column)));
                }
                Timestamp {
                    clock: first.plus((number - 1) * step).start().naive_utc(),
                    offset: FixedOffset::east_opt(0),
                }
            }
        };
        Ok(Some((
            Moment {
                time,
                length: Length::Quarters(step),
            },
            None,
        )))
    }

    /// Gives the entry its place in time, now or once the order of the rows tells.
    #[inline]
    fn place(
        &mut self,
        (moment, known): RowTime,
        entry: Entry,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if self.sequences.len() <= entry.account {
            self.sequences
                .resize_with(entry.account + 1, Sequence::default);
        }
        let (sequence, Plan { header, when, .. }) =
            (&mut self.sequences[entry.account], &self.plan);
        if let Some((start, quarters)) = known
            && sequence.pass(start)
        {
            return out.give(
                &Entry {
                    start,
                    quarters,
                    ..entry
                },
                header,
            );
        }
        // A row without volume only helps to show the order. A price of zero is a price.
        let matters = entry
            .value
            .is_some_and(|value| !value.is_zero() || self.subject == Subject::Prices);
        let value = if matters || known.is_some() {
            Some((moment, entry))
        } else {
            None
        };
        sequence.push(
            moment.time,
            value,
            || header.place(entry.row, when.columns[0]),
            &mut |instant, waiting| placed(instant, waiting, &self.plan, out),
        )
    }

    pub(super) fn finish(mut self, out: &mut Output<'_>) -> Result<()> {
        for sequence in &mut self.sequences {
            sequence.finish(&mut |instant, waiting| placed(instant, waiting, &self.plan, out))?;
        }
        self.numbers
            .finish(self.plan.values.columns[0].column, out.trail)
    }
}

fn placed(
    instant: DateTime<Utc>,
    (moment, entry): (Moment, Entry),
    plan: &Plan,
    out: &mut Output<'_>,
) -> Result<()> {
    let (start, quarters) = moment
        .place(instant)
        .map_err(|error| error.at(plan.header.place(entry.row, plan.when.columns[0])))?;
    out.give(
        &Entry {
            start,
            quarters,
            ..entry
        },
        &plan.header,
    )
}

fn merged_value() -> Error {
    Error::input("this value is merged over several cells, so it may count once or for each")
        .help("give each row its own value")
}
