//! Where results go, and in which format.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use flextoe::{CsvStyle, Error, Format, JobResult, Output, Result, Rows, Settings};

use super::context::Context;

/// This completes "cannot write …" in an error.
const STANDARD_OUTPUT: &str = "to standard output";

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// table, csv, jsonl, parquet or xlsx [default: by the file's extension; else table on a
    /// terminal, csv in a pipe]
    #[arg(long)]
    pub(super) format: Option<Format>,
    /// standard, or excel-be for semicolons and decimal commas
    #[arg(long, value_name = "STYLE")]
    csv_style: Option<CsvStyle>,
}

impl OutputArgs {
    pub(super) fn apply(&self, settings: &mut Settings) {
        if let Some(style) = self.csv_style {
            settings.csv_style = style;
        }
    }

    /// The file to write, or `None` for standard output.
    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref().and_then(file_unless_dash)
    }

    /// Works out where the rows go and in which format, from the flags and the settings.
    pub(super) fn destination(&self, settings: &Settings) -> Result<Destination> {
        let is_terminal = self.path().is_none() && io::stdout().is_terminal();
        let usual = if is_terminal && self.csv_style.is_none() {
            Format::Table
        } else {
            Format::Csv
        };

        let format = match self.format {
            Some(format) => format,
            None => self.format_by_name()?.or(settings.format).unwrap_or(usual),
        };

        let is_text = matches!(format, Format::Table | Format::Csv | Format::Jsonl);
        if is_terminal && !is_text {
            let error = Error::input(format!("{format} cannot be shown on a terminal"));
            return Err(error.help("name a file with -o"));
        }

        Ok(Destination {
            path: self.path().map(PathBuf::from),
            format,
        })
    }

    /// The format that the file's extension stands for, if any.
    fn format_by_name(&self) -> Result<Option<Format>> {
        match self.path() {
            Some(path) => Format::by_name_of(path),
            None => Ok(None),
        }
    }
}

/// A file or standard output, with the format for its rows.
pub(super) struct Destination {
    path: Option<PathBuf>,
    format: Format,
}

impl Destination {
    /// Whether people will read the rows as an aligned table.
    pub(super) fn is_table(&self) -> bool {
        self.format == Format::Table
    }

    pub(super) fn is_table_on_standard_output(&self) -> bool {
        self.is_table() && self.path.is_none()
    }

    /// Writes the result of a job that gives nothing but rows, and then its closing notices.
    pub(super) fn write_result(&self, result: &JobResult<Rows>, context: &Context) -> Result<()> {
        self.write_rows(&result.value, result, context)?;
        context.console.print_notices(result.closing_notices());
        Ok(())
    }

    pub(super) fn write_rows<T>(
        &self,
        rows: &Rows,
        result: &JobResult<T>,
        context: &Context,
    ) -> Result<()> {
        self.write_tables(std::slice::from_ref(rows), result, context)
    }

    /// Writes the tables one below the other, with an empty line between them.
    pub(super) fn write_tables<T>(
        &self,
        tables: &[Rows],
        result: &JobResult<T>,
        context: &Context,
    ) -> Result<()> {
        let mut output = open(self.path.as_deref(), result, context)?;

        let mut notices = Vec::new();
        for (index, rows) in tables.iter().enumerate() {
            if index > 0 {
                output.write_text("\n")?;
            }
            notices.extend(output.write_rows(rows, self.format)?);
        }
        output.finish()?;

        context.console.print_notices(&notices);
        Ok(())
    }
}

/// As a path to write to, `-` stands for standard output.
pub(super) fn file_unless_dash(path: &Path) -> Option<&Path> {
    if path == Path::new("-") {
        None
    } else {
        Some(path)
    }
}

/// Writes text as it is to a file, or else to standard output.
pub(super) fn write_text<T>(
    text: &str,
    path: Option<&Path>,
    result: &JobResult<T>,
    context: &Context,
) -> Result<()> {
    let mut output = open(path, result, context)?;
    output.write_text(text)?;
    output.finish()
}

/// Prints text to standard output. Its colour codes are kept only on a terminal.
pub(super) fn print(text: &str) -> Result<()> {
    let mut output = Output::new(anstream::stdout(), STANDARD_OUTPUT);
    output.write_text(text)?;
    output.finish()
}

/// The job's result knows which files were read, and refuses to replace one of them.
fn open<T>(
    path: Option<&Path>,
    result: &JobResult<T>,
    context: &Context,
) -> Result<Output<'static>> {
    if let Some(path) = path {
        return result.create_file(path);
    }

    if io::stdout().is_terminal() {
        context.console.stop_progress();
    }
    Ok(Output::new(io::stdout(), STANDARD_OUTPUT))
}
