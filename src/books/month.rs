//! The rows of one month of the books.
//!
//! While the tables are read, a `SpooledMonth` writes the rows to a temporary file in the order in
//! which they come. For a comparison, a `MonthBook` loads them into memory, sorted by key group.

use crate::market::{Month, QuarterHour};
use crate::support::error::Result;
use crate::support::scratch::{Extent, Scratch};

/// The bytes of one row in the temporary file.
const ROW_SIZE: usize = 16;
/// Rows are written to the temporary file once they take this many bytes.
const BLOCK_SIZE: usize = 4096 * ROW_SIZE;

// A stored row is one `u128`. Its lowest 32 bits are the key group, and the other fields start at
// these bits.
const OFFSET_SHIFT: u32 = 32;
const QUARTERS_SHIFT: u32 = 48;
const MICROWATTS_SHIFT: u32 = 64;

/// One volume of the books.
#[derive(Clone, Copy, Default)]
pub(crate) struct BookRow {
    /// How many quarter-hours after the start of the month it starts.
    offset: u16,
    /// How many quarter-hours it lasts. That is more than 1 for the energy of an hour or longer.
    pub(crate) quarters: u16,
    /// The sum of the power in those quarter-hours.
    pub(crate) microwatts: i64,
}

impl BookRow {
    /// Returns bytes that no other row has.
    pub(super) fn to_bytes(self) -> [u8; ROW_SIZE] {
        let row = self;
        StoredRow { group: 0, row }.to_bytes()
    }
}

/// The quarter-hours of a month that a volume is for.
#[derive(Clone, Copy)]
pub(super) struct RowPeriod {
    /// How many quarter-hours after the start of the month it starts.
    pub(super) offset: u16,
    /// How many quarter-hours it lasts.
    pub(super) quarters: u16,
}

/// A row with its key group, as the temporary file has it.
struct StoredRow {
    group: usize,
    row: BookRow,
}

impl StoredRow {
    #[inline]
    fn to_bytes(&self) -> [u8; ROW_SIZE] {
        let bits = self.group as u128
            | u128::from(self.row.offset) << OFFSET_SHIFT
            | u128::from(self.row.quarters) << QUARTERS_SHIFT
            | (self.row.microwatts as u128) << MICROWATTS_SHIFT;
        bits.to_le_bytes()
    }

    #[inline]
    fn from_bytes(bytes: [u8; ROW_SIZE]) -> Self {
        let bits = u128::from_le_bytes(bytes);
        Self {
            group: bits as u32 as usize,
            row: BookRow {
                offset: (bits >> OFFSET_SHIFT) as u16,
                quarters: (bits >> QUARTERS_SHIFT) as u16,
                microwatts: (bits >> MICROWATTS_SHIFT) as i64,
            },
        }
    }
}

/// The rows of one month, most of them in a temporary file.
#[derive(Default)]
pub(crate) struct SpooledMonth {
    /// How many volumes other than zero were added.
    pub(crate) count: u64,
    /// Whether any volume is the energy of more than a quarter-hour.
    pub(crate) has_intervals: bool,
    /// Where the temporary file has the blocks of rows.
    blocks: Vec<Extent>,
    /// The last rows, which do not yet fill a block.
    buffer: Vec<u8>,
    /// How many rows are stored for each key group.
    rows_per_group: Vec<u32>,
}

impl SpooledMonth {
    /// Adds a volume. One of zero stores no row: it only makes its month known.
    #[inline]
    pub(super) fn add(
        &mut self,
        group: usize,
        period: RowPeriod,
        microwatts: i128,
        scratch: &Scratch,
    ) -> Result<()> {
        self.count += u64::from(microwatts != 0);
        self.has_intervals |= period.quarters > 1;
        if self.rows_per_group.len() <= group {
            self.rows_per_group.resize(group + 1, 0);
        }

        // A volume of terawatts does not fit one row. Rows add up, so it is stored as several.
        let mut remaining = microwatts;
        while remaining != 0 {
            let portion = remaining.clamp(i64::MIN.into(), i64::MAX.into());
            let row = BookRow {
                offset: period.offset,
                quarters: period.quarters,
                microwatts: portion as i64,
            };
            let bytes = StoredRow { group, row }.to_bytes();
            self.buffer.extend_from_slice(&bytes);
            self.rows_per_group[group] += 1;
            remaining -= portion;
        }

        if self.buffer.len() >= BLOCK_SIZE {
            self.blocks.push(scratch.put(&self.buffer)?);
            self.buffer.clear();
        }
        Ok(())
    }

    pub(super) fn row_count(&self, group: usize) -> usize {
        let count = self.rows_per_group.get(group);
        count.map_or(0, |&count| count as usize)
    }
}

/// The rows of one month in memory, sorted by key group.
pub(crate) struct MonthBook {
    first_quarter: QuarterHour,
    rows: Vec<BookRow>,
    /// For each key group, the position in `rows` after its last row.
    ends: Vec<usize>,
}

impl MonthBook {
    /// Loads a month. Without `spooled`, every key group is there but has no rows.
    pub(super) fn load(
        month: Month,
        spooled: Option<&SpooledMonth>,
        group_count: usize,
        scratch: &Scratch,
    ) -> Result<Self> {
        let empty = SpooledMonth::default();
        let spooled = spooled.unwrap_or(&empty);

        // The size of each key group is known, so each row can go straight to its place. A
        // key group's end begins at its start, and moves on with every row.
        let mut ends = Vec::new();
        let mut row_count = 0;
        for group in 0..group_count {
            ends.push(row_count);
            row_count += spooled.row_count(group);
        }

        let mut book = Self {
            first_quarter: month.first_quarter_hour(),
            rows: vec![BookRow::default(); row_count],
            ends,
        };
        for &block in &spooled.blocks {
            book.place_rows(&scratch.get(block)?);
        }
        book.place_rows(&spooled.buffer);
        Ok(book)
    }

    fn place_rows(&mut self, block: &[u8]) {
        let (stored_rows, _) = block.as_chunks::<ROW_SIZE>();
        for &bytes in stored_rows {
            let StoredRow { group, row } = StoredRow::from_bytes(bytes);
            let end = &mut self.ends[group];
            self.rows[*end] = row;
            *end += 1;
        }
    }

    /// Returns the rows of a key group, in the order of the tables.
    pub(crate) fn rows(&self, group: usize) -> &[BookRow] {
        let start = match group {
            0 => 0,
            _ => self.ends[group - 1],
        };
        &self.rows[start..self.ends[group]]
    }

    /// Returns the first quarter-hour of one of this month's rows.
    pub(crate) fn start(&self, row: &BookRow) -> QuarterHour {
        self.first_quarter.plus(row.offset.into())
    }
}
