//! Making of the settings what the layers below the desk need, or saying which setting is missing.

use std::path::Path;

use super::keys::{Settings, TableSettings};
use crate::archive::LoadOptions;
use crate::close::CloseOptions;
use crate::market::Filter;
use crate::support::error::{Error, Result};
use crate::table::{CsvStyle, DecimalMark, Format, Names, Style, TableOptions};
use crate::toe::ReadOptions;

impl Settings {
    pub(in crate::desk) fn contracts_path(&self) -> Result<&Path> {
        self.contracts.as_deref().ok_or_else(|| {
            Error::input("no contracts are named")
                .help("give --contracts FILE, or set `contracts` in flextoe.toml")
        })
    }

    pub(in crate::desk) fn results_folder(&self) -> Result<&Path> {
        self.out.as_deref().ok_or_else(|| {
            Error::input("no results folder is named")
                .help("give --out DIR, or set `out` in flextoe.toml")
        })
    }

    pub(in crate::desk) fn archive_folder(&self) -> Result<&Path> {
        self.hub.archive.as_deref().ok_or_else(|| {
            Error::input("no archive is named").help(
                "name its folder (for `fetch`, with --archive), \
                 or set `archive` under [hub] in flextoe.toml",
            )
        })
    }

    pub(in crate::desk) fn read_options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default().strict(self.strict);
        for &rule in &self.allow {
            options = options.allow(rule)?;
        }
        for (theirs, ours) in &self.aliases {
            options = options
                .alias(theirs, ours)
                .map_err(|error| error.at("[aliases] in the settings"))?;
        }
        Ok(options)
    }

    pub(in crate::desk) fn load_options(&self, filter: &Filter) -> Result<LoadOptions> {
        Ok(LoadOptions {
            read: self.read_options()?,
            filter: filter.clone(),
            skip_invalid: self.skip_invalid,
            all_revisions: false,
            since: self.since,
        })
    }

    /// How to read `table`, if a job may have been given a decimal mark of its own.
    pub(in crate::desk) fn table_options_with(
        &self,
        table: &TableSettings,
        mark: Option<DecimalMark>,
    ) -> TableOptions {
        let options = self.table_options(table);
        match mark {
            Some(mark) => options.decimal_mark(mark),
            None => options,
        }
    }

    /// How to read `table`, which is the books, the invoices or the readings of these settings.
    pub(in crate::desk) fn table_options(&self, table: &TableSettings) -> TableOptions {
        let mut options = TableOptions::default();
        for (ours, theirs) in &table.columns {
            options = options.column(ours, theirs);
        }
        for text in &table.ignore {
            options = options.ignore(text);
        }
        if let Some(mark) = table.decimal_mark {
            options = options.decimal_mark(mark);
        }
        for (number, name) in &self.parties {
            options = options.party(*number, name);
        }
        options
    }

    /// The options of the monthly job, without any fetching and with no tolerance.
    pub(in crate::desk) fn close_options(&self, filter: &Filter) -> Result<CloseOptions> {
        Ok(CloseOptions {
            load: self.load_options(filter)?,
            we: self.we.clone(),
            contracts: self.contracts.clone(),
            books: self.books.paths.clone(),
            books_frames: self.books.frames.clone(),
            books_options: self.table_options(&self.books),
            invoices: self.invoices.paths.clone(),
            invoices_frames: self.invoices.frames.clone(),
            invoices_options: self.table_options(&self.invoices),
            invoice_months: self.invoices.months.clone(),
            language: self.language,
            excel_csv: self.csv_style == CsvStyle::ExcelBe,
            names: self.names(),
            settings: self.path.clone(),
            ..CloseOptions::default()
        })
    }

    pub(crate) fn names(&self) -> Names {
        let mut names = Names::default();
        for (number, name) in &self.parties {
            names.insert(*number, name.clone());
        }
        names
    }

    /// How rows are to look. Whoever writes them chooses the format.
    pub(in crate::desk) fn row_style(&self) -> Style {
        Style {
            format: Format::Csv,
            csv: self.csv_style,
            names: self.names(),
        }
    }

    #[cfg(feature = "sftp")]
    pub(in crate::desk) fn fetch_options(
        &self,
        filter: &Filter,
    ) -> Result<crate::hub::FetchOptions> {
        let hub = &self.hub;
        self.check_variable("FLEXTOE_PORT", hub.port)?;
        self.check_variable("FLEXTOE_TIMEOUT", hub.timeout)?;
        let read = self.read_options()?;
        let Some(user) = &hub.user else {
            let error = Error::input("no account is named");
            return Err(error.help("give --user, or set `user` under [hub] in flextoe.toml"));
        };

        let mut options = crate::hub::FetchOptions::new(user);
        options.filter = filter.clone();
        options.read = read;
        options.identity = hub.identity.clone();
        options.known_hosts = hub.known_hosts.clone();
        options.host_fingerprint = hub.host_fingerprint.clone();
        options.password = hub.password.clone();
        options.passphrase = hub.passphrase.clone();
        options.proxy = hub.proxy.clone();
        options.proxy_user = hub.proxy_user.clone();
        options.proxy_password = hub.proxy_password.clone();

        if let Some(host) = &hub.host {
            options.host = host.clone();
        }
        if let Some(port) = hub.port {
            options.port = port;
        }
        if let Some(folder) = &hub.remote_dir {
            options.remote_dir = folder.clone();
        }
        if let Some(seconds) = hub.timeout {
            options.timeout = std::time::Duration::from_secs(seconds.get().into());
        }
        Ok(options)
    }

    #[cfg(feature = "price-services")]
    pub(in crate::desk) fn price_services(&self) -> crate::prices::services::PriceServices {
        use secrecy::ExposeSecret;

        let mut services = crate::prices::services::PriceServices::default();
        services.entsoe_url = self.entsoe.api_url.clone();
        services.elia_url = self.elia.api_url.clone();
        if let Some(token) = &self.entsoe_token {
            services.set_entsoe_token(token.expose_secret());
        }
        services
    }

    #[cfg(feature = "meter")]
    pub(in crate::desk) fn fluvius_access(&self) -> Result<&crate::meter::Fluvius> {
        self.check_variable("FLEXTOE_FLUVIUS_API_VERSION", self.fluvius.api_version)?;
        self.check_variable("FLEXTOE_FLUVIUS_ENVIRONMENT", self.fluvius.environment)?;
        Ok(&self.fluvius)
    }
}
