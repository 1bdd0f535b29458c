//! Who owes whom: whose desk it is, which file counts, and what changes an account.

use crate::hub_files::{BRPS_FILE, FSPS_FILE, Key, Kind, SUPPLIERS_FILE};
use crate::month_end::*;
use crate::support::*;

const OTHER_BRPS_FILE: Kind = Kind {
    receiver: OTHER_BRP,
    ..BRPS_FILE
};
const OTHER_FSPS_FILE: Kind = Kind {
    receiver: OTHER_FSP,
    ..FSPS_FILE
};
const OTHER_SUPPLIERS_FILE: Kind = Kind {
    receiver: OTHER_SUPPLIER,
    ..SUPPLIERS_FILE
};

#[test]
fn an_account_has_each_regime_what_is_invoiced_and_a_status() {
    let desk = Sandbox::at_month_end();
    let mwh = [
        (CSM, 1),
        (BY_OTHER_BRP, 2),
        (OPT_OUT, 5),
        (WITH_OTHER_FSP, 7),
    ];
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &mwh);
    desk.publish(BRPS_FILE, OCTOBER, 1, &mwh);

    desk.run("run in", 0).says("[we-assumed]");
    assert_eq!(
        desk.accounts("to_invoice_eur status"),
        ["800.00 to-invoice", "700.00 to-invoice"]
    );

    desk.put("bills/1.xml", e_invoice("1", SUPPLIER, FSP, "800.00"));
    desk.put("bills/2.xml", e_invoice("2", SUPPLIER, OTHER_FSP, "650.00"));
    desk.run("run in --invoices bills", 1);
    let expected = "\
month,supplier,fsp,counterparty,file_type,csm_eur,opt_out_eur,due_eur,invoiced_eur,to_invoice_eur,we_receive_eur,status
2025-10,0999000129,0999002109,0999002109,TOE02,300.00,500.00,800.00,800.00,0.00,800.00,settled
2025-10,0999000129,0999002208,0999002208,TOE02,700.00,0.00,700.00,650.00,50.00,700.00,needs-attention
";
    assert_eq!(desk.run("accounts", 1).out.replace('\r', ""), expected);

    // A run without the invoices forgets none of them.
    desk.run("run in", 1);
    assert_eq!(desk.accounts("invoiced_eur"), ["800.00", "650.00"]);

    // A filter chooses accounts, and shows each whole.
    for filter in [
        format!("--fsp {FSP}"),
        format!("--brp {OTHER_BRP}"),
        "--regime Opt-Out".into(),
    ] {
        assert_eq!(
            desk.listing(&format!("accounts {filter}"), "due_eur"),
            ["800.00"]
        );
    }
    desk.run(&format!("accounts --fsp {FSP}"), 0);
    assert!(desk.listing("accounts --type TOE04", "due_eur").is_empty());
}

#[test]
fn a_counterpartys_file_changes_neither_who_we_are_nor_our_amount() {
    let desk = Sandbox::at_month_end();
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.run("run in", 0);

    for revision in [1, 2] {
        let theirs = [(CSM, 2 + revision as i64), (WITH_OTHER_FSP, 9)];
        desk.publish(SUPPLIERS_FILE, OCTOBER, revision, &theirs);
        desk.run("run in", 1);
    }

    assert_eq!(
        desk.open("kind place amount_eur"),
        ["parties-differ 0999000129 300.00"]
    );
    assert_eq!(
        desk.accounts("counterparty file_type we_receive_eur"),
        ["0999000129 TOE01 -100.00"]
    );
    assert_eq!(desk.list("out/2025-10/disputes"), ["0999000129.xlsx"]);
}

#[test]
fn a_month_with_only_a_counterpartys_file_has_no_account_and_says_so() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(&format!("we = ['{SUPPLIER}']"));
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1)]);

    let ran = desk.run("run in", 0);

    assert!(
        ran.err
            .ends_with("Our file is overdue or missing: 2025-10\n"),
        "{}",
        ran.err
    );
    assert!(desk.accounts("due_eur").is_empty());
    assert!(!desk.read("out/index.html").contains(QUIET));
}

#[test]
fn an_edit_of_we_is_told_with_its_euros_and_a_mistyped_one_is_refused() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 3), (WITH_OTHER_FSP, 1)]);
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.run("run in", 1);

    desk.put_settings(&format!("we = 'BE {FSP}'"));
    desk.run("run in", 1);
    assert_eq!(desk.accounts("file_type we_receive_eur"), ["TOE01 -100.00"]);
    assert_eq!(
        desk.notices_of("other-file-counts", "amount_eur"),
        ["-200.00"]
    );

    desk.put_settings("we = ['0999002100']");
    desk.run("run in", 2)
        .says("0999002100 in `we` fails its check digit");
}

