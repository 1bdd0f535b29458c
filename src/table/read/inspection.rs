//! What `inspect` shows: how a table is understood, its span and totals, and each of its rows.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::formats::origin::Origin;
use super::values::unit::Unit;
use crate::market::fixed_point::divide_rounded;
use crate::market::money::format_euros;
use crate::market::{Energy, QuarterHour};
use crate::support::error::{Error, Result};
use crate::support::text::{join, some_of};
use crate::table::write::cell::Cell;
use crate::table::write::column::{Column, ColumnType};
use crate::table::write::writer::TableWriter;

const MOST_FACTS: usize = 1000;
const MOST_GAPS_SHOWN: usize = 12;
const MOST_TOTALS_SHOWN: usize = 20;

/// This many microwatts over a quarter-hour make one unit of [`Energy`].
const MICROWATTS_PER_ENERGY_UNIT: i128 = 40_000;

/// A record of everything that was read from a table.
#[derive(Default)]
pub(crate) struct Inspection {
    /// Lines that say how the table is understood.
    pub(crate) facts: Vec<String>,
    /// The error of the first row that was refused. An inspection goes on past such a row.
    pub(crate) refusal: Option<Error>,
    /// The texts of the header, by which the user can map its columns.
    pub(crate) headings: Vec<String>,
    sheets: Vec<InspectedSheet>,
}

struct InspectedSheet {
    origin: Arc<Origin>,
    rows: BTreeMap<u64, InspectedRow>,
}

/// What became of one row.
#[derive(Default)]
pub(super) struct InspectedRow {
    /// Why the row is left out. This is `None` for a row that is used.
    pub(super) reason: Option<String>,
    pub(super) values: Vec<ValueRead>,
}

/// One value as it was understood.
pub(crate) struct ValueRead {
    pub(crate) span: Range<QuarterHour>,
    /// Whom and what the value is about, in words.
    pub(crate) key: String,
    pub(crate) value: Decimal,
    pub(crate) unit: Unit,
}

/// The sums of the values that share a key.
#[derive(Default)]
struct Total {
    /// The energy, in microwatts over a quarter-hour.
    microwatts: i128,
    euros: Decimal,
}

impl Inspection {
    pub(super) fn add_fact(&mut self, fact: String) {
        if self.facts.len() < MOST_FACTS {
            self.facts.push(fact);
        }
    }

    pub(super) fn add_sheet(&mut self, origin: &Arc<Origin>) {
        self.sheets.push(InspectedSheet {
            origin: Arc::clone(origin),
            rows: BTreeMap::new(),
        });
    }

    /// Returns a row of the sheet that was added last. A row that is new starts as used.
    #[inline]
    pub(super) fn row_of_current_sheet(&mut self, row: u64) -> Option<&mut InspectedRow> {
        let sheet = self.sheets.last_mut()?;
        Some(sheet.rows.entry(row).or_default())
    }

    /// Gives every row of the sheet that was added last this reason for being left out.
    pub(super) fn leave_out_current_sheet(&mut self, reason: &str) {
        let Some(sheet) = self.sheets.last_mut() else {
            return;
        };
        for row in sheet.rows.values_mut() {
            row.reason = Some(reason.to_owned());
        }
    }

    /// Replaces the span of each given row that has exactly one value.
    pub(super) fn correct_spans(
        &mut self,
        origin: &Arc<Origin>,
        spans_by_row: impl Iterator<Item = (u64, Range<QuarterHour>)>,
    ) {
        let mut sheets = self.sheets.iter_mut();
        let Some(sheet) = sheets.find(|sheet| Arc::ptr_eq(&sheet.origin, origin)) else {
            return;
        };

        for (number, span) in spans_by_row {
            if let Some(row) = sheet.rows.get_mut(&number)
                && let [only] = row.values.as_mut_slice()
            {
                only.span = span;
            }
        }
    }

    /// Returns lines with the span and the resolution of the values. They end with the gaps for
    /// prices, and with the total for each key otherwise.
    pub(crate) fn summary(&self) -> Vec<String> {
        let covered = self.covered_spans();
        let (Some(first), Some(last)) = (covered.first(), covered.last()) else {
            return vec!["Span: no values".into()];
        };

        let lengths: BTreeSet<&str> = self.values().map(ValueRead::length_in_words).collect();
        let gaps_or_totals = if self.has_values_in(Unit::EurPerMwh) {
            describe_gaps(&covered)
        } else {
            self.describe_totals()
        };
        vec![
            format!("Span: {} to {}", first.start, last.end),
            format!("Resolution: {}", join(lengths, ", ")),
            gaps_or_totals,
        ]
    }

    fn values(&self) -> impl Iterator<Item = &ValueRead> {
        self.sheets
            .iter()
            .flat_map(|sheet| sheet.rows.values())
            .flat_map(|row| &row.values)
    }

