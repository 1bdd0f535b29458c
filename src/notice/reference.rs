//! What `explain` prints. `docs/rules.md` and `docs/notices.md` are generated from the same.

use super::kinds::KINDS;
use super::rule::{Class, Rule};
use super::{Language, NoticeSeverity, wording};
use crate::support::error::{Error, Result};
use crate::support::text::{fold, quote, suggest};

fn standing(rule: Rule) -> &'static str {
    match rule.class() {
        Class::Error => "error",
        Class::Allowable => "error, allowable",
        Class::Warning => "warning",
        Class::WarningOrAllowable => "warning or error",
    }
}

fn rule_section(rule: Rule) -> String {
    let standing = match rule.class() {
        Class::Error => "An error.".to_owned(),
        Class::Allowable => format!("An error; `--allow {rule}` makes it a warning."),
        Class::Warning => "A warning.".to_owned(),
        Class::WarningOrAllowable => {
            format!("A warning or an error; `--allow {rule}` makes it a warning.")
        }
    };
    let (checks, why, fix) = (rule.checks(), rule.why(), rule.fix());
    format!(
        "{rule}\n\n{standing}\n\n- Found when: {checks}\n- Why it matters: {why}\n- What to do: {fix}\n"
    )
}

/// One line for each validation rule.
pub(crate) fn rules() -> String {
    Rule::ALL
        .iter()
        .map(|&rule| format!("{rule:<21} {:<17} {}\n", standing(rule), rule.checks()))
        .collect()
}

/// One line for each of the other kinds.
pub(crate) fn other_kinds() -> String {
    KINDS
        .iter()
        .map(|kind| format!("{:<25} {:<10} {}\n", kind.name, kind.severity, kind.why))
        .collect()
}

pub(crate) fn explain(name: &str) -> Result<String> {
    if let Ok(rule) = name.parse() {
        return Ok(rule_section(rule));
    }
    let Some(kind) = KINDS.iter().find(|kind| fold(kind.name) == fold(name)) else {
        let names = Rule::ALL
            .iter()
            .map(|rule| rule.name())
            .chain(KINDS.iter().map(|kind| kind.name));
        return Err(
            Error::input(format!("{} is not a rule or a kind of notice", quote(name)))
                .help(suggest(name, names)),
        );
    };
    let standing = match kind.severity {
        NoticeSeverity::Note => "A note of what was done.",
        NoticeSeverity::Warning => "A warning.",
        NoticeSeverity::Attention => "It needs attention.",
    };
    let (name, says) = (kind.name, wording::fill(kind.says, &[], Language::English));
    Ok(format!(
        "{name}\n\n{standing}\n\n- It says: {says}\n- Why: {}\n- What to do: {}\n",
        kind.why, kind.fix
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_generated(name: &str, page: &str) {
        let path = format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, page).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), page);
    }

    #[test]
    fn the_reference_equals_the_source() {
        let mut rules = String::from(
            "# Validation rules\n\n<!-- Generated from src/notice/rule.rs: UPDATE_DOCS=1 cargo test the_reference -->\n\n\
             An error makes a file invalid; a warning does not. `--strict` makes warnings errors, except those of a\n\
             rule named in `--allow`. The first 20 findings of a rule in a file are shown, and the rest counted.\n\
             `flextoe explain RULE` prints a section of this page, and `samples/invalid/` has a file for each rule on content.\n",
        );
        for &rule in Rule::ALL {
            rules += &format!("\n## {}", rule_section(rule));
        }
        assert_generated("rules.md", &rules);

        let mut notices = String::from(
            "# Notices\n\n<!-- Generated from src/notice/kinds.rs: UPDATE_DOCS=1 cargo test the_reference -->\n\n\
             Whatever flextoe leaves out, assumes or doubts is a notice. A `note` says what was done, a `warning` is\n\
             worth a look, and `attention` means that a person must act: the exit code is then at least 1.\n\n\
             The [validation rules](rules.md) are kinds too. `flextoe explain KIND` prints what this page says of one.\n\n\
             | Kind | Severity | Why | What to do |\n|---|---|---|---|\n",
        );
        for kind in KINDS {
            notices += &format!(
                "| `{}` | {} | {} | {} |\n",
                kind.name, kind.severity, kind.why, kind.fix
            );
            assert!(
                kind.name.parse::<Rule>().is_err(),
                "{} is a rule too",
                kind.name
            );
        }
        assert_generated("notices.md", &notices);
    }
}
