//! The source keeps to what `docs/architecture.md` says of it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::support::*;

/// A module's path below `src/`, such as `["table", "write", "cell"]`.
type Module = Vec<String>;

/// Each module's source, without its comments and its unit tests.
fn sources() -> BTreeMap<Module, String> {
    let mut sources = BTreeMap::new();
    for entry in walkdir::WalkDir::new(project("src")).min_depth(2) {
        let path = entry.unwrap().into_path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if !name.ends_with(".rs") || name.ends_with("tests.rs") {
            continue;
        }

        let relative = path
            .strip_prefix(project("src"))
            .unwrap()
            .with_extension("");
        let parts = relative
            .iter()
            .map(|part| part.to_str().unwrap().to_owned());
        let module = parts.filter(|part| part != "mod").collect();

        let text = fs::read_to_string(&path).unwrap();
        let code: Vec<&str> = text
            .lines()
            .take_while(|line| *line != "mod tests {")
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        sources.insert(module, code.join("\n"));
    }
    sources
}

/// Every path in the code, such as `super::cell::Cell`, with the braces of `use` multiplied out.
fn paths_in(code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    // This has the prefix of each brace that is open, which is empty for a block of code.
    let mut prefixes: Vec<String> = Vec::new();
    let mut word = String::new();

    for character in code.replace("pub(in crate::", "pub(").chars() {
        if character.is_alphanumeric() || matches!(character, '_' | ':') {
            word.push(character);
            continue;
        }

        let prefix = prefixes.last().cloned().unwrap_or_default();
        let path = prefix + &std::mem::take(&mut word);
        let opens_list = character == '{' && path.ends_with("::");
        if opens_list {
            prefixes.push(path);
            continue;
        }

        if path.contains("::") && !path.ends_with("::") {
            paths.push(path);
        }
        match character {
            '{' => prefixes.push(String::new()),
            '}' => drop(prefixes.pop()),
            _ => {}
        }
    }
    paths
}

/// The module that a path in `from` leads into, if it is one of ours.
fn resolve(path: &str, from: &Module, sources: &BTreeMap<Module, String>) -> Option<Module> {
    let mut module = from.clone();
    for name in path.split("::") {
        match name {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ => {
                module.push(name.to_owned());
                if !sources.contains_key(&module) {
                    module.pop();
                    break;
                }
            }
        }
    }

    let is_another = module != *from && sources.contains_key(&module);
    is_another.then_some(module)
}

/// Each module, with the modules that it uses.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let sources = sources();

    let mut imports = BTreeMap::new();
    for (module, code) in &sources {
        let paths = paths_in(code);
        let used = paths
            .iter()
            .filter_map(|path| resolve(path, module, &sources));
        imports.insert(module.clone(), used.collect());
    }
    imports
}

#[test]
fn the_imports_of_a_file_are_found() {
    let code = "use super::{a, b::{C, D}}; pub(in crate::x) fn f() { crate::e::g(); h(); }";
    let expected = ["super::a", "super::b::C", "super::b::D", "crate::e::g"];
    assert_eq!(paths_in(code), expected);

    let module = |path: &str| -> Module { path.split('/').map(String::from).collect() };
    let of_output = &imports()[&module("desk/output")];
    assert!(of_output.contains(&module("desk/rows")));
    assert!(of_output.contains(&module("support/atomic")));
}

#[test]
fn a_folder_imports_only_from_lower_layers() {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let section = page.split("## Layers").nth(1).unwrap();
    let table = section.split("\n## ").next().unwrap();
    let layers: Vec<Vec<&str>> = table
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split("` |").next())
        .map(|names| names.split("`, `").collect())
        .collect();
    let depth = |folder: &str| {
        let row = layers.iter().position(|names| names.contains(&folder));
        row.unwrap_or_else(|| panic!("{folder} is in no layer"))
    };

    for (module, used) in imports() {
        for other in used.iter().filter(|other| other[0] != module[0]) {
            assert!(
                depth(&other[0]) > depth(&module[0]),
                "{module:?} uses {other:?}"
            );
        }
    }
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let imports = imports();

    for (module, used) in &imports {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<&Module> = used.iter().collect();
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(&imports[next]);
            }
        }
        assert!(!reached.contains(module), "{module:?} is in a circle");
    }
}

#[test]
fn the_library_neither_prints_nor_knows_of_the_command() {
    let mut library = sources();
    library.retain(|module, _| module[0] != "cli");
    library.insert(
        Vec::new(),
        fs::read_to_string(project("src/lib.rs")).unwrap(),
    );

    for (module, code) in library {
        let code: String = code
            .lines()
            .filter(|line| !line.starts_with("//"))
            .collect();
        for forbidden in ["feature = \"cli\"", "println!", "print!", "dbg!"] {
            assert!(!code.contains(forbidden), "{module:?} has {forbidden}");
        }
    }
}
