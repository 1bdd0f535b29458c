//! Chooses the columns that say whom and what each row is about.

use super::header::column_heading::Rank;
use super::header::header_row::Header;
use crate::market::{Regime, SeriesKey};
use crate::support::error::Result;
use crate::table::read::formats::record::Record;
use crate::table::read::role::Role;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::party::PartyNames;
use crate::table::read::words::normalize;

/// A column that gives a part of each row's key.
#[derive(Debug, Clone, Copy)]
pub(crate) struct KeySource {
    pub(crate) column: usize,
    /// The part that it gives. This may differ from the role of its heading.
    pub(crate) role: Role,
}

/// Chooses the key columns of books or invoices.
pub(super) fn choose(
    header: &Header,
    sample: &[&Record],
    parties: &PartyNames,
) -> Result<Vec<KeySource>> {
    let chooser = Chooser {
        header,
        sample,
        parties,
    };

    let mut keys = Vec::new();
    for &role in Role::ALL.iter().filter(|role| role.is_key()) {
        for column in chooser.columns_for(role)? {
            keys.push(KeySource { column, role });
        }
    }

    // Beside a supplier or an FSP, a "customer" is someone else, unless the user has mapped it.
    let has_party_with_role = keys
        .iter()
        .any(|key| matches!(key.role, Role::Supplier | Role::Fsp));
    if has_party_with_role {
        keys.retain(|key| {
            key.role != Role::Party || header.headings[key.column].rank == Rank::Mapped
        });
    }

    // A column that is headed "Type" may hold regimes or directions.
    for role in [Role::Regime, Role::Direction] {
        if keys.iter().any(|key| key.role == role) {
            continue;
        }
        let mut type_columns = header.columns_with(Role::Document);
        if let Some(column) = type_columns.find(|&column| chooser.has_known_value(column, role)) {
            keys.push(KeySource { column, role });
        }
    }
    Ok(keys)
}

struct Chooser<'a> {
    header: &'a Header,
    sample: &'a [&'a Record],
    parties: &'a PartyNames,
}

impl Chooser<'_> {
    /// Returns the columns to read for one role. That is at most one, except for directions.
    fn columns_for(&self, role: Role) -> Result<Vec<usize>> {
        let headings = &self.header.headings;
        let columns: Vec<usize> = self
            .header
            .columns_with(role)
            .filter(|&column| self.cells_fit_heading(column, role))
            .collect();

        if let [first, second] = columns[..]
            && headings[first].rank == headings[second].rank
            && let Some(chosen) = self.choose_by_cells(first, second, role)
        {
            return Ok(chosen);
        }

        let best = self.header.choose(columns, role.name())?;
        Ok(Vec::from_iter(best))
    }

    /// A vague heading over cells that are no such keys means something else.
    fn cells_fit_heading(&self, column: usize, role: Role) -> bool {
        let heading = &self.header.headings[column];
        match (role, heading.rank) {
            (_, Rank::Mapped) => true,
            // "Counterparty", "tegenpartij" and "contrepartie" are not vague, as "customer" is.
            (Role::Party, _) => {
                self.keys_in(column, role).next().is_some()
                    || normalize(&heading.text).contains("part")
            }
            (Role::Regime, Rank::AllWordsKnown) => self.has_known_value(column, role),
            _ => true,
        }
    }

    /// Decides between two columns of equal rank by the first cell of each that can be read.
    /// Returns `None` if those do not decide.
    fn choose_by_cells(&self, first: usize, second: usize, role: Role) -> Option<Vec<usize>> {
        let first_key = self.keys_in(first, role).next();
        let second_key = self.keys_in(second, role).next();

        match (first_key, second_key) {
            (None, None) => None,
            (Some(_), None) => Some(vec![first]),
            (None, Some(_)) => Some(vec![second]),
            // A party may have a column for its name and one for its number.
            (Some(one), Some(other)) if one == other => Some(vec![first]),
            // Directions come in two kinds, and a table may have both.
            (Some(one), Some(other)) => {
                let differ_in_kind =
                    one.supply_direction.is_some() != other.supply_direction.is_some();
                differ_in_kind.then(|| vec![second, first])
            }
        }
    }

    /// Any text reads as a regime, so a regime counts here only if it is a known one.
    fn has_known_value(&self, column: usize, role: Role) -> bool {
        self.keys_in(column, role)
            .any(|key| !matches!(key.regime, Some(Regime::Other(_))))
    }

    /// Returns the key of each filled cell in the sample that can be read in this role.
    fn keys_in(&self, column: usize, role: Role) -> impl Iterator<Item = SeriesKey> {
        self.sample
            .iter()
            .map(move |record| record.text(column))
            .filter(|text| !text.is_empty())
            .filter_map(move |text| {
                let mut key = RowKey::default();
                key.read_cell(role, text, self.parties).ok()?;
                Some(key.series)
            })
    }
}
