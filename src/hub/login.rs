//! Logs in with as few attempts as possible, because repeated failures lock an account.
//!
//! The user's private key comes first, or else the keys of the SSH agent. The password comes last.

use secrecy::{ExposeSecret, SecretString};
use ssh2::{KeyboardInteractivePrompt, Prompt, Session};

use super::options::FetchOptions;
use super::private_key::PrivateKey;
use super::ssh_errors::{is_connection_lost, is_key_rejected, ssh_error, wrong_passphrase_error};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::prompt::Prompter;
use crate::support::text::printable;

/// Servers commonly hang up after six attempts, and the password may need one.
const MAX_AGENT_KEYS: usize = 5;

/// The user's secrets. They are kept so that a new connection asks for nothing again.
pub(super) struct Credentials {
    key: Option<PrivateKey>,
    password: Option<SecretString>,
}

/// How one way of logging in ended.
enum Attempt {
    Accepted,
    Rejected,
    /// It does not apply, so no credential was sent.
    Skipped,
}

/// The ways of logging in that the server offers.
struct LoginMethods {
    /// The names of the methods, separated by commas.
    names: String,
}

impl LoginMethods {
    fn new(names: &str) -> Self {
        Self {
            names: names.into(),
        }
    }

    fn has_public_key(&self) -> bool {
        self.names.split(',').any(|method| method == "publickey")
    }

    fn has_plain_password(&self) -> bool {
        self.names.contains("password")
    }

    /// Whether the server takes a password, either as such or as the answer to a prompt.
    fn takes_password(&self) -> bool {
        self.has_plain_password() || self.names.contains("keyboard-interactive")
    }
}

impl Credentials {
    /// Reads the private key, and asks for its passphrase if it needs one that was not given.
    pub(super) fn new(options: &FetchOptions, prompter: &dyn Prompter) -> Result<Self> {
        let passphrase = options.passphrase.as_ref();
        let key = match &options.identity {
            Some(path) => Some(PrivateKey::read(path, passphrase, prompter)?),
            None => None,
        };

        Ok(Self {
            key,
            password: options.password.clone(),
        })
    }

    /// Logs in to a server whose host key has been checked.
    pub(super) fn log_in(
        &mut self,
        session: &Session,
        options: &FetchOptions,
        prompter: &dyn Prompter,
    ) -> Result<()> {
        let user = options.user.as_str();

        // Asking for the methods is an attempt to log in without any, which a server may accept.
        let answer = session.auth_methods(user);
        if session.authenticated() {
            return Ok(());
        }
        let answer = answer.map_err(|cause| ssh_error("ask how to log in", &cause))?;
        let mut methods = LoginMethods::new(answer);

        let mut rejected = Vec::new();

        match self.try_private_key(session, user, &methods)? {
            Attempt::Accepted => return Ok(()),
            Attempt::Rejected => {
                rejected.push("the key");
                // A server may want a key and then a password, and offer the second only now.
                methods = LoginMethods::new(session.auth_methods(user).unwrap_or_default());
            }
            Attempt::Skipped => {}
        }

        match self.try_agent(session, user, &methods) {
            Attempt::Accepted => return Ok(()),
            Attempt::Rejected => rejected.push("the agent's keys"),
            Attempt::Skipped => {}
        }

        if methods.takes_password() && self.password.is_none() {
            let typed = prompter.secret(&format!("Password of {user} at {}: ", options.host));
            self.password = typed.map(SecretString::from);
        }
        match self.try_password(session, user, &methods) {
            Attempt::Accepted => return Ok(()),
            Attempt::Rejected => rejected.push("the password"),
            Attempt::Skipped => {}
        }

        if rejected.is_empty() {
            return Err(no_credentials_error(options, &methods));
        }
        Err(login_failed_error(options, &rejected))
    }

