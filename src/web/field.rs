//! One field of a form, as `field` in `controls.html` shows it.

use serde::Serialize;

use super::visit::Visit;

/// A text that does not apply to the field is empty.
#[derive(Default, Serialize)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) label: String,
    pub(super) hint: String,
    pub(super) value: String,
    pub(super) error: String,
    control: Control,
    /// What a list offers, or what a text field suggests.
    choices: Vec<Choice>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Control {
    #[default]
    Text,
    Date,
    List,
}

#[derive(Clone, Serialize)]
pub(super) struct Choice {
    pub(super) value: String,
    label: String,
}

impl Choice {
    pub(super) fn new(value: impl ToString, label: impl ToString) -> Self {
        Self {
            value: value.to_string(),
            label: label.to_string(),
        }
    }
}

impl Field {
    /// Makes a field for text, which holds what was sent under its name.
    pub(super) fn new(visit: &Visit, name: &str, label: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            value: visit.typed(name).unwrap_or_default().into(),
            ..Self::default()
        }
    }

    pub(super) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = hint.into();
        self
    }

    pub(super) fn suggesting(mut self, choices: Vec<Choice>) -> Self {
        self.choices = choices;
        self
    }

    pub(super) fn list(mut self, choices: Vec<Choice>) -> Self {
        self.control = Control::List;
        self.suggesting(choices)
    }

    pub(super) fn date(mut self) -> Self {
        self.control = Control::Date;
        self
    }

    /// Gives the field a value if none was sent.
    pub(super) fn or_value(mut self, visit: &Visit, value: impl Into<String>) -> Self {
        if visit.typed(&self.name).is_none() {
            self.value = value.into();
        }
        self
    }

    /// Lets a list offer a value that the user has written by hand, so that saving keeps it.
    pub(super) fn offer(&mut self, value: &str) {
        if !self.allows(value) {
            self.choices.push(Choice::new(value, value));
        }
    }

    /// Returns false for a value that a list does not offer.
    pub(super) fn allows(&self, value: &str) -> bool {
        let is_offered = self.choices.iter().any(|choice| choice.value == value);
        is_offered || !matches!(self.control, Control::List)
    }

    pub(super) fn has_error(&self) -> bool {
        !self.error.is_empty()
    }
}
