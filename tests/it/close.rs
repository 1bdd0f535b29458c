//! What the monthly job remembers, and when it says that nothing needs attention.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use calamine::{Reader, Xlsx};
use flextoe::FileType::Toe02;
use flextoe::{CloseOptions, Series, View};

use crate::support::*;

const QUIET: &str = "Nothing needs attention";
const OTHER_FSP: &str = "0999002208";

/// The MWh that a revision gives each of the two FSPs.
struct Mwh {
    fsp: u32,
    other_fsp: u32,
}

fn mwh(fsp: u32, other_fsp: u32) -> Mwh {
    Mwh { fsp, other_fsp }
}

/// Puts a revision of October into the folder `in`. An FSP without energy has no series.
fn publish(sandbox: &Sandbox, revision: u32, mwh: Mwh) {
    let month = "2025-10".parse().unwrap();
    let mut series = Vec::new();
    for (fsp, mwh) in [(FSP, mwh.fsp), (OTHER_FSP, mwh.other_fsp)] {
        if mwh > 0 {
            let key = key(&format!("{SUPPLIER},{BRP},{fsp},,CSM,Off-take,Up"));
            let power = (mwh * 4000).to_string().parse().unwrap();
            series.push(Series::new(key, month, [(1, power)]).unwrap());
        }
    }

    // Each revision has its own time of creation and its own transaction id.
    let xml = xml(View::new(Toe02, SUPPLIER.parse().unwrap(), month), &series);
    let xml = edit(&xml, "2041-01-01", &format!("2025-12-0{revision}"));
    let xml = edit(&xml, "7c31", &format!("7c3{revision}"));

    let name = format!("in/TOE02-02-{SUPPLIER}-202510-A{revision}.xml");
    sandbox.put(&name, xml);
}

/// Returns a sandbox in which 2 MWh and 3 MWh have been settled, at 100 EUR each.
fn settled() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put("flextoe.toml", "contracts = 'c.toml'\nout = 'out'");
    sandbox.put("c.toml", "[[contract]]\nfixed = 100");
    publish(&sandbox, 1, mwh(2, 3));
    sandbox.run("run in", 0).says(QUIET);
    sandbox
}

/// Returns the named columns of the open notices that need attention.
fn open(sandbox: &Sandbox, columns: &str) -> Vec<String> {
    let notices = sandbox.run("notices", 1);
    let rows = notices.columns(&format!("severity status {columns}"));
    rows.iter()
        .filter_map(|row| row.strip_prefix("attention open "))
        .map(String::from)
        .collect()
}

/// Accepts every open notice, and returns their ids.
fn accept_all(sandbox: &Sandbox) -> String {
    let ids = open(sandbox, "id").join(" ");
    sandbox.run(&format!("accept {ids} --reason <b>agreed</b>"), 0);
    ids
}

/// Writes books that give the first FSP this power. With 8000 kW they agree with the hub.
fn put_books(sandbox: &Sandbox, kw: u32) {
    let start = "2025-10-01 00:00";
    let books = format!("start,fsp,kW\n{start},{FSP},{kw}\n{start},{OTHER_FSP},12000");
    sandbox.put("books.csv", books);
}

fn modified(sandbox: &Sandbox, name: &str) -> SystemTime {
    sandbox.path(name).metadata().unwrap().modified().unwrap()
}

#[test]
fn opposite_changes_do_not_cancel_and_stay_open_until_accepted() {
    let sandbox = settled();
    publish(&sandbox, 2, mwh(3, 2));
    for _night in 0..2 {
        assert!(!sandbox.run("run in", 1).err.contains(QUIET));
        let mut notices = open(&sandbox, "place kind amount_eur");
        notices.sort();
        let expected = [
            "0999002109 amount-changed 100.00",
            "0999002208 amount-changed -100.00",
        ];
        assert_eq!(notices, expected);
    }

    // A dispute sheet says nothing about any other counterparty.
    let path = sandbox.path("out/2025-10/disputes/0999002109.xlsx");
    let mut sheet: Xlsx<_> = calamine::open_workbook(path).unwrap();
    let cells = format!("{:?}", sheet.worksheets());
    assert!(cells.contains(FSP) && cells.contains("12000"), "{cells}");
    assert!(!cells.contains(OTHER_FSP), "{cells}");

    let ledger = sandbox.read("out/ledger.jsonl");
    let ids = accept_all(&sandbox);
    sandbox.run("run in", 0).says(QUIET);
    assert!(sandbox.read("out/ledger.jsonl").starts_with(&ledger));
    assert!(!sandbox.path("out/2025-10/disputes").exists());
    let page = sandbox.read("out/2025-10/report.html");
    assert!(page.contains("&lt;b&gt;agreed"));

    sandbox.run(&format!("accept {ids} --undo"), 0);
    sandbox.run("run in", 1);
    accept_all(&sandbox);

    publish(&sandbox, 3, mwh(3, 0));
    sandbox.run("run in", 1);
    assert_eq!(open(&sandbox, "place amount_eur"), ["0999002208 -200.00"]);
    let history = sandbox.run(&format!("history --fsp {OTHER_FSP}"), 0);
    assert_eq!(
        history.columns("version amount_eur change_eur"),
        ["1 300.00 ", "2 200.00 -100.00", "3 0.00 -200.00"]
    );
}

