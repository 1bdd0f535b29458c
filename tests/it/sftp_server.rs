//! An SFTP server on loopback that serves files from memory, and fails on demand.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use russh::keys::PrivateKey;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::server::{Auth, ChannelOpenHandle, Msg, Response, Session, VerifiedPublicKey};
use russh::{Channel, ChannelId, MethodKind};
use russh_sftp::protocol::{
    Attrs, Data, File, FileAttributes, Handle, Name, OpenFlags, Status, StatusCode,
};

pub const PASSWORD: &str = "correct-horse";
pub const USER_SEED: u8 = 2;

pub fn key(seed: u8) -> PrivateKey {
    Ed25519Keypair::from_seed(&[seed; 32]).into()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// The connection drops in the middle of the file, this many times.
    Cut(u32),
    Stall,
    Denied,
    /// Each look at the file finds it longer.
    Growing,
    /// Each read gives at most this many bytes.
    ShortReads(u32),
}

#[derive(Default)]
pub struct State {
    /// Each file's bytes and time, by its path.
    pub files: BTreeMap<String, (Vec<u8>, u32)>,
    pub faults: BTreeMap<String, Fault>,
    /// Further names in the top folder.
    pub odd_names: Vec<String>,
    pub log: Vec<String>,
}

pub struct Server {
    pub port: u16,
    state: Arc<Mutex<State>>,
    _runtime: tokio::runtime::Runtime,
}

impl Server {
    pub fn start(methods: &[MethodKind]) -> Self {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let listener = runtime
            .block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))
            .unwrap();
        let (port, state) = (
            listener.local_addr().unwrap().port(),
            Arc::<Mutex<State>>::default(),
        );
        let config = Arc::new(russh::server::Config {
            keys: vec![key(1)],
            methods: methods.into(),
            auth_rejection_time: Duration::ZERO,
            ..Default::default()
        });
        let shared = Arc::clone(&state);
        runtime.spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                socket.set_nodelay(true).unwrap();
                let socket = socket.into_std().unwrap();
                let ssh = Ssh(Arc::clone(&shared), None, socket.try_clone().ok());
                let socket = tokio::net::TcpStream::from_std(socket).unwrap();
                tokio::spawn(russh::server::run_stream(Arc::clone(&config), socket, ssh));
            }
        });
        Self {
            port,
            state,
            _runtime: runtime,
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// Each put is a second later than the one before, and long ago.
    pub fn put(&self, path: &str, bytes: impl AsRef<[u8]>) {
        let mut state = self.state();
        let time = state
            .files
            .values()
            .map(|file| file.1)
            .max()
            .unwrap_or(1_700_000_000)
            + 1;
        state
            .files
            .insert(format!("./{path}"), (bytes.as_ref().into(), time));
    }

    pub fn logged(&self, start: &str) -> usize {
        self.state()
            .log
            .iter()
            .filter(|line| line.starts_with(start))
            .count()
    }
}

struct Ssh(
    Arc<Mutex<State>>,
    Option<Channel<Msg>>,
    Option<std::net::TcpStream>,
);

impl Ssh {
    fn verdict(&self, method: &str, accepted: bool) -> Result<Auth, russh::Error> {
        self.0.lock().unwrap().log.push(format!("login {method}"));
        Ok(if accepted {
            Auth::Accept
        } else {
            Auth::reject()
        })
    }
}

impl russh::server::Handler for Ssh {
    type Error = russh::Error;

    async fn auth_password(&mut self, _: &str, password: &str) -> Result<Auth, Self::Error> {
        self.verdict("password", password == PASSWORD)
    }

    async fn auth_publickey(
        &mut self,
        _: &str,
        offered: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Self::Error> {
        self.verdict(
            "key",
            offered.public_key.key_data() == key(USER_SEED).public_key().key_data(),
        )
    }

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        _: &str,
        _: &str,
        answers: Option<Response<'a>>,
    ) -> Result<Auth, Self::Error> {
        match answers {
            Some(mut answers) => self.verdict(
                "interactive",
                answers.next().as_deref() == Some(PASSWORD.as_bytes()),
            ),
            None => Ok(Auth::Partial {
                name: "".into(),
                instructions: "".into(),
                prompts: vec![("Password: ".into(), false)].into(),
            }),
        }
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Self::Error> {
        self.1 = Some(channel);
        reply.accept().await;
        Ok(())
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_success(id)?;
        russh_sftp::server::run(
            self.1.take().unwrap().into_stream(),
            Sftp(Arc::clone(&self.0), false, self.2.take()),
        )
        .await;
        Ok(())
    }
}

/// It implements nothing that changes a file, so a client that tried would fail.
struct Sftp(Arc<Mutex<State>>, bool, Option<std::net::TcpStream>);

fn attributes(file: Option<&(Vec<u8>, u32)>) -> FileAttributes {
    let (size, mtime) = (
        file.map(|file| file.0.len() as u64),
        file.map(|file| file.1),
    );
    let permissions = Some(if file.is_some() { 0o100_644 } else { 0o040_755 });
    FileAttributes {
        size,
        mtime,
        atime: mtime,
        permissions,
        ..FileAttributes::empty()
    }
}

impl russh_sftp::server::Handler for Sftp {
    type Error = StatusCode;

