//! `flextoe serve`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;
use flextoe::{Language, Result, ServeOptions, Server, parse_date};

use crate::cli::context::Context;

/// Do the whole monthly job in a browser, from the files to the invoice
#[derive(Args)]
#[command(after_help = "\
It works on the same settings and results as the other commands, and starts from nothing in an empty
folder. It listens on 127.0.0.1 only, for one user. The first line of its output is the address to
open, with a secret that is new at each start. Ctrl-C stops it.

Examples:
  flextoe serve
  flextoe serve --port 8305 --no-browser")]
pub(in crate::cli) struct Serve {
    /// The port, or 0 for any that is free [default: 8305 if that is free]
    #[arg(long)]
    port: Option<u16>,
    /// Do not open the browser
    #[arg(long)]
    no_browser: bool,
    /// The folder for the results [default: `out` in flextoe.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// nl, fr or en: the language of pages and dispute sheets [default: en]
    #[arg(long)]
    language: Option<Language>,
    /// The date that counts as today [default: today in Brussels]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    today: Option<NaiveDate>,
}

impl Serve {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut options = ServeOptions::default();
        options.config = context.config().map(PathBuf::from);
        options.port = self.port;
        options.out = self.out;
        options.language = self.language;
        options.today = self.today;

        let server = Server::bind(&options)?;

        // A reader may take this one line and go, which must not stop the server.
        let _ = writeln!(io::stdout(), "{}", server.address());
        let hint =
            "Open this address in your browser. Leave this window open; Ctrl-C stops flextoe.";
        context.console.note(hint);

        if io::stdout().is_terminal() && !self.no_browser && has_desktop() {
            // Where no browser opens, the address above still serves.
            let _ = open::that_detached(server.address_for_one_visit());
        }
        server.run()
    }
}

/// Without a desktop, as over SSH, a text browser would take over the terminal.
fn has_desktop() -> bool {
    let names = ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER", "WSL_DISTRO_NAME"];
    let has_variable = names.iter().any(|name| std::env::var_os(name).is_some());
    cfg!(any(windows, target_os = "macos")) || has_variable
}
