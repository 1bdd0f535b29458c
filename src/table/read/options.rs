//! What the user can say about a table, where the file itself is not clear.

use super::values::number::DecimalMark;
use crate::market::EnterpriseNumber;
use crate::table::write::names::Names;

/// How to read a table of the user's own.
///
/// The default needs no settings: it recognises the columns by their English, Dutch or French
/// headings, and the decimal mark by the numbers in the file.
#[derive(Debug, Clone, Default)]
pub struct TableOptions {
    /// Pairs of flextoe's name for a column and the user's heading for it.
    pub(crate) renamed: Vec<(String, String)>,
    /// The header of the prices. Unlike a mapping, it does not say what their unit is.
    pub(crate) price_column: Option<String>,
    /// The headers and titles that do not matter.
    pub(crate) ignored: Vec<String>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    /// The names by which the table may refer to parties.
    pub(crate) names: Names,
}

impl TableOptions {
    /// Reads the column headed `theirs` as the one that flextoe calls `ours`, such as `power_kw`.
    #[must_use]
    pub fn column(mut self, ours: &str, theirs: &str) -> Self {
        self.renamed.push((ours.into(), theirs.into()));
        self
    }

    /// Says that the column or the title with this text does not matter, whatever it seems to say.
    ///
    /// A `*` in the text stands for anything.
    #[must_use]
    pub fn ignore(mut self, text: &str) -> Self {
        self.ignored.push(text.into());
        self
    }

    /// Says how to read a number such as `1,234`, for a file that does not show its decimal mark.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Reads `name`, in a cell or in a heading, as the party with this enterprise number.
    #[must_use]
    pub fn party(mut self, number: EnterpriseNumber, name: &str) -> Self {
        self.names.insert(number, name.into());
        self
    }
}
