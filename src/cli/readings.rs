//! The `meter` tasks that bring readings in: from a vendor, or from the portal's files.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::output::OutputArgs;
use super::{Context, Outcome, vendors};
use crate::meter::vendors::points;
use crate::meter::vendors::portal::Download;
use crate::meter::vendors::sync::Listener;
use crate::meter::{Selection, Source, Store};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::count;
use crate::table::read::file::TableFiles;

impl Listener for Console {
    fn tell(&self, notice: &Notice) {
        self.must_know(notice);
    }
}

fn check_customer(source: Source, customer: Option<&String>) -> Result<()> {
    if customer.is_some() && source != Source::Fudura {
        return Err(
            Error::input("--customer is for Fudura only").help("choose connections with --ean")
        );
    }
    Ok(())
}

fn no_service() -> Error {
    Error::input("the portal has no service to call")
        .help("download its file, and give that to `flextoe meter import`")
}

pub(super) fn sync(
    source: Source,
    customer: Option<String>,
    selection: &Selection,
    path: &Path,
    context: &Context,
) -> Result<()> {
    check_customer(source, customer.as_ref())?;
    let (console, store) = (&context.console, || Store::create(path));
    let report = match source {
        Source::Fluvius => {
            vendors::fluvius(context)?
                .client()?
                .sync(&mut store()?, selection, console)
        }
        Source::Fudura => {
            vendors::fudura(customer, context)?
                .client()?
                .sync(&mut store()?, selection, console)
        }
        Source::Kenter => {
            vendors::kenter(context)?
                .client()?
                .sync(&mut store()?, selection, console)
        }
        Source::FluviusPortal => Err(no_service()),
    }?;
    console.clear_progress();
    context.raise(Outcome::findings_if(
        report.notices.iter().any(Notice::needs_attention),
    ));
    for failure in &report.failures {
        console.error(failure);
        context.raise(Outcome::Failed);
    }
    let (stored, failures) = (
        count(report.stored, "new or changed reading"),
        count(report.failures.len(), "failure"),
    );
    console.note(format!("Stored {stored} in {}; {failures}", path.display()));
    Ok(())
}

pub(super) fn points(
    source: Source,
    customer: Option<String>,
    selection: &Selection,
    output: &OutputArgs,
    context: &Context,
) -> Result<()> {
    check_customer(source, customer.as_ref())?;
    let listed = match source {
        Source::Fluvius => vendors::fluvius(context)?.client()?.points(),
        Source::Fudura => vendors::fudura(customer, context)?
            .client()?
            .points(selection),
        Source::Kenter => vendors::kenter(context)?.client()?.points(),
        Source::FluviusPortal => Err(no_service()),
    }?;
    let mut rows = 0;
    output.rows(context, &points::columns(), |table| {
        points::write_rows(source, listed, selection, table).map(|written| rows = written)
    })?;
    if rows == 0 {
        context.say(Message::NoConnections {
            source: source.to_string(),
        });
    }
    Ok(())
}

/// A file that is refused stores nothing, and stops no other.
pub(super) fn import(named: &[PathBuf], path: &Path, context: &Context) -> Result<()> {
    let (mut stored, mut imported, mut refused) = (0, 0_u64, 0_u64);
    // One at a time, since a file that is named again must stand again.
    for name in named {
        let files = TableFiles::find(std::slice::from_ref(name), &[])?;
        context.tell(&files.notices);
        if files.paths.is_empty() {
            return Err(
                Error::input(format!("there is no table in {}", name.display()))
                    .help("put the portal's CSV files there"),
            );
        }
        for file in &files.paths {
            match Download::read(file) {
                Ok(mut download) => {
                    stored += download.store(&mut Store::create(path)?)?;
                    imported += 1;
                    context.tell(&download.notices);
                }
                Err(error) => {
                    context.console.error(error);
                    context.raise(Outcome::Failed);
                    refused += 1;
                }
            }
        }
    }
    let refused = if refused == 0 {
        String::new()
    } else {
        format!("; {} refused", count(refused, "file"))
    };
    let (stored, imported) = (
        count(stored, "new or changed reading"),
        count(imported, "file"),
    );
    context.console.note(format!(
        "Stored {stored} from {imported} in {}{refused}",
        path.display()
    ));
    Ok(())
}
