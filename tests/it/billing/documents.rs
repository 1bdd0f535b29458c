//! What a document says. `.ci/peppol.py` holds its shapes to the published rules.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use flextoe::FileType;

use super::*;
use crate::hub_files::SUPPLIERS_FILE;

const FIRST_PAGE: &str = "out/issued/TOE-2026-0001.html";

/// Returns a desk with 3 MWh up in the first quarter-hour, and these kW down in the second.
fn desk_with_two_directions(down_kw: &str) -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.put(
        "c.toml",
        "index.i.files = ['p.csv']\n[[contract]]\nname = 'Spot'\nfactors.i = 1\n",
    );
    let volumes = [
        series(OCTOBER, "CSM", "Up", &[(1, "12000")]),
        series(OCTOBER, "CSM", "Down", &[(2, down_kw)]),
    ];
    desk.put_view(FileType::Toe02, OCTOBER, &volumes);
    desk
}

fn put_prices(desk: &Sandbox, up: &str, down: &str) {
    let prices = format!("start,price_eur_mwh\n2025-10-01 00:00,{up}\n2025-10-01 00:15,{down}\n");
    desk.put("p.csv", prices);
}

/// Returns each line's quantity, price and amount.
fn lines(desk: &Sandbox, file: &str, line: &str, quantity: &str) -> Vec<String> {
    let [quantities, prices, amounts] = [quantity, "Price/PriceAmount", "LineExtensionAmount"]
        .map(|path| desk.fields(file, &format!("{line}/{path}")));
    let texts =
        (0..amounts.len()).map(|n| format!("{} x {} = {}", quantities[n], prices[n], amounts[n]));
    texts.collect()
}

fn as_read(desk: &Sandbox) -> Vec<String> {
    let ran = desk.run("settle in --against out/issued", 0);
    ran.columns("invoiced_eur invoiced_kwh")
}

#[test]
fn an_invoice_has_its_period_its_payment_and_only_its_own_quarter_hours() {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.put("c.toml", edit(FIXED, "100", "21.1"));
    desk.edit_settings("vat_percent = 21", "vat_percent = 21\ndue_days = 14");
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (WITH_OTHER_FSP, 7)]);
    desk.issue("", 0);

    // 21% of 105.50 is 22.155, and 2 026 000 001 leaves 92 when it is divided by 97.
    let expected = [
        ("IssueDate", "2026-01-20"),
        ("DueDate", "2026-02-03"),
        ("InvoicePeriod/StartDate", "2025-10-01"),
        ("InvoicePeriod/EndDate", "2025-10-31"),
        (
            "AccountingCustomerParty/Party/PartyTaxScheme/CompanyID",
            "BE0999002109",
        ),
        ("PaymentMeans/PaymentID", "+++202/6000/00192+++"),
        ("PaymentMeans/PayeeFinancialAccount/ID", "BE68539007547034"),
        ("TaxTotal/TaxAmount", "22.16"),
        ("LegalMonetaryTotal/PayableAmount", "127.66"),
    ];
    for (path, value) in expected {
        assert_eq!(desk.fields(FIRST, path), [value], "{path}");
    }

    let attached = desk.fields(
        FIRST,
        "AdditionalDocumentReference/Attachment/EmbeddedDocumentBinaryObject",
    );
    let csv = String::from_utf8(BASE64.decode(&attached[0]).unwrap()).unwrap();
    let expected = "\
brp,regime,supply_direction,delivery_direction,contract,start_utc,start_local,power_kw,energy_kwh,signed_mwh,price_eur_mwh,amount_eur
0999001119,CSM,Off-take,DeliveryUp,Fixed,2025-09-30T22:00:00Z,2025-10-01T00:00:00+02:00,20000.000,5000.00000,5.00,21.1,105.50
";
    assert_eq!(csv.replace('\r', ""), expected);
    assert!(!desk.read(FIRST).contains(OTHER_FSP) && !desk.read(FIRST_PAGE).contains(OTHER_FSP));
}

#[test]
fn a_negative_price_goes_into_the_quantity_and_is_read_back() {
    let desk = desk_with_two_directions("4000");
    put_prices(&desk, "-10", "-70");
    desk.issue("", 0);

    assert_eq!(
        lines(&desk, FIRST, "InvoiceLine", "InvoicedQuantity"),
        ["-3.00 x 10.00 = -30.00", "1.00 x 70.00 = 70.00"]
    );
    assert_eq!(as_read(&desk), ["40.00 2000.00000"]);
}

#[test]
fn money_without_net_energy_has_lines_with_energy() {
    let desk = desk_with_two_directions("12000");
    put_prices(&desk, "100", "40");
    desk.issue("", 0);
    assert_eq!(as_read(&desk), ["180.00 0.00000"]);

    put_prices(&desk, "90", "40");
    desk.issue("", 0);
    assert_eq!(
        lines(
            &desk,
            "out/issued/TOE-2026-0002.xml",
            "CreditNoteLine",
            "CreditedQuantity"
        ),
        [
            "-3.00 x 90.00 = -270.00",
            "3.00 x 40.00 = 120.00",
            "3.00 x 100.00 = 300.00",
            "-3.00 x 40.00 = -120.00"
        ]
    );
    assert_eq!(as_read(&desk), ["150.00 0.00000"]);
}

#[test]
fn the_lines_add_up_to_the_statement_and_not_to_their_own_rounding() {
    // The directions come to 30.006 and -10.004, which are 20.00 together, but 20.01 apart.
    let desk = desk_with_two_directions("4000");
    put_prices(&desk, "10.002", "10.004");

    assert_eq!(desk.run(ISSUE, 0).columns("net_eur"), ["20.00"]);
    assert_eq!(
        desk.fields(FIRST, "InvoiceLine/LineExtensionAmount"),
        ["30.00", "-10.00"]
    );
}

#[test]
fn the_page_is_in_the_buyers_language_and_names_stay_text() {
    let name = r#"<script>a & "b"</script> ]]>"#;
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.edit_settings(
        &format!("'Company {FSP}'"),
        &format!("'{name}'\nlanguage = 'nl'"),
    );
    desk.put(
        "c.toml",
        "[[contract]]\nname = \"<b>{line}\\u0001\"\nfixed = 100\n",
    );
    desk.publish(
        SUPPLIERS_FILE,
        OCTOBER,
        1,
        &[(CSM, 15), (WITH_OTHER_FSP, 1)],
    );
    desk.issue("--language fr", 0);

    let buyer = "AccountingCustomerParty/Party/PartyLegalEntity/RegistrationName";
    assert_eq!(desk.fields(FIRST, buyer), [name]);
    assert_eq!(
        desk.fields(FIRST, "InvoiceLine/Item/Name"),
        ["<b>{line} , opwaartse levering"]
    );

    let page = desk.read(FIRST_PAGE);
    assert!(!page.contains("<script") && !page.contains("<b>{line}"));
    for text in [
        "Factuur",
        "&lt;script&gt;",
        "1.815,00",
        "BE68 5390 0754 7034",
        "+++202/6000/00192+++",
    ] {
        assert!(page.contains(text), "{text}");
    }
    assert!(
        desk.read("out/issued/TOE-2026-0002.html")
            .contains("Facture")
    );
}
