use std::path::PathBuf;

use clap::Args;
use rust_decimal::Decimal;

use crate::cli::input::InputArgs;
use crate::cli::money::{ContractArgs, say_who_pays};
use crate::cli::output::OutputArgs;
use crate::cli::{Context, Outcome};
use crate::invoices::{self, Checked, Invoices};
use crate::settle::statement::{self, BY};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::table::DecimalMark;

/// Price the volumes under your contracts, and check invoices
#[derive(Args)]
#[command(after_help = "A positive amount is paid by the FSP, a negative one by the supplier.

Examples:
  flextoe settle archive/ --month 2025-10 --contracts contracts.toml
  flextoe settle archive/ --type TOE02 --contracts contracts.toml --against invoices.xlsx")]
pub(in crate::cli) struct Settle {
    #[command(flatten)]
    contracts: ContractArgs,
    /// Give every quarter-hour, with its price and unrounded amount
    #[arg(long, conflicts_with = "against")]
    detail: bool,
    /// Check invoices: CSV or XLSX with month, amount_eur and any key columns
    #[arg(long, value_name = "INVOICES")]
    against: Option<PathBuf>,
    /// Let an invoice differ by up to this many euros
    #[arg(long, value_name = "EUR", default_value = "0.01", value_parser = euros, allow_negative_numbers = true)]
    tolerance: Decimal,
    /// comma or point: settles numbers such as 1,234 where the invoices do not
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

fn euros(text: &str) -> Result<Decimal> {
    let amount = Decimal::from_str_exact(&text.replace(',', ".")).ok().filter(Decimal::is_sign_positive);
    amount.ok_or_else(|| Error::input("write an amount of zero or more, such as 0.05"))
}

impl Settle {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let contracts = self.contracts.load(context)?.ok_or_else(|| {
            Error::input("no contracts are named")
                .help("give --contracts FILE, or set `contracts` in flextoe.toml")
        })?;
        context.protect(&self.against);
        let options = context.settings.invoices.options(self.decimal_mark);
        let invoices = self.against.as_ref().map(|path| Invoices::from_path(path, &options)).transpose()?;
        let dataset = self.input.load(context)?;
        let directions = invoices.as_ref().map(Invoices::directions).unwrap_or_default();
        let statement = statement::statement(dataset.revisions(), &contracts, &[BY, &directions].concat())?;
        context.tell(&statement.notices);

        if let Some(invoices) = invoices {
            context.tell(&invoices.notices);
            let (checked, warnings) = invoices.check(&dataset, &statement.lines)?;
            context.tell(&warnings);
            let off: Vec<&Checked> = checked.iter().filter(|line| line.is_off(self.tolerance)).collect();
            context.raise(Outcome::findings_if(!off.is_empty()));
            self.output.rows(context, &invoices::columns(&directions), |table| {
                invoices::write_rows(&checked, &directions, table)
            })?;
            let uninvoiced = off.iter().filter(|line| line.is_uninvoiced()).count();
            context.console.note(match (off.len(), uninvoiced) {
                (0, _) => format!("The invoices agree within {} EUR", self.tolerance),
                (off, 0) => format!("The invoices differ on {}", count(off, "line")),
                (off, _) => format!("The invoices differ on {}, {uninvoiced} of them not invoiced; a filter leaves other parties out", count(off, "line")),
            });
            return Ok(());
        }
        match self.detail {
            true => self.output.rows(context, &statement::detail_columns(), |table| {
                statement::write_detail(dataset.revisions(), &contracts, table)
            }),
            false => self
                .output
                .rows(context, &statement::columns(), |table| statement::write_rows(&statement.lines, table)),
        }?;
        say_who_pays("", &statement.lines, &self.output, context)
    }
}
