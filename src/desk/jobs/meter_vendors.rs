//! The jobs that call a meter vendor for readings, connections or customers.

use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::meter::vendors::points;
use crate::meter::{Fluvius, Selection, Source, Store, SyncReport};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::table::{Cell, Column};

impl Desk {
    /// Loads a vendor's new and corrected readings into the store, which is made if it is missing.
    ///
    /// The desk's progress hears each notice at once, as an [alert](crate::Progress::alert).
    ///
    /// # Errors
    /// The vendor's settings are incomplete, it cannot be reached or logged in to, or the store
    /// cannot be written. One connection that fails is no error, but shows in the verdict.
    ///
    /// # Example
    /// This example needs an account at the vendor, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::meter::{Selection, Source};
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// let result = desk.meter_sync(Source::Kenter, &Selection::default())?;
    ///
    /// println!("{} readings are new or changed", result.value.stored);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_sync(
        &self,
        source: Source,
        selection: &Selection,
    ) -> Result<JobResult<SyncReport>> {
        let mut log = self.start_meter_job();
        let store_path = self.settings.store_path();

        // The client comes first, so that a mistake in the settings leaves no empty store behind.
        let report = match source {
            Source::Fluvius => {
                let client = self.fluvius_access(&mut log)?.client()?;
                client.sync(&mut Store::create(store_path)?, selection, &self.relay)?
            }
            Source::Fudura => {
                let client = self.settings.fudura.client()?;
                client.sync(&mut Store::create(store_path)?, selection, &self.relay)?
            }
            Source::Kenter => {
                let client = self.settings.kenter.client()?;
                client.sync(&mut Store::create(store_path)?, selection, &self.relay)?
            }
            Source::FluviusPortal | Source::Table => return Err(has_no_service(source)),
        };

        log.keep_told(&report.notices);
        log.judge(&report.notices);
        for failure in &report.failures {
            log.add_failure(failure.clone(), Verdict::Failed);
        }
        Ok(log.finish(report))
    }

    /// Lists the connections and channels that a vendor gives access to. It loads no readings.
    ///
    /// # Errors
    /// The vendor's settings are incomplete, or it cannot be reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at the vendor, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::meter::{Selection, Source};
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// let result = desk.meter_points(Source::Kenter, &Selection::default())?;
    ///
    /// result.value.for_each(|row| {
    ///     println!("{:?} has {:?}", row.get("ean"), row.get("channel"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn meter_points(&self, source: Source, selection: &Selection) -> Result<JobResult<Rows>> {
        let mut log = self.start_meter_job();
        let listed = match source {
            Source::Fluvius => self.fluvius_access(&mut log)?.client()?.points()?,
            Source::Fudura => self.settings.fudura.client()?.points(selection)?,
            Source::Kenter => self.settings.kenter.client()?.points()?,
            Source::FluviusPortal | Source::Table => return Err(has_no_service(source)),
        };

        let cells = points::selected_cells(source, listed, selection);
        if cells.is_empty() {
            let source = source.to_string();
            log.add_closing_notices(&[Notice::new(Message::NoConnections { source })]);
        }
        Ok(log.finish(self.rows_of_cells(points::columns(), cells)))
    }

    /// Lists the customers that a Fudura intermediary may act for, with a row for each connection.
    ///
    /// # Errors
    /// Fudura's settings are incomplete, or it cannot be reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at Fudura, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// desk.fudura_customers()?.value.for_each(|row| {
    ///     println!("{:?} has {:?}", row.get("customer_id"), row.get("ean"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fudura_customers(&self) -> Result<JobResult<Rows>> {
        let log = self.start_job();
        let customers = self.settings.fudura.client()?.list_customers()?;

        let mut cells = Vec::new();
        for customer in &customers {
            for ean in &customer.eans {
                cells.push(vec![Cell::text(&customer.id), Cell::text(ean)]);
            }
        }

        let columns = vec![Column::text("customer_id"), Column::text("ean")];
        Ok(log.finish(self.rows_of_cells(columns, cells)))
    }

    /// Starts a job whose output must never replace the store.
    pub(super) fn start_meter_job(&self) -> JobLog<'_> {
        let mut log = self.start_job();
        log.protect([self.settings.store_path()]);
        log
    }

    /// Returns the settings for Fluvius, and keeps any output from replacing their files.
    pub(super) fn fluvius_access(&self, log: &mut JobLog<'_>) -> Result<&Fluvius> {
        let fluvius = self.settings.fluvius_access()?;
        log.protect(&fluvius.certificate);
        log.protect(&fluvius.private_key);
        Ok(fluvius)
    }
}

fn has_no_service(source: Source) -> Error {
    Error::input(format!("the source {source} has no service to call"))
        .help("download its file, and give that to `flextoe meter import`")
}
