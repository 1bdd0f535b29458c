//! Doubts the columns that are left out, and look like something that could change a value.
//!
//! Ordinary columns, such as remarks, references and due dates, are not doubted.

use super::by_cells::{is_headed_as_sign, is_whole_heading};
use super::cells::Cells;
use super::signs::{cells_without_minus, credits_without_minus, has_debit_or_credit, has_digit};
use super::sources::Sources;
use super::unread_times::TimeDoubts;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::{Heading, Rank};
use crate::table::read::layout::plan::{Plan, Surroundings};
use crate::table::read::log::{ReadLog, Subject};
use crate::table::read::role::Role;
use crate::table::read::values::document_type::DocumentType;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::label::Label;
use crate::table::read::values::measure;
use crate::table::read::values::money::Money;
use crate::table::read::values::status::parse_yes_or_no;
use crate::table::read::values::unit::Unit;
use crate::table::read::values::zone::Zone;
use crate::table::read::words::{self, List, normalize};

/// A code such as `VF` or `VC` has at most this many characters.
const LONGEST_CODE: usize = 3;

/// Logs each column that the plan leaves out, and that is in doubt.
pub(crate) fn doubt_columns(plan: &Plan, surroundings: &Surroundings<'_>, log: &mut ReadLog) {
    if !plan.is_used.contains(&false) {
        return;
    }
    let sources = &surroundings.sources(plan.kind, &plan.header);
    let time_doubts = TimeDoubts::new(sources, &plan.time, &plan.keys);

    for (column, heading) in plan.header.headings.iter().enumerate() {
        if plan.is_used[column] || matches!(heading.role, Role::Ignored | Role::Spare) {
            continue;
        }
        let unread = Unread {
            sources,
            plan,
            column,
            heading,
            cells: sources.cells(column),
        };
        let Some(example) = unread.cells.texts().next() else {
            continue;
        };

        let subject = if time_doubts.is_doubted(column) {
            Some(Subject::Time)
        } else {
            unread.subject()
        };
        if let Some(subject) = subject {
            log.doubt_column(&sources.header.name_of(column), subject, example);
        }
    }
}

struct Unread<'a> {
    sources: &'a Sources<'a>,
    plan: &'a Plan,
    column: usize,
    heading: &'a Heading,
    cells: Cells<'a>,
}

