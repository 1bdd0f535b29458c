//! What the monthly job remembers, and when it says that nothing needs attention.

use calamine::Reader;
use flextoe::FileType::Toe02;

use crate::support::*;

const QUIET: &str = "Nothing needs attention";
const OTHER_FSP: &str = "0999002208";

/// A revision of October with this many MWh for each of two FSPs, at 100 EUR each.
fn publish(sandbox: &Sandbox, revision: u32, mwh: [u32; 2]) {
    let month = "2025-10".parse().unwrap();
    let one = |(fsp, mwh): (&str, u32)| {
        let key = key(&format!("{SUPPLIER},{BRP},{fsp},,CSM,Off-take,Up"));
        flextoe::Series::new(key, month, [(1, (mwh * 4000).to_string().parse().unwrap())]).unwrap()
    };
    let series: Vec<_> = [FSP, OTHER_FSP]
        .into_iter()
        .zip(mwh)
        .filter(|(_, mwh)| *mwh > 0)
        .map(one)
        .collect();
    let xml = xml(
        flextoe::View::new(Toe02, SUPPLIER.parse().unwrap(), month),
        &series,
    );
    let xml = edit(
        &edit(&xml, "2041-01-01", &format!("2025-12-0{revision}")),
        "7c31",
        &format!("7c3{revision}"),
    );
    sandbox.put(
        &format!("in/TOE02-02-{SUPPLIER}-202510-A{revision}.xml"),
        xml,
    );
}

fn settled() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put("flextoe.toml", "contracts = 'c.toml'\nout = 'out'");
    sandbox.put("c.toml", "[[contract]]\nfixed = 100");
    publish(&sandbox, 1, [2, 3]);
    sandbox.run("run in", 0).says(QUIET);
    sandbox
}

/// The named columns of the open notices that need attention.
fn open(sandbox: &Sandbox, columns: &str) -> Vec<String> {
    let rows = sandbox
        .run("notices", 1)
        .columns(&format!("severity status {columns}"));
    rows.iter()
        .filter_map(|row| Some(row.strip_prefix("attention open ")?.into()))
        .collect()
}

fn accept_all(sandbox: &Sandbox) -> String {
    let ids = open(sandbox, "id").join(" ");
    sandbox.run(&format!("accept {ids} --reason <b>agreed</b>"), 0);
    ids
}

#[test]
fn opposite_changes_do_not_cancel_and_stay_open_until_accepted() {
    let sandbox = settled();
    publish(&sandbox, 2, [3, 2]);
    for _night in 0..2 {
        assert!(!sandbox.run("run in", 1).err.contains(QUIET));
        let mut notices = open(&sandbox, "place kind amount_eur");
        notices.sort();
        assert_eq!(
            notices,
            [
                "0999002109 amount-changed 100.00",
                "0999002208 amount-changed -100.00"
            ]
        );
    }
    let mut sheet: calamine::Xlsx<_> =
        calamine::open_workbook(sandbox.path("out/2025-10/disputes/0999002109.xlsx")).unwrap();
    let cells = format!("{:?}", sheet.worksheets());
    assert!(
        cells.contains(FSP) && cells.contains("12000") && !cells.contains(OTHER_FSP),
        "{cells}"
    );

    let ledger = sandbox.read("out/ledger.jsonl");
    let ids = accept_all(&sandbox);
    sandbox.run("run in", 0).says(QUIET);
    assert!(
        sandbox.read("out/ledger.jsonl").starts_with(&ledger)
            && !sandbox.path("out/2025-10/disputes").exists()
    );
    assert!(
        sandbox
            .read("out/2025-10/report.html")
            .contains("&lt;b&gt;agreed")
    );
    sandbox.run(&format!("accept {ids} --undo"), 0);
    sandbox.run("run in", 1);
    accept_all(&sandbox);

    publish(&sandbox, 3, [3, 0]);
    sandbox.run("run in", 1);
    assert_eq!(open(&sandbox, "place amount_eur"), ["0999002208 -200.00"]);
    assert_eq!(
        sandbox
            .run(&format!("history --fsp {OTHER_FSP}"), 0)
            .columns("version amount_eur change_eur"),
        ["1 300.00 ", "2 200.00 -100.00", "3 0.00 -200.00"]
    );
}

#[test]
fn an_edit_of_the_contracts_is_only_recorded() {
    let sandbox = settled();
    sandbox.put("c.toml", "[[contract]]\nfixed = 101");
    sandbox.run("run in", 0).says(QUIET);
    assert_eq!(
        sandbox
            .run(&format!("history --fsp {FSP}"), 0)
            .columns("change_eur cause")[1],
        "2.00 contracts-edited"
    );
}

#[test]
fn a_filter_leaves_the_other_lines_alone() {
    let sandbox = settled();
    publish(&sandbox, 2, [2, 5]);
    sandbox.run(&format!("run in --fsp {FSP}"), 0);
    assert_eq!(sandbox.run("history", 0).rows().len(), 2);
    sandbox.run("run in", 1);
    assert!(
        !sandbox
            .run(&format!("run in --fsp {FSP}"), 0)
            .err
            .contains(QUIET)
    );
    assert_eq!(open(&sandbox, "amount_eur"), ["200.00"]);
}

