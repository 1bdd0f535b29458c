//! What a notice means and what to do about it, as the browser and mail say it.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::kinds::Message;
use super::language::Language;
use super::model::Notice;

/// The explanation of a kind of notice, in one language.
#[derive(Serialize)]
pub(crate) struct Advice {
    why: &'static str,
    what_to_do: &'static str,
}

/// One entry of `advice.toml`.
#[derive(Deserialize)]
struct Entry {
    /// What to do, where the English of the table of kinds is only about commands or TOML.
    en: Option<String>,
    nl: Translated,
    fr: Translated,
}

#[derive(Deserialize)]
struct Translated {
    why: String,
    what_to_do: String,
}

/// All validation rules share the entry with this name.
const ANY_RULE: &str = "finding";

static ENTRIES: LazyLock<HashMap<String, Entry>> =
    LazyLock::new(|| toml::from_str(include_str!("advice.toml")).unwrap_or_default());

impl Notice {
    /// Returns what to do. In English, that is the advice with the commands.
    #[cfg(feature = "mail")]
    pub(crate) fn help_in(&self, language: Language) -> &'static str {
        match language {
            Language::English => self.help(),
            _ => self.advice(language).what_to_do,
        }
    }

    pub(crate) fn advice(&self, language: Language) -> Advice {
        let kind = self.message.kind_info();
        let entry = match self.message {
            Message::Finding { .. } => ENTRIES.get(ANY_RULE),
            _ => ENTRIES.get(kind.name),
        };

        let translated = match language {
            Language::English => None,
            Language::Dutch => entry.map(|entry| &entry.nl),
            Language::French => entry.map(|entry| &entry.fr),
        };
        if let Some(Translated { why, what_to_do }) = translated {
            return Advice { why, what_to_do };
        }

        let for_browser = entry.and_then(|entry| entry.en.as_deref());
        Advice {
            why: kind.why,
            what_to_do: for_browser.unwrap_or(kind.fix),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notice::kinds::KINDS;

    /// Only `diff`, `convert` and mail tell these, so they reach no results folder.
    const OF_OTHER_COMMANDS: [&str; 9] = [
        "only-old",
        "only-new",
        "revisions-swapped",
        "correction-unpriced",
        "dataset-newer",
        "dataset-revision-unknown",
        "mail-sent",
        "mail-failed",
        "mail-record-unread",
    ];

    #[test]
    fn every_kind_that_can_reach_the_browser_has_its_advice() {
        let mut expected = vec![ANY_RULE];
        for kind in KINDS {
            let can_reach_a_page = Language::Dutch.translation(kind.name).is_some();
            if can_reach_a_page && !OF_OTHER_COMMANDS.contains(&kind.name) {
                expected.push(kind.name);
            }
        }
        expected.sort_unstable();

        let mut found: Vec<&str> = ENTRIES.keys().map(String::as_str).collect();
        found.sort_unstable();
        assert_eq!(found, expected);
    }
}
