//! The one rule on whether a reading is final, or may still be rewritten.
//!
//! It goes only by what the store keeps of a reading, so it holds for stores of every version.

use super::reading::{Quality, Reading, Source};
use crate::support::text::fold;

/// The status of Fluvius' gas ends in one of these while its conversion factor is provisional. The
/// first is the API's, and the others are the portal's.
const PROVISIONAL_GAS_FACTORS: [&str; 3] = [
    "gas factor p",
    "gas factor voorlopig",
    "gas factor provisional",
];

impl Reading {
    /// Returns whether the reading is final. If not, its source may still rewrite it, and a sync
    /// asks for it again.
    ///
    /// # Example
    /// ```
    /// use flextoe::meter::{Quality, Reading, Source};
    ///
    /// let reading: Reading = serde_json::from_str(
    ///     r#"{"start": "2025-10-01T00:00:00Z", "end": "2025-10-01T00:15:00Z",
    ///         "value": "1.5", "quality": "estimated", "status": "Estimated"}"#,
    /// )
    /// .unwrap();
    ///
    /// assert_eq!(reading.quality, Quality::Estimated);
    /// assert!(!reading.is_final(Source::Kenter));
    /// ```
    pub fn is_final(&self, source: Source) -> bool {
        let is_temporary = match source {
            // Fluvius' estimate for a gap stays, but the factor that made kWh of it may not.
            Source::Fluvius | Source::FluviusPortal => match self.quality {
                Quality::Measured => false,
                Quality::Unvalidated => true,
                _ => self.has_provisional_gas_factor(),
            },
            // Fudura's result of validation is optional, so a reading may never get one.
            Source::Fudura => matches!(self.quality, Quality::Estimated | Quality::Invalid),
            Source::Kenter => match self.quality {
                Quality::Unvalidated | Quality::Estimated | Quality::Invalid => true,
                Quality::Missing => {
                    let words = fold(&self.status);
                    words.contains("estimated") || words.contains("invalid")
                }
                _ => false,
            },
            Source::Table => self.quality == Quality::Unvalidated,
        };
        !is_temporary
    }

    fn has_provisional_gas_factor(&self) -> bool {
        let status = self.status.to_lowercase();
        let mut endings = PROVISIONAL_GAS_FACTORS.iter();
        endings.any(|ending| status.ends_with(ending))
    }
}

#[cfg(test)]
mod tests {
    use chrono::DateTime;

    use super::Quality::{Corrected, Estimated, Invalid, Measured, Missing, Unvalidated};
    use super::Source::{Fluvius, FluviusPortal, Fudura, Kenter};
    use super::*;

    fn reading(quality: Quality, status: &str) -> Reading {
        Reading {
            start: DateTime::UNIX_EPOCH,
            end: DateTime::UNIX_EPOCH,
            value: None,
            quality,
            status: status.into(),
        }
    }

    #[test]
    fn each_vendors_words_say_what_is_final() {
        for (source, quality, status, is_final) in [
            (Fluvius, Unvalidated, "NVAL", false),
            (Fluvius, Estimated, "EST, gas factor P", false),
            (Fluvius, Estimated, "EST, gas factor D", true),
            (Fluvius, Estimated, "EST", true),
            (
                FluviusPortal,
                Estimated,
                "Geschat, gas factor Voorlopig",
                false,
            ),
            (Fudura, Invalid, "invalid", false),
            (Fudura, Unvalidated, "", true),
            (Kenter, Missing, "Measured, Invalid", false),
            (Kenter, Measured, "Measured, ManualAccepted", true),
            (Kenter, Corrected, "Calculated", true),
        ] {
            assert_eq!(
                reading(quality, status).is_final(source),
                is_final,
                "{source} {status}"
            );
        }
    }
}
