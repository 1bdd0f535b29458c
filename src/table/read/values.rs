//! Which columns hold a table's values, and in which unit.

use rust_decimal::Decimal;

use super::Subject;
use super::header::Header;
use super::heading::{Rank, Slot, header_words};
use super::keys::{self, RowKey};
use super::number::{self, DecimalMark};
use super::record::Record;
use super::unit::Unit;
use super::words::Role;
use crate::support::error::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct ValueColumn {
    pub(super) column: usize,
    /// `None` where each row gives its own.
    pub(super) unit: Option<Unit>,
    /// What the header adds to the row's key.
    pub(super) key: RowKey,
    /// Credit, or the VAT in a gross amount.
    pub(super) is_subtracted: bool,
    pub(super) slot: Option<Slot>,
}

#[derive(Default)]
pub(super) struct Values {
    pub(super) columns: Vec<ValueColumn>,
    pub(super) unit_column: Option<usize>,
    /// The same volume in another unit; or, on an invoice, the energy that it is for.
    pub(super) second: Option<(usize, Unit)>,
    /// The quarter-hours in one slot of a table with a row per day.
    pub(super) slot_length: i32,
}

fn column(header: &Header, column: usize) -> ValueColumn {
    let heading = &header.headings[column];
    ValueColumn {
        column,
        unit: heading.unit,
        key: heading.key.clone(),
        is_subtracted: false,
        slot: None,
    }
}

fn has_numbers(sample: &[&Record], column: usize) -> bool {
    sample.iter().any(|record| {
        [DecimalMark::Point, DecimalMark::Comma]
            .iter()
            .any(|&mark| number::parse(record.text(column), mark).is_some())
    })
}

impl Values {
    pub(super) fn plan(header: &Header, sample: &[&Record], subject: Subject) -> Result<Self> {
        let mut values = match subject {
            Subject::Invoices => Self::amounts(header, sample)?,
            _ if header.is_grid() => Self::grid(header)?,
            Subject::Books => Self::volumes(header, sample)?,
            Subject::Prices => Self {
                columns: header
                    .only(header.with(Role::Price), "the price")?
                    .iter()
                    .map(|&it| column(header, it))
                    .collect(),
                ..Self::default()
            },
        };
        let unit_column = header.with(Role::Unit).find(|&column| {
            sample
                .iter()
                .any(|record| Unit::among(&header_words(record.text(column))).is_some())
        });
        let elsewhere = header
            .headings
            .iter()
            .filter(|it| it.role.is_time() || (it.role == Role::Total && header.is_grid()))
            .find_map(|it| it.unit)
            .or(header.title_unit);
        for value in &mut values.columns {
            header.headings[value.column]
                .check_unit()
                .map_err(|error| error.at(header.place(header.row, value.column)))?;
            value.unit = match (subject, value.unit) {
                (Subject::Invoices, _) => Some(Unit::Eur),
                (Subject::Prices, None | Some(Unit::Eur)) if unit_column.is_some() => None,
                (Subject::Prices, None | Some(Unit::Eur)) if elsewhere == Some(Unit::EurPerKwh) => elsewhere,
                (Subject::Prices, _) => Some(Unit::EurPerMwh),
                (Subject::Books, None) if unit_column.is_none() => Some(elsewhere.filter(|unit| unit.is_volume()).ok_or_else(|| {
                    Error::input("the values have no unit: they may be power (kW, MW) or energy (kWh, MWh)")
                        .help("put the unit in the header or in a column `unit`, or map the header under [books.columns] in flextoe.toml")
                        .at(header.place(header.row, value.column))
                })?),
                (Subject::Books, unit) => unit,
            };
        }
        if subject != Subject::Invoices {
            values.unit_column = unit_column;
        }
        Ok(values)
    }

