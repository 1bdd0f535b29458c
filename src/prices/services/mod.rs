//! Fetching prices into an index's folder, which keeps the replies unchanged.
//!
//! Start at `Folder::fetch`. Each service has a file of its own.

mod elia;
mod entsoe;

use std::fs;
use std::path::{Path, PathBuf};

use chrono::Days;
use secrecy::SecretString;

use super::{Index, Price, PriceOptions, Service, fetched_month};
use crate::http::server::Server;
use crate::market::Month;
use crate::market::calendar::today;
use crate::notice::{Detail, Message, Name, Notice};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::text::file_name;
use crate::support::{atomic, scratch};
use crate::table::read::trail::Trail;

/// The access to ENTSO-E and Elia. Neither has been called: the clients follow their documentation.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PriceServices {
    /// Another URL than ENTSO-E's own, up to `/api`.
    pub entsoe_url: Option<String>,
    /// Another URL than Elia's own, up to `/v2.1`.
    pub elia_url: Option<String>,
    /// Ask again for months that are complete and final.
    pub reload: bool,
    entsoe_token: Option<SecretString>,
}

impl PriceServices {
    /// Sets the token that ENTSO-E asks for. It reaches no message and no file.
    pub fn set_entsoe_token(&mut self, token: impl Into<String>) {
        self.entsoe_token = Some(token.into().trim().into());
    }
}

/// A reply that has prices, and the name to keep it under.
type Download = (String, Vec<u8>);

/// One index's folder, and the service that fills it.
pub(crate) struct Folder<'a> {
    pub(crate) name: &'a str,
    pub(crate) path: &'a Path,
    pub(crate) service: Service,
    pub(crate) options: &'a PriceOptions,
}

fn refused(server: &Server, status: u16, said: &str, help: &str) -> Error {
    let kind = if matches!(status, 401 | 403) {
        ErrorKind::Access
    } else {
        ErrorKind::Network
    };
    Error::new(
        kind,
        format!(
            "{} gave HTTP {status}: {}",
            server.url(),
            server.excerpt(said)
        ),
    )
    .help(help)
}

impl Folder<'_> {
    /// A month that fails stops no other, unless the token is refused or three fail in a row.
    pub(crate) fn fetch(&self, months: &[Month], services: &PriceServices) -> Vec<Notice> {
        let (mut notices, mut failures_in_a_row) = (Vec::new(), 0);
        for &month in months {
            let index = Name(self.name.into());
            match self.fetch_month(month, services) {
                Ok(0) => failures_in_a_row = 0,
                Ok(quarters) => notices.push(
                    Notice::new(Message::PricesIncomplete {
                        index,
                        month,
                        quarters,
                    })
                    .in_month(month),
                ),
                Err(error) => {
                    notices.push(
                        Notice::new(Message::PricesNotFetched {
                            index,
                            month,
                            cause: Detail(error.to_string()),
                        })
                        .in_month(month),
                    );
                    failures_in_a_row += 1;
                    if error.kind() == ErrorKind::Access || failures_in_a_row == 3 {
                        break;
                    }
                }
            }
        }
        notices
    }

    fn held(&self, month: Month) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.path)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        paths
            .filter(|path| {
                fetched_month(path) == Some(month)
                    && file_name(&path.to_string_lossy()).starts_with(self.service.name())
            })
            .collect()
    }

    fn prices(&self, paths: &[PathBuf], month: Month) -> Result<Vec<Option<Price>>> {
        Ok(Index::read(paths, self.options, &mut Trail::default())?
            .of_month(month)
            .collect())
    }

    /// Gives the number of quarter-hours that still lack a price.
    fn fetch_month(&self, month: Month, services: &PriceServices) -> Result<u64> {
        fs::create_dir_all(self.path).or_cannot("create", self.path.display())?;
        let held = self.held(month);
        // A damaged file is fetched again.
        let old = self
            .prices(&held, month)
            .unwrap_or_else(|_| vec![None; month.quarter_hours() as usize]);
        let lacking =
            |prices: &[Option<Price>]| prices.iter().filter(|price| price.is_none()).count() as u64;
        let is_final = old
            .iter()
            .all(|price| price.is_some_and(|price| !price.provisional));
        if (is_final && !services.reload) || month.first_day() > today() + Days::new(1) {
            return Ok(lacking(&old));
        }
        let downloads = match self.service {
            Service::Entsoe => entsoe::fetch(month, services),
            Service::Elia => elia::fetch(month, services),
        }?;
        let trial = tempfile::tempdir().map_err(scratch::failure)?;
        let paths: Vec<PathBuf> = downloads
            .iter()
            .map(|(name, _)| trial.path().join(name))
            .collect();
        paths
            .iter()
            .zip(&downloads)
            .try_for_each(|(path, (_, bytes))| fs::write(path, bytes))
            .map_err(scratch::failure)?;
        let new = self
            .prices(&paths, month)
            .map_err(|error| error.at("the reply cannot be used, and is not kept"))?;
        // Prices that are held are never given up for a reply with fewer.
        if lacking(&new) > lacking(&old) || new.iter().all(Option::is_none) {
            // With a complete folder, what the reply lacks is still told.
            return Ok(if lacking(&old) > 0 {
                lacking(&old)
            } else {
                lacking(&new)
            });
        }
        for (name, bytes) in &downloads {
            atomic::write(&self.path.join(name), bytes)?;
        }
        for path in held
            .iter()
            .filter(|path| !downloads.iter().any(|(name, _)| path.ends_with(name)))
        {
            fs::remove_file(path).or_cannot("remove", path.display())?;
        }
        Ok(lacking(&new))
    }
}
