//! An HTTP server on loopback, around a model of a vendor.

use std::collections::{BTreeMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};

use chrono::{DateTime, SecondsFormat, Utc};

pub fn at(text: &str) -> DateTime<Utc> {
    text.parse().unwrap()
}

pub fn stamp(instant: DateTime<Utc>) -> String {
    instant.to_rfc3339_opts(SecondsFormat::Secs, true)
}

#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    /// The query's and the form's fields, and the headers under their lower-case names.
    pub fields: BTreeMap<String, String>,
    pub body: String,
}

impl Request {
    pub fn get(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }
}

#[derive(Clone)]
pub enum Reply {
    Status(u16, String),
    /// A status with one header.
    With(u16, String),
    /// Half of the promised bytes.
    Cut,
    /// No answer, for as long as the client waits.
    Hang,
}

pub fn ok(body: impl ToString) -> Reply {
    Reply::Status(200, body.to_string())
}

pub trait Vendor: Send + 'static {
    fn answer(&mut self, request: &Request) -> Reply;
}

pub struct State<V> {
    pub vendor: V,
    pub log: Vec<Request>,
    /// Replies that take the place of the vendor's, each for the next request whose target holds the text.
    pub faults: VecDeque<(&'static str, Reply)>,
    pub is_hanging: bool,
}

pub struct Server<V> {
    pub url: String,
    state: Arc<Mutex<State<V>>>,
}

impl<V: Vendor> Server<V> {
    pub fn start(vendor: V) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State {
            vendor,
            log: Vec::new(),
            faults: VecDeque::new(),
            is_hanging: false,
        }));
        let shared = Arc::clone(&state);
        std::thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .for_each(|socket| drop(serve(socket, &shared)))
        });
        Self { url, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State<V>> {
        self.state.lock().unwrap()
    }

    /// The requests since the last look whose path holds the text.
    pub fn requests(&self, part: &str) -> Vec<Request> {
        self.state()
            .log
            .drain(..)
            .filter(|request| request.path.contains(part))
            .collect()
    }

    /// Kills the command once it waits for a request whose target holds the text.
    pub fn kill_at(&self, part: &'static str, mut command: std::process::Command) {
        self.state().faults.push_back((part, Reply::Hang));
        let mut child = command.spawn().unwrap();
        while !std::mem::take(&mut self.state().is_hanging) {
            assert!(
                child.try_wait().unwrap().is_none(),
                "it ended before it asked for {part}"
            );
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
    }
}

fn pairs(text: &str) -> impl Iterator<Item = (String, String)> {
    let decode = |text: &str| {
        let text = text.replace('+', " ");
        let mut parts = text.split('%');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| {
            format!(
                "{text}{}{}",
                u8::from_str_radix(&part[..2], 16).unwrap() as char,
                &part[2..]
            )
        })
    };
    text.split('&')
        .filter_map(|pair| pair.split_once('='))
        .map(move |(name, value)| (name.into(), decode(value)))
}

fn serve<V: Vendor>(mut socket: TcpStream, state: &Mutex<State<V>>) -> std::io::Result<()> {
    let mut reader = BufReader::new(socket.try_clone()?);
    let head: Vec<String> = reader
        .by_ref()
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else {
        return Ok(());
    };
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let headers = head[1..]
        .iter()
        .filter_map(|line| line.split_once(": "))
        .map(|(name, value)| (name.to_lowercase(), value.into()));
    let mut request = Request {
        path: path.into(),
        fields: pairs(query).chain(headers).collect(),
        body: String::new(),
    };
    reader
        .by_ref()
        .take(request.get("content-length").parse().unwrap_or(0))
        .read_to_string(&mut request.body)?;
    if request.get("content-type") == "application/x-www-form-urlencoded" {
        request.fields.extend(pairs(&request.body));
    }
    let reply = {
        let mut state = state.lock().unwrap();
        state.log.push(request.clone());
        let fault = state
            .faults
            .pop_front_if(|(part, _)| target.contains(*part));
        state.is_hanging = matches!(fault, Some((_, Reply::Hang)));
        fault.map_or_else(|| state.vendor.answer(&request), |(_, reply)| reply)
    };
    let (status, header, length, body) = match reply {
        Reply::Status(status, body) => (status, String::new(), body.len(), body),
        Reply::With(status, header) => (status, header + "\r\n", 0, String::new()),
        Reply::Cut => (200, String::new(), 16, "{\"data\":".into()),
        Reply::Hang => return reader.read_to_end(&mut Vec::new()).map(drop),
    };
    socket.write_all(
        format!("HTTP/1.1 {status} X\r\n{header}Content-Length: {length}\r\nConnection: close\r\n\r\n{body}")
            .as_bytes(),
    )
}

/// Moves a sync's record of when it last caught up back in time.
pub fn age(store: &std::path::Path, caught_up: &str) {
    let sql = "UPDATE progress SET state = json_set(state, '$.caught_up', ?)";
    assert!(
        rusqlite::Connection::open(store)
            .unwrap()
            .execute(sql, [caught_up])
            .unwrap()
            > 0
    );
}
