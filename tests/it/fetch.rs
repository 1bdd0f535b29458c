//! `fetch` against a server on loopback.

use russh::MethodKind::{self, KeyboardInteractive, Password, PublicKey};
use russh::keys::HashAlg;
use russh::keys::ssh_key::{Cipher, Kdf, LineEnding};

use crate::sftp_server::{self, Fault, PASSWORD, Server, USER_SEED};
use crate::support::{SMALL, SMALL_NAME, Sandbox, edit};

const HELD: &str = "2025-10/TOE02-02-0999000129-202510-A1.xml";
const OTHER_NAME: &str = "TOE02-02-0999000129-202510-B2.xml";

fn host_line(hosts: &str, seed: u8) -> String {
    format!(
        "{hosts} {}\n",
        sftp_server::key(seed).public_key().to_openssh().unwrap()
    )
}

/// A trusted server with one file, and settings that point to it.
pub fn setup(methods: &[MethodKind], password: &str) -> (Server, Sandbox) {
    let (server, mut sandbox) = (Server::start(methods), Sandbox::new());
    server.put(&format!("out/2025/{SMALL_NAME}"), SMALL);
    sandbox.put(
        "flextoe.toml",
        format!(
            "[hub]\narchive = 'a'\nuser = 'u'\nhost = '127.0.0.1'\nport = {}",
            server.port
        ),
    );
    sandbox.put(
        ".ssh/known_hosts",
        host_line(&format!("[127.0.0.1]:{}", server.port), 1),
    );
    sandbox.set("FLEXTOE_PASSWORD", password);
    (server, sandbox)
}

fn archived(sandbox: &Sandbox) -> Vec<String> {
    sandbox
        .list("a")
        .into_iter()
        .filter(|path| path.ends_with(".xml"))
        .collect()
}

/// Larger than one read, so that a fault strikes in its middle.
fn large() -> String {
    format!("{SMALL}{}", " ".repeat(200_000))
}

#[test]
fn mirrors_once_and_records_what_it_holds() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.put("readme.pdf", "x");
    server.put("prices.xml", "<prices/>");
    assert_eq!(
        sandbox
            .run("fetch --dry-run --month 2025-09", 0)
            .columns("remote"),
        ["prices.xml"]
    );
    assert!(!sandbox.path("a").exists());
    assert_eq!(
        sandbox
            .run("fetch", 0)
            .says("Passed over 2 files")
            .columns("status valid"),
        ["new yes"]
    );
    assert_eq!(
        (archived(&sandbox), sandbox.read(&format!("a/{HELD}"))),
        (vec![HELD.to_owned()], SMALL.to_owned())
    );
    let hash: String = ring::digest::digest(&ring::digest::SHA256, SMALL.as_bytes())
        .as_ref()
        .iter()
        .map(|b| format!("{b:02x}"))
        .collect();
    assert!(
        sandbox
            .read("a/flextoe-manifest.tsv")
            .contains(&format!("{HELD}\t{}\t{hash}\t", SMALL.len()))
    );
    assert!(
        sandbox
            .run("fetch", 0)
            .says("1 held already")
            .rows()
            .is_empty()
    );
    assert_eq!(server.logged("open ./out"), 1);

    sandbox.run("status a --verify --today 2025-11-01", 0);
    sandbox.put(&format!("a/{HELD}"), edit(SMALL, "800.001", "800.002"));
    sandbox
        .run("status a --verify --today 2025-11-01", 1)
        .says("SHA-256 differs");
    std::fs::remove_file(sandbox.path(&format!("a/{HELD}"))).unwrap();
    assert_eq!(sandbox.run("fetch", 0).columns("status"), ["new"]);
}

