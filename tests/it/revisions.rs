//! Which of several files for one month counts.

use crate::support::*;

/// A file with one series of `kw`, created on this day of December.
fn put(sandbox: &Sandbox, id: &str, day: &str, transaction: char, regime: &str, kw: &str) {
    let text = edit(
        &edit(SMALL, "12-15T", &format!("12-{day}T")),
        "7c31",
        &format!("7c3{transaction}"),
    );
    sandbox.put(
        &format!("TOE02-02-0999000129-202510-{id}.xml"),
        edit(&edit(&text, "CSM", regime), "1250.500", kw),
    );
}

fn used(sandbox: &Sandbox, flags: &str, code: i32) -> Vec<String> {
    let mut ids = sandbox
        .run(&format!("convert . {flags}"), code)
        .columns("file_id");
    ids.dedup();
    ids
}

#[test]
fn the_latest_instant_wins_whole() {
    let sandbox = Sandbox::new();
    put(&sandbox, "Z", "15", '1', "Opt-Out", "1");
    // 08:30 UTC is half an hour after 09:00+01:00, though it sorts before it as text.
    sandbox.put(
        SMALL_NAME,
        edit(
            &edit(SMALL, "09:00:00.000+01:00", "08:30:00Z"),
            "7c31",
            "7c32",
        ),
    );
    assert_eq!(used(&sandbox, "", 0), ["A1"]);
    sandbox
        .run("summary .", 0)
        .says("202510-Z.xml: superseded by");
    assert_eq!(used(&sandbox, "--all-revisions", 0), ["Z", "A1"]);
}

#[test]
fn copies_count_once() {
    let sandbox = Sandbox::new();
    sandbox.put("a/export.xml", edit(SMALL, "\n", "\r\n"));
    sandbox.put("b/TOE02-02-0999000129-202510-A1 (1).xml", SMALL);
    sandbox.put(SMALL_NAME, SMALL);
    for flags in ["", "--all-revisions"] {
        assert_eq!(
            sandbox
                .run(&format!("convert . {SMALL_NAME} {flags}"), 0)
                .columns("file_id"),
            ["A1", "A1"]
        );
    }
}

#[test]
fn parts_of_one_transaction_add_up() {
    let sandbox = Sandbox::new();
    put(&sandbox, "P1", "15", '1', "CSM", "100");
    put(&sandbox, "P2", "16", '1', "Opt-Out", "900");
    put(&sandbox, "OLD", "14", '1', "CSM", "5");
    assert_eq!(used(&sandbox, "", 0), ["P1", "P2"]);
    // (100 + 900 + 2 × 800.001) / 4, and the peak is the sum of both parts.
    assert_eq!(
        sandbox
            .run("summary . --by none", 0)
            .columns("up_kwh quarter_hours peak_kw"),
        ["650.00050 2 1600.002"]
    );
    put(&sandbox, "P1", "15", '1', "CSM", "broken");
    assert!(used(&sandbox, "", 1).is_empty());
    assert_eq!(used(&sandbox, "--skip-invalid", 1), ["P2"]);
}

#[test]
fn a_series_may_be_split_over_parts() {
    let sandbox = Sandbox::new();
    let part = |id: &str, hour: &str, text: &str| {
        sandbox.put(
            &SMALL_NAME.replace("A1", id),
            edit(text, "T09:", &format!("T{hour}:")),
        )
    };
    part("P1", "09", SMALL);
    part("P2", "10", &edit(&edit(SMALL, "2409", "1"), "2413", "2"));
    part(
        "P3",
        "15",
        &format!(
            "{}<BRPCounter>0</BRPCounter></AggregatedToEVolumesForSupplier>",
            &SMALL[..SMALL.find("<BRPCounter>").unwrap()]
        ),
    );
    // 2 × (1250.5 + 800.001) / 4
    assert_eq!(
        sandbox
            .run("summary . --by none", 0)
            .says("Joined the parts")
            .columns("up_kwh quarter_hours"),
        ["1025.25050 4"]
    );
    assert_eq!(sandbox.run("convert . --fill-zeros", 0).rows().len(), 2980);

    part("P4", "11", &edit(&edit(SMALL, "2409", "3"), "800.001", "7"));
    assert!(sandbox.run("convert .", 1).says("both give").out.is_empty());
    assert!(used(&sandbox, "--skip-invalid", 1).is_empty());
}

#[test]
fn a_nil_transaction_makes_no_set() {
    let sandbox = Sandbox::new();
    let nil = edit(
        SMALL,
        "6f1c2a9e-3b7d-4c58-9a10-5e2d8b4f7c31",
        "00000000-0000-0000-0000-000000000000",
    );
    sandbox.put(SMALL_NAME, &nil);
    sandbox.put(
        &SMALL_NAME.replace("A1", "A2"),
        edit(&edit(&nil, "T09:", "T10:"), "CSM", "Opt-Out"),
    );
    assert_eq!(used(&sandbox, "", 0), ["A2"]);
}

#[test]
fn a_creation_time_in_the_future_is_said() {
    let sandbox = Sandbox::new();
    sandbox.put(SMALL_NAME, edit(SMALL, "2025-12-15", "2098-12-15"));
    sandbox.run("convert .", 0).says("created-in-future");
}

#[test]
fn a_tie_is_never_guessed() {
    for (transaction, regime) in [('1', "CSM"), ('2', "Opt-Out")] {
        let sandbox = Sandbox::new();
        put(&sandbox, "A", "15", '1', "CSM", "1");
        put(&sandbox, "B", "15", transaction, regime, "2");
        put(&sandbox, "OLD", "14", '3', "CSM", "3");
        assert!(
            sandbox
                .run("convert .", 1)
                .says("same instant")
                .out
                .is_empty()
        );
        assert!(used(&sandbox, "--skip-invalid", 1).is_empty());
        put(&sandbox, "NEW", "16", '4', "CSM", "4");
        assert_eq!(used(&sandbox, "", 0), ["NEW"]);
    }
}

#[test]
fn an_invalid_current_revision_never_falls_back() {
    let sandbox = Sandbox::new();
    put(&sandbox, "OLD", "14", '1', "CSM", "1");
    put(&sandbox, "NEW", "15", '2', "CSM", "broken");
    assert!(used(&sandbox, "--skip-invalid", 1).is_empty());
    put(&sandbox, "NEWEST", "16", '3', "CSM", "3");
    assert_eq!(used(&sandbox, "", 0), ["NEWEST"]);
    // Nothing says when an empty download was created, so it may be the latest.
    sandbox.put(SMALL_NAME, "");
    assert!(used(&sandbox, "--skip-invalid", 1).is_empty());
    assert!(used(&sandbox, "--month 2025-09", 0).is_empty());
    assert!(flextoe::Dataset::load([sandbox.path("")], &Default::default()).is_err());
}
