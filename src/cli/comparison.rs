//! What `reconcile`, `diff`, `report` and `run` share: own books, the tolerance, and showing differences.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::OutputArgs;
use super::{Context, Outcome};
use crate::market::{Energy, Power};
use crate::settlement::reconcile::rows;
use crate::settlement::{Books, Comparison, Reconciliation};
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::count;
use crate::table::{DecimalMark, Table};

#[derive(Args)]
pub(super) struct ToleranceArgs {
    /// Let the sides differ by up to this many kW in a quarter-hour [default: 0]
    #[arg(long, value_name = "KW", value_parser = not_negative, allow_negative_numbers = true)]
    tolerance: Option<Power>,
}

fn not_negative(text: &str) -> Result<Power> {
    Some(text.parse()?)
        .filter(|&power| power >= Power::ZERO)
        .ok_or_else(|| Error::input("it cannot be negative"))
}

impl ToleranceArgs {
    pub(super) fn power(&self) -> Power {
        self.tolerance.unwrap_or_default()
    }
}

#[derive(Args)]
pub(super) struct BooksArgs {
    /// Compare with your own books: CSV or XLSX with a time, a value and any key columns
    #[arg(long, value_name = "BOOKS")]
    against: Option<PathBuf>,
    /// comma or point: settles numbers such as 1,234 where the table does not
    #[arg(long, value_name = "MARK")]
    pub(super) decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    pub(super) tolerance: ToleranceArgs,
}

impl BooksArgs {
    /// `reconcile` takes no books from the settings: without the flag it compares the parties' files.
    pub(super) fn load(&self, context: &Context) -> Result<Option<Books>> {
        self.read(self.against.as_deref(), context)
    }

    pub(super) fn load_or_default(&self, context: &Context) -> Result<Option<Books>> {
        self.read(self.against.as_deref().or(context.settings.books.file.as_deref()), context)
    }

    fn read(&self, path: Option<&Path>, context: &Context) -> Result<Option<Books>> {
        let Some(path) = path else { return Ok(None) };
        context.protect([path]);
        let books = Books::from_path(path, &context.settings.books.options(self.decimal_mark))?;
        books.notes().for_each(|note| context.console.note(note));
        Ok(Some(books))
    }
}

/// Writes the overview or the differences; for people, both.
pub(super) fn show(
    comparison: Comparison<'_>,
    overview: bool,
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    let outcome = judge(comparison, context)?;
    let (style, differs) = (output.style(context)?, outcome.differing_quarter_hours > 0);
    if overview || output.is_table(context)? {
        output.write(context, |out, label| {
            let mut table = Table::new(Box::new(&mut *out), label, &rows::overview_columns(), &style)?;
            rows::write_overview(&outcome.overview, &mut table)?;
            table.finish()?;
            if overview || !differs {
                return Ok(());
            }
            writeln!(out).or_cannot("write", label)?;
            let mut table = Table::new(Box::new(out), label, &rows::folded_columns(), &style)?;
            comparison.stream(&mut |difference| rows::write_folded(&difference, &mut table))?;
            table.finish()
        })?;
    } else {
        output.rows(context, &rows::columns(), |table| match differs {
            true => comparison
                .stream(&mut |difference| rows::write(&difference, table, |_| Ok(Vec::new())))
                .map(drop),
            false => Ok(()),
        })?;
    }
    tell(&outcome, context);
    Ok(())
}

/// The verdict comes before any row, so that the exit code holds even if the pipe closes.
pub(super) fn judge(comparison: Comparison<'_>, context: &Context) -> Result<Reconciliation> {
    comparison.check()?;
    let outcome = comparison.stream(&mut |_| Ok(()))?;
    context.raise(Outcome::findings_if(outcome.differing_quarter_hours > 0));
    Ok(outcome)
}

pub(super) fn tell(outcome: &Reconciliation, context: &Context) {
    outcome.warnings.iter().for_each(|warning| context.console.warn(warning));
    let not_checked = outcome.overview.iter().any(|line| line.not_checked != Energy::ZERO);
    context.console.note(format!(
        "{}{}",
        match outcome.differing_quarter_hours {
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
