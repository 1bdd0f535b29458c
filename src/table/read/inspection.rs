//! What `inspect` shows: the span and totals of a table, and each of its rows.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rust_decimal::Decimal;

use super::trail::{Inspection, RowAccount, ValueRead};
use super::unit::Unit;
use crate::market::money::in_words;
use crate::market::quantity::divide_rounded;
use crate::market::{Energy, QuarterHour};
use crate::support::error::Result;
use crate::support::text::{join, some_of};
use crate::table::write::cell::{Cell, Column, Kind};
use crate::table::write::writer::Table;

/// Days and months vary in length.
fn length_in_words(span: &Range<QuarterHour>) -> &'static str {
    match span.end.0 - span.start.0 {
        1 => "15 minutes",
        2 => "30 minutes",
        4 => "60 minutes",
        92 | 96 | 100 => "days",
        2688..=2980 => "months",
        _ => "values that hold for longer",
    }
}

impl Inspection {
    fn values(&self) -> impl Iterator<Item = &ValueRead> {
        self.sheets
            .iter()
            .flat_map(|(_, rows)| rows.values())
            .flat_map(|row| &row.values)
    }

    pub(crate) fn summary(&self) -> Vec<String> {
        let mut spans: Vec<Range<QuarterHour>> =
            self.values().map(|value| value.span.clone()).collect();
        let lengths: BTreeSet<&str> = spans.iter().map(length_in_words).collect();
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|later, kept| {
            let touches = later.start <= kept.end;
            kept.end = if touches {
                kept.end.max(later.end)
            } else {
                kept.end
            };
            touches
        });
        let (Some(first), Some(last)) = (spans.first(), spans.last()) else {
            return vec!["Span: no values".into()];
        };
        let mut lines = vec![
            format!("Span: {} to {}", first.start, last.end),
            format!("Resolution: {}", join(lengths, ", ")),
        ];
        if self.values().any(|value| value.unit == Unit::EurPerMwh) {
            let gaps = some_of(
                spans
                    .windows(2)
                    .map(|pair| format!("{} to {}", pair[0].end, pair[1].start)),
                12,
                ", ",
            );
            lines.push(format!(
                "Gaps: {}",
                if gaps.is_empty() { "none" } else { &gaps }
            ));
            return lines;
        }
        let mut totals: BTreeMap<&str, (i128, Decimal)> = BTreeMap::new();
        for ValueRead {
            span,
            key,
            value,
            unit,
        } in self.values()
        {
            let (microwatts, euros) = totals.entry(key).or_default();
            *microwatts += unit.microwatts(*value).unwrap_or_default()
                * if unit.is_power() {
                    (span.end.0 - span.start.0).into()
                } else {
                    1
                };
            *euros = if *unit == Unit::Eur {
                euros.saturating_add(*value)
            } else {
                *euros
            };
        }
        let is_money = self.values().any(|value| value.unit == Unit::Eur);
        let total = |(key, (microwatts, euros)): (&&str, &(i128, Decimal))| {
            let sum = if is_money {
                in_words(*euros)
            } else {
                format!("{} kWh", Energy(divide_rounded(*microwatts, 40_000)))
            };
            format!("Total: {sum} {key}").trim_end().to_owned()
        };
        lines.push(some_of(totals.iter().map(total), 20, "\n"));
        lines
    }

    pub(crate) fn columns() -> Vec<Column> {
        let times = ["start_local", "end_local"].map(|name| Column::new(name, Kind::Local));
        let (about, rest) = (
            ["status", "reason", "sheet"].map(Column::text),
            ["unit", "key", "values"].map(Column::text),
        );
        [
            &[Column::count("row")][..],
            &about,
            &times,
            &[Column::new("value", Kind::Exact)],
            &rest,
        ]
        .concat()
    }

    /// A row with one value has it in `value`; one with several lists them in `values`.
    pub(crate) fn write_rows(&self, table: &mut Table<'_>) -> Result<()> {
        for (origin, rows) in &self.sheets {
            for (&number, RowAccount { reason, values }) in rows {
                let status = if reason.is_none() { "used" } else { "left-out" };
                let mut cells = vec![
                    number.into(),
                    status.into(),
                    reason.clone().into(),
                    origin.sheet.clone().into(),
                ];
                cells.extend(
                    [
                        values.iter().map(|it| it.span.start).min(),
                        values.iter().map(|it| it.span.end).max(),
                    ]
                    .map(Cell::from),
                );
                cells.extend(match &values[..] {
                    [only] => [
                        only.value.into(),
                        only.unit.name().into(),
                        only.key.clone().into(),
                        Cell::Empty,
                    ],
                    several => {
                        let listed = several.iter().map(|it| {
                            format!("{} {} {} {}", it.span.start, it.value, it.unit, it.key)
                        });
                        [
                            Cell::Empty,
                            Cell::Empty,
                            Cell::Empty,
                            join(listed, "; ").into(),
                        ]
                    }
                });
                table.row(&cells)?;
            }
        }
        Ok(())
    }
}
