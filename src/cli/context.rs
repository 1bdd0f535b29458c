//! What every command is given: the settings, the console, and the exit code so far.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flextoe::{Desk, JobResult, Result, Settings, Verdict};

use super::console::{Console, Verbosity};

pub(super) struct Context {
    pub(super) console: Arc<Console>,
    /// The settings file that `--config` names.
    config: Option<PathBuf>,
    /// The worst verdict so far. It is kept here so that it holds even if the output's pipe closes.
    verdict: Cell<Verdict>,
}

impl Context {
    pub(super) fn new(verbosity: Verbosity, config: Option<PathBuf>) -> Self {
        Self {
            console: Arc::new(Console::new(verbosity)),
            config,
            verdict: Cell::new(Verdict::Clean),
        }
    }

    pub(super) fn config(&self) -> Option<&Path> {
        self.config.as_deref()
    }

    /// Reads the settings file and the variables. The command lays its flags over the result.
    pub(super) fn load_settings(&self) -> Result<Settings> {
        Settings::load(self.config())
    }

    /// Makes a desk that shows its progress and asks its questions on the console.
    pub(super) fn desk(&self, settings: Settings) -> Desk {
        let desk = Desk::new(settings).with_progress(self.console.clone());
        #[cfg(feature = "sftp")]
        let desk = desk.with_prompter(self.console.clone());
        desk
    }

    /// Takes note of a job's verdict. Call it before anything is written.
    pub(super) fn record<T>(&self, result: JobResult<T>) -> JobResult<T> {
        self.console.clear_progress();
        self.update_exit_code(result.verdict);
        result
    }

    /// The exit code never gets better, only worse.
    pub(super) fn update_exit_code(&self, verdict: Verdict) {
        self.verdict.set(self.verdict.get().max(verdict));
    }

    pub(super) fn verdict(&self) -> Verdict {
        self.verdict.get()
    }
}
