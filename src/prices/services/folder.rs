//! Brings the folder of one index up to date, a month at a time.

use std::fs;
use std::path::{Path, PathBuf};

use chrono::Days;

use super::outcome::FetchedFile;
use super::settings::PriceServices;
use super::{elia, entsoe};
use crate::market::Month;
use crate::market::calendar::today;
use crate::notice::{Detail, Message, Name, Notice};
use crate::prices::fetched::{Service, fetched_month};
use crate::prices::index::Index;
use crate::prices::options::PriceOptions;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::text::file_name;
use crate::support::{atomic, scratch};
use crate::table::read::ReadLog;

/// Fetching stops when this many months have failed without a complete month between them.
const MAX_FAILURES: u32 = 3;

/// The folder of one index, and the service that fills it.
pub(crate) struct IndexFolder<'a> {
    /// The name of the index.
    pub(crate) name: &'a str,
    pub(crate) path: &'a Path,
    pub(crate) service: Service,
    pub(crate) options: &'a PriceOptions,
}

/// How well some files cover one month.
struct Coverage {
    /// How many quarter-hours have no price.
    missing: u64,
    has_provisional_prices: bool,
}

impl Coverage {
    /// Whether the service can have nothing to add or to change.
    fn is_final(&self) -> bool {
        self.missing == 0 && !self.has_provisional_prices
    }
}

impl IndexFolder<'_> {
    /// Fetches these months, and returns a notice for each that is incomplete or failed.
    ///
    /// A month that fails stops no other, unless the token is refused or failures pile up.
    pub(crate) fn fetch(&self, months: &[Month], services: &PriceServices) -> Vec<Notice> {
        let mut notices = Vec::new();
        let mut failures = 0;

        for &month in months {
            match self.fetch_month(month, services) {
                Ok(0) => failures = 0,
                Ok(missing) => notices.push(self.incomplete_notice(month, missing)),
                Err(error) => {
                    notices.push(self.failure_notice(month, &error));
                    failures += 1;
                    if error.kind() == ErrorKind::Access || failures == MAX_FAILURES {
                        break;
                    }
                }
            }
        }
        notices
    }

    /// Fetches one month if that can help. Returns how many quarter-hours still lack a price.
    fn fetch_month(&self, month: Month, services: &PriceServices) -> Result<u64> {
        fs::create_dir_all(self.path).or_cannot("create", self.path.display())?;
        let quarters_in_month = month.quarter_hours() as u64;

        // A damaged file counts as having no prices, so it is fetched again.
        let held_paths = self.held_files(month);
        let held = self.coverage(&held_paths, month).unwrap_or(Coverage {
            missing: quarters_in_month,
            has_provisional_prices: false,
        });

        let is_unpublished = month.first_day() > today() + Days::new(1);
        if (held.is_final() && !services.reload) || is_unpublished {
            return Ok(held.missing);
        }

        let files = match self.service {
            Service::Entsoe => entsoe::fetch(month, services)?,
            Service::Elia => elia::fetch(month, services)?,
        };
        let fetched = self.coverage_of_fetched(&files, month)?;

        // Prices that are held are never given up for a reply with fewer.
        if fetched.missing > held.missing || fetched.missing == quarters_in_month {
            // If the folder is complete, the user is still told what the reply lacks.
            return Ok(match held.missing {
                0 => fetched.missing,
                missing => missing,
            });
        }

        self.replace(&held_paths, &files)?;
        Ok(fetched.missing)
    }

    /// Lists the files that this service gave for the month earlier.
    fn held_files(&self, month: Month) -> Vec<PathBuf> {
        let Ok(entries) = fs::read_dir(self.path) else {
            return Vec::new();
        };
        let is_of_service =
            |path: &Path| file_name(&path.to_string_lossy()).starts_with(self.service.name());

        entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| fetched_month(path) == Some(month) && is_of_service(path))
            .collect()
    }

    fn coverage(&self, paths: &[PathBuf], month: Month) -> Result<Coverage> {
        let index = Index::read(paths, self.options, &mut ReadLog::default())?;

        let missing = index.of_month(month).filter(Option::is_none).count();
        let mut prices = index.of_month(month).flatten();
        Ok(Coverage {
            missing: missing as u64,
            has_provisional_prices: prices.any(|price| price.provisional),
        })
    }

    /// Reads the files from a temporary folder, so that one that cannot be used is never kept.
    fn coverage_of_fetched(&self, files: &[FetchedFile], month: Month) -> Result<Coverage> {
        let folder = tempfile::tempdir().map_err(scratch::failure)?;

        let mut paths = Vec::new();
        for file in files {
            let path = folder.path().join(&file.name);
            fs::write(&path, &file.bytes).map_err(scratch::failure)?;
            paths.push(path);
        }

        self.coverage(&paths, month)
            .map_err(|error| error.at("the reply cannot be used, and is not kept"))
    }

    /// Writes the new files, and then removes the old ones that they have not overwritten.
    fn replace(&self, old_paths: &[PathBuf], new_files: &[FetchedFile]) -> Result<()> {
        for file in new_files {
            atomic::write(&self.path.join(&file.name), &file.bytes)?;
        }

        for path in old_paths {
            let is_overwritten = new_files.iter().any(|file| path.ends_with(&file.name));
            if !is_overwritten {
                fs::remove_file(path).or_cannot("remove", path.display())?;
            }
        }
        Ok(())
    }

    fn incomplete_notice(&self, month: Month, missing: u64) -> Notice {
        let message = Message::PricesIncomplete {
            index: Name(self.name.into()),
            month,
            quarters: missing,
        };
        Notice::new(message).in_month(month)
    }

    fn failure_notice(&self, month: Month, error: &Error) -> Notice {
        let message = Message::PricesNotFetched {
            index: Name(self.name.into()),
            month,
            cause: Detail(error.to_string()),
        };
        Notice::new(message).in_month(month)
    }
}