#[test]
fn nothing_is_overwritten() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    sandbox.run("fetch", 0);
    server.put(
        &format!("out/2025/{SMALL_NAME}"),
        edit(SMALL, "800.001", "800.002"),
    );
    assert_eq!(
        sandbox
            .run("fetch", 1)
            .says("both are kept")
            .columns("status"),
        ["changed"]
    );
    assert_eq!(sandbox.read(&format!("a/{HELD}")), SMALL);
    server.put(OTHER_NAME, edit(SMALL, "12-15T", "12-16T"));
    assert_eq!(
        sandbox
            .run("fetch", 0)
            .says("a new revision")
            .columns("status"),
        ["revision"]
    );
    assert_eq!(archived(&sandbox).len(), 3);
}

#[test]
fn an_invalid_file_is_kept_and_its_whole_copy_then_counts() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.put(&format!("out/2025/{SMALL_NAME}"), &SMALL[..600]);
    assert_eq!(
        sandbox
            .run("fetch", 1)
            .says("xml-malformed")
            .columns("valid"),
        ["no"]
    );
    server.put(&format!("out/2025/{SMALL_NAME}"), SMALL);
    sandbox.run("fetch", 1);
    assert_eq!(
        sandbox.run("convert a", 0).says("cut short").rows().len(),
        2
    );
}

#[test]
fn a_password_is_tried_once_by_either_method() {
    for methods in [&[Password, KeyboardInteractive][..], &[KeyboardInteractive]] {
        setup(methods, PASSWORD).1.run("fetch", 0);
        let (server, sandbox) = setup(methods, "wrong-horse");
        assert!(
            !sandbox
                .run("fetch -v", 2)
                .says("rejected the password")
                .err
                .contains("horse")
        );
        assert_eq!(server.logged("login"), 1);
    }
    setup(&[Password], "")
        .1
        .run("fetch", 2)
        .says("FLEXTOE_PASSWORD");
}

#[test]
fn login_by_key() {
    let (_server, mut sandbox) = setup(&[PublicKey], "");
    let key = sftp_server::key(USER_SEED);
    sandbox.put("plain", key.to_openssh(LineEnding::CRLF).unwrap());
    sandbox.put(
        "other",
        sftp_server::key(9).to_openssh(LineEnding::LF).unwrap(),
    );
    let locked = key
        .encrypt_with(
            Cipher::Aes256Ctr,
            Kdf::Bcrypt {
                salt: vec![1; 16],
                rounds: 1,
            },
            7,
            "sesame",
        )
        .unwrap();
    sandbox.put("locked", locked.to_openssh(LineEnding::LF).unwrap());
    sandbox.run("fetch --identity plain", 0);
    sandbox
        .run("fetch --identity other", 2)
        .says("rejected the key");
    sandbox
        .run("fetch --identity .ssh/known_hosts", 2)
        .says("no private key");
    sandbox
        .run("fetch --identity locked", 2)
        .says("FLEXTOE_PASSPHRASE");
    sandbox.set("FLEXTOE_PASSPHRASE", "barley");
    sandbox
        .run("fetch --identity locked", 2)
        .says("FLEXTOE_PASSPHRASE");
    sandbox.set("FLEXTOE_PASSPHRASE", "sesame");
    sandbox.run("fetch --identity locked", 0);
}

#[cfg(unix)]
#[test]
fn login_by_agent() {
    use std::io::{Read, Write};

    let (server, mut sandbox) = setup(&[PublicKey], "");
    let listener = std::os::unix::net::UnixListener::bind(sandbox.path("agent")).unwrap();
    std::thread::spawn(move || {
        let sized = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
        let public = sized(&sftp_server::key(USER_SEED).public_key().to_bytes().unwrap());
        let signer =
            ring::signature::Ed25519KeyPair::from_seed_unchecked(&[USER_SEED; 32]).unwrap();
        let (mut socket, mut length) = (listener.accept().unwrap().0, [0; 4]);
        while socket.read_exact(&mut length).is_ok() {
            let mut request = vec![0; u32::from_be_bytes(length) as usize];
            socket.read_exact(&mut request).unwrap();
            // 11 asks for the keys; the other request holds a key, the bytes to sign and four bytes of flags.
            let reply = match request[0] {
                11 => [&[12, 0, 0, 0, 1], &public[..], &sized(b"")].concat(),
                _ => {
                    let signature = signer.sign(&request[1 + public.len() + 4..request.len() - 4]);
                    [
                        vec![14],
                        sized(&[sized(b"ssh-ed25519"), sized(signature.as_ref())].concat()),
                    ]
                    .concat()
                }
            };
            socket.write_all(&sized(&reply)).unwrap();
        }
    });
    sandbox.set(
        "SSH_AUTH_SOCK",
        &sandbox.path("agent").display().to_string(),
    );
    sandbox.run("fetch", 0);
    assert_eq!(server.logged("login key"), 1);
}

