//! The entry points for the targets in `fuzz/`. Only a fuzzer's build has them.
//!
//! Each function takes arbitrary bytes, and panics if it finds a fault in flextoe.

use std::io::{Cursor, Write};

use tempfile::NamedTempFile;

use crate::invoices::{DocumentOptions, Invoices};
use crate::prices::{Index, PriceOptions};
use crate::table::read::ReadLog;
use crate::toe::name::{FileName, is_toe_name};
use crate::{Books, FileReport, ReadOptions, Reader, Series, TableOptions};

/// Checks that the fast path and the general path give the same series and findings.
pub fn xml(bytes: &[u8]) {
    // The size varies with the input, so that the buffer ends at many places in the text.
    let buffer_size = 300 + bytes.len() * 7 % 4000;
    let new_reader = || {
        let stream = Cursor::new(bytes.to_vec());
        Reader::from_reader(stream, &ReadOptions::default()).with_buffer_size(buffer_size)
    };

    let fast = read_to_end(new_reader());
    let general = read_to_end(new_reader().without_fast_path());
    assert_eq!(fast, general);
}

/// Checks that a name which can be parsed is a ToE name, and parses the same once it is written.
pub fn name(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Some(name) = FileName::parse(&text) {
        assert!(is_toe_name(&text));
        assert_eq!(FileName::parse(&name.to_string()), Some(name));
    }
}

/// Checks that the table reader does not panic, on books or on invoices.
pub fn table(bytes: &[u8]) {
    let file = temporary_file(bytes);
    let party = "0999002109".parse().expect("a number");
    let options = TableOptions::default().party(party, "Flexa NV");

    let _ = Books::from_path(file.path(), &options);
    invoices(bytes);
}

/// Checks that the reader of invoices and e-invoices does not panic.
pub fn invoices(bytes: &[u8]) {
    let file = temporary_file(bytes);
    let paths = [file.path().into()];
    let options = TableOptions::default();

    let document_options = DocumentOptions {
        market: None,
        months: &Default::default(),
        goes_on_without_month: true,
        issued: &[],
    };
    let _ = Invoices::read(
        &paths,
        &[],
        &options,
        document_options,
        &mut ReadLog::default(),
    );
}

/// Checks that the price readers do not panic.
pub fn prices(bytes: &[u8]) {
    let file = temporary_file(bytes);
    let paths = [file.path().into()];

    let _ = Index::read(&paths, &PriceOptions::default(), &mut ReadLog::default());
}

/// All that a reader gives for one file.
#[derive(Debug, PartialEq)]
struct Outcome {
    series: Vec<Series>,
    report: Option<FileReport>,
}

fn read_to_end(mut reader: Reader) -> Outcome {
    let series = std::iter::from_fn(|| reader.next_series()).collect();
    let report = reader.finish().ok();
    Outcome { series, report }
}

fn temporary_file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("room for it");
    file
}
