//! Invoices as tables and as UBL, against 1 MWh at 100 EUR.

use flextoe::FileType::Toe02;

use crate::support::*;

fn hundred_euros() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(1, "4000")])],
    );
    sandbox.put("c.toml", "[[contract]]\nfixed = 100");
    sandbox
}

fn invoice(euros: &str) -> String {
    edit(include_str!("../../samples/e-invoice.xml"), "278.34", euros).replace("278.34", euros)
}

fn credit_note(euros: &str) -> String {
    let period = invoice(euros)
        .lines()
        .find(|line| line.contains("InvoicePeriod"))
        .unwrap()
        .to_owned();
    let refers = "<cac:BillingReference><cac:InvoiceDocumentReference><cbc:ID>2025-117</cbc:ID></cac:InvoiceDocumentReference></cac:BillingReference>";
    let note = invoice(euros)
        .replace(&period, "@")
        .replace("InvoicedQ", "CreditedQ")
        .replace("Invoice", "CreditNote");
    note.replace("380", "381")
        .replace("2025-117", "C-1")
        .replace('@', refers)
}

#[track_caller]
fn check(files: &[(&str, String)], code: i32) -> Ran {
    let sandbox = hundred_euros();
    files
        .iter()
        .for_each(|(name, content)| sandbox.put(&format!("invoices/{name}"), content));
    sandbox.run("settle in --contracts c.toml --against invoices", code)
}

#[test]
fn tables_with_credit_notes_and_vat() {
    for table in [
        "Maand;Debet;Credit\nokt/25;120;\nokt/25;;20\nTotaal;120;20",
        "Mois;Type de document;Montant\n10/2025;Facture;120\n10/2025;Note de crédit;20",
        "Month,Amount excl. VAT,VAT,Amount incl. VAT\n2025-10,100,21,121",
    ] {
        assert_eq!(
            check(&[("a.csv", table.into())], 0).columns("invoiced_eur"),
            ["100.00"],
            "{table}"
        );
    }
}

#[test]
fn e_invoices_count_once_and_beside_tables() {
    let table = format!("month,supplier,fsp,amount_eur\n2025-10,{SUPPLIER},{FSP},-5");
    let files = [
        ("a.xml", invoice("125.00")),
        ("again.XML", invoice("125.00") + "\n"),
        ("credit.xml", credit_note("20.00")),
        (
            "other.xml",
            invoice("9.00")
                .replace(SUPPLIER, "0999000228")
                .replace(FSP, "0999002208")
                .replace("EUR", "USD"),
        ),
        ("rest.csv", table),
    ];
    assert_eq!(
        check(&files, 0).says("other.xml").columns("invoiced_eur"),
        ["100.00"]
    );
    let swapped = invoice("100.00")
        .replace(SUPPLIER, "@")
        .replace(FSP, SUPPLIER)
        .replace('@', FSP);
    assert_eq!(
        check(&[("a.xml", swapped)], 1).columns("difference_eur"),
        ["-200.00"]
    );
}

#[test]
fn an_e_invoice_without_one_reading_is_refused() {
    let whole = invoice("100.00");
    for files in [
        vec![("bad.xml", credit_note("1.00"))],
        vec![("bad.xml", edit(&whole, "2025-10-01", "2025-09-01"))],
        vec![("bad.xml", whole.replace("EUR", "USD"))],
        vec![("bad.xml", whole[..whole.len() - 20].into())],
        vec![(
            "bad.xml",
            edit(
                &whole,
                "<cbc:ID>1</cbc:ID>",
                &("<a>".repeat(5000) + &"</a>".repeat(5000)),
            ),
        )],
        vec![("a.xml", whole.clone()), ("bad.xml", invoice("101.00"))],
    ] {
        assert_eq!(check(&files, 2).says("bad.xml").out, "");
    }
}

#[test]
fn a_difference_is_split_into_volume_and_price() {
    // 1.1 MWh at 110: 0.1 MWh more at our 100, and 10 more on all of it.
    let in_ubl = edit(&invoice("121.00"), "\"C62\">1<", "\"MWH\">1.1<");
    for file in [
        ("a.xml", in_ubl),
        (
            "a.csv",
            "month,energy_kwh,amount_eur\n2025-10,1100,121".into(),
        ),
    ] {
        assert_eq!(
            check(&[file], 1).columns("volume_difference_eur price_difference_eur"),
            ["10.00 11.00"]
        );
    }
}

#[test]
fn tables_and_e_invoices_with_different_keys_go_together() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples", "");
    let rows = "2025-06;0999002109;CSM;1136,39\n2025-10;0999002208;CSM;700\n2025-10;0999002208;Opt-Out;42,84";
    sandbox.put("i.csv", format!("Month;FSP;Regime;Amount EUR\n{rows}"));
    let settle = "settle market --type TOE02 --supplier 0999000129 --month 2025-06..2025-10 --contracts contracts.toml";
    let invoiced = |filter: &str| {
        let ran = sandbox.run(
            &format!("{settle} --against i.csv --against e-invoice.xml {filter}"),
            1,
        );
        let mut rows = ran.columns("month fsp invoiced_eur");
        rows.retain(|row| !row.ends_with(' '));
        rows
    };
    assert_eq!(
        invoiced(""),
        [
            "2025-06 0999002109 1136.39",
            "2025-10 0999002109 278.34",
            // Another FSP's e-invoice has no regime, and still these two do not net.
            "2025-10 0999002208 700.00",
            "2025-10 0999002208 42.84",
        ]
    );
    assert_eq!(
        invoiced("--regime CSM").last().unwrap(),
        "2025-10 0999002208 700.00"
    );
}
