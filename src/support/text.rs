//! Small helpers for names and messages.

use std::borrow::Cow;
use std::fmt::Display;

/// A name without its letter case, spacing and punctuation.
pub(crate) fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a character could move the cursor or reorder a line on a terminal.
pub(crate) fn is_unsafe_to_print(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text that is safe on a terminal, on one line.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe_to_print) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        c if is_unsafe_to_print(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// At most `limit` characters, with an ellipsis where more followed.
pub(crate) fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((cut, _)) => Cow::Owned(format!("{}…", &text[..cut])),
        None => Cow::Borrowed(text),
    }
}

/// A value from outside, fit to stand in a message.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", printable(&shorten(text, 60)))
}

/// "1 file", "2 files".
pub(crate) fn count<N: Display>(number: N, noun: &str) -> String {
    let number = number.to_string();
    let plural = if number == "1" || noun.ends_with("series") {
        ""
    } else {
        "s"
    };
    format!("{number} {noun}{plural}")
}

pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

/// The first few items, and how many more there are.
pub(crate) fn some_of<T: Display>(
    items: impl IntoIterator<Item = T>,
    most: usize,
    separator: &str,
) -> String {
    let mut items = items.into_iter();
    let shown = join(items.by_ref().take(most), separator);
    match items.count() {
        0 => shown,
        more => format!("{shown}{separator}and {more} more"),
    }
}

/// Help for a name that is none of `known`.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness =
        |candidate: &str| strsim::jaro_winkler(&fold(&shorten(name, 60)), &fold(candidate));
    match known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(best) if likeness(best) > 0.85 => format!("did you mean `{best}`?"),
        _ => format!("use one of: {}", known.join(", ")),
    }
}

/// The last part of a path, of any system.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Whether a name fits a pattern with `*` and `?`, in any case.
pub(crate) fn fits_wildcards(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();
    // Which prefixes of the name the pattern so far can stand for.
    let mut fits: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for symbol in pattern.to_lowercase().chars() {
        let step = |length: usize| match symbol {
            '*' => fits[..=length].contains(&true),
            _ => length > 0 && fits[length - 1] && (symbol == '?' || symbol == name[length - 1]),
        };
        fits = (0..=name.len()).map(step).collect();
    }
    fits[name.len()]
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Gives a type serde's traits through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($($type:ty),+) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}
pub(crate) use serde_as_text;

/// An enum whose variants have one spelling each, read in any letter case and punctuation.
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
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The spelling used in files, settings and output.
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
                if let Some(exact) = Self::ALL.iter().find(|value| value.name() == text) {
                    return Ok(*exact);
                }
                let folded = fold(text);
                $(if [$name $(, $alias)*].iter().any(|name| fold(name) == folded) {
                    return Ok(Self::$variant);
                })+
                Err($crate::support::error::Error::input(format!("{} is not {}", quote(text), $what))
                    .help(suggest(text, Self::ALL.iter().map(|value| value.name()))))
            }
        }

        $crate::support::text::serde_as_text!($type);
    };
}
pub(crate) use named_enum;