#[test]
fn the_shares_of_several_brps_add_up_for_invoices_and_books() {
    let desk = Sandbox::at_month_end();
    let mwh = [(CSM, 1), (BY_OTHER_BRP, 5)];
    desk.publish(BRPS_FILE, OCTOBER, 1, &mwh);
    desk.publish(OTHER_BRPS_FILE, OCTOBER, 1, &mwh);
    desk.put("i.xml", e_invoice("1", SUPPLIER, FSP, "600.00"));
    desk.put(
        "b.csv",
        format!("start,fsp,kW\n2025-10-01 00:00,{FSP},24000"),
    );

    desk.run("run in --invoices i.xml --against b.csv", 0);
    assert_eq!(
        desk.accounts("file_type due_eur we_receive_eur status"),
        ["TOE04 600.00  settled"]
    );
    desk.run("reconcile in --against b.csv", 0)
        .says("[own-files-compared]");

    desk.publish(OTHER_BRPS_FILE, OCTOBER, 2, &[(BY_OTHER_BRP, 7)]);
    desk.run("run in --invoices i.xml --against b.csv", 1);
    let mut open = desk.open("kind amount_eur");
    open.sort();
    assert_eq!(
        open,
        [
            "amount-changed 200.00",
            "books-differ -200.00",
            "invoice-differs -200.00"
        ]
    );

    // The FSP's own file checks the shares, and does not take their place.
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.run("run in", 1);
    assert_eq!(desk.accounts("file_type due_eur"), ["TOE04 800.00"]);
}

#[test]
fn a_supplier_that_is_a_brp_for_others_too_needs_no_filter() {
    let desk = Sandbox::at_month_end();
    let as_brp = |key| Key {
        brp: SUPPLIER,
        ..key
    };
    let own_share = Kind {
        receiver: SUPPLIER,
        ..BRPS_FILE
    };
    let mwh = [
        (as_brp(CSM), 1),
        (BY_OTHER_BRP, 5),
        (as_brp(WITH_OTHER_SUPPLIER), 9),
    ];
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &mwh);
    desk.publish(own_share, OCTOBER, 1, &mwh);
    desk.put("i.csv", format!("month,fsp,amount_eur\n2025-10,{FSP},600"));
    desk.put(
        "b.csv",
        format!("start,fsp,kW\n2025-10-01 00:00,{FSP},24000"),
    );

    desk.run("run in --invoices i.csv --against b.csv", 0)
        .says(QUIET);
    assert_eq!(
        desk.accounts("supplier due_eur status"),
        ["0999000129 600.00 settled"]
    );

    let checked = desk.run("settle in --against i.csv", 0);
    assert_eq!(checked.columns("file_type difference_eur"), ["TOE02 0.00"]);
}

#[test]
fn an_account_between_two_of_our_companies_counts_once_and_gets_no_dispute_sheet() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(&format!("we = ['{SUPPLIER}', '{FSP}']"));
    let ours = [(CSM, 1), (WITH_OTHER_FSP, 2), (WITH_OTHER_SUPPLIER, 4)];
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &ours);
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 3), (WITH_OTHER_SUPPLIER, 4)]);
    let rows = [
        (SUPPLIER, FSP, 100),
        (SUPPLIER, OTHER_FSP, 200),
        (OTHER_SUPPLIER, FSP, 400),
    ];
    let rows = rows.map(|(supplier, fsp, euros)| format!("2025-10,{supplier},{fsp},{euros}\n"));
    desk.put(
        "i.csv",
        format!("month,supplier,fsp,amount_eur\n{}", rows.concat()),
    );

    desk.run("run in --invoices i.csv", 1);

    assert_eq!(desk.open("kind amount_eur"), ["parties-differ -200.00"]);
    assert_eq!(
        desk.accounts("file_type we_receive_eur to_invoice_eur"),
        [
            "TOE02 100.00 0.00",
            "TOE02 200.00 0.00",
            "TOE01 -400.00 0.00"
        ]
    );
    assert!(!desk.path("out/2025-10/disputes").exists());
}

#[test]
fn volume_that_moves_between_regimes_is_two_changes_with_ids_of_their_own() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1), (OPT_OUT, 5)]);
    desk.run("run in", 0);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(CSM, 6)]);
    desk.run("run in", 1);
    assert_eq!(desk.open("amount_eur"), ["500.00", "-500.00"]);

    desk.run(
        &format!("accept {} --reason rebilled", desk.open("id")[1]),
        0,
    );
    desk.run("run in", 1)
        .says("CSM: the amount has changed from 100.00 EUR to 600.00 EUR");
    assert_eq!(desk.open("amount_eur"), ["500.00"]);

    // The sheet is about what is still open.
    let cells = desk.cells("out/2025-10/disputes/0999002109.xlsx");
    assert!(
        cells.contains("CSM") && !cells.contains("Opt-Out"),
        "{cells}"
    );
}

