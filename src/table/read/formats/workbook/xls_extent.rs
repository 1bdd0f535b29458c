//! Measures the sheets of an XLS file before calamine reads them.
//!
//! calamine keeps the whole rectangle around a sheet's cells in memory. One stray cell in a far
//! corner makes that half a gigabyte.

use std::io::{BufReader, Read};

use super::limits::{Limit, MOST_GAPS_IN_XLS};
use crate::support::error::Result;
use crate::table::read::formats::file::TableFile;

/// The stream with the sheets has one of these names, depending on the version of Excel.
const STREAM_NAMES: [&str; 2] = ["/Workbook", "/Book"];

/// The record that ends a sheet.
const END_OF_SHEET: u16 = 0x000a;

/// The records of one cell: Formula, RString, LabelSst, Number, Label, BoolErr and RK. Each starts
/// with its row and its column.
const ONE_CELL: [u16; 7] = [0x0006, 0x00d6, 0x00fd, 0x0203, 0x0204, 0x0205, 0x027e];

/// The record MulRk has several numbers beside one another. After the row and the first column
/// come six bytes for each, and then the last column.
const SEVERAL_NUMBERS: u16 = 0x00bd;
const NUMBER_SIZE: usize = 6;

/// How far the cells of one sheet reach, and how many they are.
#[derive(Default)]
struct Extent {
    rows: u64,
    columns: u64,
    cells: u64,
}

impl Extent {
    /// Adds `count` cells beside one another, from the place that their record starts with.
    fn add(&mut self, record: &[u8], count: usize) {
        let [row_low, row_high, column_low, column_high, ..] = *record else {
            return;
        };
        let row = u64::from(u16::from_le_bytes([row_low, row_high]));
        let column = u64::from(u16::from_le_bytes([column_low, column_high]));

        self.rows = self.rows.max(row + 1);
        self.columns = self.columns.max(column + count as u64);
        self.cells += count as u64;
    }

    fn gaps(&self) -> u64 {
        (self.rows * self.columns).saturating_sub(self.cells)
    }
}

/// Refuses a file whose sheets are mostly gaps. What else is wrong with it is for calamine to say.
pub(super) fn check(file: &TableFile) -> Result<()> {
    let Ok(mut container) = cfb::CompoundFile::open(BufReader::new(file.bytes())) else {
        return Ok(());
    };

    for name in STREAM_NAMES {
        if let Ok(stream) = container.open_stream(name)
            && count_gaps(BufReader::new(stream)) > MOST_GAPS_IN_XLS
        {
            return Err(Limit::GapsInXls.refusal(&file.label));
        }
    }
    Ok(())
}

fn count_gaps(mut stream: impl Read) -> u64 {
    let mut gaps = 0;
    let mut sheet = Extent::default();
    let mut record = Vec::new();

    while let Some(record_type) = read_record(&mut stream, &mut record) {
        if ONE_CELL.contains(&record_type) {
            sheet.add(&record, 1);
        } else if record_type == SEVERAL_NUMBERS {
            let count = (record.len() / NUMBER_SIZE).saturating_sub(1);
            sheet.add(&record, count);
        } else if record_type == END_OF_SHEET {
            gaps += std::mem::take(&mut sheet).gaps();
        }
    }
    gaps + sheet.gaps()
}

/// Reads the content of the next record, and returns its type.
fn read_record(stream: &mut impl Read, content: &mut Vec<u8>) -> Option<u16> {
    let mut head = [0; 4];
    stream.read_exact(&mut head).ok()?;
    let [type_low, type_high, length_low, length_high] = head;

    content.resize(u16::from_le_bytes([length_low, length_high]).into(), 0);
    stream.read_exact(content).ok()?;
    Some(u16::from_le_bytes([type_low, type_high]))
}
