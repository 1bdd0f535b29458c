//! Accepting a notice, undoing that, placing an invoice and setting a file aside.

use super::*;

fn entries(desk: &Sandbox) -> usize {
    desk.read("out/ledger.jsonl").lines().count()
}

#[test]
fn a_notice_is_accepted_with_a_reason_that_stays_text_and_that_can_be_undone() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);
    let notice = browser.first_notice();
    notice
        .says("no longer holds")
        .says("Issue the difference under Billing");

    let form = notice.form("/accept").with("by", "Desk 2");
    let refused = browser.submit(&form.clone().with("reason", "  "));
    assert_eq!(refused.error_beside("reason"), "Give a reason.");
    assert_eq!(refused.form("/accept").value("by"), "Desk 2");

    let reason = "<script>x</script> & \"Liège\" {{ 1 }}";
    browser.submit(&form.with("reason", reason)).says(QUIET);
    assert_eq!(
        desk.notices_of("amount-changed", "accepted_by reason"),
        [format!("Desk 2 {reason}")]
    );

    let accepted = browser.get(&browser.get("/notices").link("/notices/"));
    assert!(accepted.says(reason).texts("script").is_empty());
    browser.submit(&accepted.form("/undo")).says("open again");
    assert_eq!(desk.open("amount_eur"), ["200.00"]);
}

#[test]
fn a_form_from_before_the_night_accepts_nothing_and_shows_the_new_amount() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);
    let form = browser
        .first_notice()
        .form("/accept")
        .with("reason", "small");
    desk.revise(3, 90);
    desk.run(RUN, 1);

    let page = browser.submit(&form);
    assert_eq!(
        page.says("has changed since").says("+8 300.00 EUR").status,
        409
    );
    assert_eq!(desk.open("amount_eur"), ["8300.00"]);

    // The reason is kept, and the new form is about the new amount.
    browser.submit(&page.form("/accept"));
    assert_eq!(
        desk.notices_of("amount-changed", "amount_eur reason"),
        ["8300.00 small"]
    );
}

#[test]
fn a_form_sent_twice_acts_once_also_after_it_was_undone() {
    let desk = Sandbox::with_change();
    let browser = Browser::on(&desk);
    let before = entries(&desk);
    let form = browser
        .first_notice()
        .form("/accept")
        .with("reason", "seen");

    std::thread::scope(|scope| {
        scope.spawn(|| browser.submit(&form));
        scope.spawn(|| browser.submit(&form));
    });
    assert_eq!(entries(&desk), before + 1);

    let undo = browser
        .get(form.action.trim_end_matches("/accept"))
        .form("/undo");
    browser.submit(&undo);
    browser.submit(&form);
    assert_eq!(desk.open("kind"), ["amount-changed"]);

    browser.submit(
        &browser
            .first_notice()
            .form("/accept")
            .with("reason", "seen"),
    );
    browser.submit(&undo);
    assert!(desk.open("kind").is_empty());
}

#[test]
fn an_invoice_without_a_month_is_added_and_placed() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let invoice = e_invoice("F \"1\"/25", SUPPLIER, FSP, "700.00");
    let lines = invoice
        .lines()
        .filter(|line| !line.contains("InvoicePeriod"));
    let invoice: String = lines.collect();

    let table = browser.upload("invoices", &[("f1.xml", &invoice)]);
    browser.submit(&table.form("/files/table"));
    browser.run_job().says("invoice-unplaced");

    let form = browser.first_notice().form("/place");
    let refused = browser.submit(&form.clone().with("month", "soon"));
    assert!(refused.error_beside("month").contains("2025-10"));
    browser
        .submit(&form.with("month", "10/2025"))
        .says("October 2025");

    browser.run_job().says(QUIET);
    assert_eq!(desk.accounts("invoiced_eur status"), ["700.00 settled"]);

    browser.submit(&browser.get("/files").form("/placements/undo"));
    browser.run_job().says("invoice-unplaced");
}

#[test]
fn an_unusable_file_cannot_be_accepted_but_can_be_set_aside() {
    let desk = Sandbox::with_october();
    let path = desk.revise(2, 9);
    desk.put(&path, &desk.read(&path)[..600]);
    desk.run(RUN, 1);
    let browser = Browser::on(&desk);

    let notice = browser.first_notice();
    assert!(
        notice
            .forms()
            .iter()
            .all(|form| !form.action.ends_with("/accept"))
    );
    browser.submit(&notice.form("/set-aside").with("reason", "cut short"));
    browser.run_job().says(QUIET);
    assert_eq!(desk.accounts("due_eur"), ["700.00"]);

    let files = browser.get("/files");
    let page = browser.get(&files.says("Set aside").link(path.trim_start_matches("in/")));
    browser.submit(&page.says("cut short").form("/undo"));
    browser.run_job().says("file-unusable");
}
