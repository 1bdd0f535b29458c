//! The flags that choose files and series.

use clap::Args;
use flextoe::{Ean, EnterpriseNumber, FileType, Filter, Months, Regime};

const HEADING: &str = "Filters (repeat one, or separate values by commas)";

// These filters choose whole files.
#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub(in crate::cli) struct FileFilterArgs {
    /// A month such as 2025-10, or a range such as 2025-01..2025-06
    #[arg(long, value_delimiter = ',')]
    month: Vec<Months>,
    /// TOE01, TOE02, TOE03 or TOE04
    #[arg(long = "type", value_name = "TYPE", value_delimiter = ',')]
    file_type: Vec<FileType>,
    /// The enterprise number that the files are for
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    receiver: Vec<EnterpriseNumber>,
}

impl FileFilterArgs {
    pub(in crate::cli) fn filter(&self) -> Filter {
        let mut filter = Filter::default();
        filter.months = self.month.clone();
        filter.file_types = self.file_type.clone();
        filter.receivers = self.receiver.clone();
        filter
    }
}

// These filters also choose among the series in a file.
#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub(in crate::cli) struct SeriesFilterArgs {
    #[command(flatten)]
    files: FileFilterArgs,
    /// A supplier's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    supplier: Vec<EnterpriseNumber>,
    /// A BRP's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    brp: Vec<EnterpriseNumber>,
    /// An FSP's enterprise number
    #[arg(long, value_name = "NUMBER", value_delimiter = ',')]
    fsp: Vec<EnterpriseNumber>,
    /// CSM, Opt-Out or Pass-Through
    #[arg(long, value_delimiter = ',')]
    regime: Vec<Regime>,
    /// An access point's EAN
    #[arg(long, value_name = "EAN", value_delimiter = ',')]
    access_point: Vec<Ean>,
}

impl SeriesFilterArgs {
    pub(in crate::cli) fn filter(&self) -> Filter {
        let mut filter = self.files.filter();
        filter.suppliers = self.supplier.clone();
        filter.brps = self.brp.clone();
        filter.fsps = self.fsp.clone();
        filter.regimes = self.regime.clone();
        filter.access_points = self.access_point.clone();
        filter
    }
}
