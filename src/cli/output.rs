//! Where results go, and in which format.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::Context;
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::join;
use crate::table::write::sink::Out;
use crate::table::{Column, CsvStyle, Format, Style, Table};

const STDOUT: &str = "to standard output";

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// table, csv, jsonl, parquet or xlsx [default: by the file's extension; else table on a terminal, csv in a pipe]
    #[arg(long)]
    pub(super) format: Option<Format>,
    /// standard, or excel-be for semicolons and decimal commas
    #[arg(long, value_name = "STYLE")]
    csv_style: Option<CsvStyle>,
}

impl OutputArgs {
    pub(super) fn path(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|path| *path != Path::new("-"))
    }

    pub(super) fn style(&self, context: &Context) -> Result<Style> {
        let settings = &context.settings;
        let extension = self
            .path()
            .and_then(Path::extension)
            .map(|extension| extension.to_string_lossy().to_lowercase());
        let on_terminal = self.path().is_none() && io::stdout().is_terminal();
        let format = match (self.format, extension.as_deref()) {
            (Some(format), _) => format,
            // CSV under one of these names would mislead whatever opens it next.
            (
                None,
                Some(
                    other
                    @ ("xls" | "ods" | "json" | "gz" | "zip" | "xml" | "html" | "pdf" | "tsv"),
                ),
            ) => {
                let formats = join(
                    Format::ALL
                        .iter()
                        .skip(1)
                        .map(|format| format!(".{format}")),
                    ", ",
                );
                return Err(
                    Error::input(format!("flextoe writes no rows as .{other}")).help(format!(
                        "end the name in one of {formats}, or give --format"
                    )),
                );
            }
            (None, extension) => {
                let named = extension
                    .filter(|&extension| extension != "txt")
                    .and_then(|extension| extension.parse().ok());
                let table = on_terminal && self.csv_style.is_none();
                named
                    .or(settings.format)
                    .unwrap_or(if table { Format::Table } else { Format::Csv })
            }
        };
        if on_terminal && !matches!(format, Format::Table | Format::Csv | Format::Jsonl) {
            return Err(
                Error::input(format!("{format} cannot be shown on a terminal"))
                    .help("name a file with -o"),
            );
        }
        Ok(self.style_of(format, context))
    }

    pub(super) fn style_of(&self, format: Format, context: &Context) -> Style {
        context.settings.style(format, self.csv_style)
    }

    /// Whether people will read the rows as an aligned table.
    pub(super) fn is_table(&self, context: &Context) -> Result<bool> {
        Ok(self.style(context)?.format == Format::Table)
    }

    pub(super) fn rows(
        &self,
        context: &Context,
        columns: &[Column],
        fill: impl FnOnce(&mut Table<'_>) -> Result<()>,
    ) -> Result<()> {
        self.write(context, |out, label| {
            let mut table = Table::new(Box::new(out), label, columns, &self.style(context)?)?;
            fill(&mut table)?;
            table.finish()
        })
    }

    pub(super) fn write(
        &self,
        context: &Context,
        fill: impl FnOnce(&mut Out<'_>, &str) -> Result<()>,
    ) -> Result<()> {
        write_to(self.path(), context, fill)
    }
}

/// Gives `fill` the file at `path`, or standard output, and the name for its errors.
pub(super) fn write_to(
    path: Option<&Path>,
    context: &Context,
    fill: impl FnOnce(&mut Out<'_>, &str) -> Result<()>,
) -> Result<()> {
    let Some(path) = path else {
        if io::stdout().is_terminal() {
            context.console.stop_progress();
        }
        return fill(&mut (Box::new(io::stdout()) as Out<'_>), STDOUT);
    };
    refuse_input(path, context)?;
    let file = AtomicFile::create(path)?;
    fill(
        &mut (Box::new(file.writer()?) as Out<'_>),
        &path.display().to_string(),
    )?;
    file.commit()
}

pub(super) fn refuse_input(path: &Path, context: &Context) -> Result<()> {
    atomic::refuse_input(path, &context.inputs.borrow())
}

/// Prints text whose colour codes are kept only on a terminal.
pub(super) fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .or_cannot("write", STDOUT)
}
