#![no_main]

use std::io::Cursor;

use flextoe::{ReadOptions, Reader};

// What flextoe calls valid, a strict parser accepts, namespaces apart.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let report = Reader::from_reader(Cursor::new(text.to_owned()), &ReadOptions::default()).finish();
    let is_utf8 = !text.contains('\0') && (!text.contains("encoding") || text.contains("encoding=\"UTF-8\""));
    if is_utf8 && report.is_ok_and(|report| report.valid) {
        let plain = text.replace(':', "_").replace("xmlns", "xmlnx");
        if let Err(error) = roxmltree::Document::parse(&plain) {
            panic!("accepted in spite of: {error}");
        }
    }
});
