//! Whom the children of a level are about, to count the parties and to find one that is repeated.

use super::findings::{Findings, wording};
use crate::market::{Ean, EnterpriseNumber, KeyColumn, Regime, SeriesKey};
use crate::notice::rule::Rule;
use crate::toe::xml::input::Span;

/// The parties or the access points of a level's children. There may be a million.
#[derive(Default)]
pub(crate) struct Subjects {
    /// The part of a key that names them. This is `None` until one is named.
    column: Option<KeyColumn>,
    named: Vec<Subject>,
    /// How many children name nobody. Each differs from every other child.
    unnamed: u64,
    /// The regimes that the children have, which are few.
    regimes: Vec<Option<Regime>>,
}

/// The fields are compared in order, so that sorting brings repeats together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Subject {
    identifier: u64,
    /// This is a position in [`Subjects::regimes`].
    regime: u32,
    tag_start: u64,
    tag_length: u32,
}

/// Of more regimes than this, the later ones are not told apart. No real file has half as many.
const MOST_REGIMES: usize = 16;

impl Subjects {
    /// Adds a child, which is named by `column` of its key if it is about anyone.
    #[inline]
    pub(crate) fn add(&mut self, column: Option<KeyColumn>, key: &SeriesKey, start_tag: &Span) {
        let Some(identifier) = column.and_then(|column| key.identifier(column)) else {
            self.unnamed += 1;
            return;
        };
        self.column = column;

        // A party has a series for each regime. An access point has one in all.
        let regime = match column {
            Some(KeyColumn::AccessPoint) => 0,
            _ => self.position_of(&key.regime),
        };
        self.named.push(Subject {
            identifier,
            regime,
            tag_start: start_tag.start,
            tag_length: (start_tag.end - start_tag.start) as u32,
        });
    }

    fn position_of(&mut self, regime: &Option<Regime>) -> u32 {
        let known = self.regimes.iter().position(|known| known == regime);
        let position = known.unwrap_or(self.regimes.len());
        if position == self.regimes.len() && position < MOST_REGIMES {
            self.regimes.push(regime.clone());
        }
        position as u32
    }

    /// Reports each child that is about the same as an earlier one, once all have been read.
    ///
    /// Returns how many different parties or access points the children are about.
    pub(super) fn check(&mut self, findings: &mut Findings) -> u64 {
        self.named.sort_unstable();

        for [earlier, later] in self.named.array_windows() {
            if (earlier.identifier, earlier.regime) == (later.identifier, later.regime) {
                let tag = later.tag_start..later.tag_start + u64::from(later.tag_length);
                findings.add(Rule::RepeatedParty, &tag, || {
                    let (title, name) = self.describe(later.identifier);
                    wording(title, format!("a second series for {name}"), "one")
                });
            }
        }

        let different = self
            .named
            .chunk_by(|one, next| one.identifier == next.identifier);
        different.count() as u64 + self.unnamed
    }

    fn describe(&self, identifier: u64) -> (&'static str, String) {
        if self.column == Some(KeyColumn::AccessPoint) {
            (
                "an access point occurs twice",
                Ean::from_number(identifier).to_string(),
            )
        } else {
            (
                "a party occurs twice",
                EnterpriseNumber::from_number(identifier).to_string(),
            )
        }
    }
}