#[test]
fn no_credential_reaches_an_untrusted_host() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    let fingerprint = |seed: u8| {
        sftp_server::key(seed)
            .public_key()
            .fingerprint(HashAlg::Sha256)
    };
    let (ours, flag) = (
        format!("[127.0.0.1]:{}", server.port),
        format!("--host-fingerprint {}", fingerprint(1)),
    );
    for (known_hosts, flags, message) in [
        (String::new(), String::new(), flag.as_str()),
        (host_line("127.0.0.1", 1), String::new(), "unknown host"),
        (host_line(&ours, 9), String::new(), "has changed"),
        (
            host_line(&ours, 1) + &host_line("@revoked *", 1),
            flag.clone(),
            "revoked",
        ),
        (
            host_line(&ours, 1),
            format!("--host-fingerprint {}", fingerprint(9)),
            "pinned fingerprint",
        ),
    ] {
        sandbox.put("hosts", known_hosts);
        sandbox
            .run(&format!("fetch --known-hosts hosts {flags}"), 2)
            .says(message);
    }
    assert_eq!(server.logged("login"), 0);
    sandbox.run(&format!("fetch --known-hosts none {flag}"), 0);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    for (fault, message) in [
        (Fault::Cut(99), "cannot read"),
        (Fault::Stall, "cannot read"),
        (Fault::Denied, "cannot open"),
        (Fault::Growing, "still being written"),
    ] {
        let (server, sandbox) = setup(&[Password], PASSWORD);
        server.put(OTHER_NAME, large());
        server
            .state()
            .faults
            .insert(format!("./{OTHER_NAME}"), fault);
        assert_eq!(
            sandbox
                .run("fetch --timeout 2", 2)
                .says(message)
                .columns("status"),
            ["failed", "new"]
        );
        assert_eq!(
            sandbox.list("a"),
            [".flextoe-lock", HELD, "flextoe-manifest.tsv"]
        );
        server.state().faults.clear();
        sandbox.run("fetch", 0);
        assert_eq!(archived(&sandbox).len(), 2);
    }
}

#[test]
fn short_reads_give_a_whole_file() {
    let text = format!(
        "{SMALL}<!--{}-->",
        (0..20_000).map(|n| n.to_string()).collect::<String>()
    );
    for most in [1000, 16_384, 29_999] {
        let (server, sandbox) = setup(&[Password], PASSWORD);
        server.put(OTHER_NAME, &text);
        server
            .state()
            .faults
            .insert(format!("./{OTHER_NAME}"), Fault::ShortReads(most));
        sandbox.run("fetch", 0);
        assert!(sandbox.read(&format!("a/2025-10/{OTHER_NAME}")) == text);
    }
}

#[test]
fn a_folder_that_cannot_be_listed_fails_after_the_others() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.put(&format!("closed/{OTHER_NAME}"), SMALL);
    server
        .state()
        .faults
        .insert("./closed".into(), Fault::Denied);
    assert_eq!(
        sandbox.run("fetch", 2).says("closed").columns("status"),
        ["new"]
    );
    sandbox
        .run("run --fetch --out out", 2)
        .says("Needs attention: fetch");
}

