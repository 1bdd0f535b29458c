//! Mail from the monthly job, to a server on loopback.

mod delivery;
mod news;
mod wording;

use flextoe::FileType::Toe02;

use crate::smtp_server::Server;
use crate::support::{FSP, Sandbox, edit, series};

/// At this price, 4000 kW for a quarter-hour is 1 MWh, which costs 100 EUR.
const CONTRACTS: &str = "[[contract]]\nfixed = 100";

/// A desk with a file for October 2025 of 100 EUR, which has not run yet.
fn desk_with(server: &Server) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put("c.toml", CONTRACTS);
    sandbox.put(
        "flextoe.toml",
        format!(
            "contracts = 'c.toml'\nout = 'out'\n[hub]\narchive = 'in'\n\
             [parties]\n{FSP} = 'Flex One'\n\
             [mail]\nto = ['desk@example.com']\nfrom = 'toe@example.com'\n\
             server = '127.0.0.1:{}'\ntls = false\n",
            server.port
        ),
    );
    deliver(&sandbox, "2025-10", "4000");
    sandbox
}

fn new_desk() -> (Server, Sandbox) {
    let server = Server::start(None);
    let sandbox = desk_with(&server);
    (server, sandbox)
}

/// The same desk after its first run, with an empty inbox.
fn running_desk() -> (Server, Sandbox) {
    let (server, sandbox) = new_desk();
    sandbox.run("run", 0);
    server.take_one();
    (server, sandbox)
}

fn deliver(sandbox: &Sandbox, month: &str, kw: &str) {
    sandbox.put_view(Toe02, month, &[series(month, "CSM", "Up", &[(1, kw)])]);
}

fn change_setting(sandbox: &Sandbox, old: &str, new: &str) {
    let settings = sandbox.read("flextoe.toml");
    sandbox.put("flextoe.toml", edit(&settings, old, new));
}

fn accept_all(sandbox: &Sandbox) {
    let rows = sandbox.run("notices", 1).columns("severity status id");
    let open = rows
        .iter()
        .filter_map(|row| row.strip_prefix("attention open "));
    let ids: Vec<&str> = open.collect();
    sandbox.run(&format!("accept {} --reason seen", ids.join(" ")), 0);
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