#[test]
fn an_edit_of_the_contracts_is_only_recorded() {
    let sandbox = settled();
    sandbox.put("c.toml", "[[contract]]\nfixed = 101");
    sandbox.run("run in", 0).says(QUIET);

    let history = sandbox.run(&format!("history --fsp {FSP}"), 0);
    let versions = history.columns("change_eur cause");
    assert_eq!(versions[1], "2.00 contracts-edited");
}

#[test]
fn a_filter_leaves_the_other_lines_alone() {
    let sandbox = settled();
    let filtered_run = format!("run in --fsp {FSP}");
    publish(&sandbox, 2, mwh(2, 5));
    sandbox.run(&filtered_run, 0);
    assert_eq!(sandbox.run("history", 0).rows().len(), 2);

    sandbox.run("run in", 1);
    assert!(!sandbox.run(&filtered_run, 0).err.contains(QUIET));
    assert_eq!(open(&sandbox, "amount_eur"), ["200.00"]);
}

#[test]
fn the_report_counts_what_was_done_skipped_and_left_outside_the_filter() {
    let sandbox = settled();
    let mut options = CloseOptions::default();
    options.contracts = Some(sandbox.path("c.toml"));
    let close = |options: &CloseOptions| {
        flextoe::close([sandbox.path("in")], sandbox.path("out"), options).unwrap()
    };
    publish(&sandbox, 2, mwh(2, 5));

    let fresh = close(&options);
    assert_eq!(fresh.file_count(), 1);
    assert_eq!(fresh.unchanged_months(), 0);
    assert_eq!(fresh.open_outside_filter(), 0);
    let skipped = fresh.skipped_steps();
    assert_eq!(skipped.len(), 2);
    assert_eq!(
        skipped[1].description,
        "reconcile-books (no books were given)"
    );
    assert_eq!(skipped[1].months, fresh.months);

    let repeated = close(&options);
    assert_eq!(repeated.unchanged_months(), 1);
    assert_eq!(repeated.skipped_steps(), skipped);

    options.load.filter.fsps = vec![FSP.parse().unwrap()];
    assert_eq!(close(&options).open_outside_filter(), 1);
}

#[test]
fn a_difference_with_the_books_closes_and_reopens_by_itself() {
    let sandbox = settled();
    let run_with_books = "run in --against books.csv";
    put_books(&sandbox, 8400);
    sandbox.run(run_with_books, 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["books-differ 10.00"]);

    // A run without the books has not looked at the matter.
    sandbox.run("run in", 1);
    accept_all(&sandbox);
    sandbox.run(run_with_books, 0);

    put_books(&sandbox, 7600);
    sandbox.run(run_with_books, 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["books-differ -10.00"]);

    put_books(&sandbox, 8000);
    sandbox.run(run_with_books, 0).says(QUIET);

    sandbox.put("books.csv", "start,kW\n2024-10-01 00:00,1");
    sandbox.run(run_with_books, 1).says("[books-missing]");

    let invoices = format!("month,fsp,amount_eur\n2025-10,{FSP},230\n2025-10,{OTHER_FSP},300");
    sandbox.put("i.csv", invoices);
    sandbox.run("run in --invoices i.csv", 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["invoice-differs 30.00"]);
}

#[test]
fn a_difference_closes_under_the_filter_that_found_it_and_no_narrower_one() {
    let sandbox = settled();
    put_books(&sandbox, 8400);
    sandbox.run("run in --against books.csv --type TOE02", 1);
    put_books(&sandbox, 8000);
    sandbox.run("run in --against books.csv --type TOE02", 0);
    sandbox.run("notices", 0);

    put_books(&sandbox, 8400);
    sandbox.run("run in --against books.csv", 1);
    sandbox.run("run in --against books.csv --regime CSM", 1);
    put_books(&sandbox, 8000);
    sandbox.run("run in --against books.csv --regime CSM", 0);
    assert_eq!(open(&sandbox, "kind"), ["books-differ"]);
}

#[test]
fn an_invalid_file_cannot_be_accepted_and_withdraws_nothing() {
    let sandbox = settled();
    sandbox.put("in/TOE02-02-0999000129-202510-A2.xml", "<");
    sandbox.run("run in", 1);

    let accept = format!("accept {} --reason x", open(&sandbox, "id")[0]);
    sandbox.run(&accept, 2).says("set-aside");
    assert_eq!(sandbox.run("history", 0).rows().len(), 2);
}

