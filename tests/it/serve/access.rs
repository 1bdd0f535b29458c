//! Only the one who started it gets in, and only to the results.

use super::*;

#[test]
fn the_secret_is_new_each_time_and_becomes_a_strict_cookie() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);
    assert_ne!(browser.secret, Browser::on(&desk).secret);
    assert!(browser.secret.len() >= 32);

    let address = format!("/?secret={}", browser.secret);
    let entry = browser.ask("GET", &address, &[("Cookie", "")], b"");
    assert_eq!(entry.headers["location"], "/");
    assert!(entry.headers["set-cookie"].ends_with("; HttpOnly; SameSite=Strict; Path=/"));
}

#[test]
fn a_stranger_gets_the_same_refusal_from_every_page_and_form() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);
    let pages = browser.all_pages();
    let before = desk.all_files();

    let mut requests = vec![
        ("GET", "/nowhere".to_owned(), String::new()),
        ("GET", "/demo".to_owned(), String::new()),
        ("GET", "/?secret=".to_owned(), String::new()),
        (
            "GET",
            format!("/?secret={}", &browser.secret[1..]),
            String::new(),
        ),
    ];
    for (address, page) in &pages {
        requests.push(("GET", address.clone(), String::new()));
        for form in page.forms() {
            let body = form.clone().pressing("reason", "x").body();
            requests.push(("POST", form.action, body));
        }
    }

    let wrong_cookie = format!("{}0", browser.cookie);
    let refusal = browser.ask("GET", "/", &[("Cookie", "")], b"");
    refusal.never_says("Flex One").never_says("900");
    for (method, address, body) in requests {
        for cookie in ["", &wrong_cookie] {
            let reply = browser.ask(method, &address, &[("Cookie", cookie)], body.as_bytes());
            assert_eq!(
                (reply.status, &reply.body),
                (403, &refusal.body),
                "{address}"
            );
        }
    }
    assert!(desk.all_files() == before);
}

#[test]
fn another_host_and_a_post_from_another_origin_are_refused() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);
    let (_, port) = browser.host.split_once(':').unwrap();

    let with_secret = format!("/?secret={}", browser.secret);
    let longer_name = format!("127.0.0.1.example:{port}");
    for host in [
        "elsewhere.example",
        &longer_name,
        "127.0.0.1:1",
        "127.0.0.1",
    ] {
        assert_eq!(
            browser
                .ask("GET", &with_secret, &[("Host", host)], b"")
                .status,
            403
        );
    }
    let localhost = format!("localhost:{port}");
    assert_eq!(
        browser.ask("GET", "/", &[("Host", &localhost)], b"").status,
        200
    );

    let form = browser
        .first_notice()
        .form("/accept")
        .with("reason", "seen");
    for header in [
        ("Origin", "http://elsewhere.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
        ("Origin", ""),
        ("Sec-Fetch-Site", "same-site"),
    ] {
        let reply = browser.ask("POST", &form.action, &[header], form.body().as_bytes());
        assert_eq!(reply.status, 403, "{header:?}");
    }
    assert_eq!(desk.open("kind"), ["amount-changed"]);
}

#[test]
fn every_reply_has_the_policy_and_no_page_loads_or_runs_anything() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);

    for (address, page) in browser.all_pages() {
        let policy = &page.headers["content-security-policy"];
        assert!(policy.starts_with("default-src 'none'; "), "{address}");
        assert!(!policy.contains("unsafe"), "{address}");
        assert_eq!(page.headers["cache-control"], "no-store");

        assert!(
            page.texts("script, link, [src], [style]").is_empty(),
            "{address}"
        );
        assert!(page.links().iter().all(|link| link.starts_with('/')));
    }
}

#[test]
fn no_address_leads_to_a_file_that_is_no_result() {
    let mut desk = Sandbox::with_change();
    desk.set("FLEXTOE_PASSWORD", "hunter2");
    desk.put("private.csv", "start,power_kw,hunter2\n");
    #[cfg(unix)]
    {
        desk.remove("out/2025-10/workbook.xlsx");
        let link = desk.path("out/2025-10/workbook.xlsx");
        std::os::unix::fs::symlink(desk.path("private.csv"), link).unwrap();
    }
    let browser = Browser::on(&desk);

    for address in [
        "/../private.csv",
        "/issued/..%2F..%2Fprivate.csv",
        "/issued/..%2Fledger.jsonl",
        "/months/../report.html",
        "/months/%2E%2E%2F/report.html",
        "/months/2025-10/run.json",
        "/months/2025-10/disputes/..%2F..%2F..%2Fprivate.csv",
        "/files/table?kind=books&path=private.csv",
        "/files/table?waiting=..",
        "/files/set-aside?path=private.csv",
        #[cfg(unix)]
        "/months/2025-10/workbook.xlsx",
    ] {
        let page = browser.get(address);
        assert_eq!(page.status, 404, "{address}");
        page.never_says("hunter2");
    }

    for page in browser.all_pages().values() {
        assert!(!String::from_utf8_lossy(&page.body).contains("hunter2"));
        assert!(page.texts("[type=password]").is_empty());
    }
}

#[test]
fn choosing_a_language_leads_only_to_our_own_pages() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);

    for (back, expected) in [
        ("/files", "/files"),
        ("//x.example", "/"),
        ("/\\x.example", "/"),
    ] {
        let form = browser.get("/").form("/language").with("back", back);
        let reply = browser.ask("POST", &form.action, &[], form.body().as_bytes());
        assert_eq!(reply.headers["location"], expected);
    }
}

#[test]
fn a_port_in_use_and_broken_settings_are_told_at_the_start() {
    let desk = Sandbox::new();
    let browser = Browser::on(&desk);
    let (_, port) = browser.host.split_once(':').unwrap();
    desk.run(&format!("serve --port {port}"), 2)
        .says("another --port");

    desk.put("flextoe.toml", "\nwe = [");
    desk.run("serve --port 0", 2).says("flextoe.toml, line 2");
    browser.get("/").says("flextoe.toml, line 2");
}
