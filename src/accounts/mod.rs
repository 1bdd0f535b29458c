//! Who owes whom: a month's result as owned data.

mod change;
mod step;

pub(crate) use change::{AmountChange, LineChange, OldFiles};
pub(crate) use step::StepState;
