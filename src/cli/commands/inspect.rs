//! `flextoe inspect`.

use std::path::PathBuf;

use clap::Args;
use flextoe::{DecimalMark, InspectOptions, Result, TableKind};

use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// Show how a table is understood, and what becomes of each of its rows
#[derive(Args)]
#[command(after_help = "\
The layout goes to standard error, and the rows to the output.

Examples:
  flextoe inspect books.xlsx --as books
  flextoe inspect belpex.csv --as prices -o rows.xlsx")]
pub(in crate::cli) struct Inspect {
    /// A CSV file or a workbook; also an e-invoice or any price file
    table: PathBuf,
    /// books, invoices, prices or readings
    #[arg(long = "as", value_name = "KIND")]
    kind: TableKind,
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
        let mut settings = context.load_settings()?;
        self.output.apply(&mut settings);
        let mut options = InspectOptions::default();
        options.decimal_mark = self.decimal_mark;
        options.price_column = self.column;

        let desk = context.desk(settings);
        let result = context.record(desk.inspect(&self.table, self.kind, &options));

        for fact in &result.value.facts {
            context.console.note(fact);
        }
        context.console.print_notices(result.closing_notices());
        if let Some(rows) = &result.value.rows {
            let destination = self.output.destination(desk.settings())?;
            destination.write_rows(rows, &result, context)?;
        }

        match result.value.refusal {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}
