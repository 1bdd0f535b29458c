//! `fetch` through a proxy on loopback.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use russh::MethodKind::Password;

use crate::fetch::setup;
use crate::sftp_server::{self, PASSWORD, Server};
use crate::support::Sandbox;

/// Only the proxy knows this name. No resolver answers for its top-level domain.
const HUB: &str = "hub.invalid";

const SCHEMES: [&str; 2] = ["http", "socks5"];

#[derive(Clone, Copy, PartialEq)]
enum Conduct {
    Open,
    /// It wants the user `toe` with the password `s3cret`.
    WantsLogin,
    WantsWindowsLogin,
    Forbids,
    FindsNoHub,
}

struct Proxy {
    url: String,
    /// The host and port of each request for a tunnel. A login that failed is `refused`.
    requests: Arc<Mutex<Vec<String>>>,
}

impl Proxy {
    /// Whatever is asked for, a tunnel only ever leads to the tests' own server.
    fn start(scheme: &'static str, conduct: Conduct, hub: &Server) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let requests = Arc::<Mutex<Vec<String>>>::default();

        let log = Arc::clone(&requests);
        let hub_port = hub.port;
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                let answered = match scheme {
                    "http" => answer_http(&client, conduct),
                    _ => answer_socks(&client, conduct),
                };
                let Ok(Answer {
                    request,
                    reply,
                    is_open,
                }) = answered
                else {
                    continue;
                };

                log.lock().unwrap().push(request);
                if is_open {
                    tunnel(client, reply, hub_port);
                } else {
                    let _ = client.write_all(&reply);
                }
            }
        });
        Self { url, requests }
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }

    fn fetch(&self) -> String {
        format!("fetch --host {HUB} --proxy {}", self.url)
    }
}

struct Answer {
    request: String,
    reply: Vec<u8>,
    is_open: bool,
}

fn answer_http(client: &TcpStream, conduct: Conduct) -> io::Result<Answer> {
    let lines = BufReader::new(client).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let has_login = head.contains(&"Proxy-Authorization: Basic dG9lOnMzY3JldA==".into());

    let mut request = head[0].split(' ').nth(1).unwrap().to_owned();
    let status = match conduct {
        Conduct::WantsLogin if !has_login => {
            request = "refused".into();
            "407 Who are you\r\nProxy-Authenticate: Basic realm=\"office\""
        }
        Conduct::WantsWindowsLogin => "407 Who are you\r\nProxy-Authenticate: NTLM",
        Conduct::Forbids => "403 Forbidden",
        Conduct::FindsNoHub => "503 Service Unavailable",
        _ => "200 Connection established\r\nVia: test",
    };
    Ok(Answer {
        request,
        reply: format!("HTTP/1.0 {status}\r\n\r\n").into(),
        is_open: status.starts_with("200"),
    })
}

