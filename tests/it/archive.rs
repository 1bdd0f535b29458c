//! Edited, lost and set-aside files, and the folders that flextoe writes.

use std::fs;
use std::io::Write;

use russh::MethodKind::Password;

use crate::fetch;
use crate::sftp_server::{PASSWORD, Server};
use crate::support::*;

const OLD: &str = "a/2025-10/TOE02-02-0999000129-202510-A1.xml";
const NEW: &str = "a/2025-10/TOE02-02-0999000129-202510-A2.xml";

fn revision() -> String {
    edit(
        &edit(&edit(SMALL, "12-15T", "12-20T"), "7c31", "7c32"),
        "1250.500",
        "2000",
    )
}

/// An archive with two revisions of one month.
fn fetched() -> (Server, Sandbox) {
    let (server, sandbox) = fetch::setup(&[Password], PASSWORD);
    server.put("TOE02-02-0999000129-202510-A2.xml", revision());
    sandbox.run("fetch", 0);
    (server, sandbox)
}

fn first_kw(sandbox: &Sandbox, folder: &str) -> String {
    sandbox
        .run(&format!("convert {folder}"), 0)
        .columns("power_kw")
        .remove(0)
}

#[test]
fn an_edited_or_lost_file_stops_every_command_until_it_is_fetched_again() {
    for rule in ["file-edited", "file-lost"] {
        let (_server, sandbox) = fetched();
        match rule {
            "file-edited" => sandbox.put(NEW, edit(&revision(), "2000", "2001")),
            _ => fs::remove_file(sandbox.path(NEW)).unwrap(),
        }
        for command in [
            "convert a",
            "summary a/2025-10",
            "reconcile a",
            "convert a --partition -o d",
        ] {
            assert!(
                sandbox
                    .run(command, 1)
                    .says(rule)
                    .says("A2.xml")
                    .says("flextoe fetch")
                    .out
                    .is_empty()
            );
        }
        assert!(sandbox.run("validate a", 1).out.contains(rule));
        assert!(sandbox.run("convert a --skip-invalid", 1).rows().is_empty());
        sandbox.run("run a --out out", 1);
        assert!(!sandbox.path("out/2025-10/volumes.csv").exists());

        sandbox.run("fetch", 0);
        assert_eq!(first_kw(&sandbox, "a"), "2000.000");
    }
}

#[test]
fn a_lost_file_can_be_set_aside() {
    let (_server, sandbox) = fetched();
    fs::remove_file(sandbox.path(NEW)).unwrap();
    sandbox.run(&format!("set-aside {NEW} --reason gone"), 0);
    assert_eq!(first_kw(&sandbox, "a"), "1250.500");
}

#[test]
fn a_file_set_aside_stays_and_is_named_until_that_is_undone() {
    let sandbox = Sandbox::new();
    sandbox.put(OLD, SMALL);
    sandbox.put(NEW, &revision()[..700]);
    sandbox.run("convert a", 1).says("flextoe set-aside");
    sandbox.run(&format!("set-aside {NEW}"), 2);
    sandbox.run(&format!("set-aside {NEW} --reason =cut-short"), 0);
    for command in [
        "convert a",
        "convert a/2025-10",
        "validate .",
        "run a --out out",
    ] {
        sandbox.run(command, 0).says("set aside: =cut-short");
    }
    assert_eq!(
        (first_kw(&sandbox, "a"), sandbox.path(NEW).exists()),
        ("1250.500".into(), true)
    );
    sandbox.run(&format!("set-aside {NEW} --undo"), 0);
    sandbox.run("convert a", 1);

    // A good download in its place must not stay out of sight.
    sandbox.run(&format!("set-aside {NEW} --reason again"), 0);
    sandbox.put(NEW, revision());
    assert_eq!(
        sandbox
            .run("convert a", 0)
            .says("counts again")
            .columns("power_kw")[0],
        "2000.000"
    );
}

