//! How long work reports its progress to its caller.

/// Counts off long work, a stage at a time. Calls may come from several threads.
pub(crate) trait WorkCounter: Sync {
    /// Begins a stage that has `total` units of work.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// Records that this many more units of the current stage are done.
    fn advance(&self, _units: u64) {}
}

/// A caller that shows no progress passes `()`.
impl WorkCounter for () {}
