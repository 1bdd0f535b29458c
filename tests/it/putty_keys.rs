//! Logging in with the keys that PuTTY and WinSCP save.
//!
//! The files in `fixtures/putty` were written by puttygen 0.78. All hold the one key that the
//! tests' server accepts, and those that are locked have the passphrase `sesame`.

use russh::MethodKind::PublicKey;

use crate::fetch::setup;
use crate::sftp_server::Server;
use crate::support::{Sandbox, edit, utf16};

fn hub_and_keys() -> (Server, Sandbox) {
    let (server, sandbox) = setup(&[PublicKey], "");
    sandbox.copy_in("tests/fixtures/putty", "keys");
    (server, sandbox)
}

#[test]
fn both_versions_log_in_with_and_without_a_passphrase() {
    for version in [2, 3] {
        let (_server, mut sandbox) = hub_and_keys();
        let plain = format!("fetch --identity keys/plain-{version}.ppk");
        let locked = format!("fetch --identity keys/locked-{version}.ppk");

        sandbox.run(&plain, 0).says("Fetched 1 file");
        sandbox.run(&locked, 2).says("is encrypted");

        sandbox.set("FLEXTOE_PASSPHRASE", "sesame");
        sandbox.run(&locked, 0);
        sandbox.run(&plain, 0);
    }
}

#[test]
fn a_wrong_passphrase_is_told_before_the_hub_is_called() {
    let (server, mut sandbox) = hub_and_keys();
    sandbox.set("FLEXTOE_PASSPHRASE", "barley");

    for version in [2, 3] {
        sandbox
            .run(&format!("fetch --identity keys/locked-{version}.ppk"), 2)
            .says("the passphrase does not unlock");
    }
    assert!(server.state().log.is_empty());
}

#[test]
fn the_key_is_written_nowhere() {
    let (_server, mut sandbox) = hub_and_keys();
    sandbox.put("temp/.keep", "");
    let temp = sandbox.path("temp");
    sandbox.set("TMPDIR", temp.to_str().unwrap());
    sandbox.set("FLEXTOE_PASSPHRASE", "sesame");

    sandbox.run("fetch --identity keys/locked-3.ppk", 0);

    for name in sandbox.list("") {
        let bytes = std::fs::read(sandbox.path(&name)).unwrap();
        let content = String::from_utf8_lossy(&bytes);
        assert!(!content.contains("PRIVATE KEY"), "{name}");
    }
}

#[test]
fn a_key_that_an_editor_has_saved_still_works() {
    let (_server, sandbox) = hub_and_keys();
    let text = sandbox.read("keys/plain-3.ppk");
    let of_notepad = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));

    sandbox.put("notepad.ppk", &of_notepad);
    sandbox.run("fetch --identity notepad.ppk", 0);

    sandbox.put("pasted.ppk", text.replace('\n', "  \n"));
    sandbox.run("fetch --identity pasted.ppk", 0);

    sandbox.put("powershell.ppk", utf16(&of_notepad, u16::to_le_bytes));
    sandbox.run("fetch --identity powershell.ppk", 0);
}

#[test]
fn a_key_that_cannot_be_used_says_why() {
    let (_server, sandbox) = hub_and_keys();
    let text = sandbox.read("keys/plain-3.ppk");
    sandbox.put("cut.ppk", &text[..200]);
    sandbox.put("edited.ppk", edit(&text, "test key", "our key"));

    for (file, words) in [
        ("keys/public-putty.pub", "is a public key"),
        ("keys/public-openssh.pub", "is a public key"),
        ("keys/accent.ppk", "take that out of its comment"),
        ("cut.ppk", "check that the file is whole"),
        ("edited.ppk", "was changed after PuTTY saved it"),
    ] {
        sandbox
            .run(&format!("fetch --identity {file}"), 2)
            .says(words);
    }
}
