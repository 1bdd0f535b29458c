//! The texts around a table that may declare something: titles, notes and the sheet's name.

use std::collections::BTreeSet;

use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::mapping::Mapping;
use crate::table::read::values::label::Label;
use crate::table::read::values::measure;
use crate::table::read::values::money::{Money, Vat, units_priced};
use crate::table::read::values::zone::Zone;
use crate::table::read::words::{self, List};

/// A row of text outside the data, or the name of a sheet.
#[derive(Debug, Clone)]
pub(crate) struct Title {
    pub(crate) label: Label,
    /// This is `None` for the name of a sheet.
    pub(super) row: Option<u64>,
}

impl Title {
    /// Joins the cells of a row, without those that the user has said to ignore.
    pub(crate) fn of_row(record: &Record, mapping: &Mapping) -> Self {
        let mut cells: Vec<&str> = record.filled_texts().collect();
        cells.retain(|text| !mapping.ignores(text));
        // A merged cell has its text in each column.
        cells.dedup();

        let text = cells.join("; ");
        let text = if mapping.ignores(&text) { "" } else { &text };
        Self {
            label: Label::title(text),
            row: Some(record.number),
        }
    }

    fn of_sheet(origin: &Origin, mapping: &Mapping) -> Option<Self> {
        let name = origin.sheet.as_ref()?;
        (!mapping.ignores(name)).then(|| Self {
            label: Label::title(name),
            row: None,
        })
    }
}

/// The titles of one table. On each subject, the nearest that say anything count.
#[derive(Default)]
pub(crate) struct Titles {
    /// The rows between this table and the one above it.
    pub(crate) own: Vec<Title>,
    /// The rows above the sheet's first header.
    pub(crate) top: Vec<Title>,
    sheet_name: Option<Title>,
}

impl Titles {
    pub(crate) fn of_sheet(origin: &Origin, mapping: &Mapping) -> Self {
        Self {
            sheet_name: Title::of_sheet(origin, mapping),
            ..Self::default()
        }
    }

    pub(crate) fn nearest_first(&self) -> [&[Title]; 3] {
        [&self.own, &self.top, self.sheet_name.as_slice()]
    }

    /// Whether these notes declare nothing but what the titles have declared already.
    pub(crate) fn are_repeated_by(&self, notes: &[Title]) -> bool {
        let nearest = if self.own.is_empty() {
            &self.top
        } else {
            &self.own
        };
        declarations_in(notes).is_subset(&declarations_in(nearest))
    }
}

/// Returns all that some titles declare, in a form that serves only to be compared.
fn declarations_in(titles: &[Title]) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for Title { label, .. } in titles {
        found.extend(Money::named_in(label).map(|money| money.to_string()));
        found.extend(Zone::named_in(label).map(|zone| zone.to_string()));
        found.extend(Vat::named_in(label).map(|vat| format!("{vat:?}")));
        found.extend(measure::multiplier(label));
        found.extend(measure::volume_units(label).iter().map(ToString::to_string));
        found.extend(units_priced(label).iter().map(|unit| format!("per {unit}")));

        for list in [List::Invoice, List::CreditNote, List::Void] {
            if is_about(label, list) {
                found.insert(format!("{list:?}"));
            }
        }
    }
    found
}

/// Whether a title says no more than that its rows are of this list.
///
/// That holds for `Creditnota's oktober 2025` and `List of cancelled invoices`, but not for
/// `Invoices and credit notes` or `Without cancelled invoices`.
pub(super) fn is_about(title: &Label, list: List) -> bool {
    if !title.has(list) {
        return false;
    }

    let mut words = Vec::new();
    for token in &title.tokens {
        if words::month_number(&token.word).is_none() {
            words.push(token.written.as_str());
        }
    }
    let without_months = Label::title(&words.join(" "));

    match list {
        List::Void => {
            without_months.has_only(&[list, List::Invoice, List::CreditNote, List::Listing])
        }
        _ => without_months.has_only(&[list, List::Listing]),
    }
}
