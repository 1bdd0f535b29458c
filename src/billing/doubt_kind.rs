//! The reasons for which an account is held back.

use crate::notice::{Message, Word};
use crate::support::macros::named_enum;

named_enum! {
    /// Why an account is not billed. Each name is the key of a phrase.
    pub(super) enum Doubt as "a doubt" {
        Unpriced = "held-unpriced",
        FileAbsent = "held-file-absent",
        LaterFileGone = "held-later-file-gone",
        InvoiceUnplaced = "held-invoice-unplaced",
        InvoiceGone = "held-invoice-gone",
        InvoicesAmbiguous = "held-invoices-ambiguous",
        RowMayBeCopy = "held-row-may-be-copy",
        MayCoverUnpriced = "held-may-cover-unpriced",
        InvoiceTwice = "held-invoice-twice",
        NoVolume = "held-no-volume",
        RatesDiffer = "held-rates-differ",
        OutOfDate = "held-out-of-date",
    }
}

impl From<Doubt> for Message {
    fn from(doubt: Doubt) -> Self {
        let cause = Word(doubt.name().into());
        Self::AccountHeld { cause }
    }
}
