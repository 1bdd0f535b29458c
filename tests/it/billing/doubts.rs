//! An account in doubt is held back, and the others are billed.

use super::*;
use crate::hub_files::{FSPS_FILE, SUPPLIERS_FILE};

const ONLY_THE_OTHER: [&str; 1] = ["TOE-2026-0001 invoice 0999002208 200.00"];
const THE_FIRST_TOO: [&str; 1] = ["TOE-2026-0002 invoice 0999002109 500.00"];

fn desk_with_two_accounts() -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
    desk
}

#[test]
fn an_unpriced_account_stays_held_when_that_is_accepted() {
    let desk = desk_with_two_accounts();
    desk.put("c.toml", format!("{FIXED}fsp = '{OTHER_FSP}'"));

    assert_eq!(desk.issue("", 1), ONLY_THE_OTHER);
    desk.accept_all();
    desk.holds(
        "",
        "2025-10 bill: 0999002109: not billed, because a contract or a price",
    );
}

#[test]
fn a_difference_holds_its_account_until_it_is_accepted() {
    let books = format!(
        "start,fsp,power_kw\n2025-10-01 00:00,{FSP},24000\n2025-10-01 00:00,{OTHER_FSP},8000\n"
    );
    for (flags, kind) in [("--against b.csv", "books-differ"), ("", "parties-differ")] {
        let desk = desk_with_two_accounts();
        desk.put("b.csv", &books);
        if flags.is_empty() {
            desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 6)]);
        }

        assert_eq!(desk.issue(flags, 1), ONLY_THE_OTHER);
        // Leaving the other side out ends no difference.
        desk.holds("--type TOE02", &format!("while this is open: {kind}"));
        desk.accept_all();
        assert_eq!(desk.issue(flags, 0), THE_FIRST_TOO);
    }
}

#[test]
fn an_invoice_without_a_month_holds_its_pair() {
    let desk = desk_with_two_accounts();
    let dated = e_invoice("A-1", SUPPLIER, FSP, "450.00");
    desk.put("a.xml", edit(&dated, "InvoicePeriod", "Other"));

    assert_eq!(desk.issue("--invoices a.xml", 1), ONLY_THE_OTHER);
    desk.holds("", "while this is open: invoice-unplaced");
    desk.edit_settings("[hub]", "[invoices.months]\nA-1 = '2025-10'\n[hub]");
    assert_eq!(
        desk.issue("--invoices a.xml", 0),
        ["TOE-2026-0002 invoice 0999002109 50.00"]
    );
}

#[test]
fn an_invoice_for_several_accounts_is_never_taken_for_none_or_for_one() {
    let desk = desk_with_two_accounts();
    desk.put("i.csv", "month,amount_eur\n2025-10,650\n");

    desk.holds("--invoices i.csv", "which account it is for");
    desk.accept_all();
    desk.holds("--invoices i.csv", "which account it is for");
    desk.holds(
        &format!("--invoices i.csv --fsp {FSP}"),
        "which account it is for",
    );
}

#[test]
fn a_row_that_is_taken_for_another_files_holds_its_account() {
    let desk = desk_with_two_accounts();
    let rows = format!("TOE01,2025-10,{FSP},500\nTOE02,2025-10,{OTHER_FSP},200\n");
    desk.put("i.csv", format!("file_type,month,fsp,amount_eur\n{rows}"));
    desk.holds("--invoices i.csv", "which account it is for");
}

#[test]
fn an_invoice_that_is_no_longer_given_is_not_issued_again() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    let header = "month,fsp,amount_eur\n";
    desk.put("i.csv", format!("{header}2025-10,{FSP},500\n"));
    desk.run("run --invoices i.csv", 0);

    desk.put("i.csv", header);
    desk.holds("--invoices i.csv", "no longer among");
    desk.put("i.csv", format!("{header}2025-10,{FSP},0\n"));
    assert_eq!(
        desk.issue("--invoices i.csv", 0),
        ["TOE-2026-0001 invoice 0999002109 500.00"]
    );
}

