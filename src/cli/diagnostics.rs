//! Findings as a compiler would show them.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;

use crate::support::text::{count, join, printable};

use crate::toe::{FileReport, Finding, Severity};

/// The file's findings of at least this severity, with colour codes for `anstream` to keep or strip.
pub(super) fn render(report: &FileReport, least: Severity) -> String {
    let path = printable(&report.path);
    let shown = || {
        report
            .findings
            .iter()
            .filter(|finding| finding.severity >= least)
    };
    let mut blocks: Vec<String> = shown().map(|finding| render_one(&path, finding)).collect();
    for (rule, more) in report
        .not_shown
        .iter()
        .filter(|(rule, _)| shown().any(|finding| finding.rule == **rule))
    {
        blocks.push(format!(
            "{path}: {} of {rule} not shown",
            count(more, "more finding")
        ));
    }
    blocks.iter().map(|block| format!("{block}\n\n")).collect()
}

fn render_one(path: &str, finding: &Finding) -> String {
    let level = if finding.severity == Severity::Error {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let values = printable(&format!(
        "found {}, expected {}",
        finding.found, finding.expected
    ))
    .into_owned();
    let line = usize::try_from(finding.line).unwrap_or(usize::MAX);
    let column = usize::try_from(finding.column).unwrap_or(usize::MAX);
    let title = level.primary_title(&finding.title).id(finding.rule.name());
    // The origin is given apart, because the excerpt may be a window from far into the line.
    let mut group =
        Group::with_title(title).element(Origin::path(path).line(line).char_column(column));
    if finding.excerpt.text.trim().is_empty() {
        group = group.element(Level::NOTE.message(&values));
    } else {
        let mark = AnnotationKind::Primary
            .span(finding.excerpt.marked.clone())
            .label(&values);
        group = group.element(
            Snippet::source(&finding.excerpt.text)
                .line_start(line)
                .annotation(mark),
        );
    }
    group = group.element(Level::HELP.message(&finding.help));
    if finding.severity == Severity::Error && finding.rule.has_allowable_errors() {
        group = group.element(Level::HELP.message(format!(
            "`--allow {}` uses the file all the same",
            finding.rule
        )));
    }
    let rendered = Renderer::styled().term_width(400).render(&[group]);
    // A snippet without a path gets an empty `:::` origin line of its own.
    join(
        rendered
            .lines()
            .filter(|line| strip_str(line).to_string().trim() != ":::"),
        "\n",
    )
}
