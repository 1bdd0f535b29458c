//! Numbers the distinct keys of some tables, so that an entry carries a number and not a key.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;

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
    /// This has no keys of its own, which for 100,000 of them would be too large to be quick.
    numbers: HashTable<HashedNumber>,
    hasher: foldhash::fast::RandomState,
}

/// The number of a key group, with the hash of its key.
struct HashedNumber {
    hash: u64,
    number: usize,
}

impl KeyGroups {
    /// Returns the number of this key's group, and adds the group if it is new.
    pub(crate) fn number(&mut self, key: RowKey) -> usize {
        let hash = self.hasher.hash_one(&key);
        let has_key =
            |known: &HashedNumber| known.hash == hash && self.list[known.number].key == key;
        if let Some(known) = self.numbers.find(hash, has_key) {
            return known.number;
        }

        let number = self.list.len();
        self.list.push(KeyGroup { key, first: None });
        self.numbers
            .insert_unique(hash, HashedNumber { hash, number }, |known| known.hash);
        number
    }
}
