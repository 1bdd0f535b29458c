//! A desk that closes its months at 100 EUR/MWh, for the tests of accounts and of the record.

use std::fs;

use calamine::{Reader, Xlsx};
use flextoe::{FileType, Series};

use crate::hub_files::{Key, Kind, Volumes};
use crate::support::*;

pub const QUIET: &str = "Nothing needs attention";
pub const FIXED: &str = "[[contract]]\nname = 'Fixed'\nfixed = 100\n";
pub const OCTOBER: &str = "2025-10";

pub const OTHER_SUPPLIER: &str = "0999000228";
pub const OTHER_BRP: &str = "0999001218";
pub const OTHER_FSP: &str = "0999002208";

pub const CSM: Key = Key {
    supplier: SUPPLIER,
    brp: BRP,
    fsp: FSP,
    regime: "CSM",
};
pub const OPT_OUT: Key = Key {
    regime: "Opt-Out",
    ..CSM
};
pub const BY_OTHER_BRP: Key = Key {
    brp: OTHER_BRP,
    ..CSM
};
pub const WITH_OTHER_FSP: Key = Key {
    fsp: OTHER_FSP,
    ..CSM
};
pub const WITH_OTHER_SUPPLIER: Key = Key {
    supplier: OTHER_SUPPLIER,
    ..CSM
};

/// Returns the sample e-invoice, which is for October, with other parties and euros.
pub fn e_invoice(number: &str, seller: &str, buyer: &str, euros: &str) -> String {
    let sample = include_str!("../../samples/e-invoice.xml");
    let sample = edit(&edit(sample, SUPPLIER, "SELLER"), FSP, buyer);
    let sample = edit(&sample, "SELLER", seller);
    edit(&edit(&sample, "278.34", euros), "2025-117", number)
}

impl Sandbox {
    pub fn at_month_end() -> Self {
        let sandbox = Self::new();
        sandbox.put_settings("");
        sandbox.put("c.toml", FIXED);
        sandbox
    }

    pub fn put_settings(&self, more: &str) {
        self.put(
            "flextoe.toml",
            format!("contracts = 'c.toml'\nout = 'out'\n{more}"),
        );
    }

    /// Puts a revision with these MWh into the folder `in`, and returns its path.
    pub fn publish(&self, kind: Kind, month: &str, revision: usize, mwh: &[(Key, i64)]) -> String {
        let volumes: Volumes = mwh.iter().copied().collect();
        let path = format!("in/{}", kind.name(month, revision));
        self.put(&path, kind.xml(month, revision, &volumes));
        path
    }

    /// Puts the supplier's TOE03 into the folder `in`, with this power at one access point.
    pub fn publish_pass_through(&self, month: &str, kw: &str) {
        let key = key(&format!(
            "{SUPPLIER},,,541449990000000009,Pass-Through,Off-take,Up"
        ));
        let series = Series::new(key, month.parse().unwrap(), [(1, kw.parse().unwrap())]);
        self.put_view(FileType::Toe03, month, &[series.unwrap()]);
    }

    /// Makes the folder `in` an archive as `fetch` leaves it.
    pub fn write_manifest(&self) {
        let mut manifest = String::from(
            "# flextoe manifest, version 1\npath\tsize\tsha256\tfetched\tremote_path\tremote_modified\n",
        );
        for name in self.list("in").iter().filter(|name| name.ends_with(".xml")) {
            let content = self.read(&format!("in/{name}"));
            let size_and_digest = format!("{}\t{}", content.len(), sha256(&content));
            let time = "2026-03-01T03:17:00Z";
            manifest += &format!("{name}\t{size_and_digest}\t{time}\t{name}\t{time}\n");
        }
        self.put("in/flextoe-manifest.tsv", manifest);
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Runs a command that may find something, and returns the named columns of its rows.
    #[track_caller]
    pub fn listing(&self, arguments: &str, columns: &str) -> Vec<String> {
        let output = self.command(arguments).output().unwrap();
        let ran = Ran {
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        };
        assert_ne!(output.status.code(), Some(2), "{}", ran.err);
        ran.columns(columns)
    }

    pub fn accounts(&self, columns: &str) -> Vec<String> {
        self.listing("accounts", columns)
    }

    /// Returns the named columns of the open notices that need attention.
    pub fn open(&self, columns: &str) -> Vec<String> {
        self.notices_where("severity status", "attention open", columns)
    }

    pub fn notices_of(&self, kind: &str, columns: &str) -> Vec<String> {
        self.notices_where("kind", kind, columns)
    }

    fn notices_where(&self, tested: &str, values: &str, columns: &str) -> Vec<String> {
        let rows = self.listing("notices", &format!("{tested} {columns}"));
        let start = format!("{values} ");
        let chosen = rows.iter().filter_map(|row| row.strip_prefix(&start));
        chosen.map(String::from).collect()
    }

    pub fn accept_all(&self) {
        let references = self.open("ref").join(" ");
        self.run(&format!("accept {references} --reason seen"), 0);
    }

    /// Returns the text of every cell in a workbook.
    pub fn cells(&self, name: &str) -> String {
        let mut workbook: Xlsx<_> = calamine::open_workbook(self.path(name)).unwrap();
        format!("{:?}", workbook.worksheets())
    }
}
