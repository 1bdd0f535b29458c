//! How long work reports its progress to its caller, and learns that it must stop.

use super::error::{Error, Result};

/// Counts off long work, a stage at a time. Calls may come from several threads.
pub(crate) trait WorkCounter: Sync {
    /// Begins a stage that has `total` units of work.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// Records that this many more units of the current stage are done.
    fn advance(&self, _units: u64) {}

    /// Whether the caller wants the work to stop. Once that is true, it stays true.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// Fails if the work must stop. Call it often, wherever stopping leaves nothing half done.
    fn stop_if_interrupted(&self) -> Result<()> {
        if self.is_interrupted() {
            return Err(Error::interrupted());
        }
        Ok(())
    }
}

/// A caller that shows no progress passes `()`.
impl WorkCounter for () {}
