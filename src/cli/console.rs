//! Messages, questions and the progress bar, all on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clap::builder::styling::AnsiColor;
use flextoe::{Error, FileReport, Notice, NoticeSeverity, Progress, Severity, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::diagnostics;

/// Work that is over sooner than this shows no bar.
const DELAY_BEFORE_BAR: Duration = Duration::from_millis(400);

/// Without -v, further notices of the same kind are only counted.
const MOST_OF_A_KIND: usize = 20;

/// The flags -q and -v. Both can be set, when one stands before the command and one after it.
#[derive(Clone, Copy, Default)]
pub(super) struct Verbosity {
    pub(super) quiet: bool,
    pub(super) verbose: bool,
}

pub(super) struct Console {
    verbosity: Verbosity,
    started: Instant,
    may_draw_bars: AtomicBool,
    bar: Mutex<Option<ProgressBar>>,
}

impl Console {
    pub(super) fn new(verbosity: Verbosity) -> Self {
        let may_draw_bars = !verbosity.quiet && io::stderr().is_terminal();
        Self {
            verbosity,
            started: Instant::now(),
            may_draw_bars: AtomicBool::new(may_draw_bars),
            bar: Mutex::default(),
        }
    }

    pub(super) fn is_verbose(&self) -> bool {
        self.verbosity.verbose
    }

    pub(super) fn error(&self, message: impl Display) {
        self.clear_progress();
        self.print_tagged("error", AnsiColor::Red, message);
    }

    /// Prints a line without a tag, unless -q was given.
    pub(super) fn note(&self, message: impl Display) {
        if !self.verbosity.quiet {
            self.print_styled(&safe_lines(message));
        }
    }

    /// Prints each notice as its severity asks. Repeats are cut short, unless -v asks for all.
    pub(super) fn print_notices<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) {
        let most_of_a_kind = if self.verbosity.verbose {
            usize::MAX
        } else {
            MOST_OF_A_KIND
        };

        for notice in Notice::abridge(notices, most_of_a_kind) {
            let line = notice.log_line();
            match notice.severity() {
                NoticeSeverity::Note => self.note(line),
                NoticeSeverity::Warning if self.verbosity.quiet => {}
                NoticeSeverity::Warning => self.print_tagged("warning", AnsiColor::Yellow, line),
                _ => self.print_tagged("Needs attention", AnsiColor::Red, line),
            }
        }
    }

    /// Names the files that are no ToE files, if -v asks for them.
    pub(super) fn print_passed_over(&self, paths: &[String]) {
        if self.verbosity.verbose {
            for path in paths {
                self.note(format!("Passed over {path}"));
            }
        }
    }

    /// Draws no more bars, since they would run through results on the same terminal.
    pub(super) fn stop_progress(&self) {
        self.may_draw_bars.store(false, Ordering::Relaxed);
        self.clear_progress();
    }

    pub(super) fn clear_progress(&self) {
        if let Some(bar) = self.bar().take() {
            bar.finish_and_clear();
        }
    }

    fn print_tagged(&self, tag: &str, colour: AnsiColor, message: impl Display) {
        let style = colour.on_default().bold();
        self.print_styled(&format!("{style}{tag}:{style:#} {}", safe_lines(message)));
    }

    /// Prints text that is safe for a terminal already, and may hold colour codes.
    fn print_styled(&self, text: &str) {
        match &*self.bar() {
            Some(bar) => bar.suspend(|| write_line(text)),
            None => write_line(text),
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn write_line(text: &str) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Messages quote users' files, whose control characters must not reach the terminal.
fn safe_lines(message: impl Display) -> String {
    let message = message.to_string();
    let lines: Vec<_> = message.lines().map(printable).collect();
    lines.join("\n")
}

impl Progress for Console {
    fn begin(&self, stage: &str, total: u64) {
        self.clear_progress();
        if !self.may_draw_bars.load(Ordering::Relaxed) {
            return;
        }

        let template = if total == 0 {
            "{msg} {spinner} {bytes}"
        } else {
            "{msg} {wide_bar} {percent:>3}% {eta:>4}"
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());

        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
            .with_style(style)
            .with_message(printable(stage).into_owned());
        *self.bar() = Some(bar);
    }

    fn advance(&self, units: u64) {
        if let Some(bar) = &*self.bar() {
            if bar.is_hidden() && self.started.elapsed() > DELAY_BEFORE_BAR {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc(units);
        }
    }

    fn end(&self) {
        self.clear_progress();
    }

    fn passed_over(&self, paths: &[String]) {
        self.print_passed_over(paths);
    }

    /// Shows the file's errors, and with -v its warnings too.
    fn file_validated(&self, report: &FileReport) {
        let least = if self.verbosity.verbose {
            Severity::Warning
        } else {
            Severity::Error
        };

        let findings = diagnostics::render(report, least);
        if !findings.is_empty() {
            self.print_styled(findings.trim_end_matches('\n'));
            self.print_styled("");
        }
    }

    fn notices(&self, notices: &[Notice]) {
        self.print_notices(notices);
    }

    /// Not even -q hides this warning.
    fn alert(&self, notice: &Notice) {
        let line = format!("{notice} [{}]", notice.kind());
        self.print_tagged("warning", AnsiColor::Yellow, line);
    }

    fn part_failed(&self, error: &Error) {
        self.error(error);
    }

    #[cfg(feature = "sftp")]
    fn fetched(&self, report: &flextoe::FetchReport) {
        for arrival in &report.arrivals {
            for invalid in arrival.reports.iter().filter(|file| !file.valid) {
                let findings = diagnostics::render(invalid, Severity::Error);
                self.print_styled(findings.trim_end_matches('\n'));
                self.error(format!(
                    "{} is invalid; it is kept as it came",
                    invalid.path
                ));
            }
        }
        self.note(count_arrivals(report));
    }
}

#[cfg(feature = "sftp")]
fn count_arrivals(report: &flextoe::FetchReport) -> String {
    use flextoe::FetchStatus;

    let mut fetched = 0;
    let mut held = report.held;
    let mut failed = 0;
    for arrival in &report.arrivals {
        match arrival.status {
            FetchStatus::Held => held += 1,
            FetchStatus::Failed => failed += 1,
            _ => fetched += 1,
        }
    }

    let verb = if report.is_dry_run {
        "Would fetch"
    } else {
        "Fetched"
    };
    let files = super::wording::count(fetched, "file");
    format!("{verb} {files}; {held} held already, {failed} failed")
}

#[cfg(feature = "sftp")]
impl flextoe::Prompter for Console {
    fn agrees(&self, question: &str) -> bool {
        if !is_attended() {
            return false;
        }

        self.print_styled(&format!("{question} (yes/no)"));
        let mut answer = String::new();
        // An answer that cannot be read is no "yes".
        let _ = io::stdin().read_line(&mut answer);

        matches!(answer.trim().to_lowercase().as_str(), "yes" | "y")
    }

    fn secret(&self, prompt: &str) -> Option<String> {
        if !is_attended() {
            return None;
        }

        let typed = rpassword::prompt_password(prompt).ok()?;
        if typed.is_empty() { None } else { Some(typed) }
    }
}

/// Whether somebody is at the terminal to answer a question.
#[cfg(feature = "sftp")]
fn is_attended() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}
