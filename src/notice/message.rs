//! A notice's typed data, and the macro that makes it from the table of kinds.

use super::wording::{self, Value};
use super::{Language, Message, NoticeSeverity};

/// One row of the table.
pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) severity: NoticeSeverity,
    pub(super) says: &'static str,
    pub(super) why: &'static str,
    pub(super) fix: &'static str,
}

macro_rules! kinds {
    ($(
        $variant:ident { $($field:ident: $type:ty),* } = $name:literal, $severity:ident,
        says: $says:literal, why: $why:literal, fix: $fix:literal;
    )+) => {
        #[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub(crate) enum Message {
            /// A validation rule is broken. The rule is the kind.
            #[serde(rename = "finding")]
            Finding { rule: Rule, problem: String, found: Detail, expected: Detail },
            $(#[serde(rename = $name)] $variant { $($field: $type),* },)+
        }

        pub(super) const KINDS: &[Kind] = &[
            $(Kind { name: $name, severity: NoticeSeverity::$severity, says: $says, why: $why, fix: $fix },)+
        ];

        impl Message {
            pub(super) fn name(&self) -> &'static str {
                match self {
                    Self::Finding { rule, .. } => rule.name(),
                    $(Self::$variant { .. } => $name,)+
                }
            }

            pub(super) fn values(&self) -> Vec<(&'static str, &dyn Value)> {
                match self {
                    Self::Finding { problem, found, expected, .. } => {
                        vec![("problem", problem), ("found", found), ("expected", expected)]
                    }
                    $(Self::$variant { $($field),* } => vec![$((stringify!($field), $field)),*],)+
                }
            }
        }
    };
}
pub(super) use kinds;

impl Message {
    pub(super) fn kind(&self) -> Kind {
        if let Self::Finding { rule, .. } = self {
            let says = "{problem}: found {found}, expected {expected}";
            return Kind {
                name: rule.name(),
                severity: NoticeSeverity::Warning,
                says,
                why: rule.why(),
                fix: rule.fix(),
            };
        }
        let kinds = super::kinds::KINDS;
        Kind {
            ..kinds[kinds
                .iter()
                .position(|kind| kind.name == self.name())
                .unwrap_or_default()]
        }
    }
}

impl Value for Message {
    fn text(&self, language: Language) -> String {
        let template = language
            .translation(self.name())
            .unwrap_or(self.kind().says);
        wording::fill(template, &self.values(), language)
    }

    fn identity(&self) -> String {
        wording::identity(&self.values())
    }
}
