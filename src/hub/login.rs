//! Logging in, with as few attempts as possible: accounts lock.

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::{ExposeSecret, SecretString};
use ssh2::{ErrorCode, KeyboardInteractivePrompt, Prompt, Session};

use super::FetchOptions;
use super::failure::{is_lost, network};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::progress::Prompter;
use crate::support::text::{join, printable};

/// Servers commonly hang up after six attempts, and the password may need one.
const MOST_AGENT_KEYS: usize = 5;
/// libssh2's codes for a key that the server declined, as against one that could not be read.
const DECLINED: [ErrorCode; 2] = [ErrorCode::Session(-18), ErrorCode::Session(-19)];

/// The secrets, kept so that a new connection asks nothing again.
pub(super) struct Credentials {
    key: Option<SecretString>,
    passphrase: Option<SecretString>,
    password: Option<SecretString>,
}

impl Credentials {
    pub(super) fn new(options: &FetchOptions, prompter: &dyn Prompter) -> Result<Self> {
        let mut credentials = Self {
            key: None,
            passphrase: options.passphrase.clone(),
            password: options.password.clone(),
        };
        if let Some(path) = &options.identity {
            let key = read_key(path)?;
            if is_encrypted(key.expose_secret()) && credentials.passphrase.is_none() {
                let asked = prompter.secret(&format!("Passphrase of {}: ", path.display()));
                credentials.passphrase = Some(asked.ok_or_else(|| {
                    Error::input(format!("{} is encrypted", path.display()))
                        .help("put its passphrase in FLEXTOE_PASSPHRASE")
                })?);
            }
            credentials.key = Some(key);
        }
        Ok(credentials)
    }

    pub(super) fn log_in(
        &mut self,
        session: &Session,
        options: &FetchOptions,
        prompter: &dyn Prompter,
    ) -> Result<()> {
        let (user, mut tried) = (options.user.as_str(), Vec::new());
        let offered = match session.auth_methods(user) {
            _ if session.authenticated() => return Ok(()),
            methods => methods
                .map_err(|cause| network("ask how to log in", &cause))?
                .to_owned(),
        };
        let offers = |method: &str| offered.split(',').any(|offered| offered == method);
        if let (Some(key), Some(path), true) = (&self.key, &options.identity, offers("publickey")) {
            let passphrase = self.passphrase.as_ref().map(ExposeSecret::expose_secret);
            match session.userauth_pubkey_memory(user, None, key.expose_secret(), passphrase) {
                Ok(()) => return Ok(()),
                Err(cause) if is_lost(&cause) => return Err(network("log in", &cause)),
                Err(cause) if DECLINED.contains(&cause.code()) => tried.push("the key"),
                Err(_) if is_encrypted(key.expose_secret()) => {
                    return Err(Error::new(
                        ErrorKind::Access,
                        format!("the passphrase does not unlock {}", path.display()),
                    )
                    .help("type it again, or correct FLEXTOE_PASSPHRASE"));
                }
                Err(cause) => {
                    return Err(Error::new(
                        ErrorKind::Access,
                        format!(
                            "cannot use the key in {}: {}",
                            path.display(),
                            cause.message()
                        ),
                    )
                    .help("check that the key is RSA, ECDSA or Ed25519"));
                }
            }
        }
        // A server may want a key and then a password, and offer the second only now.
        let offered = if tried.is_empty() {
            offered.clone()
        } else {
            session.auth_methods(user).unwrap_or_default().to_owned()
        };
        let takes_password =
            offered.contains("password") || offered.contains("keyboard-interactive");
        if self.key.is_none() && offers("publickey") && !(takes_password && self.password.is_some())
        {
            match by_agent(session, user) {
                Some(true) => return Ok(()),
                Some(false) => tried.push("the agent's keys"),
                None => {}
            }
        }
        if takes_password && self.password.is_none() {
            self.password = prompter.secret(&format!("Password of {user} at {}: ", options.host));
        }
        if takes_password && let Some(password) = &self.password {
            // Whatever goes wrong from here on is no network error, so the password is never sent again.
            let _ = match offered.contains("password") {
                true => session.userauth_password(user, password.expose_secret()),
                false => session.userauth_keyboard_interactive(user, &mut Once(Some(password))),
            };
            if session.authenticated() {
                return Ok(());
            }
            tried.push("the password");
        }
        let (server, offered) = (options.server(), printable(&offered));
        Err(match tried[..] {
            [] => Error::new(
                ErrorKind::Access,
                format!("no credentials for {user} at {server}, which takes: {offered}"),
            )
            .help(if takes_password {
                "set FLEXTOE_PASSWORD, or name a private key with --identity"
            } else {
                "name a private key with --identity, or add one to the SSH agent"
            }),
            _ => Error::new(
                ErrorKind::Access,
                format!("login failed: {server} rejected {} of {user}", join(tried, " and ")),
            )
            .help(
                "check the user and credentials before you try again: repeated failures may lock the account",
            ),
        })
    }
}

/// `None` if there is no agent, or it has no keys.
fn by_agent(session: &Session, user: &str) -> Option<bool> {
    let mut agent = session.agent().ok()?;
    agent
        .connect()
        .and_then(|()| agent.list_identities())
        .ok()?;
    let keys = agent.identities().ok().filter(|keys| !keys.is_empty())?;
    Some(
        keys.iter()
            .take(MOST_AGENT_KEYS)
            .any(|key| agent.userauth(user, key).is_ok()),
    )
}

/// Gives the password to the first hidden prompt only.
struct Once<'a>(Option<&'a SecretString>);

impl KeyboardInteractivePrompt for Once<'_> {
    fn prompt(&mut self, _user: &str, _instructions: &str, prompts: &[Prompt<'_>]) -> Vec<String> {
        let answer = |prompt: &Prompt<'_>| {
            self.0
                .take_if(|_| !prompt.echo)
                .map_or("", ExposeSecret::expose_secret)
                .to_owned()
        };
        prompts.iter().map(answer).collect()
    }
}

fn read_key(path: &Path) -> Result<SecretString> {
    let bytes = std::fs::read(path).or_cannot("read", path.display())?;
    let text = format!(
        "{}\n",
        encoding_rs::UTF_8
            .decode(&bytes)
            .0
            .replace("\r\n", "\n")
            .trim()
    );
    let help = match text.as_str() {
        text if text.contains("PRIVATE KEY-----") => return Ok(text.into()),
        text if text.starts_with("PuTTY") => {
            "convert it in PuTTYgen: Conversions, Export OpenSSH key"
        }
        _ => "name the private key, which is the file without .pub",
    };
    Err(Error::input(format!(
        "{} is no private key in OpenSSH or PEM form",
        path.display()
    ))
    .help(help))
}

fn is_encrypted(key: &str) -> bool {
    const PLAIN: &[u8] = b"openssh-key-v1\0\0\0\0\x04none";
    let body: String = key
        .lines()
        .filter(|line| !line.starts_with("-----"))
        .collect();
    key.contains("ENCRYPTED")
        || (key.contains("OPENSSH PRIVATE KEY")
            && BASE64_STANDARD
                .decode(body)
                .is_ok_and(|bytes| !bytes.starts_with(PLAIN)))
}
