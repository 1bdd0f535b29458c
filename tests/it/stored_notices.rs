//! The notices that release `aaff811` stored keep their ids, their statuses and their stored form.
//!
//! Every expected value was written by that release: see the README among the fixtures. The
//! templates of messages and phrases may be reworded without failing a test here. English that is
//! itself a value of a message, such as a finding's `problem`, may not.

use std::collections::BTreeSet;
use std::fs;

use flextoe::Notice;
use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, assert_only_upgraded, project};

const FIXTURES: &str = "tests/fixtures/notices-aaff811";
const LEDGER: &str = "out/ledger.jsonl";
const REASON: &str = "looked into";

/// What these cases now say besides, about matters that the release passed over.
const LATER_NOTICES: [&str; 5] = [
    "we-assumed",
    "files-overdue",
    "books-without-file",
    "invoice-unpriced",
    "invoices-missing",
];

/// A folder under `runs/`, and the command that the release ran in it.
struct Case {
    name: &'static str,
    command: &'static str,
}

const CASES: &[Case] = &[
    Case {
        name: "amounts",
        command: "run in",
    },
    Case {
        name: "differences",
        command: "run in --against books.csv --invoices invoices.csv",
    },
    Case {
        name: "filtered",
        command: "run in --against books.csv --invoices invoices.csv \
                  --fsp 0999002208 --regime CSM,Opt-Out,Corrected",
    },
    Case {
        name: "prices",
        command: "run in --against books.csv --invoices invoices.csv",
    },
    Case {
        name: "tables",
        command: "run in --against books --invoices invoices",
    },
    Case {
        name: "files",
        command: "run in",
    },
    Case {
        name: "rules",
        command: "run in --allow name-mismatch --allow counter-mismatch --allow wrong-regime \
                  --allow wrong-period --allow zero-quantity",
    },
    Case {
        name: "prose",
        command: "run in --allow name-mismatch --allow counter-mismatch --allow wrong-regime \
                  --allow wrong-period --allow unknown-attribute",
    },
    Case {
        name: "earlier",
        command: "run in",
    },
];

impl Case {
    /// A working folder with the files of these stages, each laid over the one before.
    fn sandbox(&self, stages: &[&str]) -> Sandbox {
        let sandbox = Sandbox::new();
        for stage in stages {
            self.copy_stage(stage, &sandbox);
        }
        sandbox
    }

    fn copy_stage(&self, stage: &str, sandbox: &Sandbox) {
        sandbox.copy_in(&format!("{FIXTURES}/runs/{}/{stage}", self.name), "");
    }

    /// Returns the id, kind and status of each notice that the release listed after this stage.
    fn listed_by_release(&self, stage: &str) -> Vec<String> {
        let listed = fixture(&format!("runs/{}/listed/{stage}.csv", self.name));
        let rows = listed.lines().skip(1);
        rows.map(|row| row.replace(',', " ")).collect()
    }

    /// Checks that `flextoe notices` lists just what the release listed after this stage.
    #[track_caller]
    fn assert_listed(&self, stage: &str, sandbox: &Sandbox) {
        let listed = run(sandbox, "notices").columns("id kind status");
        let expected = self.listed_by_release(stage);
        assert_eq!(listed, expected, "case {}, stage {stage}", self.name);
    }

    /// Checks that a new run has kept each of those notices, and has opened none of their matters.
    #[track_caller]
    fn assert_kept(&self, stage: &str, sandbox: &Sandbox) {
        let listed = run(sandbox, "notices").columns("id kind status");
        let expected = self.listed_by_release(stage);
        let context = format!("case {}, stage {stage}", self.name);

        // A line that was cut is gone once the ledger has been written again.
        for row in expected.iter().filter(|row| !row.contains("ledger-cut")) {
            assert!(listed.contains(row), "{context}: {row} is gone");
        }

        // A difference under two regimes is now two notices, which share its acceptance.
        for row in listed.iter().filter(|row| !expected.contains(row)) {
            let is_later = LATER_NOTICES.iter().any(|kind| row.contains(kind));
            let is_accepted_part = row.ends_with("books-differ accepted");
            assert!(is_later || is_accepted_part, "{context}: {row} is new");
        }
    }
}