impl Unread<'_> {
    fn subject(&self) -> Option<Subject> {
        if self.is_like_time_zone() {
            Some(Subject::Time)
        } else if self.is_like_unit() {
            Some(Subject::Unit)
        } else if self.is_like_currency() {
            Some(Subject::Currency)
        } else if self.is_like_sign() {
            Some(Subject::Sign)
        } else if self.is_mapped_in_vain() {
            Some(Subject::Mapped)
        } else {
            None
        }
    }

    /// A date, a month or a second start only repeats the time that is read.
    fn is_mapped_in_vain(&self) -> bool {
        let role = self.heading.role;
        let mut with_same_role = self.plan.header.columns_with(role);
        let is_repeated = with_same_role.any(|column| self.plan.is_used[column]);

        let is_harmless = match role {
            Role::Date | Role::Month | Role::Currency | Role::TimeZone => true,
            _ => role.is_time() && is_repeated,
        };
        self.heading.rank == Rank::Mapped && !is_harmless
    }

    /// Recognises a column of zones that cannot be read, under a heading that does not say so.
    fn is_like_time_zone(&self) -> bool {
        let is_other_zone = |text: &str| {
            let label = Label::title(text);
            label.tokens.len() <= 3 && matches!(Zone::named_in(&label), Some(Zone::Unreadable(_)))
        };
        let matters = self.sources.kind != TableKind::Invoices && !self.plan.time.is_by_month();
        matters && self.heading.role != Role::TimeZone && self.cells.all(is_other_zone)
    }

    /// An invoice's units are those of its quantities, which change no amount.
    fn is_like_unit(&self) -> bool {
        let kind = self.sources.kind;
        if kind == TableKind::Invoices || self.cells.are_numbers() {
            return false;
        }

        let is_known_unit =
            |text: &str| Unit::in_text(text).is_some() || Money::of_cell(text).is_some();
        if self.heading.role == Role::Unit && !self.cells.all(is_known_unit) {
            return true;
        }

        let is_other_unit = |text: &str| {
            let label = Label::new(text);
            label.tokens.len() <= 2 && measure::other_unit(&label).is_some()
        };
        let is_unit_of_price = |text: &str| {
            let label = Label::new(text);
            label.tokens.len() == 1 && Unit::in_text(text) == Some(Unit::Kwh)
        };
        let has_other_numbers = self
            .sources
            .has_other_numbers(&self.plan.values.number_columns());
        !has_other_numbers
            && (self.cells.all(is_other_unit)
                || (kind == TableKind::Prices && self.cells.all(is_unit_of_price)))
    }

    /// Recognises currencies that were not clear enough to be read, as when some cells are others.
    fn is_like_currency(&self) -> bool {
        let is_other_money = |text: &str| {
            let is_in_capitals = text == text.to_uppercase() && text != "NOK";
            is_in_capitals && matches!(Money::of_cell(text), Some(Money::Other(_)))
        };
        let matters = !self.sources.kind.has_volumes() && self.heading.role != Role::Currency;
        matters && self.cells.any(is_other_money)
    }

    fn is_like_sign(&self) -> bool {
        match self.sources.kind {
            TableKind::Invoices => self.is_like_sign_of_amount(),
            TableKind::Prices => is_headed_as_sign(self.heading),
            TableKind::Books | TableKind::Readings => {
                is_headed_as_sign(self.heading) || self.is_like_direction()
            }
        }
    }

    fn is_like_sign_of_amount(&self) -> bool {
        let values = &self.plan.values;
        if has_debit_or_credit(self.sources, values) {
            return false;
        }

        if self.flags_credits() {
            return true;
        }

        if self.heading.role == Role::Document {
            if !is_whole_heading(self.heading, List::VagueType) {
                return is_headed_as_sign(self.heading) || !self.cells.most(has_digit);
            }
            let is_code = |text: &str| text.len() <= LONGEST_CODE && !has_digit(text);
            let is_reversal = |text: &str| Label::new(text).has(List::Reversal);
            if (self.cells.count() > 1 && self.cells.all(is_code)) || self.cells.any(is_reversal) {
                return true;
            }
        }

        let credits = credits_without_minus(self.sources, self.column, values.main().column);
        if credits.is_empty() {
            return false;
        }

        // References such as `Creditnota 17` say a type in each row. Remarks do so only in some,
        // and with more words.
        let mut cells = self.sources.sample.iter().map(|row| row.text(self.column));
        let is_filled_with_types = cells.all(|text| DocumentType::parse(text).is_some());
        let has_only_credit_marks = self.cells.all(|text| {
            text != "-" && DocumentType::of_mark(text) == Some(DocumentType::CreditNote)
        });
        let has_bare_credit = credits
            .iter()
            .any(|text| words::is_in(List::CreditNote, &normalize(text)));
        is_filled_with_types || has_only_credit_marks || has_bare_credit
    }

    /// Recognises a yes under a heading such as `is_credit_note`, beside an amount without a minus.
    fn flags_credits(&self) -> bool {
        if !self.heading.label().has(List::CreditNote) {
            return false;
        }

        let amounts = self.plan.values.main().column;
        let cells = cells_without_minus(self.sources, self.column, amounts);
        cells.iter().any(|text| parse_yes_or_no(text) == Some(true))
    }

    /// Recognises directions under a heading that does not say so, where the volumes have none.
    fn is_like_direction(&self) -> bool {
        let has_direction_column = self
            .plan
            .keys
            .iter()
            .any(|key| matches!(key.role, Role::Direction | Role::SupplyDirection));
        let mut values = self.plan.values.columns.iter();
        let has_direction_in_heading = values.any(|value| {
            let key = &value.key.series;
            key.delivery_direction.is_some() || key.supply_direction.is_some()
        });
        if has_direction_column || has_direction_in_heading || self.has_negative_values() {
            return false;
        }

        let has_directions = self.cells.all(|text| is_direction(text, self.plan.kind));
        has_directions && self.cells.any(|text| text != "-") && self.says_down()
    }

    /// A column in which every row is up changes nothing.
    fn says_down(&self) -> bool {
        let is_up = |text: &str| {
            text == "+" || words::meaning(&normalize(text)) == Some(words::Meaning::Up)
        };
        !self.cells.all(is_up)
    }

    /// Volumes that have a minus say their direction themselves.
    fn has_negative_values(&self) -> bool {
        let cells = self.sources.cells(self.plan.values.main().column);
        cells.any(|text| text.starts_with('-') && has_digit(text))
    }
}

/// Whether a cell names a direction that would change the meaning of its row's volume.
fn is_direction(text: &str, kind: TableKind) -> bool {
    let is_sign =
        matches!(text, "+" | "-") || (DocumentType::of_mark(text).is_some() && text.len() > 1);
    if is_sign || words::is_in(List::OtherDirection, &normalize(text)) {
        return true;
    }

    let words = words::split(text);
    let mut key = RowKey::default();
    for word in words.iter().take(2) {
        key.set_direction(word);
    }

    // In books, off-take and injection add up. Only up and down have opposite signs.
    let is_up_or_down = key.series.delivery_direction.is_some();
    if kind == TableKind::Readings {
        is_up_or_down || key.series.supply_direction.is_some()
    } else {
        is_up_or_down && words.len() == 1
    }
}
