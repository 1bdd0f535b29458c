//! Listening on this machine, and answering until the process ends.

use std::fmt;
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use super::guard::Guard;
use super::routes;
use super::serve_options::ServeOptions;
use super::site::Site;
use crate::support::error::{Error, IoContext, Result};

/// The port is named after the specification, C8-05.
const USUAL_PORT: u16 = 8305;

/// The desk as pages for one user, on 127.0.0.1.
///
/// It reads the settings anew for each page, as [`Settings::load`](crate::Settings::load) does.
/// Only a browser that has opened its [`address`](Self::address) gets in.
///
/// # Example
/// ```
/// use flextoe::{ServeOptions, Server};
///
/// let mut options = ServeOptions::default();
/// options.config = Some("samples/flextoe.toml".into());
/// options.port = Some(0);
///
/// let server = Server::bind(&options)?;
/// assert!(server.address().starts_with("http://127.0.0.1:"));
/// std::thread::spawn(|| server.run());
/// # Ok::<(), flextoe::Error>(())
/// ```
pub struct Server {
    listener: TcpListener,
    guard: Arc<Guard>,
    site: Arc<Site>,
}

impl Server {
    /// Takes the port, and makes the secret. No request is answered until [`run`](Self::run).
    ///
    /// # Errors
    /// The settings cannot be read, or the port that was asked for is in use.
    pub fn bind(options: &ServeOptions) -> Result<Self> {
        let site = Site::real(options);
        let desk = site.desk()?;

        let listener = listen(options.port)?;
        let address = listener.local_addr().or_cannot("listen on", "127.0.0.1")?;

        // Reading the results now makes the first page quick. That page tells of any failure.
        let _ = site.results(&desk);

        Ok(Self {
            guard: Arc::new(Guard::new(address.port())?),
            listener,
            site: Arc::new(site),
        })
    }

    /// Returns the address to open, with the secret that lets a browser in.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Returns an address that lets one browser in, once.
    ///
    /// Give this one to another program, since other users of a machine can read its arguments.
    pub fn address_for_one_visit(&self) -> String {
        self.guard.address_for_one_visit()
    }

    /// Answers requests until the process ends. Ending it is as safe as ending a run.
    ///
    /// # Errors
    /// The system refuses what a server needs.
    pub fn run(self) -> Result<()> {
        self.serve().or_cannot("serve on", "127.0.0.1")
    }

    fn serve(self) -> io::Result<()> {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().build()?;
        self.listener.set_nonblocking(true)?;

        runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            axum::serve(listener, routes::all(self.site, self.guard)).await
        })
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("listener", &self.listener)
            .finish_non_exhaustive()
    }
}

fn listen(port: Option<u16>) -> Result<TcpListener> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let Some(port) = port else {
        let listener = bind(USUAL_PORT).or_else(|_| bind(0));
        return listener.or_cannot("listen on", "127.0.0.1");
    };

    bind(port).map_err(|cause| {
        Error::io("listen on", format!("127.0.0.1:{port}"), &cause)
            .help("give another --port, or 0 for one that is free")
    })
}
