//! Finds the columns that declare something about each row, by their headings and their cells.
//!
//! A heading alone does not tell: `Price unit` has no prices, and `Debit/Credit` may have amounts.

use super::cells::Cells;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::{Heading, Rank};
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::layout::time::shape::Shape;
use crate::table::read::role::Role;
use crate::table::read::values::document_type::DocumentType;
use crate::table::read::values::label::Label;
use crate::table::read::values::money::Money;
use crate::table::read::values::range::TimeRange;
use crate::table::read::values::status::Status;
use crate::table::read::values::unit::Unit;
use crate::table::read::values::zone::CellZone;
use crate::table::read::words::{self, List, normalize};

/// The name of a unit, such as `EUR cents per kWh`, has at most this many words.
const LONGEST_UNIT: usize = 4;

/// Gives each such column its role. `sample` has the first rows under the header.
pub(crate) fn assign_roles(header: &mut Header, sample: &[&Record], kind: TableKind) {
    for column in 0..header.headings.len() {
        let heading = &header.headings[column];
        if !may_change_role(heading) || is_only_value(header, column, kind) {
            continue;
        }

        let judged = Column {
            heading,
            label: heading.label(),
            cells: Cells::of(sample, column),
            kind,
        };
        if let Some(role) = judged.role() {
            header.headings[column].role = role;
        }
    }

    if kind != TableKind::Invoices && !header.is_grid() {
        adopt_finer_time(header, sample);
    }
}

fn may_change_role(heading: &Heading) -> bool {
    let is_key = heading.role.is_key() && heading.role != Role::Direction;
    let is_settled = matches!(heading.role, Role::Ignored | Role::Slot | Role::Spare);
    heading.rank != Rank::Mapped && !is_key && !is_settled && !heading.role.is_time()
}

/// A table keeps its last column of values, so that what is wrong with its cells gets named.
fn is_only_value(header: &Header, column: usize, kind: TableKind) -> bool {
    let columns = 0..header.headings.len();
    let with_values = columns.filter(|&other| header.headings[other].role.holds_values_of(kind));
    with_values.eq([column])
}

struct Column<'a> {
    heading: &'a Heading,
    label: Label,
    cells: Cells<'a>,
    kind: TableKind,
}

impl Column<'_> {
    fn role(&self) -> Option<Role> {
        if self.kind == TableKind::Invoices && self.is_sign() {
            return Some(Role::Document);
        }
        if self.heading.role == Role::Direction {
            return None;
        }
        if self.kind == TableKind::Books && self.is_direction() {
            return Some(Role::Direction);
        }
        if self.is_time_zone() {
            return Some(Role::TimeZone);
        }
        if self.has_values_or_times() {
            return None;
        }

        if self.is_unit() {
            Some(Role::Unit)
        } else if self.is_currency() {
            Some(Role::Currency)
        } else if self.is_status() {
            Some(Role::Status)
        } else {
            None
        }
    }

    /// `Amount in currency` and `Status date` have the words of such a column, and are none.
    fn has_values_or_times(&self) -> bool {
        let has_times = self.cells.most(|text| {
            let shape = Shape::of_cell_in(Role::Date, text);
            matches!(shape, Shape::Date | Shape::DateAndTime)
        });
        let has_values = self.heading.is_known() && self.cells.are_numbers();
        has_times || has_values
    }

    fn is_time_zone(&self) -> bool {
        let is_named_zone = |text: &str| {
            let label = Label::new(text);
            let names = [List::Utc, List::BrusselsTime];
            text.contains(char::is_alphabetic)
                && label.has_only(&names)
                && CellZone::parse(text).is_some()
        };
        let has_times = self
            .cells
            .most(|text| Shape::of_cell_in(Role::Time, text) == Shape::DateAndTime);
        !has_times && (self.label.has(List::ZoneHeading) || self.cells.all(is_named_zone))
    }

    /// Whether each cell is a unit that the values of this kind of table can have.
    fn is_unit(&self) -> bool {
        let fits_table = |text: &str| {
            let label = Label::new(text);
            let Some(unit) = Unit::in_text(text).filter(|unit| *unit != Unit::Eur) else {
                return false;
            };
            let is_price = Money::named_in(&label).is_some();
            match self.kind {
                TableKind::Prices => is_price && label.tokens.len() <= LONGEST_UNIT,
                TableKind::Invoices => false,
                _ => unit.is_volume() && label.tokens.len() == 1,
            }
        };
        self.label.has(List::UnitHeading) || self.cells.all(fits_table)
    }

    fn is_currency(&self) -> bool {
        // `NOK` is also "not OK", and `Ron` a name. So under another heading, some row has euros,
        // or all have one code in capitals.
        let is_currency = |text: &str| Money::of_cell(text).is_some();
        let has_euros = self
            .cells
            .any(|text| Money::of_cell(text) == Some(Money::Euros));
        let is_one_code = self.cells.count() == 1 && self.cells.all(|t| t == t.to_uppercase());

        let has_currencies = self.cells.all(is_currency) && (has_euros || is_one_code);
        self.label.has(List::CurrencyHeading)
            || (has_currencies && !self.label.has(List::StatusHeading))
    }

    fn is_status(&self) -> bool {
        if self.heading.role == Role::Document {
            return false;
        }
        let is_flag =
            self.label.has(List::Void) || is_whole_heading(self.heading, List::ValidHeading);

        // Remarks may hold a stray "cancelled". A status says of other rows that they count.
        let has_statuses = self.cells.all(|text| Status::exactly(text).is_some())
            && self
                .cells
                .any(|text| Status::exactly(text) != Some(Status::Void));
        self.label.has(List::StatusHeading) || is_flag || has_statuses
    }

    fn is_sign(&self) -> bool {
        if is_headed_as_sign(self.heading) && !self.has_amounts() {
            return true;
        }

        if self.heading.role == Role::Direction {
            return self.cells.all(is_lettered_mark);
        }

        // A minus alone may be an empty cell, and a lone letter may be any code.
        let has_both_types =
            self.has_type(DocumentType::Invoice) && self.has_type(DocumentType::CreditNote);
        let has_marks =
            self.cells.count() == 2 && self.cells.all(|text| DocumentType::of_mark(text).is_some());
        has_both_types && (has_marks || self.cells.all(is_only_a_type))
    }

    fn has_type(&self, wanted: DocumentType) -> bool {
        self.cells
            .any(|text| DocumentType::parse(text) == Some(wanted))
    }

    /// Keys such as 01 and 11 are numbers too, so only a heading of amounts has amounts.
    fn has_amounts(&self) -> bool {
        self.heading.role.is_amount() && self.cells.are_numbers()
    }

    /// In books, a sign is up or down.
    fn is_direction(&self) -> bool {
        is_headed_as_sign(self.heading) && self.cells.all(|text| matches!(text, "+" | "-"))
    }
}

