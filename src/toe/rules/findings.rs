//! Collects the findings of one file, and makes its report from them.

use std::collections::BTreeMap;

use crate::market::View;
use crate::notice::rule::{Rule, Severity};
use crate::toe::file_report::{Excerpt, FileReport, Finding, Header};
use crate::toe::name::FileName;
use crate::toe::options::ReadOptions;
use crate::toe::xml::input::Span;

/// Further findings of a rule are only counted, so that memory stays bounded.
const SHOWN_PER_RULE: u64 = 20;

/// The span of a finding that has no place in the text, such as one on the file's name.
pub(super) const NO_PLACE: Span = 0..0;

/// The words of a finding.
#[derive(Debug, Clone)]
pub(crate) struct Wording {
    /// What is wrong.
    title: String,
    found: String,
    expected: String,
}

/// Returns the words for a finding that reads "`title`: found `found`, expected `expected`".
pub(crate) fn wording(
    title: impl ToString,
    found: impl ToString,
    expected: impl ToString,
) -> Wording {
    Wording {
        title: title.to_string(),
        found: found.to_string(),
        expected: expected.to_string(),
    }
}

/// The findings of a file so far.
pub(crate) struct Findings {
    options: ReadOptions,
    /// The number of findings of each rule, in the order of [`Rule::ALL`].
    counts: Vec<u64>,
    shown: Vec<Finding>,
    errors: u64,
    warnings: u64,
}

impl Findings {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self {
            options: options.clone(),
            counts: vec![0; Rule::ALL.len()],
            shown: Vec::new(),
            errors: 0,
            warnings: 0,
        }
    }

    /// Adds a finding. `wording` is only called if the finding will be shown.
    pub(crate) fn add(&mut self, rule: Rule, span: &Span, wording: impl FnOnce() -> Wording) {
        self.record(rule, self.options.severity(rule), span, wording);
    }

    /// Adds a grave case of a rule that otherwise warns. It is an error unless the rule is allowed.
    pub(super) fn add_error(&mut self, rule: Rule, span: &Span, wording: impl FnOnce() -> Wording) {
        let severity = if self.options.allows(rule) {
            Severity::Warning
        } else {
            Severity::Error
        };
        self.record(rule, severity, span, wording);
    }

    fn record(
        &mut self,
        rule: Rule,
        severity: Severity,
        span: &Span,
        wording: impl FnOnce() -> Wording,
    ) {
        // The first error is always shown, even after many warnings of the same rule.
        let is_first_error = severity == Severity::Error && self.errors == 0;

        if severity == Severity::Error {
            self.errors += 1;
        } else {
            self.warnings += 1;
        }
        self.counts[rule as usize] += 1;

        if self.counts[rule as usize] <= SHOWN_PER_RULE || is_first_error {
            let finding = unlocated_finding(rule, severity, span, wording());
            self.shown.push(finding);
        }
    }

    /// Returns the number of findings so far, whether they are shown or not.
    pub(crate) fn count(&self) -> u64 {
        self.errors + self.warnings
    }

    #[inline]
    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether a rule has been broken so far.
    pub(crate) fn has(&self, rule: Rule) -> bool {
        self.counts[rule as usize] > 0
    }

    /// Moves the findings into the report on the file.
    pub(crate) fn take_report(
        &mut self,
        path: &str,
        name: Option<FileName>,
        header: Header,
        observations: u64,
    ) -> FileReport {
        let not_shown = self.count_not_shown();
        let mut findings = std::mem::take(&mut self.shown);
        findings.sort_by_key(|finding| finding.span.start);

        FileReport {
            path: path.into(),
            valid: !self.has_errors(),
            header,
            observations,
            errors: self.errors,
            warnings: self.warnings,
            findings,
            not_shown,
            name,
        }
    }

    fn count_not_shown(&self) -> BTreeMap<Rule, u64> {
        let mut not_shown = BTreeMap::new();
        for (&rule, &count) in Rule::ALL.iter().zip(&self.counts) {
            let of_rule = self.shown.iter().filter(|finding| finding.rule == rule);
            let shown = of_rule.count() as u64;
            if count > shown {
                not_shown.insert(rule, count - shown);
            }
        }
        not_shown
    }
}

/// Returns a finding whose line, column and excerpt are filled in once the file has been read.
fn unlocated_finding(rule: Rule, severity: Severity, span: &Span, wording: Wording) -> Finding {
    let Wording {
        title,
        found,
        expected,
    } = wording;

    Finding {
        rule,
        severity,
        line: 1,
        column: 1,
        message: format!("{title}: found {found}, expected {expected}"),
        found,
        expected,
        help: rule.fix().to_owned(),
        title,
        span: span.clone(),
        excerpt: Excerpt::default(),
    }
}

impl FileReport {
    /// Returns the report on a file whose content is ignored. Such a file is never valid.
    pub(crate) fn unread(path: &str, view: Option<View>, finding: Option<(Rule, Wording)>) -> Self {
        let mut findings = Findings::new(&ReadOptions::default());
        if let Some((rule, wording)) = finding {
            findings.add(rule, &NO_PLACE, || wording);
        }

        let header = Header {
            file_type: view.map(|view| view.file_type),
            receiver: view.map(|view| view.receiver),
            month: view.map(|view| view.month),
            ..Header::default()
        };
        Self {
            valid: false,
            ..findings.take_report(path, None, header, 0)
        }
    }
}
