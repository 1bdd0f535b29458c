//! Finding the header, in one row or two.

use std::sync::Arc;

use super::Subject;
use super::heading::{Heading, Mapping, Rank, Slot, is_same_header};
use super::keys::{PartyNames, RowKey};
use super::record::{Origin, Record};
use super::unit::Unit;
use super::words::Role;
use crate::notice::{Spot, column_letters};
use crate::support::error::{Error, Result};
use crate::support::text::{join, quote, some_of};

#[derive(Clone)]
pub(super) struct Header {
    pub(super) origin: Arc<Origin>,
    pub(super) row: u64,
    pub(super) headings: Vec<Heading>,
    /// The unit that a title above it names.
    pub(super) title_unit: Option<Unit>,
}

impl Header {
    pub(super) fn with(&self, role: Role) -> impl Iterator<Item = usize> + '_ {
        (0..self.headings.len()).filter(move |&column| self.headings[column].role == role)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.with(role).next().is_some()
    }

    pub(super) fn name(&self, column: usize) -> String {
        quote(&self.headings[column].text)
    }

    pub(super) fn place(&self, row: u64, column: usize) -> String {
        format!(
            "{} ({})",
            self.origin.place(Some(Spot::Cell { row, column })),
            self.name(column)
        )
    }

    /// The surest of some columns. Two that are equally sure can be read in two ways.
    pub(super) fn only(
        &self,
        columns: impl IntoIterator<Item = usize>,
        what: &str,
    ) -> Result<Option<usize>> {
        let standing = |column: usize| (self.headings[column].rank, !self.headings[column].is_utc);
        let mut columns: Vec<usize> = columns.into_iter().collect();
        columns.sort_by_key(|&column| standing(column));
        match columns[..] {
            [first, second, ..] if standing(first) == standing(second) => {
                Err(self.two_readings(first, second, what))
            }
            _ => Ok(columns.first().copied()),
        }
    }

    pub(super) fn two_readings(&self, first: usize, second: usize, what: &str) -> Error {
        Error::input(format!(
            "column {} ({}) is also {what}",
            column_letters(second),
            self.name(second)
        ))
        .help("rename or remove one of the two, or map the one that counts in the settings")
        .at(self.place(self.row, first))
    }

    fn has_time(&self) -> bool {
        self.headings.iter().any(|heading| heading.role.is_time())
    }

    pub(super) fn is_grid(&self) -> bool {
        self.with(Role::Slot).count() >= 4
    }

    fn has_value(&self, subject: Subject) -> bool {
        match subject {
            Subject::Books => self.has(Role::Volume) || self.is_grid(),
            Subject::Invoices => [
                Role::Amount,
                Role::Net,
                Role::Gross,
                Role::Debit,
                Role::Credit,
                Role::Total,
            ]
            .iter()
            .any(|&role| self.has(role)),
            Subject::Prices => self.has(Role::Price) || self.is_grid(),
        }
    }

    /// An unquoted `1,5` between commas would else be read as 1.
    #[inline]
    pub(super) fn check_width(&self, record: &Record, is_used: &[bool]) -> Result<()> {
        let is_digits = |column: usize| {
            let text = record.text(column).trim_start_matches('-');
            !text.is_empty()
                && text
                    .bytes()
                    .all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        let may_be_split = |column: usize| column > 0 && is_digits(column - 1) && is_digits(column);
        let is_stray = |&column: &usize| match self.headings.get(column) {
            Some(heading) => heading.text.is_empty() && may_be_split(column),
            None => {
                !record.text(column).is_empty()
                    || (1..=is_used.len()).any(|next| {
                        is_used[next - 1] && is_used.get(next) != Some(&true) && may_be_split(next)
                    })
            }
        };
        match (0..record.len()).find(is_stray) {
            None => Ok(()),
            Some(column) => Err(Error::input("the row has more cells than the header")
                .help("put numbers with a decimal comma in quotes, or separate the columns by `;`")
                .at(self.origin.place(Some(Spot::Cell {
                    row: record.number,
                    column,
                })))),
        }
    }
}

/// The search for headers, which remembers the row that came nearest.
pub(super) struct Search<'a> {
    pub(super) subject: Subject,
    pub(super) mapping: &'a Mapping,
    pub(super) names: &'a PartyNames,
    pub(super) nearest: Option<(usize, Header)>,
}

