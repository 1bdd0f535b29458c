//! What `reconcile`, `diff`, `report` and `run` share: own books, the tolerance, and showing differences.

use std::path::PathBuf;

use clap::Args;

use super::output::OutputArgs;
use super::{Context, Outcome};
use crate::books::Books;
use crate::market::{Energy, Power};
use crate::reconcile::compared::Compared;
use crate::reconcile::{Comparison, euros, rows};
use crate::settle::Contracts;
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::count;
use crate::table::read::file::TableFiles;
use crate::table::{DecimalMark, Table};

#[derive(Args)]
pub(super) struct ToleranceArgs {
    /// Let the sides differ by up to this many kW in a quarter-hour [default: 0]
    #[arg(long, value_name = "KW", value_parser = not_negative, allow_negative_numbers = true)]
    tolerance: Option<Power>,
}

fn not_negative(text: &str) -> Result<Power> {
    let power: Power = text.parse()?;
    if power < Power::ZERO {
        Err(Error::input("it cannot be negative"))
    } else {
        Ok(power)
    }
}

impl ToleranceArgs {
    pub(super) fn power(&self) -> Power {
        self.tolerance.unwrap_or_default()
    }
}

#[derive(Args)]
pub(super) struct BooksArgs {
    /// Compare with your own books: a CSV file, a workbook or a folder of them; may be repeated
    #[arg(long, value_name = "BOOKS")]
    pub(super) against: Vec<PathBuf>,
    /// comma or point: settles numbers such as 1,234 where the table does not
    #[arg(long, value_name = "MARK")]
    pub(super) decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    pub(super) tolerance: ToleranceArgs,
}

impl BooksArgs {
    /// `reconcile` takes no books from the settings: without the flag it compares the parties' files.
    pub(super) fn load(&self, context: &Context) -> Result<Option<Books>> {
        if self.against.is_empty() {
            return Ok(None);
        }
        context.protect(TableFiles::find(&self.against, &[])?.paths);
        let books = Books::from_paths(
            &self.against,
            &context
                .settings
                .table_options(&context.settings.books, self.decimal_mark),
        )?;
        context.tell(books.notices());
        Ok(Some(books))
    }
}

/// The verdict comes before any row, so that the exit code holds even if the pipe closes.
pub(super) fn compare(comparison: Comparison<'_>, context: &Context) -> Result<Compared> {
    let compared = comparison.compare_or_fail()?;
    context.raise(Outcome::findings_if(compared.quarter_hours > 0));
    Ok(compared)
}

/// Writes the overview or the differences; for people, both.
pub(super) fn show(
    compared: &Compared,
    contracts: Option<&Contracts>,
    overview: bool,
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    let style = output.style(context)?;
    if overview || output.is_table(context)? {
        output.write(context, |out, label| {
            let mut table = Table::new(
                Box::new(&mut *out),
                label,
                &rows::overview_columns(),
                &style,
            )?;
            rows::write_overview(&compared.overview, &mut table)?;
            table.finish()?;
            if overview || compared.runs == 0 {
                return Ok(());
            }
            writeln!(out).or_cannot("write", label)?;
            let mut table = Table::new(
                Box::new(out),
                label,
                &rows::folded_columns(contracts.is_some()),
                &style,
            )?;
            rows::write_folded(compared, contracts, &mut table)?;
            table.finish()
        })?;
    } else {
        write_differences(compared, contracts, output, context)?;
    }
    if let Some(contracts) = contracts {
        context.tell(&euros::unpriced(compared, contracts)?);
    }
    tell(compared, context);
    Ok(())
}

pub(super) fn write_differences(
    compared: &Compared,
    contracts: Option<&Contracts>,
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    let layout = rows::Layout {
        contracts,
        has_intervals: compared.has_intervals,
    };
    output.rows(context, &layout.columns(), |table| {
        layout.write(compared, table)
    })
}

pub(super) fn tell(compared: &Compared, context: &Context) {
    context.tell(&compared.notices);
    let not_checked = compared.not_checked() != Energy::ZERO;
    context.console.note(format!(
        "{}{}",
        match compared.quarter_hours {
            0 => "No differences".into(),
            some => count(some, "quarter-hour difference"),
        },
        if not_checked {
            "; some volumes have no second side and are not checked (see --overview)"
        } else {
            ""
        },
    ));
}
