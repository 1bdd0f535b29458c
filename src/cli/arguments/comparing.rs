//! The flags of the commands that compare volumes: own books, and the tolerance.

use std::path::PathBuf;

use clap::Args;
use flextoe::{DecimalMark, Power, Settings};

use super::values::parse_tolerance;

#[derive(Args)]
pub(in crate::cli) struct ToleranceArgs {
    /// Let the sides differ by up to this many kW in a quarter-hour [default: 0]
    #[arg(long, value_name = "KW", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<Power>,
}

impl ToleranceArgs {
    pub(in crate::cli) fn power(&self) -> Power {
        self.tolerance.unwrap_or_default()
    }
}

#[derive(Args)]
pub(in crate::cli) struct BooksArgs {
    /// Compare with your own books: a CSV file, a workbook or a folder of them; may be repeated
    #[arg(long, value_name = "BOOKS")]
    against: Vec<PathBuf>,
    /// comma or point: settles numbers such as 1,234 where the table does not
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    pub(in crate::cli) tolerance: ToleranceArgs,
}

impl BooksArgs {
    pub(in crate::cli) fn names_books(&self) -> bool {
        !self.against.is_empty()
    }

    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        if self.names_books() {
            settings.books.paths = self.against.clone();
        }

        // The monthly job has one such flag, for its books and its invoices alike.
        if self.decimal_mark.is_some() {
            settings.books.decimal_mark = self.decimal_mark;
            settings.invoices.decimal_mark = self.decimal_mark;
        }
    }
}
