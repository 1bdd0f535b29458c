//! What a job gives back to Python, and which of its notices raise an exception or a warning.

use std::collections::HashSet;

use flextoe::{Differences, JobResult, Notice, NoticeSeverity, Settings, Verdict};
use pyo3::prelude::*;
use rust_decimal::Decimal;

use crate::cli::results::findings::is_finding;
use crate::jobs::monthly_job::Report;
use crate::notices::notices_to_python;
use crate::rows::Rows;

/// Further warnings of the same kind are only counted.
const MOST_OF_A_KIND: usize = 20;

/// These say why a file cannot be used, which the user has allowed with `skip_invalid`.
const KINDS_OF_SKIPPED_FILES: [&str; 4] = [
    "files-tie",
    "parts-overlap",
    "file-unusable",
    "file-damaged",
];

/// A job that has ended well enough to have a result.
pub(crate) struct Finished {
    pub(crate) rows: flextoe::Rows,
    pub(crate) notices: Vec<Notice>,
    verdict: Verdict,
    /// The notices for which the result may be wrong or incomplete. They raise a `DataError`.
    problems: Vec<Notice>,
    /// The notices that go through Python's `warnings`.
    pub(crate) warnings: Vec<Notice>,
    pub(crate) file_rows: Option<flextoe::Rows>,
    not_checked_kwh: Option<Decimal>,
    pub(crate) report: Option<Report>,
}

impl Finished {
    /// For rows that are worked out from files. They hold only if nothing is in doubt.
    pub(crate) fn worked_out<T>(
        rows: flextoe::Rows,
        result: JobResult<T>,
        settings: &Settings,
    ) -> Self {
        Self::new(rows, result, |notice| {
            notice.needs_attention() && !is_skipped(notice, settings)
        })
    }

    /// For the rows of a comparison, which also says what it has not checked.
    pub(crate) fn compared<T>(
        rows: flextoe::Rows,
        differences: &Differences,
        result: JobResult<T>,
        settings: &Settings,
    ) -> Self {
        Self {
            not_checked_kwh: Some(differences.not_checked().kwh()),
            ..Self::worked_out(rows, result, settings)
        }
    }

    /// For the monthly job. It is there to find what needs attention, so it fails only for what
    /// nobody can accept: a step that failed, or a file that cannot be used.
    pub(crate) fn monthly_job<T>(
        rows: flextoe::Rows,
        result: JobResult<T>,
        settings: &Settings,
    ) -> Self {
        Self::new(rows, result, |notice| {
            notice.needs_attention() && !notice.can_be_accepted() && !is_skipped(notice, settings)
        })
    }

    /// For a list of what is on record, which is right whatever it says, unless a part has failed.
    pub(crate) fn listed<T>(rows: flextoe::Rows, result: JobResult<T>) -> Self {
        let has_failed = result.verdict == Verdict::Failed;
        Self::new(rows, result, |notice| {
            has_failed && notice.needs_attention()
        })
    }

    fn new<T>(
        rows: flextoe::Rows,
        result: JobResult<T>,
        is_problem: impl Fn(&Notice) -> bool,
    ) -> Self {
        let mut notices = result.notices;
        for failure in &result.failures {
            notices.extend_from_slice(failure.notices());
        }

        let mut problems = Vec::new();
        let mut warnings = Vec::new();
        for notice in &notices {
            if is_problem(notice) {
                problems.push(notice.clone());
            } else if notice.severity() > NoticeSeverity::Note
                && notice.accepted_because().is_none()
            {
                warnings.push(notice.clone());
            }
        }

        Self {
            rows,
            notices,
            verdict: result.verdict,
            problems,
            warnings,
            file_rows: None,
            not_checked_kwh: None,
            report: None,
        }
    }
}

/// Whether a notice is about a file that cannot be used, and that the user lets the job go without.
fn is_skipped(notice: &Notice, settings: &Settings) -> bool {
    let is_about_file = is_finding(notice) || KINDS_OF_SKIPPED_FILES.contains(&notice.kind());
    settings.skip_invalid && is_about_file
}

/// A finished job, from which `_results.py` makes what the function returns.
#[pyclass(frozen, get_all, module = "flextoe._native")]
pub(crate) struct Outcome {
    rows: Rows,
    notices: Vec<Py<PyAny>>,
    problems: Vec<Py<PyAny>>,
    warnings: Vec<Py<PyAny>>,
    /// Whether the command would end with another exit code than 0.
    needs_attention: bool,
    /// Only `validate` has these.
    file_rows: Option<Rows>,
    /// Only a comparison has this.
    not_checked_kwh: Option<Decimal>,
    /// Only the monthly job has this.
    report: Option<Report>,
}

impl Outcome {
    /// `findings` are those in the ToE files that the job has read.
    pub(crate) fn new(py: Python<'_>, job: Finished, findings: Vec<Notice>) -> PyResult<Self> {
        // Some jobs have the findings among their notices already, perhaps under a shorter path.
        let mut notices = job.notices;
        let known_ids: HashSet<String> = notices.iter().map(Notice::id).collect();
        let is_new = |finding: &Notice| !known_ids.contains(&finding.id());
        notices.extend(findings.into_iter().filter(is_new));

        let warnings = Notice::abridge(&job.warnings, MOST_OF_A_KIND);
        Ok(Self {
            rows: Rows::new(job.rows),
            notices: notices_to_python(py, &notices)?,
            problems: notices_to_python(py, &job.problems)?,
            warnings: notices_to_python(py, &warnings)?,
            needs_attention: job.verdict != Verdict::Clean,
            file_rows: job.file_rows.map(Rows::new),
            not_checked_kwh: job.not_checked_kwh,
            report: job.report,
        })
    }
}
