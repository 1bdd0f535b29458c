//! The lists from which the user says what each column of a table holds.

use crate::desk::editing::{EditedToml, Mapping, Shelf};
use crate::table::{DecimalMark, TableKind};
use crate::web::field::{Choice, Field};
use crate::web::visit::Visit;

/// The field for a column is named by this and the column's heading.
const COLUMN: &str = "column:";
const DECIMAL_MARK: &str = "decimal_mark";
const PRICE_COLUMN: &str = "price_column";

/// A table with a column for each quarter-hour of the day needs no mapping of those.
const MOST_COLUMNS: usize = 120;

/// flextoe's names for what a column of each kind of table may hold.
const IN_BOOKS: &[&str] = &[
    "start_local",
    "start_utc",
    "end_local",
    "end_utc",
    "date",
    "quarter_hour",
    "month",
    "position",
    "power_kw",
    "power_mw",
    "energy_kwh",
    "energy_mwh",
    "unit",
    "delivery_direction",
    "supply_direction",
    "counterparty",
    "supplier",
    "brp",
    "fsp",
    "access_point",
    "regime",
    "status",
];
const IN_INVOICES: &[&str] = &[
    "month",
    "amount_eur",
    "debit_eur",
    "credit_eur",
    "document_type",
    "energy_kwh",
    "energy_mwh",
    "counterparty",
    "supplier",
    "brp",
    "fsp",
    "regime",
    "status",
    "currency",
];
const IN_PRICES: &[&str] = &[
    "start_local",
    "start_utc",
    "end_local",
    "end_utc",
    "date",
    "quarter_hour",
    "month",
    "price_eur_mwh",
    "price_eur_kwh",
    "price_ct_kwh",
    "unit",
];

/// Reads what the user has chosen, as far as it differs from what `file` says.
pub(super) fn chosen(visit: &Visit, shelf: &Shelf, file: &EditedToml) -> Mapping {
    let mut mapping = Mapping::default();
    for (name, holds) in &visit.sent.values {
        if let Some(heading) = name.strip_prefix(COLUMN)
            && shelf.mapped(file, heading).unwrap_or_default() != *holds
        {
            mapping.add(heading, holds);
        }
    }

    mapping.decimal_mark = visit.value(DECIMAL_MARK).parse().ok();
    let price_column = visit.value(PRICE_COLUMN);
    if shelf.kind() == TableKind::Prices && !price_column.is_empty() {
        mapping.price_column = Some(price_column.into());
    }
    mapping
}

/// Returns the values that another form must send to mean the same mapping.
pub(super) fn as_sent(visit: &Visit) -> Vec<(String, String)> {
    let mut values = visit.sent.values.clone();
    values.retain(|(name, _)| {
        name.starts_with(COLUMN) || name == DECIMAL_MARK || name == PRICE_COLUMN
    });
    values
}

/// Makes a list for each heading, and the fields for what else a table may leave open.
pub(super) fn fields(
    visit: &Visit,
    shelf: &Shelf,
    file: &EditedToml,
    headings: &[String],
) -> Vec<Field> {
    let choices = choices_for(shelf, visit);

    let mut fields: Vec<Field> = Vec::new();
    for heading in headings.iter().filter(|heading| !heading.is_empty()) {
        if fields.len() == MOST_COLUMNS || fields.iter().any(|field| field.label == *heading) {
            continue;
        }

        let mapped = shelf.mapped(file, heading).unwrap_or_default();
        let mut field = Field::new(visit, &format!("{COLUMN}{heading}"), heading)
            .list(choices.clone())
            .or_value(visit, &mapped);
        field.offer(&mapped);
        fields.push(field);
    }

    let marks = vec![
        Choice::new("", visit.phrase("as-recognised")),
        Choice::new(DecimalMark::Comma, visit.phrase("mark-comma")),
        Choice::new(DecimalMark::Point, visit.phrase("mark-point")),
    ];
    fields.push(Field::new(visit, DECIMAL_MARK, visit.phrase("decimal-mark")).list(marks));

    // A download in a known layout has no headings to map, but may have several prices.
    if shelf.kind() == TableKind::Prices && headings.is_empty() {
        let field = Field::new(visit, PRICE_COLUMN, visit.phrase("price-column"));
        fields.push(field.hint(visit.phrase("price-column-hint")));
    }
    fields
}

fn choices_for(shelf: &Shelf, visit: &Visit) -> Vec<Choice> {
    let names = match shelf {
        Shelf::Books => IN_BOOKS,
        Shelf::Invoices => IN_INVOICES,
        Shelf::Prices(_) => IN_PRICES,
    };

    let mut choices = vec![Choice::new("", visit.phrase("as-recognised"))];
    for name in names {
        let phrase = format!("holds-{name}");
        choices.push(Choice::new(name, visit.language.phrase(&phrase)));
    }
    choices.push(Choice::new(Mapping::IGNORED, visit.phrase("holds-nothing")));
    choices
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notice::Language;
    use crate::table::TableOptions;
    use crate::table::read::TableReader;

    #[test]
    fn each_choice_is_known_to_the_reader_and_has_a_label() {
        for name in [IN_BOOKS, IN_INVOICES, IN_PRICES].concat() {
            let options = TableOptions::default().column(name, "Kolom 1");
            assert!(
                TableReader::new(TableKind::Books, &options).is_ok(),
                "{name}"
            );

            let phrase = format!("holds-{name}");
            assert_ne!(Language::English.phrase(&phrase), phrase);
        }
    }
}
