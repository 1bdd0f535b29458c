//! The result of reading one file: what it says about itself, and where it breaks the rules.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::name::FileName;
use super::xml::input::Span;
use crate::market::{EnterpriseNumber, FileType, Month, View};
use crate::notice::rule::{Rule, Severity};
use crate::notice::{Detail, Message, Notice, NoticeSeverity, Place, Spot};
use crate::support::error::Error;
use crate::support::text::{count, some_of};

/// The error for an invalid file lists this many of its findings.
const FINDINGS_IN_AN_ERROR: usize = 5;

/// One place where a file breaks a rule.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The rule that is broken.
    pub rule: Rule,
    /// Whether the finding makes the file invalid.
    pub severity: Severity,
    /// The line, counted from 1.
    pub line: u64,
    /// The character in that line, counted from 1.
    pub column: u64,
    /// What is wrong, with the values that were found and expected.
    pub message: String,
    /// What the file has.
    pub found: String,
    /// What the file should have.
    pub expected: String,
    /// What to do about it.
    pub help: String,
    /// What is wrong, without the values.
    #[serde(skip)]
    pub(crate) title: String,
    #[serde(skip)]
    pub(crate) span: Span,
    #[serde(skip)]
    pub(crate) excerpt: Excerpt,
}

/// The source line of a finding, or a part of it if the line is long.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Excerpt {
    pub(crate) text: String,
    /// The bytes of `text` that the finding is about.
    pub(crate) marked: Range<usize>,
}

/// The parts of a finding that are not serialised with it.
#[derive(Serialize, Deserialize)]
pub(crate) struct FindingDetails {
    title: String,
    span: Span,
    excerpt: Excerpt,
}

impl FindingDetails {
    pub(crate) fn of(finding: &Finding) -> Self {
        Self {
            title: finding.title.clone(),
            span: finding.span.clone(),
            excerpt: finding.excerpt.clone(),
        }
    }
}

impl Finding {
    /// Returns what is wrong, without the values that were found and expected.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Returns the file's line with the finding, or a part of it if the line is long.
    ///
    /// It is empty for a finding that has no place in the text, such as one on the file's name.
    pub fn excerpt(&self) -> &str {
        &self.excerpt.text
    }

    /// Returns the bytes of the [excerpt](Self::excerpt) that the finding is about.
    pub fn marked_in_excerpt(&self) -> Range<usize> {
        self.excerpt.marked.clone()
    }

    /// Gives a deserialised finding back what it had lost.
    pub(crate) fn restore(&mut self, details: FindingDetails) {
        self.title = details.title;
        self.span = details.span;
        self.excerpt = details.excerpt;
    }

    fn to_notice(&self, path: &str) -> Notice {
        let message = Message::Finding {
            rule: self.rule,
            problem: self.title.clone(),
            found: Detail(self.found.clone()),
            expected: Detail(self.expected.clone()),
        };
        let place = Place::File {
            path: path.to_owned(),
            sheet: None,
            spot: Some(Spot::Character {
                line: self.line,
                column: self.column,
            }),
        };

        let mut notice = Notice::new(message).at(place);
        if self.severity == Severity::Error {
            notice.severity = NoticeSeverity::Attention;
        }
        notice
    }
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

/// What a file says about itself.
///
/// A part is `None` if the file lacks it, or gives it in a form that cannot be read.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// The type of the file.
    pub file_type: Option<FileType>,
    /// The party that the file is for.
    pub receiver: Option<EnterpriseNumber>,
    /// The month of the file's series, or the month in its name if it has no series.
    pub month: Option<Month>,
    /// The FileID in the file's name.
    pub file_id: Option<String>,
    /// The TransactionID, which is shared by files that were made together.
    pub transaction_id: Option<String>,
    /// When the hub made the file.
    pub created: Option<DateTime<FixedOffset>>,
}

impl Header {
    /// Returns the type, the receiver and the month, if all three are known.
    pub fn view(&self) -> Option<View> {
        Some(View::new(self.file_type?, self.receiver?, self.month?))
    }
}

/// Says whether a file is valid, and where it breaks the rules.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The path of the file. A member of a zip file has a path such as `archive.zip/member.xml`.
    pub path: String,
    /// Whether the file has no errors.
    pub valid: bool,
    /// What the file says about itself.
    #[serde(flatten)]
    pub header: Header,
    /// How many observations the file holds.
    pub observations: u64,
    /// How many errors the file has, including those that are not shown.
    pub errors: u64,
    /// How many warnings the file has, including those that are not shown.
    pub warnings: u64,
    /// The first twenty findings of each rule, in the order of the file.
    pub findings: Vec<Finding>,
    /// How many further findings each rule has.
    pub not_shown: BTreeMap<Rule, u64>,
    /// The parts of the file's name, if it follows the convention.
    #[serde(skip)]
    pub(crate) name: Option<FileName>,
}

impl FileReport {
    /// Returns the findings as notices. The kind of each notice is the rule of its finding.
    pub fn notices(&self) -> Vec<Notice> {
        let month = self.header.month;

        let mut notices = Vec::new();
        for finding in &self.findings {
            notices.push(finding.to_notice(&self.path).in_month(month));
        }
        for (rule, &count) in &self.not_shown {
            let message = Message::MoreNotices {
                of: rule.to_string(),
                notices: count,
            };
            notices.push(Notice::new(message).in_file(&self.path).in_month(month));
        }
        notices
    }

    /// Returns the rules that have a finding of this severity, each once.
    pub(crate) fn rules(&self, severity: Severity) -> Vec<Rule> {
        let is_broken = |rule: &Rule| self.findings_of(severity).any(|found| found.rule == *rule);
        Rule::ALL.iter().copied().filter(is_broken).collect()
    }

    /// Returns an error that says that the file is invalid, and lists its first errors.
    pub(crate) fn as_error(&self) -> Error {
        let path = &self.path;
        let lines = self
            .findings_of(Severity::Error)
            .map(|finding| format!("{path}:{finding}"));
        let listed = some_of(lines, FINDINGS_IN_AN_ERROR, "\n");
        let errors = count(self.errors, "error");

        let error = Error::findings(format!("{path} is invalid, with {errors}\n{listed}"))
            .with_notices(self.notices());
        match self.findings_of(Severity::Error).next() {
            Some(first) => error.help(&first.help),
            None => error,
        }
    }

    fn findings_of(&self, severity: Severity) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(move |finding| finding.severity == severity)
    }
}
