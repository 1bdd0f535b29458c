//! The form for who we are, from when, and in which language.

use super::edit::{SettingsPage, TomlKind};
use super::form::{Setting, SettingsForm};
use super::known_parties::{receivers, suggestions};
use super::values::ValueKind;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::notice::{Language, Phrase};
use crate::support::error::Result;
use crate::web::field::{Choice, Field};
use crate::web::visit::Visit;

pub(in crate::web) struct OwnDesk;

impl SettingsPage for OwnDesk {
    const FILE: TomlKind = TomlKind::Settings;

    fn form(visit: &Visit, _: &mut EditedToml) -> Result<Option<SettingsForm>> {
        let mut we_hint = visit.phrase("we-hint").to_owned();
        let receivers: Vec<String> = receivers(visit).iter().map(ToString::to_string).collect();
        if !receivers.is_empty() {
            let addressed = Phrase::new("files-addressed-to").with("numbers", receivers);
            we_hint = format!("{we_hint} {}", visit.text(&addressed));
        }

        let we = Field::new(visit, "we", visit.phrase("our-number"))
            .hint(with_variable(visit, &we_hint, "FLEXTOE_WE"))
            .suggesting(suggestions(visit));
        let since = Field::new(visit, "since", visit.phrase("since")).hint(with_variable(
            visit,
            visit.phrase("since-hint"),
            "FLEXTOE_SINCE",
        ));
        let language = Field::new(visit, "language", visit.phrase("desk-language"))
            .hint(with_variable(
                visit,
                visit.phrase("desk-language-hint"),
                "FLEXTOE_LANGUAGE",
            ))
            .list(languages("English", &[Language::Dutch, Language::French]));

        let top = TomlPath::default();
        let settings = vec![
            Setting::new(&top, we, ValueKind::OwnNumbers),
            Setting::new(&top, since, ValueKind::Month),
            Setting::new(&top, language, ValueKind::Text),
        ];
        let title = visit.phrase("who-we-are");
        let form = SettingsForm::new(title, visit.phrase("who-we-are-about"), "/settings/desk");
        Ok(Some(form.group("", settings)))
    }
}

/// Lists some languages by their own names, after the choice that leaves the key out.
pub(super) fn languages(unset: &str, languages: &[Language]) -> Vec<Choice> {
    let mut choices = vec![Choice::new("", unset)];
    for language in languages {
        choices.push(Choice::new(language, language.phrase("own-name")));
    }
    choices
}

/// A variable outranks the file, so that saving the field would seem to do nothing.
fn with_variable(visit: &Visit, hint: &str, name: &str) -> String {
    let is_set = std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if !is_set || visit.site.is_demo() {
        return hint.into();
    }

    let warning = Phrase::new("variable-outranks").with("name", name.to_owned());
    format!("{hint} {}", visit.text(&warning))
}
