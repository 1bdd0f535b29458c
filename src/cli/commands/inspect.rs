use std::path::PathBuf;

use clap::Args;

use crate::books::Books;
use crate::cli::Context;
use crate::cli::output::OutputArgs;
use crate::invoices::Invoices;
use crate::prices::{Index, PriceOptions};
use crate::support::error::Result;
use crate::table::read::Subject;
use crate::table::read::trail::{Inspection, Trail};
use crate::table::{DecimalMark, TableOptions};

/// Show how a table is understood, and what becomes of each of its rows
#[derive(Args)]
#[command(
    after_help = "The layout goes to standard error, and the rows to the output.

Examples:
  flextoe inspect books.xlsx --as books
  flextoe inspect belpex.csv --as prices -o rows.xlsx"
)]
pub(in crate::cli) struct Inspect {
    /// A CSV file or a workbook; also an e-invoice or any price file
    table: PathBuf,
    /// books, invoices or prices
    #[arg(long = "as", value_name = "KIND")]
    subject: Subject,
    /// comma or point: settles numbers such as 1,234 where the table does not
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// For prices: the header of the price, as `column` in an index
    #[arg(long, value_name = "HEADER")]
    column: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Inspect {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (settings, paths, mut trail) = (
            &context.settings,
            std::slice::from_ref(&self.table),
            Trail::default(),
        );
        context.protect(paths);
        trail.inspection = Some(Inspection::default());
        let outcome = match self.subject {
            Subject::Books => Books::read(
                paths,
                &settings.table_options(&settings.books, self.decimal_mark),
                &mut trail,
            )
            .map(|books| books.notices().to_vec()),
            Subject::Invoices => Invoices::read(
                paths,
                &settings.table_options(&settings.invoices, self.decimal_mark),
                None,
                &mut trail,
            )
            .map(|invoices| invoices.notices),
            Subject::Prices => {
                let options = PriceOptions {
                    column: self.column,
                    table: TableOptions {
                        decimal_mark: self.decimal_mark,
                        ..TableOptions::default()
                    },
                    is_fetched: false,
                };
                Index::read(paths, &options, &mut trail).map(|index| index.notices)
            }
        };
        let inspection = trail.inspection.take().unwrap_or_default();
        inspection
            .facts
            .iter()
            .chain(&inspection.summary())
            .for_each(|fact| context.console.note(fact));
        context.tell(&outcome?);
        self.output.rows(context, &Inspection::columns(), |table| {
            inspection.write_rows(table)
        })?;
        inspection.refusal.map_or(Ok(()), Err)
    }
}
