//! Each document is issued exactly once, whatever happens to the run or to the folder.

use std::collections::BTreeMap;
use std::fs;
use std::process::{Child, Stdio};

use super::*;
use crate::hub_files::SUPPLIERS_FILE;

const ALL_MONTHS: &str = "--month 2025-08..2025-10";

fn desk_with_three_months() -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    for month in ["2025-08", "2025-09", OCTOBER] {
        desk.publish(SUPPLIERS_FILE, month, 1, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
    }
    desk
}

fn desk_with_one_document() -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.issue("", 0);
    desk
}

fn start_issuing(desk: &Sandbox) -> Child {
    let mut command = desk.command(&format!("{ISSUE} {ALL_MONTHS}"));
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command.spawn().unwrap()
}

fn documents(desk: &Sandbox) -> BTreeMap<String, String> {
    let mut documents = BTreeMap::new();
    for name in desk.list("out/issued") {
        if !name.starts_with(".flextoe-partial-") {
            let content = desk.read(&format!("out/issued/{name}"));
            documents.insert(name, content);
        }
    }
    documents
}

fn recorded_count(desk: &Sandbox) -> usize {
    let ledger = fs::read_to_string(desk.path("out/ledger.jsonl")).unwrap_or_default();
    ledger.matches(r#""entry":"issued""#).count()
}

#[test]
fn numbers_go_by_month_and_buyer_and_start_again_each_year() {
    let desk = desk_with_three_months();
    assert_eq!(
        desk.run(&format!("{ISSUE} --month 2025-08..2025-09"), 0)
            .columns("number month buyer"),
        [
            "TOE-2026-0001 2025-08 0999002109",
            "TOE-2026-0002 2025-08 0999002208",
            "TOE-2026-0003 2025-09 0999002109",
            "TOE-2026-0004 2025-09 0999002208"
        ]
    );

    desk.run("bill --issue --today 2026-01-19", 2)
        .says("before 2026-01-20, the date of TOE-2026-0004");
    desk.run("bill --issue --today 2099-01-20", 2)
        .says("about a year ahead");
    assert_eq!(
        desk.run("bill --issue --today 2027-01-04", 0)
            .columns("number"),
        ["TOE-2027-0001", "TOE-2027-0002"]
    );
}

#[test]
fn a_number_that_we_have_given_elsewhere_is_not_given_again() {
    let forms = [
        (
            "a.xml",
            e_invoice("TOE-2026-0007", SUPPLIER, FSP, "100.00"),
            "TOE-2026-0008",
        ),
        (
            "a.csv",
            format!("number,month,fsp,amount_eur\nTOE-2026-0007,2025-10,{FSP},100"),
            "TOE-2026-0008",
        ),
        (
            "theirs.xml",
            e_invoice("TOE-2026-0007", FSP, SUPPLIER, "0.00"),
            "TOE-2026-0001",
        ),
    ];
    for (name, content, number) in forms {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
        desk.put(name, content);
        assert_eq!(
            desk.run(&format!("{ISSUE} --invoices {name}"), 0)
                .columns("number"),
            [number]
        );
    }
}

#[test]
fn a_kill_at_any_stage_gives_the_same_documents() {
    let undisturbed = desk_with_three_months();
    undisturbed.issue(ALL_MONTHS, 0);
    let expected = documents(&undisturbed);
    assert_eq!(expected.len(), 12);

    // Each document brings five files: two with its content, its entry, its page and its XML.
    let progress = |desk: &Sandbox| desk.list("out/.issued").len() + desk.list("out/issued").len();
    for files in [0, 1, 6, 12, 13, 14, 15, 20, 29, 30] {
        let desk = desk_with_three_months();
        let mut child = start_issuing(&desk);
        while progress(&desk) < files && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();

        // The ledger has all of them or none, and no file is there before it or in part.
        let found = documents(&desk);
        let recorded = recorded_count(&desk);
        assert!(
            recorded == 6 || (recorded == 0 && found.is_empty()),
            "{files}"
        );
        assert!(
            found
                .iter()
                .all(|(name, content)| expected[name] == *content),
            "{files}"
        );

        assert_eq!(desk.issue(ALL_MONTHS, 0).len(), 6 - recorded);
        assert_eq!(documents(&desk), expected, "{files}");
        assert_eq!(desk.list("out/issued").len(), 12);
        assert_eq!(recorded_count(&desk), 6);
    }
}

#[test]
fn runs_at_once_issue_each_document_once() {
    let desk = desk_with_three_months();
    let children = [
        start_issuing(&desk),
        start_issuing(&desk),
        start_issuing(&desk),
    ];
    for mut child in children {
        assert!(child.wait().unwrap().success());
    }

    assert_eq!(recorded_count(&desk), 6);
    assert_eq!(documents(&desk).len(), 12);
    assert_eq!(desk.accounts("status"), ["settled"; 6]);
}

#[test]
fn a_document_that_cannot_be_written_keeps_its_number() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);

    desk.put("out/.issued", "in the way");
    assert!(desk.issue("", 2).is_empty());
    assert_eq!(recorded_count(&desk), 0);

    fs::rename(desk.path("out/.issued"), desk.path("out/issued")).unwrap();
    assert_eq!(
        desk.issue("", 2),
        ["TOE-2026-0001 invoice 0999002109 500.00"]
    );

    desk.remove("out/issued");
    assert!(desk.issue("", 0).is_empty());
    assert_eq!(desk.fields(FIRST, "ID"), ["TOE-2026-0001"]);
}

