//! Checks that a strict XML parser accepts every file that flextoe calls valid.

#![no_main]

use std::io::Cursor;

use flextoe::{ReadOptions, Reader};

libfuzzer_sys::fuzz_target!(|text: &str| check(text));

fn check(text: &str) {
    let reader = Reader::from_reader(Cursor::new(text.to_owned()), &ReadOptions::default());
    let is_valid = reader.finish().is_ok_and(|report| report.valid);
    if !is_valid || !is_read_as_utf8(text) {
        return;
    }

    // flextoe ignores namespaces, so they are hidden from the strict parser.
    let without_namespaces = text.replace(':', "_").replace("xmlns", "xmlnx");
    if let Err(error) = roxmltree::Document::parse(&without_namespaces) {
        panic!("accepted in spite of: {error}");
    }
}

/// Whether flextoe is sure to read the text as UTF-8, which is all that the strict parser reads.
fn is_read_as_utf8(text: &str) -> bool {
    let may_be_utf16 = text.contains('\0');
    let may_declare_another = text.contains("encoding") && !text.contains("encoding=\"UTF-8\"");
    !may_be_utf16 && !may_declare_another
}