    fn volumes(header: &Header, sample: &[&Record]) -> Result<Self> {
        let all: Vec<usize> = header.with(Role::Volume).collect();
        let heading = |column: usize| &header.headings[column];
        let names_party = |column: usize| {
            heading(column).key.party.is_some() || heading(column).key.series.access_point.is_some()
        };
        let is_ours = all.iter().any(|&column| heading(column).rank <= Rank::Own);
        if !is_ours && all.iter().any(|&column| names_party(column)) {
            let has_unit = all.iter().any(|&column| heading(column).unit.is_some());
            let is_stranger = |&column: &usize| match heading(column).role {
                Role::Volume => heading(column).rank == Rank::Loose && !names_party(column),
                role => role == Role::Unknown && !has_unit && has_numbers(sample, column),
            };
            if let Some(stranger) = (0..header.headings.len()).find(is_stranger) {
                let name = heading(stranger)
                    .text
                    .split(['(', '['])
                    .next()
                    .unwrap_or_default();
                return Err(keys::unknown_name(name.trim()).at(header.place(header.row, stranger)));
            }
        }
        // Beside columns per party or direction, a plain one is their sum.
        let standing = |column: usize| {
            let it = heading(column);
            let is_keyed = it.key != RowKey::default();
            (
                it.rank.min(Rank::Words),
                it.unit.is_none(),
                !names_party(column),
                !is_keyed,
                if is_keyed {
                    None
                } else {
                    Some((it.rank, it.unit))
                },
                it.unit.is_some_and(|unit| !unit.is_power()),
            )
        };
        let best = all.iter().map(|&column| standing(column)).min();
        let chosen: Vec<usize> = all
            .iter()
            .copied()
            .filter(|&column| Some(standing(column)) == best)
            .collect();
        for (place, &second) in chosen.iter().enumerate() {
            if let Some(&first) = chosen[..place]
                .iter()
                .find(|&&first| heading(first).key == heading(second).key)
            {
                let what = match heading(first).unit {
                    Some(Unit::Kw) => "power_kw",
                    Some(Unit::Kwh) => "energy_kwh",
                    _ => "the volume",
                };
                return Err(header
                    .two_readings(first, second, what)
                    .or_help("if they are parties, name them under [parties]"));
            }
        }
        let is_twin = |other: &usize| {
            chosen.len() == 1
                && *other != chosen[0]
                && heading(*other).rank < Rank::Loose
                && heading(*other).key == heading(chosen[0]).key
        };
        let second = all
            .iter()
            .filter(|other| is_twin(other))
            .find_map(|&other| Some((other, heading(other).unit?)));
        Ok(Self {
            columns: chosen.into_iter().map(|it| column(header, it)).collect(),
            second,
            ..Self::default()
        })
    }

    fn grid(header: &Header) -> Result<Self> {
        let mut columns: Vec<ValueColumn> = header
            .with(Role::Slot)
            .map(|it| ValueColumn {
                slot: Slot::parse(&header.headings[it].text),
                ..column(header, it)
            })
            .collect();
        let slots: Vec<Slot> = columns.iter().filter_map(|column| column.slot).collect();
        let is_numbered = slots
            .iter()
            .zip(1..)
            .all(|(slot, number)| *slot == Slot::Number(number));
        let starts: Vec<i64> = slots
            .iter()
            .filter_map(|slot| {
                if let Slot::Clock(start, _) = slot {
                    Some(*start)
                } else {
                    None
                }
            })
            .collect();
        let slot_length = match slots.len() {
            92..=100 if is_numbered => 1,
            23..=25 if is_numbered => 4,
            count if count == starts.len() && starts.iter().all(|start| start % 60 == 0) => 4,
            count if count == starts.len() && starts.iter().any(|start| start % 30 == 15) => 1,
            _ => {
                return Err(Error::input(
                    "the columns may be quarter-hours or other parts of the day",
                )
                .help("number them from 1 to 96 or 100, or head them with times such as 08:15")
                .at(header.place(header.row, columns[0].column)));
            }
        };
        // A day that runs from 00:15 to 24:00 is labelled by its ends.
        if let (Some(&Slot::Clock(first, None)), Some(0 | 1440)) = (slots.first(), starts.last())
            && first == i64::from(slot_length) * 15
        {
            for (column, start) in columns.iter_mut().zip(starts) {
                column.slot = Some(Slot::Clock((start - first).rem_euclid(1440), None));
            }
        }
        Ok(Self {
            columns,
            slot_length,
            ..Self::default()
        })
    }

