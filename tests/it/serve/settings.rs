//! The forms change only what was changed in them, and nothing that is wrong or out of date.

use super::*;

const PARTY: &str = "/settings/party?number=0999002109";

const CONTRACTS: &str = "\
# Our terms.

# Agreed in May.
[[contract]]
name = 'Peak'
hours = '08:00-20:00'   # Working hours.
fixed = 120.50          # EUR/MWh

[contract.factors]
spot = 0.10

[index.spot]
files = []

# Everything else.
[[contract]]
name   = 'Base'
regime = ['CSM', 'Opt-Out']
from   = 2025-01-01
fixed  = 100
";

/// Makes a desk with these contracts.
fn desk_with(contracts: impl AsRef<[u8]>) -> Sandbox {
    let desk = Sandbox::at_month_end();
    desk.put("c.toml", contracts);
    desk
}

fn form_at(browser: &Browser, address: &str) -> browser::Form {
    browser.get(address).form(address)
}

#[test]
fn saving_every_form_as_it_is_changes_no_byte() {
    let desk = desk_with(CONTRACTS);
    desk.put_settings(
        "we = '999000129' # Us.\nlanguage = 'english'\n[parties]\n'BE0999.002.109' = 'One'\n",
    );
    let before = desk.all_files();
    let browser = Browser::on(&desk);

    let mut saved = 0;
    for (address, page) in browser.all_pages() {
        if address.starts_with("/settings/") && !address.ends_with("/new") {
            browser.submit(&page.form(&address)).says("Saved.");
            saved += 1;
        }
    }
    assert_eq!(saved, 7);
    assert!(desk.all_files() == before);
}

#[test]
fn a_change_keeps_the_comments_the_order_and_the_line_ends() {
    let as_notepad = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let desk = desk_with(as_notepad(CONTRACTS));
    let browser = Browser::on(&desk);

    let form = form_at(&browser, "/settings/contracts/1");
    browser.submit(
        &form
            .with("fixed", "99,90")
            .with("hours", "")
            .with("factor:spot", "0.2"),
    );

    let expected = edit(&edit(CONTRACTS, "120.50", "99.90"), "0.10", "0.2");
    let expected = edit(&expected, "hours = '08:00-20:00'   ", "");
    assert_eq!(desk.read("c.toml"), as_notepad(&expected));
}

#[test]
fn a_contract_moves_and_goes_with_its_own_comments_and_factors() {
    let desk = desk_with(CONTRACTS);
    let browser = Browser::on(&desk);
    let (title, rest) = CONTRACTS.split_once("# Agreed").unwrap();
    let (peak, rest) = rest.split_once("\n[index").unwrap();
    let (index, base) = rest.split_once("\n# Everything").unwrap();
    let peak = format!("# Agreed{peak}");
    let index = format!("[index{index}");
    let base = format!("# Everything{base}");

    let stale = browser.get("/settings").form("/1/remove");
    browser.submit(&browser.get("/settings").form("/2/up"));
    assert_eq!(
        desk.read("c.toml"),
        format!("{title}{base}\n{index}\n{peak}")
    );

    browser.submit(&stale).says("the contracts have changed");
    browser.submit(&browser.get("/settings").form("/1/remove"));
    assert_eq!(desk.read("c.toml"), format!("{title}{index}\n{peak}"));
}

#[test]
fn contracts_that_are_written_on_one_line_can_be_changed_too() {
    let desk = desk_with("contract = [{ name = 'A', fixed = 1 }, { name = 'B', fixed = 2 }]\n");
    let browser = Browser::on(&desk);

    browser.submit(&form_at(&browser, "/settings/contracts/2").with("fixed", "3"));
    browser.submit(
        &form_at(&browser, "/settings/contracts/new")
            .with("name", "C")
            .with("fixed", "4"),
    );
    browser.submit(&browser.get("/settings").form("/3/up"));

    let list = browser.get("/settings");
    assert_eq!(
        list.texts("#contracts td:nth-child(1)"),
        ["1. A", "2. C", "3. B"]
    );
    assert_eq!(list.texts("#contracts td:nth-child(3)"), ["1", "4", "3"]);
}