    fn unimplemented(&self) -> StatusCode {
        StatusCode::OpUnsupported
    }

    async fn opendir(&mut self, id: u32, handle: String) -> Result<Handle, StatusCode> {
        if self.0.lock().unwrap().faults.get(&handle) == Some(&Fault::Denied) {
            return Err(StatusCode::PermissionDenied);
        }
        self.1 = false;
        Ok(Handle { id, handle })
    }

    async fn readdir(&mut self, id: u32, folder: String) -> Result<Name, StatusCode> {
        let state = self.0.lock().unwrap();
        let inside = state
            .files
            .keys()
            .filter_map(|path| path.strip_prefix(&format!("{folder}/"))?.split('/').next());
        let names: BTreeSet<&str> = inside.chain([".", ".."]).collect();
        let mut files: Vec<File> = names
            .iter()
            .map(|name| {
                File::new(
                    *name,
                    attributes(state.files.get(&format!("{folder}/{name}"))),
                )
            })
            .collect();
        files.extend(
            state
                .odd_names
                .iter()
                .filter(|_| folder == ".")
                .map(|name| File::new(name, attributes(state.files.values().next()))),
        );
        if std::mem::replace(&mut self.1, true) {
            Err(StatusCode::Eof)
        } else {
            Ok(Name { id, files })
        }
    }

    async fn stat(&mut self, id: u32, path: String) -> Result<Attrs, StatusCode> {
        let mut state = self.0.lock().unwrap();
        if state.faults.get(&path) == Some(&Fault::Growing) {
            state.files.get_mut(&path).unwrap().0.push(b' ');
        }
        Ok(Attrs {
            id,
            attrs: attributes(state.files.get(&path)),
        })
    }

    async fn open(
        &mut self,
        id: u32,
        path: String,
        flags: OpenFlags,
        _: FileAttributes,
    ) -> Result<Handle, StatusCode> {
        let mut state = self.0.lock().unwrap();
        state.log.push(format!("open {path}"));
        let denied = flags.bits() != OpenFlags::READ.bits()
            || state.faults.get(&path) == Some(&Fault::Denied);
        if denied {
            Err(StatusCode::PermissionDenied)
        } else {
            Ok(Handle { id, handle: path })
        }
    }

    async fn read(
        &mut self,
        id: u32,
        path: String,
        offset: u64,
        length: u32,
    ) -> Result<Data, StatusCode> {
        let fault = self
            .0
            .lock()
            .unwrap()
            .faults
            .get(&path)
            .copied()
            .filter(|_| offset > 0);
        if fault == Some(Fault::Stall) {
            self.0.lock().unwrap().log.push("stalled".into());
            std::future::pending::<()>().await;
        }
        let mut state = self.0.lock().unwrap();
        // The requests that were already on their way do not count as further cuts.
        let socket = self.2.as_ref().ok_or(StatusCode::ConnectionLost)?;
        if let Some(Fault::Cut(times @ 1..)) = fault {
            state.faults.insert(path, Fault::Cut(times - 1));
            let _ = socket.shutdown(std::net::Shutdown::Both);
            self.2 = None;
            return Err(StatusCode::ConnectionLost);
        }
        let length = match state.faults.get(&path) {
            Some(Fault::ShortReads(most)) => length.min(*most),
            _ => length,
        };
        let rest = state.files[&path]
            .0
            .get(offset as usize..)
            .filter(|rest| !rest.is_empty())
            .ok_or(StatusCode::Eof)?;
        Ok(Data {
            id,
            data: rest[..rest.len().min(length as usize)].to_vec(),
        })
    }

    async fn close(&mut self, id: u32, _: String) -> Result<Status, StatusCode> {
        Ok(Status {
            id,
            status_code: StatusCode::Ok,
            error_message: String::new(),
            language_tag: String::new(),
        })
    }
}
