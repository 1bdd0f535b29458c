//! What is news, and that it is sent once.

use super::*;
use crate::support::project;

#[test]
fn a_new_month_is_sent_once_with_its_amounts() {
    let (server, sandbox) = new_desk();

    sandbox.run("run", 0).says("Mailed to desk@example.com");
    let mail = server.take_one();
    assert_eq!(mail.recipients, ["desk@example.com"]);
    assert_eq!(
        mail.subject,
        "[flextoe] October 2025 is in: we receive 100.00 EUR"
    );
    assert_has(&mail.text, &["Flex One pays", "100.00 EUR", "flextoe bill"]);
    assert_has(&mail.html, &["<b>Flex One</b> pays", "100.00 EUR"]);

    sandbox.run("run", 0);
    server.assert_silence();

    deliver(&sandbox, "2025-11", "8000");
    sandbox.run("run", 0);
    let text = server.take_one().text;
    assert_has(&text, &["November 2025", "200.00 EUR"]);
    assert!(!text.contains("October"), "{text}");
}

#[test]
fn a_notice_is_sent_again_only_with_another_amount() {
    let (server, sandbox) = running_desk();

    for (kw, change) in [("4938", "+23.45 EUR"), ("6000", "+50.00 EUR")] {
        deliver(&sandbox, "2025-10", kw);
        sandbox.run("run", 1);
        sandbox.run("run", 1);

        let mail = server.take_one();
        let start = format!("[flextoe] Needs attention: October 2025, Flex One, {change}");
        assert!(mail.subject.starts_with(&start), "{}", mail.subject);
        assert_has(&mail.text, &[change, "What to do: `flextoe bill`"]);
    }

    accept_all(&sandbox);
    sandbox.run("run", 0);
    server.assert_silence();
}

#[test]
fn a_notice_that_closes_is_no_news_until_it_opens_again() {
    let (server, sandbox) = running_desk();

    for _ in 0..2 {
        sandbox.put("invoices.csv", "month,amount_eur\n2025-10,123.45");
        sandbox.run("run --invoices invoices.csv", 1);
        assert_has(&server.take_one().text, &["invoice-differs", "23.45 EUR"]);

        sandbox.put("invoices.csv", "month,amount_eur\n2025-10,100.00");
        sandbox.run("run --invoices invoices.csv", 0);
        server.assert_silence();
    }
}

#[test]
fn the_same_amount_after_an_acceptance_is_news() {
    let (server, sandbox) = running_desk();
    deliver(&sandbox, "2025-10", "5000");
    sandbox.run("run", 1);
    server.take_one();

    accept_all(&sandbox);
    deliver(&sandbox, "2025-10", "6000");
    sandbox.run("run", 1);

    let text = server.take_one().text;
    assert_has(&text, &["from 125.00 EUR to 150.00 EUR", "+25.00 EUR"]);
}

#[test]
fn neither_a_filter_nor_a_failed_night_makes_old_news_new() {
    let (server, sandbox) = running_desk();
    deliver(&sandbox, "2025-10", "4938");
    deliver(&sandbox, "2025-11", "4000");
    sandbox.run("run", 1);
    server.take_one();

    sandbox.run("run --month 2025-11", 0);
    sandbox.run("run --contracts absent.toml", 2);
    assert!(!server.take_one().text.contains("23.45"));

    sandbox.run("run", 1);
    server.assert_silence();
}

#[test]
fn a_month_that_gets_its_price_later_is_sent_with_that() {
    let (server, sandbox) = new_desk();
    sandbox.put("c.toml", "[[contract]]\nfixed = 100\nregime = 'Opt-Out'");

    sandbox.run("run", 1);
    let text = server.take_one().text;
    assert_has(&text, &["contract-missing", "Flex One"]);
    assert!(!text.contains("0.00 EUR"), "{text}");

    sandbox.put("c.toml", CONTRACTS);
    sandbox.run("run", 0);
    assert_has(&server.take_one().text, &["100.00 EUR"]);
}

#[test]
fn a_month_with_an_unusable_file_is_sent_when_it_has_amounts() {
    let (server, sandbox) = running_desk();
    sandbox.put("in/TOE02-02-0999000129-202511-A1.xml", "<cut");

    sandbox.run("run", 1);
    let mail = server.take_one();
    assert_has(&mail.subject, &["need attention", "November 2025"]);

    deliver(&sandbox, "2025-11", "8000");
    sandbox.run("run", 0);
    assert_has(
        &server.take_one().subject,
        &["November 2025 is in", "200.00"],
    );
}

#[test]
fn a_month_with_only_the_counterpartys_file_is_not_in_yet() {
    let (server, sandbox) = running_desk();
    let volumes = [series("2025-11", "CSM", "Up", &[(1, "8000")])];
    sandbox.put_view(flextoe::FileType::Toe01, "2025-11", &volumes);

    sandbox.run("run --today 2025-12-20", 0);
    server.assert_silence();

    deliver(&sandbox, "2025-11", "8000");
    sandbox.run("run", 0);
    assert_has(&server.take_one().text, &["November 2025", "200.00 EUR"]);
}

