//! What one cell of a header says about its column.

use super::mapping::{Mapping, OwnColumn};
use super::slot::Slot;
use crate::market::SupplyDirection;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::role::Role;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::label::Label;
use crate::table::read::values::money::{Money, units_priced};
use crate::table::read::values::party::PartyNames;
use crate::table::read::values::unit::Unit;
use crate::table::read::words::{self, List};

/// The roles of amounts. Of several in one heading, the first listed counts.
const MONEY_ROLES: [Role; 6] = [
    Role::Net,
    Role::Gross,
    Role::Vat,
    Role::Debit,
    Role::Credit,
    Role::Amount,
];

/// The roles of times. Of several in one heading, the first listed counts.
const TIME_ROLES: [Role; 8] = [
    Role::Start,
    Role::End,
    Role::Quarter,
    Role::Position,
    Role::Time,
    Role::Hour,
    Role::Month,
    Role::Date,
];

/// Alone, these French words mean "from" and "to". Within a longer heading they only join words.
const JOINING_WORDS: [&str; 3] = ["de", "du", "a"];

/// All that decides what a heading means, apart from its text.
pub(crate) struct Context {
    pub(crate) kind: TableKind,
    pub(crate) mapping: Mapping,
    pub(crate) parties: PartyNames,
}

/// How a heading was recognised. The surest way sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// The user has mapped the heading.
    Mapped,
    /// The heading is flextoe's own name for a column.
    OwnName,
    AllWordsKnown,
    SomeWordsUnknown,
}

/// One cell of a header, with what it says about its column.
#[derive(Debug, Clone)]
pub(crate) struct Heading {
    pub(crate) text: String,
    pub(crate) role: Role,
    pub(crate) rank: Rank,
    pub(crate) unit: Option<Unit>,
    /// The heading mentions UTC or GMT.
    pub(crate) is_utc: bool,
    /// The heading has a word for hour, as in "kWh per hour".
    pub(crate) is_hourly: bool,
    /// The party, access point or direction that all the column's values are about.
    pub(crate) key: RowKey,
    /// The column holds volumes, though its heading has a word for a total or a mean.
    pub(crate) is_aggregate: bool,
}

impl Heading {
    /// Reads a heading. The user's mapping comes first, then flextoe's own names, then the words.
    pub(crate) fn read(text: &str, context: &Context) -> Self {
        let words = words::split_with_signs(text);
        let mut heading = Self {
            text: text.into(),
            role: Role::Unknown,
            rank: Rank::AllWordsKnown,
            unit: Unit::in_words(&words),
            is_utc: words.iter().any(|word| names_utc(word)),
            is_hourly: false,
            key: RowKey::default(),
            is_aggregate: false,
        };

        if context.mapping.ignores(text) {
            heading.role = Role::Ignored;
        } else if let Some(own) = context.mapping.column_for(text) {
            heading.take_meaning_of(own, Rank::Mapped);
        } else if let Some(own) = OwnColumn::named(text) {
            heading.take_meaning_of(own, Rank::OwnName);
        } else if Slot::parse(text).is_some() {
            heading.role = Role::Slot;
        } else {
            heading.interpret(words, context);
        }
        heading
    }

    /// Reads each cell of a row as a heading.
    pub(super) fn read_row(record: &Record, context: &Context) -> Vec<Self> {
        let mut headings = vec![Self::read("", context); record.len()];
        for column in record.stored_columns() {
            headings[column] = Self::read(record.text(column), context);
        }
        headings
    }

    /// Splits the text into words, to look up what it says about the values.
    pub(crate) fn label(&self) -> Label {
        Label::new(&self.text)
    }

    pub(crate) fn is_known(&self) -> bool {
        !matches!(self.role, Role::Unknown | Role::Ignored)
    }

    /// Whether the role does not rest on ignoring any word.
    pub(crate) fn is_fully_understood(&self) -> bool {
        self.rank != Rank::SomeWordsUnknown
    }

    /// Whether the heading names no unit other than euros.
    pub(crate) fn may_be_in_euros(&self) -> bool {
        self.unit.is_none_or(|unit| unit == Unit::Eur)
    }

    fn take_meaning_of(&mut self, own: &OwnColumn, rank: Rank) {
        self.role = own.role;
        self.unit = own.unit;
        self.rank = rank;
        self.is_utc |= own.name.ends_with("_utc");
    }