#[test]
fn a_difference_under_one_regime_keeps_its_id_when_that_under_another_ends() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1), (OPT_OUT, 5)]);
    let invoice = |csm: i32, opt_out: i32| {
        let rows = format!("2025-10,{FSP},CSM,{csm}\n2025-10,{FSP},Opt-Out,{opt_out}");
        desk.put("i.csv", format!("month,fsp,regime,amount_eur\n{rows}"));
        desk.run("run in --invoices i.csv", 1);
        desk.open("id amount_eur")
    };

    let both = invoice(500, 100);
    assert!(
        both[0].ends_with(" 400.00") && both[1].ends_with(" -400.00"),
        "{both:?}"
    );
    assert_eq!(invoice(100, 100), both[1..]);
}

#[test]
fn what_is_not_billed_is_not_due_and_an_edit_of_that_is_told() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1), (OPT_OUT, 5)]);
    desk.run("run in", 0);

    let not_billed =
        "[[contract]]\nname = 'Info'\nregime = 'Opt-Out'\nfixed = 100\nbilled = false\n";
    desk.put("c.toml", format!("{not_billed}{FIXED}"));
    desk.put("i.xml", e_invoice("1", SUPPLIER, FSP, "100.00"));
    desk.run("run in --invoices i.xml", 0)
        .says("-500.00 EUR [amount-edited]");
    assert_eq!(
        desk.accounts("opt_out_eur due_eur status"),
        ["500.00 100.00 settled"]
    );
    desk.run("settle in --against i.xml", 0);

    desk.put("i.xml", e_invoice("1", SUPPLIER, FSP, "600.00"));
    desk.run("run in --invoices i.xml", 1);
    assert_eq!(desk.open("kind amount_eur"), ["invoice-differs 500.00"]);
}

#[test]
fn a_missing_price_leaves_only_its_own_account_unpriced() {
    let desk = Sandbox::at_month_end();
    let indexed =
        format!("index.i.files = ['p.csv']\n[[contract]]\nfsp = '{OTHER_FSP}'\nfactors.i = 1\n");
    desk.put("c.toml", indexed + FIXED);
    desk.put("p.csv", "month,price_eur_mwh\n2025-09,50");
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1), (WITH_OTHER_FSP, 1)]);
    desk.run("run in", 1);
    assert_eq!(
        desk.accounts("due_eur status"),
        ["100.00 to-invoice", " unpriced"]
    );
    desk.accept_all();
    desk.run("run in", 0);

    desk.publish(
        SUPPLIERS_FILE,
        OCTOBER,
        2,
        &[(CSM, 50), (WITH_OTHER_FSP, 1)],
    );
    desk.put(
        "i.csv",
        format!("month,fsp,amount_eur\n2025-10,{FSP},5000\n2025-10,{OTHER_FSP},77"),
    );
    desk.run("run in --invoices i.csv", 1);
    assert_eq!(
        desk.open("kind amount_eur"),
        ["amount-changed 4900.00", "invoice-unpriced 77.00"]
    );
    desk.accept_all();

    // What was accepted was one MWh without a price, and not ninety.
    desk.publish(
        SUPPLIERS_FILE,
        OCTOBER,
        3,
        &[(CSM, 50), (WITH_OTHER_FSP, 90)],
    );
    desk.run("run in --invoices i.csv", 1)
        .says("changed by 89 000.000 kWh");
    assert_eq!(desk.open("kind"), ["price-missing"]);
}

#[test]
fn another_partys_volume_needs_no_contract() {
    let desk = Sandbox::at_month_end();
    desk.put("c.toml", format!("{FIXED}supplier = '{SUPPLIER}'"));
    let mwh = [(CSM, 1), (WITH_OTHER_SUPPLIER, 9)];
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &mwh);
    desk.publish(FSPS_FILE, OCTOBER, 1, &mwh);

    desk.run("run in", 0).says(QUIET);

    assert_eq!(desk.accounts("due_eur"), ["100.00"]);
}

