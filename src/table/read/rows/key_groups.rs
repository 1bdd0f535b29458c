//! Numbers the distinct keys of some tables, so that an entry carries a number and not a key.

use std::sync::Arc;

use crate::support::number_index::NumberIndex;
use crate::table::read::formats::origin::Origin;
use crate::table::read::values::key::RowKey;

/// The rows that share a key.
#[derive(Clone)]
pub(crate) struct KeyGroup {
    pub(crate) key: RowKey,
    /// The sheet and the number of the first row whose value is not zero.
    pub(crate) first: Option<(Arc<Origin>, u64)>,
}

impl KeyGroup {
    /// Returns the place of the first row with a value, for a message. It is empty without one.
    pub(crate) fn place(&self) -> String {
        match &self.first {
            Some((origin, row)) => origin.row(*row).to_string(),
            None => String::new(),
        }
    }
}

/// The key groups of any number of tables.
#[derive(Default)]
pub(crate) struct KeyGroups {
    /// A group's number is its index here.
    pub(crate) list: Vec<KeyGroup>,
    numbers: NumberIndex,
}

impl KeyGroups {
    /// Returns the number of this key's group, and adds the group if it is new.
    pub(crate) fn number(&mut self, key: RowKey) -> usize {
        if let Some(known) = self.numbers.find(&key, |number| &self.list[number].key) {
            return known;
        }

        let number = self.list.len();
        self.numbers.add(&key, number);
        self.list.push(KeyGroup { key, first: None });
        number
    }
}