#[test]
fn a_difference_with_the_books_closes_and_reopens_by_itself() {
    let sandbox = settled();
    let run = |kw: u32, code: i32| {
        sandbox.put(
            "books.csv",
            format!(
                "start,fsp,kW\n2025-10-01 00:00,{FSP},{kw}\n2025-10-01 00:00,{OTHER_FSP},12000"
            ),
        );
        sandbox.run("run in --against books.csv", code)
    };
    run(8400, 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["books-differ 10.00"]);
    // A run without the books has not looked at the matter.
    sandbox.run("run in", 1);
    accept_all(&sandbox);
    run(8400, 0);
    run(7600, 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["books-differ -10.00"]);
    run(8000, 0).says(QUIET);
    sandbox.put("books.csv", "start,kW\n2024-10-01 00:00,1");
    sandbox
        .run("run in --against books.csv", 1)
        .says("[books-missing]");
    sandbox.put(
        "i.csv",
        format!("month,fsp,amount_eur\n2025-10,{FSP},230\n2025-10,{OTHER_FSP},300"),
    );
    sandbox.run("run in --invoices i.csv", 1);
    assert_eq!(open(&sandbox, "kind amount_eur"), ["invoice-differs 30.00"]);
}

#[test]
fn a_difference_closes_under_the_filter_that_found_it_and_no_narrower_one() {
    let sandbox = settled();
    let run = |kw: u32, filter: &str, code: i32| {
        sandbox.put(
            "books.csv",
            format!(
                "start,fsp,kW\n2025-10-01 00:00,{FSP},{kw}\n2025-10-01 00:00,{OTHER_FSP},12000"
            ),
        );
        sandbox.run(&format!("run in --against books.csv{filter}"), code);
    };
    run(8400, " --type TOE02", 1);
    run(8000, " --type TOE02", 0);
    sandbox.run("notices", 0);
    run(8400, "", 1);
    run(8400, " --regime CSM", 1);
    run(8000, " --regime CSM", 0);
    assert_eq!(open(&sandbox, "kind"), ["books-differ"]);
}

#[test]
fn an_invalid_file_cannot_be_accepted_and_withdraws_nothing() {
    let sandbox = settled();
    sandbox.put("in/TOE02-02-0999000129-202510-A2.xml", "<");
    sandbox.run("run in", 1);
    sandbox
        .run(&format!("accept {} --reason x", open(&sandbox, "id")[0]), 2)
        .says("set-aside");
    assert_eq!(sandbox.run("history", 0).rows().len(), 2);
}

#[test]
fn a_quiet_night_writes_nothing_but_a_missing_output() {
    let sandbox = settled();
    let written = || {
        sandbox
            .path("out/2025-10/workbook.xlsx")
            .metadata()
            .unwrap()
            .modified()
            .unwrap()
    };
    let first = written();
    sandbox.run("run in", 0).says("not written again");
    assert_eq!(written(), first);
    std::fs::remove_file(sandbox.path("out/2025-10/volumes.csv")).unwrap();
    sandbox.run("run in", 0);
    assert!(sandbox.read("out/2025-10/volumes.csv").contains("8000.000"));

    // The same size and time, and another content.
    let path = sandbox.path("in/TOE02-02-0999000129-202510-A1.xml");
    let time = path.metadata().unwrap().modified().unwrap();
    publish(&sandbox, 1, [2, 4]);
    std::fs::File::options()
        .write(true)
        .open(path)
        .unwrap()
        .set_modified(time)
        .unwrap();
    sandbox
        .run("run in", 1)
        .says("from 300.00 EUR to 400.00 EUR");
}

#[test]
fn a_change_is_told_once_wherever_the_run_was_killed() {
    for milliseconds in (0..120).step_by(10) {
        let sandbox = settled();
        publish(&sandbox, 2, [2, 4]);
        let mut run = sandbox
            .command("run in -q")
            .stderr(std::process::Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(milliseconds));
        run.kill().and_then(|()| run.wait()).unwrap();
        sandbox.run("run in", 1);
        assert_eq!(open(&sandbox, "kind amount_eur"), ["amount-changed 100.00"]);
        assert_eq!(sandbox.run("history", 0).rows().len(), 3);
    }
}

#[test]
fn pages_in_dutch_and_french() {
    let sandbox = settled();
    publish(&sandbox, 2, [2, 20]);
    for (language, word) in [("nl", "bedrag"), ("fr", "montant")] {
        sandbox.run(&format!("run in --language {language}"), 1);
        for page in ["out/index.html", "out/2025-10/report.html"].map(|name| sandbox.read(name)) {
            assert!(
                page.contains(&format!("lang=\"{language}"))
                    && page.contains(word)
                    && page.contains("700,00")
            );
            assert!(!page.contains("has changed") && !page.contains("attention:"));
        }
    }
}

/// The release that wrote the fixture settled this file under these contracts.
#[test]
fn unchanged_inputs_add_nothing_to_the_ledger_of_an_earlier_release() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/ledger-1", "out");
    sandbox.put("c.toml", "[[contract]]\nfixed = 100\n");
    sandbox.put(&format!("in/{SMALL_NAME}"), edit(SMALL, "1250.5", "2250.5"));
    let ledger = sandbox.read("out/ledger.jsonl");

    sandbox.run("run in --out out --contracts c.toml", 0);

    assert_eq!(sandbox.read("out/ledger.jsonl"), ledger);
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
