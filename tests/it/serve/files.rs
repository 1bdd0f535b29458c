//! Adding ToE files.

use super::*;

#[test]
fn an_empty_folder_leads_step_by_step_to_a_result_that_the_commands_share() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);
    let next = |page: Page| {
        let addresses = page.each(".next a", |link| link.attr("href").unwrap().to_owned());
        browser.get(&addresses[0])
    };

    let form = next(browser.get("/")).form("/add/toe");
    let page = browser.upload_with(&form, &[(SMALL_NAME, SMALL)]);
    let page = browser.submit(&next(page).form("/desk").with("we", SUPPLIER));
    let contract = next(page).form("/new").with("name", "Fixed");
    let page = browser.submit(&contract.with("fixed", "100"));
    browser.submit(&page.form("/run")).says(QUIET);

    // 1250.5 kW and 800.001 kW for a quarter of an hour each are 0.51262525 MWh.
    assert_eq!(desk.accounts("due_eur"), ["51.26"]);
    desk.run(RUN, 0).says("Unchanged");
}

#[test]
fn an_upload_gets_a_safe_name_and_never_replaces_a_file() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);
    let other = edit(SMALL, "1250.5", "1");

    let climbing = format!("../../{SMALL_NAME}");
    browser
        .upload("toe", &[(&climbing, SMALL), ("<b>:x.xml", SMALL)])
        .says("2 files were added");
    browser
        .upload("toe", &[(SMALL_NAME, SMALL)])
        .says("already has");
    browser
        .upload("toe", &[(SMALL_NAME, &other)])
        .says("Both are kept");

    let beside = format!("archive/added-2/{SMALL_NAME}");
    let first = format!("archive/{SMALL_NAME}");
    assert_eq!(
        desk.list(""),
        [&first, "archive/_b__x.xml", &beside, "flextoe.toml"]
    );
    assert_eq!(
        (desk.read(&first), desk.read(&beside)),
        (SMALL.into(), other)
    );
}

#[test]
fn what_is_no_toe_file_is_refused_beside_the_field_but_a_broken_one_is_kept() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);

    assert_eq!(
        browser.upload("toe", &[("", "")]).error_beside("file"),
        "Choose a file first."
    );
    let page = browser.upload("toe", &[("books.csv", "a,b"), (SMALL_NAME, &SMALL[..200])]);
    assert!(page.error_beside("file").contains("books.csv"));
    assert_eq!(desk.list("archive"), [SMALL_NAME]);

    assert!(
        browser
            .upload("books", &[("scan.pdf", "%PDF")])
            .error_beside("file")
            .contains("scan.pdf")
    );
}

#[test]
fn an_upload_over_the_stated_limit_or_cut_short_leaves_nothing() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);
    browser.get("/files").says("up to 200 MB");

    let multipart = ("Content-Type", "multipart/form-data; boundary=cut");
    let too_long = [multipart, ("Content-Length", "200000001")];
    let page = browser.ask("POST", "/files/add/toe", &too_long, b"");
    assert_eq!(page.status, 413);
    assert!(page.error_beside("file").contains("200 MB"));

    let part = format!(
        "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{SMALL_NAME}\""
    );
    let without_end = format!("{part}\r\n\r\n{SMALL}");
    browser
        .ask(
            "POST",
            "/files/add/toe",
            &[multipart],
            without_end.as_bytes(),
        )
        .says("broke off");
    assert!(desk.list("").is_empty());
}
