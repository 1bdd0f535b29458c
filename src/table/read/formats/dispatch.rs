//! Recognises a file's format by its first bytes, and hands the file to the reader of that format.

use super::delimited::DelimitedReader;
use super::encoding;
use super::file::TableFile;
use super::origin::Origin;
use super::record::{Records, VisitSheet};
use crate::support::error::{Error, Result};

/// The first bytes of an XLS file, and of the zip files that all other workbooks are.
const WORKBOOK_SIGNATURES: [&[u8]; 2] = [b"\xd0\xcf\x11\xe0", b"PK\x03\x04"];

/// The first bytes of gzip, PDF and Parquet files.
const UNREADABLE_SIGNATURES: [&[u8]; 3] = [b"\x1f\x8b", b"%PDF", b"PAR1"];

impl TableFile {
    /// Calls `visit` with the rows of each sheet, and returns the file's format in words.
    ///
    /// A text file is one sheet. `is_known_heading` helps to find its separator.
    pub(crate) fn for_each_sheet(
        &self,
        is_known_heading: &dyn Fn(&str) -> bool,
        visit: VisitSheet<'_>,
    ) -> Result<String> {
        if self.is_frame {
            super::frame::visit_rows(self, visit)?;
            return Ok("a frame".into());
        }

        let is_workbook = self.starts_with_any(&WORKBOOK_SIGNATURES);
        #[cfg(feature = "xlsx")]
        if is_workbook {
            super::workbook::open::for_each_sheet(self, visit)?;
            return Ok("a workbook".into());
        }
        if is_workbook || self.starts_with_any(&UNREADABLE_SIGNATURES) {
            let error = Error::input(format!("{} is no table that can be read", self.label));
            return Err(error.help("save it as CSV"));
        }

        if let Some(markup) = self.markup_table() {
            return Err(markup.refusal(&self.label));
        }

        let encoding = encoding::detect(self)?;
        let mut reader = DelimitedReader::new(self, encoding, is_known_heading)?;
        let origin = Origin {
            path: self.label.clone(),
            ..Origin::default()
        };
        visit(&mut Records::new(origin, &mut |record| reader.next(record)))?;

        Ok(format!(
            "text in {}, separated by {:?}",
            encoding.name(),
            char::from(reader.separator())
        ))
    }

    fn starts_with_any(&self, signatures: &[&[u8]]) -> bool {
        signatures
            .iter()
            .any(|signature| self.start.starts_with(signature))
    }
}
