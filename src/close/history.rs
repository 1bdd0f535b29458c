//! The ledger's versions as rows.

use super::ledger::{Basis, Ledger, Version};
use crate::market::Filter;
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    [
        crate::settle::rows::columns(),
        vec![
            Column::count("version"),
            Column::new("recorded_utc", Kind::Utc),
            Column::eur("change_eur"),
            Column::text("cause"),
        ],
    ]
    .concat()
}

/// By line, and then by version.
pub(crate) fn write_rows(ledger: &Ledger, filter: &Filter, table: &mut Table<'_>) -> Result<()> {
    let is_listed = |it: &Version| {
        !it.causes.is_empty() && filter.keeps_view(it.line.view) && filter.keeps(&it.line.key)
    };
    let mut versions: Vec<(&Version, &Basis)> = ledger
        .versions()
        .filter(|(_, it, _)| is_listed(it))
        .map(|(_, it, basis)| (it, basis))
        .collect();
    versions.sort_by_key(|(it, _)| (it.line.view, &it.line.key, &it.line.contract));
    versions.into_iter().try_for_each(|(it, basis)| {
        let cause = join(
            it.causes
                .iter()
                .map(|cause| cause.name())
                .chain(it.is_withdrawn.then_some("withdrawn")),
            " ",
        );
        table.row(
            &[
                it.line.cells(),
                vec![
                    u64::from(it.version).into(),
                    basis.recorded.into(),
                    Cell::eur(it.change_eur),
                    cause.into(),
                ],
            ]
            .concat(),
        )
    })
}