#[test]
fn a_cut_connection_is_made_again() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.put(OTHER_NAME, large());
    server
        .state()
        .faults
        .insert(format!("./{OTHER_NAME}"), Fault::Cut(1));
    sandbox.run("fetch", 0);
    assert_eq!(
        (
            sandbox.read(&format!("a/2025-10/{OTHER_NAME}")),
            server.logged("login")
        ),
        (large(), 2)
    );
}

#[test]
fn a_killed_run_leaves_no_final_name_and_no_lock() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.put(OTHER_NAME, large());
    server
        .state()
        .faults
        .insert(format!("./{OTHER_NAME}"), Fault::Stall);
    let mut first = sandbox.command("fetch -q").spawn().unwrap();
    while server.logged("stalled") == 0 {
        assert!(first.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    sandbox.run("fetch --timeout 1", 2).says("another fetch");
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(archived(&sandbox).is_empty() && sandbox.list("a").len() == 2);
    server.state().faults.clear();
    sandbox.run("fetch", 0);
    assert_eq!(
        sandbox.list("a"),
        [
            ".flextoe-lock",
            HELD,
            &format!("2025-10/{OTHER_NAME}"),
            "flextoe-manifest.tsv"
        ]
    );
}

#[test]
fn a_server_that_never_speaks_times_out() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = silent.local_addr().unwrap().port();
    Sandbox::new()
        .run(
            &format!("fetch --archive a --user u --host 127.0.0.1 --port {port} --timeout 1"),
            2,
        )
        .says("cannot start SSH");
}

#[test]
fn remote_names_stay_inside_the_archive() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    server.state().odd_names = vec![format!("../../{OTHER_NAME}"), format!("/{OTHER_NAME}")];
    server.put(r"TOE02-02-0999000129-202510-..\..\x.xml", SMALL);
    sandbox.run("fetch", 0).says("no file name");
    assert_eq!(
        archived(&sandbox),
        ["2025-10/TOE02-02-0999000129-202510-.._.._x.xml", HELD]
    );
}

#[test]
fn status_tells_held_revised_due_and_missing() {
    let sandbox = Sandbox::new();
    sandbox.run("generate --out a --month 2025-07,2025-09 --type TOE03", 0);
    sandbox.run(
        "generate --out a --month 2025-09 --type TOE03 --revision 2",
        0,
    );
    assert_eq!(
        sandbox
            .run("status a --today 2025-11-01", 1)
            .columns("month status file_id due on_hub_until"),
        [
            "2025-07 held A1 2025-09-30 2026-07-31",
            "2025-08 missing  2025-10-31 2026-08-31",
            "2025-09 revised A2 2025-11-30 2026-09-30",
            "2025-10 not-yet-due  2025-12-31 2026-10-31",
        ]
    );
    assert_eq!(
        sandbox
            .run("status a --today 31/10/2025", 0)
            .columns("status"),
        ["held", "not-yet-due", "revised"]
    );
    sandbox.put("a/TOE03-02-0999000129-202508-X.xml", "");
    assert_eq!(
        sandbox.run("status a --month 2025-08", 1).columns("status"),
        ["invalid"]
    );
}

#[test]
fn the_monthly_job_fetches_first_and_goes_on_if_that_fails() {
    let (_server, mut sandbox) = setup(&[Password], PASSWORD);
    sandbox
        .run("run --fetch --out out", 0)
        .says("Fetched 1 file");
    std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    sandbox.set("FLEXTOE_PASSWORD", "wrong");
    sandbox
        .run("run --fetch --out out", 2)
        .says("Needs attention: fetch: login failed");
    assert!(
        sandbox
            .read("out/2025-10/run.json")
            .contains("\"outcome\": \"failed\"")
    );
    assert_eq!(sandbox.read("out/2025-10/volumes.csv").lines().count(), 3);
}
