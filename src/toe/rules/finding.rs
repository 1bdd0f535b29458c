//! What reading a file found out.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use crate::market::{EnterpriseNumber, FileType, Month, View};
use crate::notice::rule::{Rule, Severity};
use crate::notice::{Detail, Message, Notice, NoticeSeverity, Place, Spot};
use crate::support::error::Error;
use crate::support::text::{count, some_of};
use crate::toe::name::FileName;
use crate::toe::read::options::ReadOptions;

const SHOWN_PER_RULE: u64 = 20;

/// Byte offsets in the text after decoding.
pub(crate) type Span = Range<u64>;

/// One place where a file breaks a rule.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The rule broken.
    pub rule: Rule,
    /// Whether it makes the file invalid.
    pub severity: Severity,
    /// The line, from 1.
    pub line: u64,
    /// The character in that line, from 1.
    pub column: u64,
    /// What is wrong, with the values found and expected.
    pub message: String,
    /// What the file has.
    pub found: String,
    /// What it should have.
    pub expected: String,
    /// What to do.
    pub help: String,
    #[serde(skip)]
    pub(crate) title: String,
    #[serde(skip)]
    pub(crate) span: Span,
    #[serde(skip)]
    pub(crate) excerpt: Excerpt,
}

/// The source line of a finding, or a window of it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub(crate) text: String,
    pub(crate) marked: Range<usize>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}:{}: {}[{}]: {}",
            self.line, self.column, self.severity, self.rule, self.message
        )
    }
}

/// What a file says about itself. A part is `None` where the file does not give it readably.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// The file's type.
    pub file_type: Option<FileType>,
    /// The party that it is for.
    pub receiver: Option<EnterpriseNumber>,
    /// The month of its series, or that of its name if it has none.
    pub month: Option<Month>,
    /// The FileID in its name.
    pub file_id: Option<String>,
    /// The TransactionID, shared by files made together.
    pub transaction_id: Option<String>,
    /// When the hub made it.
    pub created: Option<DateTime<FixedOffset>>,
}

impl Header {
    /// The type, receiver and month, if all are known.
    pub fn view(&self) -> Option<View> {
        Some(View::new(self.file_type?, self.receiver?, self.month?))
    }
}

/// The verdict on one file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The file's path; for a member of a zip file, `archive.zip/member.xml`.
    pub path: String,
    /// Whether it has no errors.
    pub valid: bool,
    /// What it says about itself.
    #[serde(flatten)]
    pub header: Header,
    /// How many observations it holds.
    pub observations: u64,
    /// How many errors it has, shown or not.
    pub errors: u64,
    /// How many warnings it has, shown or not.
    pub warnings: u64,
    /// The first twenty findings of each rule, in the order of the file.
    pub findings: Vec<Finding>,
    /// How many further findings each rule has.
    pub not_shown: BTreeMap<Rule, u64>,
    #[serde(skip)]
    pub(crate) name: Option<FileName>,
}

impl FileReport {
    /// The report on a file whose content is not to be gone by.
    pub(crate) fn unread(path: &str, view: Option<View>, finding: Option<(Rule, Wording)>) -> Self {
        let mut findings = Findings::new(&ReadOptions::default());
        if let Some((rule, wording)) = finding {
            findings.add(rule, &(0..0), || wording);
        }
        let header = Header {
            file_type: view.map(|view| view.file_type),
            receiver: view.map(|view| view.receiver),
            month: view.map(|view| view.month),
            ..Header::default()
        };
        Self {
            valid: false,
            ..findings.report(path, None, header, 0)
        }
    }