/// Recognises `D` and `Crédit`, but not the `+` and `-` that are directions too.
fn is_lettered_mark(text: &str) -> bool {
    text.contains(char::is_alphabetic) && DocumentType::of_mark(text).is_some()
}

/// Recognises `Customer invoice`, but no reference such as `Invoice 17`, and no remark.
fn is_only_a_type(text: &str) -> bool {
    let label = Label::new(text);
    let has_number = label.tokens.iter().any(|token| token.is_number());
    let has_only_its_words = label.has_only(&[List::Invoice, List::CreditNote, List::Listing]);
    !has_number && has_only_its_words && DocumentType::of_words(text).is_some()
}

/// Recognises `D/C`, `Teken` and `Debit/credit indicator`.
pub(super) fn is_headed_as_sign(heading: &Heading) -> bool {
    let label = heading.label();
    let mut phrases = label.find(List::SignHeading);
    phrases.any(|phrase| label.tokens.len() <= phrase.len() + 1 && phrase.start == 0)
}

pub(crate) fn is_whole_heading(heading: &Heading, list: List) -> bool {
    words::is_in(list, &normalize(&heading.text))
}

/// Beside a mere date, takes a column for the time if its cells can be nothing else.
///
/// Ranges can be nothing else. A single time may be when the row was entered, so it also needs a
/// word for time in its heading.
fn adopt_finer_time(header: &mut Header, sample: &[&Record]) {
    let shape_of = |column: usize| Shape::of_column(column, header.headings[column].role, sample);
    let time_columns = (0..header.headings.len()).filter(|&c| header.headings[c].role.is_time());
    let shapes: Vec<Shape> = time_columns.map(shape_of).collect();

    let is_finer = |shape: &Shape| shape.has_time_of_day() || *shape == Shape::Number;
    if !shapes.contains(&Shape::Date) || shapes.iter().any(is_finer) {
        return;
    }

    let candidates: Vec<usize> = header
        .columns_with(Role::Unknown)
        .filter(|&column| is_finer_time(&header.headings[column], &Cells::of(sample, column)))
        .collect();
    if let [only] = candidates[..] {
        header.headings[only].role = Role::Time;
    }
}

fn is_finer_time(heading: &Heading, cells: &Cells<'_>) -> bool {
    let label = heading.label();
    let is_time_of_day = |text: &str| Shape::of_cell_in(Role::Time, text) == Shape::TimeOfDay;
    let is_range = |text: &str| is_time_of_day(text) && TimeRange::split(text).is_some();
    let is_clock = |text: &str| is_time_of_day(text) && text.contains([':', 'u', 'h']);

    let is_only_a_word_for_time = label.has_only(&[List::TimeOfDay]) && !label.tokens.is_empty();
    let has_times = cells.most(is_range) || (is_only_a_word_for_time && cells.most(is_clock));
    has_times && !label.has(List::Recorded)
}
