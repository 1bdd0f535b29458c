//! flextoe's own names for columns, and what the user says about their own headings.

use crate::support::error::{Error, Result};
use crate::support::text::{fits_wildcards, quote, suggest};
use crate::table::read::options::TableOptions;
use crate::table::read::role::Role;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::normalize;

/// A column as flextoe names it, in its output and in a mapping.
pub(super) struct OwnColumn {
    pub(super) name: &'static str,
    pub(super) role: Role,
    pub(super) unit: Option<Unit>,
}

/// Of two names that fit a text, the first counts.
const OWN_COLUMNS: &[OwnColumn] = &[
    OwnColumn::new("start_utc", Role::Start),
    OwnColumn::new("start_local", Role::Start),
    OwnColumn::new("start", Role::Start),
    OwnColumn::new("end_utc", Role::End),
    OwnColumn::new("end_local", Role::End),
    OwnColumn::new("end", Role::End),
    OwnColumn::new("date", Role::Date),
    OwnColumn::new("month", Role::Month),
    OwnColumn::new("quarter_hour", Role::Quarter),
    OwnColumn::new("position", Role::Position),
    OwnColumn::with_unit("power_kw", Role::Volume, Unit::Kw),
    OwnColumn::with_unit("power_mw", Role::Volume, Unit::Mw),
    OwnColumn::with_unit("energy_kwh", Role::Volume, Unit::Kwh),
    OwnColumn::with_unit("energy_mwh", Role::Volume, Unit::Mwh),
    OwnColumn::with_unit("amount_eur", Role::Amount, Unit::Eur),
    OwnColumn::with_unit("debit_eur", Role::Debit, Unit::Eur),
    OwnColumn::with_unit("credit_eur", Role::Credit, Unit::Eur),
    OwnColumn::with_unit("price_eur_mwh", Role::Price, Unit::EurPerMwh),
    OwnColumn::with_unit("day_ahead_price_eur_mwh", Role::Price, Unit::EurPerMwh),
    OwnColumn::with_unit("price_eur_kwh", Role::Price, Unit::EurPerKwh),
    OwnColumn::with_unit("price_ct_kwh", Role::Price, Unit::CentPerKwh),
    OwnColumn::new("unit", Role::Unit),
    OwnColumn::new("currency", Role::Currency),
    OwnColumn::new("time_zone", Role::TimeZone),
    OwnColumn::new("status", Role::Status),
    OwnColumn::new("document_type", Role::Document),
    OwnColumn::new("supplier", Role::Supplier),
    OwnColumn::new("brp", Role::Brp),
    OwnColumn::new("fsp", Role::Fsp),
    OwnColumn::new("counterparty", Role::Party),
    OwnColumn::new("access_point", Role::AccessPoint),
    OwnColumn::new("regime", Role::Regime),
    OwnColumn::new("supply_direction", Role::SupplyDirection),
    OwnColumn::new("delivery_direction", Role::Direction),
    OwnColumn::new("file_type", Role::FileType),
    OwnColumn::new("receiver", Role::Receiver),
    OwnColumn::new("file_id", Role::Spare),
];

/// What an index's `column` maps its header to.
const PRICE_IN_ANY_UNIT: OwnColumn = OwnColumn::new("price", Role::Price);

impl OwnColumn {
    const fn new(name: &'static str, role: Role) -> Self {
        Self {
            name,
            role,
            unit: None,
        }
    }

    const fn with_unit(name: &'static str, role: Role, unit: Unit) -> Self {
        Self {
            name,
            role,
            unit: Some(unit),
        }
    }

    /// Returns the column with this name, in any case and with any punctuation.
    pub(super) fn named(text: &str) -> Option<&'static Self> {
        let wanted = normalize(text);
        OWN_COLUMNS
            .iter()
            .find(|own| own.name.replace('_', "") == wanted)
    }
}

/// The headings that the user has mapped to flextoe's own columns, and those to ignore.
pub(crate) struct Mapping {
    columns: Vec<MappedColumn>,
    ignored: Vec<String>,
}

struct MappedColumn {
    heading: String,
    own: &'static OwnColumn,
}

impl Mapping {
    /// Checks the user's mapping. The two names of a pair may be in either order.
    pub(crate) fn new(options: &TableOptions) -> Result<Self> {
        let mut columns = Vec::new();
        for (first, second) in &options.renamed {
            if let Some(own) = OwnColumn::named(first) {
                let heading = second.clone();
                columns.push(MappedColumn { heading, own });
            } else if let Some(own) = OwnColumn::named(second) {
                let heading = first.clone();
                columns.push(MappedColumn { heading, own });
            } else {
                return Err(unknown_column(first));
            }
        }
        if let Some(heading) = options.price_column.clone() {
            let own = &PRICE_IN_ANY_UNIT;
            columns.push(MappedColumn { heading, own });
        }

        let mapping = Self {
            columns,
            ignored: options.ignored.clone(),
        };
        if let Some(heading) = mapping.headings().find(|heading| mapping.ignores(heading)) {
            let problem = format!("the column {} is both mapped and ignored", quote(heading));
            return Err(Error::input(problem).help("take it out of `columns`, or out of `ignore`"));
        }
        Ok(mapping)
    }

    /// Whether the user has said that the heading or the title with this text does not matter.
    pub(crate) fn ignores(&self, text: &str) -> bool {
        !text.is_empty()
            && self.ignored.iter().any(|ignored| {
                is_same_heading(ignored, text)
                    || (ignored.contains('*') && fits_wildcards(ignored, text))
            })
    }

    /// Returns the user's headings.
    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|mapped| mapped.heading.as_str())
    }

    /// Returns the column that the user has mapped this heading to.
    pub(super) fn column_for(&self, text: &str) -> Option<&'static OwnColumn> {
        self.columns
            .iter()
            .find(|mapped| is_same_heading(&mapped.heading, text))
            .map(|mapped| mapped.own)
    }
}

/// Whether a heading in the mapping means this text. A heading without words must match exactly.
pub(super) fn is_same_heading(mapped: &str, text: &str) -> bool {
    if mapped.trim() == text {
        return true;
    }

    let normalized = normalize(mapped);
    !normalized.is_empty() && normalized == normalize(text)
}

fn unknown_column(name: &str) -> Error {
    let problem = format!("{} in the column mapping is no known column", quote(name));
    Error::input(problem).help(suggest(name, OWN_COLUMNS.iter().map(|own| own.name)))
}

/// Returns whether a key in a mapping is flextoe's name for a column, and so no user's heading.
#[cfg(feature = "web")]
pub(crate) fn is_own_column(name: &str) -> bool {
    OwnColumn::named(name).is_some()
}
