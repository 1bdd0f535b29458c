//! How a message reads.

use super::*;

#[test]
fn a_message_is_in_the_desks_language() {
    for (language, subject, words) in [
        (
            "nl",
            "[flextoe] Oktober 2025 is binnen: wij ontvangen 100,00 EUR",
            [
                "Vraagt aandacht",
                "+23,45 EUR",
                "Wat te doen: Reik het verschil uit",
            ],
        ),
        (
            "fr",
            "[flextoe] Octobre 2025 est arrivé : nous recevons 100,00 EUR",
            [
                "À traiter",
                "+23,45 EUR",
                "Que faire : Émettez la différence",
            ],
        ),
    ] {
        let (server, mut sandbox) = new_desk();
        sandbox.set("FLEXTOE_LANGUAGE", language);
        sandbox.run("run", 0);
        assert_eq!(server.take_one().subject, subject);

        deliver(&sandbox, "2025-10", "4938");
        sandbox.run("run", 1);
        let mail = server.take_one();
        assert_has(&mail.text, &words);
        assert_has(&mail.html, &words[..2]);
    }
}

#[test]
fn a_revision_of_an_invoiced_month_starts_with_the_change_and_says_who_pays() {
    let (server, sandbox) = running_desk();
    sandbox.put("invoices.csv", "month,amount_eur\n2025-10,100.00");
    deliver(&sandbox, "2025-10", "4938");

    sandbox.run("run --invoices invoices.csv", 1);

    let mail = server.take_one();
    assert_has(
        &mail.subject,
        &["2 notices need attention: October 2025, Flex One, +23.45 EUR"],
    );
    assert_has(
        &mail.text,
        &["Flex One pays supplier 0999000129 123.45 EUR (invoiced: 100.00 EUR)"],
    );
}

#[test]
fn a_name_stays_text() {
    for (written, shown) in [
        (
            r#""A\r\nBcc: x@example.com\n.\n""#,
            "A  Bcc: x@example.com . ",
        ),
        ("'=?utf-8?q?Other?='", "=?utf-8?q?Other?="),
        ("'<b>Énergie</b> & {{ Co }}'", "<b>Énergie</b> & {{ Co }}"),
    ] {
        let (server, sandbox) = running_desk();
        change_setting(&sandbox, "'Flex One'", written);
        deliver(&sandbox, "2025-10", "4938");
        deliver(&sandbox, "2025-11", "4000");

        sandbox.run("run", 1);

        let mail = server.take_one();
        assert_eq!(mail.recipients, ["desk@example.com"]);
        assert!(!mail.header_names.contains(&"Bcc".into()));
        assert_has(&mail.subject, &[shown]);
        assert_eq!(mail.text.matches(shown).count(), 3, "{}", mail.text);

        let page = scraper::Html::parse_document(&mail.html);
        let text_of_page: String = page.root_element().text().collect();
        assert_eq!(text_of_page.matches(shown).count(), 3, "{}", mail.html);
    }
}

#[test]
fn the_manual_shows_a_real_message() {
    let server = Server::start(None);
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples", "samples");
    let mail_settings = format!(
        "\n[mail]\nto = 'desk@example.com'\nfrom = 'toe@example.com'\n\
         server = '127.0.0.1:{}'\ntls = false",
        server.port
    );
    let settings = sandbox.read("samples/flextoe.toml") + &mail_settings;
    sandbox.put("samples/flextoe.toml", settings);

    sandbox.run(
        "run samples/market/2025-10 --out results --config samples/flextoe.toml",
        0,
    );

    let mail = server.take_one();
    let (before_path, _) = mail.text.split_once("The results: ").unwrap();
    assert_has(
        include_str!("../../../docs/unattended.md"),
        &[&format!("Subject: {}\n\n{before_path}", mail.subject)],
    );
}
