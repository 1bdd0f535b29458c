//! Does the monthly job through a `Desk`, and prints the amounts and whatever needs attention.
//!
//! ```sh
//! cargo run --example monthly_job                              # on the samples
//! cargo run --example monthly_job -- FILES CONTRACTS [RESULTS]
//! ```
//!
//! `FILES` is a ToE file or a folder of them. Without `RESULTS`, the results go to a temporary
//! folder, and nothing is kept. The exit code is that of `flextoe run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use flextoe::{Desk, Error, Result, RunOptions, Settings, ToeFiles, Verdict, printable};

fn main() -> ExitCode {
    let verdict = match monthly_job() {
        Ok(verdict) => verdict,
        Err(error) => {
            eprintln!("error: {error}");
            Verdict::of_error(&error)
        }
    };
    ExitCode::from(verdict.exit_code())
}

fn monthly_job() -> Result<Verdict> {
    let Job {
        files,
        mut settings,
    } = read_arguments()?;

    let temporary = tempfile::tempdir().map_err(|cause| Error::input(cause.to_string()))?;
    if settings.out.is_none() {
        settings.out = Some(temporary.path().into());
    }

    let desk = Desk::new(settings);
    let result = desk.run(&files, &RunOptions::default())?;

    // Notices quote the users' files, so they are made safe for a terminal.
    for notice in &result.notices {
        println!("{}: {}", notice.severity(), printable(&notice.log_line()));
    }

    // Volumes that cannot be priced have no amounts, and the notices above say why.
    match desk.settle(&files) {
        Ok(settled) => {
            for sentence in &settled.value.who_pays {
                println!("{}", printable(sentence));
            }
        }
        Err(error) => eprintln!("There are no amounts to show: {error}"),
    }

    let report = &result.value;
    let has_gaps = !report.without_file().is_empty() || !report.not_compared().is_empty();
    match result.verdict {
        Verdict::Clean if has_gaps => println!("Some months could not be checked; see above"),
        Verdict::Clean => println!("Nothing needs attention"),
        Verdict::Findings => println!("Something needs attention"),
        Verdict::Failed => println!("A part of the job could not be done"),
    }
    Ok(result.verdict)
}

/// What the arguments ask for.
struct Job {
    files: ToeFiles,
    settings: Settings,
}

fn read_arguments() -> Result<Job> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();

    match arguments.as_slice() {
        [] => {
            let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
            Ok(Job {
                files: ToeFiles::new([samples.join("market")]),
                settings: Settings::from_path(samples.join("flextoe.toml"))?,
            })
        }
        [files, contracts] | [files, contracts, _] => {
            let mut settings = Settings::default();
            settings.contracts = Some(contracts.clone());
            settings.out = arguments.get(2).cloned();
            Ok(Job {
                files: ToeFiles::new([files]),
                settings,
            })
        }
        _ => Err(Error::input("the arguments are FILES CONTRACTS [RESULTS]")
            .help("give none to do the job on the samples")),
    }
}
