//! What `bill` says around its rows.

use flextoe::{BillOptions, Billing, JobResult, Notice};

use super::monthly_job::{print_work_done, was_shown_already};
use crate::cli::console::Console;
use crate::cli::wording::count;

/// Prints the warnings and notes, and what the monthly job did and did not check.
pub(in crate::cli) fn print_before_rows(result: &JobResult<Billing>, console: &Console) {
    let notices = untold(result, console);
    console.print_notices(notices.filter(|notice| !notice.needs_attention()));
    print_work_done(&result.value.report, console);
}

/// Says whether anything was issued, and then what needs attention.
pub(in crate::cli) fn print_outcome(
    result: &JobResult<Billing>,
    options: &BillOptions,
    console: &Console,
) {
    let documents = count(result.value.documents, "document");
    if result.value.documents == 0 {
        console.note("No document to issue");
    } else if options.issue {
        console.note(format!(
            "Issued {documents}, to be sent by your access point"
        ));
    } else {
        console.note(format!("Nothing is issued yet: --issue issues {documents}"));
    }

    let notices = untold(result, console);
    console.print_notices(notices.filter(|notice| notice.needs_attention()));
}

fn untold<'a>(
    result: &'a JobResult<Billing>,
    console: &'a Console,
) -> impl Iterator<Item = &'a Notice> {
    let notices = result.closing_notices().iter();
    notices
        .filter(|notice| notice.accepted_because().is_none() && !was_shown_already(notice, console))
}
