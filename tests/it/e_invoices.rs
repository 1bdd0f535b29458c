//! The parties, type codes, months and copies of e-invoices. 100 EUR are due for October.

use crate::hub_files::SUPPLIERS_FILE;
use crate::month_end::*;
use crate::support::*;

const PERIOD: &str = "<cac:InvoicePeriod><cbc:StartDate>2025-10-01</cbc:StartDate>\
                      <cbc:EndDate>2025-10-31</cbc:EndDate></cac:InvoicePeriod>";

fn invoice(number: &str, euros: &str) -> String {
    e_invoice(number, SUPPLIER, FSP, euros)
}

fn without_period(document: &str) -> String {
    edit(document, PERIOD, "")
}

fn with_code(document: &str, code: u32) -> String {
    edit(document, "TypeCode>380", &format!("TypeCode>{code}"))
}

fn with_element(document: &str, element: &str) -> String {
    let total = "<cac:LegalMonetaryTotal>";
    edit(document, total, &format!("{element}{total}"))
}

fn referring_to(document: &str, number: &str) -> String {
    let reference = format!(
        "<cac:BillingReference><cac:InvoiceDocumentReference><cbc:ID>{number}</cbc:ID>\
         </cac:InvoiceDocumentReference></cac:BillingReference>"
    );
    with_element(document, &reference)
}

fn with_total(document: &str, name: &str, euros: &str) -> String {
    let payable = "<cbc:PayableAmount";
    let total = format!("<cbc:{name} currencyID=\"EUR\">{euros}</cbc:{name}>{payable}");
    edit(document, payable, &total)
}

/// Stores the documents as `bills/1.xml`, `bills/2.xml` and so on.
fn desk_with(documents: &[String]) -> Sandbox {
    let sandbox = Sandbox::at_month_end();
    sandbox.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    for (number, document) in (1..).zip(documents) {
        sandbox.put(&format!("bills/{number}.xml"), document);
    }
    sandbox
}

#[track_caller]
fn assert_agrees(documents: &[String]) -> Ran {
    let checked = desk_with(documents).run("settle in --against bills", 0);
    assert_eq!(checked.columns("invoiced_eur"), ["100.00"]);
    checked
}

#[track_caller]
fn assert_refused(documents: &[String]) -> Ran {
    desk_with(documents).run("settle in --against bills", 2)
}

#[test]
fn the_legal_party_comes_before_the_address() {
    let address = format!("<cbc:EndpointID schemeID=\"0208\">{FSP}</cbc:EndpointID>");
    let parents_address = edit(&address, FSP, OTHER_FSP);
    let legal = |number: &str| {
        format!(
            "<cac:PartyLegalEntity><cbc:CompanyID>{number}</cbc:CompanyID></cac:PartyLegalEntity>"
        )
    };
    let taxed = |number: &str| {
        format!(
            "<cac:PartyTaxScheme><cbc:CompanyID>BE{number}</cbc:CompanyID></cac:PartyTaxScheme>"
        )
    };
    let identified = format!(
        "<cac:PartyIdentification><cbc:ID schemeID=\"9925\">BE{FSP}</cbc:ID></cac:PartyIdentification>"
    );

    for identifiers in [taxed(OTHER_FSP) + &legal(FSP), taxed(FSP), identified] {
        let buyer = format!("{parents_address}{identifiers}");
        assert_agrees(&[edit(&invoice("F1", "100.00"), &address, &buyer)]);
    }
}

#[test]
fn a_corrected_invoice_stands_in_place_of_its_original() {
    let original = invoice("F1", "120.00");
    let corrected = |number, euros| with_code(&without_period(&invoice(number, euros)), 384);

    let first = referring_to(&corrected("F2", "110.00"), "F1");
    let second = referring_to(&corrected("F3", "100.00"), "F2");
    assert_agrees(&[second, original.clone(), first.clone()])
        .says("left out invoice `F1`")
        .says("left out invoice `F2`");

    let rival = referring_to(&corrected("F3", "100.00"), "F1");
    assert_refused(&[original.clone(), first, rival]).says("neither refers to the other");

    let unreferenced = with_code(&invoice("F2", "100.00"), 384);
    assert_refused(&[original, unreferenced]).says("bills/2.xml");
}

