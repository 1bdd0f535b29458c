//! The jobs on a results folder: `accounts`, `history`, `notices` and `accept`.

use flextoe::{Desk, Filter, JobResult, Months, Rows};
use pyo3::prelude::*;

use crate::background::{Access, do_job};
use crate::destination::Destination;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

type ListJob = fn(&Desk, &Filter) -> flextoe::Result<JobResult<Rows>>;

#[pyfunction]
pub(crate) fn accounts(options: Options<'_>) -> PyResult<Outcome> {
    list(options, Desk::accounts)
}

#[pyfunction]
pub(crate) fn history(options: Options<'_>) -> PyResult<Outcome> {
    list(options, Desk::history)
}

fn list(options: Options<'_>, job: ListJob) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let filter = options.filter()?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, destination.access(), move |desk| {
        let result = job(desk, &filter)?;

        destination.write(&result.value, &result)?;
        Ok(Finished::listed(result.value.clone(), result))
    })
}

#[pyfunction]
pub(crate) fn notices(options: Options<'_>) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let months: Vec<Months> = options.many("month")?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, destination.access(), move |desk| {
        let result = desk.notices(&months)?;

        destination.write(&result.value, &result)?;
        Ok(listed_notices(result))
    })
}

#[pyfunction]
pub(crate) fn accept(options: Options<'_>) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let ids: Vec<String> = options.many("ids")?;
    let reason: String = options.take("reason")?.unwrap_or_default();
    let name: Option<String> = options.take("by")?;
    let reopens = options.flag("undo")?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, Access::Writes, move |desk| {
        let result = if reopens {
            desk.reopen(&ids)?
        } else if let Some(name) = &name {
            desk.accept_by(&ids, &reason, name)?
        } else {
            desk.accept(&ids, &reason)?
        };

        destination.write_after("the change is in the ledger", &result.value, &result)?;
        Ok(listed_notices(result))
    })
}

/// The notices are these jobs' rows, so they raise no warnings.
fn listed_notices(result: JobResult<Rows>) -> Finished {
    let mut finished = Finished::listed(result.value.clone(), result);
    finished.warnings.clear();
    finished
}
