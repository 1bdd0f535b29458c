//! Macros for types that are read and stored as text.

/// Implements serde's traits for a type through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($($type:ty),+) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(deserializer)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}
pub(crate) use serde_as_text;

/// Defines an enum whose variants are each written with one name.
///
/// A name is read in any letter case and punctuation, and so are the aliases that follow it after
/// a `|`. The text after `as` completes the error "`x` is not …". The enum gets `ALL`, `name`,
/// `Display`, `FromStr` and serde's traits.
///
/// ```text
/// named_enum! {
///     pub enum DeliveryDirection as "a delivery direction" {
///         Up = "DeliveryUp" | "Up",
///         Down = "DeliveryDown" | "Down",
///     }
/// }
/// ```
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        $vis:vis enum $type:ident as $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $type {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $type {
            /// Every variant, in the order of the definition.
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// Returns the spelling used in files, settings and output.
            $vis const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::support::error::Error;

            fn from_str(text: &str) -> Result<Self, $crate::support::error::Error> {
                use $crate::support::text::{fold, quote, suggest};

                // The exact spelling is the usual one, and needs no allocation.
                if let Some(exact) = Self::ALL.iter().find(|value| value.name() == text) {
                    return Ok(*exact);
                }

                let folded = fold(text);
                $(if [$name $(, $alias)*].iter().any(|name| fold(name) == folded) {
                    return Ok(Self::$variant);
                })+

                let message = format!("{} is not {}", quote(text), $what);
                let help = suggest(text, Self::ALL.iter().map(|value| value.name()));
                Err($crate::support::error::Error::input(message).help(help))
            }
        }

        $crate::support::macros::serde_as_text!($type);
    };
}
pub(crate) use named_enum;
