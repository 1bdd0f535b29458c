//! The JSON that earlier versions stored passes through the vendors' own types unchanged.
//!
//! The fixtures were written by released programs. Never regenerate them.

use std::path::Path;

use super::fluvius::state::{MandateState, mandates_from_record, mandates_to_record};
use super::fudura::state::ChannelState;
use super::kenter::state::PointState;
use crate::meter::store::records::{
    FluviusRecord, FuduraRecord, ImportRecord, KenterCoverageRecord, KenterRecord, Record,
};

/// One row of the `progress` table.
struct ProgressRow {
    source: String,
    key: String,
    json: String,
}

fn progress_rows(fixture: &str) -> Vec<ProgressRow> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let path = fixtures.join(fixture).join("flextoe-meters.sqlite");
    let read_only = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
    let db = rusqlite::Connection::open_with_flags(path, read_only).unwrap();

    let sql = "SELECT source, key, state FROM progress ORDER BY source, key";
    let mut statement = db.prepare(sql).unwrap();
    let rows = statement.query_map([], |row| {
        Ok(ProgressRow {
            source: row.get("source")?,
            key: row.get("key")?,
            json: row.get("state")?,
        })
    });
    rows.unwrap().map(Result::unwrap).collect()
}

fn parse<R: serde::de::DeserializeOwned>(row: &ProgressRow) -> R {
    serde_json::from_str(&row.json).unwrap()
}

fn to_json(record: &impl Record) -> String {
    serde_json::to_string(record).unwrap()
}

/// Reads a row as its sync would, and returns the JSON that the sync would write for it.
fn written_back(row: &ProgressRow) -> String {
    match row.source.as_str() {
        "fluvius" if row.key == "mandates" => {
            let mandates = mandates_from_record(parse(row));
            to_json(&mandates_to_record(&mandates))
        }
        "fluvius" => to_json(&MandateState::from(parse::<FluviusRecord>(row)).to_record()),
        "fudura" => to_json(&ChannelState::from(parse::<FuduraRecord>(row)).to_record()),
        "kenter" => to_json(&PointState::from(parse::<KenterRecord>(row)).to_record()),
        "fluvius-portal" => to_json(&parse::<ImportRecord>(row)),
        other => panic!("the fixture has the unknown source {other}"),
    }
}

/// In `meter-progress-2`, every field of version 2 has a value in some row. `meter-progress-3` has
/// the retries that version 3 adds.
#[test]
fn versions_2_and_3_are_written_back_byte_for_byte() {
    for fixture in ["meter-store-2", "meter-progress-2", "meter-progress-3"] {
        let rows = progress_rows(fixture);
        assert!(!rows.is_empty());

        for row in &rows {
            assert_eq!(written_back(row), row.json, "{fixture}: {}", row.key);
        }
    }
}

#[test]
fn version_1_is_written_back_as_version_2() {
    let day = r#"[{"start":"2025-10-25T22:00:00Z","end":"2025-10-26T23:00:00Z"}]"#;
    let periods =
        r#"{"settled":[],"empty_once":[],"empty_twice":[],"resting":[],"resting_since":null}"#;
    let mandate = concat!(
        r#"{"reference":"r-1","status":"Approved","ean":"541449900000000013","energy_type":"","#,
        r#""service":"VH_kwartier_uur","from":"2024-12-31T23:00:00Z","to":null,"expires":null,"#,
        r#""renewal":"","is_hidden":false,"user_left":null}"#,
    );
    let fluvius = concat!(
        r#"{"mandate":MANDATE,"wanted":DAY,"periods":PERIODS,"#,
        r#""inserted_until":"2026-12-21T16:29:07Z"}"#,
    );
    let fudura = concat!(
        r#"{"wanted":DAY,"periods":PERIODS,"checkpoint":"cp-0","#,
        r#""caught_up":"2026-12-21T16:29:07Z"}"#,
    );
    let kenter =
        r#"{"wanted":DAY,"periods":PERIODS,"seen":DAY,"authorised":null,"caught_up":"2026-12-21"}"#;
    let expected = [fluvius, fudura, kenter, kenter, kenter].map(|template| {
        template
            .replace("MANDATE", mandate)
            .replace("DAY", day)
            .replace("PERIODS", periods)
    });

    let rows = progress_rows("format-1/meters");
    let written: Vec<String> = rows.iter().map(written_back).collect();
    assert_eq!(written, expected);
}

#[test]
fn the_analysis_reads_the_same_coverage_as_kenters_sync() {
    for fixture in ["format-1/meters", "meter-store-2", "meter-progress-2"] {
        let rows = progress_rows(fixture);
        for row in rows.iter().filter(|row| row.source == "kenter") {
            let coverage: KenterCoverageRecord = parse(row);
            let rebuilt = KenterRecord {
                seen: coverage.seen,
                authorised: coverage.authorised,
                ..parse(row)
            };
            assert_eq!(to_json(&rebuilt), written_back(row));
        }
    }
}
