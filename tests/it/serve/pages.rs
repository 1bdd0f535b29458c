//! The pages show the results folder as it is now, and reading them changes nothing.

use std::fs::File;

use russh::MethodKind::Password;

use super::*;
use crate::sftp_server::PASSWORD;

/// Puts an October in which each of the first quarter-hours has as many kW as its position.
fn put_rising_october(desk: &Sandbox, quarter_hours: u32) {
    let powers: Vec<String> = (1..=quarter_hours).map(|kw| kw.to_string()).collect();
    let volumes: Vec<(u32, &str)> = (1..).zip(powers.iter().map(String::as_str)).collect();
    let series = series(OCTOBER, "CSM", "Up", &volumes);
    desk.put_view(flextoe::FileType::Toe02, OCTOBER, &[series]);
}

#[test]
fn every_page_comes_in_three_languages_and_following_links_changes_nothing() {
    let desk = Sandbox::with_change();
    let before = desk.all_files();
    let browser = Browser::on(&desk);

    for (language, due) in [("nl", "900,00"), ("fr", "900,00"), ("en", "900.00")] {
        let form = browser.get("/").form("/language");
        browser.submit(&form.pressing("read_in", language));

        let pages = browser.all_pages();
        pages[ACCOUNT].says(due);
        for (address, page) in pages.iter().filter(|(address, _)| !address.contains('.')) {
            assert_eq!(
                page.texts(&format!("html[lang={language}]")).len(),
                1,
                "{address}"
            );
            page.never_says("{");
        }
    }
    assert!(desk.all_files() == before);
}

#[test]
fn an_empty_folder_stays_empty_until_a_form_is_sent() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);

    let dutch = [("Accept-Language", "de-BE,nl;q=0.9,en;q=0.8")];
    browser.ask("GET", "/", &dutch, b"").says("Volgende stap");
    assert!(browser.all_pages().len() > 5);
    assert!(desk.list("").is_empty());
}

#[test]
fn an_account_has_each_quarter_hour_with_its_price_in_pages() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(SETTINGS);
    put_rising_october(&desk, 250);
    desk.run(RUN, 0);
    let browser = Browser::on(&desk);

    // 1 + 2 + … + 250 kW is 31 375 kW, or 7.84375 MWh.
    let first = browser.get(ACCOUNT);
    first
        .says("Flex One pays")
        .says("784.38")
        .says("1 to 100 of 250");
    assert_eq!(
        first.texts("#quarter-hours tbody tr")[0],
        "2025-10-01 00:00+02:00 CSM, off-take, up 0999001119 · Fixed 1.000 100.00 0.025"
    );

    let last = browser.get(&first.link("quarter-hours=3"));
    let rows = last.texts("#quarter-hours tbody tr");
    assert_eq!(rows.len(), 50);
    assert!(
        rows[49].starts_with("2025-10-03 14:15+02:00"),
        "{}",
        rows[49]
    );
    assert!(rows[49].ends_with("250.000 100.00 6.25"), "{}", rows[49]);
    browser
        .get(&format!("{ACCOUNT}?quarter-hours=99999999999"))
        .says("201 to 250");
}

#[test]
fn a_changed_account_shows_why_down_to_the_quarter_hour() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(SETTINGS);
    desk.put(&format!("in/{SMALL_NAME}"), SMALL);
    desk.run(RUN, 0);
    let revised = edit(&edit(SMALL, "1250.5", "1650.5"), "2025-12-15", "2025-12-16");
    let revised = edit(&revised, "6f1c2a9e", "7f1c2a9e");
    desk.put(&format!("in/{}", edit(SMALL_NAME, "A1", "A2")), revised);
    desk.run(RUN, 1);
    let browser = Browser::on(&desk);

    // 400 kW more for a quarter of an hour is 0.1 MWh.
    let page = browser.get(ACCOUNT);
    page.says("10.00 the hub revised the volumes");
    let differences = page.texts("#differences tbody tr");
    assert_eq!(differences.len(), 1);
    assert!(differences[0].starts_with("2025-10-26 02:00+02:00"));
    assert!(
        differences[0].ends_with("1 250.500 1 650.500 100.00 10.00"),
        "{differences:?}"
    );

    let sheet = browser.get(&page.link("disputes"));
    assert_eq!(
        sheet.body,
        desk.all_files()["out/2025-10/disputes/0999002109.xlsx"]
    );
    let workbook = browser.get(&page.link("workbook"));
    assert_eq!(workbook.body, desk.all_files()["out/2025-10/workbook.xlsx"]);
}

