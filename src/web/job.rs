//! The one long job that a site does at a time, and how far it has come.

use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use serde::Serialize;

use crate::desk::Progress;
use crate::notice::Language;
use crate::support::error::{IoContext, Result};
use crate::support::mutex::lock;

/// A job that ends within this time needs no page of progress.
const SHORT_JOB: Duration = Duration::from_secs(3);

/// A handle on the job, if one is at work.
#[derive(Clone, Default)]
pub(super) struct Job {
    stage: Arc<Mutex<Option<Stage>>>,
    ended: Arc<Condvar>,
}

#[derive(Default)]
struct Stage {
    /// As the desk tells it, such as `Reading`, or `Writing` and a file.
    name: String,
    done: u64,
    total: u64,
}

/// How far a job has come, as a page shows it.
#[derive(Serialize)]
pub(super) struct JobProgress {
    stage: String,
    /// This is `None` while the size of the stage is not known.
    percent: Option<u64>,
}

/// Marks the job as ended when it is dropped, also if the work has panicked.
struct AtWork(Job);

impl Job {
    /// Starts `work`, and waits a moment for it to end. Returns false if another job is at work.
    pub(super) fn start(&self, work: impl FnOnce() + Send + 'static) -> Result<bool> {
        let mut stage = lock(&self.stage);
        if stage.is_some() {
            return Ok(false);
        }
        *stage = Some(Stage::default());
        drop(stage);

        let at_work = AtWork(self.clone());
        let started = thread::Builder::new().spawn(move || {
            work();
            drop(at_work);
        });
        started.or_cannot("start", "the job")?;

        let stage = lock(&self.stage);
        drop(
            self.ended
                .wait_timeout_while(stage, SHORT_JOB, |stage| stage.is_some()),
        );
        Ok(true)
    }

    /// Returns `None` if no job is at work.
    pub(super) fn progress(&self, language: Language) -> Option<JobProgress> {
        let stage = lock(&self.stage);
        let stage = stage.as_ref()?;

        // A stage's last word is the month or the file that it is about.
        let verb = stage.name.split(' ').next().unwrap_or_default();
        let subject = stage.name.rsplit(' ').next().unwrap_or_default();
        let text = match verb {
            "Fetching" => format!("{} {subject}", language.phrase("stage-fetching")),
            "Writing" => format!("{} {subject}", language.phrase("stage-writing")),
            "Reading" => language.phrase("stage-reading").into(),
            _ => language.phrase("stage-working").into(),
        };
        Some(JobProgress {
            stage: text,
            percent: stage.done.saturating_mul(100).checked_div(stage.total),
        })
    }
}

impl Progress for Job {
    fn begin(&self, name: &str, total: u64) {
        if let Some(stage) = lock(&self.stage).as_mut() {
            *stage = Stage {
                name: name.into(),
                done: 0,
                total,
            };
        }
    }

    fn advance(&self, units: u64) {
        if let Some(stage) = lock(&self.stage).as_mut() {
            stage.done = stage.done.saturating_add(units);
        }
    }

    fn end(&self) {
        self.begin("", 0);
    }
}

impl Drop for AtWork {
    fn drop(&mut self) {
        let Self(job) = self;
        *lock(&job.stage) = None;
        job.ended.notify_all();
    }
}
