//! Fudura's two totals of a connection's generators, of which only one may count.
//!
//! They are the metering points that are named after the EAN with `GENS` or `GENA` behind it.

use crate::meter::reading::Source;
use crate::meter::store::read::StoredChannel;

const PREFERRED_SUFFIX: &str = "GENS";
const FALLBACK_SUFFIX: &str = "GENA";

pub(super) fn is_generation_total(point: &str, ean: &str) -> bool {
    [PREFERRED_SUFFIX, FALLBACK_SUFFIX]
        .iter()
        .any(|suffix| point.eq_ignore_ascii_case(&format!("{ean}{suffix}")))
}

/// Where a connection has both totals, takes the rank from one. The store is not changed.
///
/// `GENA` counts only if `GENS` has no readings. The channels are sorted by source and connection.
pub(crate) fn choose_generation(channels: &mut [StoredChannel]) {
    for connection in channels.chunk_by_mut(|one, other| one.channel.ean == other.channel.ean) {
        let has_fallback = connection
            .iter()
            .any(|stored| is_ranked_total(stored, FALLBACK_SUFFIX));
        if !has_fallback {
            continue;
        }

        let preferred_has_readings = connection
            .iter()
            .any(|stored| is_ranked_total(stored, PREFERRED_SUFFIX) && stored.span.is_some());
        let unused_suffix = if preferred_has_readings {
            FALLBACK_SUFFIX
        } else {
            PREFERRED_SUFFIX
        };

        for stored in connection {
            if is_ranked_total(stored, unused_suffix) {
                stored.channel.rank = None;
            }
        }
    }
}

fn is_ranked_total(stored: &StoredChannel, suffix: &str) -> bool {
    let channel = &stored.channel;
    channel.source == Source::Fudura
        && channel.rank.is_some()
        && channel.point.to_uppercase().ends_with(suffix)
}
