//! Messages and the progress bar, on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::market::money::in_words;
use crate::notice::{self, Notice, NoticeSeverity};
use crate::support::progress::WorkCounter;
use crate::support::scratch::lock;
use crate::support::text::{join, printable};

/// Work that is over sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

const MOST_OF_A_KIND: usize = 20;

pub(super) struct Console {
    quiet: bool,
    pub(super) verbose: bool,
    started: Instant,
    bars: AtomicBool,
    bar: Mutex<Option<ProgressBar>>,
}

impl Console {
    pub(super) fn new(quiet: bool, verbose: bool) -> Self {
        let bars = AtomicBool::new(!quiet && io::stderr().is_terminal());
        Self {
            quiet,
            verbose,
            started: Instant::now(),
            bars,
            bar: Mutex::default(),
        }
    }

    /// Text that is styled already, and safe.
    pub(super) fn rendered(&self, text: &str) {
        // With standard error gone there is nobody left to tell.
        let write = || drop(writeln!(anstream::stderr(), "{text}"));
        match &*lock(&self.bar) {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    fn tagged(&self, tag: &str, style: Style, message: impl Display) {
        let lines = join(message.to_string().lines().map(printable), "\n");
        self.rendered(&if tag.is_empty() {
            lines
        } else {
            format!("{style}{tag}:{style:#} {lines}")
        });
    }

    pub(super) fn error(&self, message: impl Display) {
        self.clear_progress();
        self.tagged("error", AnsiColor::Red.on_default().bold(), message);
    }

    /// What makes the exit code 1 or 2 without stopping the job.
    fn attention(&self, message: impl Display) {
        self.tagged(
            "Needs attention",
            AnsiColor::Red.on_default().bold(),
            message,
        );
    }

    /// A warning that -q does not hide.
    #[cfg(any(feature = "sftp", feature = "meter"))]
    pub(super) fn must_know(&self, notice: &Notice) {
        self.warning(format!("{notice} [{}]", notice.kind()));
    }

    fn warning(&self, message: impl Display) {
        self.tagged("warning", AnsiColor::Yellow.on_default().bold(), message);
    }

    pub(super) fn note(&self, message: impl Display) {
        if !self.quiet {
            self.tagged("", Style::new(), message);
        }
    }

    /// Each with its kind. Repeats are capped, unless -v asks for all.
    pub(super) fn notices<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) {
        for notice in notice::capped(
            notices,
            if self.verbose {
                usize::MAX
            } else {
                MOST_OF_A_KIND
            },
        ) {
            let step = match (notice.step, notice.month) {
                (Some(step), Some(month)) if notice.severity > NoticeSeverity::Note => {
                    format!("{month} {step}: ")
                }
                (Some(step), None) if notice.needs_attention() => format!("{step}: "),
                _ => String::new(),
            };
            let amount = notice
                .amount
                .map(|amount| format!(": {}", in_words(amount)))
                .unwrap_or_default();
            let line = format!("{step}{notice}{amount} [{}]", notice.kind());
            match notice.severity() {
                NoticeSeverity::Note => self.note(line),
                NoticeSeverity::Warning if self.quiet => {}
                NoticeSeverity::Warning => self.warning(line),
                NoticeSeverity::Attention => self.attention(line),
            }
        }
    }

    pub(super) fn detail(&self, message: impl Display) {
        if self.verbose {
            self.note(message);
        }
    }

    /// No more bars: they would be drawn through results on the same terminal.
    pub(super) fn stop_progress(&self) {
        self.bars.store(false, Ordering::Relaxed);
        self.clear_progress();
    }

    pub(super) fn clear_progress(&self) {
        if let Some(bar) = lock(&self.bar).take() {
            bar.finish_and_clear();
        }
    }
}

impl WorkCounter for Console {
    fn begin(&self, stage: &str, total: u64) {
        self.clear_progress();
        if self.bars.load(Ordering::Relaxed) {
            let template = if total == 0 {
                "{msg} {spinner} {bytes}"
            } else {
                "{msg} {wide_bar} {percent:>3}% {eta:>4}"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden());
            *lock(&self.bar) = Some(
                bar.with_style(style)
                    .with_message(printable(stage).into_owned()),
            );
        }
    }

    fn advance(&self, units: u64) {
        if let Some(bar) = &*lock(&self.bar) {
            if bar.is_hidden() && self.started.elapsed() > PATIENCE {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.inc(units);
        }
    }
}