    fn amounts(header: &Header, sample: &[&Record]) -> Result<Self> {
        let only = |role: Role| {
            header.only(
                header.with(role).filter(|&it| {
                    header.headings[it]
                        .unit
                        .is_none_or(|unit| unit == Unit::Eur)
                }),
                "the amount",
            )
        };
        let subtracted = |it: usize| ValueColumn {
            is_subtracted: true,
            ..column(header, it)
        };
        let (mapped, vat) = (
            header
                .with(Role::Amount)
                .find(|&it| header.headings[it].rank == Rank::Mapped),
            header.with(Role::Vat).next(),
        );
        let gross_only = |it: usize| {
            Error::input("this amount includes VAT, and the statement's does not")
                .help("add a column with the amount net of VAT")
                .at(header.place(header.row, it))
        };
        let columns = if let Some(it) = mapped.map_or_else(|| only(Role::Net), |it| Ok(Some(it)))? {
            vec![column(header, it)]
        } else if let Some(it) = only(Role::Amount)?
            .filter(|&it| header.headings[it].rank < Rank::Loose || !header.has(Role::Debit))
        {
            match vat {
                Some(vat) if includes_vat(sample, it, vat) => {
                    vec![column(header, it), subtracted(vat)]
                }
                _ => vec![column(header, it)],
            }
        } else if header.has(Role::Debit) || header.has(Role::Credit) {
            only(Role::Debit)?
                .map(|it| column(header, it))
                .into_iter()
                .chain(only(Role::Credit)?.map(subtracted))
                .collect()
        } else {
            match (only(Role::Gross)?, only(Role::Total)?, vat) {
                (None, Some(it), Some(vat)) if !includes_vat(sample, it, vat) => {
                    vec![column(header, it)]
                }
                (Some(it), _, Some(vat)) | (None, Some(it), Some(vat)) => {
                    vec![column(header, it), subtracted(vat)]
                }
                (Some(it), _, None) => return Err(gross_only(it)),
                (None, Some(it), None) => vec![column(header, it)],
                (None, None, _) => {
                    return Err(Error::input("there is no column for an amount")
                        .help("head it `amount_eur`")
                        .at(header.origin.row(header.row)));
                }
            }
        };
        let energies: Vec<(usize, Unit)> = header
            .with(Role::Volume)
            .filter_map(|it| Some((it, header.headings[it].unit?)))
            .filter(|(it, unit)| !unit.is_power() && header.headings[*it].key == RowKey::default())
            .collect();
        Ok(Self {
            columns,
            second: if let [only] = energies[..] {
                Some(only)
            } else {
                None
            },
            ..Self::default()
        })
    }
}

/// Whether the VAT is Belgium's 21% or 6% of the amount less that VAT.
fn includes_vat(sample: &[&Record], amount: usize, vat: usize) -> bool {
    let read = |text: &str| {
        number::parse(text, DecimalMark::Comma)
            .or_else(|| number::parse(text, DecimalMark::Point))
            .filter(|value| value.abs() < Decimal::from(u64::MAX))
    };
    let pairs = sample
        .iter()
        .filter_map(|record| read(record.text(amount)).zip(read(record.text(vat))));
    let fits = |(amount, vat): (Decimal, Decimal)| {
        [21, 6]
            .iter()
            .any(|&rate| ((amount - vat) * Decimal::new(rate, 2) - vat).abs() <= Decimal::new(1, 2))
    };
    pairs
        .filter(|(_, vat)| vat.abs() >= Decimal::ONE)
        .map(fits)
        .reduce(|all, one| all && one)
        .unwrap_or(false)
}
