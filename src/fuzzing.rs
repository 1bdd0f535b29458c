//! Entry points for the targets in `fuzz/`. Only a fuzzer's build has them.

use std::io::{Cursor, Write};

use crate::invoices::Invoices;
use crate::prices::{Index, PriceOptions};
use crate::table::read::trail::Trail;
use crate::toe::name::{FileName, is_toe_name};
use crate::{Books, ReadOptions, Reader, TableOptions};

fn as_file(bytes: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("room for it");
    file
}

/// Both paths of the reader give the same series and findings.
pub fn xml(bytes: &[u8]) {
    let read = |capacity: usize, fast: bool| {
        let mut reader = Reader::from_reader(Cursor::new(bytes.to_vec()), &ReadOptions::default())
            .tuned(capacity, fast);
        (
            std::iter::from_fn(|| reader.next_series()).collect::<Vec<_>>(),
            reader.finish().ok(),
        )
    };
    let capacity = 300 + bytes.len() * 7 % 4000;
    assert_eq!(read(capacity, true), read(capacity, false));
}

/// A name that is understood is a ToE name, and is understood again as flextoe writes it.
pub fn name(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Some(name) = FileName::parse(&text) {
        assert!(is_toe_name(&text));
        assert_eq!(FileName::parse(&name.to_string()), Some(name));
    }
}

/// The table reader does not panic, on books or on invoices.
pub fn table(bytes: &[u8]) {
    let (file, options) = (as_file(bytes), TableOptions::default());
    let options = options.party("0999002109".parse().expect("a number"), "Flexa NV");
    let _ = Books::from_path(file.path(), &options);
    invoices(bytes);
}

/// Nor does the reader of invoices and e-invoices.
pub fn invoices(bytes: &[u8]) {
    let _ = Invoices::read(
        &[as_file(bytes).path().into()],
        &TableOptions::default(),
        None,
        &mut Trail::default(),
    );
}

/// The price readers do not panic.
pub fn prices(bytes: &[u8]) {
    let _ = Index::read(
        &[as_file(bytes).path().into()],
        &PriceOptions::default(),
        &mut Trail::default(),
    );
}
