//! Getting a message to the server, and what happens when that fails.

use std::thread;

use super::*;
use crate::smtp_server::{Identity, PASSWORD};

#[test]
fn mail_that_fails_loses_nothing() {
    for refusal in [
        ("EHLO", "421 busy"),
        ("MAIL", "550 not from you"),
        ("RCPT", "450 later"),
        ("RCPT", "550 nobody"),
        ("DATA", "554 no"),
    ] {
        let (server, sandbox) = new_desk();
        server.state().refusal = Some(refusal);

        let ran = sandbox.run("run", 2);
        ran.says("the mail failed").says(&refusal.1[4..]);
        assert!(!ran.err.contains("Nothing needs attention"));
        assert_eq!(sandbox.run("accounts", 0).columns("due_eur"), ["100.00"]);

        server.state().refusal = None;
        sandbox.run("run", 0);
        sandbox.run("run", 0);
        assert_has(&server.take_one().text, &["100.00 EUR"]);
    }
}

#[test]
fn a_failure_whose_mail_failed_is_sent_even_after_it_is_mended() {
    let (server, sandbox) = running_desk();
    server.state().refusal = Some(("EHLO", "421 busy"));
    sandbox
        .run("run --contracts absent.toml --today 2025-12-01", 2)
        .says("cannot read absent.toml")
        .says("the mail failed");
    sandbox.run("run", 2);

    server.state().refusal = None;
    sandbox.run("run", 0);
    sandbox.run("run", 0);

    let mail = server.take_one();
    assert_has(&mail.subject, &["Late news, from the run of 2025-12-01"]);
    assert_has(
        &mail.text,
        &["cannot read absent.toml", "Nothing needs attention"],
    );
    assert!(!mail.text.contains("What to do"), "{}", mail.text);
}

#[test]
fn news_that_waited_is_sent_as_it_stands_now() {
    let (server, sandbox) = running_desk();
    server.state().refusal = Some(("EHLO", "421 busy"));
    deliver(&sandbox, "2025-10", "4938");
    sandbox.run("run", 2);

    server.state().refusal = None;
    deliver(&sandbox, "2025-10", "6000");
    sandbox.run("run", 1);

    let text = server.take_one().text;
    assert!(
        text.contains("+50.00 EUR") && !text.contains("23.45"),
        "{text}"
    );
}

#[test]
fn an_address_that_is_refused_holds_up_no_other_and_catches_up() {
    for answer in ["452 mailbox full", "550 nobody"] {
        let (server, sandbox) = new_desk();
        change_setting(&sandbox, "to = [", "to = ['Away <away@example.com>', ");
        server.state().refusal = Some(("RCPT TO:<away", answer));

        sandbox
            .run("run", 2)
            .says("refused the address away@example.com");
        sandbox.run("run", 2);
        assert_eq!(server.take_one().recipients, ["desk@example.com"]);

        server.state().refusal = None;
        sandbox.run("run", 0);
        sandbox.run("run", 0);
        let mail = server.take_one();
        assert_eq!(mail.recipients, ["away@example.com"]);
        assert_has(&mail.text, &["100.00 EUR"]);
    }
}

#[test]
fn an_address_that_has_left_the_settings_gets_nothing_more() {
    let (server, sandbox) = new_desk();
    change_setting(&sandbox, "to = [", "to = ['gone@example.com', ");
    server.state().refusal = Some(("RCPT TO:<gone", "550 nobody"));
    sandbox.run("run", 2);
    server.take_one();

    server.state().refusal = None;
    change_setting(&sandbox, "'gone@example.com', ", "");
    sandbox.run("run", 0);

    server.assert_silence();
}

#[test]
fn runs_that_end_together_send_one_message() {
    let (server, sandbox) = new_desk();

    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| sandbox.run("run", 0));
        }
    });

    server.take_one();
}

#[test]
fn a_mistake_under_mail_is_told_on_a_quiet_night() {
    for (old, new, words) in [
        ("from = 'toe@example.com'", "", "`from` is missing"),
        (
            "desk@example.com",
            "a@example.com; b@example.com",
            "is no address",
        ),
        ("server = '", "server = 'smtp://", "no host with a port"),
        (
            "tls = false",
            "tls = false\nuser = 'toe'",
            "never sent without TLS",
        ),
    ] {
        let (server, mut sandbox) = running_desk();
        sandbox.set("FLEXTOE_MAIL_PASSWORD", PASSWORD);
        change_setting(&sandbox, old, new);
        server.state().heard_in_clear.clear();

        sandbox.run("run", 2).says("Processed 1 file").says(words);
        sandbox.run("mail test", 2).says(words);

        assert!(server.state().heard_in_clear.is_empty());
    }
}

#[test]
fn a_trial_message_uses_up_no_news() {
    let (server, sandbox) = new_desk();
    change_setting(&sandbox, "['desk@example.com']", "'desk@example.com'");

    sandbox
        .run("mail test", 0)
        .says("Mailed to desk@example.com");
    assert_eq!(server.take_one().subject, "[flextoe] Trial message");
    assert!(!sandbox.path("out").exists());

    Sandbox::new().run("mail test", 2).says("`to` is missing");
}

fn desk_with_login(server: &Server, trusted: &Identity) -> Sandbox {
    let mut sandbox = desk_with(server);
    change_setting(&sandbox, "tls = false", "user = 'toe'");
    sandbox.put("roots.pem", trusted.certificate.to_pem().unwrap());
    sandbox.set("SSL_CERT_FILE", "roots.pem");
    sandbox.set("FLEXTOE_MAIL_PASSWORD", PASSWORD);
    sandbox
}

/// Only on Linux does a variable name the certificates to trust.
#[cfg(target_os = "linux")]
#[test]
fn the_password_travels_in_tls_and_is_in_no_message() {
    let identity = Identity::new("127.0.0.1");
    let server = Server::start(Some(&identity));
    let mut sandbox = desk_with_login(&server, &identity);

    sandbox.run("mail test", 0);
    server.take_one();
    assert!(server.state().is_logged_in);
    assert_eq!(server.state().heard_in_clear[1..], ["STARTTLS"]);

    sandbox.set("FLEXTOE_MAIL_PASSWORD", "barley");
    let ran = sandbox.run("run", 2);
    ran.says("refused the login").says("not … nor  toe …");

    sandbox.set("FLEXTOE_MAIL_PASSWORD", "");
    sandbox.run("run", 2).says("FLEXTOE_MAIL_PASSWORD");
}

#[test]
fn a_server_that_cannot_be_trusted_gets_neither_password_nor_message() {
    let ours = Identity::new("127.0.0.1");
    let strangers = Identity::new("127.0.0.1");
    let of_another_host = Identity::new("127.0.0.2");

    for (shown, trusted, words) in [
        (None, &ours, "does not offer TLS"),
        (Some(&strangers), &ours, "no TLS that can be trusted"),
        (
            Some(&of_another_host),
            &of_another_host,
            "no TLS that can be trusted",
        ),
    ] {
        let server = Server::start(shown);
        desk_with_login(&server, trusted).run("run", 2).says(words);

        server.assert_silence();
        let state = server.state();
        assert!(!state.is_logged_in);
        assert!(
            !state
                .heard_in_clear
                .iter()
                .any(|command| command.starts_with("AUTH"))
        );
    }
}
