//! The commands `run`, `report` and `init`, and the partitioned dataset.

use std::collections::BTreeSet;
use std::fs;

use calamine::{Reader, Xlsx};
use flextoe::FileType::{Toe01, Toe02};
use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use crate::support::*;

/// The files that a month gets, in the order of their names.
const MONTH_FILES: [&str; 5] = [
    "report.html",
    "run.json",
    "volumes.csv",
    "volumes.parquet",
    "workbook.xlsx",
];

fn two_months() -> Sandbox {
    let sandbox = Sandbox::new();
    for month in ["2025-09", "2025-10"] {
        sandbox.put_view(Toe02, month, &[series(month, "CSM", "Up", &[(1, "4000")])]);
    }
    sandbox
}

fn record(sandbox: &Sandbox, month: &str) -> Value {
    let json = sandbox.read(&format!("out/{month}/run.json"));
    serde_json::from_str(&json).unwrap()
}

/// Returns a month's outcome, and after a colon the state of each step.
fn states(sandbox: &Sandbox, month: &str) -> String {
    let record = record(sandbox, month);
    let mut states = Vec::new();
    for step in record["steps"].as_array().unwrap() {
        states.push(step["state"].as_str().unwrap());
    }

    let outcome = record["outcome"].as_str().unwrap();
    format!("{outcome}: {}", states.join(" "))
}

fn parquet_rows(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let file = fs::File::open(sandbox.path(name)).unwrap();
    let reader = SerializedFileReader::new(file).unwrap();
    let rows = reader.get_row_iter(None).unwrap();
    rows.map(|row| row.unwrap().to_string()).collect()
}

/// Returns the content of every file in the results folder.
fn result_files(sandbox: &Sandbox) -> Vec<Vec<u8>> {
    let read = |name: &String| fs::read(sandbox.path("out").join(name)).unwrap();
    sandbox.list("out").iter().map(read).collect()
}

/// Returns the columns of the heat map in which a day, such as `30 Mar`, has a cell.
fn heat_map_columns(page: &str, day: &str) -> BTreeSet<u32> {
    const CELL_WIDTH: u32 = 9;

    let mut columns = BTreeSet::new();
    for cell in page.split("<rect") {
        if cell.contains(&format!("<title>{day} ")) {
            // The cell's second attribute is its `x`.
            let x: u32 = cell.split('"').nth(3).unwrap().parse().unwrap();
            columns.insert(x / CELL_WIDTH);
        }
    }
    columns
}

/// Returns the page of a month in which one access point has volume in every quarter-hour.
fn page_of_dense_month(month: &str) -> String {
    let sandbox = Sandbox::new();
    let generate = "generate --out in --type TOE03 --access-points 1 --dense";
    sandbox.run(&format!("{generate} --month {month}"), 0);
    sandbox.run("report in -o -", 0).out
}

#[test]
fn steps_without_work_are_no_failure_and_running_again_changes_nothing() {
    let sandbox = two_months();
    sandbox.put("out/2025-10/mine.txt", "");
    sandbox
        .run("run in --out out", 0)
        .says("no contracts were given")
        .says("Nothing needs attention");
    assert_eq!(sandbox.list("out/2025-09"), MONTH_FILES);
    assert_eq!(
        states(&sandbox, "2025-10"),
        "clean: clean not-done not-done not-done"
    );
    assert_eq!(
        sandbox.read("out/2025-10/volumes.csv"),
        sandbox.run("convert in --month 2025-10", 0).out
    );

    let before = result_files(&sandbox);
    sandbox.run("run . --out out", 0);
    sandbox.run("run in --out out", 0);
    assert!(before == result_files(&sandbox));
    assert_eq!(before.len(), 21);
}

