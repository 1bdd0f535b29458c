//! What each rule and each other kind of notice means, as `flextoe explain` prints it.
//!
//! # Example
//! ```
//! let text = flextoe::explain::kind("counter-mismatch")?;
//!
//! assert!(text.contains("What to do"));
//! # Ok::<(), flextoe::Error>(())
//! ```

// The tests in this file generate `docs/rules.md` and `docs/notices.md` from the same tables.

use super::kinds::KINDS;
use super::language::Language;
use super::message::KindInfo;
use super::rule::{Class, Rule};
use super::severity::NoticeSeverity;
use super::wording::fill;
use crate::support::error::{Error, Result};
use crate::support::text::{fold, quote, suggest};

/// Lists the validation rules, one on each line.
pub fn rules() -> String {
    let mut lines = String::new();
    for rule in Rule::ALL {
        let class = match rule.class() {
            Class::Error => "error",
            Class::Allowable => "error, allowable",
            Class::Warning => "warning",
            Class::WarningOrAllowable => "warning or error",
        };
        lines += &format!("{rule:<21} {class:<17} {}\n", rule.checks());
    }
    lines
}

/// Lists the kinds of notice that are not validation rules, one on each line.
pub fn other_kinds() -> String {
    KINDS
        .iter()
        .map(|kind| format!("{:<25} {:<10} {}\n", kind.name, kind.severity, kind.why))
        .collect()
}

/// Explains the validation rule or the kind of notice with this name. The name's letter case and
/// punctuation do not matter.
///
/// # Errors
/// No rule or kind has this name.
pub fn kind(name: &str) -> Result<String> {
    if let Ok(rule) = name.parse() {
        return Ok(explain_rule(rule));
    }
    if let Some(kind) = KINDS.iter().find(|kind| fold(kind.name) == fold(name)) {
        return Ok(explain_kind(kind));
    }

    let rule_names = Rule::ALL.iter().map(|rule| rule.name());
    let kind_names = KINDS.iter().map(|kind| kind.name);
    let suggestion = suggest(name, rule_names.chain(kind_names));

    let problem = format!("{} is not a rule or a kind of notice", quote(name));
    Err(Error::input(problem).help(suggestion))
}

fn explain_rule(rule: Rule) -> String {
    let class = match rule.class() {
        Class::Error => "An error.".to_owned(),
        Class::Allowable => format!("An error; `--allow {rule}` makes it a warning."),
        Class::Warning => "A warning.".to_owned(),
        Class::WarningOrAllowable => {
            format!("A warning or an error; `--allow {rule}` makes it a warning.")
        }
    };

    format!(
        "{rule}\n\n\
         {class}\n\n\
         - Found when: {checks}\n\
         - Why it matters: {why}\n\
         - What to do: {fix}\n",
        checks = rule.checks(),
        why = rule.why(),
        fix = rule.fix(),
    )
}

fn explain_kind(kind: &KindInfo) -> String {
    let severity = match kind.severity {
        NoticeSeverity::Note => "A note of what was done.",
        NoticeSeverity::Warning => "A warning.",
        NoticeSeverity::Attention => "It needs attention.",
    };
    let message_without_values = fill(kind.says, &[], Language::English);

    format!(
        "{name}\n\n\
         {severity}\n\n\
         - It says: {message_without_values}\n\
         - Why: {why}\n\
         - What to do: {fix}\n",
        name = kind.name,
        why = kind.why,
        fix = kind.fix,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES_INTRODUCTION: &str = "\
        # Validation rules\n\n\
        <!-- Generated from src/notice/rule.rs: UPDATE_DOCS=1 cargo test the_reference -->\n\n\
        An error makes a file invalid; a warning does not. `--strict` makes warnings errors, \
        except those of a\n\
        rule named in `--allow`. The first 20 findings of a rule in a file are shown, and the \
        rest counted.\n\
        `flextoe explain RULE` prints a section of this page, and `samples/invalid/` has a file \
        for each rule on content.\n";

    const NOTICES_INTRODUCTION: &str = "\
        # Notices\n\n\
        <!-- Generated from src/notice/kinds.rs: UPDATE_DOCS=1 cargo test the_reference -->\n\n\
        Whatever flextoe leaves out, assumes or doubts is a notice. A `note` says what was done, \
        a `warning` is\n\
        worth a look, and `attention` means that a person must act: the exit code is then at \
        least 1.\n\n\
        The [validation rules](rules.md) are kinds too. `flextoe explain KIND` prints what this \
        page says of one.\n\n\
        | Kind | Severity | Why | What to do |\n\
        |---|---|---|---|\n";

    /// Checks a page under `docs/`. With `UPDATE_DOCS` set, it writes the page first.
    fn assert_page_is_current(name: &str, expected: &str) {
        let path = format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, expected).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
    }

    #[test]
    fn the_reference_of_rules_equals_the_source() {
        let mut page = String::from(RULES_INTRODUCTION);
        for &rule in Rule::ALL {
            page += &format!("\n## {}", explain_rule(rule));
        }
        assert_page_is_current("rules.md", &page);
    }

    #[test]
    fn the_reference_of_notices_equals_the_source() {
        let mut page = String::from(NOTICES_INTRODUCTION);
        for kind in KINDS {
            page += &format!(
                "| `{}` | {} | {} | {} |\n",
                kind.name, kind.severity, kind.why, kind.fix
            );
        }
        assert_page_is_current("notices.md", &page);
    }

    #[test]
    fn no_kind_has_the_name_of_a_rule() {
        for kind in KINDS {
            assert!(kind.name.parse::<Rule>().is_err(), "{}", kind.name);
        }
    }
}
