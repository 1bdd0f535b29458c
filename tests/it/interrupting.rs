//! A job that is interrupted, at each moment at which it can be, leaves nothing half written.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use flextoe::{
    BillOptions, Desk, ErrorKind, Filter, Progress, Result, RunOptions, Settings, ToeFiles, Verdict,
};
use russh::MethodKind::Password;

use crate::sftp_server::PASSWORD;
use crate::support::*;

const OCTOBER: &str = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";

/// Lets the job go on a number of times, and then has it stop.
struct Countdown {
    allowed: usize,
    asked: AtomicUsize,
}

impl Progress for Countdown {
    fn is_interrupted(&self) -> bool {
        self.asked.fetch_add(1, Ordering::Relaxed) >= self.allowed
    }
}

fn interrupted_after(allowed: usize, settings: &Settings) -> Desk {
    let asked = AtomicUsize::new(0);
    Desk::new(settings.clone()).with_progress(Arc::new(Countdown { allowed, asked }))
}

fn sample_settings(sandbox: &Sandbox) -> Settings {
    let mut settings = Settings::from_path(project("samples/flextoe.toml")).unwrap();
    settings.out = Some(sandbox.path("out"));
    settings
}

fn was_interrupted<T>(outcome: Result<T>) -> bool {
    let error = outcome.err();
    if let Some(error) = &error {
        assert_eq!(error.kind(), ErrorKind::Interrupted, "{error}");
    }
    error.is_some()
}

fn assert_no_partial_files(sandbox: &Sandbox) {
    for entry in walkdir::WalkDir::new(sandbox.path(".")) {
        let path = entry.unwrap().into_path();
        assert!(
            !path.to_str().unwrap().contains(".flextoe-partial"),
            "{path:?}"
        );
    }
}

#[test]
fn a_month_stays_old_or_becomes_new_and_its_change_is_never_lost() {
    let first = ToeFiles::new([project(OCTOBER)]);
    let revised = ToeFiles::new([project(OCTOBER), project("samples/regenerated")]);
    let options = RunOptions::default();

    for allowed in 0.. {
        let sandbox = Sandbox::new();
        let settings = sample_settings(&sandbox);
        let desk = Desk::new(settings.clone());
        desk.run(&first, &options).unwrap();
        let old_names = sandbox.list("out/2025-10");

        if !was_interrupted(interrupted_after(allowed, &settings).run(&revised, &options)) {
            assert!(allowed > 5);
            break;
        }

        assert_no_partial_files(&sandbox);
        let is_new = sandbox.read("out/2025-10/volumes.csv").contains(",A2,");
        assert_eq!(
            sandbox.read("out/2025-10/report.html").contains("302.27"),
            is_new
        );
        assert!(is_new || sandbox.list("out/2025-10") == old_names);

        // The first moment comes before the run has touched the folder.
        let is_clean = desk.notices(&[]).unwrap().verdict == Verdict::Clean;
        assert_eq!(is_clean, allowed == 0);

        let next = desk.run(&revised, &options).unwrap();
        let open = next
            .notices
            .iter()
            .filter(|notice| notice.needs_attention());
        let amounts: Vec<String> = open
            .map(|notice| notice.amount_eur().unwrap().to_string())
            .collect();
        assert_eq!(amounts, ["23.93", "-11.26"], "after {allowed}");
    }
}

#[test]
fn billing_issues_all_or_nothing_and_says_which() {
    let files = ToeFiles::new([project(OCTOBER)]);
    let mut options = BillOptions::default();
    options.issue = true;

    for allowed in 0.. {
        let sandbox = Sandbox::new();
        let settings = sample_settings(&sandbox);

        let outcome = interrupted_after(allowed, &settings).bill(&files, &options);
        let has_issued = !was_interrupted(outcome);

        assert_no_partial_files(&sandbox);
        let next = Desk::new(settings).bill(&files, &options).unwrap();
        assert_eq!(next.verdict, Verdict::Clean);
        assert_eq!(next.value.documents, if has_issued { 0 } else { 2 });
        if has_issued {
            assert!(allowed > 5);
            break;
        }
    }
}

#[test]
fn a_fetch_keeps_only_whole_files() {
    let (server, sandbox) = crate::fetch::setup(&[Password], PASSWORD);
    let mut settings = Settings::from_path(sandbox.path("flextoe.toml")).unwrap();
    settings.hub.known_hosts = Some(sandbox.path(".ssh/known_hosts"));
    settings.hub.set_password(PASSWORD);
    assert_eq!(settings.hub.port, Some(server.port));

    let held = format!("a/2025-10/{SMALL_NAME}");
    let mut allowed = 0;
    while was_interrupted(interrupted_after(allowed, &settings).fetch(&Filter::default())) {
        assert_no_partial_files(&sandbox);
        assert!(!sandbox.path(&held).exists() || sandbox.read(&held) == SMALL);
        allowed += 1;
    }

    assert!(allowed > 3);
    assert_eq!(sandbox.read(&held), SMALL);
}

#[test]
fn reading_books_can_be_interrupted() {
    let mut settings = Settings::default();
    settings.books.paths = vec![project("samples/books.csv")];
    let files = ToeFiles::new([project(OCTOBER)]);

    // The books have more rows than this, and the ToE file asks far less often.
    let outcome = interrupted_after(50, &settings).reconcile_books(&files, &Default::default());

    let error = outcome.unwrap_err();
    assert_eq!(
        error.to_string(),
        "the job was interrupted\nhelp: run it again"
    );
}

#[test]
fn making_the_rows_of_any_job_can_be_interrupted() {
    let files = ToeFiles::new([project(OCTOBER)]);
    let desk = interrupted_after(50, &sample_settings(&Sandbox::new()));
    let rows = desk.settle(&files).unwrap().value.detail_rows;

    assert!(was_interrupted(rows.for_each(|_| Ok(()))));
}
