//! `serve`, as a browser without scripts sees it. A MWh costs 100 EUR, unless a test sets a price.

mod access;
mod billing;
mod browser;
mod files;
mod notices;
mod pages;
mod settings;
mod tables;

use std::collections::BTreeMap;

use browser::{Browser, Page};

use crate::hub_files::SUPPLIERS_FILE;
use crate::month_end::*;
use crate::support::*;

const RUN: &str = "run --today 2026-01-20";
const ACCOUNT: &str = "/accounts/2025-10/0999000129/0999002109";
const OUT_OF_DATE: &str = "may be out of date";

const SETTINGS: &str = "\
we = ['0999000129']
[hub]
archive = 'in'
[parties]
0999002109 = 'Flex One'
";

impl Sandbox {
    /// Makes a desk whose October is 700.00 EUR.
    fn with_october() -> Self {
        let desk = Self::at_month_end();
        desk.put_settings(SETTINGS);
        desk.revise(1, 7);
        desk.run(RUN, 0);
        desk
    }

    /// Makes a desk whose October has gone from 700.00 to 900.00 EUR.
    fn with_change() -> Self {
        let desk = Self::with_october();
        desk.revise(2, 9);
        desk.run(RUN, 1);
        desk
    }

    fn revise(&self, revision: usize, mwh: i64) -> String {
        self.publish(SUPPLIERS_FILE, OCTOBER, revision, &[(CSM, mwh)])
    }

    fn add_settings(&self, more: &str) {
        self.put("flextoe.toml", self.read("flextoe.toml") + more);
    }

    /// Returns every file of the desk with its content.
    fn all_files(&self) -> BTreeMap<String, Vec<u8>> {
        let names = self.list("").into_iter();
        let read = |name: &str| std::fs::read(self.path(name)).unwrap();
        names.map(|name| (name.clone(), read(&name))).collect()
    }
}

impl Browser {
    fn run_job(&self) -> Page {
        self.submit(&self.get("/").form("/run"))
    }

    fn first_notice(&self) -> Page {
        self.get(&self.get("/").link("/notices/"))
    }
}