    /// Works out the role and the key from the heading's words.
    fn interpret(&mut self, mut words: Vec<String>, context: &Context) {
        if let Some(role) = words::role(&words.concat()) {
            // Outside invoices, a bare "net" is a net volume.
            let is_net_volume = role == Role::Net && context.kind != TableKind::Invoices;
            self.role = if is_net_volume { Role::Volume } else { role };
            return;
        }

        self.key = RowKey::take_from_words(&mut words, &context.parties);
        let is_percentage = words.iter().any(|word| word == "percent");
        if context.kind == TableKind::Readings {
            self.take_consumption_as_off_take(&mut words);
        }

        let roles = self.roles_in(words);
        if roles.contains(&Role::Unknown) {
            self.rank = Rank::SomeWordsUnknown;
        }
        self.is_hourly = roles.contains(&Role::Hour);

        let may_be_invoiced =
            context.kind == TableKind::Invoices && self.may_be_in_euros() && !is_percentage;
        self.role = if roles.contains(&Role::Price) || self.has_unit_of_price(context.kind) {
            Role::Price
        } else if may_be_invoiced && let Some(role) = first_among(&MONEY_ROLES, &roles) {
            role
        } else {
            self.choose_other_role(&roles, context.kind)
        };
    }

    /// At a meter, consumption is off-take. In books it may be the volume of any direction.
    fn take_consumption_as_off_take(&mut self, words: &mut Vec<String>) {
        let is_consumption = |word: &String| words::is_in(List::Consumption, word);
        if words.iter().any(is_consumption) {
            words.retain(|word| !is_consumption(word));
            self.key.series.supply_direction = Some(SupplyDirection::OffTake);
        }
    }

    /// Recognises `€/MWh`, and also `ct/kWh` and `GBP/MWh`, which are no volumes.
    fn has_unit_of_price(&self, kind: TableKind) -> bool {
        match self.unit {
            Some(unit) if unit.is_energy() => {
                let label = self.label();
                let says_per = kind == TableKind::Prices && label.has(List::Per);
                (says_per || Money::named_in(&label).is_some()) && !units_priced(&label).is_empty()
            }
            unit => unit.is_some_and(Unit::is_price),
        }
    }

    /// Returns the role of each word that says what the column holds. A direction goes to the key.
    ///
    /// Before each kind of word is dropped, the words are tried as one phrase, such as "up/down".
    fn roles_in(&mut self, mut words: Vec<String>) -> Vec<Role> {
        words.retain(|word| Unit::of_word(word).is_none() && !self.is_part_of_zone(word));
        if let Some(role) = words::role(&words.concat()) {
            return vec![role];
        }

        words.retain(|word| !words::is_filler(word));
        words.retain(|word| {
            let is_direction = self.key.set_direction(word);
            !is_direction
        });
        if let Some(role) = words::role(&words.concat()) {
            return vec![role];
        }

        words
            .iter()
            .filter(|word| !JOINING_WORDS.contains(&word.as_str()))
            .map(|word| words::role(word).unwrap_or(Role::Unknown))
            .collect()
    }

    /// Recognises the words of `UTC+01:00`.
    fn is_part_of_zone(&self, word: &str) -> bool {
        self.is_utc && (names_utc(word) || word.parse::<u8>().is_ok())
    }

    /// Chooses the role of a heading whose words name neither a price nor an invoice's amount.
    fn choose_other_role(&self, roles: &[Role], kind: TableKind) -> Role {
        if roles.contains(&Role::Total) {
            return Role::Total;
        }
        if roles.contains(&Role::Duration) && self.unit.is_none() && kind.has_volumes() {
            return Role::Duration;
        }
        if let Some(role) = self.time_role(roles) {
            return role;
        }
        if self.unit == Some(Unit::Eur) {
            return match kind {
                TableKind::Prices => Role::Price,
                TableKind::Books | TableKind::Readings | TableKind::Invoices => Role::Amount,
            };
        }

        let is_only_key = roles.is_empty() && !self.key.is_empty();
        if self.unit.is_some() || roles.contains(&Role::Volume) || is_only_key {
            return Role::Volume;
        }

        match roles {
            [only] => *only,
            _ => Role::Unknown,
        }
    }

    /// Returns the role of a heading that is about a time, such as "start of activation".
    fn time_role(&self, roles: &[Role]) -> Option<Role> {
        let has_other_words = roles
            .iter()
            .any(|&role| !role.is_time() && role != Role::Volume);
        // "kWh per hour" is a volume. But the dates of a grid may have its unit in their heading.
        let is_value = self.unit.is_some() && roles != [Role::Date];
        if has_other_words || is_value {
            return None;
        }
        first_among(&TIME_ROLES, roles)
    }
}

fn names_utc(word: &str) -> bool {
    word.starts_with("utc") || word.starts_with("gmt")
}

/// Returns the first role in `preferred` that is also in `found`.
fn first_among(preferred: &[Role], found: &[Role]) -> Option<Role> {
    preferred.iter().copied().find(|role| found.contains(role))
}