fn fixture(name: &str) -> String {
    fs::read_to_string(project(FIXTURES).join(name)).unwrap()
}

/// Runs a command that may find notices that need attention, but must not fail.
#[track_caller]
fn run(sandbox: &Sandbox, arguments: &str) -> Ran {
    let output = sandbox.command(arguments).output().unwrap();
    let ran = Ran {
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    };
    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "flextoe {arguments}\n{}",
        ran.err
    );
    ran
}

/// The whole lines of a file that has a JSON value on each line.
fn json_lines(text: &str) -> Vec<Value> {
    text.split_inclusive('\n')
        .filter(|line| line.ends_with('\n'))
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The acceptances in a ledger, without their times, their names, and the words for people.
fn acceptances(ledger: &str) -> Vec<Value> {
    let mut entries = json_lines(ledger);
    entries.retain(|entry| entry["entry"] == "accepted");
    for entry in &mut entries {
        entry["recorded"].take();
        entry["notice"]["message"].take();
        entry["notice"]["place"].take();
        entry.as_object_mut().unwrap().remove("by");
    }
    entries
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn results_of_the_release_are_read_with_the_same_ids_and_statuses() {
    for case in CASES {
        // What was accepted there quotes a path and an error of the operating system.
        if cfg!(windows) && case.name == "earlier" {
            continue;
        }

        case.assert_listed("open", &case.sandbox(&["open"]));
        case.assert_listed("accepted", &case.sandbox(&["open", "accepted"]));
    }
}

#[test]
#[cfg_attr(windows, ignore = "the release ran with `/` in its paths")]
fn a_new_run_keeps_ids_and_acceptances_until_the_matter_changes() {
    for case in CASES {
        let sandbox = case.sandbox(&["open", "accepted"]);
        let ledger = sandbox.read(LEDGER);

        // The fixtures have no pages or workbooks, so the run must work out every month again.
        run(&sandbox, case.command);
        assert!(sandbox.path("out/2025-10/report.html").exists());
        case.assert_kept("accepted", &sandbox);
        assert_only_upgraded(&ledger, &sandbox.read(LEDGER));

        case.copy_stage("changed", &sandbox);
        run(&sandbox, case.command);
        case.assert_kept("changed", &sandbox);
    }
}

#[test]
#[cfg_attr(windows, ignore = "the release ran with `/` in its paths")]
fn accepting_after_a_new_run_knows_each_matter_as_the_release_did() {
    for case in CASES {
        let ledger = fixture(&format!("runs/{}/accepted/{LEDGER}", case.name));
        let expected = acceptances(&ledger);

        let sandbox = case.sandbox(&["open"]);
        run(&sandbox, case.command);
        for acceptance in &expected {
            let mut accept = sandbox.command("accept");
            accept.args([text(&acceptance["id"]), "--reason", REASON]);
            assert!(accept.output().unwrap().status.success(), "{acceptance}");
        }

        let recorded = acceptances(&sandbox.read(LEDGER));
        assert_eq!(recorded.len(), expected.len(), "case {}", case.name);
        for (ours, theirs) in recorded.iter().zip(&expected) {
            // A matter that is now told in more detail has the release's digest beside its own.
            let states = [&ours["state"], &ours["notice"]["data"]["former_state"]];
            assert_eq!(ours["id"], theirs["id"]);
            assert!(states.contains(&&theirs["state"]), "{ours}");
        }
    }
}

#[test]
fn an_acceptance_of_the_release_can_be_taken_back() {
    for case in CASES {
        let sandbox = case.sandbox(&["open", "accepted"]);
        let out = sandbox.path("out");

        let notices = flextoe::notices(&out).unwrap();
        let accepted: Vec<String> = notices
            .iter()
            .filter(|notice| notice.accepted_because() == Some(REASON))
            .map(Notice::id)
            .collect();
        let ids: Vec<&str> = accepted.iter().map(String::as_str).collect();

        let reopened = flextoe::reopen(&out, &ids).unwrap();
        assert!(!reopened.is_empty(), "case {}", case.name);
        for notice in reopened {
            assert_eq!(notice.accepted_because(), None, "{}", notice.id());
        }
    }
}

/// A results folder whose last run left an open notice of every kind.
fn results_with_every_kind() -> Sandbox {
    let last_run = json!({
        "format": 1,
        "language": "en",
        "names": {},
        "notices": json_lines(&fixture("every-kind/open.jsonl")),
        "archive": ["", []],
        "repeat": null,
    });

    let sandbox = Sandbox::new();
    sandbox.put("out/last-run.json", last_run.to_string());
    sandbox
}

/// Checks that a notice is written as the release wrote it, byte for byte. Only the two fields
/// that are for people, `message` and `place`, may be worded differently.
#[track_caller]
fn assert_written_as(notice: &Notice, stored_line: &str) {
    let stored: Value = serde_json::from_str(stored_line).unwrap();
    assert_eq!(notice.id(), stored["id"], "{stored_line}");
    assert_eq!(notice.kind(), stored["kind"]);

    let reword = |line: &str, field: &str, today: Value| {
        let old = format!("\"{field}\":{}", stored[field]);
        line.replacen(&old, &format!("\"{field}\":{today}"), 1)
    };
    let expected = reword(stored_line, "message", json!(notice.message()));
    let expected = reword(&expected, "place", json!(notice.place()));
    assert_eq!(serde_json::to_string(notice).unwrap(), expected);
}

#[test]
fn every_kind_of_the_release_keeps_its_id_and_its_stored_form() {
    let mut kinds = BTreeSet::new();
    for line in fixture("every-kind/open.jsonl").lines() {
        let notice: Notice = serde_json::from_str(line).unwrap();
        assert_written_as(&notice, line);
        assert_eq!(notice.accepted_because(), None);
        kinds.insert(notice.kind());
    }

    let kinds_of_the_release = fixture("every-kind/kinds.txt");
    assert_eq!(kinds, kinds_of_the_release.lines().collect());
}

#[test]
fn every_kind_that_the_release_accepted_is_still_accepted() {
    let sandbox = results_with_every_kind();
    sandbox.put(LEDGER, fixture("every-kind/ledger.jsonl"));

    let mut accepted = flextoe::notices(sandbox.path("out")).unwrap();
    accepted.retain(|notice| notice.accepted_because().is_some());

    let expected = fixture("every-kind/accepted.jsonl");
    assert_eq!(accepted.len(), expected.lines().count());
    for line in expected.lines() {
        let stored: Value = serde_json::from_str(line).unwrap();
        let notice = accepted.iter().find(|notice| notice.id() == stored["id"]);
        assert_written_as(notice.expect(line), line);

        let read_back: Notice = serde_json::from_str(line).unwrap();
        assert_eq!(Some(&read_back), notice);
    }
}

#[test]
fn accepting_every_kind_records_what_the_release_recorded() {
    let sandbox = results_with_every_kind();
    let out = sandbox.path("out");

    // A changed amount is only listed if the ledger has its amounts, as the case `amounts` does.
    let mut expected = acceptances(&fixture("every-kind/ledger.jsonl"));
    expected.retain(|entry| entry["notice"]["kind"] != "amount-changed");
    expected.sort_by_key(|entry| entry["id"].to_string());
    let ids: Vec<&str> = expected.iter().map(|entry| text(&entry["id"])).collect();

    for notice in flextoe::notices(&out).unwrap() {
        let id = notice.id();
        if !ids.contains(&id.as_str()) {
            let refusal = flextoe::accept(&out, &[&id], REASON);
            assert!(refusal.is_err(), "{} is accepted", notice.kind());
        }
    }

    flextoe::accept(&out, &ids, REASON).unwrap();
    let mut recorded = acceptances(&sandbox.read(LEDGER));
    recorded.sort_by_key(|entry| entry["id"].to_string());
    assert_eq!(recorded, expected);
}
