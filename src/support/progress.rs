//! How long work tells its caller where it is.

/// Follows long work. Calls may come from several threads.
pub(crate) trait Progress: Sync {
    /// A stage of `total` units begins.
    fn begin(&self, _stage: &str, _total: u64) {}

    fn advance(&self, _units: u64) {}
}

/// Nobody is watching.
impl Progress for () {}