#[test]
fn a_prepayment_counts_until_it_is_deducted() {
    let prepayment = with_code(&invoice("A1", "40.00"), 386);
    let prepayment = with_total(&prepayment, "TaxInclusiveAmount", "48.40");

    assert_agrees(&[prepayment.clone(), invoice("F1", "60.00")]);

    let whole = with_total(&invoice("F1", "100.00"), "PrepaidAmount", "48.40");
    assert_agrees(&[prepayment, whole]).says("left out invoice `A1`");
}

#[test]
fn other_type_codes_and_receipts() {
    let due = invoice("F1", "100.00");
    let pro_forma = with_code(&without_period(&invoice("P1", "100.00")), 325);
    let receipt = "<ApplicationResponse \
                   xmlns=\"urn:oasis:names:specification:ubl:schema:xsd:ApplicationResponse-2\"/>";
    assert_agrees(&[due.clone(), pro_forma, receipt.into()])
        .says("bills/2.xml: passed over")
        .says("bills/3.xml: passed over");

    assert_agrees(&[
        invoice("F1", "70.00"),
        with_code(&invoice("D1", "30.00"), 383),
    ]);
    assert_agrees(&[with_code(&due, 393)]).says("[invoice-type-unknown]");
    assert_refused(&[with_code(&due, 381)]).says("bills/1.xml");
}

#[test]
fn the_month_is_that_of_the_invoice_referred_to_and_then_of_the_delivery() {
    let delivered_on = |document: &str, date: &str| {
        let date = format!("<cbc:ActualDeliveryDate>{date}</cbc:ActualDeliveryDate>");
        with_element(document, &format!("<cac:Delivery>{date}</cac:Delivery>"))
    };

    let first = delivered_on(&without_period(&invoice("F1", "120.00")), "2025-10-31");
    let negative = delivered_on(&without_period(&invoice("F2", "-20.00")), "2025-12-01");
    assert_agrees(&[first, referring_to(&negative, "F1")]);

    assert_agrees(&[delivered_on(&invoice("F1", "100.00"), "2025-11-03")]);
}

#[test]
fn a_number_is_unique_per_year_and_self_billed_documents_count_apart() {
    let this_year = invoice("1", "60.00");
    let other = invoice("1", "40.00");

    assert_refused(&[this_year.clone(), other.clone()]).says("bills/2.xml");
    assert_agrees(&[this_year.clone(), edit(&other, "2026-01-08", "2025-12-30")]);
    assert_agrees(&[this_year, with_code(&other, 389)]);
}

#[test]
fn an_invoice_without_a_month_stops_nothing_else() {
    let sandbox = desk_with(&[
        without_period(&invoice("F/1", "100.00")),
        e_invoice("F/2", SUPPLIER, OTHER_FSP, "200.00"),
    ]);
    let volumes = [(CSM, 1), (WITH_OTHER_FSP, 2)];
    sandbox.publish(SUPPLIERS_FILE, OCTOBER, 1, &volumes);

    sandbox
        .run("run in --invoices bills", 1)
        .says("[invoice-unplaced]")
        .says(&format!("from {SUPPLIER} to {FSP}"))
        .says("100.00 EUR")
        .says("\"F/1\" = \"");
    assert!(
        sandbox
            .accounts("fsp invoiced_eur")
            .contains(&format!("{OTHER_FSP} 200.00"))
    );

    sandbox.put_settings("[invoices.months]\n\"F/1\" = \"2025-10\"");
    sandbox.run("run in --invoices bills", 0).says(QUIET);
}

#[test]
fn a_placement_outranks_the_document_and_must_fit_only_one() {
    let for_november = edit(
        &invoice("7", "100.00"),
        PERIOD,
        &PERIOD.replace("-10-31", "-11-30").replace("-10-", "-11-"),
    );
    let of_other_seller = e_invoice("7", OTHER_SUPPLIER, OTHER_FSP, "5.00");
    let sandbox = desk_with(&[for_november, of_other_seller]);

    sandbox.put_settings("invoices.months.7 = '2025-10'");
    sandbox
        .run("settle in --against bills", 2)
        .says(&format!("{SUPPLIER}/7"));

    sandbox.put_settings(&format!(
        "[invoices.months]\n'{SUPPLIER}/7' = '2025-10'\n8 = '2025-10'"
    ));
    let checked = sandbox.run("settle in --against bills", 0);
    assert_eq!(
        checked.says("[placement-unused]").columns("invoiced_eur"),
        ["100.00"]
    );
}
