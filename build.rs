//! Takes Brussels' clock changes from the time zone database. Linking all of it would slow every start by a third.

use std::path::Path;

use chrono::{DateTime, Offset};
use chrono_tz::Europe::Brussels;

const HOUR: i64 = 3600;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let offset = |seconds: i64| {
        DateTime::from_timestamp(seconds, 0)
            .map_or(0, |at| at.with_timezone(&Brussels).offset().fix().local_minus_utc())
    };
    // From 1970 to past 2100. The clocks change on a whole hour.
    let mut changes = vec![(i64::MIN, offset(0))];
    for day in (0..132 * 366).map(|day| day * 24 * HOUR).filter(|&day| offset(day) != offset(day + 24 * HOUR))
    {
        let hours = (1..=24).map(|hour| day + hour * HOUR);
        changes.extend(hours.filter(|&at| offset(at) != offset(at - HOUR)).map(|at| (at, offset(at))));
    }
    let folder = std::env::var_os("OUT_DIR").unwrap_or_default();
    std::fs::write(Path::new(&folder).join("brussels.rs"), format!("&{changes:?}"))
}
