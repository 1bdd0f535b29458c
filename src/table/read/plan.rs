//! A table's layout, recognised once from its header and a sample of its rows.

use std::collections::BTreeSet;

use chrono::{Duration, NaiveDateTime};

use super::Subject;
use super::header::Header;
use super::heading::{Rank, header_words};
use super::keys::{PartyNames, RowKey};
use super::record::Record;
use super::trail::Trail;
use super::unit::Unit;
use super::values::Values;
use super::when::{Length, Moment, When};
use super::words::{self, Meaning, Role, plain};
use crate::market::{Regime, SeriesKey};
use crate::notice::{Message, Name, Notice, column_letters};
use crate::support::error::{Error, Result};

pub(super) struct Plan {
    pub(super) header: Header,
    pub(super) when: When,
    pub(super) values: Values,
    pub(super) keys: Vec<(usize, Role)>,
    /// The column that tells invoices from credit notes.
    pub(super) document: Option<usize>,
    /// For each column, whether it is read.
    pub(super) is_used: Vec<bool>,
}

impl Plan {
    pub(super) fn new(
        header: Header,
        sample: &[&Record],
        subject: Subject,
        names: &PartyNames,
        trail: &mut Trail,
    ) -> Result<Self> {
        let (mut when, values) = (
            When::plan(&header, sample, subject)?,
            Values::plan(&header, sample, subject)?,
        );
        let keys = if subject == Subject::Prices {
            Vec::new()
        } else {
            key_columns(&header, sample, names)?
        };
        let names_documents = |&column: &usize| {
            sample
                .iter()
                .any(|record| is_credit_note(record.text(column)).is_some())
        };
        let has_sign_columns = values.columns.iter().any(|value| {
            matches!(
                header.headings[value.column].role,
                Role::Debit | Role::Credit
            )
        });
        let document = header.with(Role::Document).find(|column| {
            subject == Subject::Invoices && !has_sign_columns && names_documents(column)
        });
        match subject {
            _ if header.is_grid() => {}
            Subject::Books => set_step(&header, &values, sample, &mut when, trail)?,
            Subject::Prices => when.take_days_as_starts(),
            Subject::Invoices => {}
        }
        let mut is_used = vec![false; header.headings.len()];
        let columns = values
            .columns
            .iter()
            .map(|value| value.column)
            .chain(keys.iter().map(|(column, _)| *column));
        for column in columns
            .chain(when.columns.iter().copied())
            .chain(values.unit_column)
            .chain(values.second.map(|(column, _)| column))
            .chain(document)
        {
            is_used[column] = true;
        }
        let plan = Self {
            header,
            when,
            values,
            keys,
            document,
            is_used,
        };
        plan.tell(trail);
        Ok(plan)
    }

    fn tell(&self, trail: &mut Trail) {
        let Self { header, values, .. } = self;
        trail.fact(format!("Header: {}", header.origin.row(header.row)));
        trail.fact(format!("Time: {}", self.when.describe(header)));
        for (column, heading) in header
            .headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| !heading.text.is_empty())
        {
            let meaning = match values.columns.iter().find(|value| value.column == column) {
                Some(value) => {
                    if heading.rank == Rank::Loose && values.columns.len() == 1 {
                        trail.notice(
                            Notice::new(Message::ColumnAssumed {
                                column: Name(heading.text.clone()),
                            })
                            .at(header.origin.place(None)),
                        );
                    }
                    let unit = value.unit.map_or("the row's unit", Unit::name);
                    format!(
                        "{} in {unit} {}",
                        if value.is_subtracted {
                            "subtracted,"
                        } else {
                            "values"
                        },
                        value.key
                    )
                }
                None if self.is_used[column] => heading.role.to_string(),
                None => {
                    // flextoe's own output says the time twice.
                    if heading.rank != Rank::Own || heading.role.is_key() {
                        trail.leave_out_column(&heading.text);
                    }
                    "left out".into()
                }
            };
            trail.fact(format!(
                "Column {} {}: {}",
                column_letters(column),
                header.name(column),
                meaning.trim_end()
            ));
        }
    }
}

/// `None` for a text that is neither an invoice nor a credit note.
pub(super) fn is_credit_note(text: &str) -> Option<bool> {
    let words = words::split(text);
    let meanings = || {
        (1..=words.len().min(3))
            .rev()
            .map(|length| words::meaning(&words[..length].concat()))
    };
    meanings().find_map(|meaning| match meaning? {
        Meaning::CreditNote => Some(true),
        Meaning::Invoice => Some(false),
        _ => None,
    })
}