#[test]
fn a_deleted_document_is_written_again_as_it_was() {
    let desk = desk_with_one_document();
    let issued = documents(&desk);
    desk.edit_settings("Kaai 1", "Another street");
    desk.run("run", 0);

    fs::remove_dir_all(desk.path("out/issued")).unwrap();
    desk.run("run", 0).says("[document-restored]");
    assert_eq!(documents(&desk), issued);
    assert!(!desk.run("run", 0).err.contains("[document-restored]"));

    // What is kept is made again from the documents, so only the loss of both is one.
    fs::remove_dir_all(desk.path("out/.issued")).unwrap();
    desk.run("run", 0);
    desk.remove(FIRST);
    desk.run("run", 0);
    assert_eq!(documents(&desk), issued);

    fs::remove_dir_all(desk.path("out/.issued")).unwrap();
    desk.remove(FIRST);
    desk.holds(
        "",
        "TOE-2026-0001.xml` is not in `issued`, and cannot be written again",
    );
    desk.accept_all();
    assert!(desk.issue("", 0).is_empty());
}

#[test]
fn an_edited_document_is_told_and_left_alone() {
    let desk = desk_with_one_document();
    let edited = edit(&desk.read(FIRST), "500.00", "400.00");
    desk.put(FIRST, &edited);

    desk.run("run", 1).says("[document-changed]");
    assert_eq!(desk.read(FIRST), edited);
    assert_eq!(desk.accounts("invoiced_eur"), ["500.00"]);
}

#[test]
fn a_ledger_that_is_lost_or_too_old_gives_no_number_again() {
    let desk = desk_with_one_document();
    let backup = desk.read("out/ledger.jsonl");
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 6)]);
    desk.issue("", 0);

    desk.put("out/ledger.jsonl", backup);
    desk.holds("", "[document-recovered]");
    desk.remove("out/ledger.jsonl");
    desk.holds("", "[ledger-lost]");
    desk.accept_all();
    assert!(desk.issue("", 0).is_empty());

    desk.publish(SUPPLIERS_FILE, OCTOBER, 3, &[(CSM, 8)]);
    assert_eq!(
        desk.issue("", 0),
        ["TOE-2026-0003 invoice 0999002109 200.00"]
    );
}

#[test]
fn documents_without_any_record_stop_billing_until_they_are_given_as_invoices() {
    let desk = desk_with_one_document();
    let document = desk.read(FIRST);
    fs::remove_dir_all(desk.path("out")).unwrap();
    desk.put(FIRST, &document);
    desk.holds("", "[document-unknown]");

    desk.remove(FIRST);
    desk.put("sent/1.xml", &document);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 4)]);
    assert_eq!(
        desk.issue("--invoices sent", 0),
        ["TOE-2026-0002 credit-note 0999002109 100.00 TOE-2026-0001"]
    );
}

/// The fixture has 500 EUR invoiced, and 200 EUR credited. Never regenerate it.
#[test]
fn documents_of_format_1_are_counted_and_written_again() {
    let stored = |name: &str| fs::read_to_string(project("tests/fixtures/issued-1").join(name));

    for has_ledger in [true, false] {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.copy_in("tests/fixtures/issued-1/out", "out");
        fs::remove_dir_all(desk.path("out/issued")).unwrap();
        if !has_ledger {
            desk.remove("out/ledger.jsonl");
        }
        desk.publish(SUPPLIERS_FILE, OCTOBER, 3, &[(CSM, 1)]);

        assert_eq!(
            desk.issue("", 0),
            ["TOE-2026-0003 credit-note 0999002109 200.00 TOE-2026-0001"]
        );
        for name in [FIRST, "out/issued/TOE-2026-0002.html"] {
            assert_eq!(desk.read(name), stored(name).unwrap());
        }
    }
}
