//! Takes Brussels' clock changes from the time zone database, and a digest of the source.
//!
//! Linking the whole database would slow every start by a third. The digest tells the monthly job that flextoe has
//! changed, also where its version number has not.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

use chrono::{DateTime, Offset};
use chrono_tz::Europe::Brussels;

const HOUR: i64 = 3600;

fn digest(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| hasher.write(&bytes));
    }
    let mut paths = std::fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| digest(path, hasher))
}

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=src");
    let mut source = DefaultHasher::new();
    digest(Path::new("src"), &mut source)?;
    println!("cargo::rustc-env=SOURCE_DIGEST={:016x}", source.finish());
    let offset = |seconds: i64| {
        DateTime::from_timestamp(seconds, 0).map_or(0, |at| {
            at.with_timezone(&Brussels).offset().fix().local_minus_utc()
        })
    };
    // From 1970 to past 2100. The clocks change on a whole hour.
    let mut changes = vec![(i64::MIN, offset(0))];
    for day in (0..132 * 366)
        .map(|day| day * 24 * HOUR)
        .filter(|&day| offset(day) != offset(day + 24 * HOUR))
    {
        let hours = (1..=24).map(|hour| day + hour * HOUR);
        changes.extend(
            hours
                .filter(|&at| offset(at) != offset(at - HOUR))
                .map(|at| (at, offset(at))),
        );
    }
    let folder = std::env::var_os("OUT_DIR").unwrap_or_default();
    std::fs::write(
        Path::new(&folder).join("brussels.rs"),
        format!("&{changes:?}"),
    )
}
