//! Who issues what: all that is due, less what was invoiced.

use super::*;
use crate::hub_files::{FSPS_FILE, Kind, SUPPLIERS_FILE};

#[test]
fn an_invoice_a_credit_note_and_nothing_twice() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(WITH_OTHER_FSP, 1), (CSM, 5)]);

    let expected = "\
number,type,month,seller,buyer,net_eur,vat_eur,total_eur,corrects,path
TOE-2026-0001,invoice,2025-10,0999000129,0999002109,500.00,105.00,605.00,,
TOE-2026-0002,invoice,2025-10,0999000129,0999002208,100.00,21.00,121.00,,
";
    assert_eq!(desk.run(PREVIEW, 0).out.replace('\r', ""), expected);
    assert!(!desk.path("out/issued").exists());

    let paths = desk.run(ISSUE, 0).columns("path");
    assert_eq!(paths[0].replace('\\', "/"), FIRST);
    assert_eq!(
        desk.accounts("invoiced_eur status"),
        ["500.00 settled", "100.00 settled"]
    );
    assert!(desk.issue("", 0).is_empty());

    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(WITH_OTHER_FSP, 1), (CSM, 3)]);
    desk.run("run", 1);
    assert_eq!(
        desk.open("kind amount_eur"),
        ["invoice-differs 200.00", "amount-changed -200.00"]
    );
    desk.run(PREVIEW, 0);
    assert_eq!(
        desk.issue("", 0),
        ["TOE-2026-0003 credit-note 0999002109 200.00 TOE-2026-0001"]
    );

    // The results are renewed at once, and the next run has nothing to add.
    assert!(desk.open("kind").is_empty());
    assert!(desk.list("out/2025-10/disputes").is_empty());
    assert_eq!(
        desk.notices_of("amount-changed", "reason"),
        ["TOE-2026-0003"]
    );
    desk.run("run", 0).says("Unchanged").says(QUIET);
    std::fs::remove_dir_all(desk.path("out/.cache")).unwrap();
    desk.remove("out/last-run.json");
    desk.run("run", 0).says("Unchanged").says(QUIET);
    assert_eq!(
        desk.accounts("invoiced_eur status"),
        ["300.00 settled", "100.00 settled"]
    );
}

#[test]
fn the_seller_is_the_party_that_is_owed() {
    for (price, supplier_issues, fsp_issues) in [("100", 1, 0), ("-100", 0, 1)] {
        for (kind, count) in [(SUPPLIERS_FILE, supplier_issues), (FSPS_FILE, fsp_issues)] {
            let desk = Sandbox::billing_as(kind.receiver);
            desk.put("c.toml", edit(FIXED, "100", price));
            desk.publish(kind, OCTOBER, 1, &[(CSM, 2)]);

            let expected = vec![format!("invoice {} 200.00", kind.receiver); count];
            assert_eq!(desk.run(ISSUE, 0).columns("type seller net_eur"), expected);
        }
    }
}

#[test]
fn a_credit_note_corrects_the_latest_invoices_at_their_rate() {
    let desk = Sandbox::billing_as(SUPPLIER);
    for (revision, mwh) in [(1, 5), (2, 7), (3, 6)] {
        desk.publish(SUPPLIERS_FILE, OCTOBER, revision, &[(CSM, mwh)]);
        desk.issue("", 0);
    }
    assert_eq!(
        desk.fields(
            "out/issued/TOE-2026-0003.xml",
            "BillingReference/InvoiceDocumentReference/ID"
        ),
        ["TOE-2026-0002"]
    );

    desk.edit_settings("vat_percent = 21", "vat_percent = 6");
    desk.publish(SUPPLIERS_FILE, OCTOBER, 4, &[(CSM, 4)]);
    assert_eq!(
        desk.run(ISSUE, 0).columns("net_eur vat_eur corrects"),
        ["200.00 42.00 TOE-2026-0001, TOE-2026-0002"]
    );

    // One credit note cannot give back two rates.
    desk.publish(SUPPLIERS_FILE, OCTOBER, 5, &[(CSM, 5)]);
    assert_eq!(desk.run(ISSUE, 0).columns("vat_eur"), ["6.00"]);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 6, &[(CSM, 1)]);
    desk.holds("", "do not share one rate");
}

#[test]
fn an_amount_that_changes_sides_is_credited_to_zero_and_no_further() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.issue("", 0);

    desk.put("c.toml", edit(FIXED, "100", "-20"));
    assert_eq!(
        desk.issue("", 0),
        ["TOE-2026-0002 credit-note 0999002109 500.00 TOE-2026-0001"]
    );
    assert!(desk.issue("", 0).is_empty());
    desk.run("run", 0).says(QUIET);
    assert_eq!(
        desk.accounts("invoiced_eur to_invoice_eur"),
        ["0.00 -100.00"]
    );
}

#[test]
fn the_party_that_is_now_owed_leaves_the_old_invoice_for_the_other_to_credit() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.put("bills/theirs.xml", e_invoice("7", FSP, SUPPLIER, "80.00"));

    assert_eq!(
        desk.issue("--invoices bills", 1),
        ["TOE-2026-0001 invoice 0999002109 500.00"]
    );
    assert_eq!(desk.open("kind amount_eur"), ["invoice-differs -80.00"]);
    assert!(desk.issue("--invoices bills", 1).is_empty());
}

