//! Times as text. Every series of a month repeats the same few thousand, so each is formatted once.

use super::cell::Kind;
use crate::market::calendar::{QUARTER_SECONDS, from_seconds, local_label, utc_label};

/// More than the quarter-hours of a month.
const SLOTS: usize = 4096;

#[derive(Clone)]
struct Slot {
    seconds: i64,
    utc: String,
    local: String,
}

#[derive(Default)]
pub(crate) struct Labels(Vec<Slot>);

impl Labels {
    #[inline]
    pub(crate) fn get(&mut self, seconds: i64, kind: Kind) -> &str {
        if self.0.is_empty() {
            self.0 = vec![
                Slot {
                    seconds: i64::MIN,
                    utc: String::new(),
                    local: String::new()
                };
                SLOTS
            ];
        }
        let slot = &mut self.0[(seconds / QUARTER_SECONDS) as usize % SLOTS];
        if slot.seconds != seconds {
            let instant = from_seconds(seconds);
            *slot = Slot {
                seconds,
                utc: utc_label(instant),
                local: local_label(instant),
            };
        }
        if kind == Kind::Local {
            &slot.local
        } else {
            &slot.utc
        }
    }
}