fn key_columns(
    header: &Header,
    sample: &[&Record],
    names: &PartyNames,
) -> Result<Vec<(usize, Role)>> {
    let readings = |column: usize, role: Role| {
        let cells = sample
            .iter()
            .map(move |record| record.text(column))
            .filter(|text| !text.is_empty());
        cells.map(move |text| {
            let mut key = RowKey::default();
            names.set(role, text, &mut key).ok().map(|()| key.series)
        })
    };
    let is_regime = |key: Option<SeriesKey>| {
        key.is_some_and(|key| !matches!(key.regime, Some(Regime::Other(_))))
    };
    let mut keys = Vec::new();
    for &role in Role::ALL.iter().filter(|role| role.is_key()) {
        // A vague header over cells that are no such keys means something else.
        let is_meant = |&column: &usize| match (role, header.headings[column].rank) {
            (_, Rank::Mapped) => true,
            (Role::Party, _) => {
                readings(column, role).any(|key| key.is_some())
                    || plain(&header.headings[column].text).contains("part")
            }
            (Role::Regime, Rank::Words) => readings(column, role).any(is_regime),
            _ => true,
        };
        let mut columns: Vec<usize> = header.with(role).filter(is_meant).collect();
        // A party may have a column for its name and one for its number; directions come in two kinds.
        let kind = |column: usize| {
            readings(column, role)
                .flatten()
                .next()
                .map(|key| (key.supply_direction.is_some(), key))
        };
        if let [first, second] = columns[..]
            && header.headings[first].rank == header.headings[second].rank
        {
            match (kind(first), kind(second)) {
                (Some(one), Some(other)) if one.0 != other.0 => {
                    keys.extend(columns.pop().map(|column| (column, role)))
                }
                (Some(one), Some(other)) if one != other => {}
                (None, Some(_)) => columns = vec![second],
                (Some(_), _) => columns = vec![first],
                (None, None) => {}
            }
        }
        keys.extend(
            header
                .only(columns, role.name())?
                .map(|column| (column, role)),
        );
    }
    if keys
        .iter()
        .any(|(_, role)| matches!(role, Role::Supplier | Role::Fsp))
    {
        keys.retain(|&(column, role)| {
            role != Role::Party || header.headings[column].rank == Rank::Mapped
        });
    }
    // A column "Type" may hold regimes or directions.
    for role in [Role::Regime, Role::Direction] {
        let holds_them = |&column: &usize| readings(column, role).any(is_regime);
        if !keys.iter().any(|(_, known)| *known == role) {
            keys.extend(
                header
                    .with(Role::Document)
                    .find(holds_them)
                    .map(|column| (column, role)),
            );
        }
    }
    Ok(keys)
}

/// How long a row of books lasts where it gives no end.
fn set_step(
    header: &Header,
    values: &Values,
    sample: &[&Record],
    when: &mut When,
    trail: &mut Trail,
) -> Result<()> {
    let (time, value) = (
        &header.headings[when.columns[0]],
        &header.headings[values.columns[0].column],
    );
    let unit = values.columns[0].unit.or_else(|| {
        sample
            .iter()
            .find_map(|record| Unit::among(&header_words(record.text(values.unit_column?))))
    });
    let is_power = unit.is_some_and(Unit::is_power);
    if when.is_by_period() && is_power {
        if time.role != Role::Start {
            return Err(Error::input(
                "a power without a time of day may hold for the whole day, or for one quarter-hour",
            )
            .help("add the time, or give the energy")
            .at(header.place(header.row, when.columns[0])));
        }
        when.step = Some(1);
    }
    let moments: Vec<Moment> = sample
        .iter()
        .filter_map(|record| when.read(record).ok())
        .collect();
    let clocks: BTreeSet<NaiveDateTime> = moments.iter().map(|moment| moment.time.clock).collect();
    let lacks_length = moments
        .iter()
        .all(|moment| matches!(moment.length, Length::NotGiven | Length::EndsHere(_)));
    if when.is_by_period()
        || when.has_end()
        || !lacks_length
        || clocks
            .iter()
            .any(|clock| chrono::Timelike::minute(clock) != 0)
    {
        return Ok(());
    }
    let has_consecutive_hours = clocks
        .iter()
        .any(|clock| clocks.contains(&(*clock + Duration::hours(1))));
    let message = match (is_power, has_consecutive_hours) {
        _ if time.role == Role::Quarter || clocks.is_empty() => return Ok(()),
        (false, true) => Message::RowsTakenAsHours {},
        (false, false) if value.is_hourly || time.role == Role::Hour => {
            Message::RowsTakenAsHours {}
        }
        (true, true) => Message::RowsLookHourly {},
        (_, false) => return Ok(()),
    };
    if !is_power {
        when.step = Some(4);
    }
    trail.notice(Notice::new(message).at(header.origin.place(None)));
    Ok(())
}
