//! A browser without scripts, on a server that the test has started.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use scraper::{ElementRef, Html, Selector};

use crate::support::*;

const FORM: &str = "application/x-www-form-urlencoded";

pub struct Browser {
    server: Child,
    /// Such as `127.0.0.1:8305`.
    pub host: String,
    pub secret: String,
    pub cookie: String,
}

pub struct Page {
    pub status: u16,
    pub headers: BTreeMap<String, String>,
    pub body: Vec<u8>,
}

#[derive(Clone)]
pub struct Form {
    pub action: String,
    is_post: bool,
    pub values: Vec<(String, String)>,
}

impl Browser {
    pub fn on(desk: &Sandbox) -> Self {
        let mut command = desk.command("serve --port 0 --today 2026-01-20");
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = command.spawn().unwrap();

        let mut address = String::new();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        output.read_line(&mut address).unwrap();
        let address = address.trim().strip_prefix("http://").unwrap();
        let (host, secret) = address.split_once("/?secret=").unwrap();

        let mut browser = Self {
            server,
            host: host.into(),
            secret: secret.into(),
            cookie: String::new(),
        };
        let entry = browser.ask("GET", &format!("/?secret={secret}"), &[], b"");
        let (cookie, _) = entry.headers["set-cookie"].split_once(';').unwrap();
        browser.cookie = cookie.into();
        browser
    }

    /// Sends one request. A header in `changed` replaces the usual one; an empty one removes it.
    pub fn ask(&self, method: &str, path: &str, changed: &[(&str, &str)], body: &[u8]) -> Page {
        let origin = format!("http://{}", self.host);
        let length = body.len().to_string();
        let mut headers = BTreeMap::from([
            ("Host", self.host.as_str()),
            ("Cookie", &self.cookie),
            ("Origin", &origin),
            ("Content-Type", FORM),
            ("Content-Length", &length),
            ("Connection", "close"),
        ]);
        headers.extend(changed.iter().copied());

        let mut request = format!("{method} {path} HTTP/1.1\r\n");
        for (name, value) in headers.iter().filter(|(_, value)| !value.is_empty()) {
            request += &format!("{name}: {value}\r\n");
        }
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(&[request.as_bytes(), b"\r\n", body].concat())
            .unwrap();
        Page::read(BufReader::new(stream))
    }

    pub fn get(&self, path: &str) -> Page {
        self.follow(self.ask("GET", path, &[], b""))
    }

    pub fn submit(&self, form: &Form) -> Page {
        if form.is_post {
            self.follow(self.ask("POST", &form.action, &[], form.body().as_bytes()))
        } else {
            self.get(&format!("{}?{}", form.action, form.body()))
        }
    }

    /// Sends the form of the files page for one kind of upload.
    pub fn upload(&self, kind: &str, files: &[(&str, &str)]) -> Page {
        self.upload_with(&self.get("/files").form(&format!("/add/{kind}")), files)
    }

    pub fn upload_with(&self, form: &Form, files: &[(&str, &str)]) -> Page {
        let mut body = String::new();
        let part = "--cut\r\nContent-Disposition: form-data; name=";
        for (name, value) in &form.values {
            body += &format!("{part}\"{name}\"\r\n\r\n{value}\r\n");
        }
        for (name, content) in files {
            body += &format!("{part}\"file\"; filename=\"{name}\"\r\n\r\n{content}\r\n");
        }
        body += "--cut--\r\n";

        let header = [("Content-Type", "multipart/form-data; boundary=cut")];
        self.follow(self.ask("POST", &form.action, &header, body.as_bytes()))
    }

