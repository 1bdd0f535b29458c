//! An issued document counts once, in whatever form it comes back among the invoices given.

use super::*;
use crate::hub_files::SUPPLIERS_FILE;

/// Returns a desk that has issued 500 EUR to the FSP, and 200 EUR less after a revision.
fn desk_with_two_documents() -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    for (revision, mwh) in [(1, 5), (2, 3)] {
        desk.publish(SUPPLIERS_FILE, OCTOBER, revision, &[(CSM, mwh)]);
        desk.issue("", 0);
    }
    desk
}

#[test]
fn e_invoices_and_rows_that_repeat_a_document_count_once() {
    let desk = desk_with_two_documents();
    let table = |header: &str, rows: &[&str]| {
        let rows = rows.iter().map(|row| format!("2025-10,{FSP},{row}\n"));
        format!("month,fsp,{header}\n{}", rows.collect::<String>())
    };
    let by_number = "[issued-copies]";
    let by_amount = "[issued-copies-assumed]";

    let forms = [
        ("same.xml", desk.read(FIRST), by_number),
        (
            "rewritten.xml",
            e_invoice("TOE-2026-0001", SUPPLIER, FSP, "500.00"),
            by_number,
        ),
        (
            "numbers.csv",
            table(
                "amount_eur,number",
                &["500,TOE-2026-0001", "-200,TOE-2026-0002"],
            ),
            by_number,
        ),
        (
            "booked.csv",
            table(
                "amount_eur,number,ref,for",
                &[
                    "-200,VF2,TOE-2026-0002,TOE-2026-0001",
                    "500,VF1,TOE-2026-0001,",
                ],
            ),
            by_number,
        ),
        (
            "parts.csv",
            table(
                "amount_eur,number",
                &["450,TOE-2026-0001", "50,TOE-2026-0001"],
            ),
            by_number,
        ),
        (
            "amounts.csv",
            table("amount_eur", &["500", "-200"]),
            by_amount,
        ),
        ("sum.csv", table("amount_eur", &["300"]), by_amount),
    ];
    for (name, content, notice) in forms {
        desk.put(name, content);
        desk.run(&format!("run --invoices {name}"), 0)
            .says(notice)
            .says(QUIET);
        assert_eq!(desk.accounts("invoiced_eur"), ["300.00"], "{name}");
        assert!(
            desk.issue(&format!("--invoices {name}"), 0).is_empty(),
            "{name}"
        );
    }
}

#[test]
fn a_row_that_was_there_before_a_document_is_not_its_copy() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 2)]);
    let row = format!("2025-10,{FSP},100\n");
    desk.put("i.csv", format!("month,fsp,amount_eur\n{row}"));
    assert_eq!(
        desk.issue("--invoices i.csv", 0),
        ["TOE-2026-0001 invoice 0999002109 100.00"]
    );

    for rows in [1, 2] {
        desk.put(
            "i.csv",
            format!("month,fsp,amount_eur\n{}", row.repeat(rows)),
        );
        assert!(desk.issue("--invoices i.csv", 0).is_empty());
        assert_eq!(desk.accounts("invoiced_eur"), ["200.00"]);
    }
}

#[test]
fn a_row_that_may_be_a_copy_is_credited_only_once_that_is_accepted() {
    let desk = desk_with_two_documents();
    desk.put(
        "i.csv",
        format!("number,month,fsp,amount_eur\nVF1,2025-10,{FSP},500\n"),
    );

    desk.holds("--invoices i.csv", "may be a document that flextoe issued");
    desk.accept_all();
    assert_eq!(
        desk.run(&format!("{ISSUE} --invoices i.csv"), 0)
            .columns("type net_eur"),
        ["credit-note 500.00"]
    );
}

#[test]
fn a_row_that_resembles_a_document_lowers_no_invoice() {
    let desk = desk_with_two_documents();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 3, &[(CSM, 20)]);
    let table = |row: &str| format!("month,fsp,number,amount_eur\n2025-10,{FSP},{row}\n");

    for row in ["TOE-2026-0001,499", "VF1,500", ",605"] {
        desk.put("i.csv", table(row));
        desk.holds("--invoices i.csv", "may be a document that flextoe issued");
    }
    desk.put("i.csv", table("VF1,100"));
    assert_eq!(
        desk.issue("--invoices i.csv", 0),
        ["TOE-2026-0003 invoice 0999002109 1600.00"]
    );
}

#[test]
fn our_number_on_other_content_is_refused_and_a_counterpartys_is_its_own() {
    let desk = desk_with_two_documents();
    desk.put(
        "other.xml",
        e_invoice("TOE-2026-0001", SUPPLIER, FSP, "501.00"),
    );
    desk.run("run --invoices other.xml", 2)
        .says("which flextoe issued");

    desk.put(
        "theirs.xml",
        e_invoice("TOE-2026-0001", FSP, SUPPLIER, "500.00"),
    );
    desk.run("run --invoices theirs.xml", 1);
    assert_eq!(desk.accounts("invoiced_eur"), ["-200.00"]);
}

#[test]
fn an_e_invoice_may_refer_to_an_issued_document_or_replace_it() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5)]);
    desk.issue("", 0);

    let reference = "<cac:BillingReference><cac:InvoiceDocumentReference><cbc:ID>TOE-2026-0001</cbc:ID>\
                     </cac:InvoiceDocumentReference></cac:BillingReference><cac:AccountingSupplierParty>";
    let later = edit(
        &e_invoice("A-1", SUPPLIER, FSP, "40.00"),
        "InvoicePeriod",
        "Other",
    );
    let later = edit(&later, "<cac:AccountingSupplierParty>", reference);

    for (type_code, invoiced) in [(">380<", "540.00"), (">384<", "40.00")] {
        desk.put("a.xml", edit(&later, ">380<", type_code));
        desk.run("run --invoices a.xml", 1);
        assert_eq!(desk.accounts("invoiced_eur"), [invoiced]);
    }
}
