//! The user's choices for reading ToE files.

use super::vocabulary::Vocabulary;
use crate::notice::rule::{Class, Rule, Severity};
use crate::support::error::{Error, Result};
use crate::support::text::join;

/// Says how strictly ToE files are read, and which other names their elements may have.
///
/// # Example
/// ```
/// use flextoe::{ReadOptions, Rule};
///
/// let options = ReadOptions::default()
///     .strict(true)
///     .allow(Rule::ZeroQuantity)?
///     .alias("Qty", "Quantity")?;
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    strict: bool,
    allowed: Vec<Rule>,
    pub(crate) vocabulary: Vocabulary,
}

impl ReadOptions {
    /// Turns warnings into errors, except those of a rule that is [allowed](Self::allow).
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Turns the findings of a rule into warnings, so that they do not make a file invalid.
    ///
    /// # Errors
    /// Fails for a rule whose findings leave the volumes in doubt.
    pub fn allow(mut self, rule: Rule) -> Result<Self> {
        if rule.class() == Class::Error {
            let message =
                format!("{rule} cannot be allowed: the volumes of such a file are in doubt");
            let allowable = Rule::ALL.iter().filter(|rule| rule.can_be_allowed());
            let allowable = join(allowable, ", ");
            let help = format!("the errors that can be allowed are {allowable}");
            return Err(Error::input(message).help(help));
        }

        self.allowed.push(rule);
        Ok(self)
    }

    /// Reads an element or attribute that a file calls `theirs` as the element `ours`.
    ///
    /// # Errors
    /// Fails if `ours` is not an element of a ToE file.
    pub fn alias(mut self, theirs: &str, ours: &str) -> Result<Self> {
        self.vocabulary.add_alias(theirs, ours)?;
        Ok(self)
    }

    pub(crate) fn allows(&self, rule: Rule) -> bool {
        self.allowed.contains(&rule)
    }

    /// Returns the severity that the findings of a rule have under these options.
    pub(crate) fn severity(&self, rule: Rule) -> Severity {
        let warns_by_default = matches!(rule.class(), Class::Warning | Class::WarningOrAllowable);
        if self.allows(rule) || (warns_by_default && !self.strict) {
            Severity::Warning
        } else {
            Severity::Error
        }
    }
}