    /// Its findings as notices, whose kinds are the rules.
    pub fn notices(&self) -> Vec<Notice> {
        let notice = |finding: &Finding| {
            let (found, expected) = (
                Detail(finding.found.clone()),
                Detail(finding.expected.clone()),
            );
            let message = Message::Finding {
                rule: finding.rule,
                problem: finding.title.clone(),
                found,
                expected,
            };
            let spot = Spot::Character {
                line: finding.line,
                column: finding.column,
            };
            let place = Place::File {
                path: self.path.clone(),
                sheet: None,
                spot: Some(spot),
            };
            let mut notice = Notice::new(message).at(place);
            if finding.severity == Severity::Error {
                notice.severity = NoticeSeverity::Attention;
            }
            notice
        };
        let more = |(rule, count): (&Rule, &u64)| {
            Notice::new(Message::MoreNotices {
                of: rule.to_string(),
                notices: *count,
            })
            .in_file(&self.path)
        };
        let all = self
            .findings
            .iter()
            .map(notice)
            .chain(self.not_shown.iter().map(more));
        all.map(|notice| notice.in_month(self.header.month))
            .collect()
    }

    pub(crate) fn rules(&self, severity: Severity) -> Vec<Rule> {
        let has = |rule: &Rule| {
            self.findings
                .iter()
                .any(|f| f.rule == *rule && f.severity == severity)
        };
        Rule::ALL.iter().copied().filter(has).collect()
    }

    pub(crate) fn as_error(&self) -> Error {
        let errors = || {
            self.findings
                .iter()
                .filter(|finding| finding.severity == Severity::Error)
        };
        let listed = some_of(
            errors().map(|finding| format!("{}:{finding}", self.path)),
            5,
            "\n",
        );
        let error = Error::findings(format!(
            "{} is invalid, with {}\n{listed}",
            self.path,
            count(self.errors, "error")
        ));
        match errors().next() {
            Some(first) => error.help(&first.help),
            None => error,
        }
    }
}

/// What is wrong, what was found and what was expected.
pub(crate) type Wording = (String, String, String);

pub(crate) fn wording(
    title: impl ToString,
    found: impl ToString,
    expected: impl ToString,
) -> Wording {
    (title.to_string(), found.to_string(), expected.to_string())
}

/// Collects a file's findings in bounded memory.
pub(crate) struct Findings {
    options: ReadOptions,
    counts: Vec<u64>,
    shown: Vec<Finding>,
    pub(crate) errors: u64,
    pub(crate) warnings: u64,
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

    /// The wording is only worked out for a finding that will be shown.
    pub(crate) fn add(&mut self, rule: Rule, span: &Span, wording: impl FnOnce() -> Wording) {
        self.record(rule, self.options.severity(rule), span, wording);
    }

    /// The grave case of a rule that is otherwise a warning.
    pub(crate) fn add_error(&mut self, rule: Rule, span: &Span, wording: impl FnOnce() -> Wording) {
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
        let is_first_error = severity == Severity::Error && self.errors == 0;
        *(if severity == Severity::Error {
            &mut self.errors
        } else {
            &mut self.warnings
        }) += 1;
        self.counts[rule as usize] += 1;
        if self.counts[rule as usize] <= SHOWN_PER_RULE || is_first_error {
            let (title, found, expected) = wording();
            let message = format!("{title}: found {found}, expected {expected}");
            let (help, span, excerpt) = (rule.fix().to_owned(), span.clone(), Excerpt::default());
            let finding = Finding {
                rule,
                severity,
                line: 1,
                column: 1,
                message,
                found,
                expected,
                help,
                title,
                span,
                excerpt,
            };
            self.shown.push(finding);
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.errors + self.warnings
    }

    pub(crate) fn has(&self, rule: Rule) -> bool {
        self.counts[rule as usize] > 0
    }

    pub(crate) fn report(
        &mut self,
        path: &str,
        name: Option<FileName>,
        header: Header,
        observations: u64,
    ) -> FileReport {
        let mut findings = std::mem::take(&mut self.shown);
        findings.sort_by_key(|finding| finding.span.start);
        let mut not_shown = BTreeMap::new();
        for (&rule, &count) in Rule::ALL.iter().zip(&self.counts) {
            let shown = findings
                .iter()
                .filter(|finding| finding.rule == rule)
                .count() as u64;
            if count > shown {
                not_shown.insert(rule, count - shown);
            }
        }
        let (errors, warnings) = (self.errors, self.warnings);
        FileReport {
            path: path.into(),
            valid: errors == 0,
            header,
            observations,
            errors,
            warnings,
            findings,
            not_shown,
            name,
        }
    }
}
