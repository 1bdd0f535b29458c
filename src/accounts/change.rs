//! An amount that is not what an earlier run recorded.

use rust_decimal::Decimal;

use crate::market::View;
use crate::notice::{Notice, Word};
use crate::settle::StatementLine;

/// A change of the amount between two parties in one month.
pub(crate) struct AmountChange {
    /// The `amount-changed` notice that tells of it.
    pub(crate) notice: Notice,
    pub(crate) lines: Vec<LineChange>,
    /// The files that the old amounts were priced from. There are none once it is accepted.
    #[cfg_attr(
        not(feature = "xlsx"),
        expect(dead_code, reason = "only dispute sheets show old volumes")
    )]
    pub(crate) old_files: Vec<OldFiles>,
}

/// A line of the statement whose amount is not what it was.
pub(crate) struct LineChange {
    /// The line as it is now.
    pub(crate) line: StatementLine,
    /// This is `None` for a line that is new.
    pub(crate) old_amount: Option<Decimal>,
    pub(crate) causes: Vec<Word>,
}

impl LineChange {
    /// Returns the new amount less the old one.
    pub(crate) fn euros(&self) -> Decimal {
        self.line.amount.unwrap_or_default() - self.old_amount.unwrap_or_default()
    }
}

/// The files that once gave a view's volumes, known by the digests of their content.
#[cfg_attr(
    not(feature = "xlsx"),
    expect(dead_code, reason = "only dispute sheets show old volumes")
)]
pub(crate) struct OldFiles {
    pub(crate) view: View,
    pub(crate) sha256s: Vec<String>,
}
