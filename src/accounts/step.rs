//! How the steps of a month ended.

use crate::support::text::named_enum;

named_enum! {
    /// How well a step went, from best to worst. `run.json` stores the names.
    pub(crate) enum StepState as "a state" {
        NotDone = "not-done",
        Clean = "clean",
        Findings = "findings",
        Failed = "failed",
    }
}

impl StepState {
    pub(crate) fn needs_attention(self) -> bool {
        matches!(self, Self::Findings | Self::Failed)
    }
}