#[test]
fn an_amount_that_a_filter_had_cut_short_is_sent_whole() {
    let (server, sandbox) = new_desk();
    let volumes = [
        series("2025-10", "CSM", "Up", &[(1, "4000")]),
        series("2025-10", "Opt-Out", "Up", &[(1, "2000")]),
    ];
    sandbox.put_view(Toe02, "2025-10", &volumes);
    sandbox.run("run --regime CSM", 0);
    server.take_one();

    sandbox.run("run", 0);

    assert_has(&server.take_one().subject, &["we receive 150.00 EUR"]);
}

#[test]
fn a_job_that_cannot_be_done_is_sent_once_for_each_cause() {
    let (server, sandbox) = running_desk();

    for (contracts, cause) in [
        ("[[contract]\n", "line 1"),
        ("\nprize = 1", "line 2"),
        ("[[contract]\n", "line 1"),
    ] {
        sandbox.put("c.toml", contracts);
        sandbox.run("run", 2).says("Mailed to");
        sandbox.run("run", 2);

        let mail = server.take_one();
        assert_has(&mail.subject, &["The job has failed: c.toml", cause]);
        assert_eq!(mail.text.matches("step-failed").count(), 1);
    }

    sandbox.put("c.toml", CONTRACTS);
    sandbox.run("run", 0);
    server.assert_silence();

    sandbox.put("c.toml", "[[contract]\n");
    sandbox.run("run", 2);
    server.take_one();
}

#[test]
fn a_mistake_elsewhere_in_the_settings_is_sent_too() {
    for (old, new) in [
        ("archive =", "archiv ="),
        ("'Flex One'", "'Flex One"),
        ("archive = 'in'", ""),
    ] {
        let (server, sandbox) = new_desk();
        change_setting(&sandbox, old, new);

        sandbox.run("run", 2);
        sandbox.run("run", 2);

        assert_has(&server.take_one().subject, &["The job has failed"]);
    }
}

#[test]
fn a_results_folder_that_cannot_be_written_is_sent() {
    let (server, sandbox) = new_desk();
    sandbox.put("out", "a file in the folder's place");

    sandbox.run("run", 2);

    assert_has(&server.take_one().text, &["cannot create out"]);
}

#[test]
fn only_run_sends_mail() {
    let (server, sandbox) = new_desk();

    sandbox.run("settle in", 0);
    sandbox.run("report in -o report.html", 0);

    server.assert_silence();
}

#[test]
fn the_heartbeat_comes_after_a_week_of_silence_and_tells_the_truth() {
    let (server, sandbox) = new_desk();
    change_setting(&sandbox, "tls = false", "tls = false\nheartbeat = 'weekly'");
    let subjects_on = |day: &str, code: i32| {
        sandbox.run(&format!("run --today 2025-12-{day}"), code);
        let mails = server.take().into_iter();
        mails.map(|mail| mail.subject).collect::<Vec<_>>()
    };

    assert_eq!(subjects_on("01", 0).len(), 1);
    assert!(subjects_on("07", 0).is_empty());
    assert_eq!(
        subjects_on("08", 0),
        ["[flextoe] No news. Nothing needs attention"]
    );
    assert!(subjects_on("08", 0).is_empty());

    deliver(&sandbox, "2025-10", "4938");
    assert_eq!(subjects_on("10", 1).len(), 1);
    assert!(subjects_on("16", 1).is_empty());
    assert_eq!(
        subjects_on("17", 1),
        ["[flextoe] No news. Needs attention (1)"]
    );

    sandbox.put("c.toml", "[[contract]");
    assert_eq!(subjects_on("18", 2).len(), 1);
    assert_has(&subjects_on("25", 2)[0], &["The job still fails: c.toml"]);
}

#[test]
fn without_a_heartbeat_a_quiet_week_sends_nothing() {
    let (server, sandbox) = new_desk();
    sandbox.run("run --today 2025-12-01", 0);
    server.take_one();

    sandbox.run("run --today 2025-12-20", 0);

    server.assert_silence();
}

#[test]
fn a_damaged_record_repeats_the_news_and_a_newer_one_is_left_alone() {
    let (server, sandbox) = running_desk();

    sandbox.put("out/mail.json", "{\"format\": 1, \"last_");
    sandbox.run("run", 0).says("mail-record-unread");
    assert_has(&server.take_one().text, &["100.00 EUR"]);

    sandbox.put("out/mail.json", "{\"format\": 2}");
    sandbox.run("run", 2).says("a newer flextoe wrote");
    assert_eq!(sandbox.read("out/mail.json"), "{\"format\": 2}");
}

/// The fixture has sent October and its change of 23.45 EUR, of which a second address has missed
/// the latter. It has failed to send a failure.
#[test]
fn a_record_of_format_1_is_understood() {
    let (server, sandbox) = running_desk();
    deliver(&sandbox, "2025-10", "4938");
    change_setting(&sandbox, "to = [", "to = ['away@example.com', ");
    let stored = std::fs::read(project("tests/fixtures/mail-1/mail.json")).unwrap();
    sandbox.put("out/mail.json", stored);

    sandbox.run("run", 1);

    let [missed, late] = server.take().try_into().unwrap();
    assert_eq!(missed.recipients, ["away@example.com"]);
    assert_has(&missed.text, &["+23.45 EUR"]);
    assert_has(
        &late.text,
        &["The run of 2025-12-01", "cannot read absent.toml"],
    );
    assert!(!late.text.contains("EUR"), "{}", late.text);
}
