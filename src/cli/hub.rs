//! What `fetch` and `run --fetch` share: the hub's settings, the prompts, and telling what arrived.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, value_parser};
use secrecy::SecretString;

use super::console::Console;
use super::input::{tell_passed_over, tell_warnings};
use super::settings::variable;
use super::{Context, Outcome, diagnostics};
use crate::hub::mirror::mirror;
use crate::hub::{FetchOptions, FetchReport, FetchStatus};
use crate::market::Filter;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::progress::Prompter;
use crate::support::text::count;
use crate::toe::{ReadOptions, Severity};

#[derive(Args)]
#[command(next_help_heading = "Hub (also under [hub] in flextoe.toml)")]
pub(super) struct HubArgs {
    /// The folder to keep the files in
    #[arg(long, value_name = "DIR", env = "FLEXTOE_ARCHIVE")]
    archive: Option<PathBuf>,
    /// The account's name
    #[arg(long, env = "FLEXTOE_USER")]
    user: Option<String>,
    /// The server [default: flexdatahub.synergrid.be]
    #[arg(long, env = "FLEXTOE_HOST")]
    host: Option<String>,
    /// Its port [default: 2222]
    #[arg(long, env = "FLEXTOE_PORT")]
    port: Option<u16>,
    /// A private key; its passphrase comes from FLEXTOE_PASSPHRASE. Else FLEXTOE_PASSWORD or the SSH agent is used
    #[arg(long, value_name = "KEY", env = "FLEXTOE_IDENTITY")]
    identity: Option<PathBuf>,
    /// The trusted host keys [default: ~/.ssh/known_hosts]
    #[arg(long, value_name = "FILE", env = "FLEXTOE_KNOWN_HOSTS")]
    known_hosts: Option<PathBuf>,
    /// Trust only the host key with this fingerprint
    #[arg(long, value_name = "SHA256:…", env = "FLEXTOE_HOST_FINGERPRINT")]
    host_fingerprint: Option<String>,
    /// The folder on the server to search [default: the account's own]
    #[arg(long, value_name = "DIR", env = "FLEXTOE_REMOTE_DIR")]
    remote_dir: Option<String>,
    /// The longest wait for a connection or an answer [default: 30]
    #[arg(long, value_name = "SECONDS", env = "FLEXTOE_TIMEOUT", value_parser = value_parser!(u32).range(1..))]
    timeout: Option<u32>,
}

impl HubArgs {
    pub(super) fn archive(&self, context: &Context) -> Result<PathBuf> {
        context.settings.hub.archive(self.archive.as_ref())
    }

    pub(super) fn has_account(&self, context: &Context) -> bool {
        self.user.is_some() || context.settings.hub.user.is_some()
    }

    pub(super) fn options(
        &self,
        filter: Filter,
        read: ReadOptions,
        context: &Context,
    ) -> Result<FetchOptions> {
        let file = &context.settings.hub;
        let user = self.user.as_ref().or(file.user.as_ref()).ok_or_else(|| {
            Error::input("no account is named")
                .help("give --user, or set `user` under [hub] in flextoe.toml")
        })?;
        let default = FetchOptions::new(user);
        Ok(FetchOptions {
            host: self
                .host
                .clone()
                .or(file.host.clone())
                .unwrap_or(default.host),
            port: self.port.or(file.port).unwrap_or(default.port),
            remote_dir: self
                .remote_dir
                .clone()
                .or(file.remote_dir.clone())
                .unwrap_or(default.remote_dir),
            identity: self.identity.clone().or(file.identity.clone()),
            known_hosts: self.known_hosts.clone().or(file.known_hosts.clone()),
            host_fingerprint: self
                .host_fingerprint
                .clone()
                .or(file.host_fingerprint.clone()),
            timeout: self
                .timeout
                .or(file.timeout.map(u32::from))
                .map_or(default.timeout, |s| Duration::from_secs(s.into())),
            password: variable("PASSWORD").map(Into::into),
            passphrase: variable("PASSPHRASE").map(Into::into),
            filter,
            read,
            dry_run: false,
            user: default.user,
        })
    }
}

pub(super) fn fetch(
    archive: &Path,
    options: &FetchOptions,
    context: &Context,
) -> Result<FetchReport> {
    context.protect(options.identity.iter().chain(&options.known_hosts));
    let report = mirror(archive, options, &context.console, &context.console)?;
    show_arrivals(&report, options.dry_run, &context.console);
    context.protect(
        report
            .arrivals
            .iter()
            .filter_map(|arrival| arrival.path.as_ref()),
    );
    context.tell(report.notices.iter().filter(|notice| !is_revision(notice)));
    let reports = || report.arrivals.iter().flat_map(|arrival| &arrival.reports);
    tell_warnings(reports(), context);
    context.raise(Outcome::findings_if(reports().any(|report| !report.valid)));
    Ok(report)
}

fn is_revision(notice: &Notice) -> bool {
    matches!(notice.message, Message::HubRevision { .. })
}

pub(super) fn show_arrivals(report: &FetchReport, dry_run: bool, console: &Console) {
    console.clear_progress();
    tell_passed_over(&report.passed_over, console);
    report
        .notices
        .iter()
        .filter(|notice| is_revision(notice))
        .for_each(|notice| console.must_know(notice));
    for invalid in report
        .arrivals
        .iter()
        .flat_map(|arrival| &arrival.reports)
        .filter(|report| !report.valid)
    {
        console.rendered(diagnostics::render(invalid, Severity::Error).trim_end_matches('\n'));
        console.error(format!(
            "{} is invalid; it is kept as it came",
            invalid.path
        ));
    }
    let with = |status: FetchStatus| {
        report
            .arrivals
            .iter()
            .filter(|arrival| arrival.status == status)
            .count()
    };
    let (failed, same) = (with(FetchStatus::Failed), with(FetchStatus::Held));
    let (verb, fetched) = (
        if dry_run { "Would fetch" } else { "Fetched" },
        report.arrivals.len() - failed - same,
    );
    console.note(format!(
        "{verb} {}; {} held already, {failed} failed",
        count(fetched, "file"),
        report.held + same as u64
    ));
}

fn is_attended() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

impl Prompter for Console {
    fn agrees(&self, question: &str) -> bool {
        let mut answer = String::new();
        if is_attended() {
            self.rendered(&format!("{question} (yes/no)"));
            let _ = io::stdin().read_line(&mut answer);
        }
        matches!(answer.trim().to_lowercase().as_str(), "yes" | "y")
    }

    fn secret(&self, prompt: &str) -> Option<SecretString> {
        let typed = is_attended().then(|| rpassword::prompt_password(prompt).ok())??;
        (!typed.is_empty()).then(|| typed.into())
    }
}