#[test]
fn an_error_stands_beside_its_field_and_what_was_typed_is_kept() {
    let desk = desk_with(CONTRACTS);
    desk.put_settings(SETTINGS);
    let before = desk.all_files();
    let browser = Browser::on(&desk);

    let own_party = "/settings/party?number=0999000129";
    for (address, name, typed, error) in [
        ("/settings/desk", "we", "0999000128", "check digits"),
        (
            "/settings/desk",
            "we",
            "Supplier North",
            "not an enterprise number",
        ),
        ("/settings/desk", "since", "2025-13", "Write a month"),
        ("/settings/billing", "vat_percent", "0,21", "percentage"),
        ("/settings/billing", "prefix", "../", "plain letters"),
        ("/settings/billing", "due_days", "-1", "whole number"),
        (own_party, "iban", "BE68539007547035", "not a valid IBAN"),
        (own_party, "country", "NL", "must be BE"),
        (PARTY, "vat_number", "12", "not a valid VAT number"),
        ("/settings/contracts/2", "fixed", "", "Give a fixed part"),
        ("/settings/contracts/2", "fixed", "1,250", "1.250 or 1250"),
        (
            "/settings/contracts/2",
            "until",
            "2024-12",
            "before the start",
        ),
        (
            "/settings/contracts/2",
            "from",
            "9999-12-31",
            "Write a month",
        ),
        (
            "/settings/contracts/2",
            "hours",
            "8u-20u10",
            "whole quarter-hours",
        ),
        ("/settings/contracts/new", "name", " ", "a name"),
    ] {
        let page = browser.submit(&form_at(&browser, address).with(name, typed));
        assert_eq!(page.status, 422, "{name} {typed}");
        assert!(page.error_beside(name).contains(error), "{name} {typed}");
        assert_eq!(page.form(address).value(name), typed);
    }
    assert!(
        browser
            .get("/settings/party?number=12")
            .error_beside("number")
            .contains("ten digits")
    );
    assert!(desk.all_files() == before);
}

#[test]
fn a_change_on_a_file_that_has_changed_since_is_not_saved() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let form = form_at(&browser, PARTY).with("city", "Gent");

    let by_hand = edit(&desk.read("flextoe.toml"), "Flex One", "Flex Uno");
    desk.put("flextoe.toml", &by_hand);
    let page = browser.submit(&form);

    assert_eq!(page.status, 409);
    assert_eq!(desk.read("flextoe.toml"), by_hand);
    assert_eq!(
        page.error_beside("short_name"),
        "The file now has: Flex Uno"
    );
    assert_eq!(page.form(PARTY).value("city"), "Gent");
}

#[test]
fn a_name_stays_text_in_the_file_and_on_every_page() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);

    let name = "<img src=x> \"A\" 'B' \\ = [x] {name}";
    browser.submit(&form_at(&browser, PARTY).with("short_name", name));
    let settings = flextoe::Settings::from_path(desk.path("flextoe.toml")).unwrap();
    assert_eq!(settings.parties[&FSP.parse().unwrap()], name);

    browser.run_job().says(name);
    assert!(
        browser
            .all_pages()
            .values()
            .all(|page| page.texts("img").is_empty())
    );
}

#[test]
fn the_template_keeps_every_line_and_a_new_section_comes_after_them() {
    let desk = Sandbox::new();
    desk.run("init", 0);
    let template = desk.read("flextoe.toml");
    let browser = Browser::on(&desk);

    browser.submit(&form_at(&browser, PARTY).with("city", "Gent"));
    let with_company = format!("{template}\n[companies.0999002109]\ncity = \"Gent\"\n");
    assert_eq!(desk.read("flextoe.toml"), with_company);

    browser.submit(&form_at(&browser, "/settings/billing").with("vat_percent", "5,5"));
    let expected = edit(
        &with_company,
        "\n[billing]\n",
        "\n[billing]\nvat_percent = 5.5\n",
    );
    assert_eq!(desk.read("flextoe.toml"), expected);
    browser.get("/settings").says("VAT at 5.5%");
}

#[test]
fn a_change_waits_for_the_run_that_is_at_work() {
    let desk = Sandbox::with_october();
    let before = desk.read("flextoe.toml");
    let browser = Browser::on(&desk);
    let form = form_at(&browser, PARTY).with("city", "Gent");

    let lock = std::fs::File::open(desk.path("out/.flextoe-lock")).unwrap();
    lock.lock().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| browser.submit(&form));
        std::thread::sleep(std::time::Duration::from_millis(500));
        let meanwhile = desk.read("flextoe.toml");
        drop(lock);
        assert_eq!(meanwhile, before);
    });
    assert!(desk.read("flextoe.toml").contains("Gent"));
}

#[test]
fn a_form_follows_its_contract_when_that_has_moved() {
    let desk = desk_with(CONTRACTS);
    let browser = Browser::on(&desk);
    let form = form_at(&browser, "/settings/contracts/1").with("fixed", "3");
    browser.submit(&browser.get("/settings").form("/2/up"));

    let page = browser.submit(&form);
    assert_eq!(page.texts(".error"), ["The file now has: 120.50"]);
    let list = browser.submit(&page.form("/contracts/2"));

    assert_eq!(
        list.texts("#contracts td:nth-child(1)"),
        ["1. Base", "2. Peak"]
    );
    assert_eq!(
        list.texts("#contracts td:nth-child(3)"),
        ["100", "3 + 0.10 × spot"]
    );
}