impl Search<'_> {
    pub(super) fn heading(&self, text: &str) -> Heading {
        Heading::read(text, self.subject, self.mapping, self.names)
    }

    /// The header that starts in this row, and whether it takes the next row too.
    pub(super) fn consider(
        &mut self,
        record: &Record,
        next: Option<&Record>,
        origin: &Arc<Origin>,
    ) -> Option<(Header, bool)> {
        let header = |headings: Vec<Heading>| Header {
            origin: Arc::clone(origin),
            row: record.number,
            headings,
            title_unit: None,
        };
        let is_whole = |header: &Header| header.has_time() && header.has_value(self.subject);
        let single = header(record.texts().map(|text| self.heading(text)).collect());
        if let Some(double) = next
            .and_then(|next| self.joined(&single.headings, next))
            .map(header)
            .filter(is_whole)
        {
            return Some((double, true));
        }
        if is_whole(&single) {
            return Some((single, false));
        }
        let known = single
            .headings
            .iter()
            .filter(|heading| heading.role != Role::Unknown)
            .count();
        let score =
            known * 2 + usize::from(record.texts().filter(|text| !text.is_empty()).count() > 1);
        if self.nearest.as_ref().is_none_or(|(best, _)| score > *best) {
            self.nearest = Some((score, single));
        }
        None
    }

    /// Two rows as one header, where the lower one has units, directions or other words of a header.
    fn joined(&self, upper: &[Heading], lower: &Record) -> Option<Vec<Heading>> {
        let is_data = |text: &str| {
            text.contains(|c: char| c.is_ascii_digit())
                && Slot::parse(text).is_none()
                && self.heading(text).role == Role::Unknown
        };
        let below: Vec<Heading> = lower.texts().map(|text| self.heading(text)).collect();
        let is_title = upper
            .iter()
            .all(|heading| !heading.role.is_time() && heading.key == RowKey::default());
        let has_numbers = below.iter().any(|heading| heading.role == Role::Slot);
        if is_title
            || has_numbers
            || lower.texts().any(is_data)
            || below.iter().all(|heading| heading.role == Role::Unknown)
        {
            return None;
        }
        // Where the lower row is a header by itself, the upper one can only add parties.
        let is_header = below.iter().any(|heading| heading.role.is_time())
            && below.iter().any(|heading| heading.role == Role::Volume);
        if is_header && upper.iter().all(|heading| heading.key == RowKey::default()) {
            return None;
        }
        let (mut headings, mut group) = (Vec::new(), "");
        for column in 0..upper.len().max(below.len()) {
            let (top, bottom) = (upper.get(column), lower.text(column));
            let own = top.map_or("", |top| top.text.as_str());
            // A group's name stands above its first column only.
            if !own.is_empty()
                || below
                    .get(column)
                    .is_none_or(|heading| heading.role != Role::Volume)
            {
                group = own;
            }
            let mut heading = self.heading(
                if group == bottom {
                    bottom.into()
                } else {
                    format!("{group} {bottom}")
                }
                .trim(),
            );
            match (top, below.get(column)) {
                (Some(top), _) if top.rank == Rank::Mapped => {
                    heading = Heading {
                        text: heading.text,
                        is_utc: heading.is_utc || top.is_utc,
                        ..top.clone()
                    }
                }
                (Some(top), _) if heading.role == Role::Unknown && top.role != Role::Unknown => {
                    heading = top.clone()
                }
                (_, Some(bottom)) if heading.role == Role::Unknown => {
                    heading = Heading {
                        text: heading.text,
                        ..bottom.clone()
                    }
                }
                _ => {}
            }
            headings.push(heading);
        }
        Some(headings)
    }

    pub(super) fn failure(self) -> Error {
        let (value, help) = match self.subject {
            Subject::Books => (
                "a volume",
                "head the columns `start` and `power_kw`, or map your own headers under [books.columns] in flextoe.toml",
            ),
            Subject::Invoices => (
                "an amount",
                "head the columns `month` and `amount_eur`, or map your own headers under [invoices.columns] in flextoe.toml",
            ),
            Subject::Prices => (
                "a price",
                "head the columns `start` (or `month`) and `price_eur_mwh`, or map yours in the index: columns = { start = \"Van\", price_eur_mwh = \"Spot\" }",
            ),
        };
        let Some((_, header)) = self.nearest else {
            return Error::input("the file is empty").help(help);
        };
        let lacking = [
            (!header.has_time(), "a time"),
            (!header.has_value(self.subject), value),
        ];
        let lacking = join(
            lacking
                .iter()
                .filter(|(lacks, _)| *lacks)
                .map(|(_, what)| what),
            ", nor for ",
        );
        let found = some_of(
            header
                .headings
                .iter()
                .filter(|it| !it.text.is_empty())
                .map(|it| quote(&it.text)),
            12,
            ", ",
        );
        let absent = self.mapping.0.iter().filter(|(mapped, _)| {
            !header
                .headings
                .iter()
                .any(|it| is_same_header(mapped, &it.text))
        });
        let absent: String = absent
            .map(|(mapped, _)| format!("\nthe mapping asks for the column {}", quote(mapped)))
            .collect();
        Error::input(format!(
            "there is no column for {lacking}\nrow {} has {found}{absent}",
            header.row
        ))
        .help(help)
    }
}
