//! One month of the books: its rows on disk as they come, and in memory by account.

use crate::market::{Month, QuarterHour};
use crate::support::error::Result;
use crate::support::scratch::{Extent, Scratch};

const ROW: usize = 16;
const BLOCK: usize = 4096 * ROW;

#[derive(Clone, Copy, Default)]
pub(crate) struct Booked {
    /// From the month's first quarter-hour.
    offset: u16,
    /// More than 1 for the energy of an hour or longer.
    pub(crate) quarters: u16,
    /// The sum over those quarter-hours.
    pub(crate) microwatts: i64,
}

#[derive(Default)]
pub(crate) struct MonthRows {
    pub(crate) count: u64,
    pub(crate) has_intervals: bool,
    stored: Vec<Extent>,
    pending: Vec<u8>,
    /// How many rows each account has.
    sizes: Vec<u32>,
}

impl MonthRows {
    /// A volume of zero makes its month known, and nothing more.
    #[inline]
    pub(super) fn add(
        &mut self,
        account: usize,
        offset: u16,
        quarters: u16,
        mut microwatts: i128,
        scratch: &Scratch,
    ) -> Result<()> {
        self.count += u64::from(microwatts != 0);
        self.has_intervals |= quarters > 1;
        if self.sizes.len() <= account {
            self.sizes.resize(account + 1, 0);
        }
        // Rows add up, so a volume of terawatts is stored in parts.
        while microwatts != 0 {
            let part = microwatts.clamp(i64::MIN.into(), i64::MAX.into());
            let row = account as u128
                | u128::from(offset) << 32
                | u128::from(quarters) << 48
                | (part as u128) << 64;
            self.pending.extend_from_slice(&row.to_le_bytes());
            self.sizes[account] += 1;
            microwatts -= part;
        }
        if self.pending.len() >= BLOCK {
            self.stored.push(scratch.put(&self.pending)?);
            self.pending.clear();
        }
        Ok(())
    }
}

pub(crate) struct MonthBook {
    first: QuarterHour,
    rows: Vec<Booked>,
    /// Where each account's rows end.
    ends: Vec<usize>,
}

impl MonthBook {
    pub(super) fn load(
        month: Month,
        stored: Option<&MonthRows>,
        accounts: usize,
        scratch: &Scratch,
    ) -> Result<Self> {
        let (mut ends, mut total) = (Vec::new(), 0);
        for account in 0..accounts {
            ends.push(total);
            total += stored
                .and_then(|stored| stored.sizes.get(account))
                .map_or(0, |&size| size as usize);
        }
        let mut rows = vec![Booked::default(); total];
        for block in stored.iter().flat_map(|it| {
            it.stored
                .iter()
                .map(|&extent| scratch.get(extent))
                .chain([Ok(it.pending.clone())])
        }) {
            for &bytes in block?.as_chunks::<ROW>().0 {
                let row = u128::from_le_bytes(bytes);
                let end = &mut ends[row as u32 as usize];
                rows[*end] = Booked {
                    offset: (row >> 32) as u16,
                    quarters: (row >> 48) as u16,
                    microwatts: (row >> 64) as i64,
                };
                *end += 1;
            }
        }
        Ok(Self {
            first: month.first(),
            rows,
            ends,
        })
    }

    pub(crate) fn rows(&self, account: usize) -> &[Booked] {
        &self.rows[account.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[account]]
    }

    pub(crate) fn start(&self, row: &Booked) -> QuarterHour {
        self.first.plus(row.offset.into())
    }
}
