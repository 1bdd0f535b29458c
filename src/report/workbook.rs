//! The month's workbook, which has every figure behind its page.

use std::path::Path;

use super::sheets::SheetWriter;
use super::{account_rows, notices};
use crate::accounts::MonthResult;
use crate::invoices::InvoiceCheck;
use crate::market::KeyColumn;
use crate::notice::Language;
use crate::reconcile::rows as difference_rows;
use crate::settle::rows as statement_rows;
use crate::support::atomic::AtomicFile;
use crate::support::error::Result;
use crate::table::{Cell, Column, Names};
use crate::volumes::summary_rows;
use crate::volumes::totals::{DEFAULT_BY, Per};

/// Writes the workbook to a file that takes the place of `path` once it is committed.
pub(crate) fn write(result: &MonthResult, names: &Names, path: &Path) -> Result<AtomicFile> {
    let mut sheets = SheetWriter::new(path);

    // The outcome comes first, so that nobody reads an empty sheet as "no differences" or as
    // "nothing due".
    add_outcome(&mut sheets, result)?;
    add_summary(&mut sheets, result)?;
    add_overview(&mut sheets, result)?;
    add_differences(&mut sheets, result)?;
    add_statement(&mut sheets, result)?;
    add_findings(&mut sheets, result)?;
    if names.iter().next().is_some() {
        add_parties(&mut sheets, names)?;
    }
    add_notices(&mut sheets, result)?;
    if let Some(check) = &result.invoices {
        add_invoices(&mut sheets, check)?;
    }
    add_accounts(&mut sheets, result)?;

    sheets.finish()
}

fn add_outcome(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    let columns = ["step", "state", "message"].map(Column::text);
    sheets.add("outcome", &columns, |table| {
        for verdict in result.verdicts(Language::English) {
            table.write_row(&[
                verdict.step.name().into(),
                verdict.state.name().into(),
                verdict.message.into(),
            ])?;
        }
        for warning in result.warnings() {
            table.write_row(&[Cell::Empty, "warning".into(), Cell::text(warning)])?;
        }
        Ok(())
    })
}

fn add_summary(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    sheets.add("summary", &summary_rows::columns(DEFAULT_BY), |table| {
        summary_rows::write_rows(result.usable_revisions(), DEFAULT_BY, Per::Month, table)
    })
}

fn add_overview(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    sheets.add("overview", &difference_rows::overview_columns(), |table| {
        for compared in &result.comparisons {
            difference_rows::write_overview(&compared.overview, table)?;
        }
        Ok(())
    })
}

fn add_differences(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    let comparisons = &result.comparisons;
    let layout = difference_rows::Layout {
        contracts: result.contracts.as_deref(),
        has_intervals: comparisons.iter().any(|compared| compared.has_intervals),
    };
    sheets.add("differences", &layout.columns(), |table| {
        for compared in comparisons {
            layout.write(compared, table)?;
        }
        Ok(())
    })
}

fn add_statement(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    let lines = result.statement();
    sheets.add("statement", &statement_rows::columns(), |table| {
        statement_rows::write_rows(lines, table)
    })
}

fn add_findings(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    let columns = [
        Column::text("file"),
        Column::count("line"),
        Column::count("column"),
        Column::text("severity"),
        Column::text("rule"),
        Column::text("message"),
        Column::text("help"),
    ];
    sheets.add("findings", &columns, |table| {
        for file in result.current_files() {
            for finding in &file.findings {
                table.write_row(&[
                    Cell::text(&file.path),
                    finding.line.into(),
                    finding.column.into(),
                    Cell::text(finding.severity.name()),
                    Cell::text(finding.rule.name()),
                    Cell::text(&finding.message),
                    Cell::text(&finding.help),
                ])?;
            }
        }
        Ok(())
    })
}

fn add_parties(sheets: &mut SheetWriter<'_>, names: &Names) -> Result<()> {
    let columns = ["party", "name"].map(Column::text);
    sheets.add("parties", &columns, |table| {
        for (number, name) in names.iter() {
            table.write_row(&[Cell::text(number), Cell::text(name)])?;
        }
        Ok(())
    })
}

fn add_notices(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    sheets.add("notices", &notices::columns(), |table| {
        notices::write_rows(&result.listed_notices(), table)
    })
}

fn add_invoices(sheets: &mut SheetWriter<'_>, check: &InvoiceCheck) -> Result<()> {
    let directions = [KeyColumn::SupplyDirection, KeyColumn::DeliveryDirection];
    sheets.add("invoices", &check.columns(&directions), |table| {
        check.write_rows(&directions, table)
    })
}

fn add_accounts(sheets: &mut SheetWriter<'_>, result: &MonthResult) -> Result<()> {
    sheets.add("accounts", &account_rows::columns(), |table| {
        account_rows::write_rows(&result.accounts, &result.side, &result.notices, table)
    })
}
