//! How serious a notice is.

use crate::support::macros::named_enum;

named_enum! {
    /// How serious a [`Notice`](crate::Notice) is. A more serious one compares as greater.
    #[non_exhaustive]
    pub enum NoticeSeverity as "a severity" {
        /// The notice only says what was done.
        Note = "note",
        /// The notice is worth a look.
        Warning = "warning",
        /// A person must act. The command's exit code is at least 1.
        Attention = "attention",
    }
}
