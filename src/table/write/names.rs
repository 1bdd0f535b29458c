//! The names under which people see parties.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::market::EnterpriseNumber;
use crate::support::text::{printable, shorten};

/// The display names that the user has given to parties, by enterprise number.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Names(BTreeMap<EnterpriseNumber, String>);

impl Names {
    pub(crate) fn insert(&mut self, party: EnterpriseNumber, name: String) {
        self.0.insert(party, name);
    }

    /// Returns each party with its name, in the order of their numbers.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&EnterpriseNumber, &String)> {
        self.0.iter()
    }

    /// Whether the user has given this party a name.
    pub(crate) fn contains(&self, party: EnterpriseNumber) -> bool {
        self.0.contains_key(&party)
    }

    /// Returns the name of the party with this number, or else the text as it was given.
    pub(crate) fn of<'a>(&'a self, number: &'a str) -> &'a str {
        let Ok(party) = number.parse() else {
            return number;
        };
        self.0.get(&party).map_or(number, String::as_str)
    }

    /// Returns the party's name, or else its role and number, such as "FSP 0999000129".
    pub(crate) fn in_role(&self, role: &str, party: EnterpriseNumber) -> String {
        match self.0.get(&party) {
            Some(name) => name.clone(),
            None => format!("{role} {party}"),
        }
    }

    /// Returns a copy in which each name is safe to print, and is cut after `max_chars`.
    pub(crate) fn clipped(&self, max_chars: usize) -> Self {
        let mut clipped = Self::default();
        for (&party, name) in self.iter() {
            clipped.insert(party, printable(&shorten(name, max_chars)).into());
        }
        clipped
    }
}
