//! The macro that turns the table in `kinds.rs` into the enum `Message`.

use super::rule::Rule;
use super::severity::NoticeSeverity;

/// What all notices of one kind have in common.
pub(super) struct KindInfo {
    /// The name that users see, and under which the notice is stored. It never changes.
    pub(super) name: &'static str,
    /// The severity that a new notice of this kind starts with.
    pub(super) severity: NoticeSeverity,
    /// The English template of the message.
    pub(super) says: &'static str,
    /// Why the notice is given.
    pub(super) why: &'static str,
    /// What the user can do about it.
    pub(super) fix: &'static str,
}

impl KindInfo {
    /// Describes the findings of a validation rule, each of which is a kind of notice too.
    pub(super) fn of_rule(rule: Rule) -> Self {
        Self {
            name: rule.name(),
            severity: NoticeSeverity::Warning,
            says: "{problem}: found {found}, expected {expected}",
            why: rule.why(),
            fix: rule.fix(),
        }
    }
}

/// Defines `Message`, with a variant for each entry of the table, and the list `KINDS`.
macro_rules! define_messages {
    ($(
        $variant:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* }
            name: $name:literal,
            severity: $severity:ident,
            says: $says:literal,
            why: $why:literal,
            fix: $fix:literal;
    )+) => {
        /// What a notice says, as data: its kind, and the values that go into its text.
        #[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub(crate) enum Message {
            /// A ToE file breaks a validation rule. The rule is the notice's kind.
            ///
            /// The three texts are English, yet they are hashed as they are. Rewording `problem`
            /// changes the id, and rewording `found` or `expected` makes an acceptance lapse.
            #[serde(rename = "finding")]
            Finding { rule: Rule, problem: String, found: Detail, expected: Detail },
            $(
                #[serde(rename = $name)]
                $variant { $($(#[$attribute])* $field: $type),* },
            )+
        }

        /// Every kind of notice that is not a validation rule.
        pub(super) const KINDS: &[KindInfo] = &[$(
            KindInfo {
                name: $name,
                severity: NoticeSeverity::$severity,
                says: $says,
                why: $why,
                fix: $fix,
            },
        )+];

        impl Message {
            pub(super) fn kind_info(&self) -> KindInfo {
                match self {
                    Self::Finding { rule, .. } => KindInfo::of_rule(*rule),
                    $(Self::$variant { .. } => KindInfo {
                        name: $name,
                        severity: NoticeSeverity::$severity,
                        says: $says,
                        why: $why,
                        fix: $fix,
                    },)+
                }
            }

            /// Returns the values to put into the message's template.
            fn named_values(&self) -> Vec<NamedValue<'_>> {
                match self {
                    Self::Finding { problem, found, expected, .. } => vec![
                        NamedValue { name: "problem", value: problem },
                        NamedValue { name: "found", value: found },
                        NamedValue { name: "expected", value: expected },
                    ],
                    $(Self::$variant { $($field),* } => vec![
                        $(NamedValue { name: stringify!($field), value: $field }),*
                    ],)+
                }
            }

            /// Returns the values to hash, in the order of the table.
            pub(super) fn stable_values(&self) -> Vec<&dyn StableText> {
                match self {
                    Self::Finding { problem, found, expected, .. } => {
                        vec![problem, found, expected]
                    }
                    $(Self::$variant { $($field),* } => vec![$($field),*],)+
                }
            }
        }
    };
}

pub(super) use define_messages;