    /// Goes where a reply leads, and waits for a job that is at work.
    fn follow(&self, reply: Page) -> Page {
        let Some(address) = reply.headers.get("location") else {
            return reply;
        };
        loop {
            let page = self.get(address);
            if !page.text().contains("The job is at work") {
                return page;
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// Returns every page that links lead to, by its address.
    pub fn all_pages(&self) -> BTreeMap<String, Page> {
        let mut pages = BTreeMap::new();
        let mut waiting = vec!["/".to_owned()];
        while let Some(address) = waiting.pop() {
            if pages.contains_key(&address) {
                continue;
            }
            let page = self.get(&address);
            assert_eq!(page.status, 200, "{address}");
            waiting.extend(page.links());
            pages.insert(address, page);
        }
        pages
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.server.kill().unwrap();
        self.server.wait().unwrap();
    }
}

impl Page {
    fn read(mut reply: impl BufRead) -> Self {
        let mut lines = (&mut reply).lines().map(Result::unwrap);
        let status = lines.next().unwrap()[9..12].parse().unwrap();

        let mut headers = BTreeMap::new();
        for line in lines.take_while(|line| !line.is_empty()) {
            let (name, value) = line.split_once(": ").unwrap();
            headers.insert(name.to_owned(), value.to_owned());
        }

        let length = headers.get("content-length");
        let length = length.map_or(0, |length| length.parse().unwrap());
        let mut body = Vec::new();
        reply.take(length).read_to_end(&mut body).unwrap();
        Self {
            status,
            headers,
            body,
        }
    }

    /// Applies `read` to each element that a CSS selector picks. A download has none.
    pub fn each<T>(&self, css: &str, read: impl Fn(ElementRef<'_>) -> T) -> Vec<T> {
        let html = Html::parse_document(std::str::from_utf8(&self.body).unwrap_or_default());
        html.select(&Selector::parse(css).unwrap())
            .map(read)
            .collect()
    }

    pub fn texts(&self, css: &str) -> Vec<String> {
        self.each(css, |element| {
            let words = element.text().flat_map(str::split_whitespace);
            words.collect::<Vec<_>>().join(" ")
        })
    }

    pub fn text(&self) -> String {
        self.texts("body").concat()
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(
            self.text().contains(words),
            "no {words:?} in: {}",
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn never_says(&self, words: &str) -> &Self {
        assert!(
            !self.text().contains(words),
            "{words:?} in: {}",
            self.text()
        );
        self
    }

    /// Lists the addresses of the links to other pages.
    pub fn links(&self) -> Vec<String> {
        let mut links = self.each("a", |link| {
            let address = link.attr("href").unwrap();
            address.split('#').next().unwrap().to_owned()
        });
        links.retain(|address| !address.is_empty());
        links
    }

    #[track_caller]
    pub fn link(&self, part: &str) -> String {
        let mut links = self.links().into_iter();
        links.find(|address| address.contains(part)).expect(part)
    }

    pub fn forms(&self) -> Vec<Form> {
        self.each("form", Form::of)
    }

    /// Returns the first form whose address ends in this.
    #[track_caller]
    pub fn form(&self, end: &str) -> Form {
        let mut forms = self.forms().into_iter();
        let form = forms.find(|form| form.action.ends_with(end));
        form.unwrap_or_else(|| panic!("no form {end} in: {}", self.text()))
    }

    /// Returns the error that stands beside a field, which must be marked as wrong.
    #[track_caller]
    pub fn error_beside(&self, name: &str) -> String {
        let field = format!("[name='{name}'][aria-invalid]");
        let described_by = self.each(&field, |field| {
            field.attr("aria-describedby").map(String::from)
        });
        let [Some(id)] = described_by.as_slice() else {
            panic!("{name} is not marked in: {}", self.text());
        };
        self.texts(&format!("#{id} .error")).concat()
    }
}

impl Form {
    fn of(form: ElementRef<'_>) -> Self {
        let mut values = Vec::new();
        for field in form.select(&Selector::parse("input:not([type=file]), select").unwrap()) {
            let options = || field.child_elements();
            let selected = options().find(|option| option.attr("selected").is_some());
            let holder = selected.or(options().next()).unwrap_or(field);
            let name = field.attr("name").unwrap();
            values.push((name.to_owned(), holder.attr("value").unwrap().to_owned()));
        }
        Self {
            action: form.attr("action").unwrap().into(),
            is_post: form.attr("method") == Some("post"),
            values,
        }
    }

    #[track_caller]
    pub fn value(&self, name: &str) -> &str {
        let mut values = self.values.iter();
        &values.find(|(other, _)| other == name).expect(name).1
    }

    /// Types in a field that the form has.
    #[track_caller]
    pub fn with(mut self, name: &str, text: &str) -> Self {
        let mut values = self.values.iter_mut();
        values.find(|(other, _)| other == name).expect(name).1 = text.into();
        self
    }

    /// Adds what a button sends.
    pub fn pressing(mut self, name: &str, value: &str) -> Self {
        self.values.push((name.into(), value.into()));
        self
    }

    pub fn body(&self) -> String {
        let mut body = form_urlencoded::Serializer::new(String::new());
        body.extend_pairs(&self.values).finish()
    }
}
