//! `bill`: from an account to its documents. Unless a test says otherwise, a MWh costs 100 EUR.

mod amounts;
mod copies;
mod documents;
mod doubts;
mod once;
mod settings;
mod two_desks;

use crate::month_end::*;
use crate::support::*;

const PREVIEW: &str = "bill --today 2026-01-20";
const ISSUE: &str = "bill --today 2026-01-20 --issue";
const FIRST: &str = "out/issued/TOE-2026-0001.xml";

/// The columns that say what a document is.
const FACE: &str = "number type buyer net_eur corrects";

fn company(number: &str) -> String {
    format!(
        "[companies.{number}]\nname = 'Company {number}'\nstreet = 'Kaai 1'\npostcode = '1000'\n\
         city = 'Brussel'\niban = 'BE68539007547034'\n"
    )
}

impl Sandbox {
    /// Makes a desk that reads the folder `in`, and knows the address of every party.
    fn billing_as(we: &str) -> Self {
        let desk = Self::at_month_end();
        let companies = [SUPPLIER, OTHER_SUPPLIER, FSP, OTHER_FSP].map(company);
        desk.put_settings(&format!(
            "we = ['{we}']\n[hub]\narchive = 'in'\n[billing]\nvat_percent = 21\n{}",
            companies.concat()
        ));
        desk
    }

    fn edit_settings(&self, from: &str, to: &str) {
        self.put("flextoe.toml", edit(&self.read("flextoe.toml"), from, to));
    }

    /// Issues with these further flags, and returns the face of each document.
    #[track_caller]
    fn issue(&self, flags: &str, code: i32) -> Vec<String> {
        let rows = self.run(&format!("{ISSUE} {flags}"), code).columns(FACE);
        rows.iter().map(|row| row.trim_end().to_owned()).collect()
    }

    /// Checks that issuing holds something back for this reason, and issues nothing.
    #[track_caller]
    fn holds(&self, flags: &str, reason: &str) {
        let ran = self.run(&format!("{ISSUE} {flags}"), 1);
        assert!(ran.says(reason).rows().is_empty(), "{}", ran.out);
    }

    /// Returns the text of each element at a path below a document's root.
    fn fields(&self, file: &str, path: &str) -> Vec<String> {
        let text = self.read(file);
        let document = roxmltree::Document::parse(&text).unwrap();

        let mut nodes = vec![document.root_element()];
        for name in path.split('/') {
            let children = nodes.iter().flat_map(|node| node.children());
            nodes = children
                .filter(|node| node.tag_name().name() == name)
                .collect();
        }
        let texts = nodes.iter().map(|node| node.text().unwrap_or_default());
        texts.map(String::from).collect()
    }
}
