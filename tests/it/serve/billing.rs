//! Previewing, confirming, issuing and downloading.

use super::*;

fn company(number: &str) -> String {
    format!(
        "[companies.{number}]\nname = 'Company'\nstreet = 'Kaai 1'\npostcode = '1000'\n\
         city = 'Brussel'\niban = 'BE68539007547034'\n"
    )
}

fn billing_desk() -> Sandbox {
    let desk = Sandbox::with_october();
    desk.add_settings(&format!(
        "[billing]\nvat_percent = 21\n{}{}",
        company(SUPPLIER),
        company(FSP)
    ));
    desk
}

fn preview(browser: &Browser) -> Page {
    browser.submit(&browser.get("/billing").form("/preview"))
}

#[test]
fn a_preview_issues_nothing_and_its_confirmation_issues_once() {
    let desk = billing_desk();
    let browser = Browser::on(&desk);

    let page = preview(&browser);
    page.says("Invoice TOE-2026-0001 Not yet issued")
        .says("147.00")
        .says("847.00")
        .says("The date of issue is 2026-");
    assert!(desk.list("out/issued").is_empty());

    let confirmation = page.form("/issue");
    let issued = browser.submit(&confirmation);
    issued.says("Issued: TOE-2026-0001");
    desk.revise(2, 6);
    browser.submit(&confirmation);
    assert_eq!(
        desk.list("out/issued"),
        ["TOE-2026-0001.html", "TOE-2026-0001.xml"]
    );

    // The download is the document as it was issued, whatever has become of its file.
    let xml = desk.read("out/issued/TOE-2026-0001.xml");
    desk.put("out/issued/TOE-2026-0001.xml", "edited");
    assert_eq!(browser.get(&issued.link("0001.xml")).body, xml.as_bytes());
}

#[test]
fn nothing_is_issued_if_the_documents_would_differ_from_the_preview() {
    let desk = billing_desk();
    let browser = Browser::on(&desk);
    let confirmation = preview(&browser).form("/issue");

    desk.revise(2, 9);
    browser.get("/billing").never_says("847.00");
    let page = browser.submit(&confirmation);
    page.says("Nothing was issued").says("1 089.00");

    desk.put(
        "flextoe.toml",
        edit(&desk.read("flextoe.toml"), "Kaai 1", "Kaai 2"),
    );
    let page = browser.submit(&page.form("/issue"));
    page.says("Nothing was issued").says("Kaai 2");
    assert!(desk.list("out/issued").is_empty());

    browser.submit(&page.form("/issue"));
    assert_eq!(desk.accounts("invoiced_eur status"), ["900.00 settled"]);
}

#[test]
fn what_the_night_has_issued_is_not_issued_again() {
    let desk = billing_desk();
    let browser = Browser::on(&desk);
    let confirmation = preview(&browser).form("/issue");

    desk.run("bill --issue --today 2026-01-20", 0);
    browser
        .submit(&confirmation)
        .says("Nothing was issued")
        .says("TOE-2026-0001");
    assert_eq!(desk.list("out/issued").len(), 2);
}

#[test]
fn the_page_says_what_is_missing_or_holds_an_account_back() {
    let desk = Sandbox::with_october();
    let page = Browser::on(&desk).get("/billing");
    page.says("Set the rate of VAT")
        .says("Complete the details of Flex One");

    let desk = billing_desk();
    desk.publish(SUPPLIERS_FILE, OCTOBER, 2, &[(OPT_OUT, 7)]);
    let browser = Browser::on(&desk);
    preview(&browser)
        .says("say whether it is invoiced")
        .never_says("Not yet issued");

    let form = browser.get("/billing").form("/preview").with("date", "");
    assert!(
        browser
            .submit(&form)
            .error_beside("date")
            .contains("Give a date")
    );
}

#[test]
fn nothing_is_issued_while_a_table_waits() {
    let desk = billing_desk();
    let browser = Browser::on(&desk);
    let confirmation = preview(&browser).form("/issue");

    let invoice = e_invoice("F1", SUPPLIER, FSP, "700.00");
    browser.upload("invoices", &[("f1.xml", &invoice)]);
    let page = browser.submit(&confirmation);

    page.says("Use or discard f1.xml")
        .never_says("Issue 1 document");
    assert!(desk.list("out/issued").is_empty());
}
