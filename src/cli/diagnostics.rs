//! A file's findings, shown as a compiler shows its errors.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;
use flextoe::{FileReport, Finding, Severity, printable};

use super::wording::count;

/// The library has cut long source lines already, so the renderer must not cut them again.
const WIDTH: usize = 400;

/// Renders the findings of at least this severity, each followed by an empty line.
///
/// The text has colour codes, which `anstream` keeps on a terminal and strips elsewhere.
pub(super) fn render(report: &FileReport, least: Severity) -> String {
    let path = printable(&report.path);
    let shown: Vec<&Finding> = report
        .findings
        .iter()
        .filter(|finding| finding.severity >= least)
        .collect();

    let mut text = String::new();
    for finding in &shown {
        text += &render_finding(&path, finding);
        text += "\n\n";
    }
    for (rule, more) in &report.not_shown {
        if shown.iter().any(|finding| finding.rule == *rule) {
            let more = count(more, "more finding");
            text += &format!("{path}: {more} of {rule} not shown\n\n");
        }
    }
    text
}

fn render_finding(path: &str, finding: &Finding) -> String {
    let is_error = finding.severity == Severity::Error;
    let level = if is_error {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let values = format!("found {}, expected {}", finding.found, finding.expected);
    let values = printable(&values).into_owned();
    let line = usize::try_from(finding.line).unwrap_or(usize::MAX);
    let column = usize::try_from(finding.column).unwrap_or(usize::MAX);

    // The origin is given apart, because the excerpt may be a window from far into the line.
    let title = level.primary_title(finding.title()).id(finding.rule.name());
    let origin = Origin::path(path).line(line).char_column(column);
    let mut group = Group::with_title(title).element(origin);

    if finding.excerpt().trim().is_empty() {
        group = group.element(Level::NOTE.message(&values));
    } else {
        let mark = AnnotationKind::Primary
            .span(finding.marked_in_excerpt())
            .label(&values);
        let snippet = Snippet::source(finding.excerpt()).line_start(line);
        group = group.element(snippet.annotation(mark));
    }

    group = group.element(Level::HELP.message(&finding.help));
    if is_error && finding.rule.can_be_allowed() {
        let help = format!("`--allow {}` uses the file all the same", finding.rule);
        group = group.element(Level::HELP.message(help));
    }

    // A snippet without a path gets an empty `:::` origin line of its own, which says nothing.
    let rendered = Renderer::styled().term_width(WIDTH).render(&[group]);
    let lines: Vec<&str> = rendered
        .lines()
        .filter(|line| strip_str(line).to_string().trim() != ":::")
        .collect();
    lines.join("\n")
}
