//! The manual and the architecture say what is true.

use std::collections::BTreeSet;
use std::fs;

use crate::support::*;

fn pages() -> Vec<std::path::PathBuf> {
    let docs = fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([project("README.md")])
        .collect()
}

fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A `$` line is run, and must end as its `# exit` says. The lines under it must be in its output.
#[test]
fn every_console_example_runs() {
    let mut commands = 0;
    for page in pages() {
        let (text, sandbox, mut output) = (
            fs::read_to_string(&page).unwrap(),
            Sandbox::new(),
            String::new(),
        );
        sandbox.copy_in("samples", "samples");
        for line in blocks(&text, "console").into_iter().flat_map(str::lines) {
            let Some(command) = line.strip_prefix("$ ") else {
                assert!(
                    output.contains(&squeezed(line)),
                    "{}: no {line:?} in {output}",
                    page.display()
                );
                continue;
            };
            let (command, code) = command.split_once("# exit ").unwrap_or((command, "0"));
            let arguments = command
                .strip_prefix("flextoe ")
                .or(command.strip_prefix("cargo run --release -- "))
                .unwrap();
            let ran = sandbox.run(arguments, code.parse().unwrap());
            (output, commands) = (squeezed(&(ran.out + &ran.err)), commands + 1);
        }
        for toml in blocks(&text, "toml") {
            let is_contracts = toml.contains("[[contract]]");
            sandbox.put("samples/example.toml", toml);
            let flags = if is_contracts {
                "settle --contracts"
            } else {
                "validate --config"
            };
            sandbox.run(
                &format!("{flags} samples/example.toml samples/regenerated"),
                0,
            );
        }
    }
    assert!(commands >= 20);
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        for link in fs::read_to_string(&page)
            .unwrap()
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = fs::read_to_string(if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            })
            .expect(link);
            let mut anchors = target
                .lines()
                .filter_map(|line| line.strip_prefix("## "))
                .map(|title| {
                    title
                        .to_lowercase()
                        .replace(' ', "-")
                        .replace(['?', ','], "")
                });
            assert!(
                anchor.is_empty() || anchors.any(|known| known == anchor),
                "{link}"
            );
        }
    }
}

#[test]
fn the_example_by_hand() {
    let sandbox = Sandbox::new();
    let volumes = [
        series("2025-10", "CSM", "Up", &[(33, "1000"), (34, "2000")]),
        series("2025-10", "CSM", "Down", &[(53, "500")]),
    ];
    sandbox.put_view(flextoe::FileType::Toe02, "2025-10", &volumes);
    sandbox.put("p.csv", "start,end,price_eur_mwh\n2025-10-01 08:00,2025-10-01 09:00,100.10\n2025-10-01 13:00,2025-10-01 14:00,-39.80");
    sandbox.put(
        "c.toml",
        "index.day_ahead.files = ['p.csv']\n[[contract]]\nfixed = 10\nfactors.day_ahead = 0.5",
    );
    assert_eq!(
        sandbox
            .run("settle in --contracts c.toml --detail", 0)
            .says("46.28 EUR")
            .columns("amount_eur"),
        ["15.0125", "30.025", "1.2375"]
    );
}

#[test]
fn modules_import_only_from_lower_layers() {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let table = page
        .split("## Layers")
        .nth(1)
        .unwrap()
        .split("\n## ")
        .next()
        .unwrap();
    let rows = table
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split("` |").next());
    let layers: Vec<BTreeSet<&str>> = rows.map(|names| names.split("`, `").collect()).collect();
    let layer = |module: &str| layers.iter().position(|names| names.contains(module));
    for file in walkdir::WalkDir::new(project("src"))
        .min_depth(2)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
    {
        let module = file
            .path()
            .strip_prefix(project("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap();
        for import in fs::read_to_string(file.path())
            .unwrap()
            .split("crate::")
            .skip(1)
        {
            let other = import.split([':', ')', ';']).next().unwrap();
            let is_doc_link = other.starts_with(char::is_uppercase)
                || other == "fetch"
                || import.starts_with("close()");
            assert!(
                is_doc_link || other == module || layer(other) > Some(layer(module).unwrap()),
                "{} uses {other:.20}",
                file.path().display()
            );
        }
    }
}
