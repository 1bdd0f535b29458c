//! How long work tells its caller where it is.

/// Counts off long work, a stage at a time. Calls may come from several threads.
pub(crate) trait WorkCounter: Sync {
    /// A stage of `total` units begins.
    fn begin(&self, _stage: &str, _total: u64) {}

    fn advance(&self, _units: u64) {}
}

/// Nobody is watching.
impl WorkCounter for () {}

/// Asks someone at a terminal. By default there is nobody.
#[cfg(feature = "sftp")]
pub(crate) trait Prompter {
    fn agrees(&self, _question: &str) -> bool {
        false
    }

    fn secret(&self, _prompt: &str) -> Option<secrecy::SecretString> {
        None
    }
}

#[cfg(feature = "sftp")]
impl Prompter for () {}
