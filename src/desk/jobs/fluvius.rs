//! Asking for and following customers' consent at Fluvius.

use crate::desk::job_log::JobLog;
use crate::desk::result::JobResult;
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::market::Ean;
use crate::meter::vendors::fluvius::client::Client;
use crate::meter::vendors::fluvius::installation;
use crate::meter::vendors::fluvius::mandates::Mandate;
use crate::meter::{ConsentRequest, Environment, MandateFilter, MockMandate};
use crate::support::error::{Error, Result};
use crate::table::{Cell, Column, ColumnType};

impl Desk {
    /// Has Fluvius make a link on which a customer gives consent. The one row has its `url`.
    ///
    /// # Errors
    /// The request breaks Fluvius' rules, in which case it is not sent. The settings are
    /// incomplete, or Fluvius cannot be reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at Fluvius, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::meter::{ConsentFlow, ConsentRequest, DataService, RequestedService};
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    /// let services = vec![RequestedService::new(DataService::QuarterHourly)];
    /// let request = ConsentRequest::new("site-77", ConsentFlow::Organisation, services);
    ///
    /// desk.fluvius_link(&request)?.value.for_each(|row| {
    ///     println!("Send the customer to {:?}", row.get("url"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fluvius_link(&self, request: &ConsentRequest) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let contract_number = self.fluvius_access(&mut log)?.contract_number()?;
        let body = request.body(contract_number)?;

        let link = self.fluvius_client(&mut log)?.create_link(&body)?;

        let columns = vec![
            Column::text("reference"),
            Column::text("url"),
            Column::new("valid_to_local", ColumnType::Local),
        ];
        let cells = vec![
            Cell::text(&request.reference),
            link.url.into(),
            link.valid_to.into(),
        ];
        Ok(log.finish(self.rows_of_cells(columns, vec![cells])))
    }

    /// Lists the mandates that pass the filter, with their renewal status.
    ///
    /// # Errors
    /// The settings are incomplete, or Fluvius cannot be reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at Fluvius, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::meter::{MandateFilter, RenewalStatus};
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    /// let mut filter = MandateFilter::default();
    /// filter.renewal = Some(RenewalStatus::ToBeRenewed);
    ///
    /// desk.fluvius_mandates(&filter)?.value.for_each(|row| {
    ///     println!("{:?} expires at {:?}", row.get("ean"), row.get("expires_local"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fluvius_mandates(&self, filter: &MandateFilter) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let mut mandates = self.fluvius_client(&mut log)?.mandates()?;
        mandates.retain(|mandate| filter.includes(mandate));

        let cells = mandates.iter().map(Mandate::cells).collect();
        Ok(log.finish(self.rows_of_cells(Mandate::columns(), cells)))
    }

    /// Gives an EAN's installation data, with a row for each field.
    ///
    /// The `reference` is your own for the customer, as in the consent link.
    ///
    /// # Errors
    /// The EAN has no mandate for installation data, the settings are incomplete, or Fluvius cannot
    /// be reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at Fluvius, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// let result = desk.fluvius_installation("541449900000000013".parse()?, None)?;
    ///
    /// result.value.for_each(|row| {
    ///     println!("{:?}: {:?}", row.get("field"), row.get("value"));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fluvius_installation(
        &self,
        ean: Ean,
        reference: Option<&str>,
    ) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let client = self.fluvius_client(&mut log)?;

        let cells = client.installation(ean, reference)?;
        Ok(log.finish(self.rows_of_cells(installation::columns(), cells)))
    }

    /// Makes a mandate in Fluvius' sandbox, where no customer answers a link.
    ///
    /// # Errors
    /// The settings do not name the sandbox, the EAN is none of its own, or Fluvius cannot be
    /// reached or logged in to.
    ///
    /// # Example
    /// This example needs an account at Fluvius, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::meter::MockMandate;
    /// use flextoe::{Desk, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// desk.fluvius_mock_mandate(&MockMandate::new("541440110000000042".parse()?))?;
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fluvius_mock_mandate(&self, mandate: &MockMandate) -> Result<JobResult<()>> {
        let mut log = self.start_job();
        if self.fluvius_access(&mut log)?.environment != Some(Environment::Sandbox) {
            let error = Error::input("mock mandates exist only in the sandbox");
            return Err(error.help("set environment = \"sandbox\" under [fluvius]"));
        }

        self.fluvius_client(&mut log)?.mock_mandate(mandate)?;
        Ok(log.finish(()))
    }

    /// Makes a client, and raises an alert if its certificate expires soon.
    fn fluvius_client(&self, log: &mut JobLog<'_>) -> Result<Client> {
        let client = self.fluvius_access(log)?.client()?;
        if let Some(expiry) = &client.expiry {
            log.add_alert(expiry);
        }
        Ok(client)
    }
}
