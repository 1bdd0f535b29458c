//! Own books, and through them the table reader.

use calamine::{Data, Reader};
use flextoe::FileType::Toe02;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::*;

/// 1234.5 kW up on 2 October at 06:00, and 8 kW down in the next quarter-hour.
fn hub() -> Sandbox {
    let sandbox = Sandbox::new();
    let volumes = [
        series("2025-10", "CSM", "Up", &[(121, "1234.5")]),
        series("2025-10", "CSM", "Down", &[(122, "8")]),
    ];
    sandbox.put_view(Toe02, "2025-10", &volumes);
    sandbox
}

#[track_caller]
fn against(sandbox: &Sandbox, books: impl AsRef<[u8]>, code: i32) -> Ran {
    sandbox.put("books.csv", books);
    sandbox.run("reconcile in --against books.csv", code)
}

#[test]
fn ordinary_tables_read_like_a_clean_one() {
    let sandbox = hub();
    let belgian = "Activaties é\r\n;;\r\nStart;FSP;Power (kW)\r\n2/10/2025 6:00;999002109;1.234,50\r\n;;\r\n2/10/2025 6:15;BE 0999.002.109;-8\r\nTotaal;;1.226,50\r\n";
    for books in [
        belgian.into(),
        format!("\u{feff}sep=;\n{belgian}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(belgian).0.into_owned(),
        utf16(&format!("\u{feff}{}", belgian.replace(';', "\t")), u16::to_le_bytes),
        belgian.replace("\r\n", "\r").into(),
        "Datum;Start;Direction;Power kW\n2/10/2025;6u00;Opwaarts;1234,5\n2/10/2025;06:15;à la baisse;8".into(),
        "start_utc,power_mw\n2025-10-02 04:00,1.2345\n2025-10-02T04:15Z,-0.008".into(),
        "end,energy_kwh,direction\n2025-10-02 06:15,\"308,625\",up\n2025-10-02 06:30,\"2,0\",down".into(),
        "start,energy_mwh,note\n2025-10-02 06:00,0.3,\"a\nb\"\nstart,energy_mwh,note\n2025-10-02 06:00,0.008625\n2025-10-02 06:15,-2e-3\n2025-10-02 06:30,0\n2025-10-02 06:45,".into(),
        "start,ean,power_kw\n2025-10-02 06:00,541449900000000013,1000\n2025-10-02 06:00,541449900000000020,234.5\n2025-10-02 06:15,541449900000000020,-8".into(),
    ] {
        assert!(against(&sandbox, books, 0).rows().is_empty());
    }
}

#[test]
fn what_cannot_be_known_is_refused_with_its_place() {
    let sandbox = hub();
    for (books, message) in [
        (
            "title\n\nstart;power_kw\r\n\r\n2/10/2025 6:00;1,234",
            "row 5, column B (`power_kw`): `1,234` is ambiguous",
        ),
        (
            "start,power_kw\n2/10/2025 6:00,1234,5",
            "row 2, column C: the row has more cells",
        ),
        (
            "start,power_kw,note\n2/10/2025 6:00,1234,5,",
            "row 2, column D: the row has more cells",
        ),
        (
            "start;ean;power_kw\n2/10/2025 6:00;5,41449E+17;1",
            "row 2, column B (`ean`): `5,41449E+17` has lost digits",
        ),
        (
            "start;ean;power_kw\n2/10/2025 6:00;541449900000001000;1",
            "has lost digits",
        ),
        (
            "start;power_kw\n10/26/2025 6:00;1",
            "row 2, column A (`start`): `10/26/2025 6:00` is not a date",
        ),
        ("start;power_kw\n2/10/2025 6:10;1", "not on a quarter-hour"),
        (
            "start;end;power_kw\n2/10/2025 6:00;2/10/2025 5:00;1",
            "not after its start",
        ),
        (
            "start;power_kw\n30/03/2025 2:15;1",
            "does not exist in Brussels",
        ),
        ("start;power_kw\n;1", "an empty cell is not a date"),
        (
            "start;power_kw\n2/10/2025 6:00;#REF!",
            "`#REF!` is not a number",
        ),
        (
            "start;power_kw;note\n2/10/2025 6:00;1;\"a\n2/10/2025 6:15;1;b\n",
            "row 2: a quote is not closed",
        ),
        ("start;power_kw;Power kW\n", "is also power_kw"),
        (
            "start;direction;power_kw\n2/10/2025 6:15;down;-8",
            "negative though it has a direction",
        ),
        (
            "start;fsp;power_kw\n2/10/2025 6:00;0999002109;1\n2/10/2025 6:15;;1",
            "row 3: the cell of fsp is empty",
        ),
        (
            "Tijd;Vermogen\n2/10/2025 6:00;1",
            "(`Vermogen`): the values have no unit",
        ),
        ("start;power_kw\n10/02/2025 6:00;1", "nothing to compare"),
    ] {
        assert_eq!(against(&sandbox, books, 2).says(message).out, "");
    }
}

#[test]
fn settings_map_headers_and_settle_the_mark() {
    let sandbox = hub();
    sandbox.put(
        "flextoe.toml",
        "[books]\ndecimal_mark = 'comma'\n[books.columns]\nend = 'Tijd'\nVermogen = 'power_kw'",
    );
    let ran = against(
        &sandbox,
        "Tijd;Vermogen;Site\n2/10/2025 6:15;1,234;A\n2/10/2025 6:30;-8;A\n1/11/2025 0:15;5;A",
        1,
    );
    assert_eq!(
        ran.columns("right_kw delivery_direction hint"),
        ["1.234  factor-1000"]
    );
    ran.says("1 row of books.csv lay outside")
        .says("left out column `Site`");
}

#[test]
fn the_repeated_hour_is_read_by_order_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series(
            "2025-10",
            "CSM",
            "Up",
            &[(2409, "1"), (2412, "2"), (2413, "3")],
        )],
    );
    let books = |rows: &str| {
        format!(
            "start;power_kw\n{}",
            rows.split(' ')
                .map(|row| format!("26/10/2025 {row}\n"))
                .collect::<String>()
        )
    };
    against(&sandbox, books("2:00;1 2:45;2 2:00;3"), 0);
    against(
        &sandbox,
        books("1:45;0 2:00;1 2:15; 2:30;0 2:45;2 2:00;3 2:15;0 3:00;0"),
        0,
    );
    for rows in [
        "2:00;1 2:45;2",
        "2:00;1 2:00;3 2:45;2 2:45;0",
        "3:00;0 2:45;2 2:00;1 1:45;0",
    ] {
        against(&sandbox, books(rows), 2)
            .says("column A (`start`): this time occurs twice")
            .says("add the offset");
    }
}

