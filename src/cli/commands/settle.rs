use std::path::PathBuf;

use clap::Args;
use rust_decimal::Decimal;

use crate::archive::Dataset;
use crate::cli::input::InputArgs;
use crate::cli::money::{self, ContractArgs, say_who_pays};
use crate::cli::output::OutputArgs;
use crate::cli::{Context, Outcome};
use crate::invoices::Invoices;
use crate::invoices::check::{Check, Checked};
use crate::settle::statement::{self, BY};
use crate::settle::{Contracts, detail};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::table::DecimalMark;
use crate::table::read::file::TableFiles;
use crate::table::read::trail::Trail;

/// Price the volumes under your contracts, and check invoices
#[derive(Args)]
#[command(
    after_help = "A positive amount is paid by the FSP, a negative one by the supplier.

Examples:
  flextoe settle archive/ --month 2025-10 --contracts contracts.toml
  flextoe settle archive/ --type TOE02 --contracts contracts.toml --against invoices.xlsx"
)]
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
    let amount = Decimal::from_str_exact(&text.replace(',', "."))
        .ok()
        .filter(Decimal::is_sign_positive);
    amount.ok_or_else(|| Error::input("write an amount of zero or more, such as 0.05"))
}

impl Settle {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let contracts = self
            .contracts
            .load(context)?
            .ok_or_else(money::none_named)?;
        let dataset = self.input.load(context)?;
        if !self.against.is_empty() {
            return self.check_invoices(&dataset, &contracts, context);
        }
        let statement = statement::statement(dataset.revisions(), &contracts, BY)?;
        context.tell(&statement.notices);
        match self.detail {
            true => self.output.rows(context, &detail::columns(), |table| {
                detail::write_rows(dataset.revisions(), &contracts, table)
            }),
            false => self
                .output
                .rows(context, &crate::settle::rows::columns(), |table| {
                    crate::settle::rows::write_rows(&statement.lines, table)
                }),
        }?;
        say_who_pays("", &statement.lines, &self.output, context)
    }

    fn check_invoices(
        &self,
        dataset: &Dataset,
        contracts: &Contracts,
        context: &Context,
    ) -> Result<()> {
        context.protect(TableFiles::find(&self.against, &["xml"])?.paths);
        let options = context
            .settings
            .table_options(&context.settings.invoices, self.decimal_mark);
        let invoices = Invoices::read(
            &self.against,
            &options,
            Some(dataset),
            &mut Trail::default(),
        )?;
        context.tell(&invoices.notices);
        let (by, mut check) = (invoices.grouping(), Check::default());
        let statement = statement::statement(dataset.revisions(), contracts, &by)?;
        context.tell(&statement.notices);
        for revisions in dataset.by_month() {
            invoices.check(
                dataset,
                revisions[0].view().month,
                &statement.lines,
                &mut check,
            )?;
        }
        if check.placed == 0 && !invoices.months().is_empty() {
            return Err(Error::input(format!(
                "nothing to compare: no row of {} belongs to the months and parties of the files",
                invoices.path().0
            ))
            .help("check the files and the filters"));
        }
        check.notices.extend(invoices.outside(dataset));
        context.tell(&check.notices);
        let off: Vec<&Checked> = check
            .lines
            .iter()
            .filter(|line| line.is_off(self.tolerance))
            .collect();
        context.raise(Outcome::findings_if(!off.is_empty()));
        self.output
            .rows(context, &check.columns(&by[BY.len()..]), |table| {
                check.write_rows(&by[BY.len()..], table)
            })?;
        context.console.note(match (off.len(), off.iter().filter(|line| line.invoiced.is_none()).count()) {
        (0, _) => format!("The invoices agree within {} EUR", self.tolerance),
        (off, 0) => format!("The invoices differ on {}", count(off, "line")),
        (off, uninvoiced) => format!("The invoices differ on {}, {uninvoiced} of them not invoiced; a filter leaves other parties out", count(off, "line")),
    });
        Ok(())
    }
}
