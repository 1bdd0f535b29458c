//! What a night skips, and what it may never skip.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::time::SystemTime;

use crate::hub_files::{FSPS_FILE, SUPPLIERS_FILE};
use crate::month_end::*;
use crate::nights::twin::{Loss, differing_results, without_cache};
use crate::support::*;

const RUN: &str = "run in --against books.csv --invoices bills --today 2025-12-05";
const NOVEMBER: &str = "2025-11";

const INDEXED: &str = "[index.spot]\nfiles = ['prices.csv']\n\
                       [[contract]]\nname = 'Indexed'\nfactors.spot = 1\n";

fn append(sandbox: &Sandbox, name: &str, row: &str) {
    sandbox.put(name, format!("{}{row}\n", sandbox.read(name)));
}

/// Adds a month of 1 MWh at 100 EUR/MWh to every input.
fn add_month(sandbox: &Sandbox, month: &str) {
    sandbox.publish(SUPPLIERS_FILE, month, 1, &[(CSM, 1)]);
    append(sandbox, "prices.csv", &format!("{month},100"));
    append(
        sandbox,
        "books.csv",
        &format!("{month}-01 00:00,{FSP},4000,ok"),
    );
    append(
        sandbox,
        "books.csv",
        &format!("{month}-02 00:00,{FSP},7,cancelled"),
    );
    sandbox.put(
        &format!("bills/{month}.csv"),
        format!("month,fsp,amount_eur\n{month},{FSP},100\n"),
    );
}

/// A desk that has closed September and October.
fn desk() -> Sandbox {
    let sandbox = Sandbox::at_month_end();
    sandbox.put("c.toml", INDEXED);
    sandbox.put("prices.csv", "month,price_eur_mwh\n");
    sandbox.put("books.csv", "start,fsp,power_kw,status\n");
    add_month(&sandbox, "2025-09");
    add_month(&sandbox, OCTOBER);
    sandbox.run(RUN, 0).says(QUIET).says("[rows-void]");
    sandbox
}

