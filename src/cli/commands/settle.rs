//! `flextoe settle`.

use std::path::PathBuf;

use clap::Args;
use flextoe::{CheckInvoicesOptions, DecimalMark, Desk, InvoiceComparison, Result};
use rust_decimal::Decimal;

use crate::cli::arguments::contracts::ContractArgs;
use crate::cli::arguments::input::InputArgs;
use crate::cli::arguments::values::parse_euros;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::results::payments::print_who_pays;
use crate::cli::wording::count;

/// Price the volumes under your contracts, and check invoices
#[derive(Args)]
#[command(after_help = "\
A positive amount is paid by the FSP, a negative one by the supplier.

Examples:
  flextoe settle archive/ --month 2025-10 --contracts contracts.toml
  flextoe settle archive/ --type TOE02 --contracts contracts.toml --against invoices.xlsx")]
pub(in crate::cli) struct Settle {
    #[command(flatten)]
    contracts: ContractArgs,
    /// Give every quarter-hour, with its price and unrounded amount
    #[arg(long, conflicts_with = "against")]
    detail: bool,
    /// Check invoices: a table, a UBL e-invoice, or a folder of them; may be repeated
    #[arg(long, value_name = "INVOICES")]
    against: Vec<PathBuf>,
    /// Let an invoice differ by up to this many euros
    #[arg(long, value_name = "EUR", default_value = "0.01")]
    #[arg(value_parser = parse_euros, allow_negative_numbers = true)]
    tolerance: Decimal,
    /// comma or point: settles numbers such as 1,234 where the invoices do not
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Settle {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.contracts.apply(&mut settings);
        self.input.apply(&mut settings);
        self.output.apply(&mut settings);

        // The invoices in the settings file are for the monthly job. Here only the flag asks for a
        // check.
        if self.against.is_empty() {
            return self.settle(&context.desk(settings), context);
        }

        settings.invoices.paths = self.against.clone();
        if self.decimal_mark.is_some() {
            settings.invoices.decimal_mark = self.decimal_mark;
        }
        self.check_invoices(&context.desk(settings), context)
    }

    fn settle(&self, desk: &Desk, context: &Context) -> Result<()> {
        let result = context.record(desk.settle(&self.input.files())?);

        let settlement = &result.value;
        let rows = if self.detail {
            &settlement.detail_rows
        } else {
            &settlement.rows
        };
        let destination = self.output.destination(desk.settings())?;
        destination.write_rows(rows, &result, context)?;
        print_who_pays("", &settlement.who_pays, &destination, context)
    }

    fn check_invoices(&self, desk: &Desk, context: &Context) -> Result<()> {
        let mut options = CheckInvoicesOptions::default();
        options.tolerance = self.tolerance;

        let result = context.record(desk.check_invoices(&self.input.files(), &options)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_rows(&result.value.rows, &result, context)?;
        context.console.note(self.conclusion(&result.value));
        Ok(())
    }

    fn conclusion(&self, comparison: &InvoiceComparison) -> String {
        if comparison.differing_lines == 0 {
            return format!("The invoices agree within {} EUR", self.tolerance);
        }

        let lines = count(comparison.differing_lines, "line");
        match comparison.uninvoiced_lines {
            0 => format!("The invoices differ on {lines}"),
            uninvoiced => format!(
                "The invoices differ on {lines}, {uninvoiced} of them not invoiced; \
                 a filter leaves other parties out"
            ),
        }
    }
}
