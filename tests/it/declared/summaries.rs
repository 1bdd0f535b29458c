//! Workbooks with a second sheet, which may sum up the first or have more rows.

use rust_xlsxwriter::Workbook;

use super::one_hour_up;
use crate::support::*;

const FIRST_HALF: &str = "Start;kW\n02/10/2025 08:00;1000\n02/10/2025 08:15;1000";
const WHOLE_HOUR: &str = "Start;kW\n02/10/2025 08:00;1000\n02/10/2025 08:15;1000\n\
                          02/10/2025 08:30;1000\n02/10/2025 08:45;1000";

/// Each sheet is a name, and rows whose cells are separated by semicolons.
fn with_workbook(sheets: [(&str, &str); 2]) -> Sandbox {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        for (number, row) in (0..).zip(rows.lines()) {
            sheet.write_row(number, 0, row.split(';')).unwrap();
        }
    }

    let sandbox = one_hour_up();
    sandbox.put("w.xlsx", workbook.save_to_buffer().unwrap());
    sandbox
}

#[test]
fn a_summary_of_books_is_not_added() {
    for summary in [
        ("Sheet2", "Date;Energy MWh\n02/10/2025;1"),
        ("Per maand", "Maand;Energie kWh\n2025-10;1000"),
        ("Synthèse", "Jour;Énergie (kWh)\n02/10/2025;1000"),
    ] {
        for sheets in [
            [("Data", WHOLE_HOUR), summary],
            [summary, ("Data", WHOLE_HOUR)],
        ] {
            with_workbook(sheets)
                .run("reconcile in --against w.xlsx", 0)
                .says(summary.0);
        }
    }
}

#[test]
fn a_summary_of_invoices_is_not_added() {
    let invoices = (
        "Facturen",
        "Maand;Nummer;Bedrag\n2025-10;F1;60\n2025-10;F2;40",
    );
    let summary = ("Overzicht", "Maand;Bedrag\n2025-10;100");

    let checked = with_workbook([invoices, summary]).run("settle in --against w.xlsx", 0);

    assert_eq!(
        checked.says("Overzicht").columns("invoiced_eur"),
        ["100.00"]
    );
}

#[test]
fn a_summary_that_is_out_of_date_is_refused_by_name() {
    let summary = ("Summary", "Date;Energy MWh\n02/10/2025;0.9");
    with_workbook([("Data", WHOLE_HOUR), summary])
        .run("reconcile in --against w.xlsx", 2)
        .says("Summary");
}

#[test]
fn other_rows_under_another_header_count() {
    let second_half = "Début;MW\n02/10/2025 08:30;1\n02/10/2025 08:45;1";
    with_workbook([("Site A", FIRST_HALF), ("Site B", second_half)])
        .run("reconcile in --against w.xlsx", 0);
}
