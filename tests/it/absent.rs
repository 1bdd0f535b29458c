//! What is absent: overdue files, invoices and books without a file, and months never invoiced.

use crate::hub_files::{BRPS_FILE, FSPS_FILE, Kind, SUPPLIERS_FILE};
use crate::month_end::*;
use crate::support::*;

/// Returns a desk at which the FSP owes 100 EUR for each of these months.
fn with_months(months: &[&str]) -> Sandbox {
    let desk = Sandbox::at_month_end();
    for month in months {
        desk.publish(SUPPLIERS_FILE, month, 1, &[(CSM, 1)]);
    }
    desk
}

fn put_invoices(desk: &Sandbox, rows: &[(&str, i32)]) {
    let mut table = String::from("month,fsp,amount_eur\n");
    for (month, euros) in rows {
        table += &format!("{month},{FSP},{euros}\n");
    }
    desk.put("i.csv", table);
}

#[test]
fn a_month_is_overdue_from_the_day_after_its_due_date_even_if_no_input_has_changed() {
    let desk = with_months(&["2025-06"]);
    desk.put_settings("since = '2025-06'");

    desk.run("run in --today 2025-09-30", 0).says(QUIET);
    desk.run("run in --today 2025-10-01", 1);
    assert_eq!(desk.open("month kind"), ["2025-07 files-overdue"]);
    assert!(
        desk.read("out/index.html")
            .contains("July 2025 · files-overdue")
    );
    assert!(!desk.path("out/2025-07").exists());

    desk.accept_all();
    desk.run("run in --today 2025-10-31", 0).says(QUIET);
    desk.run("run in --today 2025-11-01", 1);
    assert_eq!(desk.open("month"), ["2025-08"]);

    // Neither a run for another month nor one that fails closes it.
    desk.run("run in --today 2025-11-01 --month 2025-06", 0)
        .says("still open outside them: 1 notice");
    desk.run("run in --today 2025-11-01 --contracts nowhere.toml", 2);
    assert_eq!(
        desk.notices_of("files-overdue", "month status"),
        ["2025-08 open", "2025-07 accepted"]
    );

    desk.publish(SUPPLIERS_FILE, "2025-08", 1, &[]);
    desk.run("run in --today 2025-11-01", 0).says(QUIET);
}

