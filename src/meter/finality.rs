//! The one rule on whether a reading is final, or may still be rewritten.
//!
//! It goes only by what the store keeps of a reading, so it holds for stores of every version.

use super::reading::{Quality, Reading, Source};
use crate::support::text::fold;

/// The status of Fluvius' gas in kWh ends in this while its conversion factor is provisional.
const PROVISIONAL_GAS_FACTOR: &str = "gas factor p";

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
            Source::Fluvius => {
                let status = self.status.to_lowercase();
                self.quality == Quality::Unvalidated || status.ends_with(PROVISIONAL_GAS_FACTOR)
            }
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
            Source::FluviusPortal | Source::Table => self.quality == Quality::Unvalidated,
        };
        !is_temporary
    }
}