#[test]
fn pass_through_volume_is_watched_with_or_without_a_price() {
    for (contracts, code, told) in [
        (FIXED.to_owned(), 1, "200.00 EUR [amount-changed]"),
        (
            format!("{FIXED}regime = 'CSM'"),
            0,
            "changed by 2 000.000 kWh",
        ),
    ] {
        let desk = Sandbox::at_month_end();
        desk.put("c.toml", contracts);
        for (kw, code) in [("4000", 0), ("12000", code)] {
            desk.publish_pass_through(OCTOBER, kw);
            desk.run("run in", code);
        }

        desk.run("run in", code).says(told);
        assert!(desk.accounts("due_eur").is_empty());
    }
}

#[test]
fn renaming_an_index_is_no_change_and_hides_no_correction() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 2)]);
    let night = |index: &str, price: u32, code: i32| {
        let terms =
            format!("index.{index}.files = ['{index}.csv']\n[[contract]]\nfactors.{index} = 1");
        desk.put("c.toml", terms);
        desk.put(
            &format!("{index}.csv"),
            format!("month,price_eur_mwh\n2025-10,{price}"),
        );
        desk.run("run in", code)
    };

    night("spot", 50, 0);
    assert!(!night("epex", 50, 0).err.contains("amount"));
    night("day_ahead", 80, 1).says("a price was corrected");
    assert_eq!(desk.open("amount_eur"), ["60.00"]);
}

#[test]
fn an_e_invoice_from_or_to_us_counts_after_the_hub_has_withdrawn_all_volume() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[]);
    desk.put("bills/1.xml", e_invoice("1", SUPPLIER, FSP, "100.00"));
    desk.put("bills/2.xml", e_invoice("2", OTHER_FSP, SUPPLIER, "30.00"));

    desk.run("run in --invoices bills", 1);

    assert_eq!(
        desk.open("place amount_eur"),
        ["0999002109 100.00", "0999002208 -30.00"]
    );
    assert_eq!(
        desk.accounts("due_eur invoiced_eur"),
        ["0.00 100.00", "0.00 -30.00"]
    );
}

#[test]
fn an_e_invoice_to_us_that_fits_no_account_needs_attention_and_stops_nothing() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.put("bills/1.xml", e_invoice("1", SUPPLIER, FSP, "100.00"));
    let in_dollars = edit(&e_invoice("2", OTHER_FSP, SUPPLIER, "30.00"), "EUR", "USD");
    desk.put("bills/2.xml", in_dollars);

    desk.run("run in --invoices bills", 1).says("USD");
    assert_eq!(desk.open("kind"), ["invoice-unchecked"]);

    desk.accept_all();
    desk.run("run in --invoices bills", 0);
    assert_eq!(desk.accounts("status"), ["settled"]);
}

#[test]
fn one_invoice_for_several_accounts_is_divided_only_if_it_is_right() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1), (WITH_OTHER_FSP, 2)]);

    desk.put("i.csv", "month,amount_eur\n2025-10,300");
    desk.run("run in --invoices i.csv", 0);
    assert_eq!(
        desk.accounts("invoiced_eur status"),
        ["100.00 settled", "200.00 settled"]
    );

    desk.put("i.csv", "month,amount_eur\n2025-10,310");
    desk.run("run in --invoices i.csv", 1);
    assert_eq!(
        desk.accounts("status"),
        ["needs-attention", "needs-attention"]
    );
}

#[test]
fn a_difference_with_a_file_that_is_gone_is_not_replaced_by_a_smaller_one() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    let theirs = desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 9)]);
    desk.publish(BRPS_FILE, OCTOBER, 1, &[(CSM, 2)]);
    desk.run("run in", 1);
    assert_eq!(desk.open("amount_eur"), ["-800.00"]);

    desk.remove(&theirs);
    desk.run("run in", 1);
    assert_eq!(desk.open("amount_eur"), ["-800.00"]);

    desk.accept_all();
    desk.run("run in", 1);
    assert_eq!(desk.open("amount_eur"), ["100.00"]);
}

#[test]
fn a_dispute_sheet_holds_one_counterparty_and_none_is_about_others() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(&format!("we = ['{SUPPLIER}']"));
    let hub = [(CSM, 1), (WITH_OTHER_FSP, 1), (WITH_OTHER_SUPPLIER, 1)];
    desk.publish(FSPS_FILE, OCTOBER, 1, &hub);
    desk.publish(OTHER_FSPS_FILE, OCTOBER, 1, &hub);
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 2), (WITH_OTHER_FSP, 3)]);
    desk.publish(
        OTHER_SUPPLIERS_FILE,
        OCTOBER,
        1,
        &[(WITH_OTHER_SUPPLIER, 7)],
    );

    desk.run("run in", 1);

    assert_eq!(
        desk.list("out/2025-10/disputes"),
        ["0999002109.xlsx", "0999002208.xlsx"]
    );
    assert_eq!(
        desk.notices_of("parties-differ", "amount_eur severity"),
        ["600.00 warning", "200.00 attention", "100.00 attention"]
    );
    let cells = desk.cells("out/2025-10/disputes/0999002109.xlsx");
    assert!(
        !cells.contains(OTHER_FSP) && !cells.contains(OTHER_SUPPLIER),
        "{cells}"
    );
}

