//! The working folder in which the command plays the same nights as the model.

use std::fmt::Write;
use std::fs;

use super::model::Shown;
use super::twin::{self, Loss};
use super::world::{REGIMES, Whereabouts, World};
use crate::support::{Ran, Sandbox};

pub struct Folder {
    sandbox: Sandbox,
    /// Where each of the world's files was when the folder was last brought up to date.
    whereabouts: Vec<Whereabouts>,
}

impl Folder {
    pub fn new() -> Self {
        Self {
            sandbox: Sandbox::new(),
            whereabouts: Vec::new(),
        }
    }

    pub fn without_cache(&self, loss: Loss) -> Self {
        Self {
            sandbox: twin::without_cache(&self.sandbox, loss),
            whereabouts: self.whereabouts.clone(),
        }
    }

    pub fn differing_results(&self, other: &Self) -> Vec<String> {
        twin::differing_results(&self.sandbox, &other.sandbox)
    }

    /// Runs the command, and returns its exit code with its output.
    pub fn run(&self, arguments: &str) -> (i32, Ran) {
        let output = self.sandbox.command(arguments).output().unwrap();
        let ran = Ran {
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        };
        (output.status.code().unwrap(), ran)
    }

    /// Returns the exit code of `notices`, and each notice of the gravest kind with its `ref`.
    pub fn notices(&self) -> (i32, Vec<(Shown, String)>) {
        let (exit_code, ran) = self.run("notices");

        let mut notices = Vec::new();
        for row in ran
            .rows()
            .iter()
            .filter(|row| row["severity"] == "attention")
        {
            let mut regimes = REGIMES.into_iter();
            let regime = regimes.find(|regime| row["message"].starts_with(&format!("{regime}:")));
            let shown = Shown {
                month: row["month"].clone(),
                kind: row["kind"].clone(),
                counterparty: row["place"].clone(),
                regime: regime.unwrap_or("").into(),
                euros: row["amount_eur"].clone(),
                is_accepted: row["status"] == "accepted",
            };
            notices.push((shown, row["ref"].clone()));
        }
        notices.sort();
        (exit_code, notices)
    }

    pub fn bring_up_to_date(&mut self, world: &World) {
        self.move_files(world);
        self.sandbox.put("flextoe.toml", settings(world));
        self.sandbox.put("contracts.toml", contracts(world));
        self.sandbox.put("prices.csv", prices(world));
        self.sandbox.put("books.csv", books(world));
        self.sandbox.put("invoices.csv", invoices(world));
    }

    fn move_files(&mut self, world: &World) {
        self.whereabouts
            .resize(world.files.len(), Whereabouts::Removed);

        for (revision, file) in world.files.iter().enumerate() {
            let before = std::mem::replace(&mut self.whereabouts[revision], file.whereabouts);
            if before == file.whereabouts {
                continue;
            }

            let path = format!("in/{}", file.kind.name(file.month, revision));
            if before == Whereabouts::SetAside {
                self.sandbox.run(&format!("set-aside {path} --undo"), 0);
            }
            self.sandbox
                .put(&path, file.kind.xml(file.month, revision, &file.volumes));

            match file.whereabouts {
                Whereabouts::InFolder => {}
                Whereabouts::Removed => fs::remove_file(self.sandbox.path(&path)).unwrap(),
                Whereabouts::SetAside => {
                    self.sandbox
                        .run(&format!("set-aside {path} --reason doubt"), 0);
                }
            }
        }
    }
}

fn settings(world: &World) -> String {
    let mut text = String::from("out = 'out'\ncontracts = 'contracts.toml'\n");
    if world.states_we {
        let numbers: Vec<&str> = world.desk.own.iter().map(|kind| kind.receiver).collect();
        writeln!(text, "we = {numbers:?}").unwrap();
    }
    if world.has_since {
        text += "since = '2025-08'\n";
    }
    text
}

fn contracts(world: &World) -> String {
    let contracts = world.contracts;
    let role = if world.desk.is_supplier() {
        "fsp"
    } else {
        "supplier"
    };
    let mut covered = world.desk.counterparties().to_vec();
    covered.retain(|&party| contracts.left_out != Some(party));

    format!(
        "[index.{index}]
        files = ['prices.csv']

        [[contract]]
        name = 'Opt-out'
        regime = 'Opt-Out'
        fixed = {}
        billed = {}

        [[contract]]
        name = 'Indexed'
        {role} = {covered:?}
        fixed = {}
        factors.{index} = 1",
        contracts.opt_out_price,
        contracts.is_opt_out_billed,
        contracts.margin,
        index = contracts.index_name,
    )
}

fn prices(world: &World) -> String {
    let mut text = String::from("month,price_eur_mwh\n");
    for (month, price) in &world.index {
        writeln!(text, "{month},{price}").unwrap();
    }
    text
}

fn books(world: &World) -> String {
    let mut text = String::from("start,end,supplier,fsp,regime,power_kw\n");
    for ((account, regime), mwh) in &world.books {
        let day = format!("{}-01", account.month);
        let parties = format!("{},{}", account.supplier, account.fsp);
        writeln!(
            text,
            "{day} 00:00,{day} 00:15,{parties},{regime},{}",
            mwh * 4000
        )
        .unwrap();
    }
    text
}

fn invoices(world: &World) -> String {
    let last_header = if world.invoices_state_regime {
        "regime"
    } else {
        "remark"
    };

    let mut text = format!("month,supplier,fsp,amount_eur,{last_header}\n");
    for ((account, regime), euros) in &world.invoices {
        let last_cell = if world.invoices_state_regime {
            regime
        } else {
            "sent"
        };
        let parties = format!("{},{}", account.supplier, account.fsp);
        writeln!(text, "{},{parties},{euros},{last_cell}", account.month).unwrap();
    }
    text
}