fn times_written(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, SystemTime> {
    let mut times = BTreeMap::new();
    for name in sandbox.list(folder) {
        let metadata = sandbox.path(folder).join(&name).metadata().unwrap();
        times.insert(name, metadata.modified().unwrap());
    }
    times
}

/// Runs a night, and holds it to the same night without the cache.
#[track_caller]
fn night(sandbox: &Sandbox, arguments: &str, code: i32) -> Ran {
    let twin = without_cache(sandbox, Loss::Deleted);
    let ran = sandbox.run(arguments, code);

    assert_eq!(ran.err, twin.run(arguments, code).err);
    assert_eq!(differing_results(sandbox, &twin), [""; 0]);
    ran
}

fn replace(sandbox: &Sandbox, name: &str, from: &str, to: &str) {
    sandbox.put(name, edit(&sandbox.read(name), from, to));
}

#[test]
fn a_new_month_in_every_input_leaves_the_old_months_alone() {
    let sandbox = desk();
    let october = times_written(&sandbox, "out/2025-10");
    let mut cached = times_written(&sandbox, "out/.cache");
    cached.retain(|name, _| name.ends_with(".toe"));

    add_month(&sandbox, NOVEMBER);
    night(&sandbox, RUN, 0).says("Unchanged, and not written again: 2 months");
    assert_eq!(times_written(&sandbox, "out/2025-10"), october);

    // An entry is written again whenever its file is parsed.
    let now_cached = times_written(&sandbox, "out/.cache");
    assert_eq!(cached.len(), 2);
    assert!(cached.iter().all(|(name, time)| now_cached[name] == *time));

    let record = sandbox.read("out/2025-11/run.json");
    assert!(record.contains("2025-11.csv") && !record.contains("2025-10.csv"));
}

#[test]
fn a_change_in_a_months_own_rows_renews_only_that_month() {
    let changes = [
        (
            "books.csv",
            "10-01 00:00,0999002109,4000",
            "10-01 00:00,0999002109,4400",
            "books-differ 10.00",
        ),
        (
            "prices.csv",
            "2025-10,100",
            "2025-10,130",
            "amount-changed 30.00",
        ),
        ("bills/2025-10.csv", ",100", ",105", "invoice-differs 5.00"),
    ];
    for (name, from, to, expected) in changes {
        let sandbox = desk();
        replace(&sandbox, name, from, to);

        night(&sandbox, RUN, 1).says("Unchanged, and not written again: 1 month");
        let open = sandbox.open("month kind amount_eur");
        assert!(open.contains(&format!("2025-10 {expected}")), "{open:?}");
    }
}

#[test]
fn the_order_of_the_months_in_the_books_does_not_count() {
    let sandbox = desk();
    let books = sandbox.read("books.csv");
    let (header, rows) = books.split_once('\n').unwrap();
    let newest_first = format!("{header}\n2025-11-01 00:00,{OTHER_FSP},0,ok\n{rows}");
    sandbox.put("books.csv", newest_first);

    night(&sandbox, RUN, 0).says("Unchanged, and not written again: 2 months");
}

#[test]
fn a_row_of_another_month_may_change_how_all_rows_are_understood() {
    let sandbox = Sandbox::at_month_end();
    sandbox.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    sandbox.put(
        "books.csv",
        format!("start,fsp,brp,power_kw\n2025-10-01 00:00,{FSP},,4000\n"),
    );
    let run = "run in --against books.csv --today 2025-12-05";
    sandbox.run(run, 0);

    sandbox.publish(SUPPLIERS_FILE, NOVEMBER, 1, &[(CSM, 1)]);
    append(
        &sandbox,
        "books.csv",
        &format!("2025-11-01 00:00,{FSP},{BRP},4000"),
    );
    night(&sandbox, run, 2).says("the cell of brp is empty, while other rows fill it");
}

#[test]
fn content_decides_and_never_size_or_time() {
    let sandbox = desk();
    let name = format!("in/{}", SUPPLIERS_FILE.name(OCTOBER, 1));
    let time = sandbox.path(&name).metadata().unwrap().modified().unwrap();

    replace(&sandbox, &name, ">4000", ">8000");
    let file = File::options().write(true).open(sandbox.path(&name));
    file.unwrap().set_modified(time).unwrap();

    night(&sandbox, RUN, 1);
    assert_eq!(
        sandbox.accounts("month due_eur"),
        ["2025-09 100.00", "2025-10 200.00"]
    );
    let record = sandbox.read("out/2025-10/run.json");
    assert!(record.contains(&sha256(&sandbox.read(&name))));
    let mut cached = sandbox.list("out/.cache");
    cached.retain(|name| name.ends_with(".toe"));
    assert_eq!(cached.len(), 2, "the old content is forgotten");
}

#[test]
fn a_broken_file_of_another_month_may_hold_back_a_withdrawal() {
    let sandbox = Sandbox::at_month_end();
    sandbox.put_settings(&format!("we = ['{SUPPLIER}']\n"));
    sandbox.publish(FSPS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    let ours = sandbox.publish(SUPPLIERS_FILE, OCTOBER, 1, &[(CSM, 1)]);
    let run = "run in --today 2025-11-05";
    sandbox.run(run, 0);

    // Neither its name nor its content says whom this file is for.
    let september = SUPPLIERS_FILE.xml("2025-09", 1, &[(CSM, 1)].into());
    sandbox.put("in/export.xml", edit(&september, SUPPLIER, "?"));
    sandbox.remove(&ours);
    sandbox.run(run, 1);
    assert_eq!(sandbox.accounts("due_eur"), ["100.00"]);

    sandbox.remove("in/export.xml");
    night(&sandbox, run, 1);
    assert_eq!(sandbox.accounts("due_eur"), ["0.00"]);
}

#[test]
fn the_date_is_judged_every_night() {
    let sandbox = desk();
    sandbox.put_settings("since = '2025-09'\n");
    sandbox.run(RUN, 0);

    let later = RUN.replace("2025-12-05", "2026-02-10");
    night(&sandbox, &later, 1);
    assert_eq!(sandbox.open("month"), [NOVEMBER]);
}

#[test]
fn findings_come_back_from_the_cache_whole() {
    let sandbox = Sandbox::at_month_end();
    sandbox.copy_in("samples/invalid", "in");
    let run = "run in --today 2025-11-05";
    let first = sandbox.run(run, 1);

    sandbox.put("c.toml", format!("{FIXED}# Edited\n"));
    assert_eq!(night(&sandbox, run, 1).err, first.err);
}

#[test]
fn stricter_rules_are_applied_to_a_file_that_was_read_before() {
    let sandbox = desk();
    replace(
        &sandbox,
        &format!("in/{}", SUPPLIERS_FILE.name(OCTOBER, 1)),
        ">4000",
        ">4000,0",
    );
    night(&sandbox, RUN, 0).says("[decimal-comma]");

    night(&sandbox, &format!("{RUN} --strict"), 1).says("2025-10 validate");
}

#[test]
fn a_lost_output_is_written_again() {
    let sandbox = desk();
    let page = sandbox.read("out/2025-09/report.html");
    sandbox.remove("out/2025-09/report.html");

    night(&sandbox, RUN, 0).says("Unchanged, and not written again: 1 month");
    assert_eq!(sandbox.read("out/2025-09/report.html"), page);
}

#[test]
fn a_cache_that_cannot_be_written_stops_nothing() {
    let sandbox = desk();
    fs::remove_dir_all(sandbox.path("out/.cache")).unwrap();
    sandbox.put("out/.cache", "no folder");

    add_month(&sandbox, NOVEMBER);
    sandbox
        .run(RUN, 0)
        .says("Unchanged, and not written again: 2 months");
}

#[test]
fn a_cache_of_another_build_is_not_believed() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/cache-1", "");
    let stored = times_written(&sandbox, "out/.cache");

    sandbox.run("run in --out out --today 2025-11-05", 0);
    let rewritten = times_written(&sandbox, "out/.cache");
    assert_eq!(stored.len(), 2);
    assert!(
        stored
            .iter()
            .all(|(name, time)| rewritten.get(name) != Some(time))
    );
    assert!(
        sandbox
            .read("out/2025-10/volumes.csv")
            .contains(",1250.500,")
    );
}