#[test]
fn quarter_hours_are_those_of_the_recorded_amount_or_none() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let prices = || browser.get(ACCOUNT).texts("#quarter-hours td:nth-child(4)");
    let old_entry = desk.all_files()["out/.cache/pages/2025-10"].clone();

    desk.put("c.toml", edit(FIXED, "100", "50"));
    assert_eq!(prices()[0], "100.00");
    desk.run(RUN, 0);
    assert_eq!(prices()[0], "50.00");

    desk.put("out/.cache/pages/2025-10", old_entry);
    assert!(prices().is_empty());

    desk.run(&format!("{RUN} --regime CSM"), 0);
    assert!(prices().is_empty());
    desk.run(RUN, 0);

    std::fs::remove_dir_all(desk.path("out/.cache")).unwrap();
    browser.get(ACCOUNT).says("has not kept the quarter-hours");
    browser.run_job();
    assert_eq!(prices()[0], "50.00");
}

#[test]
fn an_account_without_a_price_shows_its_volumes_and_no_amount() {
    let desk = Sandbox::with_october();
    desk.put("c.toml", format!("{FIXED}regime = 'Opt-Out'\n"));
    desk.run(RUN, 1);

    let page = Browser::on(&desk).get(ACCOUNT);
    page.says("No amount").says("contract-missing");
    assert_eq!(page.texts(".tiles dd")[2], "–");
    assert_eq!(page.texts("#quarter-hours td:nth-child(5)")[0], "–");
}

#[test]
fn all_is_said_to_be_well_only_if_the_last_run_saw_the_inputs_as_they_are() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    browser.get("/").says(QUIET);

    let changes: [&dyn Fn(); 5] = [
        &|| drop(desk.publish(SUPPLIERS_FILE, "2025-11", 1, &[(CSM, 1)])),
        &|| desk.put("c.toml", format!("{FIXED}# The same price.\n")),
        &|| desk.add_settings("0999000129 = 'Us'\n"),
        &|| desk.remove("out/.cache/pages/inputs"),
        &|| std::fs::remove_dir_all(desk.path("out/2025-10")).unwrap(),
    ];
    for change in changes {
        change();
        browser.get("/").says(OUT_OF_DATE).never_says(QUIET);
        desk.run(RUN, 0);
        browser.get("/").says(QUIET).never_says(OUT_OF_DATE);
    }

    desk.put("in/night.log", "done");
    browser.get("/").says(QUIET);

    desk.revise(2, 9);
    desk.run(&format!("{RUN} --month 2025-11"), 0);
    browser.get("/").says(OUT_OF_DATE).never_says(QUIET);
}

#[test]
fn a_run_at_night_is_shown_while_it_works_and_when_it_has_ended() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);

    let lock = File::open(desk.path("out/.flextoe-lock")).unwrap();
    lock.lock().unwrap();
    desk.put("out/run.unfinished", "");
    let page = browser.get("/");
    page.says("Another run is at work");
    assert!(page.headers.contains_key("refresh"));

    // The job waits for the lock, which gives the time to see its progress.
    let form = page.form("/run");
    browser.ask("POST", &form.action, &[], form.body().as_bytes());
    assert_eq!(browser.get("/").texts("progress").len(), 1);
    desk.revise(2, 9);
    drop(lock);

    while browser.get("/").text().contains("at work") {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    browser.get("/").says("Flex One").says("+200.00 EUR");
}

#[test]
fn the_job_fetches_only_when_asked_to() {
    let (hub, desk) = crate::fetch::setup(&[Password], PASSWORD);
    let browser = Browser::on(&desk);

    browser.run_job();
    assert_eq!(hub.logged(""), 0);

    let form = browser.get("/").says("Fetch, then run").form("/run");
    browser
        .submit(&form.pressing("fetch", "yes"))
        .says("October 2025");
    assert_eq!(desk.accounts("month"), [OCTOBER]);
}

#[test]
fn a_job_that_fails_says_why_and_a_damaged_ledger_leaves_the_settings_open() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);

    desk.put("c.toml", "[[contract]]\nfixd = 1\n");
    let page = browser.run_job();
    page.says("could not be done")
        .says("c.toml, line 2")
        .never_says(QUIET);

    desk.put("out/ledger.jsonl", "nonsense\n");
    browser.get("/").says("is damaged").never_says(QUIET);
    assert_eq!(browser.get("/settings").says("c.toml, line 2").status, 200);
}

#[test]
fn invented_data_stays_in_its_own_folder_whatever_the_variables_say() {
    let mut desk = Sandbox::new();
    desk.set("FLEXTOE_OUT", "real");
    let browser = Browser::on(&desk);

    let demo = browser.submit(&browser.get("/").form("/try"));
    let demo = browser.submit(&demo.says("Invented data").form("/demo/run"));
    let demo = browser.submit(&demo.says(QUIET).form("/demo/revise"));
    browser
        .submit(&demo.form("/demo/run"))
        .says("amount-changed");

    assert!(
        desk.list("")
            .iter()
            .all(|name| name.starts_with("flextoe-demo/"))
    );
    browser.get("/").says("Five steps");
}