#[test]
fn an_invalid_revision_holds_its_month_and_no_other() {
    let desk = desk_with_two_accounts();
    desk.publish(SUPPLIERS_FILE, "2025-09", 1, &[(CSM, 1)]);
    desk.run("run", 0);

    let path = desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 6)]);
    desk.put(&path, edit(&desk.read(&path), "24000", "many"));
    let ran = desk.run(ISSUE, 1);
    assert_eq!(
        ran.says("its file is invalid").columns("month"),
        ["2025-09"]
    );
    desk.holds("--skip-invalid", "its file is invalid");
}

#[test]
fn a_file_that_is_gone_or_set_aside_never_gives_a_credit_note() {
    for is_set_aside in [false, true] {
        let desk = Sandbox::billing_as(SUPPLIER);
        let ours = desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
        desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 5)]);
        desk.issue("", 0);

        if is_set_aside {
            desk.run(&format!("set-aside {ours} --reason wrong"), 0);
        } else {
            desk.remove(&ours);
        }
        desk.holds("", "gone or set aside");
        desk.accept_all();
        desk.holds("", "gone or set aside");
    }
}

#[test]
fn nor_does_an_earlier_revision_that_counts_again() {
    for was_earlier_one_priced in [false, true] {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 3), (WITH_OTHER_FSP, 4)]);
        if was_earlier_one_priced {
            desk.run("run", 0);
        }
        let later = desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
        desk.issue("", 0);

        desk.remove(&later);
        desk.holds("", "a later file of its month is gone");
        desk.accept_all();
        assert_eq!(
            desk.issue("", 1),
            ["TOE-2026-0003 invoice 0999002208 200.00"]
        );

        desk.publish(SUPPLIERS_FILE, OCTOBER, 3, &[(CSM, 4), (WITH_OTHER_FSP, 4)]);
        assert_eq!(
            desk.issue("", 0),
            ["TOE-2026-0004 credit-note 0999002109 100.00 TOE-2026-0001"]
        );
    }
}

#[test]
fn a_revision_that_replaces_its_file_is_billed() {
    let desk = Sandbox::billing_as(SUPPLIER);
    let first = desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
    desk.issue("", 0);

    desk.remove(&first);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 5)]);
    assert_eq!(
        desk.issue("", 0),
        ["TOE-2026-0003 credit-note 0999002208 200.00 TOE-2026-0002"]
    );
    desk.run("run", 0).says(QUIET);
}

#[test]
fn opt_out_is_billed_only_where_its_contract_says_so() {
    let csm = format!("{FIXED}regime = 'CSM'\n");
    let opt_out = format!("{csm}[[contract]]\nname = 'Own terms'\nfixed = 10\n");
    let cases = [
        (format!("{opt_out}billed = true"), "530.00"),
        (format!("{opt_out}billed = false"), "500.00"),
        (csm, "500.00"),
    ];

    for (contracts, net) in cases {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (OPT_OUT, 3)]);
        desk.put("c.toml", &opt_out);
        desk.holds(
            "",
            "is the Opt-Out volume under `Own terms` to be invoiced?",
        );

        desk.put("c.toml", &contracts);
        let ran = desk.run(ISSUE, 0);
        assert_eq!(ran.columns("net_eur"), [net]);
        assert_eq!(
            ran.err.contains("[volume-not-billed]"),
            !contracts.contains("billed")
        );
    }
}

#[test]
fn the_question_is_put_only_to_a_party_that_may_be_owed() {
    let desk = Sandbox::billing_as(FSP);
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1), (OPT_OUT, 3)]);
    assert!(desk.issue("", 0).is_empty());

    desk.put(
        "c.toml",
        format!("[[contract]]\nregime = 'CSM'\nfixed = -50\n{FIXED}"),
    );
    desk.holds("", "[billed-unstated]");
}

#[test]
fn a_change_of_what_is_not_billed_is_not_accepted_by_a_document() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.put(
        "c.toml",
        format!("{FIXED}regime = 'CSM'\n[[contract]]\nfixed = 10\nbilled = false"),
    );
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (OPT_OUT, 3)]);
    desk.issue("", 0);

    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 6), (OPT_OUT, 4)]);
    assert_eq!(
        desk.issue("", 1),
        ["TOE-2026-0002 invoice 0999002109 100.00"]
    );
    assert_eq!(desk.open("kind amount_eur"), ["amount-changed 10.00"]);
}

