//! A mail server on loopback that keeps what it gets, and fails on demand.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use mail_parser::MessageParser;
use openssl::asn1::Asn1Time;
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{PKey, Private};
use openssl::ssl::{SslAcceptor, SslMethod};
use openssl::x509::extension::SubjectAlternativeName;
use openssl::x509::{X509, X509Name};

pub const PASSWORD: &str = "correct-horse";

/// A message as a mail program shows it.
#[derive(Debug, Clone)]
pub struct Mail {
    /// The addresses that the server has delivered it to.
    pub recipients: Vec<String>,
    pub header_names: Vec<String>,
    pub subject: String,
    pub text: String,
    pub html: String,
}

#[derive(Default)]
pub struct State {
    /// A command that starts with the first text gets the second for an answer.
    pub refusal: Option<(&'static str, &'static str)>,
    /// Every command that came before TLS had started.
    pub heard_in_clear: Vec<String>,
    pub is_logged_in: bool,
    inbox: Vec<Mail>,
}

pub struct Server {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

/// A certificate for one name, signed by its own key.
pub struct Identity {
    pub certificate: X509,
    key: PKey<Private>,
}

impl Identity {
    pub fn new(address: &str) -> Self {
        let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap();
        let key = PKey::from_ec_key(EcKey::generate(&curve).unwrap()).unwrap();
        let mut name = X509Name::builder().unwrap();
        name.append_entry_by_text("CN", "test").unwrap();
        let name = name.build();

        let mut builder = X509::builder().unwrap();
        builder.set_version(2).unwrap();
        builder.set_subject_name(&name).unwrap();
        builder.set_issuer_name(&name).unwrap();
        builder.set_pubkey(&key).unwrap();
        builder
            .set_not_before(&Asn1Time::from_unix(0).unwrap())
            .unwrap();
        builder
            .set_not_after(&Asn1Time::days_from_now(1).unwrap())
            .unwrap();
        let context = builder.x509v3_context(None, None);
        let names = SubjectAlternativeName::new().ip(address).build(&context);
        builder.append_extension(names.unwrap()).unwrap();
        builder.sign(&key, MessageDigest::sha256()).unwrap();

        let certificate = builder.build();
        Self { certificate, key }
    }

    fn acceptor(&self) -> SslAcceptor {
        let mut builder = SslAcceptor::mozilla_intermediate_v5(SslMethod::tls()).unwrap();
        builder.set_certificate(&self.certificate).unwrap();
        builder.set_private_key(&self.key).unwrap();
        builder.build()
    }
}

impl Server {
    /// With an identity, the server offers STARTTLS.
    pub fn start(identity: Option<&Identity>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::<Mutex<State>>::default();

        let shared = Arc::clone(&state);
        let acceptor = identity.map(Identity::acceptor);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let _ = serve(client, acceptor.as_ref(), &shared);
            }
        });
        Self { port, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Returns the messages that have come since the last call.
    pub fn take(&self) -> Vec<Mail> {
        std::mem::take(&mut self.state().inbox)
    }

    #[track_caller]
    pub fn take_one(&self) -> Mail {
        let mut mails = self.take();
        assert_eq!(mails.len(), 1, "{mails:#?}");
        mails.remove(0)
    }

    #[track_caller]
    pub fn assert_silence(&self) {
        let mails = self.take();
        assert!(mails.is_empty(), "{mails:#?}");
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tls {
    Absent,
    Offered,
    Started,
}

fn serve(mut client: TcpStream, tls: Option<&SslAcceptor>, state: &Mutex<State>) -> io::Result<()> {
    client.set_nodelay(true)?;
    client.write_all(b"220 test\r\n")?;
    let Some(acceptor) = tls else {
        return talk(&mut client, Tls::Absent, state);
    };

    talk(&mut client, Tls::Offered, state)?;
    let mut encrypted = acceptor.accept(client).map_err(io::Error::other)?;
    talk(&mut encrypted, Tls::Started, state)
}

/// Answers commands until the client quits or starts TLS.
fn talk(client: &mut (impl Read + Write), tls: Tls, state: &Mutex<State>) -> io::Result<()> {
    let mut recipients = Vec::new();
    loop {
        let command = read_line(client)?;
        let mut state = state.lock().unwrap();
        if tls != Tls::Started {
            state.heard_in_clear.push(command.clone());
        }

        let refusal = state
            .refusal
            .filter(|(start, _)| command.starts_with(start));
        let answer = match (refusal, command.get(..4).unwrap_or_default()) {
            (Some((_, answer)), _) => answer.into(),
            (_, "EHLO") if tls == Tls::Offered => {
                "250-test\r\n250-STARTTLS\r\n250 AUTH PLAIN".into()
            }
            (_, "EHLO") => "250-test\r\n250 AUTH PLAIN".into(),
            (_, "STAR") => return client.write_all(b"220 go on\r\n"),
            (_, "QUIT") => return client.write_all(b"221 bye\r\n"),
            (_, "AUTH") => log_in(&command, &mut state),
            (_, "RCPT") => {
                recipients.push(command.split(['<', '>']).nth(1).unwrap().to_owned());
                "250 ok".into()
            }
            (_, "DATA") => {
                client.write_all(b"354 go on\r\n")?;
                state.inbox.push(read_mail(client, recipients.clone())?);
                "250 ok".into()
            }
            _ => "250 ok".into(),
        };
        client.write_all(format!("{answer}\r\n").as_bytes())?;
    }
}

/// A refusal repeats the password, as a careless server's might.
fn log_in(command: &str, state: &mut State) -> String {
    let encoded = command.rsplit(' ').next().unwrap();
    let login = String::from_utf8(BASE64_STANDARD.decode(encoded).unwrap()).unwrap();

    state.is_logged_in = login == format!("\0toe\0{PASSWORD}");
    if state.is_logged_in {
        return "235 welcome".into();
    }
    format!("535 not {encoded} nor {}", login.replace('\0', " "))
}

fn read_line(client: &mut impl Read) -> io::Result<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\r\n") {
        let mut byte = [0];
        client.read_exact(&mut byte)?;
        line.extend(byte);
    }

    assert!(
        line.is_ascii() && line.len() <= 1000,
        "any server must take it"
    );
    line.truncate(line.len() - 2);
    Ok(String::from_utf8(line).unwrap())
}

fn read_mail(client: &mut impl Read, recipients: Vec<String>) -> io::Result<Mail> {
    let mut raw = String::new();
    loop {
        let line = read_line(client)?;
        if line == "." {
            break;
        }
        raw += line.strip_prefix('.').unwrap_or(&line);
        raw += "\r\n";
    }

    let message = MessageParser::default().parse(&raw).unwrap();
    assert!(message.html_part(0).unwrap().is_text_html());
    let names = message.headers().iter().map(|header| header.name().into());
    Ok(Mail {
        recipients,
        header_names: names.collect(),
        subject: message.subject().unwrap().into(),
        text: message.body_text(0).unwrap().replace("\r\n", "\n"),
        html: message.body_html(0).unwrap().into(),
    })
}
