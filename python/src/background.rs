//! Doing a job on other threads, so that Python's can go on and Ctrl-C is heard.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use flextoe::{Desk, FileReport, Notice, Progress, Settings};
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::errors::{exception_of, internal_error};
use crate::options::Options;
use crate::outcome::{Finished, Outcome};
use crate::reentry::check_signals;

/// How long Python's thread waits for other threads before it looks for a signal again.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// An interrupted job that has begun no stage after this long is taken to be waiting.
const WAIT_FOR_FIRST_STAGE: Duration = Duration::from_secs(1);

/// The command's main thread has as much.
const STACK_BYTES: usize = 8 << 20;

/// What a job does to files, which decides how long Python waits for it after Ctrl-C.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    /// Python does not wait.
    Reads,
    /// Python waits until the job has cleared up.
    Writes,
    /// The same, unless the job is still waiting for a server or a lock. It has no file open then,
    /// and stops by itself when that wait ends.
    WaitsAndWrites,
}

/// Does a job at a desk with these settings. All `options` must have been read.
pub(crate) fn do_job(
    options: Options<'_>,
    settings: Settings,
    access: Access,
    job: impl FnOnce(&Desk) -> flextoe::Result<Finished> + Send + 'static,
) -> PyResult<Outcome> {
    let py = options.py();
    options.finish()?;

    let watcher = Arc::new(Watcher::default());
    let desk = Desk::new(settings).with_progress(watcher.clone());
    let mut answer = start(move || job(&desk)).map_err(|cause| internal_error(py, cause))?;

    loop {
        match wait_a_moment(py, &mut answer) {
            Ok(Ok(finished)) => return Outcome::new(py, finished, watcher.findings()),
            Ok(Err(error)) => return Err(exception_of(py, &error, &watcher.all_heard())),
            Err(RecvTimeoutError::Disconnected) => return Err(internal_error(py, PANICKED)),
            Err(RecvTimeoutError::Timeout) => {}
        }

        if let Err(interrupt) = check_signals(py) {
            watcher.is_interrupted.store(true, Ordering::Relaxed);
            if access != Access::Reads {
                wait_until_stopped(py, &mut answer, &watcher, access)?;
            }
            return Err(interrupt);
        }
    }
}

pub(crate) const PANICKED: &str = "flextoe failed by a fault of its own; see standard error";

/// Waits for a job that was interrupted. A second Ctrl-C ends the wait.
fn wait_until_stopped(
    py: Python<'_>,
    answer: &mut Receiver<flextoe::Result<Finished>>,
    watcher: &Watcher,
    access: Access,
) -> PyResult<()> {
    let interrupted_at = Instant::now();
    loop {
        match wait_a_moment(py, answer) {
            Ok(Ok(_)) => {
                let message = c"flextoe was interrupted too late, and its job is done";
                return PyErr::warn(py, &py.get_type::<PyRuntimeWarning>(), message, 2);
            }
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => check_signals(py)?,
        }

        let has_begun = watcher.has_begun.load(Ordering::Relaxed);
        let is_waiting = !has_begun && interrupted_at.elapsed() > WAIT_FOR_FIRST_STAGE;
        if access == Access::WaitsAndWrites && is_waiting {
            return Ok(());
        }
    }
}

/// Waits for a message without the GIL, but no longer than a signal may go unheard.
pub(crate) fn wait_a_moment<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
) -> Result<T, RecvTimeoutError> {
    py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL))
}

/// Starts work whose result arrives at the receiver. After a panic, nothing arrives.
///
/// The work gets threads of its own. Those of rayon's global pool would be missing in a process
/// that `multiprocessing` has forked, and a job there would wait for them for ever.
pub(crate) fn start<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Receiver<T>, rayon::ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build()?;

    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || {
        if let Ok(result) = catch_unwind(AssertUnwindSafe(work)) {
            // After Ctrl-C, nobody may be listening.
            let _ = sender.send(result);
        }
    });
    Ok(receiver)
}

/// Keeps what a job says while it runs, and tells it when to stop.
#[derive(Default)]
struct Watcher {
    is_interrupted: AtomicBool,
    has_begun: AtomicBool,
    heard: Mutex<Heard>,
}

#[derive(Default)]
struct Heard {
    notices: Vec<Notice>,
    /// A job's result does not have these. A file may be read twice, and its findings count once.
    findings_by_path: BTreeMap<String, Vec<Notice>>,
}

impl Watcher {
    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn findings(&self) -> Vec<Notice> {
        let heard = self.heard();
        heard.findings_by_path.values().flatten().cloned().collect()
    }

    fn all_heard(&self) -> Vec<Notice> {
        let mut notices = self.findings();
        notices.extend_from_slice(&self.heard().notices);
        notices
    }
}

impl Progress for Watcher {
    fn begin(&self, _stage: &str, _total: u64) {
        self.has_begun.store(true, Ordering::Relaxed);
    }

    fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    fn file_validated(&self, report: &FileReport) {
        let findings = report.notices();
        self.heard()
            .findings_by_path
            .insert(report.path.clone(), findings);
    }

    fn notices(&self, notices: &[Notice]) {
        self.heard().notices.extend_from_slice(notices);
    }

    fn alert(&self, notice: &Notice) {
        self.heard().notices.push(notice.clone());
    }
}