#[test]
fn an_invoice_that_may_include_volume_without_a_contract_is_not_credited() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.put("c.toml", format!("{FIXED}regime = 'CSM'\n"));
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (OPT_OUT, 3)]);
    desk.put("a.xml", e_invoice("A-1", SUPPLIER, FSP, "800.00"));
    desk.holds(
        "--invoices a.xml",
        "may include volume that has no contract",
    );
}

#[test]
fn a_row_that_may_be_either_partys_holds_an_amount_that_has_changed_sides() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.issue("", 0);

    // This is the FSP's invoice for what it is now owed, or our own credit note.
    desk.put("c.toml", edit(FIXED, "100", "-20"));
    desk.put(
        "i.csv",
        format!("month,fsp,amount_eur\n2025-10,{FSP},-100\n"),
    );
    desk.holds("--invoices i.csv", "unclear whose the invoices");

    desk.put("theirs.xml", e_invoice("7", FSP, SUPPLIER, "100.00"));
    assert_eq!(
        desk.issue("--invoices theirs.xml", 0),
        ["TOE-2026-0002 credit-note 0999002109 500.00 TOE-2026-0001"]
    );
}

#[test]
fn invoices_that_look_mistaken_hold_their_account() {
    let row = |number: &str, fsp: &str, euros: &str| {
        format!("number,month,fsp,amount_eur\n{number},2025-10,{fsp},{euros}\n")
    };
    let cases = [
        (row("A-1", FSP, "500"), "an invoice with the same number"),
        (row("A-2", OTHER_FSP, "500"), "never had any volume"),
    ];
    for (table, reason) in cases {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
        desk.put("bills/a.xml", e_invoice("A-1", SUPPLIER, FSP, "500.00"));
        desk.put("bills/i.csv", table);
        desk.holds("--invoices bills", reason);
    }
}

#[test]
fn a_row_with_the_wrong_sign_is_neither_invoiced_again_nor_credited() {
    for kind in [SUPPLIERS_FILE, FSPS_FILE] {
        let desk = Sandbox::billing_as(kind.receiver);
        desk.publish(kind, OCTOBER, 1, &[(CSM, 5)]);
        desk.put(
            "i.csv",
            format!("month,supplier,fsp,amount_eur\n2025-10,{SUPPLIER},{FSP},-500\n"),
        );
        desk.holds("--invoices i.csv", "positive if the FSP pays");
    }
}

#[test]
fn one_of_two_invoices_that_is_moved_away_is_not_issued_again() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.put("bills/a.xml", e_invoice("A-1", SUPPLIER, FSP, "300.00"));
    desk.put("bills/b.xml", e_invoice("A-2", SUPPLIER, FSP, "200.00"));
    desk.run("run --invoices bills", 0);
    desk.holds("--invoices bills/b.xml", "no longer among");

    // An invoice that is credited is still there.
    desk.put(
        "bills/c.csv",
        format!("month,fsp,amount_eur\n2025-10,{FSP},-50\n"),
    );
    assert_eq!(
        desk.issue("--invoices bills", 0),
        ["TOE-2026-0001 invoice 0999002109 50.00"]
    );
}

#[test]
fn a_revision_that_was_never_billed_holds_nothing_once_it_is_set_aside() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.issue("", 0);

    let wrong = desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 90)]);
    desk.run("run", 1);
    desk.run(&format!("set-aside {wrong} --reason wrong"), 0);
    desk.put("c.toml", edit(FIXED, "100", "90"));
    assert_eq!(
        desk.issue("", 0),
        ["TOE-2026-0002 credit-note 0999002109 50.00 TOE-2026-0001"]
    );
}

#[test]
fn a_filter_that_hides_the_buyers_file_is_told() {
    let desk = desk_with_two_accounts();
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 6)]);
    desk.run(&format!("{PREVIEW} --type TOE02"), 0)
        .says("not compared with TOE01 of 0999002109");
}
