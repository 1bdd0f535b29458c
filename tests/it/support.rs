//! An empty folder to run the command in, and small ToE files to put there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use flextoe::{FileType, Month, Series, SeriesKey, View};
use proptest::test_runner::{Config, RngSeed};

pub const SUPPLIER: &str = "0999000129";
pub const BRP: &str = "0999001119";
pub const FSP: &str = "0999002109";

/// A TOE02 with 1250.5 kW and 800.001 kW at the two 02:00s of 26 October 2025.
pub const SMALL: &str = include_str!("../fixtures/small.xml");
pub const SMALL_NAME: &str = "TOE02-02-0999000129-202510-A1.xml";

pub type Row = BTreeMap<String, String>;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2025),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Replaces every `from`, of which there must be one.
pub fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "the test is broken: no {from:?}");
    text.replace(from, to)
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// A key from its seven columns, separated by commas.
pub fn key(columns: &str) -> SeriesKey {
    let names = [
        "supplier",
        "brp",
        "fsp",
        "access_point",
        "regime",
        "supply_direction",
        "delivery_direction",
    ];
    let given: BTreeMap<_, _> = names
        .into_iter()
        .zip(columns.split(','))
        .filter(|(_, v)| !v.is_empty())
        .collect();
    serde_json::from_value(serde_json::json!(given)).unwrap()
}

/// An off-take series between the three usual parties.
pub fn series(month: &str, regime: &str, direction: &str, volumes: &[(u32, &str)]) -> Series {
    let key = key(&format!(
        "{SUPPLIER},{BRP},{FSP},,{regime},Off-take,{direction}"
    ));
    Series::new(
        key,
        month.parse().unwrap(),
        volumes
            .iter()
            .map(|(position, kw)| (*position, kw.parse().unwrap())),
    )
    .unwrap()
}

pub fn xml(view: View, series: &[Series]) -> String {
    let mut bytes = Vec::new();
    let created = "2041-01-01T00:00:00Z".parse().unwrap();
    flextoe::write_file(
        &mut bytes,
        view,
        "6f1c2a9e-3b7d-4c58-9a10-5e2d8b4f7c31",
        created,
        series,
    )
    .unwrap();
    String::from_utf8(bytes).unwrap()
}

pub struct Sandbox {
    folder: tempfile::TempDir,
    pub env: Vec<(String, String)>,
}

pub struct Ran {
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn rows(&self) -> Vec<Row> {
        csv::Reader::from_reader(self.out.as_bytes())
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// The named columns of each row, joined by spaces.
    pub fn columns(&self, names: &str) -> Vec<String> {
        let pick = |row: Row| {
            names
                .split(' ')
                .map(|name| row[name].clone())
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.rows().into_iter().map(pick).collect()
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.err.contains(words), "no {words:?} in:\n{}", self.err);
        self
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            env: Vec::new(),
        }
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.env.push((name.into(), value.into()));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Copies a folder of the project.
    pub fn copy_in(&self, folder: &str, to: &str) {
        for file in walkdir::WalkDir::new(project(folder))
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file())
        {
            let name = Path::new(to).join(file.path().strip_prefix(project(folder)).unwrap());
            self.put(name.to_str().unwrap(), fs::read(file.path()).unwrap());
        }
    }

    /// Writes the usual party's file of this type into `in/`.
    pub fn put_view(&self, file_type: FileType, month: &str, series: &[Series]) {
        let receiver = match file_type {
            FileType::Toe01 => FSP,
            FileType::Toe04 => BRP,
            _ => SUPPLIER,
        };
        let view = View::new(
            file_type,
            receiver.parse().unwrap(),
            month.parse::<Month>().unwrap(),
        );
        self.put(
            &format!(
                "in/{file_type}-02-{receiver}-{}-A1.xml",
                month.replace('-', "")
            ),
            xml(view, series),
        );
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The files under a folder, as sorted relative paths.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let files = walkdir::WalkDir::new(self.path(folder))
            .sort_by_file_name()
            .into_iter()
            .flatten();
        let relative = |path: &Path| {
            path.strip_prefix(self.path(folder))
                .unwrap()
                .to_string_lossy()
                .replace('\\', "/")
        };
        files
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| relative(entry.path()))
            .collect()
    }

    /// The command with these arguments, split at spaces, cut off from the developer's own settings and keys.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_flextoe"));
        for (name, _) in std::env::vars().filter(|(name, _)| {
            name.starts_with("FLEXTOE_")
                || name == "SSH_AUTH_SOCK"
                || name.to_lowercase().ends_with("_proxy")
        }) {
            command.env_remove(name);
        }
        command
            .env("HOME", self.path(""))
            .env("USERPROFILE", self.path(""))
            .env("TZ", "Asia/Kolkata");
        command
            .envs(self.env.clone())
            .current_dir(self.path(""))
            .args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> Ran {
        self.pipe(Vec::new(), arguments, code)
    }

    #[track_caller]
    pub fn pipe(&self, input: impl Into<Vec<u8>>, arguments: &str, code: i32) -> Ran {
        let done = assert_cmd::Command::from_std(self.command(arguments))
            .write_stdin(input)
            .output()
            .unwrap();
        let [out, err] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(
            done.status.code(),
            Some(code),
            "flextoe {arguments}\n{err}\n{out}"
        );
        Ran { out, err }
    }
}

/// Checks that a ledger of format 1 has only gained entries that tell no change.
#[track_caller]
pub fn assert_only_upgraded(before: &str, after: &str) {
    // A last line that was cut is not kept.
    let whole_lines = before.trim_end_matches(|character| character != '\n');
    let (_, old_entries) = whole_lines.split_once('\n').unwrap();
    let (title, entries) = after.split_once('\n').unwrap();
    assert_eq!(title, r#"{"flextoe_ledger":2}"#);

    for line in entries.strip_prefix(old_entries).unwrap().lines() {
        let entry: serde_json::Value = serde_json::from_str(line).unwrap();
        let is_new_version = entry["entry"] == "line" && entry["version"] != 1;
        let has_changes = entry["changes"]
            .as_array()
            .is_some_and(|list| !list.is_empty());
        assert!(!is_new_version && !has_changes, "{line}");
    }
}

pub fn sha256(text: &str) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
    let bytes = digest.as_ref().iter();
    bytes.map(|byte| format!("{byte:02x}")).collect()
}
