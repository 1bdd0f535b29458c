//! Whether the results folder can be trusted: acceptances, a lost ledger, and unfinished runs.

use std::fs;

use crate::hub_files::{FSPS_FILE, SUPPLIERS_FILE};
use crate::month_end::*;
use crate::support::*;

/// Returns a desk at which 100 EUR has become 300 EUR.
fn with_open_change() -> Sandbox {
    let desk = Sandbox::at_month_end();
    for (revision, mwh, code) in [(1, 1, 0), (2, 3, 1)] {
        desk.publish(FSPS_FILE, OCTOBER, revision, &[(CSM, mwh)]);
        desk.run("run in", code);
    }
    desk
}

#[test]
fn a_ref_accepts_only_what_was_seen_and_the_ledger_says_by_whom() {
    let mut desk = with_open_change();
    let seen = desk.open("ref").remove(0);
    let note = desk.notices_of("we-assumed", "ref").remove(0);
    desk.publish(FSPS_FILE, OCTOBER, 3, &[(CSM, 90)]);
    desk.run("run in", 1);

    desk.run(&format!("accept {note} {seen} --reason small"), 2)
        .says("8 900.00 EUR");
    assert_eq!(desk.notices_of("we-assumed", "status"), ["open"]);

    desk.set("LOGNAME", "night-shift");
    desk.accept_all();
    assert_eq!(
        desk.notices_of("amount-changed", "accepted_by reason"),
        ["night-shift seen"]
    );

    desk.run(&format!("accept {note} --reason right --by desk-2"), 0);
    assert_eq!(
        desk.notices_of("we-assumed", "accepted_by reason"),
        ["desk-2 right"]
    );
}

#[test]
fn a_lost_ledger_needs_attention_and_keeps_the_side_and_the_open_change() {
    for content in [None, Some(""), Some("{\"flextoe_ledger\":2}\n")] {
        let desk = with_open_change();
        match content {
            Some(content) => desk.put("out/ledger.jsonl", content),
            None => desk.remove("out/ledger.jsonl"),
        }
        let expected = ["amount-changed 200.00", "ledger-lost "];
        assert_eq!(desk.open("kind amount_eur"), expected);

        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 3)]);
        for _night in 0..2 {
            desk.run("run in", 1);
            assert_eq!(desk.open("kind amount_eur"), expected);
        }

        desk.accept_all();
        desk.run("run in", 0).says(QUIET);
        desk.run("history", 0);
        assert_eq!(desk.accounts("file_type we_receive_eur"), ["TOE01 -300.00"]);
    }
}

#[test]
fn a_ledger_that_is_restored_from_a_backup_is_no_longer_lost() {
    let desk = with_open_change();
    desk.accept_all();
    let backup = desk.read("out/ledger.jsonl");
    desk.remove("out/ledger.jsonl");
    desk.run("run in", 1).says("[ledger-lost]");
    assert!(desk.read("out/2025-10/report.html").contains("ledger-lost"));

    desk.put("out/ledger.jsonl", backup);

    desk.run("run in", 0).says(QUIET);
}

#[test]
fn the_loss_of_a_ledger_of_format_1_is_noticed_too() {
    let desk = Sandbox::at_month_end();
    desk.copy_in("tests/fixtures/ledger-1", "out");
    desk.remove("out/ledger.jsonl");

    assert_eq!(desk.open("kind"), ["ledger-lost"]);
}

#[test]
fn a_ledger_that_is_cut_after_any_line_tells_a_change_once() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.run("run in", 0);
    let first_night = desk.read("out/ledger.jsonl").lines().count();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 3)]);
    desk.run("run in", 1);
    let ledger = desk.read("out/ledger.jsonl");
    let lines: Vec<&str> = ledger.split_inclusive('\n').collect();

    for kept in first_night..=lines.len() {
        desk.put("out/ledger.jsonl", lines[..kept].concat());
        desk.run("run in", 1);
        assert_eq!(
            desk.open("kind amount_eur"),
            ["amount-changed 200.00"],
            "{kept} lines"
        );
    }
}

/// With a file size limit of zero, files can be made but not filled, as on a full disk.
#[cfg(unix)]
#[test]
fn a_night_that_could_write_nothing_is_not_taken_for_a_quiet_one() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.run("run in", 0);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 3)]);

    let output = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$0\" run in"])
        .arg(env!("CARGO_BIN_EXE_flextoe"))
        .current_dir(desk.path(""))
        .output()
        .unwrap();

    let error = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{error}");
    assert!(error.contains("cannot write out/ledger.jsonl"), "{error}");
    assert_eq!(desk.open("kind"), ["run-unfinished"]);
    assert_eq!(desk.accounts("status"), ["needs-attention"]);
    assert!(!desk.path("out/index.html").exists());
    desk.run(&format!("accept {} --reason x", desk.open("id")[0]), 2);

    desk.run("run in", 1);
    assert_eq!(desk.open("kind amount_eur"), ["amount-changed 200.00"]);
    assert!(!desk.path("out/index.html.outdated").exists());
}

#[test]
fn a_run_that_cannot_write_how_it_ended_stays_unfinished() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    fs::create_dir_all(desk.path("out/last-run.json")).unwrap();

    desk.run("run in", 2).says("last-run.json");

    assert_eq!(desk.open("kind"), ["run-unfinished"]);
    assert!(desk.read("out/index.html").contains("run-unfinished"));
}

/// Never regenerate this fixture. At 100 EUR/MWh, the hub revised CSM from 1 to 3 MWh, Opt-Out
/// that is not billed from 5 to 1, and another FSP's volume without a contract from 1 to 2. The
/// ledger had been lost before that. All was accepted, and the change of CSM was opened again.
#[test]
fn a_ledger_of_format_2() {
    let desk = Sandbox::new();
    desk.copy_in("tests/fixtures/ledger-2", "");
    let ledger = desk.read("out/ledger.jsonl");

    for _before_and_after_a_run in 0..2 {
        assert_eq!(
            desk.listing("notices", "id kind status amount_eur accepted_by")[..7],
            [
                "nbb2ee7f9e amount-changed accepted -400.00 desk-2",
                "n1597ed4ff amount-changed open 200.00 ",
                "n46d9075d8 invoice-differs accepted -200.00 desk-2",
                "n5ac0a1f22 ledger-lost accepted  desk-2",
                "n14023bc34 files-overdue accepted  desk-2",
                "n18c92ba9d contract-missing accepted  desk-2",
                "n42d362243 volume-changed open  ",
            ]
        );
        assert_eq!(
            desk.accounts("csm_eur opt_out_eur due_eur invoiced_eur status"),
            [
                "300.00 100.00 300.00 100.00 needs-attention",
                "   0.00 unpriced"
            ]
        );

        desk.run("run in --invoices i.csv --today 2025-12-15", 1);
        assert_eq!(desk.read("out/ledger.jsonl"), ledger);
    }
}
