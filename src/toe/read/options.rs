//! How strictly to read.

use crate::notice::rule::{Class, Rule, Severity};
use crate::support::error::{Error, Result};
use crate::support::text::join;
use crate::toe::vocabulary::Vocabulary;

/// Choices for reading ToE files.
///
/// ```
/// use flextoe::{ReadOptions, Rule};
///
/// let options = ReadOptions::default().strict(true).allow(Rule::ZeroQuantity)?.alias("Qty", "Quantity")?;
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    strict: bool,
    allowed: Vec<Rule>,
    pub(crate) vocabulary: Vocabulary,
}

impl ReadOptions {
    /// Makes warnings errors, except those of an allowed rule.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Makes a rule's findings warnings.
    ///
    /// # Errors
    /// The rule is one whose findings leave the volumes in doubt.
    pub fn allow(mut self, rule: Rule) -> Result<Self> {
        if rule.class() == Class::Error {
            let allowable = Rule::ALL.iter().filter(|rule| rule.has_allowable_errors());
            return Err(Error::input(format!(
                "{rule} cannot be allowed: the volumes of such a file are in doubt"
            ))
            .help(format!(
                "the errors that can be allowed are {}",
                join(allowable, ", ")
            )));
        }
        self.allowed.push(rule);
        Ok(self)
    }

    /// Reads the element or attribute `theirs` as `ours`.
    ///
    /// # Errors
    /// `ours` is no element of a ToE file.
    pub fn alias(mut self, theirs: &str, ours: &str) -> Result<Self> {
        self.vocabulary.alias(theirs, ours)?;
        Ok(self)
    }

    pub(crate) fn allows(&self, rule: Rule) -> bool {
        self.allowed.contains(&rule)
    }

    pub(crate) fn severity(&self, rule: Rule) -> Severity {
        let is_mild = matches!(rule.class(), Class::Warning | Class::WarningOrAllowable);
        let warning = self.allows(rule) || (is_mild && !self.strict);
        if warning {
            Severity::Warning
        } else {
            Severity::Error
        }
    }
}
