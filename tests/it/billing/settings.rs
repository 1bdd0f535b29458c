//! Nothing is issued on settings that are incomplete or mistyped.

use super::*;
use crate::hub_files::SUPPLIERS_FILE;

fn desk_with_two_accounts() -> Sandbox {
    let desk = Sandbox::billing_as(SUPPLIER);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 5), (WITH_OTHER_FSP, 2)]);
    desk
}

#[test]
fn what_is_missing_is_named_at_once() {
    let desk = desk_with_two_accounts();
    desk.put_settings("[hub]\narchive = 'in'");
    desk.run(ISSUE, 2)
        .says("`we` is not set")
        .says("lacks `vat_percent`");

    let seller = edit(&company(SUPPLIER), "iban = 'BE68539007547034'", "");
    let buyer = edit(&company(FSP), "'Brussel'", "' '");
    desk.put_settings(&format!(
        "we = '{SUPPLIER}'\n[hub]\narchive = 'in'\n{seller}\n{buyer}"
    ));
    for command in [PREVIEW, ISSUE] {
        desk.run(command, 2)
            .says("[billing] lacks `vat_percent`")
            .says("[companies.0999000129] lacks `iban`\n")
            .says("[companies.0999002109] lacks `city`\n")
            .says("[companies.0999002208] lacks `name`, `street`, `postcode`, `city`\n");
    }

    assert!(!desk.path("out/issued").exists());
    desk.run("run", 0).says(QUIET);
}

#[test]
fn a_mistyped_setting_is_refused() {
    let seller = format!("name = 'Company {SUPPLIER}'");
    let with = |line: &str| format!("{seller}\n{line}");
    let cases = [
        (
            "BE68539007547034",
            "BE68539007547043".into(),
            "fails its check digits",
        ),
        ("= 21", "= 0.21".into(), "write a percentage"),
        ("= 21", "= -21".into(), "write a percentage"),
        (
            "= 21",
            "= 21\nprefix = '../x'".into(),
            "goes into file names",
        ),
        ("= 21", "= 21\ndue_days = 4000000000".into(), "above 365"),
        (
            "'Kaai 1'",
            "\"Kaai\\u0000\"".into(),
            "control character in `street`",
        ),
        (
            &seller,
            with("vat_number = 'BE0999000128'"),
            "fails its check digits",
        ),
        (
            &seller,
            with("vat_number = 'NL123456789B01'"),
            "Belgian seller",
        ),
        (&seller, with("country = 'NL'"), "Belgian seller"),
    ];

    for (from, to, reason) in cases {
        let desk = desk_with_two_accounts();
        desk.edit_settings(from, &to);
        desk.run(ISSUE, 2).says(reason);
        assert!(!desk.path("out/issued").exists(), "{to}");
    }
}

#[test]
fn settings_are_taken_as_people_write_them() {
    let desk = desk_with_two_accounts();
    desk.edit_settings("= 21", "= 5.5\nprefix = 'E_'");
    desk.edit_settings("'1000'", "1000");
    desk.edit_settings("BE68539007547034", "be68 5390 0754 7034");
    let more = "vat_number = 'nl 1234.56.789.B01'\ncountry = 'nl'\nbuyer_reference = 4711";
    desk.edit_settings(
        &format!("[companies.{FSP}]"),
        &format!("[companies.{FSP}]\n{more}"),
    );

    assert_eq!(
        desk.run(ISSUE, 0).columns("number vat_eur"),
        ["E_2026-0001 27.50", "E_2026-0002 11.00"]
    );
    let expected = [
        ("BuyerReference", "4711"),
        (
            "AccountingCustomerParty/Party/PostalAddress/PostalZone",
            "1000",
        ),
        (
            "AccountingCustomerParty/Party/PostalAddress/Country/IdentificationCode",
            "NL",
        ),
        (
            "AccountingCustomerParty/Party/PartyTaxScheme/CompanyID",
            "NL123456789B01",
        ),
        ("PaymentMeans/PayeeFinancialAccount/ID", "BE68539007547034"),
    ];
    for (path, value) in expected {
        assert_eq!(
            desk.fields("out/issued/E_2026-0001.xml", path),
            [value],
            "{path}"
        );
    }
}

#[test]
fn the_list_of_documents_replaces_neither_a_document_nor_the_ledger() {
    let desk = desk_with_two_accounts();
    desk.run(&format!("{ISSUE} -o list.pdf"), 2);
    assert!(!desk.path("out/issued").exists());

    for target in [FIRST, "out/ledger.jsonl"] {
        desk.run(&format!("{ISSUE} --format csv -o {target}"), 2)
            .says("never overwritten");
    }
    assert_eq!(desk.fields(FIRST, "ID"), ["TOE-2026-0001"]);
    assert_eq!(desk.accounts("status"), ["settled", "settled"]);
}
