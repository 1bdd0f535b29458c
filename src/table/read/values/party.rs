//! Recognises a party by its enterprise number, or by the name that the settings give it.

use std::collections::HashMap;

use crate::market::EnterpriseNumber;
use crate::support::error::{Error, Result};
use crate::support::text::{join, quote, shorten};
use crate::table::read::words::normalize;
use crate::table::write::names::Names;

/// The parties, by the names that the settings give them.
pub(crate) struct PartyNames {
    /// The keys are normalized. Several parties may have the same name.
    numbers_by_name: HashMap<String, Vec<EnterpriseNumber>>,
}

impl PartyNames {
    pub(crate) fn new(names: &Names) -> Self {
        let mut numbers_by_name: HashMap<String, Vec<EnterpriseNumber>> = HashMap::new();
        for (number, name) in names.iter() {
            let numbers = numbers_by_name.entry(normalize(name)).or_default();
            numbers.push(*number);
        }
        Self { numbers_by_name }
    }

    /// Returns the parties that have this normalized name.
    pub(super) fn named(&self, name: &str) -> &[EnterpriseNumber] {
        self.numbers_by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// Reads a cell that holds an enterprise number or a party's name.
    pub(super) fn parse(&self, text: &str) -> Result<EnterpriseNumber> {
        let number_error = match text.parse() {
            Ok(number) => return Ok(number),
            Err(error) => error,
        };

        match self.named(&normalize(text)) {
            [only] => Ok(*only),
            [] if looks_like_number(text) => Err(number_error),
            [] => Err(unknown_party(text)),
            several => {
                let problem = format!("{} may be {}", quote(text), join(several, " or "));
                Err(Error::input(problem)
                    .help("give them different names under [parties], or write the number"))
            }
        }
    }
}

/// An enterprise number has digits, and at most the two letters of `BE`.
fn looks_like_number(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    letters < 3 && text.contains(|c: char| c.is_ascii_digit())
}

/// Returns the error for a name that the settings do not have.
pub(crate) fn unknown_party(name: &str) -> Error {
    let help = format!(
        "add its enterprise number under [parties] in flextoe.toml, in a line like\n  \
         \"0123456789\" = {:?}",
        shorten(name, 60)
    );
    Error::input(format!("{} is not the name of a known party", quote(name))).help(help)
}