    fn has_values_in(&self, unit: Unit) -> bool {
        self.values().any(|value| value.unit == unit)
    }

    /// Returns the stretches of time that have values, in order. Spans that touch are joined.
    fn covered_spans(&self) -> Vec<Range<QuarterHour>> {
        let mut spans: Vec<_> = self.values().map(|value| value.span.clone()).collect();
        spans.sort_by_key(|span| span.start);

        let mut covered: Vec<Range<QuarterHour>> = Vec::new();
        for span in spans {
            match covered.last_mut() {
                Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
                _ => covered.push(span),
            }
        }
        covered
    }

    fn describe_totals(&self) -> String {
        let mut totals: BTreeMap<&str, Total> = BTreeMap::new();
        for value in self.values() {
            totals.entry(&value.key).or_default().add(value);
        }

        let is_money = self.has_values_in(Unit::Eur);
        let mut lines = Vec::new();
        for (key, total) in totals {
            let sum = if is_money {
                format_euros(total.euros)
            } else {
                format!("{} kWh", total.energy())
            };
            lines.push(format!("Total: {sum} {key}").trim_end().to_owned());
        }
        some_of(lines, MOST_TOTALS_SHOWN, "\n")
    }

    /// Returns the columns that [`write_rows`](Self::write_rows) fills.
    pub(crate) fn columns() -> Vec<Column> {
        vec![
            Column::count("row"),
            Column::text("status"),
            Column::text("reason"),
            Column::text("sheet"),
            Column::new("start_local", ColumnType::Local),
            Column::new("end_local", ColumnType::Local),
            Column::new("value", ColumnType::Exact),
            Column::text("unit"),
            Column::text("key"),
            Column::text("values"),
        ]
    }

    /// Writes a row for each row of the table that was inspected.
    pub(crate) fn write_rows(&self, table: &mut TableWriter<'_>) -> Result<()> {
        for sheet in &self.sheets {
            for (&number, row) in &sheet.rows {
                row.write(number, &sheet.origin, table)?;
            }
        }
        Ok(())
    }
}

impl InspectedRow {
    /// A row with one value has it in the column `value`. One with several lists them in `values`.
    fn write(&self, number: u64, origin: &Origin, table: &mut TableWriter<'_>) -> Result<()> {
        let status = match self.reason {
            None => "used",
            Some(_) => "left-out",
        };
        let start = self.values.iter().map(|value| value.span.start).min();
        let end = self.values.iter().map(|value| value.span.end).max();
        let mut cells = vec![
            Cell::from(number),
            Cell::from(status),
            Cell::from(self.reason.clone()),
            Cell::from(origin.sheet.clone()),
            Cell::from(start),
            Cell::from(end),
        ];

        if let [only] = self.values.as_slice() {
            cells.extend([
                Cell::from(only.value),
                Cell::from(only.unit.name()),
                Cell::from(only.key.clone()),
                Cell::Empty,
            ]);
        } else {
            let listed = join(self.values.iter().map(ValueRead::format_euros), "; ");
            cells.extend([Cell::Empty, Cell::Empty, Cell::Empty, Cell::from(listed)]);
        }
        table.write_row(&cells)
    }
}

impl ValueRead {
    fn quarters(&self) -> i32 {
        self.span.end.0 - self.span.start.0
    }

    fn length_in_words(&self) -> &'static str {
        match self.quarters() {
            1 => "15 minutes",
            2 => "30 minutes",
            4 => "60 minutes",
            // Days and months vary in length.
            92 | 96 | 100 => "days",
            2688..=2980 => "months",
            _ => "values that hold for longer",
        }
    }

    fn format_euros(&self) -> String {
        let start = self.span.start;
        format!("{start} {} {} {}", self.value, self.unit, self.key)
    }
}

impl Total {
    fn add(&mut self, read: &ValueRead) {
        let microwatts = read.unit.microwatts(read.value).unwrap_or_default();
        if read.unit.is_power() {
            self.microwatts += microwatts * i128::from(read.quarters());
        } else {
            self.microwatts += microwatts;
        }

        if read.unit == Unit::Eur {
            self.euros = self.euros.saturating_add(read.value);
        }
    }

    fn energy(&self) -> Energy {
        Energy(divide_rounded(self.microwatts, MICROWATTS_PER_ENERGY_UNIT))
    }
}

fn describe_gaps(covered: &[Range<QuarterHour>]) -> String {
    if covered.len() < 2 {
        return "Gaps: none".into();
    }

    let gaps = covered
        .array_windows()
        .map(|[before, after]| format!("{} to {}", before.end, after.start));
    format!("Gaps: {}", some_of(gaps, MOST_GAPS_SHOWN, ", "))
}
