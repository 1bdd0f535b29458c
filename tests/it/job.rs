//! `run`, `report`, `init` and the partitioned dataset.

use flextoe::FileType::{Toe01, Toe02};
use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use crate::support::*;

const ALL: [&str; 5] = [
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

fn states(sandbox: &Sandbox, month: &str) -> String {
    let record: Value =
        serde_json::from_str(&sandbox.read(&format!("out/{month}/run.json"))).unwrap();
    let steps: Vec<&str> = record["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step["state"].as_str().unwrap())
        .collect();
    format!(
        "{}: {}",
        record["outcome"].as_str().unwrap(),
        steps.join(" ")
    )
}

fn parquet_rows(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let reader =
        SerializedFileReader::new(std::fs::File::open(sandbox.path(name)).unwrap()).unwrap();
    reader
        .get_row_iter(None)
        .unwrap()
        .map(|row| row.unwrap().to_string())
        .collect()
}

#[test]
fn steps_without_work_are_no_failure_and_running_again_changes_nothing() {
    let sandbox = two_months();
    sandbox.put("out/2025-10/mine.txt", "");
    sandbox
        .run("run in --out out", 0)
        .says("no contracts were given")
        .says("Nothing needs attention");
    assert_eq!(sandbox.list("out/2025-09"), ALL);
    assert_eq!(
        states(&sandbox, "2025-10"),
        "clean: clean not-done not-done not-done"
    );
    assert_eq!(
        sandbox.read("out/2025-10/volumes.csv"),
        sandbox.run("convert in --month 2025-10", 0).out
    );
    let bytes = || {
        sandbox
            .list("out")
            .iter()
            .map(|name| std::fs::read(sandbox.path("out").join(name)).unwrap())
            .collect::<Vec<_>>()
    };
    let before = bytes();
    sandbox.run("run . --out out", 0);
    sandbox.run("run in --out out", 0);
    assert!(before == bytes() && before.len() == 14);
}

#[test]
fn a_bad_month_stops_no_other_and_keeps_no_old_figures() {
    let sandbox = two_months();
    sandbox.run("run in --out out", 0);
    let (name, good) = (
        "in/TOE02-02-0999000129-202509-A1.xml",
        sandbox.read("in/TOE02-02-0999000129-202509-A1.xml"),
    );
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
    assert!(
        sandbox
            .read("out/2025-09/report.html")
            .contains("Files not valid")
    );
    assert_eq!(sandbox.list("out/2025-10"), ALL);
    sandbox.put(name, good);
    sandbox.run("run in --out out", 0);
    assert_eq!(sandbox.list("out/2025-09"), ALL);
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
    assert!(
        page.contains("55.00 EUR")
            && page.contains("TOE02 gives 50.00 EUR")
            && page.contains("their files disagree")
    );
    // 1.1 MWh, from the first file alone.
    assert!(page.contains("Up 1 100 kWh and"));
    let hash = ring::digest::digest(&ring::digest::SHA256, sandbox.read("p.csv").as_bytes());
    assert!(
        sandbox.read("out/2025-10/run.json").contains(
            &hash
                .as_ref()
                .iter()
                .map(|b| format!("{b:02x}"))
                .collect::<String>()
        )
    );
}

#[test]
fn the_heat_map_has_a_cell_for_each_quarter_hour_of_both_odd_days() {
    for (month, day, cells, last_column) in [
        ("2025-03", "30 Mar", 92, 95),
        ("2025-10", "26 Oct", 100, 99),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(
            &format!("generate --out in --month {month} --type TOE03 --access-points 1 --dense"),
            0,
        );
        let page = sandbox.run("report in -o -", 0).out;
        let of_day = page
            .split("<rect")
            .filter(|cell| cell.contains(&format!("<title>{day} ")));
        let columns: std::collections::BTreeSet<u32> = of_day
            .map(|cell| cell.split('"').nth(3).unwrap().parse::<u32>().unwrap() / 9)
            .collect();
        assert_eq!(
            (columns.len(), columns.last(), columns.contains(&8)),
            (cells, Some(&last_column), cells == 100)
        );
    }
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
    assert!(
        ["x", "r", "c"]
            .iter()
            .all(|text| page.contains(&format!("&lt;b&gt;{text}&lt;"))
                && !page.contains(&format!("<b>{text}")))
    );
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains("<script"));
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
    assert!(page.contains("100 more are left out") && page.len() < 500_000);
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
    let (rows, csv) = (
        parquet_rows(&sandbox, "all.parquet"),
        sandbox.run("convert in", 0).rows(),
    );
    assert_eq!(rows.len(), 6 * 2 * 2980);
    for (row, expected) in rows.iter().zip(&csv) {
        assert!(
            [
                "access_point",
                "delivery_direction",
                "start_local",
                "power_kw"
            ]
            .iter()
            .all(|name| row.contains(&expected[*name]))
        );
    }
    sandbox.run("summary in --regime CSM -o none.parquet", 0);
    assert!(parquet_rows(&sandbox, "none.parquet").is_empty());
}

#[test]
fn init_writes_settings_that_all_exist() {
    let sandbox = two_months();
    sandbox.run("init", 0);
    sandbox.run("validate in", 0);
    sandbox.put(
        "flextoe.toml",
        sandbox.read("flextoe.toml").replace("\n# ", "\n"),
    );
    sandbox.run("validate in", 0);
    sandbox.run("init", 2).says("exists already");
}

#[test]
fn one_notice_reaches_every_output_under_one_id() {
    use calamine::Reader;
    let sandbox = two_months();
    sandbox.put(
        "c.toml",
        "[[contract]]\nfixed = 1\n[[contract]]\nname = 'idle'\nfixed = 2",
    );
    sandbox
        .run("run in --out out --contracts c.toml", 0)
        .says("line 3: contract `idle` matches nothing")
        .says("[contract-unused]");
    let record: Value = serde_json::from_str(&sandbox.read("out/2025-10/run.json")).unwrap();
    let notice = record["notices"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["kind"] == "contract-unused")
        .unwrap();
    assert_eq!(
        (&notice["severity"], &notice["place"]),
        (&"warning".into(), &"c.toml, line 3".into())
    );
    assert!(
        sandbox
            .read("out/2025-10/report.html")
            .contains("contract-unused")
    );
    let mut workbook: calamine::Xlsx<_> =
        calamine::open_workbook(sandbox.path("out/2025-10/workbook.xlsx")).unwrap();
    let id = notice["id"].as_str().unwrap();
    assert!(
        workbook
            .worksheet_range("notices")
            .unwrap()
            .rows()
            .any(|row| row[0] == id)
    );

    let mut options = flextoe::CloseOptions::default();
    options.contracts = Some(sandbox.path("c.toml"));
    let report = flextoe::close([sandbox.path("in")], sandbox.path("elsewhere"), &options).unwrap();
    assert_eq!(
        report
            .notices
            .iter()
            .filter(|notice| notice.id() == id)
            .count(),
        1
    );
    assert!(
        sandbox
            .run("explain contract-unused", 0)
            .out
            .contains("What to do")
    );
    sandbox
        .run("explain contract-unusd", 2)
        .says("did you mean `contract-unused`");
}
