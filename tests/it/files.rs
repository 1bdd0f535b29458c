//! Folders, compressed files and standard input.

use std::io::{Cursor, Write};

use crate::support::*;

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(method: zip::CompressionMethod, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer
            .start_file(
                *name,
                zip::write::SimpleFileOptions::default().compression_method(method),
            )
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn deflated(members: &[(&str, &[u8])]) -> Vec<u8> {
    zip(zip::CompressionMethod::DEFLATE, members)
}

#[test]
fn packed_files_give_the_same_rows() {
    let zipped = deflated(&[
        (&format!("october/{SMALL_NAME}"), SMALL.as_bytes()),
        ("read me.txt", b"hello"),
    ]);
    for (name, bytes) in [
        (SMALL_NAME.replace(".xml", ".XML"), SMALL.into()),
        (format!("{SMALL_NAME}.gz"), gzip(SMALL.as_bytes())),
        ("download.zip".into(), zipped),
    ] {
        let sandbox = Sandbox::new();
        sandbox.put(&format!("deep/er/{name}"), &bytes);
        assert_eq!(
            sandbox
                .run("convert . --strict", 0)
                .columns("file_id power_kw"),
            ["A1 1250.500", "A1 800.001"]
        );
        assert_eq!(
            sandbox
                .pipe(bytes, "convert - --strict", 0)
                .columns("power_kw"),
            ["1250.500", "800.001"]
        );
    }
}

#[test]
fn damaged_and_nested_archives_are_findings() {
    let (packed, zipped) = (
        gzip(SMALL.as_bytes()),
        deflated(&[(SMALL_NAME, SMALL.as_bytes())]),
    );
    let mut flipped = zip(
        zip::CompressionMethod::STORE,
        &[(SMALL_NAME, SMALL.as_bytes())],
    );
    let digit = flipped
        .windows(4)
        .position(|bytes| bytes == b"1250")
        .unwrap();
    flipped[digit] = b'9';
    for (name, bytes, rule) in [
        (
            "a.xml.gz",
            packed[..packed.len() - 3].to_vec(),
            "xml-malformed",
        ),
        (
            "a.zip",
            zipped[..zipped.len() / 2].to_vec(),
            "xml-malformed",
        ),
        ("a.zip", Vec::new(), "xml-malformed"),
        ("a.zip", flipped, "xml-malformed"),
        (
            "a.zip",
            deflated(&[("inner.zip", &zipped)]),
            "limit-exceeded",
        ),
        ("a.xml.gz", gzip(&packed), "limit-exceeded"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.put(name, bytes);
        assert!(sandbox.run("convert .", 1).says(rule).out.is_empty());
    }
}

#[test]
fn other_files_are_passed_over_but_a_toe_name_never_is() {
    let sandbox = Sandbox::new();
    sandbox.put("invoice.pdf", b"%PDF-1.7\xff\xfe");
    sandbox.put("~$books.xlsx", b"\x05lock");
    sandbox.put(
        "books.xlsx",
        deflated(&[("xl/workbook.xml", b"<workbook/>")]),
    );
    sandbox.put(
        "prices.xml",
        "<Publication_MarketDocument><Point><position>1</position></Point></Publication_MarketDocument>",
    );
    sandbox.run("summary .", 2).says("no ToE files");
    sandbox.put("renamed.dat", SMALL);
    assert_eq!(
        sandbox
            .run("summary .", 0)
            .says("Passed over 4 files")
            .rows()
            .len(),
        1
    );
    sandbox.run("summary prices.xml", 1).says("no ToE document");
    sandbox.put("TOE01-02-0999002109-202510-X.xml", b"%PDF-1.7");
    sandbox.run("summary .", 1).says("xml-malformed");
    sandbox
        .run("summary nowhere", 2)
        .says("cannot read nowhere");
}

#[test]
fn generate_is_seeded_and_valid() {
    let sandbox = Sandbox::new();
    for (folder, seed) in [("a", 7), ("b", 7), ("c", 8)] {
        sandbox.run(
            &format!(
                "generate --out {folder} --month 2024-02..2024-03 --seed {seed} --fsps 12 --brps 3"
            ),
            0,
        );
    }
    sandbox.run("validate --strict a", 0);
    let rows = ["a", "b", "c"].map(|folder| {
        sandbox
            .run(&format!("convert {folder} --type TOE02,TOE03"), 0)
            .out
    });
    assert!(rows[0] == rows[1] && rows[0] != rows[2]);
    let energy = |file_type: &str| {
        let rows = sandbox
            .run(&format!("summary a --type {file_type}"), 0)
            .rows();
        rows.iter()
            .map(|row| row["up_kwh"].parse::<flextoe::Energy>().unwrap())
            .sum::<flextoe::Energy>()
    };
    assert!(energy("TOE01") == energy("TOE02") && energy("TOE02") == energy("TOE04"));
}
