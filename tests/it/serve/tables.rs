//! Adding books, prices and invoices: each is seen before it counts, and never counts twice.

use super::*;

const USE: &str = "/files/table";

fn invoices(euros: &str) -> String {
    format!("month,fsp,amount_eur\n2025-10,{FSP},{euros}\n")
}

/// Returns the form that reads the table again, which comes after any that puts it to use.
fn mapping_form(page: &Page) -> browser::Form {
    let mut forms = page.forms().into_iter();
    forms.rfind(|form| form.action.ends_with(USE)).unwrap()
}

#[test]
fn a_table_counts_only_once_it_was_seen_and_put_to_use() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);

    let page = browser.upload("invoices", &[("sent.csv", &invoices("700.00"))]);
    page.says("Total: 700.00 EUR")
        .never_says(".flextoe-waiting");
    browser.run_job().says("does not count yet");
    assert_eq!(desk.accounts("invoiced_eur"), ["0.00"]);

    browser.submit(&page.form(USE));
    browser.submit(&page.form(USE));
    browser.run_job();
    assert_eq!(desk.accounts("invoiced_eur"), ["700.00"]);
    assert_eq!(desk.list("invoices"), ["sent.csv"]);
    assert!(!desk.path(".flextoe-waiting").exists());
}

#[test]
fn an_unknown_name_leads_to_the_form_for_parties() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let table = "month,fsp,amount_eur\n2025-10,Nobody NV,700.00\n";

    browser
        .upload("invoices", &[("sent.csv", table)])
        .says("is added under Contracts and settings");
}

#[test]
fn a_second_table_must_say_whether_it_replaces_the_first() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let add = |euros| {
        browser
            .upload("invoices", &[("sent.csv", &invoices(euros))])
            .form(USE)
    };
    browser.submit(&add("100.00"));

    let form = add("600.00");
    assert_eq!(
        browser.submit(&form).error_beside("replaces"),
        "Choose one of these."
    );
    browser.submit(&form.with("replaces", "invoices/sent.csv"));
    browser.run_job();
    assert_eq!(desk.accounts("invoiced_eur"), ["600.00"]);
    assert_eq!(desk.read("invoices/.replaced/sent.csv"), invoices("100.00"));

    browser
        .submit(&add("600.00").with("replaces", "*"))
        .says("has the same content");
    browser.submit(&add("50.00").with("replaces", "*"));
    browser.run_job();
    assert_eq!(desk.accounts("invoiced_eur"), ["650.00"]);
    assert_eq!(
        desk.list("invoices"),
        [".replaced/sent.csv", "sent (2).csv", "sent.csv"]
    );
}

#[test]
fn the_users_own_file_and_folder_are_left_as_they_are() {
    let desk = Sandbox::with_october();
    desk.add_settings("[invoices]\nfile = 'erp.csv' # Exported each night.\n");
    desk.put("erp.csv", invoices("100.00"));
    desk.put("invoices/unrelated.csv", invoices("5000.00"));
    let browser = Browser::on(&desk);

    let page = browser.upload("invoices", &[("more.csv", &invoices("600.00"))]);
    browser.submit(&page.form(USE).with("replaces", "*"));
    assert!(
        desk.read("flextoe.toml")
            .ends_with("file = [\"erp.csv\", \"invoices-2\"] # Exported each night.\n")
    );
    desk.run(RUN, 0);
    assert_eq!(desk.accounts("invoiced_eur"), ["700.00"]);

    let table = browser.submit(&browser.get("/files").form(USE));
    browser
        .submit(&table.form("/remove"))
        .says("erp.csv is no longer in use");
    browser.run_job();
    assert_eq!(desk.accounts("invoiced_eur"), ["600.00"]);
    assert_eq!(desk.read("erp.csv"), invoices("100.00"));
}

#[test]
fn the_last_invoices_stop_counting_when_they_are_removed() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let add = |euros| {
        browser
            .upload("invoices", &[("sent.csv", &invoices(euros))])
            .form(USE)
    };
    browser.submit(&add("700.00"));
    browser.run_job();

    let table = browser.submit(&browser.get("/files").form(USE));
    browser
        .submit(&table.form("/remove"))
        .never_says("invoices/");
    browser.run_job();
    assert_eq!(
        desk.accounts("invoiced_eur to_invoice_eur"),
        ["0.00 700.00"]
    );

    browser.submit(&add("0.00"));
    assert_eq!(desk.list("invoices"), [".replaced/sent.csv", "sent.csv"]);
}