#[test]
fn own_output_reconciles_clean_in_every_form() {
    let (sandbox, market) = (
        Sandbox::new(),
        project("samples/market").display().to_string(),
    );
    for output in [
        "a.csv",
        "b.csv --csv-style excel-be",
        "c.xlsx",
        "d.csv --fill-zeros --month 2025-10 --type TOE03",
    ] {
        sandbox.run(&format!("convert {market} -o {output}"), 0);
        let filter = output
            .split_once("--fill-zeros")
            .map_or("", |(_, filter)| filter);
        let overview = sandbox.run(
            &format!(
                "reconcile {market} --overview --against {} {filter}",
                output.split(' ').next().unwrap()
            ),
            0,
        );
        assert!(!overview.rows().is_empty());
        assert!(
            overview
                .columns("not_checked_kwh")
                .iter()
                .all(|kwh| kwh == "0.00000")
        );
    }
}

#[test]
fn views_are_never_added_up() {
    let sandbox = hub();
    sandbox.put_view(
        flextoe::FileType::Toe01,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(121, "1234.5")])],
    );
    against(&sandbox, "start,power_kw\n2025-10-02 06:00,1234.5", 2)
        .says("choose one with a filter");
    sandbox.run("reconcile in --against books.csv --type TOE01", 0);
    sandbox
        .run(
            "reconcile in --against books.csv --type TOE01 -o books.csv",
            2,
        )
        .says("never overwritten");
}

#[test]
fn a_workbook_with_date_cells_and_binary_noise() {
    let (sandbox, mut workbook) = (hub(), Workbook::new());
    workbook
        .add_worksheet()
        .set_name("Read me")
        .unwrap()
        .write(0, 0, "Notes")
        .unwrap();
    let date = Format::new().set_num_format("d/mm/yyyy h:mm");
    let sheet = workbook
        .add_worksheet()
        .write_row(2, 1, ["Start", "FSP", "Power kW"])
        .unwrap();
    for (row, minute, kw) in [(3, 0, 1234.2), (4, 0, 0.1 + 0.2), (6, 15, -8.0)] {
        let start = ExcelDateTime::from_ymd(2025, 10, 2)
            .unwrap()
            .and_hms(6, minute, 0)
            .unwrap();
        sheet
            .write_with_format(row, 1, start, &date)
            .unwrap()
            .write(row, 2, 999_002_109)
            .unwrap()
            .write(row, 3, kw)
            .unwrap();
    }
    workbook.save(sandbox.path("books.xlsx")).unwrap();
    let ran = sandbox.run("reconcile in --against books.xlsx", 0);
    assert!(!ran.says("left out sheet `Read me`").err.contains("rounded"));
}

#[test]
fn xlsx_output_keeps_identifiers_text_and_times_apart() {
    let sandbox = Sandbox::new();
    sandbox.put(SMALL_NAME, SMALL);
    sandbox.run("convert . -o out.xlsx", 0);
    let mut workbook: calamine::Xlsx<_> =
        calamine::open_workbook(sandbox.path("out.xlsx")).unwrap();
    let cells = workbook.worksheet_range("rows").unwrap();
    assert_eq!(cells[(1, 1)], Data::String(SUPPLIER.into()));
    assert_eq!(
        [&cells[(1, 13)], &cells[(2, 13)]],
        ["2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]
    );
    assert_eq!(
        (&cells[(2, 14)], &cells[(2, 15)]),
        (&Data::Float(800.001), &Data::Float(200.00025))
    );
}

#[test]
fn a_mapped_header_that_says_utc_is_utc() {
    let sandbox = hub();
    sandbox.put("flextoe.toml", "books.columns.start = 'Tijd (UTC)'");
    against(
        &sandbox,
        "Tijd (UTC);power_kw\n2/10/2025 4:00;1234,5\n2/10/2025 4:15;-8",
        0,
    );
    sandbox.put("flextoe.toml", "books.columns.start = 'Tijd (UTC+1)'");
    against(&sandbox, "Tijd (UTC+1);power_kw\n2/10/2025 5:00;1234,5", 2)
        .says("the times are said to be in UTC+1");
}

#[test]
fn a_date_cell_out_of_all_range_is_refused() {
    let (sandbox, mut workbook) = (hub(), Workbook::new());
    let sheet = workbook
        .add_worksheet()
        .write_row(0, 0, ["start", "power_kw"])
        .unwrap();
    sheet
        .write_with_format(1, 0, -1e300, &Format::new().set_num_format("d/mm/yyyy"))
        .unwrap()
        .write(1, 1, 1)
        .unwrap();
    workbook.save(sandbox.path("books.xlsx")).unwrap();
    sandbox
        .run("reconcile in --against books.xlsx", 2)
        .says("row 2, column A");
}