#[test]
fn a_bad_month_stops_no_other_and_keeps_no_old_figures() {
    let sandbox = two_months();
    sandbox.run("run in --out out", 0);

    let name = "in/TOE02-02-0999000129-202509-A1.xml";
    let good = sandbox.read(name);
    sandbox.put(name, &good[..good.len() - 9]);
    sandbox
        .run("run in --out out", 1)
        .says("Needs attention: 2025-09 validate");
    assert_eq!(
        sandbox.list("out/2025-09"),
        [
            "report.html",
            "run.json",
            "volumes.csv.outdated",
            "volumes.parquet.outdated",
            "workbook.xlsx.outdated"
        ]
    );
    let page = sandbox.read("out/2025-09/report.html");
    assert!(page.contains("Files not valid"));
    assert_eq!(sandbox.list("out/2025-10"), MONTH_FILES);

    sandbox.put(name, good);
    sandbox.run("run in --out out", 0);
    assert_eq!(sandbox.list("out/2025-09"), MONTH_FILES);
}

#[test]
fn each_step_has_its_own_outcome() {
    let sandbox = two_months();
    sandbox.put_view(
        Toe01,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(1, "4400")])],
    );
    sandbox.put("p.csv", "month,price_eur_mwh\n2025-10,50");
    sandbox.put(
        "c.toml",
        "index.i.files = ['p.csv']\n[[contract]]\nfactors.i = 1",
    );
    sandbox.put("books.csv", "start,power_kw\n2025-09-01,4000");
    sandbox
        .run("run in --out out --contracts c.toml --against books.csv", 1)
        .says("2025-09 settle: index `i` has no price");
    assert_eq!(
        states(&sandbox, "2025-09"),
        "findings: clean not-done clean findings"
    );
    assert_eq!(
        states(&sandbox, "2025-10"),
        "findings: clean findings not-done clean"
    );

    let page = sandbox.read("out/2025-10/report.html");
    assert!(page.contains("50.00 EUR (CSM; by TOE02; TOE01 gives 55.00 EUR)"));
    assert!(page.contains("their files disagree"));
    // The charts count the series once, from our own file.
    assert!(page.contains("Up 1 000 kWh and"));

    let record = sandbox.read("out/2025-10/run.json");
    assert!(record.contains(&sha256(&sandbox.read("p.csv"))));
}

#[test]
fn the_heat_map_has_a_cell_for_each_quarter_hour_of_both_odd_days() {
    let column_of_two_o_clock = 8;

    let short_day = heat_map_columns(&page_of_dense_month("2025-03"), "30 Mar");
    assert_eq!(short_day.len(), 92);
    assert_eq!(short_day.last(), Some(&95));
    assert!(!short_day.contains(&column_of_two_o_clock));

    let long_day = heat_map_columns(&page_of_dense_month("2025-10"), "26 Oct");
    assert_eq!(long_day.len(), 100);
    assert_eq!(long_day.last(), Some(&99));
    assert!(long_day.contains(&column_of_two_o_clock));
}

#[test]
fn text_from_files_and_settings_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.put(SMALL_NAME, edit(SMALL, "CSM", "&lt;b>r&lt;/b>"));
    sandbox.put(
        "flextoe.toml",
        "contracts = 'c.toml'\n[parties]\n0999000129 = '<b>x</b>'\n0999002109 = '=1+1'",
    );
    sandbox.put(
        "c.toml",
        "[[contract]]\nname = '<b>c</b>'\nregime = '<b>r</b>'\nfixed = 1",
    );

    let page = sandbox.run("report . -o -", 0).out;
    for text in ["x", "r", "c"] {
        assert!(page.contains(&format!("&lt;b&gt;{text}&lt;")), "{text}");
        assert!(!page.contains(&format!("<b>{text}")), "{text}");
    }
    for forbidden in ["http:", "https:", "<script"] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn the_page_stays_small_and_says_what_it_leaves_out() {
    let sandbox = Sandbox::new();
    sandbox.run(
        "generate --out in --month 2025-10 --type TOE03 --access-points 300 --activations 1",
        0,
    );
    sandbox.put("c.toml", "[[contract]]\nfixed = 1");
    let page = sandbox.run("report in --contracts c.toml -o -", 0).out;
    assert!(page.contains("100 more are left out"));
    assert!(page.len() < 500_000);
}