fn read_bytes(mut client: &TcpStream, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    client.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn read_counted(client: &TcpStream) -> io::Result<Vec<u8>> {
    let count = read_bytes(client, 1)?[0];
    read_bytes(client, count.into())
}

/// This follows RFC 1928 and RFC 1929.
fn answer_socks(mut client: &TcpStream, conduct: Conduct) -> io::Result<Answer> {
    let refusal = |reply: [u8; 2]| Answer {
        request: "refused".into(),
        reply: reply.into(),
        is_open: false,
    };

    assert_eq!(read_bytes(client, 1)?, [5]);
    let methods = read_counted(client)?;
    if conduct != Conduct::WantsLogin {
        client.write_all(&[5, 0])?;
    } else if !methods.contains(&2) {
        return Ok(refusal([5, 0xff]));
    } else {
        client.write_all(&[5, 2])?;
        read_bytes(client, 1)?;
        let user = read_counted(client)?;
        let password = read_counted(client)?;
        if user != b"toe" || password != b"s3cret" {
            return Ok(refusal([1, 1]));
        }
        client.write_all(&[1, 0])?;
    }

    assert_eq!(read_bytes(client, 4)?, [5, 1, 0, 3], "CONNECT to a name");
    let host = String::from_utf8(read_counted(client)?).unwrap();
    let port = u16::from_be_bytes(read_bytes(client, 2)?.try_into().unwrap());
    let status = match conduct {
        Conduct::Forbids => 2,
        Conduct::FindsNoHub => 5,
        _ => 0,
    };
    Ok(Answer {
        request: format!("{host}:{port}"),
        reply: vec![5, status, 0, 1, 0, 0, 0, 0, 0, 0],
        is_open: status == 0,
    })
}

/// The hub's first byte goes out together with the reply, as a quick proxy may send it.
fn tunnel(mut client: TcpStream, mut reply: Vec<u8>, hub_port: u16) {
    let hub = TcpStream::connect(("127.0.0.1", hub_port)).unwrap();
    reply.extend(read_bytes(&hub, 1).unwrap());
    client.write_all(&reply).unwrap();

    for (from, to) in [(&client, &hub), (&hub, &client)] {
        let mut from = from.try_clone().unwrap();
        let mut to = to.try_clone().unwrap();
        to.set_nodelay(true).unwrap();
        thread::spawn(move || {
            let _ = io::copy(&mut from, &mut to);
            let _ = to.shutdown(Shutdown::Both);
        });
    }
}

fn trust(sandbox: &Sandbox, name: &str, seed: u8) {
    let key = sftp_server::key(seed).public_key().to_openssh().unwrap();
    sandbox.put(".ssh/known_hosts", format!("{name} {key}\n"));
}

fn hub_behind(scheme: &'static str, conduct: Conduct) -> (Server, Proxy, Sandbox) {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    let proxy = Proxy::start(scheme, conduct, &server);
    trust(&sandbox, &format!("[{HUB}]:{}", server.port), 1);
    (server, proxy, sandbox)
}

#[test]
fn the_proxy_is_asked_for_the_hub_by_name() {
    for scheme in SCHEMES {
        let (server, proxy, sandbox) = hub_behind(scheme, Conduct::Open);

        sandbox.run(&proxy.fetch(), 0).says("Fetched 1 file");

        assert_eq!(proxy.requests(), [format!("{HUB}:{}", server.port)]);
    }
}

#[test]
fn the_monthly_job_takes_the_proxy_from_the_settings() {
    let (_server, proxy, sandbox) = hub_behind("http", Conduct::Open);
    let settings = sandbox.read("flextoe.toml");
    sandbox.put(
        "flextoe.toml",
        format!("{settings}\nproxy = '{}/'", proxy.url),
    );

    sandbox
        .run(&format!("run --fetch --host {HUB} --out out"), 0)
        .says("Processed 1 file");

    assert_eq!(proxy.requests().len(), 1);
}

#[test]
fn the_host_key_is_checked_against_the_hubs_name() {
    for scheme in SCHEMES {
        let (server, proxy, sandbox) = hub_behind(scheme, Conduct::Open);
        let proxy_port = proxy.url.rsplit(':').next().unwrap();

        trust(&sandbox, &format!("[127.0.0.1]:{proxy_port}"), 1);
        sandbox.run(&proxy.fetch(), 2).says("unknown host");

        trust(&sandbox, &format!("[{HUB}]:{}", server.port), 9);
        sandbox.run(&proxy.fetch(), 2).says("has changed");

        assert!(server.state().log.is_empty());
    }
}

#[test]
fn a_login_comes_from_variables_and_is_tried_once() {
    for scheme in SCHEMES {
        let (_server, proxy, mut sandbox) = hub_behind(scheme, Conduct::WantsLogin);
        sandbox
            .run(&proxy.fetch(), 2)
            .says("without a login")
            .says("FLEXTOE_PROXY_USER");

        sandbox.set("FLEXTOE_PROXY_USER", "toe");
        sandbox.run(&proxy.fetch(), 2).says("only half");

        sandbox.set("FLEXTOE_PROXY_PASSWORD", "barley");
        let ran = sandbox.run(&proxy.fetch(), 2);
        ran.says(&format!("the proxy {} refused the login", proxy.url));
        assert!(!ran.err.contains("barley"));
        assert_eq!(proxy.requests(), ["refused", "refused"]);

        sandbox.set("FLEXTOE_PROXY_PASSWORD", "s3cret");
        sandbox.run(&proxy.fetch(), 0).says("Fetched 1 file");
    }
}

#[test]
fn an_error_says_whether_the_proxy_or_the_hub_refused() {
    for scheme in SCHEMES {
        let (_server, proxy, sandbox) = hub_behind(scheme, Conduct::Forbids);
        let words = format!("the proxy {} refused the tunnel to {HUB}", proxy.url);
        sandbox.run(&proxy.fetch(), 2).says(&words);

        let (server, proxy, sandbox) = hub_behind(scheme, Conduct::FindsNoHub);
        let words = format!("the hub at {HUB}:{} refused the connection", server.port);
        sandbox.run(&proxy.fetch(), 2).says(&words);

        let (_server, proxy, mut sandbox) = hub_behind(scheme, Conduct::Open);
        sandbox.set("FLEXTOE_PASSWORD", "barley");
        let ran = sandbox.run(&proxy.fetch(), 2);
        ran.says("rejected the password");
        assert!(!ran.err.contains("proxy"));
    }
}

#[test]
fn a_login_that_flextoe_does_not_have_is_named() {
    let (_server, proxy, sandbox) = hub_behind("http", Conduct::WantsWindowsLogin);

    sandbox
        .run(&proxy.fetch(), 2)
        .says("only takes a login by `NTLM`");
}

#[test]
fn a_mistake_in_the_url_never_leads_past_the_proxy() {
    let (server, sandbox) = setup(&[Password], PASSWORD);
    let no_proxy = format!("127.0.0.1:{}", server.port);

    for (url, words) in [
        (no_proxy.clone(), "does not say what kind"),
        (format!("https://{no_proxy}"), "of the kind `https`"),
        (
            format!("http://{no_proxy}/proxy.pac"),
            "no host with a port",
        ),
        (format!("http://toe:s3cret@{no_proxy}"), "holds a login"),
        (
            format!("http://{no_proxy}"),
            "does not answer as such a proxy",
        ),
        (
            format!("socks5://{no_proxy}"),
            "does not answer as such a proxy",
        ),
    ] {
        let ran = sandbox.run(&format!("fetch --proxy {url}"), 2);
        ran.says(words);
        assert!(!ran.err.contains("s3cret"));
    }
    assert!(server.state().log.is_empty());
}
