//! The arguments that several jobs share: those that overrule a setting, and the filters.

use std::path::PathBuf;

use flextoe::{Filter, Rule, Settings, TableSettings, ToeFiles};
use pyo3::PyResult;

use crate::errors::OrRaise;
use crate::options::{Options, Tables};

impl Options<'_> {
    /// Reads the settings as the command does, and lays the arguments over them.
    pub(crate) fn settings(&self) -> PyResult<Settings> {
        let config: Option<PathBuf> = self.take("config")?;
        let mut settings = Settings::load(config.as_deref()).or_raise(self.py())?;

        overrule(&mut settings.strict, self.take("strict")?);
        overrule(
            &mut settings.allow,
            self.many_by("allow", str::parse::<Rule>)?,
        );
        overrule(&mut settings.skip_invalid, self.take("skip_invalid")?);
        overrule(&mut settings.csv_style, self.one("csv_style")?);
        overrule(&mut settings.language, self.one("language")?);

        overrule_optional(&mut settings.contracts, self.take("contracts")?);
        overrule_optional(&mut settings.out, self.take("out")?);
        overrule_optional(&mut settings.store, self.take("store")?);

        // One argument serves for the books and the invoices alike.
        let decimal_mark = self.one("decimal_mark")?;
        overrule_optional(&mut settings.books.decimal_mark, decimal_mark);
        overrule_optional(&mut settings.invoices.decimal_mark, decimal_mark);

        let hub = &mut settings.hub;
        overrule_optional(&mut hub.archive, self.take("archive")?);
        overrule_optional(&mut hub.user, self.take("user")?);
        overrule_optional(&mut hub.host, self.take("host")?);
        overrule_optional(&mut hub.port, self.one("port")?);
        overrule_optional(&mut hub.identity, self.take("identity")?);
        overrule_optional(&mut hub.known_hosts, self.take("known_hosts")?);
        overrule_optional(&mut hub.host_fingerprint, self.take("host_fingerprint")?);
        overrule_optional(&mut hub.proxy, self.take("proxy")?);
        overrule_optional(&mut hub.remote_dir, self.take("remote_dir")?);
        overrule_optional(&mut hub.timeout, self.one("timeout")?);

        Ok(settings)
    }

    /// Puts the tables that an argument gives in place of those in the settings.
    ///
    /// It returns whether the argument was given.
    pub(crate) fn replace_tables(&self, name: &str, table: &mut TableSettings) -> PyResult<bool> {
        let Some(Tables { paths, frames }) = self.tables(name)? else {
            return Ok(false);
        };
        table.paths = paths;
        table.frames = frames;
        Ok(true)
    }

    pub(crate) fn filter(&self) -> PyResult<Filter> {
        let mut filter = Filter::default();
        filter.months = self.many("month")?;
        filter.file_types = self.many("type")?;
        filter.receivers = self.many("receiver")?;
        filter.suppliers = self.many("supplier")?;
        filter.brps = self.many("brp")?;
        filter.fsps = self.many("fsp")?;
        filter.regimes = self.many("regime")?;
        filter.access_points = self.many("access_point")?;
        Ok(filter)
    }

    /// The files that the argument `paths` names, under the filters.
    pub(crate) fn toe_files(&self) -> PyResult<ToeFiles> {
        Ok(ToeFiles::new(self.paths("paths")?).with_filter(self.filter()?))
    }
}

fn overrule<T>(setting: &mut T, argument: Option<T>) {
    if let Some(value) = argument {
        *setting = value;
    }
}

fn overrule_optional<T>(setting: &mut Option<T>, argument: Option<T>) {
    if argument.is_some() {
        *setting = argument;
    }
}
