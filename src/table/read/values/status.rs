//! Reads a cell that says whether its row counts.

use super::label::Label;
use crate::table::read::words::{self, List};

/// What a status means for its row. Of several statuses in a row, the last listed counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Final,
    /// The row counts, but its value may still change.
    Provisional,
    /// The row counts, but its value was not measured.
    Estimated,
    /// The row does not count: it is a draft, or was cancelled.
    Void,
}

const LISTS: [(List, Status); 4] = [
    (List::Final, Status::Final),
    (List::Provisional, Status::Provisional),
    (List::Estimated, Status::Estimated),
    (List::Void, Status::Void),
];

impl Status {
    /// Reads a cell that holds nothing but a status.
    pub(crate) fn exactly(text: &str) -> Option<Self> {
        let word = words::normalize(text);
        let (_, status) = LISTS.iter().find(|(list, _)| words::is_in(*list, &word))?;
        Some(*status)
    }

    /// Reads a status that may have more words, as `Paid on 3 May` and `Facture annulée` have.
    ///
    /// It must come first, apart from numbers and the document's type. That leaves `Not sent` and
    /// `Partly cancelled` unread.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Some(status) = Self::exactly(text) {
            return Some(status);
        }

        let label = Label::new(text);
        let first = (0..label.tokens.len()).find(|&position| !is_passed_over(&label, position))?;

        let mut present = LISTS.iter().filter(|(list, _)| label.has(*list));
        let &(list, status) = present.next()?;
        let comes_first = label.find(list).any(|phrase| phrase.start == first);
        (comes_first && present.next().is_none()).then_some(status)
    }
}

fn is_passed_over(label: &Label, position: usize) -> bool {
    let mut documents = label
        .find(List::Invoice)
        .chain(label.find(List::CreditNote));
    label.tokens[position].is_number() || documents.any(|phrase| phrase.contains(&position))
}

/// Reads the cell of a column such as `Cancelled`. Returns `None` if it says neither yes nor no.
pub(crate) fn parse_yes_or_no(text: &str) -> Option<bool> {
    let word = words::normalize(text);
    if words::is_in(List::Yes, &word) {
        return Some(true);
    }
    (word.is_empty() || words::is_in(List::No, &word)).then_some(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_is_read_only_where_it_is_clear() {
        for (text, expected) in [
            ("Betaald op 3/11", Some(Status::Final)),
            ("3 - Posted", Some(Status::Final)),
            ("Not paid", Some(Status::Final)),
            ("Facture annulée", Some(Status::Void)),
            ("Pro forma invoice", Some(Status::Void)),
            ("Non validé", Some(Status::Provisional)),
            ("Not cancelled", None),
            ("Draft approved", None),
            ("Invoice", None),
        ] {
            assert_eq!(Status::parse(text), expected, "{text}");
        }
    }
}