#[test]
fn both_zip_members_of_one_name_count() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [("first.xml", revision()), ("other.xml", SMALL.into())] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let mut bytes = zip.finish().unwrap().into_inner();
    for at in memchr::memmem::find_iter(&bytes.clone(), b"other.xml") {
        bytes[at..at + 5].copy_from_slice(b"first");
    }
    let sandbox = Sandbox::new();
    sandbox.put("a.zip", bytes);
    assert_eq!(
        sandbox
            .run("convert a.zip", 0)
            .says("superseded")
            .columns("power_kw")[0],
        "2000.000"
    );
}

#[test]
fn a_gzip_file_may_be_padded_with_zeros_only() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(SMALL.as_bytes()).unwrap();
    let (packed, sandbox) = (packer.finish().unwrap(), Sandbox::new());
    for (padding, code) in [(&[0; 512][..], 0), (b"\0\0more", 1)] {
        sandbox.put(&format!("{SMALL_NAME}.gz"), [&packed[..], padding].concat());
        sandbox.run("validate .", code);
    }
}

#[test]
fn a_dataset_is_not_turned_back() {
    for format in ["parquet", "csv"] {
        let sandbox = Sandbox::new();
        sandbox.put(OLD, SMALL);
        sandbox.put(NEW, revision());
        let convert = |path: &str, flags: &str| {
            let ran = sandbox.run(
                &format!("convert {path} --partition -o d --format {format} {flags}"),
                0,
            );
            (
                ran,
                fs::read(sandbox.path(&format!(
                    "d/month=2025-10/file_type=TOE02/{SUPPLIER}.{format}"
                )))
                .unwrap(),
            )
        };
        let newer = convert(NEW, "").1;
        let (ran, kept) = convert(OLD, "");
        ran.says("--replace");
        assert!(
            kept == newer && convert(OLD, "--replace").1 != newer && convert(NEW, "").1 == newer
        );
    }
}

#[test]
fn a_second_run_waits_and_clears_what_a_killed_one_left() {
    let sandbox = Sandbox::new();
    sandbox.put(OLD, SMALL);
    sandbox.put("out/2025-10/.flextoe-partial-a1b2c3", "half");
    let lock = fs::File::create(sandbox.path("out/.flextoe-lock")).unwrap();
    lock.lock().unwrap();
    let mut second = sandbox
        .command("run a --out out")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert_eq!(sandbox.list("out/2025-10"), [".flextoe-partial-a1b2c3"]);
    drop(lock);
    assert!(second.wait().unwrap().success());
    assert!(
        sandbox
            .list("out")
            .iter()
            .all(|name| !name.contains("partial"))
    );
}

#[test]
fn a_range_of_months_may_be_open() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("samples/market", "a");
    let months = |range: &str| {
        sandbox
            .run(
                &format!("summary a --type TOE03 --by none --month {range}"),
                0,
            )
            .columns("period")
    };
    assert_eq!(months("2025-06.."), ["2025-06", "2025-10"]);
    assert_eq!(months("..2025-06"), ["2025-03", "2025-06"]);
}

#[cfg(unix)]
#[test]
fn the_device_of_standard_output_is_appended_to() {
    let sandbox = Sandbox::new();
    sandbox.put(OLD, SMALL);
    for device in ["/dev/stdout", "/dev/fd/1"] {
        sandbox.put("log", "earlier\n");
        let log = fs::File::options()
            .append(true)
            .open(sandbox.path("log"))
            .unwrap();
        assert!(
            sandbox
                .command(&format!("convert a -q -o {device}"))
                .stdout(log)
                .status()
                .unwrap()
                .success()
        );
        assert!(sandbox.read("log").starts_with("earlier\nfile_type,"));
    }
}

#[cfg(unix)]
#[test]
fn a_workbook_ends_quietly_in_a_closed_pipe_and_clearly_without_temporary_space() {
    let mut sandbox = Sandbox::new();
    sandbox.put(OLD, SMALL);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let done = sandbox
        .command("convert a --fill-zeros --format xlsx")
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!(
        (done.status.code(), &*String::from_utf8_lossy(&done.stderr)),
        (Some(0), "")
    );
    sandbox.set("TMPDIR", "nowhere");
    assert!(
        !sandbox
            .run("convert a -o a.xlsx", 2)
            .err
            .contains("panicked")
    );
}
