//! Writing an invented market, for trials and tests.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::desk::setup::Desk;
use crate::market::{FileType, Months};
use crate::support::error::{Error, Result};
use crate::toe::generate::{Market, MarketShape};

/// The size and the seed of the market that [`Desk::generate`] invents.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// The same seed gives the same files. The default is 1.
    pub seed: u64,
    /// The types of file to write. Without any, all four are written.
    pub file_types: Vec<FileType>,
    /// From 1 to 99. From 2 on, the files are as regenerated later, with some volumes corrected.
    pub revision: u32,
    /// How many suppliers there are, from 1 to 1,000. The default is 2.
    pub suppliers: u32,
    /// How many balance responsible parties there are, from 1 to 1,000. The default is 2.
    pub brps: u32,
    /// How many flexibility service providers there are, from 1 to 1,000. The default is 2.
    pub fsps: u32,
    /// How many pass-through access points there are, up to ten million. The default is 3, or what
    /// the shape says.
    pub access_points: Option<u32>,
    /// How many activations a series has in a month, from 1 to 10,000. The default is 6.
    pub activations: u32,
    /// Whether there is volume in every quarter-hour.
    pub dense: bool,
    /// A large TOE03 for benchmarks, in place of `activations` and `dense`.
    pub shape: Option<MarketShape>,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        Self {
            seed: 1,
            file_types: Vec::new(),
            revision: 1,
            suppliers: 2,
            brps: 2,
            fsps: 2,
            access_points: None,
            activations: 6,
            dense: false,
            shape: None,
        }
    }
}

impl GenerateOptions {
    fn market(&self) -> Result<Market> {
        let usual_access_points = self.shape.map_or(3, MarketShape::access_points);
        let access_points = self.access_points.unwrap_or(usual_access_points);

        Ok(Market {
            seed: self.seed,
            revision: within("revision", self.revision, 1..=99)?,
            suppliers: within("suppliers", self.suppliers, 1..=1000)?,
            brps: within("brps", self.brps, 1..=1000)?,
            fsps: within("fsps", self.fsps, 1..=1000)?,
            access_points: within("access_points", access_points, 0..=10_000_000)?,
            activations: within("activations", self.activations, 1..=10_000)?,
            dense: self.dense,
            shape: self.shape,
        })
    }
}

fn within(name: &str, value: u32, range: RangeInclusive<u32>) -> Result<u32> {
    if range.contains(&value) {
        return Ok(value);
    }

    let help = format!("give a number from {} to {}", range.start(), range.end());
    Err(Error::input(format!("{name} is {value}")).help(help))
}

impl Desk {
    /// Writes an invented market whose four file types agree, and gives the files' paths.
    ///
    /// # Errors
    /// A range of months has an open end, a size is out of its range, or writing fails.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, GenerateOptions, Settings, ToeFiles, Verdict};
    ///
    /// let desk = Desk::new(Settings::default());
    /// let folder = tempfile::tempdir().unwrap();
    ///
    /// let paths = desk.generate(&folder, &["2025-10".parse()?], &GenerateOptions::default())?;
    ///
    /// assert_eq!(desk.validate(&ToeFiles::new(paths))?.verdict, Verdict::Clean);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn generate(
        &self,
        folder: impl AsRef<Path>,
        ranges: &[Months],
        options: &GenerateOptions,
    ) -> Result<Vec<PathBuf>> {
        let market = options.market()?;
        let file_types = match options.file_types.as_slice() {
            [] => FileType::ALL,
            named => named,
        };

        let mut months = Vec::new();
        for range in ranges {
            if range.first().is_none() || range.last().is_none() {
                let error = Error::input(format!("{range} has an open end"));
                return Err(error.help("give the first and the last month to write"));
            }
            months.extend(range.iter());
        }

        let mut paths = Vec::new();
        for month in months {
            paths.extend(market.write(month, file_types, folder.as_ref(), &self.relay)?);
        }
        self.relay.progress.end();
        Ok(paths)
    }
}
