//! The same night in a copy of the folder, where nothing is left that only saves work.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use crate::support::Sandbox;

/// What happens to the cache of the copy.
#[derive(Debug, Clone, Copy)]
pub enum Loss {
    Deleted,
    CutShort,
    OneBitFlipped,
}

pub const LOSSES: [Loss; 3] = [Loss::Deleted, Loss::CutShort, Loss::OneBitFlipped];

/// Copies a working folder that has its results in `out`.
pub fn without_cache(original: &Sandbox, loss: Loss) -> Sandbox {
    let twin = Sandbox::new();
    for name in original.list("") {
        let mut bytes = fs::read(original.path(&name)).unwrap();
        if name.starts_with("out/.cache/") {
            let middle = bytes.len() / 2;
            match loss {
                Loss::Deleted => continue,
                Loss::CutShort => bytes.truncate(middle),
                Loss::OneBitFlipped => bytes[middle] ^= 1,
            }
        }

        // Nor may the copy repeat the last run's report.
        if name == "out/last-run.json" {
            let mut last_run: Value = serde_json::from_slice(&bytes).unwrap();
            last_run["repeat"] = Value::Null;
            bytes = last_run.to_string().into();
        }
        twin.put(&name, bytes);
    }
    twin
}

/// Returns each result that is not the same in both folders, with its first line that differs.
pub fn differing_results(one: &Sandbox, other: &Sandbox) -> Vec<String> {
    let ours = results(one);
    let theirs = results(other);
    let names: BTreeSet<&String> = ours.keys().chain(theirs.keys()).collect();

    let mut differing = Vec::new();
    for name in names {
        if ours.get(name) == theirs.get(name) {
            continue;
        }
        let [our_text, their_text] = [&ours, &theirs]
            .map(|results| String::from_utf8_lossy(results.get(name).map_or(&[], Vec::as_slice)));
        let mut lines = our_text.lines().zip(their_text.lines());
        let first = lines.find(|(ours, theirs)| ours != theirs);
        differing.push(format!("{name}: {first:?}"));
    }
    differing
}

/// Returns each result's bytes, without what depends on the second in which a run took place.
fn results(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let mut results = BTreeMap::new();
    for name in sandbox.list("out") {
        let path = format!("out/{name}");
        let bytes = match name.as_str() {
            cached if cached.starts_with(".cache/") => continue,
            "ledger.jsonl" => ledger_without_times(&sandbox.read(&path)),
            "last-run.json" => without_digest_of_ledger(&sandbox.read(&path)),
            _ => fs::read(sandbox.path(&path)).unwrap(),
        };
        results.insert(name, bytes);
    }
    results
}

fn ledger_without_times(ledger: &str) -> Vec<u8> {
    let mut entries = Vec::new();
    for line in ledger.lines() {
        let mut entry: Value = serde_json::from_str(line).unwrap();
        entry["recorded"] = Value::Null;
        entries.push(entry);
    }
    serde_json::to_vec(&entries).unwrap()
}

fn without_digest_of_ledger(last_run: &str) -> Vec<u8> {
    let mut last_run: Value = serde_json::from_str(last_run).unwrap();
    if let Some(digest) = last_run.pointer_mut("/repeat/0") {
        *digest = Value::Null;
    }
    last_run.to_string().into()
}
