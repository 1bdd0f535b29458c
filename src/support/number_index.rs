//! Finds the number of a value in a list that is kept elsewhere.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;

/// A hash table of numbers. It holds no values of its own, which for 100,000 of them would be too
/// large for the processor's cache, and would all be hashed again whenever it grows.
#[derive(Default)]
pub(crate) struct NumberIndex {
    numbers: HashTable<HashedNumber>,
    hasher: foldhash::fast::RandomState,
}

struct HashedNumber {
    hash: u64,
    number: usize,
}

impl NumberIndex {
    /// Returns the number of a value. `value_of` gives the value that has a number.
    #[inline]
    pub(crate) fn find<'a, T: Hash + Eq + ?Sized + 'a>(
        &self,
        value: &T,
        value_of: impl Fn(usize) -> &'a T,
    ) -> Option<usize> {
        let hash = self.hasher.hash_one(value);
        let is_it = |known: &HashedNumber| known.hash == hash && value_of(known.number) == value;
        self.numbers.find(hash, is_it).map(|known| known.number)
    }

    /// Adds the number of a value that has none yet.
    pub(crate) fn add<T: Hash + ?Sized>(&mut self, value: &T, number: usize) {
        let hash = self.hasher.hash_one(value);
        self.numbers
            .insert_unique(hash, HashedNumber { hash, number }, |known| known.hash);
    }
}
