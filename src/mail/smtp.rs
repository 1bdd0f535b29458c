//! Hands one message to the mail server.

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use lettre::message::Mailbox;
use lettre::transport::smtp::Error as SmtpError;
use lettre::transport::smtp::authentication::{Credentials, Mechanism};
use lettre::transport::smtp::client::{SmtpConnection, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, MailParameter};
use secrecy::ExposeSecret;

use super::settings::CheckedSettings;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{printable, shorten};

/// On this port, TLS starts before the first word of SMTP.
const TLS_PORT: u16 = 465;

/// The longest wait for a connection or an answer.
const TIMEOUT: Duration = Duration::from_secs(30);

/// The most characters of the server's answer that an error quotes.
const LONGEST_ANSWER: usize = 300;

/// Who has got a message. An address that is refused, such as a full mailbox, holds up no other.
#[derive(Default)]
pub(super) struct Delivery {
    pub(super) accepted: Vec<String>,
    pub(super) refused: Vec<Refusal>,
}

pub(super) struct Refusal {
    pub(super) address: String,
    pub(super) error: Error,
}

/// Sends a message to these of the desk's addresses. An error means that nobody has got it.
pub(super) fn send(
    settings: &CheckedSettings<'_>,
    to: &[Mailbox],
    message: &str,
) -> Result<Delivery> {
    let server = MailServer { settings };
    let credentials = server.credentials()?;

    let mut connection = server.connect()?;
    if let Some(credentials) = &credentials {
        server.log_in(&mut connection, credentials)?;
    }

    let delivery = server.name_sender_and_recipients(&mut connection, to)?;
    connection
        .command(Data)
        .and_then(|_| connection.message(message.as_bytes()))
        .map_err(|cause| server.error("did not take the message", &cause))?;

    // The message is the server's by now, however it says goodbye.
    let _ = connection.quit();
    Ok(delivery)
}

struct MailServer<'a> {
    settings: &'a CheckedSettings<'a>,
}

impl MailServer<'_> {
    fn credentials(&self) -> Result<Option<Credentials>> {
        let Some(user) = self.settings.user else {
            return Ok(None);
        };
        let Some(password) = self.settings.password else {
            let error = Error::input("[mail] names a `user`, but there is no password");
            return Err(error.help("put it in FLEXTOE_MAIL_PASSWORD"));
        };
        let password = password.expose_secret();
        Ok(Some(Credentials::new(user.into(), password.into())))
    }

    /// Returns a connection that is encrypted, unless the settings say `tls = false`.
    fn connect(&self) -> Result<SmtpConnection> {
        if !self.settings.tls {
            return self.open(None);
        }

        let server = &self.settings.server;
        let tls =
            TlsParameters::new(server.host.clone()).map_err(|cause| self.tls_error(&cause))?;
        if server.port == TLS_PORT {
            return self.open(Some(&tls));
        }

        let mut connection = self.open(None)?;
        if !connection.can_starttls() {
            let message = format!("the mail server {server} does not offer TLS");
            return Err(Error::new(ErrorKind::Access, message).help(
                "check the port; for a relay in your own network that needs no login, \
                 set `tls = false` under [mail]",
            ));
        }
        connection
            .starttls(&tls, &ClientId::default())
            .map_err(|cause| self.tls_error(&cause))?;
        Ok(connection)
    }

    fn open(&self, tls: Option<&TlsParameters>) -> Result<SmtpConnection> {
        let server = &self.settings.server;
        let address = (server.host.as_str(), server.port);

        SmtpConnection::connect(address, Some(TIMEOUT), &ClientId::default(), tls, None).map_err(
            |cause| {
                if cause.to_string().contains("certificate") {
                    return self.tls_error(&cause);
                }
                self.error("cannot be used", &cause)
                    .help("check `server` under [mail], and the firewall, or try later")
            },
        )
    }

    fn log_in(&self, connection: &mut SmtpConnection, credentials: &Credentials) -> Result<()> {
        match connection.auth(&[Mechanism::Plain, Mechanism::Login], credentials) {
            Ok(_) => Ok(()),
            Err(cause) if cause.is_client() => Err(self
                .error("takes no login with a password", &cause)
                .help("ask for a relay or an account that does, or take out `user` under [mail]")),
            Err(cause) => Err(self
                .error("refused the login", &cause)
                .help("check `user` under [mail], and FLEXTOE_MAIL_PASSWORD")),
        }
    }

    fn name_sender_and_recipients(
        &self,
        connection: &mut SmtpConnection,
        to: &[Mailbox],
    ) -> Result<Delivery> {
        let from = &self.settings.from;

        let mut parameters = Vec::new();
        let mut mailboxes = to.iter().chain([from]);
        if mailboxes.any(|mailbox| !mailbox.email.to_string().is_ascii()) {
            parameters.push(MailParameter::SmtpUtfEight);
        }
        connection
            .command(Mail::new(Some(from.email.clone()), parameters))
            .map_err(|cause| self.address_error(&from.email, "from", &cause))?;

        let mut delivery = Delivery::default();
        for mailbox in to {
            let address = &mailbox.email;
            let Err(cause) = connection.command(Rcpt::new(address.clone(), Vec::new())) else {
                delivery.accepted.push(address.to_string());
                continue;
            };

            let error = self.address_error(address, "to", &cause);
            let is_answer = cause.status().is_some();
            if !is_answer {
                return Err(error);
            }
            let address = address.to_string();
            delivery.refused.push(Refusal { address, error });
        }

        match delivery.refused.first() {
            Some(refusal) if delivery.accepted.is_empty() => Err(refusal.error.clone()),
            _ => Ok(delivery),
        }
    }

    fn address_error(&self, address: &lettre::Address, key: &str, cause: &SmtpError) -> Error {
        let error = self.error(&format!("refused the address {address}"), cause);
        if !cause.is_permanent() {
            return error;
        }
        error.help(format!(
            "check `{key}` under [mail], and whether the server wants a `user`"
        ))
    }

    fn tls_error(&self, cause: &SmtpError) -> Error {
        self.error("gave no TLS that can be trusted", cause).help(
            "give `server` the name that is on its certificate, \
             and see that this computer trusts whoever issued it \
             (on Linux, SSL_CERT_FILE can name that issuer's certificate)",
        )
    }

    fn error(&self, what_it_did: &str, cause: &SmtpError) -> Error {
        let answer = self.without_password(cause.to_string());
        let message = format!(
            "the mail server {} {what_it_did}: {}",
            self.settings.server,
            printable(&shorten(&answer, LONGEST_ANSWER))
        );

        if cause.is_permanent() {
            Error::new(ErrorKind::Access, message)
        } else {
            Error::new(ErrorKind::Network, message)
        }
    }

    /// A server may repeat what it was sent, so each form that the password travels in is blanked.
    fn without_password(&self, mut answer: String) -> String {
        let Some(password) = self.settings.password else {
            return answer;
        };

        let user = self.settings.user.unwrap_or_default();
        let password = password.expose_secret();
        let forms = [
            BASE64_STANDARD.encode(format!("\0{user}\0{password}")),
            BASE64_STANDARD.encode(password),
            password.to_owned(),
        ];
        for form in forms.iter().filter(|form| !form.is_empty()) {
            answer = answer.replace(form, "…");
        }
        answer
    }
}