#[test]
fn the_pages_start_with_the_accounts_and_keep_names_as_text() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(&format!(
        "[parties]\n{FSP} = '<b>One</b>'\n{SUPPLIER} = '<i>North</i>'"
    ));
    desk.put(
        "c.toml",
        format!("[[contract]]\nfsp = '{OTHER_FSP}'\nfixed = -30\n{FIXED}"),
    );
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 7), (WITH_OTHER_FSP, 1)]);
    desk.put("i.csv", format!("month,fsp,amount_eur\n2025-10,{FSP},200"));
    desk.run("run in --invoices i.csv", 1);

    let index = desk.read("out/index.html");
    for tile in [
        "We receive</dt><dd>700.00 EUR",
        "We pay</dt><dd>30.00 EUR",
        "Still to be invoiced</dt><dd>530.00 EUR<small>500.00 EUR to receive, 30.00 EUR to pay",
        "Needs attention: 2",
    ] {
        assert!(index.contains(tile), "{tile}");
    }

    let report = desk.read("out/2025-10/report.html");
    let blocks: Vec<&str> = report.split("<article").skip(1).collect();
    assert_eq!(blocks.len(), 2);
    assert!(blocks[0].contains("200.00 EUR is invoiced") && !blocks[0].contains(OTHER_FSP));

    for page in [index, report] {
        assert!(
            page.contains("&lt;b&gt;One") && !page.contains("<b>One") && !page.contains("<i>North")
        );
    }
}

#[test]
fn a_dispute_sheet_lists_a_difference_once() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.publish(BRPS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 2)]);

    desk.run("run in", 1);

    let cells = desk.cells("out/2025-10/disputes/0999002109.xlsx");
    assert!(
        cells.contains("TOE01") && !cells.contains("TOE04"),
        "{cells}"
    );
}

#[test]
fn an_accepted_invoice_without_a_contract_hides_no_further_one() {
    let desk = Sandbox::at_month_end();
    desk.put("c.toml", format!("{FIXED}regime = 'CSM'"));
    let without_contract = Key {
        fsp: OTHER_FSP,
        ..OPT_OUT
    };
    desk.publish(
        SUPPLIERS_FILE,
        OCTOBER,
        1,
        &[(CSM, 1), (without_contract, 1)],
    );
    desk.put("bills/1.xml", e_invoice("1", SUPPLIER, FSP, "100.00"));
    desk.put("bills/2.xml", e_invoice("2", SUPPLIER, OTHER_FSP, "10.00"));
    desk.run("run in --invoices bills", 1);
    assert_eq!(desk.accounts("status"), ["settled", "needs-attention"]);
    desk.accept_all();
    desk.run("run in --invoices bills", 0);

    desk.put(
        "bills/3.xml",
        e_invoice("3", SUPPLIER, OTHER_FSP, "9000.00"),
    );
    desk.run("run in --invoices bills", 1);
    desk.run("run in", 1);

    assert_eq!(
        desk.open("kind amount_eur"),
        ["invoice-without-contract 9010.00"]
    );
}

#[test]
fn pass_through_volume_takes_no_invoice_that_does_not_speak_of_it() {
    let desk = Sandbox::at_month_end();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.publish_pass_through(OCTOBER, "28000");
    desk.put("i.csv", "month,amount_eur\n2025-10,100");

    desk.run("run in --invoices i.csv", 0).says(QUIET);

    assert_eq!(desk.accounts("invoiced_eur status"), ["100.00 settled"]);
}

#[test]
fn one_column_of_suppliers_and_fsps_is_refused() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(&format!("we = ['{SUPPLIER}', '{OTHER_FSP}']"));
    let as_fsp = Key {
        fsp: OTHER_FSP,
        ..WITH_OTHER_SUPPLIER
    };
    desk.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    desk.publish(OTHER_FSPS_FILE, OCTOBER, 1, &[(as_fsp, 7)]);
    let rows = format!("2025-10,{FSP},100\n2025-10,{OTHER_SUPPLIER},700");
    desk.put("i.csv", format!("month,counterparty,amount_eur\n{rows}"));

    let ran = desk.run("run in --invoices i.csv", 2);

    ran.says("i.csv: one column has both")
        .says("`supplier` and `fsp`");
}