#[test]
fn a_quiet_night_writes_nothing_but_a_missing_output() {
    let sandbox = settled();
    let first_written = modified(&sandbox, "out/2025-10/workbook.xlsx");
    sandbox.run("run in", 0).says("not written again");
    assert_eq!(
        modified(&sandbox, "out/2025-10/workbook.xlsx"),
        first_written
    );

    fs::remove_file(sandbox.path("out/2025-10/volumes.csv")).unwrap();
    sandbox.run("run in", 0);
    assert!(sandbox.read("out/2025-10/volumes.csv").contains("8000.000"));

    // The file gets another content, but keeps its size and its time.
    let name = "in/TOE02-02-0999000129-202510-A1.xml";
    let time = modified(&sandbox, name);
    publish(&sandbox, 1, mwh(2, 4));
    let file = fs::File::options().write(true).open(sandbox.path(name));
    file.unwrap().set_modified(time).unwrap();

    let ran = sandbox.run("run in", 1);
    ran.says("from 300.00 EUR to 400.00 EUR");
}

#[test]
fn a_change_is_told_once_wherever_the_run_was_killed() {
    for milliseconds in (0..120).step_by(10) {
        let sandbox = settled();
        publish(&sandbox, 2, mwh(2, 4));

        let mut command = sandbox.command("run in -q");
        let mut killed = command.stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        killed.kill().unwrap();
        killed.wait().unwrap();

        sandbox.run("run in", 1);
        assert_eq!(open(&sandbox, "kind amount_eur"), ["amount-changed 100.00"]);
        assert_eq!(sandbox.run("history", 0).rows().len(), 3);
    }
}

#[test]
fn pages_in_dutch_and_french() {
    let sandbox = settled();
    publish(&sandbox, 2, mwh(2, 20));
    for (language, word) in [("nl", "bedrag"), ("fr", "montant")] {
        sandbox.run(&format!("run in --language {language}"), 1);
        for name in ["out/index.html", "out/2025-10/report.html"] {
            let page = sandbox.read(name);
            assert!(page.contains(&format!("lang=\"{language}")));
            assert!(page.contains(word));
            assert!(page.contains("700,00"));
            assert!(!page.contains("has changed"));
            assert!(!page.contains("attention:"));
        }
    }
}

/// The release that wrote the fixture settled this file under these contracts.
#[test]
fn unchanged_inputs_add_no_change_to_the_ledger_of_an_earlier_release() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/ledger-1", "out");
    sandbox.put("c.toml", "[[contract]]\nfixed = 100\n");
    sandbox.put(&format!("in/{SMALL_NAME}"), edit(SMALL, "1250.5", "2250.5"));
    let ledger = sandbox.read("out/ledger.jsonl");

    sandbox.run("run in --out out --contracts c.toml", 0);

    assert_only_upgraded(&ledger, &sandbox.read("out/ledger.jsonl"));
}

/// These results have indexed prices, withdrawn lines, and a run with a filter.
#[test]
fn unchanged_inputs_add_no_change_to_longer_ledgers_of_an_earlier_release() {
    let filter = "--fsp 0999002208 --regime CSM,Opt-Out,Corrected";
    for (case, filter) in [("amounts", ""), ("differences", ""), ("filtered", filter)] {
        let sandbox = Sandbox::new();
        sandbox.copy_in(
            &format!("tests/fixtures/notices-aaff811/runs/{case}/open"),
            "",
        );
        let ledger = sandbox.read("out/ledger.jsonl");

        sandbox.run(&format!("run in {filter}"), 1);

        assert_only_upgraded(&ledger, &sandbox.read("out/ledger.jsonl"));
    }
}

/// The expected digests are those that release 0.1.0 stored for the same inputs.
#[test]
fn stored_digests_are_those_of_an_earlier_release() {
    let sandbox = Sandbox::new();
    sandbox.put(&format!("in/{SMALL_NAME}"), SMALL);
    sandbox.put("books.csv", "start,kW\n2025-10-01 00:00,1");
    sandbox.put("p.csv", "maand,low,high\n2025-10,50.10,60");
    sandbox.put(
        "c.toml",
        "[index.i]
        files = ['p.csv']
        column = 'low'
        columns.month = 'maand'
        average = 'month'
        decimals = 3
        [[contract]]
        factors.i = 1",
    );

    let job = "run in --out out --contracts c.toml --against books.csv";
    let filter = format!("--month 2025-10 --type TOE02 --regime CSM --fsp {FSP}");
    sandbox.run(&format!("{job} {filter}"), 1);

    let ledger = sandbox.read("out/ledger.jsonl");
    assert!(ledger.contains(r#""indexes":{"i":["060e9f252b897861","2e7e038d1c67f4bc"]}"#));
    assert!(ledger.contains(r#""volumes":"42c1b97cbcec1e70""#));
    let record = sandbox.read("out/2025-10/run.json");
    assert!(record.contains(r#""evidence": "40976ac66044a497""#));
    assert!(record.contains(r#""scope": "fe8b98652aec3d6e""#));
}
