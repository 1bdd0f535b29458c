//! The closing lines of `run` and `report`.

use std::path::PathBuf;

use flextoe::{CloseReport, Notice};

use super::findings::is_finding;
use crate::cli::console::Console;
use crate::cli::wording::{count, list_months};

/// Says what was processed and what was not, where to read on, and which notices are open.
pub(in crate::cli) fn print_report(report: &CloseReport, pages: &[PathBuf], console: &Console) {
    let mut accepted = 0;
    let mut needing_attention = Vec::new();
    let mut others = Vec::new();
    for notice in &report.notices {
        if notice.accepted_because().is_some() {
            accepted += 1;
        } else if was_shown_already(notice, console) {
            continue;
        } else if notice.needs_attention() {
            needing_attention.push(notice);
        } else {
            others.push(notice);
        }
    }

    console.print_notices(others);
    print_work_done(report, console);
    print_pages(pages, console);

    if report.unchanged_months() > 0 {
        let months = count(report.unchanged_months(), "month");
        console.note(format!("Unchanged, and not written again: {months}"));
    }
    if accepted > 0 {
        console.note(format!("Accepted earlier: {}", count(accepted, "notice")));
    }

    // What needs attention comes last, where it is seen first.
    console.print_notices(needing_attention);
    if !report.needs_attention() {
        for line in last_lines(report) {
            console.note(line);
        }
    }
}

/// Errors in files were shown with their source lines, and new revisions as they arrived.
pub(super) fn was_shown_already(notice: &Notice, console: &Console) -> bool {
    if is_finding(notice) {
        return notice.needs_attention() || console.is_verbose();
    }
    notice.kind() == "hub-revision"
}

pub(super) fn print_work_done(report: &CloseReport, console: &Console) {
    let files = count(report.file_count(), "file");
    if report.months.is_empty() {
        console.note(format!("Processed {files}"));
    } else {
        let months = list_months(&report.months);
        console.note(format!("Processed {files} of {months}"));
    }

    for step in report.skipped_steps() {
        if step.months == report.months {
            console.note(format!("Not done: {}", step.description));
        } else {
            let months = list_months(&step.months);
            console.note(format!("Not done for {months}: {}", step.description));
        }
    }
}

fn print_pages(pages: &[PathBuf], console: &Console) {
    match pages {
        [] => {}
        [only] => console.note(format!("Report: {}", only.display())),
        [.., latest] => console.note(format!(
            "Report: {}, and one in each other month's folder",
            latest.display()
        )),
    }
}

/// "Nothing needs attention" is only said when nothing was left unseen either.
pub(crate) fn last_lines(report: &CloseReport) -> Vec<String> {
    let mut lines = Vec::new();

    let not_compared = report.not_compared();
    if !not_compared.is_empty() {
        let months = list_months(&not_compared);
        lines.push(format!(
            "Not compared with the books, which have no rows of it: {months}"
        ));
    }

    let without_file = report.without_file();
    if !without_file.is_empty() {
        let months = list_months(&without_file);
        lines.push(format!("Our file is overdue or missing: {months}"));
    }

    if lines.is_empty() && report.open_outside_filter() > 0 {
        let notices = count(report.open_outside_filter(), "notice");
        lines.push(format!(
            "All is well within the filters; still open outside them: {notices}"
        ));
    }

    if lines.is_empty() {
        lines.push("Nothing needs attention".into());
    }
    lines
}
