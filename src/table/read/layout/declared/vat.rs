//! Reads whether amounts or prices include VAT. The statement's do not.

use super::sources::{Declared, Source, Sources};
use crate::notice::column_letters;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::value::columns::{ValueColumn, ValueColumns};
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::money::Vat;

/// Takes the VAT off an amount that includes it, or refuses values that do.
///
/// Returns true if the values are merely assumed to be without VAT.
pub(super) fn read(
    sources: &Sources<'_>,
    values: &mut ValueColumns,
    log: &mut ReadLog,
) -> Result<bool> {
    let header = sources.header;
    let vat_column = header.first_column_with(Role::Vat);
    let is_subtracted = |column| values.columns.iter().any(|value| value.column == column);
    if let Some(column) = vat_column.filter(|&column| is_subtracted(column)) {
        let letters = column_letters(column);
        log.fact(format!(
            "VAT: included, going by the numbers in column {letters}"
        ));
        return Ok(false);
    }

    let in_title = || {
        let mut found = sources.in_titles(Vat::named_in);
        found.sort_by_key(|declared| declared.value == Vat::Excluded);
        found.into_iter().next()
    };
    let Some(Declared { value, source }) = in_heading(sources, values).or_else(in_title) else {
        return Ok(true);
    };

    let Vat::Included(words) = value else {
        log.fact(format!("VAT: not included, from {}", source.name));
        return Ok(false);
    };
    let has_one_amount = sources.kind == TableKind::Invoices && values.columns.len() == 1;
    let column = match vat_column {
        Some(column) if has_one_amount => column,
        _ => return Err(source.locate(includes_vat(&words))),
    };

    log.fact(format!("VAT: included, from {}", source.name));
    values.columns.push(ValueColumn::subtracted(header, column));
    Ok(false)
}

fn in_heading(sources: &Sources<'_>, values: &ValueColumns) -> Option<Declared<Vat>> {
    let column = values.main().column;
    let heading = &sources.header.headings[column];

    let value = match (Vat::named_in(&heading.label()), heading.role) {
        (Some(vat), _) => vat,
        (None, Role::Gross) => Vat::Included(heading.text.clone()),
        (None, Role::Net) => Vat::Excluded,
        (None, _) => return None,
    };
    let source = Source::heading(sources.header, column);
    Some(Declared { value, source })
}

/// Returns the error for values that include VAT, by these words.
pub(super) fn includes_vat(words: &str) -> Error {
    let problem = format!(
        "{} says that this includes VAT, and the statement does not",
        quote(words)
    );
    Error::input(problem).help("add a column with the values net of VAT")
}
