//! A form whose fields are keys of a TOML file.

use serde::Serialize;

use super::values::ValueKind;
use crate::desk::editing::{EditedToml, TomlPath};
use crate::notice::Phrase;
use crate::support::error::Result;
use crate::web::field::Field;
use crate::web::visit::Visit;

#[derive(Serialize)]
pub(in crate::web) struct SettingsForm {
    title: String,
    about: &'static str,
    /// The path within the site at which the form is shown, and to which it is sent.
    path: String,
    /// What the form is about, where its path may come to mean something else. It is sent back.
    pub(super) subject: String,
    groups: Vec<Group>,
}

/// Some fields under one heading, which may be empty.
#[derive(Serialize)]
struct Group {
    title: &'static str,
    settings: Vec<Setting>,
}

#[derive(Serialize)]
pub(super) struct Setting {
    field: Field,
    #[serde(skip)]
    path: TomlPath,
    #[serde(skip)]
    kind: ValueKind,
    /// What the file has, as the field shows it.
    #[serde(skip)]
    saved: String,
}

impl Setting {
    /// Ties a field to the key of its own name in a table.
    pub(super) fn new(table: &TomlPath, field: Field, kind: ValueKind) -> Self {
        Self::at(table.key(&field.name), field, kind)
    }

    pub(super) fn at(path: TomlPath, field: Field, kind: ValueKind) -> Self {
        Self {
            field,
            path,
            kind,
            saved: String::new(),
        }
    }

    fn is_changed(&self) -> bool {
        self.field.value.trim() != self.saved
    }
}

impl SettingsForm {
    pub(super) fn new(
        title: impl Into<String>,
        about: &'static str,
        path: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            about,
            path: path.into(),
            subject: String::new(),
            groups: Vec::new(),
        }
    }

    pub(super) fn group(mut self, title: &'static str, settings: Vec<Setting>) -> Self {
        self.groups.push(Group { title, settings });
        self
    }

    /// Gives each field what the file has, unless something else was sent for it.
    pub(super) fn fill(&mut self, file: &EditedToml, visit: &Visit) {
        for setting in self.settings_mut() {
            setting.saved = setting.kind.shown(file.get(&setting.path), visit.language);
            setting.field.offer(&setting.saved);
            if visit.typed(&setting.field.name).is_none() {
                setting.field.value.clone_from(&setting.saved);
            }
        }
    }

    /// Writes the fields that were changed into the file, and marks those that are wrong.
    pub(super) fn apply(&mut self, file: &mut EditedToml, visit: &Visit) -> Result<()> {
        for setting in self.settings_mut().filter(|setting| setting.is_changed()) {
            let text = setting.field.value.trim();
            if !setting.field.allows(text) {
                let error = Phrase::new("wrong-choice").with("text", text.to_owned());
                setting.field.error = visit.text(&error);
            } else if text.is_empty() {
                file.remove(&setting.path);
            } else {
                match setting.kind.parse(text, visit.language) {
                    Ok(value) => file.set(&setting.path, value)?,
                    Err(error) => setting.field.error = visit.text(&error),
                }
            }
        }
        Ok(())
    }

    /// Says beside each field that differs from the file what the file has now.
    pub(super) fn show_what_is_saved(&mut self, visit: &Visit) {
        for setting in self.settings_mut().filter(|setting| setting.is_changed()) {
            let remark = match setting.saved.as_str() {
                "" => Phrase::new("file-has-nothing"),
                saved => Phrase::new("file-has").with("value", saved.to_owned()),
            };
            setting.field.error = visit.text(&remark);
        }
    }

    /// Returns what a field holds. One that the form does not have is empty.
    pub(super) fn value(&self, name: &str) -> &str {
        let field = self.fields().find(|field| field.name == name);
        field.map_or("", |field| field.value.trim())
    }

    /// Puts an error beside a field, unless it has one already.
    pub(super) fn refuse(&mut self, name: &str, error: &str) {
        for Setting { field, .. } in self.settings_mut() {
            if field.name == name && !field.has_error() {
                field.error = error.into();
            }
        }
    }

    pub(super) fn has_errors(&self) -> bool {
        self.fields().any(Field::has_error)
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &Field> {
        let settings = self.groups.iter().flat_map(|group| &group.settings);
        settings.map(|setting| &setting.field)
    }

    fn settings_mut(&mut self) -> impl Iterator<Item = &mut Setting> {
        self.groups.iter_mut().flat_map(|group| &mut group.settings)
    }
}
