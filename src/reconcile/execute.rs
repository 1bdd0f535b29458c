//! Carrying out a month's plan on all cores.

use rayon::iter::ParallelIterator;
use rayon::prelude::ParallelSlice;

use super::compared::{Batch, Compared};
use super::overview::Overview;
use super::plan::{Plan, PlannedSeries};
use super::series::compare_series;
use crate::market::{Month, Power};
use crate::support::error::Result;

/// This many series are taken from the plan at a time, which bounds the memory in use.
const SERIES_PER_ROUND: usize = 8192;

/// One core compares this many series in one go.
const SERIES_PER_TASK: usize = 128;

/// What was found in some consecutive series.
#[derive(Default)]
struct PartialOutcome {
    overview: Overview,
    batches: Vec<Batch>,
}

/// Compares every series of the plan, and adds the outcome to `compared` in the plan's order.
pub(super) fn execute(plan: &Plan<'_>, tolerance: Power, compared: &mut Compared) -> Result<()> {
    let mut overview = Overview::default();

    for sides in &plan.sets {
        let mut remaining = sides.series().peekable();
        while remaining.peek().is_some() {
            let round: Vec<PlannedSeries<'_>> = remaining.by_ref().take(SERIES_PER_ROUND).collect();
            let outcomes: Vec<PartialOutcome> = round
                .par_chunks(SERIES_PER_TASK)
                .map(|task| compare_and_store(plan.month, task, tolerance, compared))
                .collect::<Result<_>>()?;

            for outcome in outcomes {
                overview.merge(outcome.overview);
                for batch in outcome.batches {
                    compared.add(batch);
                }
            }
        }
    }

    let agreements = overview.into_agreements(plan.month);
    compared.overview.extend(agreements);
    Ok(())
}

fn compare_and_store(
    month: Month,
    task: &[PlannedSeries<'_>],
    tolerance: Power,
    compared: &Compared,
) -> Result<PartialOutcome> {
    let mut outcome = PartialOutcome::default();
    for series in task {
        let found = compare_series(month, series, tolerance)?;

        let sides = series.parts.iter().map(|part| part.side.kind).collect();
        outcome.overview.add(series.key, sides, found.sums);
        if !found.differences.is_empty() {
            outcome.batches.push(compared.store(&found.differences)?);
        }
    }
    Ok(outcome)
}