#[test]
fn a_revised_month_replaces_its_rows_in_the_dataset() {
    let sandbox = two_months();
    sandbox.run("convert in --partition -o set", 0);
    sandbox.put_view(
        Toe02,
        "2025-10",
        &[series("2025-10", "CSM", "Up", &[(2413, "0.001")])],
    );
    sandbox.run("convert in --partition -o set --month 2025-10", 0);

    let files = [
        "month=2025-09/file_type=TOE02/0999000129.parquet",
        "month=2025-10/file_type=TOE02/0999000129.parquet",
    ];
    assert_eq!(sandbox.list("set"), files);

    let [row] = &parquet_rows(&sandbox, &format!("set/{}", files[1]))[..] else {
        panic!("not one row")
    };
    for part in [
        "{receiver: \"0999000129\", file_id: \"A1\"",
        "access_point: null",
        "start_utc: 2025-10-26 01:00:00",
        "T02:00:00+01:00",
        "energy_kwh: 0.00025",
    ] {
        assert!(row.replace(": .", ": 0.").contains(part), "{part} in {row}");
    }
}

#[test]
fn parquet_holds_every_row_across_batches_and_none_when_empty() {
    let sandbox = Sandbox::new();
    sandbox.run(
        "generate --out in --month 2025-10 --type TOE03 --access-points 6 --dense",
        0,
    );
    sandbox.run("convert in -o all.parquet", 0);

    let rows = parquet_rows(&sandbox, "all.parquet");
    let csv_rows = sandbox.run("convert in", 0).rows();
    assert_eq!(rows.len(), 6 * 2 * 2980);
    let columns = [
        "access_point",
        "delivery_direction",
        "start_local",
        "power_kw",
    ];
    for (row, csv_row) in rows.iter().zip(&csv_rows) {
        for column in columns {
            assert!(row.contains(&csv_row[column]), "{column} in {row}");
        }
    }

    sandbox.run("summary in --regime CSM -o none.parquet", 0);
    assert!(parquet_rows(&sandbox, "none.parquet").is_empty());
}

#[test]
fn init_writes_settings_that_all_exist() {
    let sandbox = two_months();
    sandbox.run("init", 0);
    sandbox.run("validate in", 0);

    let uncommented = sandbox.read("flextoe.toml").replace("\n# ", "\n");
    sandbox.put("flextoe.toml", uncommented);
    sandbox.run("validate in", 0);
    sandbox.run("init", 2).says("exists already");
}

#[test]
fn one_notice_reaches_every_output_under_one_id() {
    let sandbox = two_months();
    sandbox.put(
        "c.toml",
        "[[contract]]\nfixed = 1\n[[contract]]\nname = 'idle'\nfixed = 2",
    );
    sandbox
        .run("run in --out out --contracts c.toml", 0)
        .says("line 3: contract `idle` matches nothing")
        .says("[contract-unused]");

    let record = record(&sandbox, "2025-10");
    let mut notices = record["notices"].as_array().unwrap().iter();
    let notice = notices
        .find(|notice| notice["kind"] == "contract-unused")
        .unwrap();
    assert_eq!(notice["severity"], "warning");
    assert_eq!(notice["place"], "c.toml, line 3");
    let id = notice["id"].as_str().unwrap();

    let page = sandbox.read("out/2025-10/report.html");
    assert!(page.contains("contract-unused"));

    let path = sandbox.path("out/2025-10/workbook.xlsx");
    let mut workbook: Xlsx<_> = calamine::open_workbook(path).unwrap();
    let sheet = workbook.worksheet_range("notices").unwrap();
    assert!(sheet.rows().any(|row| row[0] == id));

    let mut options = flextoe::CloseOptions::default();
    options.contracts = Some(sandbox.path("c.toml"));
    let report = flextoe::close([sandbox.path("in")], sandbox.path("elsewhere"), &options).unwrap();
    let with_id = report.notices.iter().filter(|notice| notice.id() == id);
    assert_eq!(with_id.count(), 1);

    let explanation = sandbox.run("explain contract-unused", 0).out;
    assert!(explanation.contains("What to do"));
    let misspelt = sandbox.run("explain contract-unusd", 2);
    misspelt.says("did you mean `contract-unused`");
}