#[test]
fn a_counterpartys_file_does_not_stand_for_ours() {
    let desk = with_months(&["2025-06"]);
    desk.put_settings("since = '2025-06'");
    desk.publish(FSPS_FILE, "2025-07", 1, &[(CSM, 1)]);

    desk.run("run in --today 2025-10-01", 1);

    assert_eq!(desk.open("month kind"), ["2025-07 files-overdue"]);
    assert!(
        desk.read("out/2025-07/report.html")
            .contains("files-overdue")
    );
    assert!(
        desk.read("out/2025-07/run.json")
            .contains(r#""outcome": "findings""#)
    );
}

#[test]
fn neither_our_toe03_nor_our_share_as_a_brp_hides_a_missing_toe02() {
    let desk = with_months(&["2025-06"]);
    desk.put_settings(&format!("since = '2025-06'\nwe = ['{SUPPLIER}', '{BRP}']"));
    desk.publish(BRPS_FILE, "2025-07", 1, &[(CSM, 1)]);
    desk.publish_pass_through("2025-08", "4000");
    desk.put(
        "b.csv",
        format!("start,fsp,kW\n2025-06-01,{FSP},4000\n2025-08-01,{FSP},8000"),
    );

    desk.run("run in --against b.csv --today 2025-11-01", 1);

    assert_eq!(
        desk.notices_of("files-overdue", "month"),
        ["2025-07", "2025-08"]
    );
    assert_eq!(desk.notices_of("books-without-file", "month"), ["2025-08"]);
    assert!(desk.notices_of("books-differ", "month").is_empty());
    assert_eq!(desk.accounts("month"), ["2025-06"]);
}

#[test]
fn an_invoice_without_a_file_stays_open_until_it_is_compared_with_the_file() {
    let desk = with_months(&["2025-08", "2025-10"]);
    let rows = format!("2025-09,{FSP},CSM,9000\n2025-09,{FSP},Opt-Out,-9000");
    desk.put("i.csv", format!("month,fsp,regime,amount_eur\n{rows}"));
    desk.run("run in --invoices i.csv", 1);
    assert_eq!(desk.open("amount_eur"), ["9000.00", "-9000.00"]);

    desk.publish(SUPPLIERS_FILE, "2025-09", 1, &[(CSM, 1)]);
    desk.run("run in", 1);

    desk.run("run in --invoices i.csv", 1);
    assert_eq!(
        desk.open("kind amount_eur"),
        ["invoice-differs -9000.00", "invoice-differs 8900.00"]
    );
}

#[test]
fn an_account_whose_files_are_deleted_still_learns_what_is_invoiced() {
    let desk = with_months(&["2025-08", "2025-09"]);
    desk.put_settings("since = '2025-09'");
    desk.run("run in --today 2025-12-01", 0);
    desk.remove(&format!("in/{}", SUPPLIERS_FILE.name("2025-08", 1)));
    let night = "run in --invoices i.csv --today 2025-12-01";

    put_invoices(&desk, &[("2025-08", 100), ("2025-09", 100)]);
    desk.run(night, 0);
    assert_eq!(desk.accounts("status"), ["settled", "settled"]);

    put_invoices(&desk, &[("2025-08", 9000), ("2025-09", 100)]);
    desk.run(night, 0)
        .says("9 000.00 EUR [invoice-without-file]");
    assert_eq!(desk.accounts("to_invoice_eur"), ["-8900.00", "0.00"]);
}

#[test]
fn without_since_only_a_fetched_archive_is_known_to_lack_a_month() {
    let desk = with_months(&["2025-06", "2025-08"]);
    desk.run("run in --today 2025-11-15", 0).says(QUIET);

    desk.write_manifest();
    let ran = desk.run("run in --today 2025-11-15", 0);

    assert!(
        ran.err
            .ends_with("Our file is overdue or missing: 2025-07\n"),
        "{}",
        ran.err
    );
    assert_eq!(
        desk.notices_of("files-overdue", "month severity"),
        ["2025-07 warning"]
    );
    let index = desk.read("out/index.html");
    assert!(index.contains("files-overdue") && !index.contains(QUIET));
}

#[test]
fn invoices_and_books_need_attention_only_in_a_gap_or_an_overdue_month() {
    let desk = with_months(&["2025-06", "2025-08"]);
    let invoiced = [
        ("2025-05", 5),
        ("2025-06", 100),
        ("2025-07", 9000),
        ("2025-08", 100),
        ("2025-09", 9),
    ];
    put_invoices(&desk, &invoiced);
    let booked = ["06", "07", "08", "09"].map(|month| format!("2025-{month}-01 00:00,4000\n"));
    desk.put("b.csv", format!("start,kW\n{}", booked.concat()));
    let night = |today: &str| {
        desk.run(
            &format!("run in --invoices i.csv --against b.csv --today {today}"),
            1,
        )
    };

    night("2026-01-01").says("1 000.000 kWh is booked in a month without a file");
    assert_eq!(
        desk.notices_of("invoice-without-file", "month severity amount_eur place"),
        [
            "2025-07 attention 9000.00 0999002109",
            "2025-09 warning 9.00 0999002109",
            "2025-05 warning 5.00 0999002109",
        ]
    );
    assert_eq!(
        desk.notices_of("books-without-file", "month severity"),
        ["2025-07 attention", "2025-09 warning"]
    );
    assert!(
        desk.read("out/index.html")
            .contains("9 000.00 EUR is invoiced")
    );

    desk.put_settings("since = '2025-06'");
    night("2025-12-01");
    assert_eq!(
        desk.notices_of("books-without-file", "severity"),
        ["attention", "attention"]
    );

    // Leaving the tables out closes nothing.
    desk.run("run in --today 2025-12-01", 1);
    assert_eq!(desk.open("amount_eur")[..2], ["9000.00", "9.00"]);
}

#[test]
fn an_invoice_of_a_company_whose_file_is_absent_needs_attention() {
    let desk = with_months(&[OCTOBER]);
    desk.put_settings(&format!("we = ['{SUPPLIER}', '{OTHER_SUPPLIER}']"));
    desk.put("bills/1.xml", e_invoice("1", SUPPLIER, FSP, "100.00"));
    desk.put(
        "bills/2.xml",
        e_invoice("2", OTHER_SUPPLIER, FSP, "9000.00"),
    );

    desk.run("run in --invoices bills", 1);
    assert_eq!(
        desk.open("kind amount_eur"),
        ["invoice-without-file 9000.00"]
    );

    let its_file = Kind {
        receiver: OTHER_SUPPLIER,
        ..SUPPLIERS_FILE
    };
    desk.publish(its_file, OCTOBER, 1, &[(WITH_OTHER_SUPPLIER, 90)]);
    desk.run("run in --invoices bills", 0).says(QUIET);
}

#[test]
fn amounts_that_cannot_be_added_up_are_refused_by_their_cell() {
    let desk = with_months(&[OCTOBER]);
    let row = format!("2025-09,{FSP},7{}\n", "0".repeat(28));
    desk.put("i.csv", format!("month,fsp,amount_eur\n{row}{row}"));

    let ran = desk.run("run in --invoices i.csv", 2);

    ran.says("i.csv, row 2").says("too many digits");
}

#[test]
fn a_month_that_was_skipped_in_invoicing_is_overdue() {
    let desk = with_months(&["2025-07", "2025-08", "2025-09", "2025-10", "2025-11"]);
    put_invoices(&desk, &[("2025-08", 100), ("2025-10", 100)]);
    let night = |code| desk.run("run in --invoices i.csv --today 2026-01-01", code);

    night(1);
    assert_eq!(
        desk.open("month kind amount_eur"),
        ["2025-09 invoice-overdue -100.00"]
    );

    desk.put_settings("since = '2025-07'");
    night(1);
    assert_eq!(desk.open("month"), ["2025-07", "2025-09"]);

    put_invoices(
        &desk,
        &[
            ("2025-07", 100),
            ("2025-08", 100),
            ("2025-09", 100),
            ("2025-10", 100),
        ],
    );
    night(0).says(QUIET);
}

#[test]
fn files_before_since_may_be_deleted_in_any_order() {
    let desk = with_months(&["2025-08", "2025-09"]);
    let revised = desk.publish(SUPPLIERS_FILE, "2025-08", 2, &[(CSM, 7)]);
    let theirs = desk.publish(FSPS_FILE, "2025-08", 1, &[(CSM, 7)]);
    desk.write_manifest();
    desk.put_settings("since = '2025-09'");
    put_invoices(&desk, &[("2025-08", 700), ("2025-09", 100)]);
    let night = "run in --invoices i.csv --today 2025-12-01";
    desk.run(night, 0);

    let first = format!("in/{}", SUPPLIERS_FILE.name("2025-08", 1));
    for path in [revised, first, theirs] {
        desk.remove(&path);
        desk.run(night, 0).says(QUIET);
        assert_eq!(
            desk.accounts("due_eur status"),
            ["700.00 settled", "100.00 settled"]
        );
        assert!(desk.notices_of("invoice-without-file", "month").is_empty());
    }
    desk.run("status in --verify --today 2025-12-01", 0);

    // A later month's file may not be deleted, until `since` has moved past it.
    desk.remove(&format!("in/{}", SUPPLIERS_FILE.name("2025-09", 1)));
    desk.run(night, 1).says("file-lost");
    desk.put_settings("since = '2025-10'");
    desk.run(night, 0).says(QUIET);
    assert_eq!(desk.accounts("due_eur"), ["700.00", "100.00"]);
}

#[test]
fn status_misses_no_month_before_since() {
    let desk = with_months(&["2025-07", "2025-09"]);
    desk.run("status in --today 2025-12-01", 1);

    desk.put_settings("since = '2025-09'");
    desk.run("status in --today 2025-12-01", 0);
}

#[test]
fn a_month_before_since_is_still_watched() {
    let desk = with_months(&["2025-08", "2025-09"]);
    desk.put_settings("since = '2025-09'");
    desk.run("run in --today 2025-12-01", 0);

    desk.remove(&format!("in/{}", SUPPLIERS_FILE.name("2025-08", 1)));
    desk.publish(SUPPLIERS_FILE, "2025-08", 2, &[(CSM, 3)]);
    desk.run("run in --today 2025-12-01", 1);

    assert_eq!(desk.open("month amount_eur"), ["2025-08 200.00"]);
}
