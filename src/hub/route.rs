//! The way to the hub: straight there, or through a proxy.

use std::net::TcpStream;

use super::options::FetchOptions;
use super::proxy::Proxy;
use crate::support::error::{Error, ErrorKind, Result};

/// Opens streams to the hub. SSH is the same on either kind, and so is the check of the host key.
pub(super) struct Route<'a> {
    pub(super) options: &'a FetchOptions,
    proxy: Option<Proxy>,
}

impl<'a> Route<'a> {
    pub(super) fn new(options: &'a FetchOptions) -> Result<Self> {
        let proxy = Proxy::of(options)?;
        Ok(Self { options, proxy })
    }

    pub(super) fn open_stream(&self) -> Result<TcpStream> {
        if let Some(proxy) = &self.proxy {
            return proxy.open_tunnel();
        }

        let options = self.options;
        options.address().connect(options.timeout).map_err(|cause| {
            let message = format!("cannot connect to {}: {cause}", self.destination());
            Error::new(ErrorKind::Network, message)
                .help("check the host and the port, and that the firewall lets that port out")
                .or_help("name your company's proxy with --proxy")
        })
    }

    /// Names the hub and the way to it, for a message.
    pub(super) fn destination(&self) -> String {
        let FetchOptions { host, port, .. } = self.options;
        match &self.proxy {
            Some(proxy) => format!("{host}, port {port}, through the tunnel of {}", proxy.url()),
            None => format!("{host}, port {port}"),
        }
    }
}
