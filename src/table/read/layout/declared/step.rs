//! The one step that reads what a table declares about its values.

use super::signs::Signs;
use super::sources::Sources;
use super::statuses::{self, StatusColumn};
use super::{currency, ends, month_first, price_unit, time_zone, vat, volume_unit};
use crate::support::error::Result;
use crate::table::read::formats::record::Rescan;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;

/// What is left to read in each row, and what the table has not said.
#[derive(Default)]
pub(crate) struct Declarations {
    pub(crate) statuses: Vec<StatusColumn>,
    pub(crate) signs: Signs,
    /// The columns in which each row names the currency of its value.
    pub(crate) currency_columns: Vec<usize>,
    pub(crate) assumed: Assumed,
}

/// What is taken as usual because the table is silent on it. A footnote may yet say otherwise.
#[derive(Default)]
pub(crate) struct Assumed {
    pub(crate) is_brussels_time: bool,
    pub(crate) is_in_euros: bool,
    pub(crate) is_without_vat: bool,
    pub(crate) is_per_mwh: bool,
}

impl Declarations {
    /// Reads what the table declares, and puts it into effect on its times and its values.
    pub(crate) fn read(
        sources: &Sources<'_>,
        time: &mut TimeColumns,
        values: &mut ValueColumns,
        rescan: Rescan<'_>,
        log: &mut ReadLog,
    ) -> Result<Self> {
        let mut declarations = Self {
            statuses: statuses::read(sources, log)?,
            ..Self::default()
        };
        let assumed = &mut declarations.assumed;

        month_first::refuse(sources, time)?;
        // An invoice is for a month, in whatever zone.
        if sources.kind != TableKind::Invoices {
            assumed.is_brussels_time = time_zone::read(sources, time, log)?;
            ends::read(sources, time, rescan, log)?;
        }

        if sources.kind.has_volumes() {
            volume_unit::read(sources, values, log)?;
            return Ok(declarations);
        }

        let money = currency::read(sources, values, log)?;
        assumed.is_in_euros = money.declared.is_none() && money.columns.is_empty();
        assumed.is_without_vat = vat::read(sources, values, log)?;

        if sources.kind == TableKind::Prices {
            assumed.is_per_mwh = price_unit::read(sources, &money, values, log)?;
        } else {
            declarations.signs = Signs::read(sources, values, log)?;
        }
        declarations.currency_columns = money.columns;
        Ok(declarations)
    }

    /// Returns the columns that are read in each row.
    pub(crate) fn columns(&self) -> Vec<usize> {
        let mut columns = self.currency_columns.clone();
        columns.extend(&self.signs.columns);
        for status in &self.statuses {
            if status.is_its_purpose() {
                columns.push(status.column);
            }
        }
        columns
    }
}
