use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::comparison::BooksArgs;
use crate::cli::input::InputArgs;
use crate::cli::money::ContractArgs;
use crate::cli::output::write_to;
use crate::cli::steps::Steps;
use crate::report::{self, Section};
use crate::settlement::review::Inputs;
use crate::support::error::{Error, IoContext, Result};

/// Write one HTML page to mail or print: the verdict, charts, differences and the statement
#[derive(Args)]
#[command(after_help = "Example:
  flextoe report archive/ --month 2025-10 --contracts contracts.toml --against books.xlsx -o october.html")]
pub(in crate::cli) struct Report {
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    #[command(flatten)]
    contracts: ContractArgs,
    #[command(flatten)]
    books: BooksArgs,
    #[command(flatten)]
    input: InputArgs,
}

impl Report {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        if self.output.extension().is_some_and(|end| {
            ["pdf", "xlsx", "csv", "docx"].iter().any(|other| end.eq_ignore_ascii_case(other))
        }) {
            return Err(Error::input("the report is an HTML page")
                .help("end its name in .html; a browser prints it to PDF"));
        }
        let (contracts, books) = (self.contracts.load(context)?, self.books.load_or_default(context)?);
        let dataset = self.input.load(context)?;
        let tolerance = self.books.tolerance.power();
        let inputs = Inputs {
            dataset: &dataset,
            books: books.as_ref(),
            contracts: contracts.as_ref(),
            tolerance,
            skip_invalid: true,
        };
        let (months, mut sections, mut steps) = (inputs.months()?, Vec::new(), Steps::default());
        for (&month, later) in months.iter().zip((0..months.len()).rev()) {
            let review = inputs.review(month);
            steps.note(&review, context);
            sections.push(Section::new(&review, &context.settings.parties, months.len(), later)?);
        }
        let (page, path) =
            (report::page(&sections)?, Some(self.output.as_path()).filter(|path| path.as_os_str() != "-"));
        write_to(path, context, |out, label| out.write_all(page.as_bytes()).or_cannot("write", label))?;
        steps.tell(context);
        path.inspect(|path| context.console.note(format!("Report: {}", path.display())));
        Ok(())
    }
}