#[test]
fn invoices_given_are_deducted_or_credited() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
    desk.put("bills/a.xml", e_invoice("A-1", SUPPLIER, FSP, "450.00"));
    desk.put(
        "bills/b.xml",
        e_invoice("A-2", SUPPLIER, OTHER_FSP, "230.00"),
    );

    assert_eq!(
        desk.issue("--invoices bills", 0),
        [
            "TOE-2026-0001 invoice 0999002109 50.00",
            "TOE-2026-0002 credit-note 0999002208 30.00 A-2"
        ]
    );
    for flags in ["--invoices bills", ""] {
        desk.run(&format!("run {flags}"), 0).says(QUIET);
        assert!(desk.issue(flags, 0).is_empty());
        assert_eq!(desk.accounts("invoiced_eur"), ["500.00", "200.00"]);
    }
}

#[test]
fn a_credit_note_takes_the_number_from_a_table_or_says_that_it_has_none() {
    for heading in ["Factuurnummer", "N° de facture", "Invoice no.", "Remark"] {
        let desk = Sandbox::billing_as(SUPPLIER);
        desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
        desk.put(
            "i.csv",
            format!("{heading},month,fsp,amount_eur\nVF/17,2025-10,{FSP},520\n"),
        );

        let ran = desk.run(&format!("{ISSUE} --invoices i.csv"), 0);
        if heading == "Remark" {
            assert_eq!(
                ran.says("[credit-without-reference]").columns("corrects"),
                [""]
            );
        } else {
            assert!(
                !ran.says("[credit-for-given]").err.contains("left out"),
                "{heading}"
            );
            assert_eq!(
                ran.columns("net_eur corrects"),
                ["20.00 VF/17"],
                "{heading}"
            );
        }
    }
}

#[test]
fn a_cent_is_no_reason_for_a_document() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.put("a.xml", e_invoice("A-1", SUPPLIER, FSP, "499.99"));
    assert!(desk.issue("--invoices a.xml", 0).is_empty());
}

#[test]
fn a_document_leaves_the_other_accounts_of_its_month_as_they_were() {
    let desk = Sandbox::billing_as(SUPPLIER);
    let mwh = [(CSM, 5), (BY_OTHER_BRP, 1), (WITH_OTHER_FSP, 2)];
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &mwh);

    // A BRP chooses an account, and all of that is billed.
    assert_eq!(
        desk.issue(&format!("--brp {OTHER_BRP}"), 0),
        ["TOE-2026-0001 invoice 0999002109 600.00"]
    );
    for flags in [
        "",
        "--invoices out/issued",
        "--regime CSM",
        &format!("--brp {BRP}"),
    ] {
        desk.run(&format!("run {flags}"), 0);
        assert_eq!(
            desk.accounts("status"),
            ["settled", "to-invoice"],
            "{flags}"
        );
    }
    desk.run(&format!("{ISSUE} --regime CSM"), 2)
        .says("billed whole");

    // A difference with an invoice given does not end in a run that has only our own document.
    desk.put("b.xml", e_invoice("A-2", SUPPLIER, OTHER_FSP, "230.00"));
    desk.run("run --invoices b.xml", 1);
    desk.run("run", 1);
    assert_eq!(desk.open("kind place"), ["invoice-differs 0999002208"]);
}

#[test]
fn first_invoices_for_several_months_must_be_asked_for() {
    let desk = Sandbox::billing_as(SUPPLIER);
    for month in ["2025-08", "2025-09", OCTOBER] {
        desk.publish(SUPPLIERS_FILE, month, 1, &[(CSM, 1)]);
    }
    assert_eq!(
        desk.run(PREVIEW, 0)
            .says("[several-first-months]")
            .rows()
            .len(),
        3
    );
    desk.run(ISSUE, 2).says("2025-08, 2025-09, 2025-10");
    assert!(!desk.path("out/issued").exists());
    desk.run("notices", 0);

    desk.edit_settings("we =", "since = '2025-09'\nwe =");
    let ran = desk.run(ISSUE, 0);
    assert_eq!(
        ran.says("before `since`: 2025-08").columns("month"),
        ["2025-09", OCTOBER]
    );
    assert_eq!(
        desk.run(&format!("{ISSUE} --month 2025-08"), 0)
            .columns("month"),
        ["2025-08"]
    );

    // Corrections are no first invoices, and a desk answers for its own documents in any month.
    for month in ["2025-08", "2025-09"] {
        desk.publish(SUPPLIERS_FILE, month, 2, &[(CSM, 2)]);
    }
    assert_eq!(desk.run(PREVIEW, 0).rows().len(), 2);
    desk.edit_settings("since = '2025-09'\n", "");
    assert_eq!(desk.issue("", 0).len(), 2);
}

#[test]
fn two_companies_of_one_desk_share_the_numbers() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.edit_settings("we = [", &format!("we = ['{OTHER_SUPPLIER}', "));
    let others_file = Kind {
        receiver: OTHER_SUPPLIER,
        ..SUPPLIERS_FILE
    };
    for kind in [SUPPLIERS_FILE, others_file] {
        desk.publish(
            kind,
            OCTOBER,
            1,
            &[(WITH_OTHER_FSP, 1), (WITH_OTHER_SUPPLIER, 2)],
        );
    }

    assert_eq!(
        desk.run(ISSUE, 0).columns("number seller buyer"),
        [
            "TOE-2026-0001 0999000228 0999002109",
            "TOE-2026-0002 0999000129 0999002208"
        ]
    );
}