    /// A key that cannot be used at all is an error, and nothing else is tried then.
    fn try_private_key(
        &self,
        session: &Session,
        user: &str,
        methods: &LoginMethods,
    ) -> Result<Attempt> {
        let Some(key) = &self.key else {
            return Ok(Attempt::Skipped);
        };
        if !methods.has_public_key() {
            return Ok(Attempt::Skipped);
        }

        let passphrase = key.passphrase.as_ref().map(ExposeSecret::expose_secret);
        match session.userauth_pubkey_memory(user, None, key.text.expose_secret(), passphrase) {
            Ok(()) => Ok(Attempt::Accepted),
            Err(cause) if is_connection_lost(&cause) => Err(ssh_error("log in", &cause)),
            Err(cause) if is_key_rejected(&cause) => Ok(Attempt::Rejected),
            Err(cause) => Err(unusable_key_error(key, &cause)),
        }
    }

    /// The agent is asked only if the user gave no key, and no password that the server takes.
    fn try_agent(&self, session: &Session, user: &str, methods: &LoginMethods) -> Attempt {
        let has_usable_password = self.password.is_some() && methods.takes_password();
        if self.key.is_some() || has_usable_password || !methods.has_public_key() {
            return Attempt::Skipped;
        }

        // An agent that is absent or does not answer is no error.
        try_agent_keys(session, user).unwrap_or(Attempt::Skipped)
    }

    fn try_password(&self, session: &Session, user: &str, methods: &LoginMethods) -> Attempt {
        let Some(password) = &self.password else {
            return Attempt::Skipped;
        };
        if !methods.takes_password() {
            return Attempt::Skipped;
        }

        // Any failure here counts as a rejection. A network error would lead to a new connection,
        // and the password must never be sent again.
        let _ = if methods.has_plain_password() {
            session.userauth_password(user, password.expose_secret())
        } else {
            let mut responder = PasswordResponder {
                unsent_password: Some(password),
            };
            session.userauth_keyboard_interactive(user, &mut responder)
        };

        if session.authenticated() {
            Attempt::Accepted
        } else {
            Attempt::Rejected
        }
    }
}

fn try_agent_keys(session: &Session, user: &str) -> Result<Attempt, ssh2::Error> {
    let mut agent = session.agent()?;
    agent.connect()?;
    agent.list_identities()?;

    let keys = agent.identities()?;
    if keys.is_empty() {
        return Ok(Attempt::Skipped);
    }

    for key in keys.iter().take(MAX_AGENT_KEYS) {
        if agent.userauth(user, key).is_ok() {
            return Ok(Attempt::Accepted);
        }
    }
    Ok(Attempt::Rejected)
}

/// Answers a server's prompts. Only the first hidden prompt gets the password.
struct PasswordResponder<'a> {
    unsent_password: Option<&'a SecretString>,
}

impl PasswordResponder<'_> {
    fn answer(&mut self, prompt: &Prompt<'_>) -> String {
        let is_hidden = !prompt.echo;
        if is_hidden && let Some(password) = self.unsent_password.take() {
            return password.expose_secret().to_owned();
        }
        String::new()
    }
}

impl KeyboardInteractivePrompt for PasswordResponder<'_> {
    fn prompt(&mut self, _user: &str, _instructions: &str, prompts: &[Prompt<'_>]) -> Vec<String> {
        prompts.iter().map(|prompt| self.answer(prompt)).collect()
    }
}

fn unusable_key_error(key: &PrivateKey, cause: &ssh2::Error) -> Error {
    if key.passphrase.is_some() {
        return wrong_passphrase_error(&key.path);
    }

    let path = key.path.display();
    let message = format!("cannot use the key in {path}: {}", cause.message());
    Error::new(ErrorKind::Access, message).help("check that the key is RSA, ECDSA or Ed25519")
}

fn no_credentials_error(options: &FetchOptions, methods: &LoginMethods) -> Error {
    let message = format!(
        "no credentials for {} at {}, which takes: {}",
        options.user,
        options.server_name(),
        printable(&methods.names)
    );
    let help = if methods.takes_password() {
        "set FLEXTOE_PASSWORD, or name a private key with --identity"
    } else {
        "name a private key with --identity, or add one to the SSH agent"
    };
    Error::new(ErrorKind::Access, message).help(help)
}

fn login_failed_error(options: &FetchOptions, rejected: &[&str]) -> Error {
    let message = format!(
        "login failed: {} rejected {} of {}",
        options.server_name(),
        rejected.join(" and "),
        options.user
    );
    Error::new(ErrorKind::Access, message).help(
        "check the user and credentials before you try again: \
         repeated failures may lock the account",
    )
}
