//! The flags that say how to reach the hub, for `fetch` and `run --fetch`.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Args, value_parser};
use flextoe::Settings;

#[derive(Args)]
#[command(next_help_heading = "Hub (also under [hub] in flextoe.toml)")]
pub(in crate::cli) struct HubArgs {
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
    /// A private key (OpenSSH, PEM or .ppk); its passphrase comes from FLEXTOE_PASSPHRASE. Else
    /// FLEXTOE_PASSWORD or the SSH agent is used
    #[arg(long, value_name = "KEY", env = "FLEXTOE_IDENTITY")]
    identity: Option<PathBuf>,
    /// The trusted host keys [default: ~/.ssh/known_hosts]
    #[arg(long, value_name = "FILE", env = "FLEXTOE_KNOWN_HOSTS")]
    known_hosts: Option<PathBuf>,
    /// Trust only the host key with this fingerprint
    #[arg(long, value_name = "SHA256:…", env = "FLEXTOE_HOST_FINGERPRINT")]
    host_fingerprint: Option<String>,
    /// Go through this http:// or socks5:// proxy; its login comes from FLEXTOE_PROXY_USER and
    /// FLEXTOE_PROXY_PASSWORD
    #[arg(
        long,
        value_name = "URL",
        env = "FLEXTOE_PROXY",
        hide_env_values = true
    )]
    proxy: Option<String>,
    /// The folder on the server to search [default: the account's own]
    #[arg(long, value_name = "DIR", env = "FLEXTOE_REMOTE_DIR")]
    remote_dir: Option<String>,
    /// The longest wait for a connection or an answer [default: 30]
    #[arg(long, value_name = "SECONDS", env = "FLEXTOE_TIMEOUT")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    timeout: Option<u32>,
}

impl HubArgs {
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        let hub = &mut settings.hub;
        overrule(&mut hub.archive, &self.archive);
        overrule(&mut hub.user, &self.user);
        overrule(&mut hub.host, &self.host);
        overrule(&mut hub.port, &self.port);
        overrule(&mut hub.identity, &self.identity);
        overrule(&mut hub.known_hosts, &self.known_hosts);
        overrule(&mut hub.host_fingerprint, &self.host_fingerprint);
        overrule(&mut hub.proxy, &self.proxy);
        overrule(&mut hub.remote_dir, &self.remote_dir);
        overrule(&mut hub.timeout, &self.timeout.and_then(NonZeroU32::new));
    }
}

fn overrule<T: Clone>(setting: &mut Option<T>, flag: &Option<T>) {
    if flag.is_some() {
        setting.clone_from(flag);
    }
}