#[test]
fn a_list_of_paths_keeps_its_comments_until_it_is_empty_and_after() {
    let desk = Sandbox::with_october();
    let list = "[books]\nfile = [\n    'a.csv', # Ours.\n    # 'old.csv',\n]\n";
    desk.add_settings(list);
    let books =
        |day: u32| format!("start,power_kw\n2025-10-{day} 00:00,1\n2025-10-{day} 00:15,1\n");
    desk.put("a.csv", books(10));
    let browser = Browser::on(&desk);

    let page = browser.upload("books", &[("b.csv", &books(11))]);
    browser.submit(&page.form(USE).with("replaces", "*"));
    assert!(
        desk.read("flextoe.toml")
            .ends_with(&edit(list, "\n]", "\n    \"books\",\n]"))
    );

    for _ in 0..2 {
        let table = browser.submit(&browser.get("/files").form(USE));
        browser.submit(&table.form("/remove"));
        assert!(
            desk.read("flextoe.toml")
                .contains("# Ours.\n    # 'old.csv'")
        );
    }
    browser.run_job().says("The job is done");
}

#[test]
fn the_lists_are_for_the_header_and_never_for_a_row_of_values() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);

    for (table, headings) in [
        (
            "Aaa;Bbb;Ccc\n2025-10;Flex One;278,34\n",
            vec!["Aaa", "Bbb", "Ccc"],
        ),
        ("Our export\nAaa;Bbb\n2025-10;742,84\n", vec!["Aaa", "Bbb"]),
        ("2025-10;Flex One;278,34\n", vec![]),
    ] {
        let mut labels = browser
            .upload("invoices", &[("sent.csv", table)])
            .texts("details label");
        assert_eq!(labels.pop().unwrap(), "Decimal mark");
        assert_eq!(labels, headings);
    }
}

#[test]
fn a_mapping_may_not_change_how_another_table_is_read() {
    let desk = Sandbox::with_october();
    desk.add_settings("[invoices]\nfile = 'a.csv'\ndecimal_mark = 'comma'\n");
    desk.put("a.csv", invoices("1.250"));
    let settings = desk.read("flextoe.toml");
    let browser = Browser::on(&desk);

    let page = browser.upload("invoices", &[("b.csv", &invoices("742.840"))]);
    let page = browser.submit(&mapping_form(&page).with("decimal_mark", "point"));
    let page = browser.submit(&page.form(USE).with("replaces", "*"));

    page.says("a.csv would then be read differently")
        .never_says("at work");
    assert_eq!(desk.read("flextoe.toml"), settings);
}

#[test]
fn a_refused_table_is_mapped_from_lists_and_its_cells_stay_text() {
    let desk = Sandbox::at_month_end();
    desk.put_settings(SETTINGS);
    desk.put(&format!("in/{SMALL_NAME}"), SMALL);
    let settings = desk.read("flextoe.toml");
    let browser = Browser::on(&desk);

    let books = "Aaa;<i>Bbb</i>;Ccc\n2025-10-26 00:00;1,2505;x\n2025-10-26 01:00;0,800001;x\n";
    let page = browser.upload("books", &[("own.csv", books)]);
    assert!(
        page.says("cannot use this file")
            .says("<i>Bbb</i>")
            .texts("i")
            .is_empty()
    );
    assert_eq!(
        page.texts("button")
            .iter()
            .filter(|text| *text == "Use this file")
            .count(),
        0
    );

    let mapping = mapping_form(&page)
        .with("column:Aaa", "start_utc")
        .with("column:<i>Bbb</i>", "power_mw")
        .with("column:Ccc", "ignore");
    let page = browser.submit(&mapping);
    page.says("2025-10-26 02:00+02:00")
        .says("2025-10-26 02:00+01:00");
    assert_eq!(desk.read("flextoe.toml"), settings);

    browser.submit(&page.form(USE));
    let added = "\n[books]\nignore = [\"Ccc\"]\nfile = \"books\"\n\n\
                 [books.columns]\nstart_utc = \"Aaa\"\npower_mw = \"<i>Bbb</i>\"\n";
    assert_eq!(desk.read("flextoe.toml"), settings + added);
    browser.run_job().says(QUIET);
    assert!(desk.read("out/2025-10/report.html").contains("Books agree"));
}

#[test]
fn prices_need_their_index_and_may_not_contradict_those_in_use() {
    let desk = Sandbox::with_october();
    let browser = Browser::on(&desk);
    let prices = |price: &str| format!("month,price_eur_mwh\n2025-10,{price}\n");

    let page = browser.upload("prices", &[("a.csv", &prices("40"))]);
    assert!(page.error_beside("index").contains("which index"));
    let page = browser.submit(&mapping_form(&page).with("index", "Endex 101"));
    browser.submit(&page.form(USE));

    let contract = browser.get("/settings/contracts/1").form("/1");
    browser.submit(&contract.with("factor:Endex 101", "0,5"));
    browser.run_job();
    assert_eq!(desk.accounts("due_eur"), ["840.00"]);

    let form = browser
        .get("/files")
        .form("/add/prices")
        .with("index", "Endex 101");
    let page = browser.upload_with(&form, &[("b.csv", &prices("60"))]);
    let refused = browser.submit(&page.form(USE));
    refused.says("was not put to use").never_says("at work");
    assert_eq!(desk.list("prices-endex101"), ["a.csv"]);

    browser.submit(&refused.form(USE).with("replaces", "prices-endex101/a.csv"));
    browser.run_job();
    assert_eq!(desk.accounts("due_eur"), ["910.00"]);
}
